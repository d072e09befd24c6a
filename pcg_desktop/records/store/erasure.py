"""Finding and removing the files that still hold something deleted: audio, takes and damaged databases."""

import json
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from pcg_desktop.common.durable import delete
from pcg_desktop.records.entities import Patient

from . import sound_files
from .conversion import Stored
from .rows import Key, exists, recording_id_of

DAMAGED_COPIES = "damaged-*"
_GROWTH_S = 0.25  # a take that is being recorded grows several times in this


def delete_each(paths: Iterable[Path]) -> list[OSError]:
    """Deletes all that it can, and returns the errors of the others."""
    errors = []
    for path in paths:
        try:
            delete(path)
        except OSError as error:
            errors.append(error)
    return errors


def traces(db: sqlite3.Connection, folder: Path, deleted: set[Key]) -> Iterator[Path]:
    """The files that belong to the deleted rows."""
    if not deleted:
        return
    for name in sound_files.names(folder):
        if ("recordings", recording_id_of(name)) in deleted:
            yield folder / "audio" / name
    yield from sound_files.left_by_a_crash(db, folder)
    for note in (folder / "incoming").glob("*.json"):
        if _belongs(db, note, deleted) and not _is_growing(note.with_suffix(".wav")):
            yield from (note.with_suffix(".wav"), note)


def drop_damaged_copies(folder: Path, deleted: Sequence[Stored]) -> None:
    """Deletes each set-aside database that mentions any of these, since a damaged database cannot be edited."""
    if not deleted:
        return
    words = [each.id for each in deleted] + [each.name for each in deleted if isinstance(each, Patient)]
    for path in folder.glob(DAMAGED_COPIES):
        content = path.read_bytes()
        if any(word.encode(errors="replace") in content for word in words):
            delete(path)


def _belongs(db: sqlite3.Connection, note: Path, deleted: set[Key]) -> bool:
    exam_id = patient_id = ""
    with suppress(OSError, ValueError, AttributeError):
        content = json.loads(note.read_bytes())
        exam_id, patient_id = str(content.get("visit")), str(content.get("patient"))
    if ("recordings", note.stem) in deleted or ("exams", exam_id) in deleted:
        return True
    # After a merge the patient is gone, but the exam lives on as someone else's.
    return ("patients", patient_id) in deleted and not exists(db, ("exams", exam_id))


def _is_growing(path: Path) -> bool:
    """Whether another window is still recording it. That one will file it without its patient if they are gone."""
    try:
        size = path.stat().st_size
        time.sleep(_GROWTH_S)
        return path.stat().st_size != size
    except OSError:
        return False
