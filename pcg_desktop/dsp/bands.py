"""Power in overlapping frequency bands over time.

Gaussian filters have no side lobes in time or frequency, so a loud S1 leaks neither into systole nor
into the weak high bands. A stethoscope's response then scales each band by a constant, and no more.
"""

from functools import lru_cache
from math import ceil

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
_LEAST_SPREAD_HZ, _SPREAD_PER_HZ = 9, 0.07  # a filter's standard deviation grows with its centre
_LONGEST_CACHED = 60 * RATE  # samples; the filters for more would hold too much memory


def _filters(length: int) -> list[tuple[int, np.ndarray]]:
    """For an FFT of `length` samples: the first bin that each band takes, and its gains from there on."""
    width = length // _ENVELOPE_STEP  # the most bins that a band has room for
    per_hz = length / RATE
    filters = []
    for centre in CENTRES_HZ.tolist():
        spread = _LEAST_SPREAD_HZ + _SPREAD_PER_HZ * centre
        centred = round(centre * per_hz) - width // 2
        room_from = min(max(centred, 0), length // 2 - width)
        first = max(room_from, int((centre - _REACH * spread) * per_hz))
        end = min(room_from + width, int((centre + _REACH * spread) * per_hz))
        hz = np.arange(first, end, dtype=np.float32) / per_hz
        gains = np.exp(-0.5 * ((hz - centre) / spread) ** 2)

        rumble_end = int(3 * _RUMBLE_HZ * per_hz)  # above this, the high-pass lets everything through
        rumble = slice(max(0, rumble_end - first))
        gains[rumble] *= 1 - np.exp(-np.square(np.square(hz[rumble] / _RUMBLE_HZ)))
        filters.append((first, gains.astype(np.complex64)))
    return filters


_cached_filters = lru_cache(maxsize=8)(_filters)


def band_power(samples: np.ndarray) -> np.ndarray:
    """The power of `samples` at RATE, frames by bands.

    Frame i covers i / BAND_RATE to (i + 1) / BAND_RATE seconds.
    This is dense for speed; tests/dsp/test_fast_paths.py has its plain twin.
    """
    padded = _with_faded_ends(samples)
    length = fft.next_fast_len(ceil(len(padded) / RATE), real=True) * RATE  # whole seconds, so that filters are reused
    spectrum = fft.rfft(padded, length)
    filters = _cached_filters(length) if length <= _LONGEST_CACHED else _filters(length)

    # Each band's bins go to the start of a short row. Where in its row a band lies does not change its power.
    bands = np.zeros((len(CENTRES_HZ), length // _ENVELOPE_STEP), np.complex64)
    for band, (first, gains) in zip(bands, filters, strict=True):
        np.multiply(spectrum[first : first + len(gains)], gains, out=band[: len(gains)])
    envelopes = fft.ifft(bands, axis=1, overwrite_x=True)

    # As floats, each frame of a band is one run of real and imaginary parts, and its power is their sum of squares.
    parts = envelopes.view(np.float32).reshape(len(CENTRES_HZ), -1, 2 * _HOP // _ENVELOPE_STEP)
    first_frame = _PAD // _HOP
    parts = parts[:, first_frame : first_frame + len(samples) // _HOP]
    return np.einsum("btk,btk->tb", parts, parts)


def _with_faded_ends(samples: np.ndarray) -> np.ndarray:
    """Centred, and mirrored at both ends, so that an end does not sound like a click."""
    centred = samples.astype(np.float32) - np.float32(samples.mean())
    padded = np.pad(centred, _PAD, mode="reflect")
    fade = np.sin(np.linspace(0, np.pi / 2, _PAD, dtype=np.float32)) ** 2
    padded[:_PAD] *= fade
    padded[-_PAD:] *= fade[::-1]
    return padded
