"""Markers and helpers for tests that differ between systems."""

import sys

import pytest

WINDOWS = sys.platform == "win32"


def needs_unix(what):
    """Skips a test or a `pytest.param` on Windows. `what` names the missing feature, such as "named pipes"."""
    return pytest.mark.skipif(WINDOWS, reason=f"needs {what}, so not on Windows")


def needs_linux(what):
    return pytest.mark.skipif(sys.platform != "linux", reason=f"needs {what}, so only on Linux")


def needs_windows(what):
    return pytest.mark.skipif(not WINDOWS, reason=f"needs {what}, so only on Windows")
