"""The rows of the database, a type for each table. The fields are the columns."""

import re
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import local

_ID_LENGTH = 32
AUDIO_NAME = re.compile(rf"[0-9a-f]{{{_ID_LENGTH}}}(\.[a-z0-9]+)?")
TIME_UNKNOWN = "2000-01-01T12:00:00.000000+00:00"
LINKS = ("patient_id", "exam_id")  # the columns that name an editable row's parent
Key = tuple[str, str]  # a table's name and a row's id


class UnreadableRowError(ValueError):
    pass


@dataclass(frozen=True, kw_only=True)
class Row:
    table: ClassVar[str]
    id: str = ""

    @classmethod
    def read(cls, values: sqlite3.Row | Mapping[str, Any]) -> Self:
        """From a line that SQLite gave. Raises `UnreadableRowError` if that lacks a column."""
        try:
            return cls(**{column: values[column] for column in _COLUMNS[cls.table]})
        except LookupError as error:
            raise UnreadableRowError from error

    def value(self, column: str) -> Any:
        """What the row holds in that column."""
        return getattr(self, column)

    @property
    def key(self) -> Key:
        """Its table and its id."""
        return self.table, self.id

    @property
    def parent(self) -> Key | None:
        """The row that this one belongs to, and is deleted with."""
        return None


@dataclass(frozen=True, kw_only=True)
class EditableRow(Row):
    changed: str = ""
    versions: str = ""  # JSON: see `versions.py`


@dataclass(frozen=True, kw_only=True)
class PatientRow(EditableRow):
    table = "patients"
    name: str = ""
    born: str = ""
    identifier: str = ""
    former: str = ""  # JSON: `Patient.former`
    sex: str = ""
    group_name: str = ""
    contact: str = ""
    estimated_born: str = ""
    listed: str = ""  # this and the next two: `Patient.listing`
    turn: int = 0
    absent: int = 0


@dataclass(frozen=True, kw_only=True)
class ExamRow(EditableRow):
    table = "exams"
    patient_id: str | None = None
    started: str = TIME_UNKNOWN
    notes: str = ""
    conclusion: str = ""
    grade: int | None = None
    next_step: str = ""
    clinician: str = ""
    finished: str = ""
    amended: str = ""
    follow_up: str = ""
    follow_up_closed: str = ""
    history: str = ""  # JSON: `ExamRecord.history`
    echo: str = ""
    echo_day: str = ""
    echo_notes: str = ""
    superseded: str = ""  # JSON: `ExamRecord.superseded`
    signed: str = ""  # JSON: `ExamRecord.signed`
    unsettled: str = ""  # JSON: `ExamRecord.unsettled`
    murmur: str = ""
    murmur_site: str = ""
    urgency: str = ""  # `Conclusion.within`
    closures: str = ""  # JSON: `ExamRecord.closures`
    echo_leaves_open: int = 0
    struck_history: str = ""  # JSON: `ExamRecord.struck_history`

    @property
    def parent(self) -> Key | None:
        if self.patient_id is None:
            return None
        return "patients", self.patient_id


@dataclass(frozen=True, kw_only=True)
class RecordingRow(EditableRow):
    table = "recordings"
    exam_id: str = ""
    name: str = ""
    site: str | None = None
    posture: str | None = None
    discarded: int = 0
    kept: str = ""
    audio: str = ""  # the name of its file in `audio/`
    sha256: str = ""  # of that file
    serial: int = 0  # above that of every recording stored before it, whatever the clock says

    @property
    def parent(self) -> Key:
        return "exams", self.exam_id


@dataclass(frozen=True, kw_only=True)
class AnalysisRow(Row):
    table = "analyses"
    recording_id: str = ""
    made: str = ""
    model: str = ""
    verdict: str = ""
    result: str = ""  # the analysis as JSON
    serial: int = 0  # above that of the recording's earlier analyses

    @property
    def parent(self) -> Key:
        return "recordings", self.recording_id


@dataclass(frozen=True, kw_only=True)
class DeletionRow(Row):
    """What stays of a deleted patient, exam or recording. Its id is given by `deletion_id`."""

    table = "deletions"
    changed: str = ""


