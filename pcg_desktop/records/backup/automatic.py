"""Backups that the app makes by itself, to a folder that the clinician chose."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from pcg_desktop.common.durable import delete, write_whole
from pcg_desktop.common.progress import Progress
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError, local, new_id, now
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.store import erasure, row_copies
from pcg_desktop.records.store.lock import BusyError, locked

from .passphrase import BackupKey
from .writing import Saved, back_up, model_files, refuse_within

EVERY = timedelta(hours=4)
DAYS_KEPT = 7
_FILE = "automatic-backup.json"
_FORMAT = 1
_MARK_LENGTH = 6
_STORED_KEY = "padlock"  # the name of `Plan.backup_key` in the file


@dataclass(frozen=True)
class Plan:
    folder: str = ""  # none while it is switched off
    backup_key: BackupKey | None = None
    mark: str = ""  # in the names of its files, so that it never removes another computer's
    last: str = ""  # when the last backup was saved
    last_whole: str = ""  # the name of the last complete backup, or else of the first
    contents: str = ""  # a fingerprint that changes whenever the records do
    problem: str = ""  # of the last try; it names no patient


def load(store: Store) -> Plan:
    """The stored plan. A damaged one is switched off, and says so in its `problem`."""
    try:
        stored = json.loads((store.folder / _FILE).read_bytes())
        plan = stored["plan"]
        # A flipped bit in the key would give backups that no passphrase opens.
        if stored["format"] == _FORMAT and stored["sha256"] == row_copies.checksum(plan):
            key = plan.pop(_STORED_KEY)
            return Plan(**plan, backup_key=key and BackupKey(**key))
    except FileNotFoundError:
        return Plan()
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return Plan(problem=tr("The settings for automatic backups cannot be read. Set them up again."))


def set_up(store: Store, folder: Path, backup_key: BackupKey | None) -> None:
    """Switches automatic backups on, to that folder. With a key, they are encrypted."""
    refuse_within(store, folder)
    if not folder.is_dir():
        raise RecordsError(_unreachable(folder))
    before = load(store)
    mark = before.mark or new_id()[:_MARK_LENGTH]
    _save(store, Plan(str(folder.resolve()), backup_key, mark, last_whole=before.last_whole))


def switch_off(store: Store) -> None:
    """Forgets the plan. The backups that it made stay."""
    with locked(store.folder):
        delete(store.folder / _FILE)


def run(store: Store, at_once: bool = False, progress: Progress = lambda _: None) -> Saved | None:
    """Backs up if it is due. A failure is noted in the plan, and tried again the next time."""
    with suppress(BusyError), locked(store.folder, "backup", wait_s=0, only_reading=True):  # busy in another window
        plan, contents = load(store), _contents(store)
        if not plan.folder or not (at_once or _is_due(plan, contents)):
            return None
        folder, time = Path(plan.folder), now()
        path = folder / f"PCG backup {plan.mark} {local(time):%Y-%m-%d %H%M%S}.zip"
        try:
            if not folder.is_dir():
                raise RecordsError(_unreachable(folder))
            erasure.delete_each(folder.glob(f".PCG backup {plan.mark} *.part"))
            saved = back_up(store, path, plan.backup_key, progress)
        except (RecordsError, OSError) as error:
            _note(store, plan, replace(plan, problem=str(error)))
            raise
        problem = ""
        last_whole = path.name
        if saved.faults:
            problem = tr("The last backup is incomplete. Check the records to see what it lacks.")
            last_whole = plan.last_whole or path.name
        _note(store, plan, replace(plan, last=time, last_whole=last_whole, contents=contents, problem=problem))
        _thin_out(folder, plan.mark, {last_whole, path.name})
        return saved
    return None


def _is_due(plan: Plan, contents: str) -> bool:
    if not plan.last:
        return True
    if contents == plan.contents:
        return False
    waited = datetime.fromisoformat(now()) - datetime.fromisoformat(plan.last)
    was_clock_put_back = waited < timedelta(0)
    return waited >= EVERY or was_clock_put_back


def _contents(store: Store) -> str:
    states = []
    for path in (store.database, *model_files(store)):
        with suppress(OSError):
            states.append((path.name, path.stat().st_mtime_ns, path.stat().st_size))
    return row_copies.checksum(states)


def _thin_out(folder: Path, mark: str, spared: set[str]) -> None:
    """Keeps the last backup of each of the last days that have one."""
    paths = sorted(folder.glob(f"PCG backup {mark} ????-??-?? ??????.zip"))
    last_of_day = {}
    for path in paths:
        *_, day, _time = path.name.split()
        last_of_day[day] = path
    kept = list(last_of_day.values())[-DAYS_KEPT:]
    erasure.delete_each(path for path in paths if path not in kept and path.name not in spared)


def _note(store: Store, before: Plan, after: Plan) -> None:
    with suppress(OSError, RecordsError), locked(store.folder):  # a full data disk must not fail the backup
        if load(store) == before:  # unless the clinician has changed the plan meanwhile
            _save(store, after)


def _save(store: Store, plan: Plan) -> None:
    stored = asdict(plan)
    stored[_STORED_KEY] = stored.pop("backup_key")
    content = {"format": _FORMAT, "sha256": row_copies.checksum(stored), "plan": stored}
    with locked(store.folder):
        write_whole(store.folder / _FILE, json.dumps(content, indent=1).encode())


def _unreachable(folder: Path) -> str:
    return tr("The backup folder {folder} cannot be reached. Is its disk plugged in?", folder=folder)
