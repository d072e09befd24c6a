"""Envelopes whose peaks are the heart sounds, and the cycles that such peaks make."""

import numpy as np
from scipy.signal import butter, find_peaks, oaconvolve, peak_widths, sosfiltfilt

from .complexity import katz_dimension
from .sampling import RATE

_FRACTAL_WINDOW = RATE // 20
_WAVELET_HZ, _WAVELET_WIDTH_S = 45, 0.016
_CLOSEST_PEAKS = round(0.15 * RATE)


def fractal_envelope(samples: np.ndarray) -> np.ndarray:
    """Katz's dimension less one, in a 50 ms window moved by one sample (99 % overlap)."""
    padded = np.pad(samples / (np.abs(samples).max() or 1), (_FRACTAL_WINDOW // 2, _FRACTAL_WINDOW // 2 - 1), "edge")
    return np.maximum(katz_dimension(padded, _FRACTAL_WINDOW) - 1, 0)


def wavelet_envelope(samples: np.ndarray) -> np.ndarray:
    """A complex Gaussian wavelet's magnitude, after a third-order Butterworth filter from 20 to 100 Hz."""
    band = sosfiltfilt(butter(3, (20, 100), "bandpass", fs=RATE, output="sos"), samples)
    time = np.arange(-RATE // 20, RATE // 20 + 1) / RATE
    return np.abs(oaconvolve(band, np.exp(-2j * np.pi * _WAVELET_HZ * time - (time / _WAVELET_WIDTH_S) ** 2), "same"))


def cycles_from_peaks(envelope: np.ndarray, threshold: float) -> np.ndarray:
    """Rows of five sample indices, as a beat's edges. Of two neighbouring gaps, the shorter is systole.

    `threshold` is a share of the loud peaks' height.
    """
    peaks, _ = find_peaks(envelope, prominence=threshold * np.percentile(envelope, 98), distance=_CLOSEST_PEAKS)
    starts, ends = np.round(peak_widths(envelope, peaks, 0.7)[2:]).astype(int)
    starts, ends = np.maximum(starts, peaks - _CLOSEST_PEAKS // 3), np.minimum(ends, peaks + _CLOSEST_PEAKS // 3)
    gaps = np.diff(peaks)
    firsts = np.flatnonzero((gaps[:-1] < gaps[1:]) & (gaps[:-1] + gaps[1:] < 2 * RATE))
    cycles: list[int] = []
    for first in firsts.tolist():
        if not cycles or first > cycles[-1] + 1:
            cycles.append(first)
    at = np.array(cycles, int)
    return np.column_stack([starts[at], ends[at], starts[at + 1], ends[at + 1], starts[at + 2]])
