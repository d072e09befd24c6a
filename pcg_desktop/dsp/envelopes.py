"""Envelopes whose peaks are the heart sounds, and the cycles that such peaks make."""

import numpy as np
from scipy.signal import butter, find_peaks, oaconvolve, peak_widths, sosfiltfilt

from .complexity import katz_dimension
from .sampling import RATE

_FRACTAL_WINDOW = RATE // 20
_WAVELET_HZ, _WAVELET_WIDTH_S = 45, 0.016
_CLOSEST_PEAKS = round(0.15 * RATE)
_WIDEST_HALF = _CLOSEST_PEAKS // 3  # of a heart sound, in samples
_LOUD_PERCENTILE = 98
_EDGE_DEPTH = 0.7  # of a peak's prominence: how far down its edges lie
_LONGEST_CYCLE = 2 * RATE


def fractal_envelope(samples: np.ndarray) -> np.ndarray:
    """Katz's dimension less one, in a 50 ms window moved by one sample (99 % overlap)."""
    scaled = samples / (np.abs(samples).max() or 1)
    padded = np.pad(scaled, (_FRACTAL_WINDOW // 2, _FRACTAL_WINDOW // 2 - 1), "edge")
    return np.maximum(katz_dimension(padded, _FRACTAL_WINDOW) - 1, 0)


def wavelet_envelope(samples: np.ndarray) -> np.ndarray:
    """A complex Gaussian wavelet's magnitude, after a third-order Butterworth filter from 20 to 100 Hz."""
    band = sosfiltfilt(butter(3, (20, 100), "bandpass", fs=RATE, output="sos"), samples)
    time = np.arange(-RATE // 20, RATE // 20 + 1) / RATE
    wavelet = np.exp(-2j * np.pi * _WAVELET_HZ * time - (time / _WAVELET_WIDTH_S) ** 2)
    return np.abs(oaconvolve(band, wavelet, "same"))


def cycles_from_peaks(envelope: np.ndarray, threshold: float) -> np.ndarray:
    """Rows of five sample indices, as a beat's edges. Of two neighbouring gaps, the shorter is systole.

    `threshold` is a share of the loud peaks' height.
    """
    prominence = threshold * np.percentile(envelope, _LOUD_PERCENTILE)
    peaks, _ = find_peaks(envelope, prominence=prominence, distance=_CLOSEST_PEAKS)
    _, _, left, right = peak_widths(envelope, peaks, _EDGE_DEPTH)
    starts = np.maximum(np.round(left).astype(int), peaks - _WIDEST_HALF)
    ends = np.minimum(np.round(right).astype(int), peaks + _WIDEST_HALF)

    gaps = np.diff(peaks)
    systoles, diastoles = gaps[:-1], gaps[1:]  # if each peak in turn were S1
    may_be_s1 = (systoles < diastoles) & (systoles + diastoles < _LONGEST_CYCLE)
    firsts: list[int] = []
    for peak in np.flatnonzero(may_be_s1).tolist():
        is_s2 = bool(firsts) and peak == firsts[-1] + 1
        if not is_s2:
            firsts.append(peak)
    s1 = np.array(firsts, int)
    s2, next_s1 = s1 + 1, s1 + 2
    return np.column_stack([starts[s1], ends[s1], starts[s2], ends[s2], starts[next_s1]])
