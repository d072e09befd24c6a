"""Naming the cause of an SQLite error."""

import sqlite3
from pathlib import Path

from pcg_desktop.common.translation import tr

_OUTSIDE_CAUSES = {
    sqlite3.SQLITE_FULL: tr("the disk is full"),
    sqlite3.SQLITE_READONLY: tr("the data folder cannot be written to"),
    sqlite3.SQLITE_CANTOPEN: tr("the data folder cannot be written to"),
    sqlite3.SQLITE_PERM: tr("the data folder cannot be written to"),
    sqlite3.SQLITE_BUSY: tr("another program has the database open"),
    sqlite3.SQLITE_IOERR: tr("the disk is full or failing"),
    sqlite3.SQLITE_NOMEM: tr("the computer is out of memory"),
}
_PRIMARY_CODE = 0xFF  # the other bits of SQLite's error code give details
_BAD_SECTOR = (sqlite3.SQLITE_IOERR_READ, sqlite3.SQLITE_IOERR_CORRUPTFS)


def outside_cause(error: Exception) -> str | None:
    """None if the cause may be damage to the database itself."""
    code = getattr(error, "sqlite_errorcode", 0)
    if code in _BAD_SECTOR:
        return None
    return _OUTSIDE_CAUSES.get(code & _PRIMARY_CODE)


def is_busy(error: sqlite3.Error) -> bool:
    """Whether someone else holds the file."""
    return error.sqlite_errorcode & _PRIMARY_CODE == sqlite3.SQLITE_BUSY


def unusable(folder: Path, cause: str) -> str:
    """The message for records that cannot be used for that cause."""
    return tr("The records in {folder} could not be used: {cause}. Nothing was changed.", folder=folder, cause=cause)
