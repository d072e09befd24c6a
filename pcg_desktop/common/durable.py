"""Writing, renaming and deleting files so that a crash or a power cut leaves the old state or the new, whole."""

import errno
import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO

from .translation import tr

UNFINISHED = ".*.part"  # matches the temporary files that a crash can leave beside a target
_WRITERS = 32
_WAITS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # virus scanners and indexers hold a new file for a moment
_WINDOWS_DENIED = 5
_WINDOWS_IN_USE = (32, 33)
_OWNER_ONLY = 0o600
_ANYONE = 0o666  # less what the umask takes away
_KEPT_OF_A_NAME = 48  # characters, so that the temporary file's name is never too long
_CANNOT_SYNC = (errno.EINVAL, errno.ENOTSUP, errno.EBADF, errno.EACCES)  # some shares and removable disks


class FileLockedError(PermissionError):
    """Another program has the file open, and Windows will not let it be replaced or deleted."""


@contextmanager
def whole_file(path: Path, private: bool = True) -> Iterator[IO[bytes]]:
    """Opens a temporary file, and renames it to `path` once it is synced to disk. On any error `path` is untouched.

    A private file is readable only by this user. Otherwise it keeps the permissions of the file that it replaces.
    """
    if path.exists() and not path.is_file():  # a pipe or a device is written to, never replaced
        with path.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    unfinished = target.with_name(f".{target.name[:_KEPT_OF_A_NAME]}.{secrets.token_hex(4)}.part")
    try:
        mode = _OWNER_ONLY if private else _ANYONE
        with open(unfinished, "x+b", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if not private:
                with suppress(OSError):
                    unfinished.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
            sync_file(file)
        rename(unfinished, target)
    except BaseException as error:
        with suppress(OSError):
            unfinished.unlink()
        if isinstance(error, OSError) and error.errno and str(error.filename or unfinished) == str(unfinished):
            # The user knows nothing of the temporary file, so the error names theirs.
            raise type(error)(error.errno, error.strerror, str(path)) from error
        raise


def write_whole(path: Path, content: bytes, private: bool = True) -> None:
    """Writes `content` through `whole_file`: all of it, or none."""
    with whole_file(path, private) as file:
        file.write(content)


def write_many(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Writes private files as `write_whole` does, but overlaps their waits for the disk and syncs the folder once."""

    def write(name: str) -> None:
        unfinished = f"{folder}/.{name}.{mark}.part"  # a Path would take longer than the writing
        try:
            with open(unfinished, "xb", opener=lambda path, flags: os.open(path, flags, _OWNER_ONLY)) as file:
                file.write(contents[name])
                sync_file(file)
            _retry_while_locked(partial(os.replace, unfinished, f"{folder}/{name}"), folder / name)
        except BaseException:
            with suppress(OSError):
                Path(unfinished).unlink()
            raise

    mark = secrets.token_hex(4)
    with ThreadPoolExecutor(_WRITERS) as writers:
        list(writers.map(write, contents))
    sync_folder(folder)


def copy_whole(source: IO[bytes], path: Path, private: bool = True) -> None:
    """Copies `source` to `path` atomically, and closes `source`."""
    with whole_file(path, private) as file, source:  # closed before the rename, in case it is `path` itself
        shutil.copyfileobj(source, file)


def rename(source: Path, target: Path) -> None:
    """Renames durably within one disk, replacing `target`. The content of `source` must be synced already."""
    likely_locked = target if target.exists() else source
    _retry_while_locked(lambda: source.replace(target), likely_locked)
    for folder in dict.fromkeys((target.parent, source.parent)):
        sync_folder(folder)


def set_aside(path: Path) -> Path:
    """Renames a file to the first free name such as "a (earlier 1).wav"."""
    names = (path.with_stem(f"{path.stem} (earlier {number})") for number in count(1))
    aside = next(name for name in names if not name.exists())
    rename(path, aside)
    return aside


def delete(path: Path) -> None:
    """Deletes a file durably. It is no error if the file is missing."""
    with suppress(FileNotFoundError):
        _retry_while_locked(path.unlink, path)
        sync_folder(path.parent)


def sync_file(file: IO[bytes]) -> None:
    """Waits until what was written is on the disk itself."""
    file.flush()
    _sync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Syncs a folder's entries. Until then, a power cut can undo the creation, renaming or deletion of a file."""
    if sys.platform == "win32":  # Windows cannot open a folder, and NTFS journals its entries
        return
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":  # its fsync stops at the drive's cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _retry_while_locked(action: Callable[[], object], path: Path) -> None:
    for wait_s in (*_WAITS_S, None):
        try:
            action()
            return
        except PermissionError as error:
            # Windows says "access denied" both of an open file that is to be replaced and of a read-only one.
            code = getattr(error, "winerror", None)
            is_open = code == _WINDOWS_DENIED and os.access(path, os.W_OK)
            if not is_open and code not in _WINDOWS_IN_USE:
                raise
            if wait_s is None:
                cause = tr("Another program has this file open. Close it there and try again")
                raise FileLockedError(errno.EACCES, cause, str(path)) from error
            time.sleep(wait_s)
