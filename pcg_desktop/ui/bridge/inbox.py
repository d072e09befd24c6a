"""Recordings on their way from the stethoscope to the records.

Each is a growing WAV file with a note of its exam and site. Both go only once the records hold the
recording, so whatever lies here at start-up was cut off by a crash.
"""

import json
from datetime import datetime
from pathlib import Path

from ...durable import write_whole
from .model import Take
from .store import Store, new_id

_FORMAT = 1
_HEADER_BYTES = 44


def announce(folder: Path, visit_id: str | None, site: str | None) -> Take:
    take_id = new_id()
    take = Take(folder / f"{take_id}.wav", _name(datetime.now()), site, take_id, visit_id)
    note = {"format": _FORMAT, "name": take.name, "site": site, "visit": visit_id}
    write_whole(take.path.with_suffix(".json"), json.dumps(note).encode())
    return take


def waiting(folder: Path) -> list[Take]:
    """Those that hold any sound, oldest first."""
    takes = []
    for path in sorted(folder.glob("*.wav"), key=lambda path: path.stat().st_mtime):
        if path.stat().st_size > _HEADER_BYTES:
            try:
                note = json.loads(path.with_suffix(".json").read_bytes())
            except (OSError, ValueError):
                note = {}  # the sound matters more than its label
            name = note.get("name") or _name(datetime.fromtimestamp(path.stat().st_mtime))
            takes.append(Take(path, name, note.get("site"), path.stem, note.get("visit")))
    return takes


def file_away(store: Store, take: Take, retake: bool) -> Take:
    kept = store.keep(take, retake)
    discard(take)
    return kept


def discard(take: Take) -> None:
    for path in (take.path, take.path.with_suffix(".json")):
        path.unlink(missing_ok=True)


def _name(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H.%M.%S}"
