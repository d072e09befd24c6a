"""Removal of friction spikes."""

import numpy as np

from .sampling import RATE, blocks


def remove_spikes(samples: np.ndarray) -> np.ndarray:
    """Schmidt et al. 2010: while some 500 ms window peaks at over three times the median, zero that half-wave."""
    cleaned = samples.copy()
    windows = blocks(cleaned, RATE // 2)
    peaks = np.abs(windows).max(axis=1)
    while len(peaks) and peaks.max() > 3 * np.median(peaks) > 1e-3 * peaks.max():
        window = windows[peaks.argmax()]
        top = np.abs(window).argmax()
        other_side = np.flatnonzero(np.sign(window) != np.sign(window[top]))
        window[other_side[other_side < top].max(initial=-1) + 1 : other_side[other_side > top].min(initial=RATE)] = 0
        peaks[peaks.argmax()] = np.abs(window).max()
    return cleaned
