"""Quantiles along the first axis. They equal numpy's on finite values, in a fraction of the time."""

import numpy as np
from numpy.typing import ArrayLike


def quantile(values: np.ndarray, shares: ArrayLike) -> np.ndarray:
    ranked = np.sort(values, axis=0)
    if isinstance(shares, float):
        return _between(ranked, shares)
    return np.array([_between(ranked, share) for share in np.asarray(shares).tolist()])


def median(values: np.ndarray) -> np.ndarray:
    ranked = np.sort(values, axis=0)
    return (ranked[(len(ranked) - 1) // 2] + ranked[len(ranked) // 2]) / 2


def weighted_median(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The least value at which half the weight is reached."""
    order = values.argsort()
    total = weights[order].cumsum()
    return values[order[total.searchsorted(total[-1] / 2)]]


def _between(ranked: np.ndarray, share: float) -> np.ndarray:
    below, fraction = divmod(share * (len(ranked) - 1), 1)
    low, high = ranked[int(below)], ranked[min(int(below) + 1, len(ranked) - 1)]
    return low + (high - low) * fraction
