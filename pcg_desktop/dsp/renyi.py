"""Third-order Rényi entropy of a time-frequency distribution, in bits.

After Prabhu Vignesh Kumar and Senthil Kumar, "Identification and Diagnosis of Valvular Heart Diseases Using
Time Frequency Analysis and Machine Learning Technique", equations 7, 8 and 10. The paper lists no
candidate windows; ours run from 16 to 128 ms.
"""

import numpy as np

from .spectra import spectrogram

_WINDOWS = (32, 48, 64, 96, 128, 192, 256)
_TINY = 1e-60  # keeps digital silence finite


def renyi_entropy(distribution: np.ndarray) -> float:
    """Of the whole distribution, which is frames by frequencies."""
    return float(-0.5 * np.log2(_cubes_by_frame(distribution).sum() + _TINY))


def marginal_entropy(distribution: np.ndarray) -> np.ndarray:
    """The RME of each frame. It is normalised by the whole volume, so it is highest in silence."""
    return -0.5 * np.log2(_cubes_by_frame(distribution) + _TINY)


def entropy_bound(distribution: np.ndarray) -> float:
    """The entropy of a uniform distribution of the same size."""
    return float(np.log2(distribution.size))


def optimal_window(samples: np.ndarray, hop: int) -> int:
    """The window length whose spectrogram is the most concentrated."""
    return min(_WINDOWS, key=lambda window: renyi_entropy(spectrogram(samples, window, hop)))


def _cubes_by_frame(distribution: np.ndarray) -> np.ndarray:
    volume = np.abs(distribution).sum(dtype=np.float64) + _TINY
    return np.einsum("tk,tk,tk->t", distribution, distribution, distribution, dtype=np.float64) / volume**3
