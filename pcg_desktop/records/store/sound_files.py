"""The audio files beside the database: their checksums, and those that a crash leaves without a row."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from pcg_desktop.common.durable import UNFINISHED, delete, write_whole
from pcg_desktop.common.translation import tr

from . import format_1
from .rows import AUDIO_NAME, RecordingRow, exists, recording_id_of

_ADDING = ".adding.json"
MISSING = tr("its sound is missing")
DAMAGED = tr("its sound is damaged")


def checksum(path: Path) -> str:
    """Empty if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def fault(folder: Path, recording: RecordingRow) -> str:
    """`MISSING`, `DAMAGED`, or empty if the recording's audio is intact."""
    path = folder / "audio" / recording.audio
    if not path.exists():
        return MISSING
    found = checksum(path)
    if found and recording.sha256 in ("", found):
        return ""
    return DAMAGED


def names(folder: Path) -> set[str]:
    """Of all the audio files in the data folder."""
    return {path.name for path in (folder / "audio").glob("*") if AUDIO_NAME.fullmatch(path.name)}


@contextmanager
def adding(folder: Path, paths: Sequence[Path]) -> Iterator[None]:
    """Copy these files in and commit their rows within it. If that fails, or the app dies, the copies go."""
    if not paths:
        yield
        return
    note = folder / "audio" / _ADDING
    noted = [*being_added(folder), *(path.name for path in paths)]
    write_whole(note, json.dumps({"format": 1, "files": noted}).encode())
    try:
        yield
    except Exception:
        with suppress(OSError):
            for path in paths:
                delete(path)
        raise
    finally:
        if len(noted) == len(paths):  # otherwise it still lists files from an earlier crash
            with suppress(OSError):
                delete(note)


def left_by_a_crash(db: sqlite3.Connection, folder: Path) -> list[Path]:
    """Files that are safe to delete, since each one's original still exists. Call it under the folder's lock."""
    audio = folder / "audio"
    unfiled = [audio / name for name in being_added(folder) if not exists(db, ("recordings", recording_id_of(name)))]
    parts = [*audio.glob(UNFINISHED), *(folder / "cards").glob(UNFINISHED)]
    return [*unfiled, *parts, *format_1.leftover_snapshots(folder), *folder.glob(".records.*.part"), audio / _ADDING]


def being_added(folder: Path) -> list[str]:
    """The names of the audio files that are being copied in, or were when the app died."""
    try:
        noted = json.loads((folder / "audio" / _ADDING).read_bytes())["files"]
        return [name for name in noted if AUDIO_NAME.fullmatch(name)]
    except (OSError, ValueError, KeyError, TypeError):
        return []
