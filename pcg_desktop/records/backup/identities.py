"""Who is who between the records and a backup.

Two computers that enter one person give them two ids. A restore merges the two if `same_person` is sure, or if the
other computer has already merged them. Both computers keep the same id, so they end with the same patient.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pcg_desktop.common.translation import tr
from pcg_desktop.records import patient_merges
from pcg_desktop.records.entities import Patient
from pcg_desktop.records.pairing import pair_up
from pcg_desktop.records.reader import Reader
from pcg_desktop.records.recovery.salvage import is_placeholder
from pcg_desktop.records.same_person import Comparison, same_person
from pcg_desktop.records.store.conversion import as_patient
from pcg_desktop.records.store.edits import Edit
from pcg_desktop.records.store.rows import PatientRow, Rows
from pcg_desktop.records.store.versions import Versions

_DETAIL_COLUMNS = ("name", "born", "identifier", "sex", "group_name", "contact", "estimated_born")


@dataclass(frozen=True)
class PossibleDuplicate:
    """Two patients whom a restore left apart, though they may be one person."""

    ours: Patient
    theirs: Patient
    reason: str
    keeper: Patient  # one of the two: the one whose details stay if they are merged

    @property
    def line(self) -> str:
        """Both patients, and why they may be one."""
        text = tr("{ours} here and {theirs} in the backup. {reason}")
        return text.format(ours=_described(self.ours), theirs=_described(self.theirs), reason=self.reason)


class Kept(NamedTuple):
    """A merge that was made before the restore."""

    keeper_id: str
    duplicate: Patient  # as they were when they were merged


class Join(NamedTuple):
    """A merge that the restore makes."""

    keeper_id: str
    duplicate_id: str
    line: str  # for the report


@dataclass
class Identities:
    """Which ids stand for one person."""

    ours: Rows
    theirs: Rows
    merged_here: dict[str, Kept]  # by the duplicate's id
    merged_there: dict[str, Kept]
    joins: dict[str, Join] = field(default_factory=dict)  # the merges that the restore makes, by the duplicate's id
    questions: list[PossibleDuplicate] = field(default_factory=list)

    def is_someone_else_now(self, patient_id: str | None) -> bool:
        """Whether one computer merged this patient away, while the other gave them other details."""
        if not patient_id:
            return False
        for merged, others in ((self.merged_here, self.theirs), (self.merged_there, self.ours)):
            if patient_id in merged and patient_id in others.patients:
                return merged[patient_id].duplicate.details != as_patient(others.patients[patient_id]).details
        return False

    def are_one(self, one: str | None, other: str | None) -> bool:
        """Whether the two ids stand for one patient once the restore is done."""
        return self._keeper_of(one) == self._keeper_of(other)

    def _keeper_of(self, patient_id: str | None) -> str | None:
        passed = set()
        while patient_id and patient_id not in passed:
            passed.add(patient_id)
            if patient_id in self.joins:
                patient_id = self.joins[patient_id].keeper_id
            elif self._stays_merged_here(patient_id):
                patient_id = self.merged_here[patient_id].keeper_id
        return patient_id

    def _stays_merged_here(self, patient_id: str) -> bool:
        if patient_id not in self.merged_here or patient_id in self.ours.patients:
            return False
        return not self.is_someone_else_now(patient_id)


def who_is_who(ours: Rows, theirs: Rows, trusted: bool, with_deleted: bool) -> Identities:
    """Details that are not `trusted` come from a damaged backup, and merge nobody."""
    found = Identities(ours, theirs, keepers(ours.patients.values()), keepers(theirs.patients.values()))
    if trusted:
        _follow_their_merges(found, with_deleted)
        _pair_the_newcomers(found, with_deleted)
    return found


def keepers(patients: Collection[PatientRow]) -> dict[str, Kept]:
    """By the id of each patient who was merged into one of these."""
    found = {}
    for row in patients:
        if not row.former:  # most have none, and need not be decoded
            continue
        for alias in as_patient(row).aliases:
            found[alias.id] = Kept(row.id, alias)
    return found


def join_edits(reader: Reader, join: Join) -> list[Edit]:
    """The edits that make one of the restore's merges, once both patients are in the records."""
    keeper, duplicate = reader.patient(join.keeper_id), reader.patient(join.duplicate_id)
    if not (keeper and duplicate):
        return []
    return patient_merges.merge_edits(reader, keeper, duplicate)


