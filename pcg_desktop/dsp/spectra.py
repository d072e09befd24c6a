"""Spectrograms."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

FFT_SIZE = 256
_BATCH = 1024  # frames at a time, which keeps the work inside the processor's cache
_ALL = slice(None)
_SHORT_WINDOW, _LONG_WINDOW = 32, 128  # samples


def spectrogram(samples: np.ndarray, window: int, hop: int, only: np.ndarray | slice = _ALL) -> np.ndarray:
    """Power, frames by FFT_SIZE // 2 + 1 frequencies. Frame i is centred on sample i * hop."""
    padded = np.pad(samples.astype(np.float32), (window // 2, window - window // 2))
    frames = sliding_window_view(padded, window)[: len(samples) : hop][only]
    taper = np.hanning(window + 2)[1:-1].astype(np.float32)
    taper /= np.linalg.norm(taper)
    power = np.empty((len(frames), FFT_SIZE // 2 + 1), np.float32)
    for at in range(0, len(frames), _BATCH):
        batch = frames[at : at + _BATCH] * taper
        power[at : at + _BATCH] = np.abs(fft.rfft(batch, FFT_SIZE)) ** 2
    return power


def adaptive_spectrogram(samples: np.ndarray, hop: int, murmur: np.ndarray) -> np.ndarray:
    """A 16 ms window on the frames where `murmur` is true, which are random, and a 64 ms one on the rest."""
    short = spectrogram(samples, _SHORT_WINDOW, hop)
    long = spectrogram(samples, _LONG_WINDOW, hop)
    return np.where(murmur[:, None], short, long)
