"""Where the data is kept. `run` imports this before anything is installed, so it uses the standard library alone."""

import os
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
SHARED = PROJECT.parent / "shared"  # optional: a ready copy of the sets, and test tools, for several checkouts


def cache_folder() -> Path:
    """Where the downloads and the sets that are made of them lie."""
    return Path(os.environ.get("PCG_DESKTOP_DATA_CACHE") or PROJECT / ".data_cache").resolve()


def made_folder(all_subjects: bool = False) -> Path:
    """Where `./run data` puts the sets: those of the listed subjects, or those of all."""
    return cache_folder() / ("all" if all_subjects else "listed")


def data_folders() -> list[Path]:
    """The folders that hold sets, the preferred one first."""
    return [folder for folder in (made_folder(), SHARED / "data") if folder.is_dir() and any(folder.iterdir())]
