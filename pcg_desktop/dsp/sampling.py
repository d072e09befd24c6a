"""The working sample rate, and small helpers on sampled signals."""

import numpy as np
import soxr

RATE = 2000  # Hz; heart sounds and murmurs lie below 1 kHz


def resample(samples: np.ndarray, from_rate: float, to_rate: float = RATE) -> np.ndarray:
    """The samples at another rate, as 32-bit floats. Both rates are in Hz."""
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    if from_rate == to_rate or not len(samples):
        return samples
    return soxr.resample(samples, from_rate, to_rate)


def runs(mask: np.ndarray) -> np.ndarray:
    """Start and (exclusive) end of each stretch of True, a row each."""
    fenced = np.zeros(len(mask) + 2, bool)  # with False at both ends, changes come in pairs
    fenced[1:-1] = mask
    (changes,) = (fenced[1:] != fenced[:-1]).nonzero()
    return changes.reshape(-1, 2)


def rms(samples: np.ndarray) -> float:
    """The root of the mean square; 0 for no samples."""
    if not len(samples):
        return 0.0
    return float(np.sqrt(np.mean(np.square(samples, dtype=np.float64))))


def blocks(samples: np.ndarray, size: int) -> np.ndarray:
    """Whole blocks of `size` samples, a row each; the remainder is dropped."""
    return samples[: len(samples) // size * size].reshape(-1, size)


def decibels(power: np.ndarray) -> np.ndarray:
    """Of a power, not an amplitude. Silence gives -300."""
    return 10 * np.log10(np.maximum(power, 1e-30))


def interval_means(frames: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Means of `frames` between neighbouring columns of `edges`, which may fall inside a frame."""
    running_sums = np.cumsum(frames.astype(np.float64), axis=0)
    whole = np.minimum(edges.astype(int), len(frames) - 1)
    fractions = edges - whole
    lengths = np.diff(edges, axis=1)
    for _ in frames.shape[1:]:  # a frame may be a row of values, such as bands
        fractions = fractions[..., None]
        lengths = lengths[..., None]
    sums_at_edges = running_sums.take(whole, axis=0) - (1 - fractions) * frames.take(whole, axis=0)
    if lengths.all():
        return np.diff(sums_at_edges, axis=1) / lengths
    at_their_starts = frames[whole[:, :-1]].astype(np.float64)  # what an interval without a length gets
    return np.divide(np.diff(sums_at_edges, axis=1), lengths, out=at_their_starts, where=lengths != 0)
