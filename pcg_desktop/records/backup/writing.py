"""Writing all the records, their sounds and the user's own models to one file. The data folder is only read."""

import hashlib
import json
import os
import sys
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from pcg_desktop.common.durable import UNFINISHED, set_aside, sync_file, whole_file
from pcg_desktop.common.progress import Progress, part_of
from pcg_desktop.common.translation import tr
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.entities import RecordsError, now
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.recovery import integrity_check
from pcg_desktop.records.store import sound_files
from pcg_desktop.records.store.rows import TABLES, Rows

from .backup_file import CATALOGUES, FORMAT, GZIP, KEYS, MARK, open_backup
from .passphrase import BackupKey, Cipher, new_cipher

# The share of the work that is done at the end of each stage. Reading it all back is the last.
_ROWS_READ = 0.05
_SOUNDS_CHECKED = 0.2
_WRITTEN = 0.7
_MARK_WITHIN_BYTES = 64  # of a backup's start
_GZIP_LEVEL = 3


@dataclass
class Saved:
    """What a backup holds."""

    patients: int
    recordings: int
    models: int = 0
    faults: list[str] = field(default_factory=list)  # what the backup lacks
    remarks: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        """Whether it is complete, and the counts."""
        counts = tr("Patients: {patients}. Recordings: {recordings}. Model files: {models}.", **vars(self))
        if self.faults:
            return f"{tr('The backup was saved, but is INCOMPLETE.')} {counts}"
        return f"{tr('The backup is saved and verified.')} {counts}"


def back_up(
    store: Store, path: Path, backup_key: BackupKey | None = None, progress: Progress = lambda _: None
) -> Saved:
    """Writes all the records to that file, encrypted if there is a key. `progress` gets a share from 0 to 1.

    The file takes its name only once all of it has been read back from the disk.
    """
    refuse_within(store, path)
    _refuse_to_replace(path)
    rows, gathered = integrity_check.snapshot(store.folder, part_of(progress, 0, _ROWS_READ))
    saved = Saved(len(rows.patients), len(rows.recordings))
    if gathered and gathered.lost:
        saved.faults.append(tr("The records database is damaged, and some of its details could not be recovered."))
    elif gathered:
        saved.remarks.append(tr("The records database cannot be used as it is, so this was gathered from the folder."))
    unfiled = len(incoming_takes.waiting(store.folder / "incoming"))
    if unfiled:
        saved.remarks.append(tr("Recordings that are not filed yet, and so not in it: {count}.", count=unfiled))
    try:
        with whole_file(path) as file:
            members = _sounds(store, rows, saved, part_of(progress, _ROWS_READ, _SOUNDS_CHECKED))
            members |= _models(store, saved)
            cipher = _write(file, store, rows, members, backup_key, part_of(progress, _SOUNDS_CHECKED, _WRITTEN))
            _verify(file, cipher, part_of(progress, _WRITTEN, 1))
            is_empty = not (saved.patients or saved.recordings)
            if path.exists() and (saved.faults or is_empty):
                aside = set_aside(path)
                saved.remarks.append(tr("The earlier file may hold more, and is kept as {name}.", name=aside.name))
    except OSError as error:
        cause = error.strerror or error
        raise RecordsError(tr("No backup was saved to {path}: {cause}.", path=path, cause=cause)) from error
    return saved


def refuse_within(store: Store, path: Path) -> None:
    """Raises if a backup at that path would lie inside the data folder."""
    if path.resolve().is_relative_to(store.folder.resolve()):
        raise RecordsError(tr("A backup inside the data folder would be lost with it. Choose another disk."))


def model_files(store: Store) -> list[Path]:
    """The files of the user's own models."""
    paths = (store.folder / "models").rglob("*")
    return sorted(path for path in paths if path.is_file() and not path.match(UNFINISHED))


def _refuse_to_replace(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(_MARK_WITHIN_BYTES)
        if not start or MARK.encode() in start:
            return
    if path.exists():
        raise RecordsError(
            tr("{path} exists and is not a backup, so it was left alone. Choose another name.", path=path)
        )


def _sounds(store: Store, rows: Rows, saved: Saved, progress: Progress) -> dict[str, str]:
    """Each sound's checksum, by its name in the backup. A damaged one is taken too, since it may be worth hearing."""
    members = {}
    for row in rows.recordings.values():
        fault = sound_files.fault(store.folder, row)
        if fault:
            saved.faults.append(f"{rows.describe(row)}: {fault}.")
        checksum = row.sha256
        if fault or not checksum:
            checksum = sound_files.checksum(store.audio / row.audio)
        if checksum:
            members[f"audio/{row.audio}"] = checksum
        progress(len(members) / saved.recordings)
    return members


def _models(store: Store, saved: Saved) -> dict[str, str]:
    """Each model file's checksum, by its name in the backup."""
    members = {}
    for path in model_files(store):
        checksum = sound_files.checksum(path)
        if checksum:
            members[path.relative_to(store.folder).as_posix()] = checksum
            saved.models += 1
        else:
            saved.faults.append(tr("The model file {name} cannot be read.", name=path.name))
    return members


def _catalogue(rows: Rows, members: dict[str, str]) -> bytes:
    tables = {}
    for table in TABLES:
        tables[table] = [vars(row) for row in rows.of(table).values()]
    content = {"made": now(), "rows": tables, "files": members}
    return zlib.compress(json.dumps(content).encode(), _GZIP_LEVEL, GZIP)


def _write(
    file: IO[bytes], store: Store, rows: Rows, members: dict[str, str], backup_key: BackupKey | None, progress: Progress
) -> Cipher:
    cipher, header = Cipher(), b""
    if backup_key:
        cipher, header = new_cipher(backup_key)
    catalogue = _catalogue(rows, members)
    with zipfile.ZipFile(file, "w") as archive:

        def write_end(end: int) -> None:
            if header:
                archive.writestr(KEYS[end], header)
            archive.writestr(CATALOGUES[end], cipher.encrypt(catalogue))

        archive.writestr(MARK, str(FORMAT))
        write_end(0)
        for done, (name, checksum) in enumerate(members.items()):
            progress(done / len(members))
            archive.writestr(name, cipher.encrypt(_unchanged(store.folder / name, checksum)))
        write_end(1)
    return cipher


def _unchanged(path: Path, checksum: str) -> bytes:
    with suppress(FileNotFoundError):
        content = path.read_bytes()
        if hashlib.sha256(content).hexdigest() == checksum:
            return content
    raise RecordsError(tr("Something was deleted or changed during the backup, so none was saved. Try again."))


def _verify(file: IO[bytes], cipher: Cipher, progress: Progress) -> None:
    sync_file(file)
    if sys.platform == "linux":  # so that the disk is read, and not the system's cache
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    failure = RecordsError(tr("The backup did not read back as it was written, so none was saved. Try another disk."))
    try:
        written = open_backup(file, cipher=cipher)
    except RecordsError as error:
        raise failure from error
    names = [*CATALOGUES, *written.checksums]
    for done, name in enumerate(names):
        progress(done / len(names))
        if written.read(name) is None:
            raise failure
    lacks_a_key = cipher.has_key and any(written.archive.read(name) is None for name in KEYS)
    if written.damage or lacks_a_key:
        raise failure
