"""Whole exams on whole recordings, before any repeat: the murmur's status, its loudest site and its cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pcg_desktop.analysis.exam_result import NO_ACTION, RECORD_AGAIN, REFERRALS, Exam
from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, IRREGULARLY_IRREGULAR, NORMAL, PRESENT, UNKNOWN
from pcg_desktop.assessment.summary import summarize_with
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, LabelledRecording, lesions, main_lesions, seeded
from pcg_desktop.training.evaluation.bench import Trial
from pcg_desktop.training.evaluation.visits import self_ended
from pcg_desktop.training.evaluation.whole_exams import ExamModels, guided_exams, murmur_label

from . import scores
from .metric import Metric, metric_of, says, share

_FIXED_S = 15
_REPLAYED_SHARE = 0.4  # of CirCor's many normals


@dataclass(frozen=True)
class ExaminedPatient:
    trials: Sequence[Trial]
    model: ExamModel
    exam: Exam

    @property
    def recording(self) -> LabelledRecording:
        return self.trials[0].recording


def examined(trials: Sequence[Trial], models: ExamModels) -> list[ExaminedPatient]:
    """An adult's exam is four sites in one posture, so each of BMD-HS's patients has two."""
    patients = []
    for exam in guided_exams(trials):
        model = models(exam[0].recording)
        patients.append(ExaminedPatient(exam, model, summarize_with(model, tuple(each.result for each in exam))))
    return patients


def first_pass(patients: Sequence[ExaminedPatient]) -> Iterator[Metric]:
    """The advice before any repeat, and the murmur's status, site and cause."""
    for words, murmur in {"with a murmur": PRESENT, "without a murmur": ABSENT, "not judged": UNKNOWN}.items():
        group = _group(patients, CIRCOR, murmur)
        yield share(f"CirCor {words}: no action", group, lambda each: each.exam.assessment.advice == NO_ACTION)
        yield share(f"CirCor {words}: record again", group, lambda each: each.exam.assessment.advice == RECORD_AGAIN)
        yield share(f"CirCor {words}: referred", group, _is_referred)
    murmurs = _group(patients, CIRCOR, PRESENT)
    referred = list(filter(_is_referred, murmurs))
    yield share("Abnormal outcome among referred CirCor murmurs", referred, _has_abnormal_outcome)
    children = [each for each in patients if each.recording.source == CIRCOR]
    truth = [murmur_label(each.recording) for each in children]
    answers = [each.exam.murmur.status for each in children]
    yield metric_of("CirCor weighted accuracy per patient", scores.weighted_accuracy, children, truth, answers)
    located = [each for each in murmurs if each.exam.murmur.loudest_site and each.recording.facts["loudest site"]]
    yield share("CirCor loudest site named correctly", located, _has_its_loudest_site)
    sick = _group(patients, BMD_HS, PRESENT)
    yield share("BMD-HS with disease: the differential's first entry is a main lesion", sick, _leads_with_its_lesion)


def under_auto(patients: Sequence[ExaminedPatient]) -> Iterator[Metric]:
    """Single recordings that Auto ended, against a fixed length."""
    ended = []
    for patient in patients:
        ended += [replace(each, result=self_ended(each, patient.model)) for each in patient.trials]
    yield metric_of("Auto: median seconds a site", np.median, ended, [each.result.duration_s for each in ended])
    ended = list(filter(_is_replayed, ended))
    for name, rows in {f"Fixed {_FIXED_S} s": list(map(_at_the_fixed_length, ended)), "Self-ended": ended}.items():
        abnormal = [each for each in rows if each.recording.abnormal]
        healthy = [each for each in rows if not each.recording.abnormal]
        yield share(f"{name}: sensitivity", abnormal, says(ABNORMAL))
        yield share(f"{name}: specificity", healthy, says(NORMAL))
        yield share(f"{name}: abnormal called normal", abnormal, says(NORMAL))


def fibrillation(patients: Sequence[ExaminedPatient]) -> Iterator[Metric]:
    """Real sound, but with no ECG. Fibrillation is common in mitral stenosis and rare in children."""
    sick = _group(patients, BMD_HS, PRESENT)
    groups = {
        "CirCor's children": [each for each in patients if each.recording.source == CIRCOR],
        "BMD-HS with mitral stenosis": [each for each in sick if "MS" in lesions(each.recording)],
        "BMD-HS with other lesions": [each for each in sick if "MS" not in lesions(each.recording)],
        "BMD-HS without disease": _group(patients, BMD_HS, ABSENT),
    }
    for name, members in groups.items():
        yield share(f"Exams called irregularly irregular, {name}", members, _is_irregularly_irregular)


def _group(patients: Sequence[ExaminedPatient], source: str, murmur: str) -> list[ExaminedPatient]:
    return [each for each in patients if each.recording.source == source and murmur_label(each.recording) == murmur]


def _is_replayed(trial: Trial) -> bool:
    recording = trial.recording
    if recording.abnormal is None or all(each.duration_s != _FIXED_S for each in trial.beginnings):
        return False
    is_one_of_many = recording.source == CIRCOR and not recording.abnormal
    return not is_one_of_many or seeded(recording, "fixed length").random() < _REPLAYED_SHARE


def _at_the_fixed_length(trial: Trial) -> Trial:
    return replace(trial, result=next(each for each in trial.beginnings if each.duration_s == _FIXED_S))


def _is_referred(patient: ExaminedPatient) -> bool:
    return patient.exam.assessment.advice in REFERRALS


def _is_irregularly_irregular(patient: ExaminedPatient) -> bool:
    return patient.exam.assessment.rhythm == IRREGULARLY_IRREGULAR


def _has_its_loudest_site(patient: ExaminedPatient) -> bool:
    return patient.exam.murmur.loudest_site == patient.recording.facts["loudest site"]


def _leads_with_its_lesion(patient: ExaminedPatient) -> bool:
    return bool(set(patient.exam.assessment.differential[:1]) & main_lesions(patient.recording))


def _has_abnormal_outcome(patient: ExaminedPatient) -> bool:
    return patient.recording.facts["Outcome"] == "Abnormal"
