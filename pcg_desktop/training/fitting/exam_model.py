"""Fitting the exam's model, on analyses by models that had not seen the subject."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

import numpy as np
from sklearn.linear_model import LogisticRegression

from pcg_desktop.analysis.exam_features import Row, exam_features
from pcg_desktop.analysis.models.exam_model import ExamModel, Odds, Score
from pcg_desktop.analysis.result import ABSENT, PRESENT, UNKNOWN, Analysis, ValvePatterns

_MURMUR = "most murmur", "mean murmur", "mean brevity", "mean support"
_UNCLEAR = "least clarity", "mean clarity", "least support", "mean support"
# Not the mean diastole: among healthy adults it differs from one network to the next by nearly as much as disease adds.
_DIASTOLIC = "most diastole", "diastole, apex over base", "mean snap", "mean S1", "mean fibrillation", "sites"
_VALVE = (
    *("mean systole", "most systole", "systole, apex over base", "systole at a lone site"),
    *("mean diastole", "most diastole", "diastole, apex over base", "mean snap", "mean split"),
    *("most early", "most mid", "most late", "most holo", "mean blow", "mean rumble"),
    *("systolic rise, apex over base", "mean S1", "mean S2", "mean fibrillation"),
)
_COST = 2
_DIGITS, _JUST_OVER = 4, 1e-4
_NEVER = Score(-20, {})
_MILD = 0.3  # what a lesion counts for that the patient has, but that is not a main one
# The shares of healthy exams that pass each limit at the first pass.
_REPEATED, _LISTENED, _CONFIRMED = Odds(0.04, 0.002, 0.06), Odds(0.1, 0.01, 0.06), Odds(0.025, 0.0, 0.0)
_SURE_DIASTOLIC = 0.85  # the least that refers by itself; the healthy adults are too few to show how high theirs can be


@dataclass(frozen=True)
class LabelledExam:
    results: tuple[Analysis, ...]  # judged, and at least one
    weight: float
    is_whole: bool  # every site, at its full length
    sets_limits: bool  # it is a first pass as the guided exam takes it
    is_adult: bool
    murmur: str | None  # PRESENT, UNKNOWN or ABSENT, where the labels say
    lesions: frozenset[str] = frozenset()
    main_lesions: frozenset[str] = frozenset()

    @cached_property
    def features(self) -> Row:
        return exam_features(self.results)


def fit_exam_model(exams: Sequence[LabelledExam]) -> ExamModel | None:
    """None unless there are exams of every kind."""
    murmur = _fit(exams, _MURMUR, partial(_against_the_healthy, PRESENT))
    unclear = _fit(exams, _UNCLEAR, partial(_against_the_healthy, UNKNOWN))
    healthy = [each for each in exams if each.murmur == ABSENT and each.sets_limits]
    if not (murmur and unclear and healthy):
        return None
    # Without the adults' set, diastole is never suspect.
    diastolic = _fit(exams, _DIASTOLIC, _has_a_diastolic_lesion) or _NEVER
    scores = {"present": murmur, "unknown": unclear, "diastolic": diastolic}
    children = [each for each in healthy if not each.is_adult] or healthy
    adults = [each for each in healthy if each.is_adult] or healthy
    yardsticks = {"present": children, "unknown": children, "diastolic": adults}

    def limits(shares: Odds) -> Odds:
        found = {}
        for name, score in scores.items():
            probabilities = [score.probability(each.features) for each in yardsticks[name]]
            highest = float(np.quantile(probabilities, 1 - getattr(shares, name)))
            found[name] = round(highest + _JUST_OVER, _DIGITS)
        return Odds(**found)

    confirmed = limits(_CONFIRMED)
    confirmed = replace(confirmed, diastolic=max(confirmed.diastolic, _SURE_DIASTOLIC))
    return ExamModel(scores, _fit_valves(exams), limits(_REPEATED), limits(_LISTENED), confirmed)


def _fit_valves(exams: Sequence[LabelledExam]) -> dict[str, Score]:
    """All four, or none."""
    valves = {}
    for valve in fields(ValvePatterns):
        score = _fit(exams, _VALVE, partial(_has_lesion, valve.name))
        if score is None:
            return {}
        valves[valve.name] = score
    return valves


def _against_the_healthy(label: str, exam: LabelledExam) -> float | None:
    if exam.murmur == label:
        return 1
    if exam.murmur == ABSENT:
        return 0
    return None


def _has_a_diastolic_lesion(exam: LabelledExam) -> float | None:
    if exam.is_adult and exam.is_whole and exam.main_lesions & {"MS", "AR"}:
        return 1
    if exam.murmur == ABSENT:
        return 0
    return None


def _has_lesion(valve: str, exam: LabelledExam) -> float | None:
    if not exam.lesions:
        return None
    if valve in exam.main_lesions:
        return 1
    if valve in exam.lesions:
        return _MILD
    return 0


def _fit(
    exams: Sequence[LabelledExam], names: Sequence[str], target: Callable[[LabelledExam], float | None]
) -> Score | None:
    """`target` is from 0 to 1, or None for an exam that does not count."""
    counted = [each for each in exams if target(each) is not None]
    wanted = np.array([target(each) for each in counted], float)
    if len(set(wanted)) < 2:
        return None
    values = np.ma.masked_invalid([[each.features[name] for name in names] for each in counted])
    mean, spread = values.mean(axis=0).filled(0), values.std(axis=0).filled(0) + 1e-6
    points = ((values - mean) / spread).filled(0)
    # Each exam is given once as a no and once as a yes, so that its target can lie between them.
    weights = np.array([each.weight for each in counted])
    answers = np.repeat([0, 1], len(counted))
    shares = np.concatenate([weights * (1 - wanted), weights * wanted])
    logistic = LogisticRegression(C=_COST, max_iter=500).fit(np.vstack([points, points]), answers, shares)
    terms = np.column_stack([mean, logistic.coef_[0] / spread]).round(_DIGITS).tolist()
    return Score(round(float(logistic.intercept_[0]), _DIGITS), dict(zip(names, terms, strict=True)))
