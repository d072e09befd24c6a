"""A method's trained classifier: an SVM for each pair of classes, decided in a binary tree."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from pathlib import Path

import numpy as np

from pcg_desktop.analysis.models.classifiers import Svm
from pcg_desktop.analysis.models.default_model import model_path
from pcg_desktop.analysis.models.model_files import as_svm, complete, flat, model_name, read_arrays, write_arrays

POOR_QUALITY = "poor quality"


@dataclass(frozen=True)
class MethodModel:
    method: str
    labels: tuple[str, ...]  # the normal class first
    pairs: dict[tuple[int, int], Svm]  # a positive score is the second of the two
    quality: Svm | None = None  # a positive score is a poor recording

    @cached_property
    def name(self) -> str:
        """The method and a hash of the weights, so it changes whenever they do."""
        return model_name(self.method, self._arrays())

    def classify(self, features: np.ndarray) -> tuple[str, float]:
        """The class, and the probability of abnormal from the last SVM: normal against the best abnormal class."""
        abnormal = self._best_abnormal_class(features)
        probability = float(self.pairs[0, abnormal].probability(features))
        if self.quality and self.quality.score(features) > 0:
            return POOR_QUALITY, probability
        if probability >= 0.5:
            return self.labels[abnormal], probability
        return self.labels[0], probability

    def _best_abnormal_class(self, features: np.ndarray) -> int:
        """The winner of a knockout, in which neighbours meet and an odd one goes through."""
        rivals = list(range(1, len(self.labels)))
        while len(rivals) > 1:
            rivals = [self._winner(rivals[at : at + 2], features) for at in range(0, len(rivals), 2)]
        return rivals[0]

    def _winner(self, duel: list[int], features: np.ndarray) -> int:
        if len(duel) == 1:
            return duel[0]
        first, second = duel
        if self.pairs[first, second].score(features) > 0:
            return second
        return first

    def save(self, folder: Path) -> None:
        """Writes it into `folder`, under the method's name."""
        write_arrays(folder / f"{self.method}.npz", self._arrays())

    def _arrays(self) -> dict[str, np.ndarray]:
        arrays = {"classes.labels": np.array(self.labels)}
        if self.quality:
            arrays |= flat("quality", self.quality)
        for (first, second), svm in self.pairs.items():
            arrays |= flat(f"{first}-{second}", svm)
        return arrays


def active_model(method: str) -> MethodModel:
    """The user's own model of the method if there is one, or else the bundled one."""
    path = model_path(f"{method}.npz")
    if not path.exists():
        return load_method_model(path)  # which raises the error that names the file
    return _load(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=8)
def _load(path: Path, _modified: int) -> MethodModel:
    return load_method_model(path)


def load_method_model(path: Path) -> MethodModel:
    """Raises ModelError if the file is missing, damaged or from a newer release."""
    parts = read_arrays(path)
    with complete(path):
        labels = tuple(parts["classes"]["labels"].tolist())
        pairs = {}
        for first, second in combinations(range(len(labels)), 2):
            pairs[first, second] = as_svm(parts[f"{first}-{second}"])
        quality = None
        if "quality" in parts:
            quality = as_svm(parts["quality"])
        return MethodModel(path.stem, labels, pairs, quality)
