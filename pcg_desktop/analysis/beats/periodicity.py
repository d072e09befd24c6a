"""How strongly a sound repeats at a heart's rate, measured without segmenting it."""

import numpy as np
from scipy import fft
from scipy.ndimage import convolve1d

from pcg_desktop.dsp.bands import BAND_RATE

from .frontend import Sound

_SHORTEST, _LONGEST = 30, 160  # a cycle, in band frames
_RANGES = slice(2, 13), slice(1, 4), slice(5, 9), slice(9, 13)  # of bands: 56 to 450 Hz, then lows, middles and highs
_SLACK = 3  # band frames by which a cycle may differ from the segmented one
_TENTH_OF_A_SECOND = BAND_RATE // 10
_SMOOTHING = np.hanning(9) / 4  # it sums to one


class Periods:
    def __init__(self, sound: Sound) -> None:
        by_band = sound.levels.T.copy()  # rows are quicker to average
        loudness = np.array([by_band[bands].mean(axis=0) for bands in _RANGES])
        self._overall, *self._by_pitch = likeness(convolve1d(loudness, _SMOOTHING, mode="constant"))

    def periodicity(self) -> float:
        """How like itself the sound is after the likeliest length of a beat."""
        return float(self._overall[_SHORTEST:].max())

    def own_periods(self, cycle_s: float) -> np.ndarray:
        """In low, middle and high bands: the likeness after one segmented cycle, at any other lag, and after 0.1 s."""
        cycle = np.clip(round(cycle_s * BAND_RATE), _SLACK, _LONGEST)
        found = []
        for by_lag in self._by_pitch:
            in_time = by_lag[cycle - _SLACK : cycle + _SLACK + 1].max()
            best = by_lag[_SHORTEST:].max()
            found += [in_time, best, best - in_time, by_lag.min(), by_lag[_TENTH_OF_A_SECOND]]
        return np.array(found)


def likeness(loudness: np.ndarray) -> np.ndarray:
    """Each row's autocorrelation at each lag up to the longest cycle. It is 1 at no lag."""
    size = fft.next_fast_len(loudness.shape[1] + _LONGEST, real=True)
    power = np.abs(fft.rfft(loudness - loudness.mean(axis=1, keepdims=True), size)) ** 2
    by_lag = fft.irfft(power, size)[:, : _LONGEST + 1]
    return by_lag / (by_lag[:, :1] + 1e-12)
