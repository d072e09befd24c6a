"""Dynamic time warping."""

import numpy as np


def dtw_distances(first: np.ndarray, second: np.ndarray, band: int) -> np.ndarray:
    """For each pair of rows, the least sum of squared differences along a path inside a Sakoe–Chiba band."""
    pairs, length = first.shape
    above = np.full((length + 1, pairs), np.inf)  # the last row of the table of least sums, for all pairs at once
    above[0] = 0
    for i in range(length):
        row = np.full_like(above, np.inf)
        for j in range(max(0, i - band), min(length, i + band + 1)):
            best_before = np.minimum(np.minimum(above[j], above[j + 1]), row[j])
            row[j + 1] = (first[:, i] - second[:, j]) ** 2 + best_before
        above = row
    return above[length]
