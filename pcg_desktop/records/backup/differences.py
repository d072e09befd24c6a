"""Wording how two copies of a row differ, and keeping the values that lose in a restore on record."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import CONCLUSION, ECHO, FOLLOW_UP, RESTORE, FormerIdentity, Superseded, now
from pcg_desktop.records.store.conversion import (
    as_history,
    as_patient,
    as_superseded,
    former_text,
    superseded_text,
)
from pcg_desktop.records.store.edits import replaced_in
from pcg_desktop.records.store.rows import EditableRow, ExamRow, PatientRow, RecordingRow, Row, Rows
from pcg_desktop.records.store.versions import edited

from .field_merge import Merged

LINKS = ("patient_id", "exam_id")
_LABELS = {
    "name": tr("name"),
    "born": tr("date of birth"),
    "identifier": tr("record number"),
    "sex": tr("sex"),
    "group_name": tr("group"),
    "contact": tr("contact"),
    "patient_id": tr("patient"),
    "conclusion": tr("conclusion"),
    "murmur": tr("murmur"),
    "murmur_site": tr("site of the murmur"),
    "grade": tr("grade"),
    "next_step": tr("next step"),
    "urgency": tr("urgency"),
    "follow_up": tr("follow-up"),
    "clinician": tr("clinician"),
    "exam_id": tr("exam"),
    "site": tr("site"),
    "posture": tr("posture"),
    "discarded": tr("discarded"),
    "notes": tr("notes"),
    "history": tr("history"),
    "echo": tr("echocardiogram"),
    "echo_day": tr("date of the echocardiogram"),
    "echo_notes": tr("notes on the echocardiogram"),
}


def differences(ours: Rows, mine: Row, theirs: Rows, other: Row, merged: Row, ignored: Collection[str] = ()) -> str:
    """A line for each field in which `mine` and `other` differ, with the value that `merged` has."""
    sentences = []
    for column, label in _LABELS.items():
        here, there, value = (vars(row).get(column) for row in (mine, other, merged))
        if here == there or column in ignored:
            continue
        outcomes = {there: tr("the backup’s was taken"), here: tr("kept as it is here")}
        sentence = tr(
            "{what}: {ours} here, {theirs} in the backup; {outcome}.",
            what=label.capitalize(),
            ours=_shown(mine, column, ours),
            theirs=_shown(other, column, theirs),
            outcome=outcomes.get(value, tr("both were kept")),
        )
        sentences.append(sentence)
    return "\n".join(sentences)


def lost_values(merged: Merged, mine: EditableRow, other: EditableRow) -> list[Superseded]:
    """For the exam's record: each conclusion that lost or was signed, and any other value that lost."""
    entries = []
    for row, lost in ((mine, merged.lost_here), (other, merged.lost_there)):
        if isinstance(row, ExamRow):
            entries += _lost_of_exam(row, merged.row, lost)
        elif isinstance(row, RecordingRow):
            entries += _lost_of_recording(row, merged.row, lost)
    return entries


def with_superseded(exam: ExamRow, new: Iterable[Superseded], carried: Iterable[Superseded] = ()) -> ExamRow:
    """Adds `new` entries and those `carried` by another copy. Of two for one value, every computer keeps the same."""
    before = as_superseded(exam)
    entries = list(dict.fromkeys([*before, *carried]))
    for entry in new:
        on_record = {value for each in entries for value in _values(each)}
        if not _values(entry) <= on_record:
            entries.append(entry)
    repeats = _repeats(entries)
    kept = tuple(each for each in entries if each not in repeats)
    if kept == before:
        return exam
    return replace(exam, superseded=superseded_text(kept))


def with_former_details(merged: Merged[PatientRow], ours: Rows, theirs: Rows) -> PatientRow:
    """Keeps the details that lost, and those under which an exam was finished, or was made on only one computer."""
    patient = as_patient(merged.row)
    for rows, others, lost in ((ours, theirs, merged.lost_here), (theirs, ours, merged.lost_there)):
        then = replace(as_patient(rows.patients[patient.id]), former=())
        if then.details == patient.details:
            continue
        exams = [exam for exam in rows.exams.values() if exam.patient_id == patient.id]
        unnoted = tuple(exam.id for exam in exams if exam.finished and patient.as_of(exam.id) is patient)
        is_noted = any(each.cause == RESTORE and each.patient.details == then.details for each in patient.former)
        has_unseen_exam = any(exam.id not in others.exams and not others.deletion(exam.key) for exam in exams)
        would_be_missed = bool(lost) or has_unseen_exam
        if unnoted or (would_be_missed and not is_noted):
            patient = replace(patient, former=(*patient.former, FormerIdentity(then, RESTORE, now(), unnoted)))
    if patient.former == as_patient(merged.row).former:
        return merged.row
    return edited(merged.row, {"former": former_text(patient.former)})


def _lost_of_exam(exam: ExamRow, merged: ExamRow, lost: list[str]) -> list[Superseded]:
    entries = []
    # A draft that was simply edited further is not kept. A signed conclusion always is.
    if exam.finished or CONCLUSION in lost or FOLLOW_UP in lost:
        conclusion = replaced_in(exam, merged, RESTORE)
        if conclusion:
            entries.append(conclusion)
    if ECHO in lost:
        words = ", ".join(filter(None, (tr(exam.echo), exam.echo_day, exam.echo_notes)))
        entries.append(Superseded(now(), RESTORE, text=f"{_LABELS['echo']}: “{words}”"))
    return entries


def _lost_of_recording(recording: RecordingRow, merged: RecordingRow, lost: list[str]) -> list[Superseded]:
    name = tr(merged.site) or tr("unnamed")
    entries = []
    for column in lost:
        value = f"{_LABELS[column]}: {_shown(recording, column)}"
        entries.append(Superseded(now(), RESTORE, text=tr("{name} recording, {value}", name=name, value=value)))
    return entries


def _repeats(entries: list[Superseded]) -> set[Superseded]:
    """The entries from restores that say nothing which a better one does not."""

    def best_first(entry: Superseded) -> tuple[bool, bool, str]:
        return entry.cause == RESTORE, entry.advice is None, entry.at

    said: set[object] = set()
    repeats = set()
    for entry in sorted(entries, key=best_first):
        if entry.cause == RESTORE and _values(entry) <= said:
            repeats.add(entry)
        said |= _values(entry)
    return repeats


def _values(entry: Superseded) -> set[object]:
    summary = entry.advice.summary if entry.advice else None
    return {each for each in (entry.conclusion, entry.text, summary, entry.patient_id) if each}


def _shown(row: Row, column: str, rows: Rows | None = None) -> str:
    """Without `rows`, another patient or exam is not named: their details must not be stored in this exam."""
    value = vars(row)[column]
    if column == "discarded":
        return tr("yes") if value else tr("no")
    if not value:
        return tr("none")
    if column in LINKS:
        parent = rows.get(row.parent) if rows else None
        return f"“{rows.describe(parent)}”" if rows and parent else tr("another one")
    if column == "history" and isinstance(row, ExamRow):
        value = ", ".join(as_history(row))
    return f"“{value}”"
