"""Planning a restore: which rows are added, updated or left out. Nothing here touches a disk.

"Ours", "mine" and "here" are the records on this computer. "Theirs", "other" and "there" are the backup's.
An exam that both hold goes through `_merged_exam`: `field_merge` chooses its conclusion, by the order of caution in
`units`, and `differences` keeps the one that lost on record.
"""

from dataclasses import dataclass, field, replace

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RESTORE, Dispute, Superseded, local, now
from pcg_desktop.records.recovery.salvage import is_placeholder
from pcg_desktop.records.store.conversion import as_conclusion, as_patient, as_superseded
from pcg_desktop.records.store.rows import DeletionRow, EditableRow, ExamRow, Key, PatientRow, RecordingRow, Row, Rows
from pcg_desktop.records.store.versions import edited

from .differences import differences, lost_values, with_former_details, with_superseded
from .field_merge import merge_rows
from .identities import Identities, keepers, who_is_who
from .units import unsettled_with
from .unversioned import Unversioned


@dataclass
class Merge:
    """What a restore will do. The lists are sentences for its report."""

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
        self._ours = ours
        self._theirs = theirs
        self._with_deleted = with_deleted
        self._trusted = trusted
        self._unversioned = Unversioned(ours, theirs)
        self._who = who_is_who(ours, theirs, trusted, with_deleted)
        self._left_out: dict[Key, DeletionRow | None] = {}  # with its deletion, unless its parent is left out too
        self._unmerged: set[Key] = set()  # patients whose merge the backup has undone
        self.result = Merge(self._who)

    def add(self, row: EditableRow) -> None:
        """For a row that only the backup has."""
        deletion = self._standing_deletion(row)
        if isinstance(row, ExamRow) and not deletion and self._is_patient_merged_here(row):
            row = self._filed_after_merge(row)
        if row.parent in self._left_out:
            self._left_out[row.key] = None
        elif deletion:
            self._left_out[row.key] = deletion
        elif self._trusted:
            self.result.added.put(row)
        else:
            self.result.added.put(replace(row, changed=""))  # a placeholder, which an intact backup will replace

    def merge(self, mine: EditableRow, other: EditableRow) -> None:
        """For a row that both have."""
        if _are_alike(mine, other) or is_placeholder(other):
            return
        if is_placeholder(mine):
            self._replace_placeholder(mine, other)
            return
        merged = mine
        if self._trusted:
            merged = self._merged(mine, other)
        if merged != mine:
            self.result.updated.put(merged)
        self._report_differences(mine, other, merged)

    def add_analyses(self) -> None:
        """Analyses never change, so there is nothing to merge."""
        ours, theirs, added = self._ours, self._theirs, self.result.added
        for row in theirs.analyses.values():
            has_its_recording = ours.get(row.parent) or added.get(row.parent)
            if row.id not in ours.analyses and has_its_recording:
                added.put(row)
        analysed_here = {row.recording_id for row in ours.analyses.values() if row.id not in theirs.analyses}
        analysed_there = {row.recording_id for row in added.analyses.values()}
        for key in sorted(analysed_here & analysed_there):
            outcome = tr("analysed or corrected both here and in the backup. Check it; every analysis is kept")
            self.result.conflicts.append(f"{ours.describe(ours.recordings[key])}: {outcome}.")

    def mark_amended(self) -> None:
        """An exam that was finished in only one of the two is amended if the merge differs from what was finished."""
        after = self._ours.copy()
        for row in (*self.result.added, *self.result.updated):
            after.put(row)
        our_contents = _contents(self._ours)
        their_contents = _contents(self._theirs)
        merged_contents = _contents(after)
        for key in self._ours.exams.keys() & self._theirs.exams.keys():
            is_finished_here = bool(self._ours.exams[key].finished)
            is_finished_there = bool(self._theirs.exams[key].finished)
            if is_finished_here == is_finished_there or not after.exams[key].finished:
                continue
            as_finished = our_contents[key] if is_finished_here else their_contents[key]
            if merged_contents[key] != as_finished:
                self.result.updated.put(replace(after.exams[key], amended=now()))

    def name_what_stays_deleted(self) -> None:
        """Lists the backup's rows that were deleted here, without the rows within them."""
        for key, deletion in self._left_out.items():
            row = self._theirs.get(key)
            if row and deletion and not self._lives_on(row):
                self.result.left_deleted.append(f"{self._theirs.describe(row)}{_since(deletion)}")

    def _merged(self, mine: EditableRow, other: EditableRow) -> EditableRow:
        if isinstance(mine, PatientRow) and isinstance(other, PatientRow):
            return self._merged_patient(mine, other)
        if isinstance(mine, ExamRow) and isinstance(other, ExamRow):
            return self._merged_exam(mine, other)
        assert isinstance(mine, RecordingRow) and isinstance(other, RecordingRow)
        return self._merged_recording(mine, other)

    def _merged_patient(self, mine: PatientRow, other: PatientRow) -> PatientRow:
        merged = merge_rows(mine, other, self._unversioned)
        for duplicate_id in keepers([mine]).keys() - keepers([merged.row]).keys():
            self._unmerged.add((PatientRow.table, duplicate_id))
        return with_former_details(merged, self._ours, self._theirs)

    def _merged_exam(self, mine: ExamRow, other: ExamRow) -> ExamRow:
        """Merges its conclusion, follow-up and the rest, and keeps on record whatever loses."""
        is_their_patient_deleted = other.parent in self._left_out and not self._is_patient_merged_here(other)
        merged = merge_rows(mine, other, self._unversioned, keep_our_parent=is_their_patient_deleted)

        exam = replace(merged.row, amended=max(mine.amended, other.amended))
        exam = with_superseded(exam, new=lost_values(merged, mine, other), carried=as_superseded(other))

        if self._is_patient_merged_here(exam):  # the other computer has moved this exam to the duplicate
            self._bring_back(self._their_patient(exam))
        was_moved_on_both = merged.has_lost("patient_id")
        is_contested = was_moved_on_both and not self._who.are_one(mine.patient_id, other.patient_id)
        return self._with_patient_noted(exam, mine, other, is_contested)

    def _merged_recording(self, mine: RecordingRow, other: RecordingRow) -> RecordingRow:
        is_exam_deleted = other.parent in self._left_out
        merged = merge_rows(mine, other, self._unversioned, keep_our_parent=is_exam_deleted)
        self._note_in_exam(merged.row.exam_id, lost_values(merged, mine, other))
        return merged.row

    def _report_differences(self, mine: EditableRow, other: EditableRow, merged: EditableRow) -> None:
        ignored = []
        is_an_exam = isinstance(mine, ExamRow) and isinstance(other, ExamRow)
        if is_an_exam and self._who.are_one(mine.value("patient_id"), other.value("patient_id")):
            ignored.append("patient_id")
        text = differences(self._ours, mine, self._theirs, other, merged, ignored)
        if text:
            self.result.conflicts.append(f"{self._ours.describe(mine)}:\n{text}")

    def _replace_placeholder(self, mine: EditableRow, other: EditableRow) -> None:
        if isinstance(other, RecordingRow) and isinstance(mine, RecordingRow):
            other = replace(other, audio=mine.audio or other.audio, sha256=mine.sha256 or other.sha256)
        if other.parent not in self._left_out:
            self.result.updated.put(other)

    def _standing_deletion(self, row: EditableRow) -> DeletionRow | None:
        """The deletion that keeps this row out. A merged patient comes back only if the merge is undone."""
        if row.key in self._unmerged:
            return None
        if self._with_deleted and not self._lives_on(row):
            return None
        return self._ours.deletion(row.key)

    def _lives_on(self, row: Row) -> bool:
        """Whether it is a patient who was merged here, and is still the same person in the backup."""
        is_merged = isinstance(row, PatientRow) and row.id in self._who.merged_here
        return is_merged and not self._who.is_someone_else_now(row.id)

    def _is_patient_merged_here(self, exam: ExamRow) -> bool:
        return exam.parent in self._left_out and exam.patient_id in self._who.merged_here

    def _their_patient(self, exam: ExamRow) -> PatientRow:
        assert exam.patient_id is not None
        return self._theirs.patients[exam.patient_id]

    def _keeper_of(self, duplicate: PatientRow) -> PatientRow:
        return self._ours.patients[self._who.merged_here[duplicate.id].keeper_id]

    def _filed_after_merge(self, exam: ExamRow) -> ExamRow:
        """A new exam goes to the patient who was kept, but only if the duplicate is still the same person."""
        duplicate = self._their_patient(exam)
        if self._who.is_someone_else_now(duplicate.id):
            self._bring_back(duplicate)
            return exam
        keeper = self._keeper_of(duplicate)
        if as_patient(keeper).details != as_patient(duplicate).details:
            name = self._ours.describe(keeper)
            outcome = tr("filed under {keeper}, into whom this patient was merged here", keeper=name)
            self.result.conflicts.append(f"{self._theirs.describe(exam)}: {outcome}.")
        moved = edited(exam, {"patient_id": keeper.id})
        return with_superseded(moved, [Superseded(now(), RESTORE, patient_id=duplicate.id)])

    def _bring_back(self, duplicate: PatientRow) -> None:
        del self._left_out[duplicate.key]
        self.result.added.put(duplicate)
        text = tr(
            "{patient} was merged into {keeper} here, but has other details or exams in the backup, and is listed "
            "again. Merge them if they are one person.",
            patient=self._theirs.describe(duplicate),
            keeper=self._ours.describe(self._keeper_of(duplicate)),
        )
        self.result.conflicts.append(text)

    def _with_patient_noted(self, exam: ExamRow, mine: ExamRow, other: ExamRow, is_contested: bool) -> ExamRow:
        """Notes the patient whom the exam leaves here, or whom the other computer has good reason to name."""
        for former_id in (mine.patient_id, other.patient_id):
            if former_id is None or former_id == exam.patient_id:
                continue
            is_doubtful = is_contested or self._who.is_someone_else_now(former_id)
            was_our_patient = former_id == mine.patient_id
            if is_doubtful or was_our_patient:
                exam = _with_former_patient(exam, former_id, is_doubtful)
        return exam

    def _note_in_exam(self, exam_id: str, entries: list[Superseded]) -> None:
        if not entries:
            return
        rows = self.result.updated
        if exam_id in self.result.added.exams:
            rows = self.result.added
        exam = rows.exams.get(exam_id) or self._ours.exams[exam_id]
        noted = with_superseded(exam, entries)
        if noted != exam:
            rows.put(noted)


