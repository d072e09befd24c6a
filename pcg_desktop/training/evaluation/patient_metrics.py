"""Metrics for whole patients: the advice, the murmur's status and its loudest site."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.exam_result import (
    ECHOCARDIOGRAM,
    LISTEN_AGAIN,
    NO_ACTION,
    RECORD_AGAIN,
    REFER,
    REFER_URGENTLY,
)
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, IRREGULARLY_IRREGULAR, NORMAL, PRESENT
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, lesions, main_lesions, seeded

from . import scores
from .metric import Metric, metric_of, says, share
from .trials import BRIEF_S, Trial
from .whole_exams import ExaminedPatient, brief, self_ended

_FIXED_S = 15
_REPLAYED_SHARE = 0.4  # of CirCor's many normals
_ADVICE = {
    "no action": (NO_ACTION,),
    "record again": (RECORD_AGAIN,),
    "listen again": (LISTEN_AGAIN,),
    "referred": (REFER, REFER_URGENTLY),
}


def whole_patients(patients: Sequence[ExaminedPatient]) -> Iterator[Metric]:
    def group(source: str, murmur: str) -> list[ExaminedPatient]:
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
    sick = group(BMD_HS, PRESENT)
    yield _share("BMD-HS with disease: the differential's first entry is a main lesion", sick, _leads_with_its_lesion)
    stenoses = [each for each in sick if "MS" in main_lesions(each.recording)]
    for name, members in {"disease": sick, "mitral stenosis as a main lesion": stenoses}.items():
        yield _share(f"BMD-HS with {name}: sent for an echocardiogram", members, _is_sent_for_an_echocardiogram)


def shorter_recordings(patients: Sequence[ExaminedPatient]) -> Iterator[Metric]:
    """Whole exams on a few seconds a site and under Auto; then single recordings under Auto, against a fixed length."""
    children = [each for each in patients if each.recording.source == CIRCOR]
    for name, part in {f"{BRIEF_S} s a site": brief, "Auto": self_ended}.items():
        for words, murmur in {"with": PRESENT, "without": ABSENT}.items():
            members = [each.heard_as(part) for each in children if each.murmur == murmur]
            yield _share(f"{name}, CirCor {words} a murmur: no action", members, _is_advised((NO_ACTION,)))
    yield _share(
        "Auto: the same advice as on the whole recordings",
        patients,
        lambda each: each.heard_as(self_ended).exam.assessment.advice == each.exam.assessment.advice,
    )
    ended = [replace(trial, result=self_ended(trial, each.model)) for each in patients for trial in each.trials]
    yield metric_of("Auto: median seconds a site", np.median, ended, [each.result.duration_s for each in ended])
    ended = [each for each in ended if _is_replayed(each)]
    fixed = [replace(e, result=next(b for b in e.beginnings if b.duration_s == _FIXED_S)) for e in ended]
    for name, rows in {f"Fixed {_FIXED_S} s": fixed, "Self-ended": ended}.items():
        abnormal, healthy = ([each for each in rows if each.recording.abnormal is kind] for kind in (True, False))
        yield share(f"{name}: sensitivity", abnormal, says(ABNORMAL))
        yield share(f"{name}: specificity", healthy, says(NORMAL))
        yield share(f"{name}: abnormal called normal", abnormal, says(NORMAL))
    yield metric_of("Self-ended: median length, s", np.median, ended, [each.result.duration_s for each in ended])


def fibrillation_in_patients(patients: Sequence[ExaminedPatient]) -> Iterator[Metric]:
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


def _is_replayed(trial: Trial) -> bool:
    recording = trial.recording
    is_drawn = (
        recording.source == BMD_HS or recording.abnormal or seeded(recording, "fixed length").random() < _REPLAYED_SHARE
    )
    return bool(is_drawn and recording.abnormal is not None and any(e.duration_s == _FIXED_S for e in trial.beginnings))


def _leads_with_its_lesion(patient: ExaminedPatient) -> bool:
    return bool(set(patient.exam.assessment.differential[:1]) & main_lesions(patient.recording))


def _is_sent_for_an_echocardiogram(patient: ExaminedPatient) -> bool:
    return _is_advised(_ADVICE["referred"])(patient) and ECHOCARDIOGRAM in patient.exam.assessment.tests


def _share(name: str, patients: Sequence[ExaminedPatient], holds: Callable[[ExaminedPatient], bool]) -> Metric:
    return metric_of(name, np.mean, [each.first for each in patients], list(map(holds, patients)))


def _is_advised(advice: Sequence[str]) -> Callable[[ExaminedPatient], bool]:
    return lambda patient: patient.exam.assessment.advice in advice


def _has_abnormal_outcome(patient: ExaminedPatient) -> bool:
    return patient.recording.facts["Outcome"] == "Abnormal"
