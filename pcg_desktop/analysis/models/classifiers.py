"""Fitted classifiers as plain arrays, which predict without scikit-learn.

Features are only ever added at the end, so one from an earlier release reads as many as it was fitted on.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

RBF, EXPONENTIAL, LINEAR = "rbf", "exponential", "linear"


def gram(kernel: str, points: np.ndarray, vectors: np.ndarray, lengths: np.ndarray | None = None) -> np.ndarray:
    """The kernel between each point and each vector. `lengths` are the vectors' squared lengths, if known."""
    products = points @ vectors.T
    if kernel == LINEAR:
        return products
    if lengths is None:
        lengths = _squared_lengths(vectors)
    squared_distances = np.sum(points**2, axis=-1)[..., None] + lengths - 2 * products
    if kernel == RBF:
        return np.exp(-squared_distances)
    return np.exp(-np.sqrt(np.maximum(squared_distances, 0)))


def _squared_lengths(vectors: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", vectors, vectors)


@dataclass(frozen=True)
class Svm:
    """A support vector machine with a logistic calibration. `scale` includes the kernel's width."""

    mean: np.ndarray
    scale: np.ndarray
    vectors: np.ndarray
    coefficients: np.ndarray
    intercept: np.ndarray
    calibration: np.ndarray  # slope and offset
    threshold: np.ndarray  # on the probability
    kernel: str = RBF

    @cached_property
    def _prepared(self) -> tuple[np.ndarray, np.ndarray]:
        return self.vectors.astype(float), _squared_lengths(self.vectors)

    @property
    def limit(self) -> float:
        """The score at the threshold."""
        slope, offset = self.calibration
        return float((logit(self.threshold) - offset) / slope)

    def points(self, features: np.ndarray) -> np.ndarray:
        """The features, centred and scaled as the support vectors are."""
        return (features[..., : len(self.mean)] - self.mean) * self.scale

    def score(self, features: np.ndarray) -> np.ndarray:
        """The signed distance from the boundary, for a row of features or for each of several."""
        vectors, lengths = self._prepared
        likeness = gram(self.kernel, self.points(features), vectors, lengths)
        return likeness @ self.coefficients + self.intercept

    def probability(self, features: np.ndarray) -> np.ndarray:
        """The calibrated probability of the positive class."""
        slope, offset = self.calibration
        return expit(slope * self.score(features) + offset)


@dataclass(frozen=True)
class Trees:
    """Boosted decision trees, with the nodes of them all in one table. A leaf is its own child."""

    roots: np.ndarray
    features: np.ndarray
    limits: np.ndarray
    children: np.ndarray  # nodes by two: where to go up to the limit, and above it
    values: np.ndarray  # each leaf's share of the log odds
    threshold: np.ndarray  # on the probability

    def probability(self, features: np.ndarray) -> np.ndarray:
        """Of one row of features. All trees are walked at once, until each has reached a leaf."""
        nodes = self.roots
        while True:
            is_above = features[self.features[nodes]] > self.limits[nodes]
            children = self.children[nodes, is_above.astype(int)]
            if (children == nodes).all():
                return expit(self.values[nodes].sum())
            nodes = children


@dataclass(frozen=True)
class Linear:
    """A linear score for each label."""

    labels: np.ndarray
    weights: np.ndarray
    offsets: np.ndarray

    def scores(self, features: np.ndarray) -> np.ndarray:
        """One for each label, from a row of features."""
        return self.weights @ features[: self.weights.shape[1]] + self.offsets

    def choose(self, features: np.ndarray) -> str:
        """The label with the highest score."""
        return str(self.labels[np.argmax(self.scores(features))])
