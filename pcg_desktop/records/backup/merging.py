"""Planning a restore: which rows are added, updated or left out. Nothing here touches a disk."""

from dataclasses import dataclass, field, replace
from typing import Any

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import PATIENT, RESTORE, Superseded, local, now
from pcg_desktop.records.recovery.salvage import is_placeholder
from pcg_desktop.records.store.conversion import as_conclusion, as_patient, as_superseded
from pcg_desktop.records.store.rows import DeletionRow, EditableRow, ExamRow, Key, PatientRow, RecordingRow, Rows
from pcg_desktop.records.store.versions import edited

from .differences import LINKS, differences, lost_values, with_former_details, with_superseded
from .field_merge import Merged, merge_rows, unsettled_with
from .identities import Identities, keepers, who_is_who
from .unversioned import Unversioned


@dataclass
class Merge:
    identities: Identities
    added: Rows = field(default_factory=Rows)
    updated: Rows = field(default_factory=Rows)
    conflicts: list[str] = field(default_factory=list)
    left_deleted: list[str] = field(default_factory=list)


def merge(ours: Rows, theirs: Rows, with_deleted: bool = False, trusted: bool = True) -> Merge:
    """Adds what `ours` lacks, and merges what both hold. It never deletes.

    Rows that are not `trusted` come from a damaged backup, and replace only placeholders.
    """
    planner = _Planner(ours, theirs, with_deleted, trusted)
    for table in (theirs.patients, theirs.exams, theirs.recordings):
        for row in table.values():
            mine = ours.get(row.key)
            if isinstance(mine, EditableRow):
                planner.merge(mine, row)
        for row in table.values():
            if not ours.get(row.key):
                planner.add(row)
    planner.add_analyses()
    planner.mark_amended()
    planner.name_what_stays_deleted()
    _merge_deletions(ours, theirs, planner.result)
    return planner.result


