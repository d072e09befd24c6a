"""How strongly a sound repeats at a heart's rate, measured without segmenting it."""

import numpy as np
from scipy import fft

from pcg_desktop.dsp.bands import BAND_RATE

from .frontend import Sound

_SHORTEST, _LONGEST = 30, 160  # a cycle, in band frames
_BANDS = slice(2, 13)  # 56 to 450 Hz
_LOWS, _MIDDLES, _HIGHS = slice(1, 4), slice(5, 9), slice(9, 13)
_SLACK = 3  # band frames by which a cycle may differ from the segmented one
_TENTH_OF_A_SECOND = BAND_RATE // 10
_SMOOTHING = np.hanning(9) / 4  # it sums to one


def periodicity(sound: Sound) -> float:
    """How like itself the sound is after the likeliest length of a beat."""
    likeness = _likeness(_loudness(sound, _BANDS))
    return float(likeness[_SHORTEST:].max())


def own_periods(sound: Sound, cycle_s: float) -> np.ndarray:
    """In low, middle and high bands: the likeness after one segmented cycle, at any other lag, and after 0.1 s."""
    cycle = np.clip(round(cycle_s * BAND_RATE), _SLACK, _LONGEST)
    found = []
    for bands in (_LOWS, _MIDDLES, _HIGHS):
        likeness = _likeness(_loudness(sound, bands))
        in_time = likeness[cycle - _SLACK : cycle + _SLACK + 1].max()
        best = likeness[_SHORTEST:].max()
        found += [in_time, best, best - in_time, likeness.min(), likeness[_TENTH_OF_A_SECOND]]
    return np.array(found)


def _loudness(sound: Sound, bands: slice) -> np.ndarray:
    loudness = np.convolve(sound.levels[:, bands].mean(axis=1), _SMOOTHING, "same")
    return loudness - loudness.mean()


def _likeness(loudness: np.ndarray) -> np.ndarray:
    """The autocorrelation at each lag up to the longest cycle. It is 1 at no lag."""
    size = fft.next_fast_len(len(loudness) + _LONGEST, real=True)
    power = np.abs(fft.rfft(loudness, size)) ** 2
    likeness = fft.irfft(power, size)[: _LONGEST + 1]
    return likeness / (likeness[0] + 1e-12)
