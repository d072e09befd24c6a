"""Reading what can be read from a database that may be damaged, old or foreign. All of it happens in memory."""

import sqlite3
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import local
from pcg_desktop.records.store import format_1, row_copies
from pcg_desktop.records.store.conversion import (
    as_analysis,
    as_closures,
    as_history,
    as_patient,
    as_signed,
    as_superseded,
    as_unsettled,
)
from pcg_desktop.records.store.damaged_tables import UNREADABLE, readable_rows
from pcg_desktop.records.store.database import connect, migrate, true_version
from pcg_desktop.records.store.rows import (
    AUDIO_NAME,
    ROW_TYPES,
    TABLES,
    TIME_UNKNOWN,
    AnalysisRow,
    EditableRow,
    ExamRow,
    Key,
    PatientRow,
    RecordingRow,
    Row,
    Rows,
    UnreadableRowError,
    all_rows,
    insert_values,
    recording_id_of,
)
from pcg_desktop.records.store.schema import MIGRATIONS
from pcg_desktop.records.store.versions import Versions

_TIMES = ("started", "finished", "amended", "kept", "made", "changed")
_DAYS = ("born", "follow_up", "follow_up_closed", "echo_day", "estimated_born", "listed")
_DECODERS: dict[str, Callable[[str], object]] = {
    "versions": lambda text: Versions.of(EditableRow(versions=text)),
    "former": lambda text: as_patient(PatientRow(former=text)),
    "history": lambda text: as_history(ExamRow(history=text)),
    "superseded": lambda text: as_superseded(ExamRow(superseded=text)),
    "signed": lambda text: as_signed(ExamRow(signed=text)),
    "unsettled": lambda text: as_unsettled(ExamRow(unsettled=text)),
    "closures": lambda text: as_closures(ExamRow(closures=text)),
    "struck_history": lambda text: as_history(ExamRow(history=text)),
}
NAME_LOST = tr("Unknown patient (details lost)")
WHERE_UNNAMED = tr("Any sound whose patient is unknown is listed without a patient, as “Recovered sound”.")


@dataclass
class Salvaged:
    rows: Rows = field(default_factory=Rows)
    pending: set[Key] = field(default_factory=set)  # the rows that had changed since their copy was written
    whole: bool = False


def salvage(image: bytes) -> Salvaged:
    """The usable rows in the bytes of a database of any version, in today's form."""
    for attempt in (image, format_1.with_first_page(image)):
        with suppress(*UNREADABLE), closing(connect()) as source:
            source.deserialize(attempt)
            source.text_factory = lambda text: text.decode(errors="replace")
            source.executescript("PRAGMA writable_schema = ON; PRAGMA cell_size_check = ON")  # tolerates a cut file
            if (version := true_version(source)) > 0:
                found = _salvage(source, version, attempt)
                found.whole &= attempt is image
                return found
    return Salvaged()


def sanitized(table: str, values: Mapping[str, object]) -> Row | None:
    """The row with every impossible value emptied, or None if it is unusable."""
    kind = ROW_TYPES[table]
    row = kind(**{column: _possible(column, values.get(column), empty) for column, empty in vars(kind()).items()})
    if isinstance(row, RecordingRow) and not (AUDIO_NAME.fullmatch(row.audio) and recording_id_of(row.audio) == row.id):
        return None
    if isinstance(row, AnalysisRow):
        try:
            as_analysis(row.result)
        except UnreadableRowError:
            return None
    return row if row.id else None


def row_for_sound(name: str, time: str = TIME_UNKNOWN) -> RecordingRow:
    """For an audio file of which nothing else is known. It gets an exam of its own, without a patient."""
    key = recording_id_of(name)
    return RecordingRow(id=key, exam_id=key, name=tr("Recovered sound"), kept=time, audio=name)


def add_placeholders(rows: Rows) -> int:
    """Adds a placeholder for each lost exam or patient, which any backup will replace. Returns how many."""
    before = len(rows)
    for recording in list(rows.recordings.values()):
        exam_id = recording.exam_id or recording.id
        rows.put(replace(recording, exam_id=exam_id))
        rows.exams.setdefault(exam_id, ExamRow(id=exam_id, started=recording.kept or TIME_UNKNOWN))
    for exam in rows.exams.values():
        if exam.patient_id is not None:
            rows.patients.setdefault(exam.patient_id, PatientRow(id=exam.patient_id, name=NAME_LOST))
    added = len(rows) - before
    rows.analyses = {row.id: row for row in rows.analyses.values() if row.recording_id in rows.recordings}
    return added


def is_placeholder(row: EditableRow) -> bool:
    """A placeholder has no time of change. Nor has a real patient of format 1 who had no exam, hence the name."""
    return not row.changed and (not isinstance(row, PatientRow) or row.name == NAME_LOST)


def _salvage(source: sqlite3.Connection, version: int, image: bytes) -> Salvaged:
    found = Salvaged()
    with suppress(*UNREADABLE):
        found.whole = source.execute("PRAGMA integrity_check(1)").fetchone()[0] == "ok"
    with closing(connect()) as copy:
        copy.executescript(f"{';'.join(MIGRATIONS[:version])}; PRAGMA user_version = {version}")
        for table in TABLES:
            if copy.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone():
                for values in readable_rows(source, table):
                    with suppress(sqlite3.Error):
                        insert_values(copy, table, values)
        if version == 1 and not found.whole:
            format_1.copy_unlinked_rows(source, image, copy)
        migrate(copy)
        for row in all_rows(copy):
            usable = sanitized(row.table, vars(row))
            found.whole &= usable == row
            if usable:
                found.rows.put(usable)
    with suppress(*UNREADABLE):
        found.pending = set(row_copies.pending(source))
    return found


def _possible(column: str, value: object, empty: object) -> Any:
    if column in ("grade", "discarded", "absent", "echo_leaves_open"):
        return value if isinstance(value, int) and 0 <= value <= 9 else empty
    if column in ("serial", "turn"):
        return value if isinstance(value, int) and 0 <= value < 2**62 else empty
    if not isinstance(value, str):
        return empty
    text = value.rstrip("\0").encode(errors="replace").decode()
    try:
        if column in _DAYS:
            date.fromisoformat(text)
        elif column in _TIMES:
            local(text)
        elif column in _DECODERS:
            _DECODERS[column](text)
    except (ValueError, OverflowError, OSError, LookupError, TypeError, AttributeError):
        return empty
    return text
