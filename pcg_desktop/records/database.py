"""The SQLite file: its schema, its migrations and what happens when it is damaged."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from uuid import uuid4

from ..language import tr
from .model import RecordsError

# Step n takes a database from version n to n + 1. Released steps are never edited; add a new one.
MIGRATIONS = [
    """
    CREATE TABLE patients (id TEXT PRIMARY KEY, name TEXT NOT NULL, born TEXT NOT NULL, identifier TEXT NOT NULL);
    CREATE TABLE exams (
        id TEXT PRIMARY KEY, patient_id TEXT REFERENCES patients ON DELETE CASCADE, started TEXT NOT NULL,
        notes TEXT NOT NULL DEFAULT '', conclusion TEXT NOT NULL DEFAULT '');
    CREATE TABLE recordings (
        id TEXT PRIMARY KEY, exam_id TEXT NOT NULL REFERENCES exams ON DELETE CASCADE, name TEXT NOT NULL,
        site TEXT, retaken INTEGER NOT NULL DEFAULT 0, kept TEXT NOT NULL, audio TEXT NOT NULL);
    CREATE TABLE analyses (
        id TEXT PRIMARY KEY, recording_id TEXT NOT NULL REFERENCES recordings ON DELETE CASCADE,
        made TEXT NOT NULL, model TEXT NOT NULL, verdict TEXT NOT NULL, result TEXT NOT NULL);
    CREATE INDEX exams_by_patient ON exams (patient_id);
    CREATE INDEX recordings_by_exam ON recordings (exam_id);
    CREATE INDEX recordings_by_time ON recordings (kept);
    CREATE INDEX analyses_by_recording ON analyses (recording_id, made)
    """,
    # A replaced recording becomes a discarded one. It counts again if nothing usable took its place.
    """
    ALTER TABLE patients ADD COLUMN changed TEXT NOT NULL DEFAULT '';
    ALTER TABLE exams ADD COLUMN grade INTEGER;
    ALTER TABLE exams ADD COLUMN next_step TEXT NOT NULL DEFAULT '';
    ALTER TABLE exams ADD COLUMN clinician TEXT NOT NULL DEFAULT '';
    ALTER TABLE exams ADD COLUMN finished TEXT NOT NULL DEFAULT '';
    ALTER TABLE exams ADD COLUMN amended TEXT NOT NULL DEFAULT '';
    ALTER TABLE exams ADD COLUMN changed TEXT NOT NULL DEFAULT '';
    ALTER TABLE recordings RENAME COLUMN retaken TO discarded;
    ALTER TABLE recordings ADD COLUMN posture TEXT;
    ALTER TABLE recordings ADD COLUMN changed TEXT NOT NULL DEFAULT '';
    UPDATE recordings SET changed = kept;
    UPDATE exams SET changed = ifnull((SELECT max(kept) FROM recordings WHERE exam_id = exams.id), started);
    UPDATE exams SET finished = changed WHERE conclusion != '';
    UPDATE patients SET changed = ifnull((SELECT max(started) FROM exams WHERE patient_id = patients.id), '');
    UPDATE recordings SET discarded = 0 WHERE id IN (
        SELECT id FROM recordings old WHERE discarded AND NOT EXISTS (
            SELECT 1 FROM recordings new WHERE new.exam_id = old.exam_id AND new.site = old.site AND new.kept > old.kept
            AND (SELECT verdict FROM analyses WHERE recording_id = new.id ORDER BY made DESC, rowid DESC LIMIT 1)
                IN ('normal', 'abnormal')))
    """,
]
TABLES = ("patients", "exams", "recordings", "analyses")
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


@contextmanager
def transaction(path: Path, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection of its own, so that any thread, and any number of open apps, can use the file."""
    if not path.exists():
        path.touch(mode=0o600)
    try:
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as connection:
            connection.row_factory = sqlite3.Row
            connection.create_function("casefold", 1, str.casefold, deterministic=True)
            connection.executescript("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON")
            _migrate(connection)
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield connection
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF not in _DAMAGE:
            raise RecordsError(
                tr("The records could not be used: {error}. Nothing was changed.", error=error)
            ) from error
        raise RecordsError(
            tr(
                "The records database was damaged. It has been set aside as {name}, and a new one started. The "
                "audio files are untouched. Restore a backup from the Records menu.",
                name=_set_aside(path).name,
            )
        ) from error


def _migrate(connection: sqlite3.Connection) -> None:
    def version() -> int:
        return connection.execute("PRAGMA user_version").fetchone()[0]

    if version() > len(MIGRATIONS):
        raise RecordsError(tr("The records were saved by a newer release. Update the app; nothing was changed."))
    if version() < len(MIGRATIONS):
        connection.execute("BEGIN IMMEDIATE")
        for step in range(version(), len(MIGRATIONS)):  # read again: another app may have got here first
            for statement in MIGRATIONS[step].split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {step + 1}")
        connection.execute("COMMIT")


def _set_aside(path: Path) -> Path:
    aside = path.with_stem(f"damaged-{datetime.now():%Y%m%d-%H%M%S}-{uuid4().hex[:4]}")
    for suffix in ("-journal", ""):
        if (part := path.with_name(path.name + suffix)).exists():
            part.rename(aside.with_name(aside.name + suffix))
    return aside
