"""Takes: recordings that are being made, or are not yet filed in the records.

Each is a growing WAV file with a note of where it belongs. Both go only once the records hold the
recording, so whatever lies here at start-up was cut off by a crash or a full disk.
"""

import json
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pcg_desktop.common.durable import delete, write_whole
from pcg_desktop.common.folders import make_private

from .entities import ExamRecord, Recording, new_id, now
from .file_names import name_by_time
from .patient_records import Edit, Store

_FORMAT = 2  # format 1 had no `started`, `posture` or `patient`, and no `visit` for a quick recording
_HEADER_BYTES = 44


@dataclass(frozen=True)
class Take:
    """An unfiled recording. Once filed, it becomes the `Recording` of the same id."""

    id: str
    path: Path
    name: str
    started: str
    exam_id: str
    patient_id: str | None = None
    site: str | None = None
    posture: str | None = None

    def as_recording(self) -> Recording:
        """The recording that it will be, without an analysis."""
        return Recording(self.id, self.path, self.name, self.exam_id, self.site, self.posture)


def announce(folder: Path, exam: ExamRecord | None, site: str | None = None, posture: str | None = None) -> Take:
    """Writes a new take's note, before any of its sound. Without an exam, it is a quick recording."""
    take_id = new_id()
    started = now()
    take = Take(
        id=take_id,
        path=folder / f"{take_id}.wav",
        name=name_by_time(started),
        started=started,
        exam_id=exam.id if exam else new_id(),
        patient_id=exam.patient.id if exam and exam.patient else None,
        site=site,
        posture=posture,
    )
    note = {
        "format": _FORMAT,
        "name": take.name,
        "started": started,
        "visit": take.exam_id,
        "patient": take.patient_id,
        "site": site,
        "posture": posture,
    }
    make_private(folder)
    write_whole(take.path.with_suffix(".json"), json.dumps(note).encode())
    return take


def waiting(folder: Path) -> list[Take]:
    """The takes that hold any sound, oldest first."""
    takes = [_read_take(path) for path in folder.glob("*.wav") if path.stat().st_size > _HEADER_BYTES]
    return sorted(takes, key=lambda take: take.started)


def exam_of(store: Store, take: Take) -> ExamRecord:
    """The take's exam. If that is not in the records, a new one for the same patient."""
    patient = store.patient(take.patient_id or "")
    return store.exam(take.exam_id) or ExamRecord(take.exam_id, take.started, patient)


def file_away(store: Store, take: Take, recording: Recording) -> None:
    """Moves the take into the records. It is safe to repeat after a crash at any point."""
    store.apply(Edit(None, exam_of(store, take)), Edit(None, recording))
    discard(take)


def file_as_discarded(store: Store, take: Take) -> None:
    """For a recovered take that the clinician does not want. It does not count, but can be restored from its exam."""
    file_away(store, take, replace(take.as_recording(), kept=take.started, discarded=True))


def discard(take: Take) -> None:
    """Deletes the take's sound and its note."""
    for path in (take.path, take.path.with_suffix(".json")):
        delete(path)


def _read_take(path: Path) -> Take:
    try:
        note: dict[str, Any] = dict(json.loads(path.with_suffix(".json").read_bytes()))
    except (OSError, ValueError, TypeError):
        note = {}  # a take whose note is lost is still offered, without a patient
    started = note.get("started") or datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat()
    return Take(
        id=path.stem,
        path=path,
        name=note.get("name") or name_by_time(started),
        started=started,
        exam_id=note.get("visit") or path.stem,
        patient_id=note.get("patient"),
        site=note.get("site"),
        posture=note.get("posture"),
    )
