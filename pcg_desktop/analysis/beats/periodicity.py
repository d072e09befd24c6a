"""How strongly a sound repeats at a heart's rate, measured without segmenting it."""

import numpy as np
from scipy import fft

from pcg_desktop.dsp.bands import BAND_RATE

from .frontend import Sound

_SHORTEST, _LONGEST = 30, 160  # a cycle, in band frames


def periodicity(sound: Sound) -> float:
    """How like itself the sound is after the likeliest length of a beat."""
    return float(_likeness(_loudness(sound))[_SHORTEST:].max())


def own_periods(sound: Sound, cycle_s: float) -> np.ndarray:
    """In low, middle and high bands: the likeness after one segmented cycle, at any other lag, and after 0.1 s."""
    cycle, found = np.clip(round(cycle_s * BAND_RATE), 3, _LONGEST), []
    for bands in (slice(1, 4), slice(5, 9), slice(9, 13)):
        likeness = _likeness(_loudness(sound, bands))
        in_time, best = likeness[cycle - 3 : cycle + 4].max(), likeness[_SHORTEST:].max()
        found += [in_time, best, best - in_time, likeness.min(), likeness[10]]
    return np.array(found)


def _loudness(sound: Sound, bands: slice = slice(2, 13)) -> np.ndarray:
    loudness = np.convolve(sound.levels[:, bands].mean(axis=1), np.hanning(9) / 4, "same")
    return loudness - loudness.mean()


def _likeness(loudness: np.ndarray) -> np.ndarray:
    size = fft.next_fast_len(len(loudness) + _LONGEST, real=True)
    likeness = fft.irfft(np.abs(fft.rfft(loudness, size)) ** 2, size)[: _LONGEST + 1]
    return likeness / (likeness[0] + 1e-12)
