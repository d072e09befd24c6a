"""Where the user's own data is kept."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_root() -> Path:
    return Path(os.environ.get("PCG_DESKTOP_DATA") or user_data_path("pcg-desktop", appauthor=False))


def data_folder(name: str = "") -> Path:
    """A folder that exists, and that only this user can read."""
    root = data_root()
    for folder in (root, root / name):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return root / name