class _Planner:
    def __init__(self, ours: Rows, theirs: Rows, with_deleted: bool, trusted: bool) -> None:
        self._ours, self._theirs, self._with_deleted, self._trusted = ours, theirs, with_deleted, trusted
        self._unversioned = Unversioned(ours, theirs)
        self._who = who_is_who(ours, theirs, trusted, with_deleted)
        self._keepers = self._who.merged_here
        self.left_out: dict[Key, DeletionRow | None] = {}  # with its deletion, unless its parent is left out too
        self._unmerged: set[Key] = set()  # patients whose merge the backup has undone
        self.result = Merge(self._who)

    def add(self, row: EditableRow) -> None:
        deletion = self._standing_deletion(row)
        if isinstance(row, ExamRow) and not deletion and (duplicate := self._merged_here(row)):
            row = self._filed_after_merge(row, duplicate)
        if deletion or row.parent in self.left_out:
            self.left_out[row.key] = None if row.parent in self.left_out else deletion
        else:
            self.result.added.put(row if self._trusted else replace(row, changed=""))

    def merge(self, mine: EditableRow, other: EditableRow) -> None:
        if vars(mine) | {"sha256": ""} == vars(other) | {"sha256": ""} or is_placeholder(other):
            return
        if is_placeholder(mine):
            self._replace_placeholder(mine, other)
            return
        row = self._merged(mine, other) if self._trusted else mine
        if row != mine:
            self.result.updated.put(row)
        if (
            isinstance(mine, ExamRow)
            and isinstance(other, ExamRow)
            and self._who.are_one(mine.patient_id, other.patient_id)
        ):
            other = replace(other, patient_id=mine.patient_id)
        text = differences(self._ours, mine, self._theirs, other, row)
        if text:
            self.result.conflicts.append(f"{self._ours.describe(mine)}:\n{text}")

    def add_analyses(self) -> None:
        ours, theirs, result = self._ours, self._theirs, self.result
        for row in theirs.analyses.values():
            if row.id not in ours.analyses and (ours.get(row.parent) or result.added.get(row.parent)):
                result.added.put(row)
        only_here = {row.recording_id for row in ours.analyses.values() if row.id not in theirs.analyses}
        for key in sorted(only_here & {row.recording_id for row in result.added.analyses.values()}):
            outcome = tr("analysed or corrected both here and in the backup. Check it; every analysis is kept")
            result.conflicts.append(f"{ours.describe(ours.recordings[key])}: {outcome}.")

    def mark_amended(self) -> None:
        """An exam that was finished in only one of the two is amended if the merge differs from what was finished."""
        result = self.result
        after = self._ours.copy()
        for row in (*result.added, *result.updated):
            after.put(row)
        contents = [_contents(rows) for rows in (self._ours, self._theirs, after)]
        for key in self._ours.exams.keys() & self._theirs.exams.keys():
            here, there = self._ours.exams[key].finished, self._theirs.exams[key].finished
            exam, signed = after.exams[key], contents[0 if here else 1][key]
            is_new = contents[2][key] != contents[0][key] or not here
            if exam.finished and bool(here) != bool(there) and is_new and contents[2][key] != signed:
                result.updated.put(replace(exam, amended=now()))

    def name_what_stays_deleted(self) -> None:
        for key, deletion in self.left_out.items():
            if deletion and not self._lives_on(key):
                row = self._theirs.of(key[0])[key[1]]
                self.result.left_deleted.append(f"{self._theirs.describe(row)}{_since(deletion)}")

    def _standing_deletion(self, row: EditableRow) -> DeletionRow | None:
        """The deletion that keeps this row out. A merged patient comes back only if the merge is undone."""
        if row.key in self._unmerged or (self._with_deleted and not self._lives_on(row.key)):
            return None
        return self._ours.deletion(row.key)

    def _lives_on(self, key: Key) -> bool:
        """Whether it is a patient who was merged here, and is still the same person in the backup."""
        table, row_id = key
        return table == PatientRow.table and row_id in self._keepers and not self._who.is_someone_else_now(row_id)

    def _replace_placeholder(self, mine: EditableRow, other: EditableRow) -> None:
        if isinstance(other, RecordingRow) and isinstance(mine, RecordingRow):
            other = replace(other, audio=mine.audio or other.audio, sha256=mine.sha256 or other.sha256)
        if other.parent not in self.left_out:
            self.result.updated.put(other)

    def _merged(self, mine: EditableRow, other: EditableRow) -> EditableRow:
        is_orphan = other.parent in self.left_out and not self._merged_here(other)
        merged: Merged[Any] = merge_rows(mine, other, self._unversioned, LINKS if is_orphan else ())
        row = merged.row
        if isinstance(mine, PatientRow):
            self._unmerged |= {("patients", key) for key in keepers([mine]).keys() - keepers([row]).keys()}
            return with_former_details(merged, self._ours, self._theirs)
        if isinstance(mine, ExamRow) and isinstance(other, ExamRow):
            duplicate = self._merged_here(row)
            if duplicate:  # the other computer has moved this exam to them
                self._bring_back(duplicate)
            row = replace(row, amended=max(mine.amended, other.amended))
            row = with_superseded(row, lost_values(merged, mine, other), as_superseded(other))
            is_contested = "patient_id" in merged.lost_here + merged.lost_there
            if self._who.are_one(mine.patient_id, other.patient_id):
                is_contested = False
            return self._with_patient_noted(row, mine, other, is_contested)
        self._note_in_exam(row.exam_id, lost_values(merged, mine, other))
        return row

    def _merged_here(self, row: EditableRow) -> PatientRow | None:
        """The backup's row of this exam's patient, if they were merged into someone else here."""
        if isinstance(row, ExamRow) and row.parent in self.left_out and row.patient_id in self._keepers:
            return self._theirs.patients[row.patient_id]
        return None

    def _filed_after_merge(self, exam: ExamRow, duplicate: PatientRow) -> ExamRow:
        """A new exam goes to the patient who was kept, but only if the duplicate is still the same person."""
        if self._who.is_someone_else_now(duplicate.id):
            self._bring_back(duplicate)
            return exam
        keeper = self._ours.patients[self._keepers[duplicate.id].keeper_id]
        if as_patient(keeper).details != as_patient(duplicate).details:
            outcome = tr("filed under {keeper}, into whom this patient was merged here")
            keeper_name = self._ours.describe(keeper)
            self.result.conflicts.append(f"{self._theirs.describe(exam)}: {outcome.format(keeper=keeper_name)}.")
        moved = edited(exam, {"patient_id": keeper.id})
        return with_superseded(moved, [Superseded(now(), RESTORE, patient_id=duplicate.id)])

    def _bring_back(self, duplicate: PatientRow) -> None:
        del self.left_out[duplicate.key]
        self.result.added.put(duplicate)
        text = tr(
            "{patient} was merged into {keeper} here, but has other details or exams in the backup, and is listed "
            "again. Merge them if they are one person.",
            patient=self._theirs.describe(duplicate),
            keeper=self._ours.describe(self._ours.patients[self._keepers[duplicate.id].keeper_id]),
        )
        self.result.conflicts.append(text)

    def _with_patient_noted(self, row: ExamRow, mine: ExamRow, other: ExamRow, is_contested: bool) -> ExamRow:
        """Notes the patient whom the exam leaves here, or whom the other computer has good reason to name."""
        for former in {mine.patient_id, other.patient_id} - {row.patient_id, None}:
            is_doubtful = is_contested or self._who.is_someone_else_now(former)
            if is_doubtful or former == mine.patient_id:
                noted = with_superseded(row, [Superseded(now(), RESTORE, patient_id=former or "")])
                is_new = is_doubtful and noted != row
                row = edited(noted, {"unsettled": unsettled_with(row, PATIENT)}) if is_new else noted
        return row

    def _note_in_exam(self, exam_id: str, entries: list[Superseded]) -> None:
        rows = self.result.added if exam_id in self.result.added.exams else self.result.updated
        exam = rows.exams.get(exam_id) or self._ours.exams[exam_id]
        if entries and (noted := with_superseded(exam, entries)) != exam:
            rows.put(noted)


def _contents(rows: Rows) -> dict[str, set[object]]:
    """What each exam's report rests on."""
    contents: dict[str, set[object]] = {row.id: {as_conclusion(row), row.history} for row in rows.exams.values()}
    for row in rows.recordings.values():
        if not row.discarded:
            contents[row.exam_id].add((row.id, row.site, row.posture))
    return contents


def _merge_deletions(ours: Rows, theirs: Rows, result: Merge) -> None:
    for deletion in theirs.deletions.values():
        table, _, row_id = deletion.id.partition("-")
        if table not in ("patients", "exams", "recordings") or result.added.get((table, row_id)):
            continue
        if table == PatientRow.table and row_id in result.identities.joins:
            continue
        if mine := ours.get((table, row_id)):
            if not (mine.parent and theirs.deletion(mine.parent)):
                outcome = tr("deleted in the records that the backup was made from, but kept here")
                result.conflicts.append(f"{ours.describe(mine)}: {outcome}.")
        elif deletion.id not in ours.deletions:
            result.added.put(deletion)


def _since(deletion: DeletionRow) -> str:
    return tr(": deleted or merged on {day}", day=f"{local(deletion.changed):%Y-%m-%d}") if deletion.changed else ""
