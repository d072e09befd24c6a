"""Cepstra."""

import numpy as np
from scipy import fft

from .sampling import RATE


def real_cepstrum(samples: np.ndarray) -> np.ndarray:
    length = fft.next_fast_len(len(samples), real=True)
    return fft.irfft(np.log(np.abs(fft.rfft(samples, length)) + 1e-9), length)


def mfcc(power: np.ndarray, filters: int = 20, coefficients: int = 13) -> np.ndarray:
    """Mel-frequency cepstral coefficients of `power`, frames by frequencies from 0 to RATE / 2.

    The triangular filters have their corners on whole bins.
    """
    bins = power.shape[1]
    corners_hz = 700 * (np.geomspace(1, 1 + RATE / 2 / 700, filters + 2) - 1)
    corners = np.floor((2 * bins - 1) * corners_hz / RATE)
    bank = np.array([np.interp(np.arange(bins), corners[at : at + 3], (0, 1, 0)) for at in range(filters)])
    return fft.dct(np.log(power @ bank.T + 1e-20), norm="ortho")[:, :coefficients]
