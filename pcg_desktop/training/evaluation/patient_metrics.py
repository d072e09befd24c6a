"""Metrics for whole patients: the advice, the murmur's status and its loudest site."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.exam_result import LISTEN_AGAIN, NO_ACTION, RECORD_AGAIN, REFER, REFER_URGENTLY, Exam
from pcg_desktop.analysis.result import ABSENT, IRREGULARLY_IRREGULAR, PRESENT
from pcg_desktop.assessment.exam_model import ExamModel, bundled_exam_model
from pcg_desktop.assessment.summary import summarize_with
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, Recording, lesions
from pcg_desktop.training.data.folds import SUBJECT_FOLDS
from pcg_desktop.training.fitting.exam_model import LabelledExam, fit_exam_model

from . import scores
from .metric import Metric, exams_of, metric_of
from .trials import WITH_AGE, Trial

_ADVICE = {
    "no action": (NO_ACTION,),
    "record again": (RECORD_AGAIN,),
    "listen again": (LISTEN_AGAIN,),
    "referred": (REFER, REFER_URGENTLY),
}


@dataclass(frozen=True)
class Patient:
    first: Trial
    murmur: str  # by the data set's labels
    exam: Exam

    @property
    def recording(self) -> Recording:
        return self.first.recording


def exam_model_of(trials: Sequence[Trial]) -> ExamModel | None:
    return fit_exam_model([_labelled(each) for each in _exams(trials)])


def patients_of(trials: Sequence[Trial], refit: bool) -> list[Patient]:
    """With `refit`, each meets an exam model that was fitted on the other folds' subjects; else the bundled one."""
    patients = []
    for fold in range(SUBJECT_FOLDS):
        own, others = (
            [e for e in trials if (e.recording.fold(SUBJECT_FOLDS) == fold) == mine] for mine in (True, False)
        )
        if model := exam_model_of(others) if refit else bundled_exam_model():
            for exam in _exams(own):
                labelled = _labelled(exam)
                patients.append(Patient(exam[0], labelled.murmur, summarize_with(model, labelled.results)))
    return patients


def whole_patients(patients: Sequence[Patient]) -> Iterator[Metric]:
    def group(source: str, murmur: str) -> list[Patient]:
        return [each for each in patients if (each.recording.source, each.murmur) == (source, murmur)]

    murmurs = group(CIRCOR, PRESENT)
    groups = {
        "CirCor with a murmur": murmurs,
        "CirCor with a murmur and an abnormal outcome": [each for each in murmurs if _has_abnormal_outcome(each)],
        "CirCor without a murmur": group(CIRCOR, ABSENT),
        "CirCor that its annotators could not judge": group(CIRCOR, "unknown"),
        "BMD-HS with disease": group(BMD_HS, PRESENT),
        "BMD-HS without disease": group(BMD_HS, ABSENT),
    }
    for name, members in groups.items():
        for words, advice in _ADVICE.items():
            yield _share(f"{name}: {words}", members, _is_advised(advice))
    referred = list(filter(_is_advised(_ADVICE["referred"]), murmurs))
    yield _share("Abnormal outcome among referred CirCor murmurs", referred, _has_abnormal_outcome)
    children = [each for each in patients if each.recording.source == CIRCOR]
    truth, answers = [each.murmur for each in children], [each.exam.murmur.status for each in children]
    firsts = [each.first for each in children]
    yield metric_of("CirCor weighted accuracy per patient", scores.weighted_accuracy, firsts, truth, answers)
    located = [each for each in murmurs if each.exam.murmur.loudest_site and each.recording.facts["loudest site"]]
    yield _share(
        "CirCor loudest site named correctly",
        located,
        lambda each: each.exam.murmur.loudest_site == each.recording.facts["loudest site"],
    )
    named = [each for each in group(BMD_HS, PRESENT) if each.exam.assessment.differential]
    yield _share(
        "BMD-HS: the most typical cause is among the patient's lesions",
        named,
        lambda each: each.exam.assessment.differential[0] in lesions(each.recording),
    )


def fibrillation_in_patients(patients: Sequence[Patient]) -> Iterator[Metric]:
    """Real sound, but with no ECG. Fibrillation is common in mitral stenosis and rare in children."""
    adults = [each for each in patients if each.recording.source == BMD_HS]
    groups = {
        "CirCor's children": [each for each in patients if each.recording.source == CIRCOR],
        "BMD-HS with mitral stenosis": [each for each in adults if "MS" in lesions(each.recording)],
        "BMD-HS with other lesions": [e for e in adults if e.murmur == PRESENT and "MS" not in lesions(e.recording)],
        "BMD-HS without disease": [each for each in adults if each.murmur == ABSENT],
    }
    for name, members in groups.items():
        yield _share(
            f"Exams called irregularly irregular, {name}",
            members,
            lambda each: each.exam.assessment.rhythm == IRREGULARLY_IRREGULAR,
        )


def _exams(trials: Sequence[Trial]) -> list[list[Trial]]:
    return exams_of([each for each in trials if each.condition == WITH_AGE])


def _labelled(exam: Sequence[Trial]) -> LabelledExam:
    recording = exam[0].recording
    murmur = recording.facts.get("Murmur", PRESENT if recording.abnormal else ABSENT).lower()
    return LabelledExam(tuple(each.result for each in exam), murmur)


def _share(name: str, patients: Sequence[Patient], holds: Callable[[Patient], bool]) -> Metric:
    return metric_of(name, np.mean, [each.first for each in patients], list(map(holds, patients)))


def _is_advised(advice: Sequence[str]) -> Callable[[Patient], bool]:
    return lambda patient: patient.exam.assessment.advice in advice


def _has_abnormal_outcome(patient: Patient) -> bool:
    return patient.recording.facts["Outcome"] == "Abnormal"
