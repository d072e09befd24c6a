"""scikit-learn's estimators, fitted and then turned into plain arrays."""

from collections.abc import Callable, Sequence

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold
from sklearn.svm import SVC

from pcg_desktop.analysis.models.classifiers import EXPONENTIAL, LINEAR, RBF, Linear, Svm, gram


def fit_svm(
    features: np.ndarray,
    positive: np.ndarray,
    weights: np.ndarray,
    emphasis: np.ndarray | float,
    cost: float,
    kernel: str = RBF,
) -> Svm:
    """Uncalibrated, with both classes given the same total weight. `emphasis` scales the standardised features."""
    mean = features.mean(axis=0)
    scale = emphasis / (features.std(axis=0) + 1e-6)
    return fit_points(mean, scale, (features - mean) * scale, positive, cost * balanced(positive, weights), kernel)


def fit_points(
    mean: np.ndarray, scale: np.ndarray, points: np.ndarray, positive: np.ndarray, costs: np.ndarray, kernel: str
) -> Svm:
    """`points` are features that `mean` and `scale` were already applied to."""
    if kernel == EXPONENTIAL:
        svc = SVC(kernel="precomputed").fit(gram(kernel, points, points), positive, costs)
    else:
        svc = SVC(kernel=kernel, gamma=1.0).fit(points, positive, costs)
    vectors, coefficients = points[svc.support_], svc.dual_coef_[0]
    if kernel == LINEAR:
        vectors, coefficients = coefficients[None] @ vectors, np.ones(1)
    uncalibrated = np.array([1, 0]), np.array(0.5)
    return Svm(mean, scale, vectors.astype(np.float32), coefficients, svc.intercept_[0], *uncalibrated, kernel)


def balanced(positive: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weights, scaled so that both classes have the same total."""
    totals = np.bincount(positive, weights)
    return weights * totals.mean() / totals[positive.astype(int)]


def fit_and_score(
    fit: Callable[[np.ndarray], Svm], features: np.ndarray, subjects: Sequence[str]
) -> tuple[Svm, np.ndarray]:
    """`fit` on all rows, and each row's score from a fit that did not see the row's subject."""
    held_out = np.zeros(len(features))
    for fitted, tested in GroupKFold(4).split(features, groups=subjects):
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
