"""Fitting the exam's model, on analyses by models that had not seen the subject."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.result import ABSENT, INCONCLUSIVE, NORMAL, PRESENT, UNKNOWN, Analysis
from pcg_desktop.assessment.exam_model import ExamModel, exam_features

from .svm import fit_linear

# Of murmur-free patients whose recordings are all normal, the shares that are asked for one more.
# The first is high because a missed murmur is the worst error: without it, nearly twice as many got no advice.
_HINTED, _UNSURE = 0.16, 0.05


@dataclass(frozen=True)
class LabelledExam:
    results: tuple[Analysis, ...]
    murmur: str  # PRESENT, UNKNOWN or ABSENT


def fit_exam_model(exams: Sequence[LabelledExam]) -> ExamModel | None:
    """None unless there are exams of all three kinds."""
    judged = [(exam, [each for each in exam.results if each.verdict != INCONCLUSIVE]) for exam in exams]
    rows = [(exam, features) for exam, results in judged if (features := exam_features(results)) is not None]
    labels = np.array([exam.murmur for exam, _ in rows])
    healthy = [exam for exam, _ in rows if exam.murmur == ABSENT and all(e.verdict == NORMAL for e in exam.results)]
    if len(set(labels)) < 3 or not healthy:
        return None
    linear = fit_linear(np.array([features for _, features in rows]), labels, np.ones(len(rows)), cost=0.3)
    order = [linear.labels.tolist().index(label) for label in (PRESENT, UNKNOWN, ABSENT)]
    weights = np.column_stack([linear.weights, linear.offsets])[order].round(4).tolist()
    odds = [found for exam in healthy if (found := ExamModel(weights, 1, 1).odds(exam.results))]
    hint = np.quantile([max(each.murmur.probability or 0 for each in exam.results) for exam in healthy], 1 - _HINTED)
    unsure = np.quantile([each.unknown for each in odds], 1 - _UNSURE)
    return ExamModel(weights, round(float(hint), 4), round(float(unsure), 4))
