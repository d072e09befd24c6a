"""The measures that accuracy is reported in."""

from collections.abc import Callable, Sequence

import numpy as np

from pcg_desktop.analysis.beats.segmenter import S1, S2

_TOLERANCE_S = 0.06
_MURMUR_WEIGHTS = {"present": 5, "unknown": 3, "absent": 1}


def segmentation_counts(annotated: np.ndarray, found: np.ndarray) -> np.ndarray:
    """(matched, found, annotated) S1 and S2 centres. Both arguments are rows of (start s, end s, phase)."""
    counts = np.zeros(3, int)
    for phase in (S1, S2):
        truth = annotated[annotated[:, 2] == phase, :2].mean(axis=1)
        centres = found[found[:, 2] == phase, :2].mean(axis=1)
        inside = (centres[:, None] >= annotated[:, 0]) & (centres[:, None] <= annotated[:, 1])
        centres = centres[inside.any(axis=1)]
        matched = next_free = 0
        for time in truth:
            next_free = max(next_free, int(np.searchsorted(centres, time - _TOLERANCE_S)))
            if next_free < len(centres) and centres[next_free] <= time + _TOLERANCE_S:
                matched, next_free = matched + 1, next_free + 1
        counts += (matched, len(centres), len(truth))
    return counts


def pooled_f1(counts: np.ndarray) -> float:
    """Of rows of `segmentation_counts`, added up."""
    matched, found, annotated = counts.sum(axis=0)
    return float(2 * matched / (found + annotated))


def balanced_accuracy(abnormal: np.ndarray, verdicts: np.ndarray) -> float:
    """The mean of sensitivity and specificity, with "inconclusive" counted wrong."""
    if abnormal.all() or not abnormal.any():
        return float("nan")
    return float(np.mean(verdicts[abnormal] == "abnormal") + np.mean(verdicts[~abnormal] == "normal")) / 2


def mean_recall(classes: np.ndarray, right: np.ndarray) -> float:
    """Balanced accuracy over any number of numbered classes."""
    counts = np.bincount(classes)
    return float(np.mean(np.bincount(classes, right)[counts > 0] / counts[counts > 0]))


def auc(positive: np.ndarray, scores: np.ndarray) -> float:
    """The area under the ROC curve, or NaN without both classes."""
    if positive.all() or not positive.any():
        return float("nan")
    negatives = np.sort(scores[~positive])
    below = sum(np.searchsorted(negatives, scores[positive], side=side) for side in ("left", "right"))
    return float(np.mean(below) / 2 / len(negatives))


def sensitivity_at_specificity(positive: np.ndarray, scores: np.ndarray, specificity: float = 0.92) -> float:
    """With the threshold that gives at least this specificity."""
    if positive.all() or not positive.any():
        return float("nan")
    return float(np.mean(scores[positive] > np.quantile(scores[~positive], specificity, method="higher")))


def weighted_accuracy(truth: np.ndarray, answers: np.ndarray) -> float:
    """The 2022 PhysioNet Challenge's murmur score."""
    return float(np.average(truth == answers, weights=[_MURMUR_WEIGHTS[label] for label in truth]))


def calibration_error(positive: np.ndarray, probabilities: np.ndarray) -> float:
    """Expected calibration error over ten bins of equal width."""
    bins = np.minimum(probabilities * 10, 9).astype(int)
    return float(np.abs(np.bincount(bins, probabilities - positive)).sum() / len(bins))


def bootstrap(
    measure: Callable[..., float], subjects: Sequence[str], *columns: np.ndarray, rounds: int = 500
) -> np.ndarray:
    """The measure on the data, followed by its values on resamples of whole subjects."""
    names, owner = np.unique(subjects, return_inverse=True)
    rng = np.random.default_rng(0)
    values = [measure(*columns)]
    for _ in range(rounds):
        draws = np.bincount(rng.integers(len(names), size=len(names)), minlength=len(names))
        rows = np.repeat(np.arange(len(owner)), draws[owner])
        values.append(measure(*(column[rows] for column in columns)))
    return np.array(values)
