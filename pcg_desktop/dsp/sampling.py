"""The working sample rate, and small helpers on sampled signals."""

import numpy as np
import soxr

RATE = 2000  # Hz; heart sounds and murmurs lie below 1 kHz


def resample(samples: np.ndarray, from_rate: float, to_rate: float = RATE) -> np.ndarray:
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    if from_rate == to_rate or not len(samples):
        return samples
    return soxr.resample(samples, from_rate, to_rate)


def runs(mask: np.ndarray) -> np.ndarray:
    """Start and (exclusive) end of each stretch of True, a row each."""
    fenced = np.zeros(len(mask) + 2, bool)
    fenced[1:-1] = mask
    return (fenced[1:] != fenced[:-1]).nonzero()[0].reshape(-1, 2)


def rms(samples: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(samples, dtype=np.float64)))) if len(samples) else 0.0


def blocks(samples: np.ndarray, size: int) -> np.ndarray:
    """Whole blocks of `size` samples, a row each; the remainder is dropped."""
    return samples[: len(samples) // size * size].reshape(-1, size)


def decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 1e-30))


def interval_means(frames: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Means of `frames` between neighbouring columns of `edges`, which may fall inside a frame."""
    total = np.cumsum(frames, axis=0, dtype=np.float64) - frames
    whole = np.minimum(edges.astype(int), len(frames) - 1)
    spread = (..., *[None] * (frames.ndim - 1))
    at_edges = total[whole] + (edges - whole)[spread] * frames[whole]
    return np.diff(at_edges, axis=1) / np.diff(edges, axis=1)[spread]
