"""The SQLite file: opening it, migrating it, and naming the cause when that fails."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError

from . import row_copies
from .failures import outside_cause, unusable
from .lock import locked
from .rows import UnreadableRowError
from .schema import MIGRATIONS, version_by_schema

DATABASE = "records.sqlite3"
_BUSY_TIMEOUT_S = 30


class SuspectError(RecordsError):
    """A failure with no outside cause, such as a full disk, so the database may be damaged."""


@contextmanager
def transaction(path: Path, write: bool = False) -> Iterator[sqlite3.Connection]:
    """Opens a new connection each time, so that any thread, and any number of open apps, can use the file."""
    with locked(path.parent, only_reading=not write), _explained(path.parent):
        if not (path.exists() and path.stat().st_size):
            if row_copies.file_names(path.parent):
                raise sqlite3.DatabaseError("the database is empty or missing")
            with suppress(OSError):  # SQLite names the cause
                path.touch(mode=0o600)
        with closing(connect(path)) as db:
            db.executescript(
                "PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON"
            )
            if _stated_version(db) != len(MIGRATIONS):
                with locked(path.parent):
                    migrate(db)
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
            if write:
                with suppress(sqlite3.Error, OSError):  # the change is stored; unwritten copies stay pending
                    db.execute("BEGIN IMMEDIATE")
                    row_copies.write_pending(db, path.parent)
                    db.execute("COMMIT")


def connect(path: Path | str = ":memory:") -> sqlite3.Connection:
    """A bare connection, without the lock or a migration. The caller begins and ends its transactions."""
    db = sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
    db.row_factory = sqlite3.Row
    db.create_function("casefold", 1, str.casefold, deterministic=True)
    return db


def migrate(db: sqlite3.Connection) -> None:
    """Brings the database up to this release's version, in one transaction."""
    version = _stated_version(db)
    if version == len(MIGRATIONS):
        return
    if version != true_version(db):
        raise sqlite3.DatabaseError("a damaged version number")
    steps = ";".join(MIGRATIONS[version:])
    db.executescript(f"BEGIN IMMEDIATE; {steps}; PRAGMA user_version = {len(MIGRATIONS)}; COMMIT")


def true_version(db: sqlite3.Connection) -> int:
    """By its schema, or else by its header. Raises for a newer release's database."""
    version = version_by_schema(db)
    if version is not None:
        return version
    if _stated_version(db) > len(MIGRATIONS):
        raise RecordsError(row_copies.NEWER)
    return max(_stated_version(db), 0)


def _stated_version(db: sqlite3.Connection) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnreadableRowError, UnicodeDecodeError) as error:
        cause = outside_cause(error)
        if cause:
            raise RecordsError(unusable(folder, cause)) from error
        raise SuspectError(unusable(folder, str(error) or tr("an entry is unreadable"))) from error