def _with_former_patient(exam: ExamRow, patient_id: str, is_doubtful: bool) -> ExamRow:
    """A doubt is raised only the first time, so that a later restore does not undo its settling."""
    noted = with_superseded(exam, [Superseded(now(), RESTORE, patient_id=patient_id)])
    is_news = noted != exam
    if is_doubtful and is_news:
        return edited(noted, {"unsettled": unsettled_with(exam, Dispute.PATIENT)})
    return noted


def _are_alike(one: EditableRow, other: EditableRow) -> bool:
    """A sound's checksum is left out, since the first releases stored none."""
    columns = [column for column in vars(one) if column != "sha256"]
    return all(one.value(column) == other.value(column) for column in columns)


def _contents(rows: Rows) -> dict[str, set[object]]:
    """What each exam's report rests on."""
    contents: dict[str, set[object]] = {row.id: {as_conclusion(row), row.history} for row in rows.exams.values()}
    for row in rows.recordings.values():
        if not row.discarded:
            contents[row.exam_id].add((row.id, row.site, row.posture))
    return contents


def _merge_deletions(ours: Rows, theirs: Rows, result: Merge) -> None:
    """Learns of what the other computer has deleted. If that is still here, it stays, and the report says so."""
    for deletion in theirs.deletions.values():
        table, _, row_id = deletion.id.partition("-")
        if table not in (PatientRow.table, ExamRow.table, RecordingRow.table):
            continue
        is_merged_now = table == PatientRow.table and row_id in result.identities.joins
        if is_merged_now or result.added.get((table, row_id)):
            continue
        mine = ours.get((table, row_id))
        if mine is None:
            if deletion.id not in ours.deletions:
                result.added.put(deletion)
            continue
        is_named_with_its_parent = mine.parent and theirs.deletion(mine.parent)
        if not is_named_with_its_parent:
            outcome = tr("deleted in the records that the backup was made from, but kept here")
            result.conflicts.append(f"{ours.describe(mine)}: {outcome}.")


def _since(deletion: DeletionRow) -> str:
    if not deletion.changed:
        return ""
    return tr(": deleted or merged on {day}", day=f"{local(deletion.changed):%Y-%m-%d}")
