"""Cepstra."""

import numpy as np
from scipy import fft

from .sampling import RATE

_MEL_BREAK_HZ = 700  # the mel scale is linear below about this, and logarithmic above


def real_cepstrum(samples: np.ndarray) -> np.ndarray:
    """The inverse transform of the logarithm of the magnitude spectrum."""
    length = fft.next_fast_len(len(samples), real=True)
    magnitudes = np.abs(fft.rfft(samples, length))
    return fft.irfft(np.log(magnitudes + 1e-9), length)


def mfcc(power: np.ndarray, filters: int = 20, coefficients: int = 13) -> np.ndarray:
    """Mel-frequency cepstral coefficients of `power`, frames by frequencies from 0 to RATE / 2.

    The triangular filters have their corners on whole bins.
    """
    bins = power.shape[1]
    corners_hz = _MEL_BREAK_HZ * (np.geomspace(1, 1 + RATE / 2 / _MEL_BREAK_HZ, filters + 2) - 1)
    corners = np.floor((2 * bins - 1) * corners_hz / RATE)
    bank = np.array([np.interp(np.arange(bins), corners[at : at + 3], (0, 1, 0)) for at in range(filters)])
    return fft.dct(np.log(power @ bank.T + 1e-20), norm="ortho")[:, :coefficients]
