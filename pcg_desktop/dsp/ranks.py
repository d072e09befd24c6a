"""Quantiles along the first axis. They equal numpy's on finite values, in a fraction of the time."""

import numpy as np
from numpy.typing import ArrayLike

_MANY = 1000  # fewer are sorted sooner than partitioned


def quantile(values: np.ndarray, shares: ArrayLike) -> np.ndarray:
    """For one share from 0 to 1, or a row for each of several."""
    if isinstance(shares, float):
        rank = int(shares * (len(values) - 1))
        return _between(_ranked_at(values, rank), shares)
    ranked = np.sort(values, axis=0)
    return np.array([_between(ranked, share) for share in np.asarray(shares).tolist()])


def median(values: np.ndarray) -> np.ndarray:
    """The middle value, or the mean of the middle two."""
    lower, upper = (len(values) - 1) // 2, len(values) // 2
    ranked = _ranked_at(values, lower)
    return (ranked[lower] + ranked[upper]) / 2


def weighted_median(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The least value at which half the weight is reached."""
    order = values.argsort()
    total = weights[order].cumsum()
    return values[order[total.searchsorted(total[-1] / 2)]]


def _ranked_at(values: np.ndarray, rank: int) -> np.ndarray:
    """The values, ordered just enough that those at `rank` and `rank + 1` are in their sorted places."""
    if len(values) < _MANY:
        return np.sort(values, axis=0)
    # Two partitions at one rank each are many times quicker than one at two ranks.
    ranked = np.partition(values, rank, axis=0)
    if rank + 1 < len(values):
        ranked[rank + 1 :].partition(0, axis=0)
    return ranked


def _between(ranked: np.ndarray, share: float) -> np.ndarray:
    below, fraction = divmod(share * (len(ranked) - 1), 1)
    low = ranked[int(below)]
    high = ranked[min(int(below) + 1, len(ranked) - 1)]
    return low + (high - low) * fraction
