"""Choosing between two values that were both stored before version 4, which is the first to record edits.

These rows have only the clock's time of their last change. So the clock decides last, and never for the less cautious
conclusion or for an empty field.
"""

from collections import defaultdict
from datetime import timedelta

from pcg_desktop.records.entities import local
from pcg_desktop.records.store import format_1
from pcg_desktop.records.store.rows import EditableRow, ExamRow, RecordingRow, Rows
from pcg_desktop.records.store.versions import Versions

_SAME_ACTION = timedelta(seconds=1)


class Unversioned:
    """Chooses between two such values, by what else the two sets of records show."""

    def __init__(self, ours: Rows, theirs: Rows) -> None:
        self._our_recency = _Recency(ours)
        self._their_recency = _Recency(theirs)

    def takes_theirs(
        self, ours: EditableRow, theirs: EditableRow, columns: tuple[str, ...], is_less_cautious: bool
    ) -> bool:
        """Whether their values in these columns replace ours. `is_less_cautious` is said of theirs."""
        is_filled_here = any(ours.value(each) for each in columns)
        is_filled_there = any(theirs.value(each) for each in columns)
        are_both_filled = is_filled_here and is_filled_there
        if isinstance(ours, ExamRow) and isinstance(theirs, ExamRow):
            has_one_finish = ours.finished != "" and ours.finished == theirs.finished
            if has_one_finish and bool(ours.amended) != bool(theirs.amended):
                return bool(theirs.amended)  # an amendment surely follows the finish
            if are_both_filled and bool(ours.finished) != bool(theirs.finished):
                return bool(theirs.finished)
        if not are_both_filled and not isinstance(ours, RecordingRow):
            return is_filled_there
        if is_less_cautious:
            return False
        return self._their_recency(theirs) > self._our_recency(ours)


class _Recency:
    """Ranks a row by when it was last changed: the later, the higher."""

    def __init__(self, rows: Rows) -> None:
        self._format_1 = format_1.Recency(rows)
        self._recording_changes = defaultdict(list)  # the times, by exam
        for recording in rows.recordings.values():
            self._recording_changes[recording.exam_id].append(Versions.of(recording).since)
        for analysis in rows.analyses.values():
            exam_id = rows.recordings[analysis.recording_id].exam_id
            self._recording_changes[exam_id].append(analysis.made)

    def __call__(self, row: EditableRow) -> tuple[object, ...]:
        changed = Versions.of(row).since
        own_change = "" if self._was_amended_for_a_recording(row, changed) else changed
        return own_change, changed, self._format_1(row)

    def _was_amended_for_a_recording(self, row: EditableRow, changed: str) -> bool:
        """A change to a recording also marks its finished exam as amended, which says nothing of the conclusion."""
        if not (isinstance(row, ExamRow) and row.amended and changed):
            return False
        times = filter(None, self._recording_changes[row.id])
        return any(timedelta() <= local(changed) - local(each) < _SAME_ACTION for each in times)
