"""Fitting the exam's model, on analyses by models that had not seen the subject."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from sklearn.linear_model import LogisticRegression

from pcg_desktop.analysis.exam_features import Row, exam_features
from pcg_desktop.analysis.models.exam_model import ExamModel, Odds, Score
from pcg_desktop.analysis.result import ABSENT, PRESENT, UNKNOWN, Analysis, ValvePatterns

_MURMUR = "most murmur", "mean brevity", "mean support"
_UNCLEAR = "least clarity", "mean clarity", "least support", "mean support"
_DIASTOLIC = "mean diastole", "most diastole", "mean snap", "mean split", "sites"
_VALVE = (
    *("mean systole", "most systole", "systole, apex over base", "systole at a lone site"),
    *("mean diastole", "most diastole", "diastole, apex over base", "mean snap", "mean split"),
    *("most early", "most mid", "most late", "most holo", "mean blow", "mean rumble"),
    *("systolic rise, apex over base", "mean S1", "mean S2", "mean fibrillation"),
)
_COST = 2
_MILD = 0.3  # what a lesion counts for that the patient has, but that is not a main one
# The shares of healthy exams that pass each limit at the first pass.
_REPEATED, _LISTENED, _CONFIRMED = Odds(0.1, 0.01, 0.08), Odds(0.08, 0.01, 0.08), Odds(0.02, 0.0, 0.01)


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
    murmur = _fit(exams, _MURMUR, lambda each: {PRESENT: 1, ABSENT: 0}.get(each.murmur or ""))
    unclear = _fit(exams, _UNCLEAR, lambda each: {UNKNOWN: 1, ABSENT: 0}.get(each.murmur or ""))
    healthy = [each for each in exams if each.murmur == ABSENT and each.sets_limits]
    if not (murmur and unclear and healthy):
        return None
    # Without the adults' set, diastole is never suspect.
    diastolic = _fit(exams, _DIASTOLIC, _has_a_diastolic_lesion) or Score(-20, {})
    scores = {"present": murmur, "unknown": unclear, "diastolic": diastolic}
    children, adults = (
        [each for each in healthy if each.is_adult == is_adult] or healthy for is_adult in (False, True)
    )

    def limits(shares: Odds) -> Odds:
        found = {}
        for name, score in scores.items():
            yardstick = [score.probability(each.features) for each in (adults if score is diastolic else children)]
            found[name] = round(float(np.quantile(yardstick, 1 - getattr(shares, name))) + 1e-4, 4)
        return Odds(**found)

    valves = {each.name: _fit(exams, _VALVE, _has_lesion(each.name)) for each in fields(ValvePatterns)}
    fitted = {name: score for name, score in valves.items() if score} if all(valves.values()) else {}
    return ExamModel(scores, fitted, limits(_REPEATED), limits(_LISTENED), limits(_CONFIRMED))


def _has_a_diastolic_lesion(exam: LabelledExam) -> float | None:
    if exam.is_adult and exam.is_whole and exam.main_lesions & {"MS", "AR"}:
        return 1
    return 0 if exam.murmur == ABSENT else None


def _has_lesion(valve: str) -> Callable[[LabelledExam], float | None]:
    return lambda exam: (1 if valve in exam.main_lesions else _MILD * (valve in exam.lesions)) if exam.lesions else None


def _fit(
    exams: Sequence[LabelledExam], names: Sequence[str], target: Callable[[LabelledExam], float | None]
) -> Score | None:
    """`target` is from 0 to 1, or None for an exam that does not count."""
    rows = [(each, wanted) for each in exams if (wanted := target(each)) is not None]
    if len({wanted for _, wanted in rows}) < 2:
        return None
    values = np.ma.masked_invalid([[each.features[name] for name in names] for each, _ in rows])
    mean, spread = values.mean(axis=0).filled(0), values.std(axis=0).filled(0) + 1e-6
    points = ((values - mean) / spread).filled(0)
    weights = np.array([[each.weight * (1 - wanted), each.weight * wanted] for each, wanted in rows]).ravel()
    logistic = LogisticRegression(C=_COST, max_iter=500).fit(points.repeat(2, axis=0), [0, 1] * len(rows), weights)
    terms = np.column_stack([mean, logistic.coef_[0] / spread]).round(4).tolist()
    return Score(round(float(logistic.intercept_[0]), 4), dict(zip(names, terms, strict=True)))
