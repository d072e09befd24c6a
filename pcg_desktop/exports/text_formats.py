"""An exam as JSON or CSV."""

import json
from dataclasses import asdict
from typing import Any

from pcg_desktop.assessment.advice_wording import headline
from pcg_desktop.clinic.conclusions import objections
from pcg_desktop.records.entities import ExamRecord, Patient, local

from .csv_rows import FIRST_COLUMNS, LATER_COLUMNS, csv_text, table_row

_PATIENT_KEYS = "id", "name", "born", "identifier", "sex", "group", "contact"


def exam_json(exam: ExamRecord) -> str:
    """`exam_fields`, as text."""
    return json.dumps(exam_fields(exam), ensure_ascii=False, indent=1)


def exam_fields(exam: ExamRecord) -> dict[str, Any]:
    """The exam's summary with what the records add to it, as plain JSON values."""
    summary = exam.summary()
    fields = summary.to_dict()
    for own, (recording, result) in zip(fields["recordings"], exam.counted(), strict=True):
        own["posture"] = recording.posture
        own["recorded"] = exported_time(exam, recording.kept)
        own["outcome"] = summary.outcome_of(result)
    newer_assessment = None
    if exam.newer_opinion:
        newer_assessment = exam.newer_opinion.to_dict()["assessment"]
    return {
        **fields,
        "id": exam.id,
        "started": exported_time(exam, exam.started),
        "patient": _patient_fields(exam.patient),
        "notes": exam.conclusion.notes,
        "clinician_conclusion": exam.conclusion.finding or None,
        **_signing_fields(exam),
        "follow_up": exam.conclusion.follow_up or None,
        "objections": objections(exam),
        "echocardiogram": asdict(exam.echo) if exam.echo.result else None,
        "earlier_conclusions": _earlier_conclusions(exam),
        "former_identity": _patient_fields(exam.former_identity),
        "assessed_by": exam.assessed_by._asdict(),
        "newer_assessment": newer_assessment,
        "unsettled": list(exam.unsettled),
        **_care_fields(exam),
        "closure": _closure_fields(exam),
    }


def exam_csv(exam: ExamRecord) -> str:
    """A row for each recording. What holds for the whole exam is repeated in each."""
    patient = _patient_fields(exam.patient) or {}
    first_of_exam = {
        "patient": patient.get("name"),
        "born": patient.get("born"),
        "patient_identifier": patient.get("identifier"),
        "started": exported_time(exam, exam.started),
        "clinician_conclusion": exam.conclusion.finding,
        "notes": exam.conclusion.notes,
        **_signing_fields(exam),
    }
    later_of_exam = _assessment_columns(exam) | _care_fields(exam)
    # The order is that in which the releases added them.
    columns = [*FIRST_COLUMNS, "clinician_corrections", *first_of_exam, "posture"]
    columns += [*LATER_COLUMNS, "recorded", *later_of_exam]
    rows = []
    for recording, analysis in exam.counted():
        of_recording = {
            "clinician_corrections": len(analysis.corrections),
            "posture": recording.posture,
            "outcome": exam.summary().outcome_of(analysis),
            "recorded": exported_time(exam, recording.kept),
        }
        rows.append(table_row(analysis) | first_of_exam | of_recording | later_of_exam)
    return csv_text(columns, rows)


def exported_time(exam: ExamRecord, time: str) -> str | None:
    """One of the exam's stored times. Without the identity it is only the date, and None stands for never."""
    if not time:
        return None
    if exam.is_anonymous:
        return local(time).date().isoformat()
    return time


def _signing_fields(exam: ExamRecord) -> dict[str, Any]:
    return {
        "clinician_grade": exam.conclusion.grade,
        "next_step": exam.conclusion.next_step or None,
        "clinician": exam.conclusion.clinician or None,
        "finished": exported_time(exam, exam.finished),
        "amended": exported_time(exam, exam.amended),
    }


def _care_fields(exam: ExamRecord) -> dict[str, Any]:
    return {
        "open_step": exam.open_step,
        "clinician_within": exam.clinician_within,
        "clinician_murmur": exam.conclusion.murmur or None,
        "clinician_murmur_site": exam.conclusion.murmur_site or None,
    }


def _closure_fields(exam: ExamRecord) -> dict[str, Any] | None:
    closure = exam.closure
    if not closure:
        return None
    return {"reason": closure.reason, "at": exported_time(exam, closure.at), "by": closure.by, "note": closure.note}


def _earlier_conclusions(exam: ExamRecord) -> list[dict[str, Any]]:
    earlier = []
    for entry in exam.superseded:
        if entry.conclusion:
            replaced = exported_time(exam, entry.at)
            earlier.append({"replaced": replaced, "cause": entry.cause, **asdict(entry.conclusion)})
    return earlier


def _patient_fields(patient: Patient | None) -> dict[str, str] | None:
    if not patient:
        return None
    return {key: getattr(patient, key) for key in _PATIENT_KEYS}


def _assessment_columns(exam: ExamRecord) -> dict[str, object]:
    summary = exam.summary()
    assessment = summary.assessment
    return {
        "age_years": exam.age_years,
        "advice": assessment.advice,
        "headline": headline(summary),
        "tests": " | ".join(assessment.tests),
        "record_again_at": " | ".join(assessment.record_again_at),
        "reasons": " | ".join(assessment.reasons),
        "differential": " | ".join(assessment.differential),
        "history": " | ".join(assessment.history),
        "probability_murmur": assessment.probability_murmur,
        "loudest_site": assessment.murmurs[0].loudest_site if assessment.murmurs else None,
        "exam_rhythm": assessment.rhythm,
        "exam_longest_pause_s": assessment.longest_pause_s,
        "exam_rate_for_age": assessment.rate_for_age,
        "follow_up": exam.conclusion.follow_up,
        "objections": " ".join(objections(exam)),
        "echocardiogram": exam.echo.result,
        "within": assessment.within,
    }
