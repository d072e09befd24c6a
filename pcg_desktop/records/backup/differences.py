"""Wording how two copies of a row differ, and keeping the values that lose in a restore on record."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RESTORE, Dispute, FormerIdentity, Patient, Superseded, now
from pcg_desktop.records.store.conversion import (
    as_history,
    as_patient,
    as_superseded,
    former_text,
    superseded_text,
)
from pcg_desktop.records.store.edits import replaced_in
from pcg_desktop.records.store.rows import LINKS, EditableRow, ExamRow, PatientRow, RecordingRow, Row, Rows
from pcg_desktop.records.store.versions import edited

from .field_merge import Merged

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
        if column not in vars(mine) or column in ignored:
            continue
        if mine.value(column) == other.value(column):
            continue
        if merged.value(column) == mine.value(column):
            outcome = tr("kept as it is here")
        elif merged.value(column) == other.value(column):
            outcome = tr("the backup’s was taken")
        else:
            outcome = tr("both were kept")
        sentence = tr(
            "{what}: {ours} here, {theirs} in the backup; {outcome}.",
            what=label.capitalize(),
            ours=_shown(mine, column, ours),
            theirs=_shown(other, column, theirs),
            outcome=outcome,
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
    """The exam with more on its record: the entries `carried` by its other copy, and the `new` ones of this restore.

    Each value is on record once, and every computer keeps the same entry for it.
    """
    before = as_superseded(exam)
    entries = list(dict.fromkeys([*before, *carried]))
    for entry in new:
        if not _is_on_record(entry, entries):
            entries.append(entry)
    repeats = _repeats(entries)
    kept = tuple(each for each in entries if each not in repeats)
    if kept == before:
        return exam
    return replace(exam, superseded=superseded_text(kept))


def with_former_details(merged: Merged[PatientRow], ours: Rows, theirs: Rows) -> PatientRow:
    """Keeps the details that lost, and those under which an exam was finished, or was made on only one computer."""
    before = as_patient(merged.row)
    patient = _with_details_from(before, ours, theirs, have_lost=bool(merged.lost_here))
    patient = _with_details_from(patient, theirs, ours, have_lost=bool(merged.lost_there))
    if patient.former == before.former:
        return merged.row
    return edited(merged.row, {"former": former_text(patient.former)})


def _with_details_from(patient: Patient, rows: Rows, others: Rows, have_lost: bool) -> Patient:
    """The patient, with a note of the details that `rows` have for them, if someone would miss those."""
    then = replace(as_patient(rows.patients[patient.id]), former=())
    if then.details == patient.details:
        return patient
    exams = [exam for exam in rows.exams.values() if exam.patient_id == patient.id]
    finished_without_a_note = tuple(exam.id for exam in exams if exam.finished and patient.as_of(exam.id) is patient)
    has_an_unseen_exam = any(exam.id not in others.exams and not others.deletion(exam.key) for exam in exams)
    is_noted = any(each.cause == RESTORE and each.patient.details == then.details for each in patient.former)
    would_be_missed = (have_lost or has_an_unseen_exam) and not is_noted
    if not (finished_without_a_note or would_be_missed):
        return patient
    note = FormerIdentity(then, RESTORE, now(), finished_without_a_note)
    return replace(patient, former=(*patient.former, note))


def _lost_of_exam(exam: ExamRow, merged: ExamRow, lost: list[str]) -> list[Superseded]:
    entries = []
    # A draft that was simply edited further is not kept. A signed conclusion always is.
    if exam.finished or Dispute.CONCLUSION in lost or Dispute.FOLLOW_UP in lost:
        conclusion = replaced_in(exam, merged, RESTORE)
        if conclusion:
            entries.append(conclusion)
    if Dispute.ECHO in lost:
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
    in_order = sorted(entries, key=_best_first)
    repeats = set()
    for place, entry in enumerate(in_order):
        better_ones = in_order[:place]
        if entry.cause == RESTORE and _is_on_record(entry, better_ones):
            repeats.add(entry)
    return repeats


def _best_first(entry: Superseded) -> tuple[bool, bool, str]:
    """An amendment's comes before a restore's, then one with its advice, and then the earlier."""
    return entry.cause == RESTORE, entry.advice is None, entry.at


def _is_on_record(entry: Superseded, record: list[Superseded]) -> bool:
    """Whether the record already holds every value of this entry."""
    missing = _values(entry)
    for each in record:
        missing -= _values(each)
    return not missing


def _values(entry: Superseded) -> set[object]:
    values: list[object] = [entry.conclusion, entry.text, entry.patient_id]
    if entry.advice:
        values.append(entry.advice.summary)
    return {each for each in values if each}


def _shown(row: Row, column: str, rows: Rows | None = None) -> str:
    """Without `rows`, another patient or exam is not named: their details must not be stored in this exam."""
    value = row.value(column)
    if column == "discarded":
        return tr("yes") if value else tr("no")
    if not value:
        return tr("none")
    if column in LINKS:
        return _parent_shown(row, rows)
    if column == "history" and isinstance(row, ExamRow):
        value = ", ".join(as_history(row))
    return f"“{value}”"


def _parent_shown(row: Row, rows: Rows | None) -> str:
    if rows is None:
        return tr("another one")
    parent = rows.get(row.parent)
    if parent is None:
        return tr("another one")
    return f"“{rows.describe(parent)}”"
