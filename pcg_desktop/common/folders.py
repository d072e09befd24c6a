"""Where the user's own data is kept."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path


def data_root() -> Path:
    """PCG_DESKTOP_DATA, or else the system's place for an app's data. It is not created."""
    return Path(os.environ.get("PCG_DESKTOP_DATA") or user_data_path("pcg-desktop", appauthor=False))


def data_folder(name: str = "") -> Path:
    """The data folder or one within it, created if missing and readable only by this user."""
    root = data_root()
    for folder in (root, root / name):
        make_private(folder)
    return root / name


def make_private(folder: Path) -> None:
    """Creates the folder if it is missing, and closes it to other users where the disk allows that."""
    folder.mkdir(mode=stat.S_IRWXU, parents=True, exist_ok=True)
    mode = folder.stat().st_mode
    is_open_to_others = mode & (stat.S_IRWXG | stat.S_IRWXO)
    if is_open_to_others and not mode & stat.S_ISVTX:  # a sticky folder, such as /tmp, is shared on purpose
        with suppress(OSError):  # some disks have no permissions
            folder.chmod(mode & stat.S_IRWXU)
