"""Reading patients, exams and recordings within one transaction."""

import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from pcg_desktop.common.translation import tr

from .entities import ExamRecord, Patient, Recording, RecordsError
from .recovery.row_check import check_row
from .store.conversion import Stored, as_exam, as_patient, as_recording, row_of
from .store.rows import AUDIO_NAME, AnalysisRow, EditableRow, ExamRow, PatientRow, RecordingRow, Row

_Kind = TypeVar("_Kind", bound=Row)
_Item = TypeVar("_Item")
_MANY_ROWS = 20
# An exam that was started and left empty is not listed. The exam is `e` in the query.
HOLDS_SOMETHING = """(e.notes != '' OR e.conclusion != '' OR e.history != '' OR e.echo != '' OR e.follow_up != ''
    OR EXISTS (SELECT 1 FROM recordings WHERE exam_id = e.id))"""


class Reader:
    """With `verify`, each row that it reads is compared with its checksum and its copy, and a damaged one raises."""

    def __init__(self, db: sqlite3.Connection, folder: Path, verify: bool) -> None:
        self.db = db
        self._folder = folder
        self._verify = verify

    def rows(self, kind: type[_Kind], clauses: str, values: Sequence[object] = ()) -> list[_Kind]:
        """`clauses` follow the name of the table, whose alias is its first letter."""
        query = f"SELECT * FROM {kind.table} {kind.table[0]} {clauses}"
        return self.typed(kind, self.db.execute(query, values).fetchall())

    def typed(self, kind: type[_Kind], found: Sequence[sqlite3.Row]) -> list[_Kind]:
        """The lines that a query found, as rows of that kind."""
        rows = [kind.read(each) for each in found]
        if self._verify:
            is_short = len(rows) < _MANY_ROWS  # a long list would open a file for each line
            for row in rows:
                check_row(self.db, self._folder, row, read_copy=is_short)
        return rows

    def row(self, kind: type[_Kind], row_id: str | None) -> _Kind | None:
        """None if there is none with that id."""
        return _first(self.rows(kind, "WHERE id = ?", [row_id]))

    def stored_row(self, thing: Stored) -> EditableRow | None:
        """What the database holds now of a patient, an exam or a recording."""
        return self.row(type(row_of(thing)), thing.id)

    def patient(self, patient_id: str | None) -> Patient | None:
        """None if there is none with that id."""
        row = self.row(PatientRow, patient_id)
        return as_patient(row) if row else None

    def exams(self, clauses: str, values: Sequence[object] = ()) -> list[ExamRecord]:
        """The exams that the SQL `clauses` select, with their patients and recordings."""
        return [
            as_exam(row, self.patient(row.patient_id), self.recordings("exam_id", row.id))
            for row in self.rows(ExamRow, clauses, values)
        ]

    def bare_exams(self, clauses: str, values: Sequence[object] = ()) -> list[ExamRecord]:
        """Without their recordings, which take most of the time to read."""
        return [as_exam(row, self.patient(row.patient_id), ()) for row in self.rows(ExamRow, clauses, values)]

    def exam(self, exam_id: str) -> ExamRecord | None:
        """None if there is none with that id."""
        return _first(self.exams("WHERE id = ?", [exam_id]))

    def recordings(self, column: str, value: str) -> tuple[Recording, ...]:
        """Those with this value in that column, as they were added, each with its latest analysis."""
        recordings = []
        for row in self.rows(RecordingRow, f"WHERE {column} = ? ORDER BY serial, kept, rowid", [value]):
            latest = _first(self.analyses(row.id, most=1))
            recordings.append(as_recording(row, audio_path(self._folder, row.audio), latest))
        return tuple(recordings)

    def analyses(self, recording_id: str, most: int = -1) -> list[AnalysisRow]:
        """The latest first."""
        clauses = "WHERE recording_id = ? ORDER BY serial DESC, made DESC, rowid DESC LIMIT ?"
        return self.rows(AnalysisRow, clauses, [recording_id, most])


def audio_path(folder: Path, name: str) -> Path:
    """A restored database is foreign input, and must not point outside the audio folder."""
    if not AUDIO_NAME.fullmatch(name):
        raise RecordsError(tr("The records name an audio file that is not theirs."))
    return folder / "audio" / name


def _first(items: Sequence[_Item]) -> _Item | None:
    return items[0] if items else None
