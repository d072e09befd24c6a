"""Reading patients, exams and recordings within one transaction."""

import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from pcg_desktop.common.translation import tr

from .entities import ExamRecord, Patient, Recording, RecordsError
from .recovery.row_check import check_row
from .store.conversion import as_exam, as_patient, as_recording
from .store.rows import AUDIO_NAME, AnalysisRow, ExamRow, PatientRow, RecordingRow, Row

_Kind = TypeVar("_Kind", bound=Row)
# An exam that was started and left empty is not listed. The exam is `e` in the query.
HOLDS_SOMETHING = """(e.notes != '' OR e.conclusion != '' OR e.history != '' OR e.echo != '' OR e.follow_up != ''
    OR EXISTS (SELECT 1 FROM recordings WHERE exam_id = e.id))"""


class Reader:
    """With `verify`, each row that it reads is compared with its checksum and its copy, and a damaged one raises."""

    def __init__(self, db: sqlite3.Connection, folder: Path, verify: bool) -> None:
        self.db, self._folder, self._verify = db, folder, verify

    def rows(self, kind: type[_Kind], clauses: str, values: Sequence[object] = ()) -> list[_Kind]:
        """`clauses` follow the name of the table, whose alias is its first letter."""
        query = f"SELECT * FROM {kind.table} {kind.table[0]} {clauses}"
        return self.typed(kind, self.db.execute(query, values).fetchall())

    def typed(self, kind: type[_Kind], found: Sequence[sqlite3.Row]) -> list[_Kind]:
        rows = [kind.read(each) for each in found]
        for row in rows if self._verify else ():
            check_row(self.db, self._folder, row, read_copy=len(rows) < 20)  # a long list would open a file a line
        return rows

    def row(self, kind: type[_Kind], row_id: str | None) -> _Kind | None:
        return next(iter(self.rows(kind, "WHERE id = ?", [row_id])), None)

    def patient(self, patient_id: str | None) -> Patient | None:
        return as_patient(row) if (row := self.row(PatientRow, patient_id)) else None

    def exams(self, clauses: str, values: Sequence[object] = ()) -> list[ExamRecord]:
        return [
            as_exam(row, self.patient(row.patient_id), self.recordings("exam_id", row.id))
            for row in self.rows(ExamRow, clauses, values)
        ]

    def bare_exams(self, clauses: str, values: Sequence[object] = ()) -> list[ExamRecord]:
        """Without their recordings, which take most of the time to read."""
        return [as_exam(row, self.patient(row.patient_id), ()) for row in self.rows(ExamRow, clauses, values)]

    def exam(self, exam_id: str) -> ExamRecord | None:
        return next(iter(self.exams("WHERE id = ?", [exam_id])), None)

    def recordings(self, column: str, value: str) -> tuple[Recording, ...]:
        return tuple(
            as_recording(row, audio_path(self._folder, row.audio), next(iter(self.analyses(row.id, most=1)), None))
            for row in self.rows(RecordingRow, f"WHERE {column} = ? ORDER BY serial, kept, rowid", [value])
        )

    def analyses(self, recording_id: str, most: int = -1) -> list[AnalysisRow]:
        """The latest first."""
        clauses = "WHERE recording_id = ? ORDER BY serial DESC, made DESC, rowid DESC LIMIT ?"
        return self.rows(AnalysisRow, clauses, [recording_id, most])


def audio_path(folder: Path, name: str) -> Path:
    """A restored database is foreign input, and must not point outside the audio folder."""
    if not AUDIO_NAME.fullmatch(name):
        raise RecordsError(tr("The records name an audio file that is not theirs."))
    return folder / "audio" / name
