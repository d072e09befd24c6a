"""Names for recordings and for the files that are saved."""

import re
from collections.abc import Sequence
from pathlib import Path

from .entities import local


def name_by_time(started: str) -> str:
    """The name of a recording that was made in the app."""
    return f"{local(started):%Y-%m-%d %H.%M.%S}"


def was_recorded_here(name: str) -> bool:
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d \d\d\.\d\d\.\d\d", name))


def told_apart(paths: Sequence[Path]) -> list[str]:
    """Names with enough of their folders to differ, since a patient's name is often only on the folder."""
    folders, depth = {path.parent.parts for path in paths}, 0
    while len({each[::-1][:depth] for each in folders}) < len(folders):
        depth += 1
    return [Path(*path.parts[-depth - 1 : -1], path.stem).as_posix() for path in paths]


def safe_file_name(text: str) -> str:
    """A name in any script that cannot leave its folder, on any system."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]+', " ", text)[:60].strip(". ")
    return f"_{name}" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name) else name or "recording"
