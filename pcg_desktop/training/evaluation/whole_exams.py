"""Held-out analyses as whole exams: to fit the exam's model on, and to be summed up by it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.findings.lesions import HEARD_AT, with_lesion
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.live.stop_rule import ENOUGH, StopRule
from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, INCONCLUSIVE, NORMAL, PRESENT, SITES, Analysis
from pcg_desktop.assessment.summary import summarize_with
from pcg_desktop.training.data.datasets import (
    BMD_HS,
    CIRCOR,
    PHYSIONET,
    TEST_ONLY,
    YASEEN,
    LabelledRecording,
    lesions,
    main_lesions,
)
from pcg_desktop.training.data.examples import COMPOSED, ORIGINAL
from pcg_desktop.training.data.folds import SUBJECT_FOLDS
from pcg_desktop.training.fitting.exam_model import LabelledExam, fit_exam_model

from .metric import exams_of
from .trials import WITH_AGE, Trial

# Against a whole exam's weight of 1. Yaseen's clips stand for a handful of hearts.
_BRIEF_WEIGHT, _ONE_SITE_WEIGHT, _TEXTBOOK_WEIGHT = 0.25, 0.08, 0.07
ExamModels = Callable[[LabelledRecording], ExamModel]


@dataclass(frozen=True)
class ExaminedPatient:
    trials: Sequence[Trial]
    model: ExamModel
    exam: Exam

    @property
    def first(self) -> Trial:
        return self.trials[0]

    @property
    def recording(self) -> LabelledRecording:
        return self.first.recording

    @property
    def murmur(self) -> str:
        """By the data set's labels."""
        return _murmur(self.recording)

    def heard_as(self, part: Callable[[Trial, ExamModel], Analysis]) -> "ExaminedPatient":
        """With each recording cut short."""
        return replace(self, exam=summarize_with(self.model, tuple(part(each, self.model) for each in self.trials)))


def patients_of(trials: Sequence[Trial], models: ExamModels) -> list[ExaminedPatient]:
    """An adult's exam is four sites in one posture, so each of BMD-HS's patients has two."""
    exams = ((exam, models(exam[0].recording)) for exam in _exams(trials))
    return [ExaminedPatient(e, model, summarize_with(model, tuple(each.result for each in e))) for e, model in exams]


def exam_model_of(trials: Sequence[Trial]) -> ExamModel | None:
    return fit_exam_model([each for _, each in _labelled_exams(trials)])


def held_out_models(trials: Sequence[Trial], otherwise: ExamModel) -> ExamModels:
    """Each subject's is fitted on the other folds. `otherwise` serves the test sets, and folds too small to fit."""
    exams = list(_labelled_exams(trials))
    fits = [fit_exam_model([e for own, e in exams if own.fold(SUBJECT_FOLDS) != fold]) for fold in range(SUBJECT_FOLDS)]
    return lambda each: otherwise if each.source in TEST_ONLY else fits[each.fold(SUBJECT_FOLDS)] or otherwise


def with_lesions(trials: Sequence[Trial], models: ExamModels) -> list[Trial]:
    """The analyses named their lesions by the bundled model of the exam, which may have seen their subjects."""
    named = (at_age(with_lesion(each.result, models(each.recording)), each.result.age_years) for each in trials)
    return [replace(trial, result=result) for trial, result in zip(trials, named, strict=True)]


def brief(trial: Trial, _: ExamModel | None = None) -> Analysis:
    return (*trial.beginnings, trial.result)[0]


def self_ended(trial: Trial, model: ExamModel) -> Analysis:
    """What Auto would have saved. A recording that runs out ends there."""
    rule = StopRule(model)
    return next((each for each in trial.beginnings if rule.update(each) == ENOUGH), trial.result)


def _exams(trials: Sequence[Trial]) -> list[list[Trial]]:
    return exams_of([each for each in trials if each.condition == WITH_AGE], by_posture=True)


def _murmur(recording: LabelledRecording) -> str:
    return recording.facts.get("Murmur", PRESENT if recording.abnormal else ABSENT).lower()


def _labelled_exams(trials: Sequence[Trial]) -> Iterator[tuple[LabelledRecording, LabelledExam]]:
    for recording, results, weight, murmur in _parts(trials):
        if judged := tuple(each for each in results if each.verdict != INCONCLUSIVE):
            main = main_lesions(recording) if recording.source == BMD_HS else lesions(recording)
            valves = frozenset(lesions(recording)), frozenset(main)
            yield recording, LabelledExam(judged, weight, weight == 1, recording.source != CIRCOR, murmur, *valves)


def _parts(trials: Sequence[Trial]) -> Iterator[tuple[LabelledRecording, Sequence[Analysis], float, str | None]]:
    """Whole exams, shortened ones and single sites, so that the model serves any number of sites and seconds."""
    for exam in _exams(trials):
        recording = exam[0].recording
        # An adult's valve disease need not be audible, so only the children say what a murmur sounds like.
        murmur = None if recording.source == BMD_HS and recording.abnormal else _murmur(recording)
        yield recording, [each.result for each in exam], 1, murmur
        yield recording, list(map(brief, exam)), _BRIEF_WEIGHT, murmur
        for each in exam:
            if each.result.verdict == ABNORMAL if murmur is None else murmur != PRESENT or each.recording.abnormal:
                yield recording, [each.result], _ONE_SITE_WEIGHT, murmur
    healthy_adults, textbook = defaultdict(list), []
    for each in (each for each in trials if each.condition in (ORIGINAL, COMPOSED) and each.new_subject):
        recording = each.recording
        if recording.source in (YASEEN, COMPOSED) and recording.abnormal and each.result.verdict == ABNORMAL:
            textbook.append(each)
        elif recording.source in PHYSIONET and recording.abnormal is False and recording.good_quality:
            healthy_adults[recording.source, recording.fold(SUBJECT_FOLDS)].append(each)
    # These noisier adults were recorded at one site, so neighbours stand in for one another's other sites.
    for group in healthy_adults.values():
        for first in range(0, len(group), len(SITES)):
            results = [replace(each.result, site=site) for each, site in zip(group[first:], SITES, strict=False)]
            yield group[first].recording, results, 1, ABSENT
    # Among the real patients, a quiet exam is mitral stenosis. These show that a lone murmur is not.
    quiet = [each.result for group in healthy_adults.values() for each in group if each.result.verdict == NORMAL]
    rng = np.random.default_rng(0)
    for each in textbook:
        yield each.recording, [each.result], _TEXTBOOK_WEIGHT, None
        if quiet:
            own = HEARD_AT[min(lesions(each.recording))][1][0]
            results = [
                replace(each.result if site == own else quiet[rng.integers(len(quiet))], site=site) for site in SITES
            ]
            yield (
                each.recording,
                results if rng.random() < 0.7 else list(map(_as_stored_earlier, results)),
                _TEXTBOOK_WEIGHT,
                None,
            )


def _as_stored_earlier(result: Analysis) -> Analysis:
    return replace(result, evidence=result.evidence and replace(result.evidence, murmur_log_odds=()))
