"""Checking the data folder, and repairing it where that is needed.

A check takes the folder's lock for one short step at a time, so the records can be used while it runs.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pcg_desktop.common.progress import Progress, part_of
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError
from pcg_desktop.records.store import erasure, notices, row_copies, sound_files
from pcg_desktop.records.store.database import DATABASE, SuspectError, transaction
from pcg_desktop.records.store.lock import locked
from pcg_desktop.records.store.rows import ROW_TYPES, TABLES, Key, RecordingRow, Rows, all_rows, select, update

from .database_rebuild import Gathered, add_stray_sounds, file_stray_sounds, gather, rebuild
from .row_check import check_row
from .salvage import WHERE_UNNAMED, add_placeholders

_ROWS_AT_ONCE = 100
_SHARE_OF_INSPECTING = 0.3  # of a check's time, where it also reads the sounds or writes the rows' copies
_LOWEST_ROWID = -(2**63)


@dataclass
class Checked:
    repaired: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # what is still wrong


def check(folder: Path, thorough: bool = False, progress: Progress = lambda _: None) -> Checked:
    """Compares every row with its checksum, and repairs what it can. `thorough` also reads every copy and sound.

    It also writes the copies and checksums that a migrated database lacks. `progress` is never called under the lock.
    """
    report = Checked()
    rows_share = _SHARE_OF_INSPECTING if thorough else 1
    of_rows = part_of(progress, 0, rows_share)
    try:
        _check_and_complete(folder, thorough, report, of_rows)
    except SuspectError:
        report.repaired += repair(folder)
        _check_and_complete(folder, thorough, report, of_rows)
    if thorough:
        with transaction(folder / DATABASE) as db:
            rows = all_rows(db)
        of_sounds = part_of(progress, rows_share, 1)
        for done, row in enumerate(rows.recordings.values()):
            of_sounds(done / len(rows.recordings))
            fault = sound_files.fault(folder, row)
            if fault:
                report.faults.append(f"{rows.describe(row)}: {fault}.")
    return report


def repair(folder: Path) -> list[str]:
    """Rebuilds the database if it is damaged, and returns the notice of that."""
    with locked(folder):
        try:
            _inspect(folder, thorough=True)  # another window may have rebuilt it already
        except SuspectError:
            return [rebuild(folder)]
    return []


def is_migrating(folder: Path) -> bool:
    """Whether the next check has to write the rows' copies, which takes long."""
    with suppress(RecordsError), transaction(folder / DATABASE) as db:
        return _count_rows(db) > db.execute("SELECT count(*) FROM seals").fetchone()[0]
    return False


def snapshot(folder: Path, progress: Progress) -> tuple[Rows, Gathered | None]:
    """All the records, even from a full disk. If the database cannot be used, also how they were gathered."""
    try:
        _inspect(folder, False, progress)
        with transaction(folder / DATABASE) as db:
            rows = all_rows(db)
            add_stray_sounds(folder, rows)
    except RecordsError:
        with locked(folder, only_reading=True):
            gathered = gather(folder)
        return gathered.rows, gathered
    add_placeholders(rows)
    return rows, None


def _check_and_complete(folder: Path, thorough: bool, report: Checked, progress: Progress) -> None:
    inspecting = _SHARE_OF_INSPECTING if is_migrating(folder) else 1
    incomplete, stale_copies = _inspect(folder, thorough, part_of(progress, 0, inspecting))
    with suppress(OSError):
        (folder / DATABASE).chmod((folder / DATABASE).stat().st_mode & 0o700)
    try:
        for start in range(0, len(incomplete), _ROWS_AT_ONCE):
            progress(inspecting + (1 - inspecting) * start / len(incomplete))
            if not _complete(folder, incomplete[start : start + _ROWS_AT_ONCE]):
                break
        _tidy(folder, stale_copies, report)
    except SuspectError:
        raise
    except (RecordsError, OSError) as error:  # the records can still be read
        report.faults.append(str(error))


def _inspect(folder: Path, thorough: bool, progress: Progress = lambda _: None) -> tuple[list[Key], list[str]]:
    """Raises if the database is damaged. Returns the rows that lack a copy or a checksum, and the copies to delete."""
    progress(0)
    with transaction(folder / DATABASE) as db:
        if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            raise sqlite3.DatabaseError("damaged pages")
        total = _count_rows(db)
    incomplete = []
    for step, keys in enumerate(_check_rows(folder, thorough)):
        incomplete += keys
        progress(min(1, step * _ROWS_AT_ONCE / max(total, 1)))
    with transaction(folder / DATABASE) as db:
        known = [(table, row_id) for table in TABLES for (row_id,) in db.execute(f"SELECT id FROM {table}")]
        unknown = row_copies.file_names(folder) - set(map(row_copies.file_name, [*known, *row_copies.pending(db)]))
        if any(row_copies.is_intact(folder, name) for name in unknown):
            raise sqlite3.DatabaseError("missing entries")
    return incomplete, sorted(unknown)


def _check_rows(folder: Path, thorough: bool) -> Iterator[list[Key]]:
    """Checks a batch of rows at each step, and gives those that lack a copy or their sound's checksum."""
    for table, kind in ROW_TYPES.items():
        query = f"SELECT rowid, * FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT {_ROWS_AT_ONCE}"
        after = _LOWEST_ROWID
        while True:
            incomplete = []
            with transaction(folder / DATABASE) as db:
                batch = db.execute(query, (after,)).fetchall()
                for row in map(kind.read, batch):
                    has_copy = check_row(db, folder, row, thorough)
                    lacks_checksum = isinstance(row, RecordingRow) and not row.sha256
                    if lacks_checksum or not has_copy:
                        incomplete.append(row.key)
            yield incomplete
            if len(batch) < _ROWS_AT_ONCE:
                break
            after = batch[-1]["rowid"]


def _complete(folder: Path, keys: list[Key]) -> bool:
    """Writes these rows' copies and their sounds' checksums. Returns whether the disk took them."""
    with transaction(folder / DATABASE, write=True) as db:
        for row in filter(None, (select(db, key) for key in keys)):
            if isinstance(row, RecordingRow) and not row.sha256:
                checksum = sound_files.checksum(folder / "audio" / row.audio)
                if checksum:
                    update(db, replace(row, sha256=checksum))
            if not row_copies.read(folder, row.key):
                row_copies.mark_pending(db, row.key)
    with transaction(folder / DATABASE) as db:
        return not row_copies.count_pending(db)


def _tidy(folder: Path, stale_copies: list[str], report: Checked) -> None:
    """Removes what a crash left, files the sounds that have no row, and writes the pending copies."""
    database = folder / DATABASE
    with locked(folder):
        with transaction(database) as db:
            stale = [
                folder / row_copies.FOLDER / name for name in stale_copies if not row_copies.is_intact(folder, name)
            ]
            erasure.delete_each([*sound_files.left_by_a_crash(db, folder), *stale])
            strays = sound_files.names(folder) - {name for (name,) in db.execute("SELECT audio FROM recordings")}
            if not (strays or row_copies.count_pending(db)):
                return
        with transaction(database, write=True) as db:
            found = file_stray_sounds(db, folder) if strays else 0
        if found:
            text = tr("Recordings that the records had lost were found in the data folder: {count}.", count=found)
            report.repaired.append(f"{text} {WHERE_UNNAMED}")
            notices.post(folder, report.repaired[-1])
        with transaction(database) as db:
            if row_copies.count_pending(db):
                report.faults.append(tr("The second copy of the records is behind: the disk is full or locked."))


def _count_rows(db: sqlite3.Connection) -> int:
    return sum(db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in TABLES)
