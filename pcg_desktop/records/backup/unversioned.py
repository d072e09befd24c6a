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
    def __init__(self, ours: Rows, theirs: Rows) -> None:
        self._ours, self._theirs = _Recency(ours), _Recency(theirs)

    def takes_theirs(
        self, ours: EditableRow, theirs: EditableRow, columns: tuple[str, ...], is_less_cautious: bool
    ) -> bool:
        is_filled_here, is_filled_there = (any(vars(row)[each] for each in columns) for row in (ours, theirs))
        if isinstance(ours, ExamRow) and isinstance(theirs, ExamRow):
            if ours.finished == theirs.finished != "" and bool(ours.amended) != bool(theirs.amended):
                return bool(theirs.amended)  # an amendment surely follows the finish
            if bool(ours.finished) != bool(theirs.finished) and is_filled_here and is_filled_there:
                return bool(theirs.finished)
        if not isinstance(ours, RecordingRow) and not (is_filled_here and is_filled_there):
            return is_filled_there
        return not is_less_cautious and self._theirs(theirs) > self._ours(ours)


class _Recency:
    def __init__(self, rows: Rows) -> None:
        self._format_1, self._recording_changes = format_1.Recency(rows), defaultdict(list)
        for recording in rows.recordings.values():
            self._recording_changes[recording.exam_id].append(Versions.of(recording).since)
        for analysis in rows.analyses.values():
            self._recording_changes[rows.recordings[analysis.recording_id].exam_id].append(analysis.made)

    def __call__(self, row: EditableRow) -> tuple[object, ...]:
        """A change to a recording also marks its finished exam as amended, which says nothing of the conclusion."""
        changed = Versions.of(row).since
        others = filter(None, self._recording_changes[row.id] if isinstance(row, ExamRow) and changed else ())
        is_its_own = not any(timedelta() <= local(changed) - local(each) < _SAME_ACTION for each in others)
        is_amended = isinstance(row, ExamRow) and row.amended
        return changed if is_its_own or not is_amended else "", changed, self._format_1(row)
