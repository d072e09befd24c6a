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
_REACH = 40**0.5  # of a filter, in standard deviations
_RUMBLE_HZ = 14


@lru_cache(maxsize=8)
def _filters(length: int) -> list[tuple[int, np.ndarray]]:
    """The first FFT bin that each band takes, and its gains from there on."""
    width, per_hz, filters = length // _ENVELOPE_STEP, length / RATE, []
    for centre in CENTRES_HZ.tolist():
        spread = 9 + 0.07 * centre
        widest = min(max(round(centre * per_hz) - width // 2, 0), length // 2 - width)
        first = max(widest, int((centre - _REACH * spread) * per_hz))
        hz = np.arange(first, min(widest + width, int((centre + _REACH * spread) * per_hz)), dtype=np.float32) / per_hz
        gains = np.exp(-0.5 * ((hz - centre) / spread) ** 2)
        rumble = hz[: max(0, int(3 * _RUMBLE_HZ * per_hz) - first)]
        gains[: len(rumble)] *= 1 - np.exp(-np.square(np.square(rumble / _RUMBLE_HZ)))
        filters.append((first, gains.astype(np.complex64)))
    return filters


def band_power(samples: np.ndarray) -> np.ndarray:
    """Frames by bands. Frame i covers i / BAND_RATE to (i + 1) / BAND_RATE seconds."""
    frames = len(samples) // _HOP
    padded = np.pad(samples.astype(np.float32) - np.float32(samples.mean()), _PAD, mode="reflect")
    fade = np.sin(np.linspace(0, np.pi / 2, _PAD, dtype=np.float32)) ** 2
    padded[:_PAD] *= fade
    padded[-_PAD:] *= fade[::-1]
    length = fft.next_fast_len(-(-len(padded) // RATE), real=True) * RATE
    spectrum = fft.rfft(padded, length)
    # Where in its row a band lies does not change its power.
    bands = np.zeros((len(CENTRES_HZ), length // _ENVELOPE_STEP), np.complex64)
    filters = _filters(length) if length <= 60 * RATE else _filters.__wrapped__(length)
    for band, (first, gains) in zip(bands, filters, strict=True):
        np.multiply(spectrum[first : first + len(gains)], gains, out=band[: len(gains)])
    envelopes = fft.ifft(bands, axis=1, overwrite_x=True)
    # As floats, each frame of a band is one run of real and imaginary parts.
    parts = envelopes.view(np.float32).reshape(len(CENTRES_HZ), -1, 2 * _HOP // _ENVELOPE_STEP)
    parts = parts[:, _PAD // _HOP : _PAD // _HOP + frames]
    return np.einsum("btk,btk->tb", parts, parts)
