"""All the records as one ZIP file: a snapshot of the database, and the audio."""

import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

from ..durable import copy_whole, whole_file
from ..language import tr
from .database import TABLES, transaction
from .model import RecordsError
from .store import Store

_MARK, _FORMAT = "pcg-desktop-backup", b"1"
_DATABASE = "records.sqlite3"


def back_up(store: Store, path: Path) -> int:
    """Returns the number of recordings."""
    with tempfile.TemporaryDirectory(dir=store.audio.parent) as folder:
        snapshot = Path(folder, _DATABASE)
        with transaction(store.database) as db, closing(sqlite3.connect(snapshot)) as copy:
            names = [row["audio"] for row in db.execute("SELECT audio FROM recordings")]
            db.backup(copy)
        with whole_file(path) as file, zipfile.ZipFile(file, "w") as archive:
            archive.writestr(_MARK, _FORMAT)
            archive.write(snapshot, _DATABASE, zipfile.ZIP_DEFLATED)
            for audio in filter(Path.exists, map(store.audio_path, names)):
                archive.write(audio, f"audio/{audio.name}")
    return len(names)


def restore(store: Store, path: Path) -> int:
    """Adds whatever the records lack, and changes nothing that they hold. Returns the recordings added."""
    try:
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory(dir=store.audio.parent) as folder:
            if archive.read(_MARK) != _FORMAT:
                raise RecordsError(tr("That backup was made by a newer release. Update the app to restore it."))
            snapshot = Path(folder, _DATABASE)
            copy_whole(archive.open(_DATABASE), snapshot)
            with closing(sqlite3.connect(snapshot)) as check:
                if check.execute("PRAGMA quick_check").fetchone() != ("ok",):
                    raise sqlite3.DatabaseError
            with transaction(snapshot) as saved:  # which also migrates an older snapshot
                _restore_audio(store, archive, [row["audio"] for row in saved.execute("SELECT audio FROM recordings")])
                return _merge(store, saved)
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, sqlite3.Error) as error:
        raise RecordsError(tr("That file is damaged, or is not a PCG Desktop backup. Nothing was changed.")) from error


def _restore_audio(store: Store, archive: zipfile.ZipFile, names: list[str]) -> None:
    members = set(archive.namelist())
    for audio in [store.audio_path(name) for name in names]:
        if not audio.exists() and f"audio/{audio.name}" in members:
            copy_whole(archive.open(f"audio/{audio.name}"), audio)


def _merge(store: Store, saved: sqlite3.Connection) -> int:
    added = {}
    with transaction(store.database, write=True) as db:
        for table in TABLES:
            rows = saved.execute(f"SELECT * FROM {table} ORDER BY rowid")
            places = ", ".join("?" * len(rows.description))
            added[table] = db.executemany(f"INSERT OR IGNORE INTO {table} VALUES ({places})", rows).rowcount
    return added["recordings"]
