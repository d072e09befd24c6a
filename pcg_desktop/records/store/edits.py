"""Writing one change to a patient, an exam or a recording."""

import sqlite3
from dataclasses import dataclass, replace
from pathlib import Path

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import AMENDED, Cause, Recording, RecordsError, Superseded, now

from . import sound_files
from .conversion import Stored, analysis_row, as_conclusion, as_signed, as_superseded, row_of, superseded_text
from .rows import EditableRow, ExamRow, RecordingRow, insert, update
from .versions import edited


class ConflictError(RecordsError):
    """The thing to be changed was changed or deleted elsewhere since it was read."""


@dataclass(frozen=True)
class Edit:
    """Without `before` it adds, unless the id is there already. Without `after` it deletes, with all that is within."""

    before: Stored | None
    after: Stored | None
    note: Superseded | None = None  # to add to the exam's record

    @property
    def thing(self) -> Stored:
        """What is added, changed or deleted."""
        thing = self.after or self.before
        assert thing is not None
        return thing


def apply_edit(db: sqlite3.Connection, edit: Edit, stored: EditableRow | None, audio: Path) -> None:
    """`stored` is the edited row as the database holds it."""
    row = row_of(edit.thing)
    if edit.after is None:
        db.execute(f"DELETE FROM {row.table} WHERE id = ?", (row.id,))
    elif edit.before is None:
        if stored is None:
            _add(db, row, audio)
            if isinstance(edit.after, Recording) and edit.after.analysis:
                insert_analysis(db, row.id, edit.after.analysis)
    elif stored is None:
        raise ConflictError(tr("That has been deleted from the records, so the change was not saved."))
    else:
        _change(db, row_of(edit.before), row, stored, edit.note)


def replaced_in(before: ExamRow, after: ExamRow, cause: Cause) -> Superseded | None:
    """The entry that keeps `before`'s conclusion and signed advice, as far as `after` has others."""
    advice = as_signed(before)
    later_advice = as_signed(after)
    if advice and later_advice and advice.summary == later_advice.summary:
        advice = None  # it still stands, so it need not be kept apart
    if as_conclusion(before) != as_conclusion(after):
        return Superseded(now(), cause, as_conclusion(before), advice=advice)
    if advice:
        return Superseded(now(), cause, advice=advice)
    return None


def insert_analysis(db: sqlite3.Connection, recording_id: str, analysis: Analysis) -> None:
    """Adds the analysis as that recording's latest."""
    query = "SELECT ifnull(max(serial) + 1, 0) FROM analyses WHERE recording_id = ?"
    (serial,) = db.execute(query, (recording_id,)).fetchone()
    insert(db, analysis_row(recording_id, analysis, serial))


def _add(db: sqlite3.Connection, row: EditableRow, audio: Path) -> None:
    if isinstance(row, RecordingRow):
        (serial,) = db.execute("SELECT ifnull(max(serial), 0) + 1 FROM recordings").fetchone()
        row = replace(row, sha256=sound_files.checksum(audio / row.audio), serial=serial)
    insert(db, replace(row, changed=now()))


def _change(
    db: sqlite3.Connection, seen: EditableRow, wanted: EditableRow, stored: EditableRow, note: Superseded | None
) -> None:
    """Writes the columns in which `wanted` differs from `seen`, unless someone has given one of them a third value."""
    changes = {column: value for column, value in vars(wanted).items() if value != seen.value(column)}
    for column in changes:
        if stored.value(column) not in (seen.value(column), wanted.value(column)):
            raise ConflictError(tr("That was changed elsewhere in the meantime, so this change was not saved."))
    if isinstance(stored, ExamRow):
        amendment = None
        if stored.finished:
            amendment = replaced_in(stored, replace(stored, **changes), AMENDED)
        entries = [each for each in (amendment, note) if each]
        if entries:
            changes["superseded"] = superseded_text([*as_superseded(stored), *entries])
    if changes:
        update(db, edited(stored, changes))