def keeper_updates(reader: Reader, found: Identities) -> Iterator[Edit]:
    """For patients who were merged here and changed there. Each edit must be applied before the next is asked for."""
    for duplicate_id, (keeper_id, _) in found.merged_here.items():
        row = found.theirs.patients.get(duplicate_id)
        keeper = reader.patient(keeper_id)
        if not (row and keeper) or reader.patient(duplicate_id):
            continue
        if found.are_one(duplicate_id, keeper_id) and duplicate_id in [each.id for each in keeper.aliases]:
            updated = patient_merges.with_changes_since_merge(keeper, as_patient(row))
            if updated != keeper:
                yield Edit(keeper, updated)


def _follow_their_merges(found: Identities, with_deleted: bool) -> None:
    """Where the two differ, an exam that the other computer has not seen moves only if someone here says so."""
    with_unseen_exams = {exam.patient_id for exam in found.ours.exams.values() if exam.id not in found.theirs.exams}
    for duplicate_id, (keeper_id, as_merged) in found.merged_there.items():
        is_only_here = duplicate_id in found.ours.patients and duplicate_id not in found.theirs.patients
        if not is_only_here or found.is_someone_else_now(duplicate_id):
            continue
        row = found.theirs.patients[keeper_id]
        if not (_is_newcomer(found, row, with_deleted) or _is_merge_news(found.ours.patients.get(keeper_id), row)):
            continue
        keeper = as_patient(row)
        duplicate = as_patient(found.ours.patients[duplicate_id])
        comparison = _by_own_details(keeper, as_merged)
        reason = tr("The other computer has merged them. {reason}", reason=comparison.reason)
        if comparison.differing and duplicate_id in with_unseen_exams:
            found.questions.append(PossibleDuplicate(duplicate, keeper, reason, keeper))
        else:
            found.joins[duplicate_id] = Join(keeper_id, duplicate_id, _join_line(keeper, duplicate, reason))


def _is_merge_news(mine: PatientRow | None, theirs: PatientRow) -> bool:
    """Whether the backup knows all that was merged into this patient here. If not, someone may have undone it here."""
    return mine is not None and Versions.of(mine).ids(["former"]) < Versions.of(theirs).ids(["former"])


def _pair_the_newcomers(found: Identities, with_deleted: bool) -> None:
    """Two patients who are both in the backup are not compared, since that computer has kept them apart."""
    newcomers = [as_patient(row) for row in found.theirs.patients.values() if _is_newcomer(found, row, with_deleted)]
    if not newcomers:
        return
    known = [as_patient(row) for row in found.ours.patients.values() if _is_unknown_there(found, row)]
    for pairing in pair_up(newcomers, known):
        theirs = pairing.newcomer
        matches = [pairing.same] if pairing.same else pairing.candidates
        for ours, _ in matches:
            comparison = _by_own_details(ours, theirs)
            if pairing.same and not comparison.differing and ours.id not in found.theirs.patients:
                keeper, duplicate = sorted([ours, theirs], key=lambda each: each.id)
                line = _join_line(keeper, duplicate, comparison.reason)
                found.joins[duplicate.id] = Join(keeper.id, duplicate.id, line)
            else:
                keeper = _most_corrected(found, ours, theirs)
                found.questions.append(PossibleDuplicate(ours, theirs, comparison.reason, keeper))


def _is_newcomer(found: Identities, row: PatientRow, with_deleted: bool) -> bool:
    if row.id in found.ours.patients or row.id in found.merged_here or is_placeholder(row):
        return False
    return with_deleted or not found.ours.deletion(row.key)


def _is_unknown_there(found: Identities, row: PatientRow) -> bool:
    """Whether the other computer has not seen this patient, or not with these details."""
    if row.id in found.merged_there or is_placeholder(row):
        return False
    theirs = found.theirs.patients.get(row.id)
    return theirs is None or as_patient(theirs).details != as_patient(row).details


def _by_own_details(one: Patient, other: Patient) -> Comparison:
    """Without the duplicates who were merged into them, whose details could hide a contradiction."""
    return same_person(replace(one, former=()), replace(other, former=()))


def _most_corrected(found: Identities, ours: Patient, theirs: Patient) -> Patient:
    """The one whose details were edited more often, or else the lower id, so both computers choose the same."""
    our_edits = Versions.of(found.ours.patients[ours.id]).ids(_DETAIL_COLUMNS)
    their_edits = Versions.of(found.theirs.patients[theirs.id]).ids(_DETAIL_COLUMNS)
    if len(our_edits) > len(their_edits):
        return ours
    if len(their_edits) > len(our_edits):
        return theirs
    return min(ours, theirs, key=lambda each: each.id)


def _join_line(keeper: Patient, duplicate: Patient, reason: str) -> str:
    names = " = ".join(dict.fromkeys([_described(keeper), _described(duplicate)]))
    return f"{names}. {reason}"


def _described(patient: Patient) -> str:
    return ", ".join(filter(None, (patient.name, patient.born, patient.identifier, patient.group)))
