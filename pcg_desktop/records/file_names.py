"""Names for recordings and for the files that are saved."""

import re
from collections.abc import Sequence
from pathlib import Path

from .entities import local

_LONGEST_NAME = 60
_WINDOWS_DEVICE = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


def name_by_time(started: str) -> str:
    """The name of a recording that was made in the app."""
    return f"{local(started):%Y-%m-%d %H.%M.%S}"


def was_recorded_here(name: str) -> bool:
    """Whether the name is one that `name_by_time` gives."""
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d \d\d\.\d\d\.\d\d", name))


def told_apart(paths: Sequence[Path]) -> list[str]:
    """Names with enough of their folders to differ, since a patient's name is often only on the folder."""
    folders = {path.parent.parts[::-1] for path in paths}  # the innermost first
    depth = 0
    while len({each[:depth] for each in folders}) < len(folders):
        depth += 1
    return [Path(*path.parts[-depth - 1 : -1], path.stem).as_posix() for path in paths]


def safe_file_name(text: str) -> str:
    """A name in any script that cannot leave its folder, on any system."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]+', " ", text)[:_LONGEST_NAME].strip(". ")
    if re.fullmatch(_WINDOWS_DEVICE, name):
        return f"_{name}"
    return name or "recording"
