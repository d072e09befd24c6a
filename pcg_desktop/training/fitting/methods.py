"""What each published method is fitted on, and how."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.preprocessing import scale
from sklearn.svm import SVC

from pcg_desktop.analysis.beats.network import Weights
from pcg_desktop.analysis.beats.segmented_sound import segment_samples
from pcg_desktop.analysis.models.classifiers import EXPONENTIAL, LINEAR, RBF, Svm, gram
from pcg_desktop.analysis.result import ABNORMAL, NORMAL
from pcg_desktop.methods import method_named
from pcg_desktop.methods.method_model import MethodModel
from pcg_desktop.methods.protocol import excerpt_of
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, PHYSIONET, YASEEN, DataError, LabelledRecording

from .svm import balanced, fit_points, fit_svm

INNOCENT, PATHOLOGICAL = "innocent", "pathological"


def verdict_label(*sources: str) -> Callable[[LabelledRecording], str | None]:
    return lambda each: (
        None if each.source not in sources or each.abnormal is None else ABNORMAL if each.abnormal else NORMAL
    )


def _lesion_label(recording: LabelledRecording) -> str | None:
    """The recording's valve class. Patients with several lesions get none."""
    lesion = recording.facts.get("valves", "")
    return (lesion or NORMAL) if recording.source in (YASEEN, BMD_HS) and "+" not in lesion else None


def _significance_label(recording: LabelledRecording) -> str | None:
    """The nearest public labels: CirCor's outcome where a murmur is heard, and training-a's benign murmurs."""
    if recording.source not in (CIRCOR, "training-a") or recording.abnormal is None:
        return None
    benign = recording.facts.get("Outcome") == "Normal" or recording.facts.get("Diagnosis") == "Benign"
    return NORMAL if not recording.abnormal else INNOCENT if benign else PATHOLOGICAL


@dataclass(frozen=True)
class Recipe:
    label: Callable[[LabelledRecording], str | None]  # None for a recording that it is not fitted on
    kernel: str
    emphasis: float = 1.0
    cost: float = 1.0
    top: int | None = None  # keep the features that correlate best with the label
    tuned: bool = False
    rates_quality: bool = False


RECIPES = {
    "sample-entropy": Recipe(verdict_label(YASEEN), RBF, emphasis=0.5),
    "renyi": Recipe(_lesion_label, EXPONENTIAL, tuned=True),
    "multidomain": Recipe(verdict_label(*PHYSIONET), RBF, 1 / (14 * 2**0.5), cost=3, top=400, rates_quality=True),
    "mfcc": Recipe(verdict_label(*PHYSIONET), LINEAR, cost=0.1),
    "newborn": Recipe(_significance_label, LINEAR, cost=0.1),
}


@dataclass(frozen=True)
class Rows:
    features: np.ndarray  # NaN where the method found no cycle
    labels: np.ndarray
    subjects: np.ndarray
    good_quality: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Rows":
        return Rows(self.features[chosen], self.labels[chosen], self.subjects[chosen], self.good_quality[chosen])

    @property
    def measured(self) -> np.ndarray:
        return np.isfinite(self.features).all(axis=1)


def features_of(method: str, samples: np.ndarray, network: Weights) -> np.ndarray:
    module, segmented = method_named(method), segment_samples(samples, network)
    measurement = module.measure(excerpt_of(samples, segmented)) if segmented else None
    return measurement.features if measurement else np.full(len(module.FEATURES), np.nan)


def rows_of(
    recordings: Sequence[LabelledRecording], features: np.ndarray, label: Callable[[LabelledRecording], str | None]
) -> Rows:
    columns = [(label(each), each.subject, each.good_quality) for each in recordings]
    return Rows(features, *(np.array([row[at] for row in columns]) for at in range(3)))


def fit_method(method: str, rows: Rows, recipe: Recipe | None = None, calibrated: bool = False) -> MethodModel:
    recipe, rows = recipe or RECIPES[method], rows[rows.measured]
    labels = tuple(sorted(set(rows.labels.tolist()), key=lambda label: (label != NORMAL, label)))
    if len(labels) < 2:
        raise DataError(f"The method {method} needs usable recordings of at least two classes. See docs/training.md.")
    recipe = _tuned(rows, recipe) if recipe.tuned else recipe
    pairs = {}
    for first, second in combinations(range(len(labels)), 2):
        both = rows[np.isin(rows.labels, (labels[first], labels[second]))]
        svm = _fit_pair(both, labels[second], recipe)
        pairs[first, second] = _calibrated(svm, both, labels[second], recipe) if calibrated and not first else svm
    return MethodModel(method, labels, pairs, _fit_quality(rows, recipe) if recipe.rates_quality else None)


def correlations(features: np.ndarray, positive: np.ndarray) -> np.ndarray:
    spread = (features.std(axis=0) + 1e-12) * positive.std()
    return np.abs((positive - positive.mean()) @ features) / len(positive) / spread


def _fit_pair(rows: Rows, second: str, recipe: Recipe) -> Svm:
    positive, emphasis = rows.labels == second, np.zeros(rows.features.shape[1])
    emphasis[np.argsort(-correlations(rows.features, positive))[: recipe.top]] = recipe.emphasis
    return fit_svm(rows.features, positive, np.ones(len(positive)), emphasis, recipe.cost, recipe.kernel)


def _calibrated(svm: Svm, rows: Rows, second: str, recipe: Recipe) -> Svm:
    """Calibrates for equally common classes and with no offset, so that one half is the SVM's own boundary."""
    positive, scores = rows.labels == second, np.zeros(len(rows.labels))
    for fitted, tested in GroupKFold(min(4, len(set(rows.subjects)))).split(scores, groups=rows.subjects):
        if len(set(positive[fitted])) == 2:
            scores[tested] = _fit_pair(rows[fitted], second, recipe).score(rows.features[tested])
    logistic = LogisticRegression(fit_intercept=False).fit(
        scores[:, None], positive, balanced(positive, 1.0 + 0 * scores)
    )
    return replace(svm, calibration=np.array([max(logistic.coef_[0, 0], 0.01), 0]))


def _fit_quality(rows: Rows, recipe: Recipe) -> Svm | None:
    """The quality SVM. As in the paper its classes are not balanced: refusing a good recording is a wrong answer."""
    if rows.good_quality.all():
        return None
    mean, factor = rows.features.mean(axis=0), recipe.emphasis / (rows.features.std(axis=0) + 1e-6)
    costs = np.full(len(rows.labels), recipe.cost)
    return fit_points(mean, factor, (rows.features - mean) * factor, ~rows.good_quality, costs, recipe.kernel)


def _tuned(rows: Rows, recipe: Recipe) -> Recipe:
    """The width and cost that do best in ten folds by subject."""
    points = scale(rows.features)
    folds = GroupKFold(min(10, len(set(rows.subjects)))).split(points, groups=rows.subjects)
    usable = [(fitted, tested) for fitted, tested in folds if len(set(rows.labels[fitted])) > 1]

    def accuracy(each: Recipe) -> float:
        svc = SVC(C=each.cost, kernel="precomputed", class_weight="balanced")
        kernel = gram(each.kernel, points * each.emphasis, points * each.emphasis)
        return float(cross_val_score(svc, kernel, rows.labels, cv=usable).mean()) if usable else 0.0

    grid = product((0.03, 0.1, 0.3), (1, 10))
    return max((replace(recipe, emphasis=emphasis, cost=cost) for emphasis, cost in grid), key=accuracy)
