"""How irregular a signal is."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def sample_entropy(samples: np.ndarray, order: int = 2, tolerance: float = 0.2) -> float:
    """Richman and Moorman's, with `tolerance` in standard deviations.

    Where no templates match, it gives the highest value that the length can resolve.
    """
    close = np.abs(_differences(samples)) <= tolerance
    count = len(samples) - order
    # matching[i, j]: whether the templates that start at i and at j are close at every sample.
    matching = np.logical_and.reduce([close[k : k + count, k : k + count] for k in range(order)])
    shorter = np.count_nonzero(matching) - count  # less each template's match with itself
    longer = np.count_nonzero(matching & close[order:, order:]) - count
    if not longer:
        return float(np.log(count * (count - 1) / 2))
    return float(np.log(shorter / longer))


def fuzzy_measure_entropy(samples: np.ndarray, order: int = 2, tolerance: float = 0.2) -> float:
    """Liu et al. 2013: the sum of a local part, with each template less its own mean, and a global one.

    Two templates at distance d are alike by exp(-d² / tolerance).
    """
    differences = _differences(samples)
    count = len(samples) - order
    lagged = [differences[k : k + count, k : k + count] for k in range(order + 1)]

    def log_likeness(length: int) -> np.ndarray:
        high, low = np.maximum.reduce(lagged[:length]), np.minimum.reduce(lagged[:length])
        own_mean = sum(lagged[:length]) / length
        local_distances = np.maximum(high - own_mean, own_mean - low)
        global_distances = np.maximum(high, -low)
        totals = []
        for distances in (local_distances, global_distances):
            exponents = np.minimum(distances**2 / tolerance, 60)  # beyond this, exp is slow and as good as zero
            totals.append(np.exp(-exponents).sum(dtype=np.float64) - count)
        return np.log(np.maximum(totals, 1e-6))

    return float(np.sum(log_likeness(order) - log_likeness(order + 1)))


def katz_dimension(samples: np.ndarray, window: int, hop: int = 1) -> np.ndarray:
    """Katz's fractal dimension of the curve (index, sample), in each whole window."""
    steps = window - 1
    travelled = np.append(0, np.cumsum(np.hypot(1, np.diff(samples.astype(float)))))
    lengths = (travelled[steps:] - travelled[:-steps])[::hop]
    windows = sliding_window_view(samples.astype(float), window)[::hop]
    squared_reach = np.zeros(len(lengths))  # from each window's first point to its furthest
    for index in range(1, window):
        squared_distances = index**2 + (windows[:, index] - windows[:, 0]) ** 2
        np.maximum(squared_reach, squared_distances, out=squared_reach)
    return np.log(steps) / np.log(steps * np.sqrt(squared_reach) / lengths)


def _differences(samples: np.ndarray) -> np.ndarray:
    """Between every two samples, in standard deviations."""
    standard = ((samples - samples.mean()) / (samples.std() or 1)).astype(np.float32)
    return standard[:, None] - standard
