"""Fitted classifiers as plain arrays, which predict without scikit-learn."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit


@dataclass(frozen=True)
class Svm:
    """An RBF support vector machine with a logistic calibration. `scale` includes the kernel's width."""

    mean: np.ndarray
    scale: np.ndarray
    vectors: np.ndarray
    coefficients: np.ndarray
    intercept: np.ndarray
    calibration: np.ndarray  # slope and offset
    threshold: np.ndarray  # on the probability

    def score(self, features: np.ndarray) -> np.ndarray:
        points = (features - self.mean) * self.scale
        lengths = np.sum(points**2, axis=-1)[..., None] + np.einsum("ij,ij->i", self.vectors, self.vectors)
        return np.exp(2 * points @ self.vectors.T - lengths) @ self.coefficients + self.intercept

    def probability(self, features: np.ndarray) -> np.ndarray:
        return expit(self.calibration[0] * self.score(features) + self.calibration[1])


@dataclass(frozen=True)
class Linear:
    """A linear score for each label."""

    labels: np.ndarray
    weights: np.ndarray
    offsets: np.ndarray

    def choose(self, features: np.ndarray) -> str:
        return str(self.labels[np.argmax(self.weights @ features + self.offsets)])

    def each_probability(self, features: np.ndarray) -> dict[str, float]:
        """For labels that do not exclude each other."""
        return dict(zip(self.labels.tolist(), expit(self.weights @ features + self.offsets).tolist(), strict=True))
