"""An exam as JSON or CSV, and one recording's segments as Audacity labels or a CirCor table."""

import csv
import io
import json
from dataclasses import asdict
from typing import Any

from pcg_desktop.analysis.recording_wording import murmur_name
from pcg_desktop.analysis.result import PHASE_NAMES, Analysis, Interval
from pcg_desktop.assessment.advice_wording import headline
from pcg_desktop.clinic.conclusions import objections
from pcg_desktop.records.entities import ExamRecord, Patient

from .csv_rows import FIRST_COLUMNS, LATER_COLUMNS, table_row, without_formulas


def exam_json(exam: ExamRecord) -> str:
    return json.dumps(exam_fields(exam), ensure_ascii=False, indent=1)


def exam_fields(exam: ExamRecord) -> dict[str, Any]:
    summary = exam.summary()
    fields = summary.to_dict()
    for own, (recording, result) in zip(fields["recordings"], exam.counted(), strict=True):
        own |= {"posture": recording.posture, "recorded": recording.kept or None, "outcome": summary.outcome_of(result)}
    return {
        **fields,
        "id": exam.id,
        "started": exam.started,
        "patient": _patient_fields(exam.patient),
        "notes": exam.conclusion.notes,
        "clinician_conclusion": exam.conclusion.finding or None,
        **_conclusion_fields(exam),
        "follow_up": exam.conclusion.follow_up or None,
        "objections": objections(exam),
        "echocardiogram": asdict(exam.echo) if exam.echo.result else None,
        "earlier_conclusions": [
            {"replaced": each.at, "cause": each.cause, **asdict(each.conclusion)}
            for each in exam.superseded
            if each.conclusion
        ],
        "former_identity": _patient_fields(exam.former_identity),
        "assessed_by": exam.assessed_by._asdict(),
        "newer_assessment": exam.newer_opinion and exam.newer_opinion.to_dict()["assessment"],
        "unsettled": list(exam.unsettled),
    }


def exam_csv(exam: ExamRecord) -> str:
    """A row for each recording. What holds for the whole exam is repeated in each."""
    patient, summary, assessed = exam.patient, exam.summary(), _assessment_columns(exam)
    shared = {
        "patient": patient and patient.name,
        "born": patient and patient.born,
        "patient_identifier": patient and patient.identifier,
        "started": exam.started,
        "clinician_conclusion": exam.conclusion.finding,
        "notes": exam.conclusion.notes,
        **_conclusion_fields(exam),
    }
    text = io.StringIO()
    text.write("\ufeff")  # the byte-order mark: without it, Excel misreads non-Latin names
    table = csv.DictWriter(
        text, (*FIRST_COLUMNS, "clinician_corrections", *shared, "posture", *LATER_COLUMNS, "recorded", *assessed)
    )
    table.writeheader()
    for recording, analysis in exam.counted():
        own = {"clinician_corrections": len(analysis.corrections), "posture": recording.posture}
        own |= {"outcome": summary.outcome_of(analysis), "recorded": recording.kept}
        table.writerow(table_row(analysis) | without_formulas(shared | own | assessed))
    return text.getvalue()


def audacity_labels(analysis: Analysis) -> str:
    labels = [(each, each.phase) for each in analysis.segments]
    marks = [(span, murmur_name(finding)) for finding in analysis.murmur.findings for span in finding.intervals]
    marks += [(Interval(start_s=at, end_s=at), each.kind) for each in analysis.extra_sounds for at in each.times_s]
    marks += [(span, "left out") for span in analysis.quality.noisy_intervals]
    return "".join(f"{span.start_s:.6f}\t{span.end_s:.6f}\t{name}\n" for span, name in [*labels, *marks])


def circor_tsv(analysis: Analysis) -> str:
    """Rows of start, end and state that cover the recording. State 0 is unlabelled."""
    rows, covered = [], 0.0
    for each in analysis.segments:
        if not any(span.start_s <= each.start_s < span.end_s for span in analysis.quality.noisy_intervals):
            rows += [(covered, each.start_s, 0), (each.start_s, each.end_s, PHASE_NAMES.index(each.phase) + 1)]
            covered = each.end_s
    rows.append((covered, analysis.duration_s, 0))
    return "".join(f"{start:.3f}\t{end:.3f}\t{state}\n" for start, end, state in rows if end > start)


def _conclusion_fields(exam: ExamRecord) -> dict[str, Any]:
    return {
        "clinician_grade": exam.conclusion.grade,
        "next_step": exam.conclusion.next_step or None,
        "clinician": exam.conclusion.clinician or None,
        "finished": exam.finished or None,
        "amended": exam.amended or None,
    }


def _patient_fields(patient: Patient | None) -> dict[str, str] | None:
    keys = "id", "name", "born", "identifier", "sex", "group", "contact"
    return {key: getattr(patient, key) for key in keys} if patient else None


def _assessment_columns(exam: ExamRecord) -> dict[str, object]:
    summary = exam.summary()
    assessment = summary.assessment
    lists = ("tests", "record_again_at", "reasons", "differential", "history")
    return {
        "age_years": exam.age_years,
        "advice": assessment.advice,
        "headline": headline(summary),
        **{name: " | ".join(getattr(assessment, name)) for name in lists},
        "probability_murmur": assessment.probability_murmur,
        "loudest_site": next((each.loudest_site for each in assessment.murmurs), None),
        **{f"exam_{name}": getattr(assessment, name) for name in ("rhythm", "longest_pause_s", "rate_for_age")},
        "follow_up": exam.conclusion.follow_up,
        "objections": " ".join(objections(exam)),
        "echocardiogram": exam.echo.result,
        "within": assessment.within,
    }
