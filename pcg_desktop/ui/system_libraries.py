"""On Linux, Qt aborts without a word of advice when a library or the display is missing."""

import ctypes
import os
import sys

_ALWAYS = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_ON_X11 = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
}
PACKAGES = tuple((_ALWAYS | _ON_X11).values())


def missing_libraries_advice(windowed: bool = True) -> str | None:
    """What to install or do before Qt can start, or None if it can. A report alone needs no window."""
    if sys.platform != "linux":
        return None
    platform = _qt_platform(windowed)
    needed = dict(_ALWAYS)
    if platform == "xcb":
        needed |= _ON_X11
    missing = [package for library, package in needed.items() if not _loads(library)]
    if missing:
        return f"Qt needs system libraries. On Debian or Ubuntu: sudo apt-get install {' '.join(missing)}"
    if platform == "xcb" and not os.environ.get("DISPLAY"):
        return "There is no display to open the window on. `pcg-desktop analyze FILE` works without one."
    return None


def _qt_platform(windowed: bool) -> str:
    if not windowed:
        return "offscreen"
    if os.environ.get("QT_QPA_PLATFORM"):
        return os.environ["QT_QPA_PLATFORM"]
    if os.environ.get("WAYLAND_DISPLAY"):
        return "wayland"
    return "xcb"


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
