"""scikit-learn's estimators, fitted and then turned into plain arrays."""

from collections.abc import Sequence

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold
from sklearn.svm import SVC

from ..analysis.classifiers import Linear, Svm


def fit_svm(
    features: np.ndarray,
    positive: np.ndarray,
    weights: np.ndarray,
    subjects: Sequence[str],
    emphasis: np.ndarray,
    cost: float,
) -> tuple[Svm, np.ndarray]:
    """An uncalibrated SVM, and each row's score from a fit that did not see the row's subject.

    `emphasis` scales the standardised features.
    """
    mean = features.mean(axis=0)
    scale = emphasis / (features.std(axis=0) + 1e-6)
    points = (features - mean) * scale

    def fit(rows: np.ndarray) -> Svm:
        totals = np.bincount(positive[rows], weights[rows])
        balanced = weights[rows] * totals.mean() / totals[positive[rows].astype(int)]
        svc = SVC(C=cost, gamma=1.0).fit(points[rows], positive[rows], sample_weight=balanced)
        vectors = svc.support_vectors_.astype(np.float32)
        return Svm(mean, scale, vectors, svc.dual_coef_[0], svc.intercept_[0], np.array([1, 0]), np.array(0.5))

    held_out = np.zeros(len(features))
    for fitted, tested in GroupKFold(4).split(points, groups=subjects):
        held_out[tested] = fit(fitted).score(features[tested])
    return fit(np.arange(len(features))), held_out


def calibrate(scores: np.ndarray, positive: np.ndarray) -> np.ndarray:
    """Platt's slope and offset."""
    logistic = LogisticRegression(C=100).fit(scores[:, None], positive)
    return np.array([logistic.coef_[0, 0], logistic.intercept_[0]])


def fit_linear(features: np.ndarray, labels: np.ndarray, weights: np.ndarray, cost: float) -> Linear:
    """Logistic regression. With two labels, the first one's score is zero."""
    mean, spread = features.mean(axis=0), features.std(axis=0) + 1e-6
    logistic = LogisticRegression(C=cost, max_iter=1000).fit((features - mean) / spread, labels, weights)
    slopes = logistic.coef_ / spread
    offsets = logistic.intercept_ - slopes @ mean
    if len(logistic.classes_) == 2:
        slopes, offsets = np.vstack([0 * slopes, slopes]), np.append(0, offsets)
    return Linear(logistic.classes_, slopes, offsets)
