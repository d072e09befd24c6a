"""Turning patients, exams, recordings and analyses into rows, and back."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pcg_desktop.analysis.result import Analysis, analysis_from_dict, as_typed
from pcg_desktop.assessment.history import history_items
from pcg_desktop.records.care import ClosingReason, Closure
from pcg_desktop.records.entities import (
    Conclusion,
    Echo,
    ExamRecord,
    FormerIdentity,
    Listing,
    Patient,
    Recording,
    SignedAdvice,
    Superseded,
    local,
    new_id,
    now,
)

from .rows import AnalysisRow, EditableRow, ExamRow, PatientRow, RecordingRow, UnreadableRowError

Stored = Patient | ExamRecord | Recording


def row_of(thing: Stored) -> EditableRow:
    """Leaves empty the columns that the store fills. An exam's row holds neither its patient nor its recordings."""
    if isinstance(thing, Patient):
        listing = thing.listing or Listing("", 0)
        return PatientRow(
            id=thing.id,
            name=_text(thing.name),
            born=thing.born,
            identifier=_text(thing.identifier),
            former=former_text(thing.former),
            sex=thing.sex,
            group_name=_text(thing.group),
            contact=_text(thing.contact),
            estimated_born=thing.estimated_born,
            listed=listing.day,
            turn=listing.turn,
            absent=int(listing.is_absent),
        )
    if isinstance(thing, ExamRecord):
        return ExamRow(
            id=thing.id,
            patient_id=thing.patient.id if thing.patient else None,
            started=thing.started,
            notes=_text(thing.conclusion.notes),
            conclusion=thing.conclusion.finding,
            grade=thing.conclusion.grade,
            next_step=thing.conclusion.next_step,
            clinician=_text(thing.conclusion.clinician),
            finished=thing.finished,
            amended=thing.amended,
            follow_up=thing.conclusion.follow_up,
            follow_up_closed=thing.follow_up_closed,
            history=list_text(thing.history),
            echo=thing.echo.result,
            echo_day=thing.echo.day,
            echo_notes=_text(thing.echo.notes),
            signed=json.dumps(asdict(thing.signed), separators=(",", ":")) if thing.signed else "",
            unsettled=list_text(thing.unsettled),
            murmur=thing.conclusion.murmur,
            murmur_site=thing.conclusion.murmur_site,
            urgency=thing.conclusion.within,
            closures=closures_text(thing.closures),
            echo_leaves_open=int(thing.echo_leaves_step_open),
            struck_history=list_text(thing.struck_history),
        )
    return RecordingRow(
        id=thing.id,
        exam_id=thing.exam_id,
        name=_text(thing.name),
        site=thing.site,
        posture=thing.posture,
        discarded=int(thing.discarded),
        kept=thing.kept,
        audio=audio_name(thing),
    )


def audio_name(recording: Recording) -> str:
    return recording.id + re.sub(r"[^.a-z0-9]", "", recording.path.suffix.lower())[:6].rstrip(".")


def analysis_row(recording_id: str, analysis: Analysis, serial: int) -> AnalysisRow:
    return AnalysisRow(
        id=new_id(),
        recording_id=recording_id,
        made=now(),
        model=analysis.model,
        verdict=analysis.verdict,
        result=json.dumps(analysis.to_dict() | {"file": None}, separators=(",", ":")),
        serial=serial,
    )


def list_text(items: Sequence[object]) -> str:
    return _text(json.dumps(items, ensure_ascii=False)) if items else ""


def former_text(former: Sequence[FormerIdentity]) -> str:
    return list_text([asdict(each) for each in former])


def superseded_text(superseded: Sequence[Superseded]) -> str:
    return list_text([asdict(each) for each in superseded])


def closures_text(closures: Sequence[Closure]) -> str:
    return list_text([asdict(each) for each in closures])


def as_patient(row: PatientRow) -> Patient:
    with _decoding():
        former = tuple(map(_former_identity, json.loads(row.former))) if row.former else ()
    return Patient(
        *(row.id, row.name, row.born, row.identifier, row.changed, former),
        sex=row.sex,
        group=row.group_name,
        contact=row.contact,
        estimated_born=row.estimated_born,
        listing=Listing(row.listed, row.turn, bool(row.absent)) if row.listed else None,
    )


def as_exam(row: ExamRow, patient: Patient | None, recordings: tuple[Recording, ...]) -> ExamRecord:
    return ExamRecord(
        id=row.id,
        started=row.started,
        patient=patient,
        conclusion=as_conclusion(row),
        finished=row.finished,
        amended=row.amended,
        recordings=recordings,
        changed=row.changed,
        history=as_history(row),
        echo=Echo(row.echo, row.echo_day, row.echo_notes),
        follow_up_closed=row.follow_up_closed,
        superseded=as_superseded(row),
        signed=as_signed(row),
        unsettled=as_unsettled(row),
        closures=as_closures(row),
        echo_leaves_step_open=bool(row.echo_leaves_open),
        struck_history=as_struck_history(row),
    )


def as_conclusion(row: ExamRow) -> Conclusion:
    return Conclusion(
        finding=row.conclusion,
        grade=row.grade,
        next_step=row.next_step,
        clinician=row.clinician,
        notes=row.notes,
        follow_up=row.follow_up,
        murmur=row.murmur,
        murmur_site=row.murmur_site,
        within=row.urgency,
    )


def as_closures(row: ExamRow) -> tuple[Closure, ...]:
    closures = []
    with _decoding():
        for stored in json.loads(row.closures or "[]"):
            local(stored["at"])  # raises unless it is a time
            closures.append(as_typed(Closure, stored | {"reason": ClosingReason(stored["reason"])}))
    return tuple(closures)


def as_struck_history(row: ExamRow) -> tuple[str, ...]:
    return as_history(ExamRow(history=row.struck_history)) if row.struck_history else ()


def as_history(row: ExamRow) -> tuple[str, ...]:
    with _decoding():
        return history_items(json.loads(row.history or "[]"))


def as_superseded(row: ExamRow) -> tuple[Superseded, ...]:
    with _decoding():
        return tuple(as_typed(Superseded, dict(each)) for each in json.loads(row.superseded or "[]"))


def as_signed(row: ExamRow) -> SignedAdvice | None:
    with _decoding():
        return as_typed(SignedAdvice, dict(json.loads(row.signed))) if row.signed else None


def as_unsettled(row: ExamRow) -> tuple[str, ...]:
    with _decoding():
        return tuple(map(str, json.loads(row.unsettled or "[]")))


def as_recording(row: RecordingRow, path: Path, latest: AnalysisRow | None) -> Recording:
    return Recording(
        id=row.id,
        path=path,
        name=row.name,
        exam_id=row.exam_id,
        site=row.site,
        posture=row.posture,
        discarded=bool(row.discarded),
        kept=row.kept,
        analysis=as_analysis(latest.result) if latest else None,
        changed=row.changed,
    )


def as_analysis(result: str) -> Analysis:
    with _decoding():
        return analysis_from_dict(json.loads(result))


def _former_identity(stored: dict[str, Any]) -> FormerIdentity:
    former = tuple(map(_former_identity, stored["patient"]["former"]))
    patient = as_typed(Patient, stored["patient"] | {"former": former})
    lists = (tuple(stored[name]) for name in ("finished_exams", "exams", "lent"))
    return FormerIdentity(patient, stored["cause"], stored["at"], *lists)


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise UnreadableRowError from error


def _text(text: str) -> str:
    """Replaces lone surrogates, which a file's name can hold and SQLite refuses. Final NULs would pass for damage."""
    return text.encode(errors="replace").decode().rstrip("\0")
