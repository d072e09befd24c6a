"""Writing files so that a crash leaves either the whole file or none."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """The file is readable only by this user, and takes its name once it is on the disk."""
    try:
        descriptor, unfinished = tempfile.mkstemp(".part", ".", path.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(unfinished).replace(path)
    finally:
        Path(unfinished).unlink(missing_ok=True)


def copy_whole(source: IO[bytes], path: Path) -> None:
    with source, whole_file(path) as file:
        shutil.copyfileobj(source, file)


def write_whole(path: Path, content: bytes) -> None:
    with whole_file(path) as file:
        file.write(content)
