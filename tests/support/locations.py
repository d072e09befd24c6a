"""Where the tests find the project, the released test data, the public recordings and the shared tools."""

from functools import cache
from pathlib import Path

import pytest

from public_data.folders import SHARED, data_folders
from public_data.subjects import held, listed

TESTS = Path(__file__).resolve().parents[1]
PROJECT = TESTS.parent
RELEASED = TESTS / "released"


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/{name}")
    return SHARED / name


def public_recordings():
    """A folder with exactly the listed subjects, since the tests choose among them by position.

    It may lack teaching clips, because some cannot be downloaded. A test that needs them all calls `needs_whole`.
    """
    reason = "needs the public recordings: ./run data"
    for folder in data_folders():
        if not (differing := [name for name in listed() if name != "teaching" and not _is_whole(folder, name)]):
            return folder
        reason = f"needs exactly the listed subjects of {', '.join(differing)}: ./run data"
    pytest.skip(reason)


def needs_whole(set_name):
    if not _is_whole(public_recordings(), set_name):
        pytest.skip(f"needs exactly the listed subjects of {set_name}")


@cache
def _is_whole(folder, set_name):
    return held(folder, set_name) == listed()[set_name]
