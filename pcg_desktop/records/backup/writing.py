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


@dataclass
class Saved:
    patients: int
    recordings: int
    models: int = 0
    faults: list[str] = field(default_factory=list)  # what the backup lacks
    remarks: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        state = (
            tr("The backup was saved, but is INCOMPLETE.") if self.faults else tr("The backup is saved and verified.")
        )
        counts = tr("Patients: {patients}. Recordings: {recordings}. Model files: {models}.", **vars(self))
        return f"{state} {counts}"


def back_up(
    store: Store, path: Path, backup_key: BackupKey | None = None, progress: Progress = lambda _: None
) -> Saved:
    """The file takes its name only once all of it has been read back from the disk."""
    refuse_within(store, path)
    _refuse_to_replace(path)
    rows, gathered = integrity_check.snapshot(store.folder, part_of(progress, 0, 0.05))
    saved = Saved(len(rows.patients), len(rows.recordings))
    if gathered and gathered.lost:
        saved.faults.append(tr("The records database is damaged, and some of its details could not be recovered."))
    elif gathered:
        saved.remarks.append(tr("The records database cannot be used as it is, so this was gathered from the folder."))
    if unfiled := len(incoming_takes.waiting(store.folder / "incoming")):
        saved.remarks.append(tr("Recordings that are not filed yet, and so not in it: {count}.", count=unfiled))
    try:
        with whole_file(path) as file:
            cipher = _write(file, store, rows, backup_key, saved, progress)
            _verify(file, cipher, progress)
            if path.exists() and (saved.faults or not (saved.patients or saved.recordings)):
                aside = set_aside(path)
                saved.remarks.append(tr("The earlier file may hold more, and is kept as {name}.", name=aside.name))
    except OSError as error:
        cause = error.strerror or error
        raise RecordsError(tr("No backup was saved to {path}: {cause}.", path=path, cause=cause)) from error
    return saved


def refuse_within(store: Store, path: Path) -> None:
    if path.resolve().is_relative_to(store.folder.resolve()):
        raise RecordsError(tr("A backup inside the data folder would be lost with it. Choose another disk."))


def model_files(store: Store) -> list[Path]:
    return sorted(
        path for path in (store.folder / "models").rglob("*") if path.is_file() and not path.match(UNFINISHED)
    )


def _refuse_to_replace(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(64)
        if not start or MARK.encode() in start:
            return
    if path.exists():
        raise RecordsError(
            tr("{path} exists and is not a backup, so it was left alone. Choose another name.", path=path)
        )


def _write(
    file: IO[bytes], store: Store, rows: Rows, backup_key: BackupKey | None, saved: Saved, progress: Progress
) -> Cipher:
    cipher, header = new_cipher(backup_key) if backup_key else (Cipher(), b"")
    members = {}
    for row in rows.recordings.values():
        if fault := sound_files.fault(store.folder, row):
            saved.faults.append(f"{rows.describe(row)}: {fault}.")
        if checksum := sound_files.checksum(store.audio / row.audio) if fault or not row.sha256 else row.sha256:
            members[f"audio/{row.audio}"] = checksum  # a damaged sound may still be worth hearing
        progress(0.05 + 0.15 * len(members) / saved.recordings)
    for path in model_files(store):
        if checksum := sound_files.checksum(path):
            members[path.relative_to(store.folder).as_posix()] = checksum
            saved.models += 1
        else:
            saved.faults.append(tr("The model file {name} cannot be read.", name=path.name))
    tables = {table: [vars(row) for row in rows.of(table).values()] for table in TABLES}
    content = {"made": now(), "rows": tables, "files": members}
    catalogue = zlib.compress(json.dumps(content).encode(), 3, GZIP)
    with zipfile.ZipFile(file, "w") as archive:

        def write_end(end: int) -> None:
            if header:
                archive.writestr(KEYS[end], header)
            archive.writestr(CATALOGUES[end], cipher.encrypt(catalogue))

        archive.writestr(MARK, str(FORMAT))
        write_end(0)
        for done, (name, checksum) in enumerate(members.items()):
            progress(0.2 + 0.5 * done / len(members))
            archive.writestr(name, cipher.encrypt(_unchanged(store.folder / name, checksum)))
        write_end(1)
    return cipher


def _unchanged(path: Path, checksum: str) -> bytes:
    with suppress(FileNotFoundError):
        if hashlib.sha256(content := path.read_bytes()).hexdigest() == checksum:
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
        progress(0.7 + 0.3 * done / len(names))
        if written.read(name) is None:
            raise failure
    if written.damage or any(written.archive.read(name) is None for name in KEYS if cipher.has_key):
        raise failure
