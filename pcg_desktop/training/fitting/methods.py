"""What each published method is fitted on, and how."""

from collections.abc import Callable, Iterable, Sequence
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
_CALIBRATION_FOLDS, _TUNING_FOLDS = 4, 10
_LEAST_SLOPE = 0.01  # of a calibration, so that it never turns the SVM's answer round
_EMPHASES, _COSTS = (0.03, 0.1, 0.3), (1, 10)  # that tuning tries


def verdict_label(*sources: str) -> Callable[[LabelledRecording], str | None]:
    """A function that labels the recordings of these sources NORMAL or ABNORMAL, and gives None for the rest."""

    def label(recording: LabelledRecording) -> str | None:
        if recording.source not in sources or recording.abnormal is None:
            return None
        if recording.abnormal:
            return ABNORMAL
        return NORMAL

    return label


def _lesion_label(recording: LabelledRecording) -> str | None:
    """The recording's valve class. Patients with several lesions get none."""
    lesion = recording.facts.get("valves", "")
    if recording.source not in (YASEEN, BMD_HS) or "+" in lesion:
        return None
    return lesion or NORMAL


def _significance_label(recording: LabelledRecording) -> str | None:
    """The nearest public labels: CirCor's outcome where a murmur is heard, and training-a's benign murmurs."""
    if recording.source not in (CIRCOR, "training-a") or recording.abnormal is None:
        return None
    if not recording.abnormal:
        return NORMAL
    if recording.facts.get("Outcome") == "Normal" or recording.facts.get("Diagnosis") == "Benign":
        return INNOCENT
    return PATHOLOGICAL


@dataclass(frozen=True)
class Recipe:
    label: Callable[[LabelledRecording], str | None]  # None for a recording that it is not fitted on
    kernel: str
    emphasis: float = 1.0  # the standardised features' factor, which sets the kernel's width
    cost: float = 1.0
    top: int | None = None  # keep the features that correlate best with the label
    tuned: bool = False  # the emphasis and the cost are chosen by cross-validation
    rates_quality: bool = False  # a second SVM refuses poor recordings