ROW_TYPES: dict[str, type[Row]] = {
    kind.table: kind for kind in (PatientRow, ExamRow, RecordingRow, AnalysisRow, DeletionRow)
}
TABLES = tuple(ROW_TYPES)  # parents come before their children
_COLUMNS = {table: [each.name for each in fields(kind)] for table, kind in ROW_TYPES.items()}


@dataclass
class Rows:
    """All the records in memory, by table and id, in the order in which they were added."""

    patients: dict[str, PatientRow] = field(default_factory=dict)
    exams: dict[str, ExamRow] = field(default_factory=dict)
    recordings: dict[str, RecordingRow] = field(default_factory=dict)
    analyses: dict[str, AnalysisRow] = field(default_factory=dict)
    deletions: dict[str, DeletionRow] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Row]:
        return (row for table in TABLES for row in self.of(table).values())

    def __len__(self) -> int:
        return sum(len(self.of(table)) for table in TABLES)

    def of(self, table: str) -> dict[str, Row]:
        """That table's rows, by id."""
        return vars(self)[table]

    def editable(self) -> list[EditableRow]:
        """The patients, exams and recordings."""
        return [*self.patients.values(), *self.exams.values(), *self.recordings.values()]

    def get(self, key: Key | None) -> Row | None:
        """None if there is no such row, or no key."""
        if key is None:
            return None
        table, row_id = key
        return self.of(table).get(row_id)

    def put(self, row: Row) -> None:
        """Adds the row, or replaces the one with its id."""
        self.of(row.table)[row.id] = row

    def copy(self) -> "Rows":
        """The same rows, in tables that can be changed apart."""
        return Rows(**{table: dict(rows) for table, rows in vars(self).items()})

    def deletion(self, key: Key) -> DeletionRow | None:
        """What stays of that row, if it was deleted."""
        return self.deletions.get(deletion_id(key))

    def describe(self, row: Row) -> str:
        """Names the row's patient, exam and site, as far as these rows hold them."""
        if isinstance(row, PatientRow):
            return " ".join(filter(None, (row.name, row.identifier and f"({row.identifier})")))
        parent = self.get(row.parent)
        within = self.describe(parent) if parent else tr("No patient")
        if isinstance(row, ExamRow):
            return tr("{patient}, exam of {time}", patient=within, time=f"{local(row.started):%Y-%m-%d %H:%M}")
        if isinstance(row, RecordingRow):
            return f"{within}, {tr(row.site) or row.name}"
        return within


def recording_id_of(audio_name: str) -> str:
    """An audio file is named by its recording's id and the original file's ending."""
    return audio_name[:_ID_LENGTH]


def deletion_id(key: Key) -> str:
    """The id under which that row's deletion is stored."""
    return "-".join(key)


def select(db: sqlite3.Connection, key: Key) -> Row | None:
    """The row with that key, unverified, or None."""
    table, row_id = key
    found = db.execute(f"SELECT * FROM {table} WHERE id = ?", (row_id,)).fetchone()
    return ROW_TYPES[table].read(found) if found else None


def exists(db: sqlite3.Connection, key: Key) -> bool:
    """Whether the database holds a row with that key."""
    table, row_id = key
    return bool(db.execute(f"SELECT 1 FROM {table} WHERE id = ?", (row_id,)).fetchone())


def insert(db: sqlite3.Connection, row: Row) -> None:
    """Adds the row to its table."""
    insert_values(db, row.table, vars(row))


def insert_values(db: sqlite3.Connection, table: str, values: Mapping[str, object]) -> None:
    """Adds a row from values by column, which may be those of an older version."""
    marks = ", ".join("?" * len(values))
    db.execute(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})", tuple(values.values()))


def update(db: sqlite3.Connection, row: Row) -> None:
    """Overwrites every column of the row with that id."""
    values = {column: value for column, value in vars(row).items() if column != "id"}
    settings = ", ".join(f"{column} = ?" for column in values)
    db.execute(f"UPDATE {row.table} SET {settings} WHERE id = ?", (*values.values(), row.id))


def all_rows(db: sqlite3.Connection) -> Rows:
    """The whole database, unverified."""
    rows = Rows()
    for table, kind in ROW_TYPES.items():
        for values in db.execute(f"SELECT * FROM {table} ORDER BY rowid"):
            rows.put(kind.read(values))
    return rows
