"""The clinic's folder, into which each signed exam goes as a PDF and a FHIR bundle.

Nothing is queued. A file in the data folder notes the state in which each exam was last written, and any signed exam
that differs from that is due. So a crash, a restore or a clock that is wrong cannot make an exam miss the folder.
"""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pcg_desktop.common.durable import delete, sync_file, whole_file, write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.reader import Reader

from .earlier_visits import other_visits
from .fhir import fhir_bundle
from .file_names import exam_file_stem, exam_tag

_FILE, _FORMAT = "clinic-folder.json", 1
_PDF, _FHIR = ".pdf", ".fhir.json"
_DIGEST_LENGTH = 12
_SIGNED_EXAMS = """SELECT e.id, e.changed, e.amended, p.id, p.name, p.born, p.identifier
    FROM exams e JOIN patients p ON p.id = e.patient_id WHERE e.finished != '' ORDER BY e.finished"""


class FolderError(Exception):
    """No exam can be written now. The message names the cause."""


@dataclass(frozen=True)
class Delivery:
    """Where the exams go, and which are there already."""

    folder: str = ""  # empty while it is switched off
    disk: str = ""  # where the folder's disk was mounted when the folder was chosen
    written: Mapping[str, str] = field(default_factory=dict)  # a digest of each exam's state, by its id


def load(store: Store) -> Delivery:
    """Raises FolderError if the settings cannot be read, since going on as if there were none would lose exams."""
    try:
        stored = json.loads((store.folder / _FILE).read_bytes())
        if stored["format"] > _FORMAT:
            raise FolderError(tr("A later release set the folder up. Use that release, or choose the folder again."))
        return Delivery(str(stored["folder"]), str(stored["disk"]), dict(stored["written"]))
    except (FileNotFoundError, NotADirectoryError):
        return Delivery()
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise FolderError(tr("The folder’s settings are damaged. Choose the folder again.")) from error


def set_up(store: Store, folder: Path, with_earlier: bool) -> None:
    """Exams that are already signed go there too only `with_earlier`. Those that were still due stay due."""
    if not (folder.is_absolute() and folder.is_dir()):
        raise FolderError(tr("There is no folder {folder}.", folder=folder))
    if folder.resolve().is_relative_to(store.folder.resolve()):
        raise FolderError(tr("That is the app’s own data folder. Choose another."))
    written: Mapping[str, str] = {}
    if not with_earlier:
        written = _not_due(store)
    _save(store, Delivery(str(folder), str(_mount_point(folder)), written))


def switch_off(store: Store) -> None:
    """The files that were written stay in the folder."""
    delete(store.folder / _FILE)


def due(store: Store, delivery: Delivery) -> dict[str, str]:
    """The state of each signed exam that the folder lacks or holds in an older state, by id, the oldest first."""
    if not delivery.folder:
        return {}
    states = store.read(_signed_states)
    return {exam_id: state for exam_id, state in states.items() if delivery.written.get(exam_id) != state}


def check_present(delivery: Delivery) -> None:
    """Raises FolderError if the folder is away. A share that is not mounted can leave an empty folder in its place."""
    folder = Path(delivery.folder)
    try:
        is_present = folder.is_dir() and os.path.ismount(delivery.disk)
    except OSError:
        is_present = False
    if not is_present:
        raise FolderError(tr("{folder} cannot be reached.", folder=folder))


def deliver(store: Store, exam_id: str, state: str, pdf_of: Callable[[ExamRecord, Background], bytes]) -> None:
    """Writes one exam that `due` named. If the exam has changed again since, it stays due."""
    delivery = load(store)
    exam = store.exam(exam_id)
    if not (exam and delivery.folder):
        return
    check_present(delivery)
    folder = Path(delivery.folder)
    stem = exam_file_stem(exam)
    background = other_visits(store, exam)
    files = {
        folder / f"{stem}{_FHIR}": fhir_bundle(exam, background).encode(errors="replace"),
        folder / f"{stem}{_PDF}": pdf_of(exam, background),
    }
    _write_together(files)
    if exam_id in delivery.written:
        _delete_under_other_names(folder, exam)
    _save(store, replace(delivery, written={**delivery.written, exam_id: state}))


def _not_due(store: Store) -> Mapping[str, str]:
    """The exams that a newly chosen folder need not get, each with its state."""
    try:
        before = load(store)
    except FolderError:
        return {}  # nobody can tell which were still waiting, and to write one twice does less harm than to lose it
    if before.folder:
        return before.written
    return store.read(_signed_states)


def _write_together(files: Mapping[Path, bytes]) -> None:
    """No file gets its name before all are on the disk. If one cannot get its name, the new ones are taken back."""
    new_paths = [path for path in files if not path.exists()]
    try:
        with ExitStack() as stack:
            for path, content in files.items():
                file = stack.enter_context(whole_file(path, private=False))  # the clinic's own system must read it
                file.write(content)
                sync_file(file)
    except OSError:
        for path in new_paths:
            with suppress(OSError):
                delete(path)
        raise


def _delete_under_other_names(folder: Path, exam: ExamRecord) -> None:
    """An exam that was moved to another patient must not stay in the folder under the first one's name."""
    for suffix in (_PDF, _FHIR):
        current = folder / f"{exam_file_stem(exam)}{suffix}"
        for path in folder.iterdir():
            # Names cannot be compared as text: a disk may ignore case, or compose accents in its own way.
            if path.name.endswith(f" {exam_tag(exam)}{suffix}") and not path.samefile(current):
                delete(path)


def _signed_states(reader: Reader) -> dict[str, str]:
    """Digests, so that the file which keeps them holds no name."""
    states = {}
    for exam_id, *values in reader.db.execute(_SIGNED_EXAMS):
        states[exam_id] = hashlib.sha256(json.dumps(values).encode()).hexdigest()[:_DIGEST_LENGTH]
    return states


def _mount_point(folder: Path) -> Path:
    path = folder.resolve()
    while not os.path.ismount(path) and path != path.parent:
        path = path.parent
    return path


def _save(store: Store, delivery: Delivery) -> None:
    stored = {"format": _FORMAT, "folder": delivery.folder, "disk": delivery.disk, "written": dict(delivery.written)}
    write_whole(store.folder / _FILE, json.dumps(stored).encode())
