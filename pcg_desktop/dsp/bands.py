"""Power in overlapping frequency bands over time.

Gaussian filters have no side lobes in time or frequency, so a loud S1 leaks neither into systole nor
into the weak high bands. A stethoscope's response then scales each band by a constant, and no more.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from .sampling import RATE

CENTRES_HZ = np.array([26, 40, 56, 74, 95, 120, 148, 180, 218, 262, 314, 376, 450, 540, 650, 780], float)
BAND_RATE = 100  # frames a second
_HOP = RATE // BAND_RATE
_ENVELOPE_STEP = 4  # each band is brought down to RATE / 4, which is wider than the widest filter
_PAD = 10 * _HOP


@lru_cache(maxsize=8)
def _filters(length: int) -> tuple[np.ndarray, np.ndarray]:
    """The FFT bins that each band takes, and its gain on them."""
    width = length // _ENVELOPE_STEP
    first = np.clip(np.round(CENTRES_HZ * length / RATE).astype(int) - width // 2, 0, length // 2 - width)
    bins = first[:, None].astype(np.int32) + np.arange(width, dtype=np.int32)
    hz = bins.astype(np.float32) * np.float32(RATE / length)
    centres = CENTRES_HZ[:, None].astype(np.float32)
    exponent = 0.5 * ((hz - centres) / (9 + 0.07 * centres)) ** 2
    without_rumble = 1 - np.exp(-(np.minimum(hz / 14, 3) ** 4))
    return bins, np.where(exponent < 20, np.exp(-np.minimum(exponent, 20)), 0) * without_rumble


def band_power(samples: np.ndarray) -> np.ndarray:
    """Frames by bands. Frame i covers i / BAND_RATE to (i + 1) / BAND_RATE seconds."""
    frames = len(samples) // _HOP
    padded = np.pad(samples.astype(np.float32) - np.float32(samples.mean()), _PAD, mode="reflect")
    fade = np.sin(np.linspace(0, np.pi / 2, _PAD, dtype=np.float32)) ** 2
    padded[:_PAD] *= fade
    padded[-_PAD:] *= fade[::-1]
    length = fft.next_fast_len(-(-len(padded) // RATE), real=True) * RATE
    bins, gains = _filters(length) if length <= 60 * RATE else _filters.__wrapped__(length)
    envelopes = fft.ifft(fft.rfft(padded, length)[bins] * gains, axis=1, overwrite_x=True)
    # As floats, each frame of a band is one run of real and imaginary parts.
    parts = envelopes.view(np.float32).reshape(len(CENTRES_HZ), -1, 2 * _HOP // _ENVELOPE_STEP)
    parts = parts[:, _PAD // _HOP : _PAD // _HOP + frames]
    return np.einsum("btk,btk->tb", parts, parts)