RECIPES = {
    "sample-entropy": Recipe(verdict_label(YASEEN), RBF, emphasis=0.5),
    "renyi": Recipe(_lesion_label, EXPONENTIAL, tuned=True),
    "multidomain": Recipe(
        verdict_label(*PHYSIONET), RBF, emphasis=1 / (14 * 2**0.5), cost=3, top=400, rates_quality=True
    ),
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
        """For each row, whether the method found a cycle."""
        return np.isfinite(self.features).all(axis=1)


def features_of(method: str, samples: np.ndarray, network: Weights) -> np.ndarray:
    """A method's features of `samples` at RATE, which `network` segments. All are NaN if no cycle is found."""
    module = method_named(method)
    segmented = segment_samples(samples, network)
    if segmented:
        measurement = module.measure(excerpt_of(samples, segmented))
        if measurement:
            return measurement.features
    return np.full(len(module.FEATURES), np.nan)


def rows_of(
    recordings: Sequence[LabelledRecording], features: np.ndarray, label: Callable[[LabelledRecording], str | None]
) -> Rows:
    """`features` has a row for each of the recordings."""
    return Rows(
        features,
        labels=np.array([label(each) for each in recordings]),
        subjects=np.array([each.subject for each in recordings]),
        good_quality=np.array([each.good_quality for each in recordings]),
    )


def fit_method(method: str, rows: Rows, recipe: Recipe | None = None, calibrated: bool = False) -> MethodModel:
    """An SVM for each pair of classes, by the method's own recipe unless another is given.

    With `calibrated`, those against the normal class give probabilities. Raises DataError with under two classes.
    """
    recipe = recipe or RECIPES[method]
    rows = rows[rows.measured]
    labels = tuple(sorted(set(rows.labels.tolist()), key=lambda label: (label != NORMAL, label)))  # NORMAL first
    if len(labels) < 2:
        raise DataError(f"The method {method} needs usable recordings of at least two classes. See docs/training.md.")
    if recipe.tuned:
        recipe = _tuned(rows, recipe)
    pairs = {}
    for first, second in combinations(range(len(labels)), 2):
        both = rows[np.isin(rows.labels, (labels[first], labels[second]))]
        svm = _fit_pair(both, labels[second], recipe)
        if calibrated and first == 0:
            svm = _calibrated(svm, both, labels[second], recipe)
        pairs[first, second] = svm
    quality = None
    if recipe.rates_quality:
        quality = _fit_quality(rows, recipe)
    return MethodModel(method, labels, pairs, quality)


def correlations(features: np.ndarray, positive: np.ndarray) -> np.ndarray:
    """The size of each feature's correlation with the label."""
    spread = (features.std(axis=0) + 1e-12) * positive.std()
    return np.abs((positive - positive.mean()) @ features) / len(positive) / spread


def _fit_pair(rows: Rows, second: str, recipe: Recipe) -> Svm:
    positive = rows.labels == second
    best_first = np.argsort(-correlations(rows.features, positive))
    emphasis = np.zeros(rows.features.shape[1])
    emphasis[best_first[: recipe.top]] = recipe.emphasis
    return fit_svm(rows.features, positive, np.ones(len(positive)), emphasis, recipe.cost, recipe.kernel)


def _calibrated(svm: Svm, rows: Rows, second: str, recipe: Recipe) -> Svm:
    """Calibrates for equally common classes and with no offset, so that one half is the SVM's own boundary."""
    positive = rows.labels == second
    scores = np.zeros(len(positive))  # each by a fit without its subject
    for fitted, tested in _subject_folds(rows, _CALIBRATION_FOLDS):
        if len(set(positive[fitted])) == 2:
            scores[tested] = _fit_pair(rows[fitted], second, recipe).score(rows.features[tested])
    weights = balanced(positive, np.ones(len(positive)))
    logistic = LogisticRegression(fit_intercept=False).fit(scores[:, None], positive, weights)
    slope = max(logistic.coef_[0, 0], _LEAST_SLOPE)
    return replace(svm, calibration=np.array([slope, 0]))


def _subject_folds(rows: Rows, most: int) -> Iterable[tuple[np.ndarray, np.ndarray]]:
    folds = min(most, len(set(rows.subjects)))
    return GroupKFold(folds).split(rows.features, groups=rows.subjects)


def _fit_quality(rows: Rows, recipe: Recipe) -> Svm | None:
    """The quality SVM. As in the paper its classes are not balanced: refusing a good recording is a wrong answer."""
    if rows.good_quality.all():
        return None
    mean = rows.features.mean(axis=0)
    factor = recipe.emphasis / (rows.features.std(axis=0) + 1e-6)
    costs = np.full(len(rows.labels), recipe.cost)
    return fit_points(mean, factor, (rows.features - mean) * factor, ~rows.good_quality, costs, recipe.kernel)


def _tuned(rows: Rows, recipe: Recipe) -> Recipe:
    """The width and cost that do best in ten folds by subject."""
    points = scale(rows.features)
    folds = _subject_folds(rows, _TUNING_FOLDS)
    usable = [(fitted, tested) for fitted, tested in folds if len(set(rows.labels[fitted])) > 1]

    def accuracy(each: Recipe) -> float:
        if not usable:
            return 0.0
        svc = SVC(C=each.cost, kernel="precomputed", class_weight="balanced")
        kernel = gram(each.kernel, points * each.emphasis, points * each.emphasis)
        return float(cross_val_score(svc, kernel, rows.labels, cv=usable).mean())

    candidates = [replace(recipe, emphasis=emphasis, cost=cost) for emphasis, cost in product(_EMPHASES, _COSTS)]
    return max(candidates, key=accuracy)
