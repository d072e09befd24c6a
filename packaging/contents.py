"""Which binaries the packaged app carries. The spec calls this with PyInstaller's (name, source, kind) entries."""

import re
import subprocess
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports

from pcg_desktop.audio.files.formats.ffmpeg import SYSTEM_PACKAGES
from pcg_desktop.audio.files.formats.libav import library_files
from pcg_desktop.ui.system_libraries import PACKAGES

Entry = tuple[str, str, str]
# On Linux these, and all that they load, must be the system's own: they load its sound plug-ins and its drivers.
DEPENDS = tuple(dict.fromkeys(("libstdc++6", "libportaudio2", "libcups2", *PACKAGES, *SYSTEM_PACKAGES)))
# The virtual keyboard is under the GPL. The others serve no desktop, or bring all of GTK, QML or a PDF reader.
_UNWANTED_PLUG_INS = r"virtualkeyboard|qpdf|gtk3|egl(fs|dev)|linuxfb|minimal|vkkhr|vnc|/(generic|tls|networkinfo)"
# Nothing here uses OpenGL. PortAudio's builds with ASIO hold Steinberg's code, under the GPL or a commercial licence.
_UNWANTED_FILES = r"opengl32sw\.dll|libportaudio.*-asio\.dll"
_SYSTEM_LIBRARIES = (  # of DEPENDS and libc
    *("libportaudio.so.2", "libstdc++.so.6", "libmvec.so.1", "libfontconfig.so.1", "libgthread-2.0.so.0"),
    *("libdbus-1.so.3", "libxkbcommon-x11.so.0", "libpulse.so.0", "libva-drm.so.2", "libgssapi_krb5.so.2"),
    "libcups.so.2",
)


def decoder_libraries() -> list[tuple[str, str]]:
    """FFmpeg's libraries, each with its folder in the app. They are loaded by path, so PyInstaller misses them."""
    libraries = []
    for path in library_files().values():
        folders = path.parent.parts
        libraries.append((str(path), "/".join(folders[folders.index("PySide6") :])))
    return libraries


def needed_binaries(binaries: list[Entry]) -> list[Entry]:
    """Drops what is unwanted, the libraries that only they need, and what the system supplies."""
    binaries = [each for each in binaries if not re.search(_UNWANTED_PLUG_INS, _plug_in_path(each[0]))]
    binaries = [each for each in binaries if not re.fullmatch(_UNWANTED_FILES, Path(each[0]).name)]
    wanted = [each for each in binaries if not _is_only_a_dependency(each)]
    needed: set[str] = set()
    while wanted:
        fresh = {name for each in wanted for name in _needs(each[1])} - needed
        needed |= fresh
        wanted = [each for each in binaries if Path(each[0]).name in fresh]
    supplied = _supplied_by_the_system()
    return [each for each in binaries if not _is_only_a_dependency(each) or Path(each[0]).name in needed - supplied]


def needed_data(datas: list[Entry], binaries: list[Entry]) -> list[Entry]:
    """Drops links to libraries that were left out, and the translations of parts of Qt that the app lacks."""
    kept = {each[0] for each in binaries}
    datas = [each for each in datas if not each[0].endswith(".qm") or "qtbase_" in each[0]]
    return [each for each in datas if each[2] != "SYMLINK" or sys.platform != "linux" or each[1] in kept]


def is_from_the_system(source: str) -> bool:
    """Whether a library is the distribution's, and no part of Python or of a wheel."""
    return source.startswith(("/lib", "/usr/lib")) and not re.search(r"/(lib)?python3", source)


def _plug_in_path(name: str) -> str:
    return Path(name).as_posix().partition("/plugins")[2]


def _is_only_a_dependency(entry: Entry) -> bool:
    is_qt = bool(re.match(r"(lib)?Qt6.*\.(so|dll)", Path(entry[0]).name))
    return entry[2] == "BINARY" and (is_qt or is_from_the_system(entry[1]))


def _needs(path: str) -> set[str]:
    return {Path(name).name for name, _ in get_imports(path)}


def _supplied_by_the_system() -> set[str]:
    if sys.platform != "linux":
        return set()
    names = set(_SYSTEM_LIBRARIES)
    cache = subprocess.check_output(["/sbin/ldconfig", "-p"], text=True)
    paths = [path for name, path in re.findall(r"(?m)^\s*(\S+) .* => (.*)$", cache) if name in names]
    return names.union(*map(_needs, paths))
