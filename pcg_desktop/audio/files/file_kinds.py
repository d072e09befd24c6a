"""Telling recordings from other files, by their content where the name misleads."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .formats import SOUND_SUFFIXES, holds_samples, wfdb

SUFFIXES = (*SOUND_SUFFIXES, ".hea", ".dat", ".mat", ".csv", ".tsv", ".txt")  # for a file dialog to offer
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Found:
    recordings: list[Path]  # also those that cannot be decoded, so that reading them names the cause
    skipped: list[Path]  # to be named to the user


def find_recordings(paths: Iterable[Path]) -> Found:
    """The recordings among `paths`, with each folder replaced by the files below it, in name order.

    Hidden files, and those that go with a recording of the same name (its header, its labels), are in neither list.
    """
    found = Found([], [])
    for path in paths:
        if not path.is_dir():
            found.recordings.append(path)
            continue
        files = _files_below(path)
        recordings = list(filter(is_recording, files))
        found.recordings.extend(recordings)
        stems = {each.with_suffix("") for each in recordings}
        for each in files:
            if each.with_suffix("") not in stems and not _is_hidden(each.relative_to(path)):
                found.skipped.append(each)
    return found


def expand_folders(paths: Iterable[Path]) -> list[Path]:
    """As `find_recordings`, without the skipped files."""
    return find_recordings(paths).recordings


def is_recording(path: Path) -> bool:
    """Whether it has a sound file's suffix or holds samples. It may still fail to decode."""
    if not path.is_file():
        return False
    try:
        return path.suffix.lower() in SOUND_SUFFIXES or holds_samples(path)
    except OSError:
        return False


def _files_below(folder: Path) -> list[Path]:
    """In name order, with each WFDB record once."""
    files = sorted(each for each in folder.rglob("*") if not each.name.startswith("._") and each.is_file())
    companions = set()
    for each in files:
        if each.suffix.lower() == ".hea":
            companions.update(wfdb.companion_files(each))
    return [each for each in files if each not in companions]


def _is_hidden(path: Path) -> bool:
    return path.name.lower() in _SYSTEM_FILES or any(part.startswith(".") for part in path.parts)
