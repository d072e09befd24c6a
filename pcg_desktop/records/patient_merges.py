"""The edits that merge two patients who are one person, and that take a merge back."""

from collections.abc import Sequence
from dataclasses import replace

from .entities import EDITED, MERGED, RESTORE, ExamRecord, FormerIdentity, Listing, Patient, Superseded, now
from .reader import Reader
from .store.edits import Edit

_LENDABLE = ("born", "identifier", "sex", "group", "contact", "estimated_born", "listing")
_UPDATABLE = ("sex", "group", "contact", "estimated_born", "listing")  # the rest of `Patient`, beside its `details`
_NOBODY = Patient("", "")


def merge_edits(reader: Reader, keeper: Patient, duplicate: Patient) -> list[Edit]:
    """The keeper gets the duplicate's exams, and any detail that only the duplicate has."""
    if duplicate.id in [each.id for each in keeper.aliases]:
        return _completing_edits(reader, keeper, duplicate)
    exams = _exams_of(reader, duplicate)
    lent = {}
    for name in _LENDABLE:
        if getattr(duplicate, name) and not getattr(keeper, name):
            lent[name] = getattr(duplicate, name)
    merged = replace(keeper, **lent)
    if keeper.listing and duplicate.listing:
        merged = replace(merged, listing=_one_listing(keeper.listing, duplicate.listing))
    entry = FormerIdentity(
        duplicate,
        MERGED,
        now(),
        finished_exams=_finished_ids(exams),
        exams=tuple(exam.id for exam in exams),
        lent=tuple(lent),
    )
    former = (*keeper.former, *note_of_change(keeper, merged, _exams_of(reader, keeper)), entry)
    moves = [Edit(exam, replace(exam, patient=keeper)) for exam in exams]
    return [Edit(keeper, replace(merged, former=former)), *moves, Edit(duplicate, None)]


def undo_edits(reader: Reader, keeper: Patient, entry: FormerIdentity) -> list[Edit]:
    """Brings back one of `keeper.merges` with its exams. Exams that were begun since stay the keeper's."""
    duplicate = entry.patient
    still_lent = [name for name in entry.lent if getattr(keeper, name) == getattr(duplicate, name)]
    alone = replace(keeper, **{name: getattr(_NOBODY, name) for name in still_lent})
    staying, moves = [], []
    for exam in _exams_of(reader, keeper):
        was_moved_by_a_restore = any(each.patient_id == duplicate.id for each in exam.superseded)
        if exam.id not in entry.exams and not was_moved_by_a_restore:
            staying.append(exam)
            continue
        was_finished_as_keeper = exam.finished and exam.id not in entry.finished_exams
        moved = replace(exam, patient=duplicate)
        if was_finished_as_keeper:
            moved = replace(moved, amended=now())
        moves.append(Edit(exam, moved))
    others = tuple(each for each in keeper.former if each != entry)
    alone = replace(alone, former=others + note_of_change(keeper, alone, staying))
    return [Edit(keeper, alone), Edit(None, duplicate), *moves]


def with_changes_since_merge(keeper: Patient, duplicate: Patient) -> Patient:
    """The keeper, with what was changed in a merged duplicate on a computer that had not yet heard of the merge."""
    then = next(each for each in keeper.aliases if each.id == duplicate.id)
    if duplicate.changed <= then.changed:  # a row's time of change only ever grows, whatever the clock says
        return keeper
    unchanged_here = [name for name in _UPDATABLE if getattr(keeper, name) == getattr(then, name)]
    return replace(keeper, **{name: getattr(duplicate, name) for name in unchanged_here})


def with_exams(entry: FormerIdentity, exams: Sequence[str], finished_exams: Sequence[str]) -> FormerIdentity:
    """The record of a merge, with further exams that undoing it must return."""
    return replace(
        entry,
        exams=tuple(dict.fromkeys([*entry.exams, *exams])),
        finished_exams=tuple(dict.fromkeys([*entry.finished_exams, *finished_exams])),
    )


def note_of_change(before: Patient, after: Patient, exams: Sequence[ExamRecord]) -> tuple[FormerIdentity, ...]:
    """The entry that keeps `before`'s details, if they change and one of the exams was finished under them."""
    finished = _finished_ids(exams)
    if before.details == after.details or not finished:
        return ()
    return (FormerIdentity(replace(before, former=()), EDITED, now(), finished),)


def _completing_edits(reader: Reader, keeper: Patient, duplicate: Patient) -> list[Edit]:
    """Completes a merge that another computer made, and that `keeper.merges` already holds."""
    exams = _exams_of(reader, duplicate)
    former = []
    for entry in keeper.former:
        if entry.cause == MERGED and duplicate.id in _ids_within(entry.patient):
            entry = with_exams(entry, [exam.id for exam in exams], _finished_ids(exams))
        former.append(entry)
    merged = replace(with_changes_since_merge(keeper, duplicate), former=tuple(former))
    note = Superseded(now(), RESTORE, patient_id=duplicate.id)
    moves = [Edit(exam, replace(exam, patient=keeper), note) for exam in exams]
    return [Edit(keeper, merged), *moves, Edit(duplicate, None)]


def _one_listing(one: Listing, other: Listing) -> Listing:
    """The earlier place. Whoever was marked absent on either computer is absent, unless they have an exam."""
    first = min(one, other, key=lambda each: (each.day, each.turn))
    return replace(first, is_absent=one.is_absent or other.is_absent)


def _exams_of(reader: Reader, patient: Patient) -> list[ExamRecord]:
    return reader.bare_exams("WHERE patient_id = ? ORDER BY started DESC", [patient.id])


def _finished_ids(exams: Sequence[ExamRecord]) -> tuple[str, ...]:
    return tuple(exam.id for exam in exams if exam.finished)


def _ids_within(patient: Patient) -> set[str]:
    return {patient.id, *(each.id for each in patient.aliases)}
