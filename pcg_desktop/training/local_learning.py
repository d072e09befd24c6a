"""Adapting the verdict, its threshold and the noise gate to a clinic's confirmed cases.

The bundled model's support vectors, each with its coefficient as its cost, stand in for the public audio: fitted on
them alone, the SVM comes out as it was.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold

from pcg_desktop.analysis.beat_analysis import analyze_beats
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.features import as_vector, quality_features
from pcg_desktop.analysis.models.classifiers import Svm
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import ABNORMAL, NORMAL
from pcg_desktop.common.translation import tr
from pcg_desktop.training.data.datasets import DataError
from pcg_desktop.training.fitting.svm import balanced, fit_points

FEWEST_PATIENTS = 2  # of each kind
_ADAPTATIONS = 3
_CASE_COST = 1.0
_FALSE_ALARMS, _REFUSED = 0.08, 0.02  # shares of the clinic's normal recordings that the two thresholds aim for
_PRIOR_PATIENTS = 4  # the bundled verdict threshold counts as much as so many of the clinic's normal patients
_LOOSEST_GATE = 0.97  # sound that is surer than this to hide a murmur is refused on any stethoscope
_MOST_FOLDS = 5


@dataclass(frozen=True)
class Case:
    patient: str
    abnormal: bool
    segmented: SegmentedSound
    weight: float = 1.0  # more where an echocardiogram confirmed it


@dataclass(frozen=True)
class Accuracy:
    """Shares of recordings, with "inconclusive" counted wrong."""

    sensitivity: float
    specificity: float

    @property
    def balanced(self) -> float:
        """The mean of the two."""
        return (self.sensitivity + self.specificity) / 2


@dataclass(frozen=True)
class Improvement:
    models: Models
    before: Accuracy
    after: Accuracy  # each patient judged by a fit without them
    patients: int
    recordings: int

    @property
    def is_no_worse(self) -> bool:
        """More missed disease is worse, whatever else improves."""
        return self.after.balanced >= self.before.balanced and self.after.sensitivity >= self.before.sensitivity


@dataclass(frozen=True)
class _Measured:
    """A row for each case."""

    features: np.ndarray
    masking: np.ndarray  # the least threshold of the noise gate that would pass it
    abnormal: np.ndarray
    patients: np.ndarray
    weights: np.ndarray

    def rows(self, rows: np.ndarray) -> "_Measured":
        return _Measured(*(getattr(self, each.name)[rows] for each in fields(self)))


def improve(base: Models, cases: Sequence[Case]) -> Improvement:
    """The adaptation of `base` that does best on left-out patients. It may still be worse: see `is_no_worse`.

    Raises DataError if there are too few patients of either kind.
    """
    normals = len({case.patient for case in cases if not case.abnormal})
    abnormals = len({case.patient for case in cases if case.abnormal})
    if min(normals, abnormals) < FEWEST_PATIENTS:
        raise DataError(
            tr(
                "This needs usable, confirmed recordings of at least {fewest_patients} normal and "
                "{fewest_patients} abnormal patients. There are {normal} and {abnormal}.",
                fewest_patients=FEWEST_PATIENTS,
                normal=normals,
                abnormal=abnormals,
            )
        )
    measured = _measured(base, cases)
    patients = measured.patients
    held_out = np.empty((len(cases), _ADAPTATIONS), object)  # each case's verdict by each adaptation
    folds = StratifiedGroupKFold(min(_MOST_FOLDS, normals, abnormals))
    for fitted, tested in folds.split(patients, measured.abnormal, patients):
        tested_cases = [cases[row] for row in tested]
        for column, models in enumerate(_adaptations(base, measured.rows(fitted))):
            held_out[tested, column] = _verdicts(models, tested_cases)

    before = accuracy(base, cases)
    improvements = []
    for column, models in enumerate(_adaptations(base, measured)):
        after = _accuracy(measured.abnormal, held_out[:, column])
        improvements.append(Improvement(models, before, after, len(set(patients)), len(cases)))
    return max(improvements, key=lambda each: (each.is_no_worse, each.after.balanced))


def accuracy(models: Models, cases: Sequence[Case]) -> Accuracy:
    """How often the verdicts of `models` agree with these cases' labels."""
    return _accuracy(_labels(cases), _verdicts(models, cases))


def _measured(base: Models, cases: Sequence[Case]) -> _Measured:
    features = [as_vector(base.verdict_features(case.segmented)) for case in cases]
    quality_signs = [as_vector(quality_features(case.segmented)) for case in cases]
    masking = np.array([base.masking.probability(signs) for signs in quality_signs])
    tolerances = [base.tolerance_of_noise(score) for score in base.verdict.score(np.array(features))]
    return _Measured(
        features=np.array(features),
        masking=masking / tolerances,
        abnormal=_labels(cases),
        patients=np.array([case.patient for case in cases]),
        weights=np.array([case.weight for case in cases]),
    )


def _adaptations(base: Models, cases: _Measured) -> tuple[Models, ...]:
    """The gate alone; with the SVM refitted; and with its threshold moved as well."""
    passes_most_normals = np.quantile(cases.masking[~cases.abnormal], 1 - _REFUSED)
    limit = np.clip(passes_most_normals, base.masking.threshold, _LOOSEST_GATE)
    gated = replace(base, kind="local", masking=replace(base.masking, threshold=limit))
    refitted = replace(gated, verdict=_refit(base.verdict, cases))
    moved = replace(gated, verdict=_with_own_threshold(refitted.verdict, cases))
    return gated, refitted, moved


def _with_own_threshold(svm: Svm, cases: _Measured) -> Svm:
    """The scores move rather than the threshold, so that probabilities keep their meaning."""
    scores_of_normals = svm.score(cases.features[~cases.abnormal])
    excess = np.quantile(scores_of_normals, 1 - _FALSE_ALARMS) - svm.limit
    normals = len(set(cases.patients[~cases.abnormal]))
    return replace(svm, intercept=svm.intercept - excess * normals / (normals + _PRIOR_PATIENTS))


def _refit(svm: Svm, cases: _Measured) -> Svm:
    features, abnormal, patients = cases.features, cases.abnormal, cases.patients
    # Disease is seldom audible at every site, so of an abnormal patient only the likelier half is learnt from.
    scores = svm.score(features)
    middle = np.array([np.median(scores[patients == patient]) for patient in patients])
    rows = ~abnormal | (scores >= middle)
    # The old support vectors come first, and then the cases.
    points = np.vstack([svm.vectors, svm.points(features[rows])])
    positive = np.append(svm.coefficients > 0, abnormal[rows])
    costs = np.append(np.abs(svm.coefficients), _CASE_COST * balanced(abnormal[rows], cases.weights[rows]))
    fitted = fit_points(svm.mean, svm.scale, points, positive, costs, svm.kernel)
    return replace(fitted, calibration=svm.calibration, threshold=svm.threshold)


def _labels(cases: Sequence[Case]) -> np.ndarray:
    return np.array([each.abnormal for each in cases])


def _verdicts(models: Models, cases: Iterable[Case]) -> np.ndarray:
    return np.array([analyze_beats(each.segmented, models, site=None, duration_s=0).verdict for each in cases])


def _accuracy(abnormal: np.ndarray, verdicts: np.ndarray) -> Accuracy:
    sensitivity = np.mean(verdicts[abnormal] == ABNORMAL)
    specificity = np.mean(verdicts[~abnormal] == NORMAL)
    return Accuracy(float(sensitivity), float(specificity))
