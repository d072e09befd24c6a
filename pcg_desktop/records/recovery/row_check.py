"""Checking one row of the database against its checksum and its second copy."""

import sqlite3
from pathlib import Path

from pcg_desktop.records.store import row_copies
from pcg_desktop.records.store.rows import Row

from .salvage import sanitized


def check_row(db: sqlite3.Connection, folder: Path, row: Row, read_copy: bool) -> bool:
    """Raises if the row is damaged or out of date. Returns whether its copy is there and, if it was read, intact."""
    entry = db.execute("SELECT seal FROM seals WHERE kind = ? AND id = ?", row.key).fetchone()
    if read_copy:
        copy = row_copies.read(folder, row.key)
        has_copy = copy is not None
    else:
        copy = None
        has_copy = row_copies.is_there(folder, row.key)
    if entry and entry["seal"]:
        is_intact = entry["seal"] == row_copies.row_checksum(row) and copy in (None, row)
    else:  # a row that has a copy but no entry in `seals` comes from an older database
        is_intact = sanitized(row.table, vars(row)) == row and bool(entry or not has_copy)
    if not is_intact:
        raise sqlite3.DatabaseError("a damaged entry")
    return has_copy
