"""Patients, exams and recordings as rows of the database, and back."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..analysis.result import Analysis, analysis_from_dict
from .model import Conclusion, Patient, Recording, Visit, new_id, now

Stored = Patient | Visit | Recording
Row = Mapping[str, Any]


def table_of(thing: Stored) -> str:
    return "patients" if isinstance(thing, Patient) else "exams" if isinstance(thing, Visit) else "recordings"


def row_of(thing: Stored) -> dict[str, Any]:
    """Every column but `changed`. An exam's row holds neither its patient's details nor its recordings."""
    if isinstance(thing, Patient):
        return {"id": thing.id, "name": _text(thing.name), "born": thing.born, "identifier": _text(thing.identifier)}
    if isinstance(thing, Visit):
        return {
            "id": thing.id,
            "patient_id": thing.patient.id if thing.patient else None,
            "started": thing.started,
            "notes": _text(thing.conclusion.notes),
            "conclusion": thing.conclusion.finding,
            "grade": thing.conclusion.grade,
            "next_step": thing.conclusion.next_step,
            "clinician": _text(thing.conclusion.clinician),
            "finished": thing.finished,
            "amended": thing.amended,
        }
    return {
        "id": thing.id,
        "exam_id": thing.visit_id,
        "name": _text(thing.name),
        "site": thing.site,
        "posture": thing.posture,
        "discarded": int(thing.discarded),
        "kept": thing.kept,
        "audio": thing.id + re.sub(r"[^.a-z0-9]", "", thing.path.suffix.lower())[:6].rstrip("."),
    }


def analysis_row(recording_id: str, analysis: Analysis) -> dict[str, Any]:
    return {
        "id": new_id(),
        "recording_id": recording_id,
        "made": now(),
        "model": analysis.model,
        "verdict": analysis.verdict,
        "result": json.dumps(analysis.to_dict() | {"file": None}, separators=(",", ":")),
    }


def as_patient(row: Row) -> Patient:
    return Patient(row["id"], row["name"], row["born"], row["identifier"], row["changed"])


def as_visit(row: Row, patient: Patient | None, recordings: tuple[Recording, ...]) -> Visit:
    conclusion = Conclusion(row["conclusion"], row["grade"], row["next_step"], row["clinician"], row["notes"])
    times = row["finished"], row["amended"]
    return Visit(row["id"], row["started"], patient, conclusion, *times, recordings, row["changed"])


def as_recording(row: Row, path: Path, result: str | None) -> Recording:
    return Recording(
        id=row["id"],
        path=path,
        name=row["name"],
        visit_id=row["exam_id"],
        site=row["site"],
        posture=row["posture"],
        discarded=bool(row["discarded"]),
        kept=row["kept"],
        analysis=as_analysis(result) if result else None,
        changed=row["changed"],
    )


def as_analysis(result: str) -> Analysis:
    return analysis_from_dict(json.loads(result))


def _text(text: str) -> str:
    """A file's name can hold bytes that are no text."""
    return text.encode(errors="replace").decode()
