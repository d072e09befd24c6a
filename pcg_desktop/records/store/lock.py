"""A lock on the data folder, among all threads and programs. It is released if its program dies."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError

from .failures import is_busy, outside_cause, unusable

_OWNER_MAY_USE = 0o600
_held: set[tuple[int, Path]] = set()
_thread_locks: dict[Path, threading.Lock] = {}  # a waiting thread wakes at once, whereas SQLite polls


class BusyError(RecordsError):
    def __init__(self) -> None:
        super().__init__(tr("Another window or command is busy with the records. Try again shortly."))


@contextmanager
def locked(folder: Path, name: str = "records", wait_s: float = 60, only_reading: bool = False) -> Iterator[None]:
    """Re-entrant. It uses SQLite's lock on an empty file, which works alike on every system and needs no free space.

    If that file cannot be used, as on a read-only disk, it raises. Only work that is `only_reading` goes on without it.
    """
    path = folder / f"{name}.lock"
    key = threading.get_ident(), path
    if key in _held:
        yield
        return
    with ExitStack() as stack:
        try:
            stack.enter_context(_exclusive(path, wait_s))
        except sqlite3.Error as error:
            if is_busy(error):
                raise BusyError from error
            if not only_reading:
                cause = f"{outside_cause(error) or error} ({tr('{name} cannot be locked', name=path.name)})"
                raise RecordsError(unusable(folder, cause)) from error
        else:
            _held.add(key)
            stack.callback(_held.discard, key)
        yield


@contextmanager
def _exclusive(path: Path, wait_s: float) -> Iterator[None]:
    thread_lock = _thread_locks.setdefault(path, threading.Lock())
    if not thread_lock.acquire(timeout=wait_s):
        raise BusyError
    try:
        _make_usable(path)
        with closing(sqlite3.connect(path, timeout=wait_s, isolation_level=None)) as holder:
            # The write fails on a file that SQLite opened read-only, where BEGIN EXCLUSIVE takes only a shared lock.
            holder.executescript("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE; PRAGMA user_version = 1")
            yield
    finally:
        thread_lock.release()


def _make_usable(path: Path) -> None:
    with suppress(OSError):
        if not path.exists():
            path.touch(mode=_OWNER_MAY_USE)
        if path.stat().st_mode & _OWNER_MAY_USE != _OWNER_MAY_USE:
            path.chmod(_OWNER_MAY_USE)
        if path.stat().st_size:
            path.write_bytes(b"")
