"""Stored notices about the records, such as a rebuild. A notice stays, over restarts, until it is dismissed.

No notice holds a name, so deleting a patient need not change them.
"""

import json
from collections.abc import Sequence
from pathlib import Path

from pcg_desktop.common.durable import delete, write_whole
from pcg_desktop.records.entities import local, now

from .lock import locked

_FILE = "notices.json"


def standing(folder: Path) -> list[str]:
    """The notices that nobody has dismissed, oldest first."""
    try:
        return [str(each) for each in json.loads((folder / _FILE).read_bytes())["notices"]]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def post(folder: Path, text: str) -> None:
    """Adds a notice, with the local time before it."""
    with locked(folder):
        _save(folder, [*standing(folder), f"{local(now()):%Y-%m-%d %H:%M}: {text}"])


def dismiss(folder: Path, seen: Sequence[str]) -> None:
    """Removes the notices that someone has seen. One that came meanwhile stays."""
    with locked(folder):
        _save(folder, [each for each in standing(folder) if each not in seen])


def _save(folder: Path, notices: list[str]) -> None:
    if notices:
        write_whole(folder / _FILE, json.dumps({"format": 1, "notices": list(dict.fromkeys(notices))}).encode())
    else:
        delete(folder / _FILE)
