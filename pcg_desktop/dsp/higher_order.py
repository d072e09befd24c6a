"""Bilinear and third-order spectra."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft


def analytic(samples: np.ndarray) -> np.ndarray:
    """The complex signal that has the samples as its real part, and no negative frequencies."""
    spectrum = fft.rfft(samples)
    spectrum[1 : (len(samples) + 1) // 2] *= 2
    return fft.ifft(spectrum, len(samples))


def wigner_ville(signal: np.ndarray, bins: int, hop: int = 1) -> np.ndarray:
    """Times by frequencies of an analytic signal; bin k lies at k / (2 bins) of the sample rate.

    With `bins` at least the signal's length no lag is cut off, and both marginals hold.
    """
    reach = (bins - 1) // 2
    around = sliding_window_view(np.pad(signal, reach), 2 * reach + 1)[::hop]
    later, earlier = around[:, reach:], around[:, reach::-1]
    return fft.hfft(later * earlier.conj(), bins) / bins


def bispectrum(samples: np.ndarray, size: int) -> np.ndarray:
    """The mean of X(f1) X(f2) X*(f1 + f2) over half-overlapping segments, up to a quarter of the sample rate."""
    long_enough = np.pad(samples, (0, max(0, size - len(samples))))
    segments = sliding_window_view(long_enough, size)[:: size // 2]
    spectra = fft.rfft(segments - segments.mean(axis=1, keepdims=True)) / size
    f2 = np.arange(size // 4 + 1)[None, :]
    f1 = f2.T
    return np.mean(spectra[:, f1] * spectra[:, f2] * spectra[:, f1 + f2].conj(), axis=0)


def wigner_bispectrum(signal: np.ndarray, bins: int, hop: int = 1) -> np.ndarray:
    """Its diagonal slice (Fonollosa and Nikias 1993), times by frequencies; bin k lies at k / (4 bins) of the rate."""
    lags = np.round(fft.fftfreq(bins, 1 / bins)).astype(int)
    padded = np.pad(signal, bins)
    times = bins + np.arange(0, len(signal), hop)[:, None]
    return fft.fft(padded[times - 2 * lags].conj() * padded[times + lags] ** 2) / bins
