"""A second copy of every row, a small file each in `cards/`, from which the database can be rebuilt.

The table `seals` holds the checksum of each row whose copy is written. Triggers empty the checksum when the row
changes. The copy is then pending, so one that a crash or a full disk prevented is written later.
"""

import hashlib
import json
import os
import re
import sqlite3
from pathlib import Path
from typing import NamedTuple

from pcg_desktop.common.durable import sync_folder, write_many, write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError

from . import erasure
from .rows import ROW_TYPES, TABLES, Key, Row, Rows, deletion_id, exists
from .schema import ADDED_IN_4, ADDED_IN_5, ADDED_IN_6

FOLDER = "cards"
_FORMAT = 4  # formats 1 to 3 lack the columns that versions 4 to 6 of the database added
_BATCH, _FEW = 512, 32
NEWER = tr("The records were saved by a newer release. Update the app; nothing was changed.")


class _Copy(NamedTuple):
    order: int  # the row's rowid
    row: Row


def checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=repr).encode()).hexdigest()


def row_checksum(row: Row) -> str:
    return checksum(_values(row))


def file_name(key: Key) -> str:
    table, row_id = key[0], str(key[1])  # a damaged id may be of any type
    return f"{table}-{row_id if re.fullmatch('[0-9a-z-]{1,64}', row_id) else checksum(row_id)}.json"


def file_names(folder: Path) -> set[str]:
    try:
        with os.scandir(folder / FOLDER) as entries:
            return {
                each.name for each in entries if each.name.endswith(".json") and each.name.partition("-")[0] in TABLES
            }
    except OSError:
        return set()


def is_there(folder: Path, key: Key) -> bool:
    return os.access(f"{folder}/{FOLDER}/{file_name(key)}", os.F_OK)  # a Path would take longer than the call


def is_intact(folder: Path, name: str) -> bool:
    return bool(_read(folder / FOLDER / name))


def read(folder: Path, key: Key) -> Row | None:
    """None if the copy is missing or damaged."""
    return copy.row if (copy := _read(folder / FOLDER / file_name(key))) else None


def read_all(folder: Path) -> tuple[Rows, set[str]]:
    """The rows in the order in which they were added, and the names of the damaged copies."""
    copies, rows = {name: _read(folder / FOLDER / name) for name in file_names(folder)}, Rows()
    for copy in sorted(filter(None, copies.values()), key=lambda copy: copy.order):
        rows.put(copy.row)
    return rows, {name for name, copy in copies.items() if not copy}


def pending(db: sqlite3.Connection) -> list[Key]:
    return [(table, row_id) for table, row_id in db.execute("SELECT kind, id FROM seals WHERE seal IS NULL")]


def count_pending(db: sqlite3.Connection) -> int:
    return db.execute("SELECT count(*) FROM seals WHERE seal IS NULL").fetchone()[0]


def mark_pending(db: sqlite3.Connection, key: Key) -> None:
    db.execute("INSERT OR REPLACE INTO seals VALUES (?, ?, NULL)", key)


def mark_written(db: sqlite3.Connection, row: Row) -> None:
    db.execute("INSERT OR REPLACE INTO seals VALUES (?, ?, ?)", (*row.key, row_checksum(row)))


def write_pending(db: sqlite3.Connection, folder: Path) -> list[OSError]:
    """Writes the pending copies, and removes the files of deleted rows. What fails stays pending, and is returned."""
    keys = pending(db)
    gone = [key for key in keys if not exists(db, key)]
    errors = _remove(db, folder, gone) if gone else []  # first, since it frees disk space
    try:
        for start in range(0, len(keys), _BATCH):
            batch = [copy for key in keys[start : start + _BATCH] if (copy := _copy_of(db, key))]
            _write_all(folder, batch)
            for copy in batch:
                mark_written(db, copy.row)
    except OSError as error:
        errors.append(error)
    return errors


def _values(row: Row) -> dict[str, object]:
    """Leaves out the later columns while they are empty, so that a migrated row keeps its checksum and its copy."""
    later = ADDED_IN_4[row.table] + ADDED_IN_5.get(row.table, ()) + ADDED_IN_6.get(row.table, ())
    return {column: value for column, value in vars(row).items() if column not in later or value not in ("", 0)}


def _copy_of(db: sqlite3.Connection, key: Key) -> _Copy | None:
    table, row_id = key
    found = db.execute(f"SELECT rowid, * FROM {table} WHERE id = ?", (row_id,)).fetchone()
    return _Copy(found["rowid"], ROW_TYPES[table].read(found)) if found else None


def _remove(db: sqlite3.Connection, folder: Path, gone: list[Key]) -> list[OSError]:
    deleted = {key for key in gone if exists(db, ("deletions", deletion_id(key)))}
    errors = erasure.delete_each(folder / FOLDER / file_name(key) for key in gone)
    errors += erasure.delete_each(erasure.traces(db, folder, deleted))
    if not errors:
        db.executemany("DELETE FROM seals WHERE kind = ? AND id = ?", gone)
    return errors


def _write_all(folder: Path, batch: list[_Copy]) -> None:
    def content(copy: _Copy) -> bytes:
        body = {"format": _FORMAT, "table": copy.row.table, "order": copy.order, "row": _values(copy.row)}
        return json.dumps({"sha256": checksum(body), "card": body}, ensure_ascii=False).encode()

    if batch and not (folder / FOLDER).exists():
        (folder / FOLDER).mkdir(mode=0o700)
        sync_folder(folder)
    contents = {file_name(copy.row.key): content(copy) for copy in batch}
    if len(contents) > _FEW:
        write_many(folder / FOLDER, contents)
    else:
        for name, each in contents.items():
            write_whole(folder / FOLDER / name, each)


def _read(path: Path) -> _Copy | None:
    try:
        stored = json.loads(path.read_bytes())
        body = stored["card"]
        if stored["sha256"] != checksum(body):
            return None
        if body["format"] > _FORMAT:
            raise RecordsError(NEWER)
        row = ROW_TYPES[body["table"]](**body["row"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    # Under another name it is a sync tool's duplicate, which may be out of date.
    return _Copy(body["order"], row) if path.name == file_name(row.key) else None
