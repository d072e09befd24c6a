"""Removal of friction spikes."""

import numpy as np

from .sampling import RATE, blocks

_SPIKE = 3  # times the median window's peak
_MOSTLY_SILENT = 1e-3  # a limit below this share of the highest peak would take the heart sounds too


def remove_spikes(samples: np.ndarray) -> np.ndarray:
    """Schmidt et al. 2010: while some 500 ms window peaks at over three times the median, zero that half-wave."""
    cleaned = samples.copy()
    windows = blocks(cleaned, RATE // 2)  # a view, so changing a window changes `cleaned`
    peaks = np.abs(windows).max(axis=1)
    while _holds_a_spike(peaks):
        worst = peaks.argmax()
        _zero_highest_half_wave(windows[worst])
        peaks[worst] = np.abs(windows[worst]).max()
    return cleaned


def _holds_a_spike(peaks: np.ndarray) -> bool:
    if not len(peaks):
        return False
    limit = _SPIKE * np.median(peaks)
    return peaks.max() > limit and limit > _MOSTLY_SILENT * peaks.max()


def _zero_highest_half_wave(window: np.ndarray) -> None:
    top = np.abs(window).argmax()
    other_side = np.flatnonzero(np.sign(window) != np.sign(window[top]))
    start = other_side[other_side < top].max(initial=-1) + 1
    end = other_side[other_side > top].min(initial=len(window))
    window[start:end] = 0
