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
_LONGEST_SUFFIX = 6  # with its dot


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
    """The name of its file in `audio/`: its id, and the original's ending without any unsafe character."""
    suffix = re.sub(r"[^.a-z0-9]", "", recording.path.suffix.lower())
    return recording.id + suffix[:_LONGEST_SUFFIX].rstrip(".")


def analysis_row(recording_id: str, analysis: Analysis, serial: int) -> AnalysisRow:
    """A new row for the analysis. The file's name is left out, since the recording holds it."""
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
    """A list as its column holds it: JSON, or nothing for an empty one."""
    if not items:
        return ""
    return _text(json.dumps(items, ensure_ascii=False))


def former_text(former: Sequence[FormerIdentity]) -> str:
    """For the column `former`."""
    return list_text([asdict(each) for each in former])


def superseded_text(superseded: Sequence[Superseded]) -> str:
    """For the column `superseded`."""
    return list_text([asdict(each) for each in superseded])


def closures_text(closures: Sequence[Closure]) -> str:
    """For the column `closures`."""
    return list_text([asdict(each) for each in closures])


def as_patient(row: PatientRow) -> Patient:
    """Raises `UnreadableRowError` if the row is damaged, as do the other `as_` functions."""
    with _decoding():
        former = tuple(map(_former_identity, _items(row.former)))
    return Patient(
        id=row.id,
        name=row.name,
        born=row.born,
        identifier=row.identifier,
        changed=row.changed,
        former=former,
        sex=row.sex,
        group=row.group_name,
        contact=row.contact,
        estimated_born=row.estimated_born,
        listing=Listing(row.listed, row.turn, bool(row.absent)) if row.listed else None,
    )


def as_exam(row: ExamRow, patient: Patient | None, recordings: tuple[Recording, ...]) -> ExamRecord:
    """The exam of that row, with the patient and the recordings that the caller has read."""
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
    """The clinician's conclusion, which is spread over several columns."""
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
    """Every closing of the exam's step, oldest first."""
    closures = []
    with _decoding():
        for stored in _items(row.closures):
            local(stored["at"])  # raises unless it is a time
            closures.append(as_typed(Closure, stored | {"reason": ClosingReason(stored["reason"])}))
    return tuple(closures)


def as_struck_history(row: ExamRow) -> tuple[str, ...]:
    """The lasting items of earlier exams that were unticked in this one."""
    with _decoding():
        return history_items(_items(row.struck_history))


def as_history(row: ExamRow) -> tuple[str, ...]:
    """The items that are ticked, in the order of the form."""
    with _decoding():
        return history_items(_items(row.history))


def as_superseded(row: ExamRow) -> tuple[Superseded, ...]:
    """What amendments and restores have replaced, oldest first."""
    with _decoding():
        return tuple(as_typed(Superseded, dict(each)) for each in _items(row.superseded))


def as_signed(row: ExamRow) -> SignedAdvice | None:
    """None if the exam is not signed, or was signed before release 0.4.0."""
    if not row.signed:
        return None
    with _decoding():
        return as_typed(SignedAdvice, dict(json.loads(row.signed)))


def as_unsettled(row: ExamRow) -> tuple[str, ...]:
    """What a restore found in two versions, and nobody has settled."""
    with _decoding():
        return tuple(map(str, _items(row.unsettled)))


def as_recording(row: RecordingRow, path: Path, latest: AnalysisRow | None) -> Recording:
    """The recording of that row, whose sound lies at `path`."""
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
    """From the JSON that any release stored."""
    with _decoding():
        return analysis_from_dict(json.loads(result))


def _former_identity(stored: dict[str, Any]) -> FormerIdentity:
    former = tuple(map(_former_identity, stored["patient"]["former"]))
    patient = as_typed(Patient, stored["patient"] | {"former": former})
    return FormerIdentity(
        patient=patient,
        cause=stored["cause"],
        at=stored["at"],
        finished_exams=tuple(stored["finished_exams"]),
        exams=tuple(stored["exams"]),
        lent=tuple(stored["lent"]),
    )


def _items(list_column: str) -> list[Any]:
    """The reverse of `list_text`."""
    if not list_column:
        return []
    return json.loads(list_column)


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise UnreadableRowError from error


def _text(text: str) -> str:
    """Replaces lone surrogates, which a file's name can hold and SQLite refuses. Final NULs would pass for damage."""
    return text.encode(errors="replace").decode().rstrip("\0")
