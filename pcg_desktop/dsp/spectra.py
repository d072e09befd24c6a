"""Spectrograms."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

FFT_SIZE = 256


def spectrogram(samples: np.ndarray, window: int, hop: int) -> np.ndarray:
    """Power, frames by FFT_SIZE // 2 + 1 frequencies. Frame i is centred on sample i * hop."""
    padded = np.pad(samples.astype(np.float32), (window // 2, window - window // 2))
    frames = sliding_window_view(padded, window)[: len(samples) : hop]
    taper = np.hanning(window + 2)[1:-1].astype(np.float32)
    return np.abs(fft.rfft(frames * (taper / np.linalg.norm(taper)), FFT_SIZE)) ** 2


def adaptive_spectrogram(samples: np.ndarray, hop: int, murmur: np.ndarray) -> np.ndarray:
    """A 16 ms window on the frames where `murmur` is true, which are random, and a 64 ms one on the rest."""
    return np.where(murmur[:, None], spectrogram(samples, 32, hop), spectrogram(samples, 128, hop))
