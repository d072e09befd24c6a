"""Where the files that ship with the app are."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """The path of `models`, `resources` or `docs`: beside the package in a checkout, inside it when installed."""
    package = Path(__file__).resolve().parents[1]
    if (package / folder).is_dir():
        return package / folder
    return package.parent / folder
