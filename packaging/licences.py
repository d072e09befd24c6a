"""Gathers the licence of everything in the packaged app, and stops the build at anything under the GPL."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

from contents import is_from_the_system

from pcg_desktop.audio.files.formats.libav import library_files
from pcg_desktop.common.bundled import bundled

# Qt offers these under the LGPL. Several of its other modules are GPL only.
_LGPL_QT = (
    r"Core|Gui|Widgets|DBus|Network|OpenGL\w*|PrintSupport|Svg\w*|Test|Concurrent|Multimedia|FFmpegStub|XcbQpa"
    r"|WaylandClient|WlShellIntegration"
)
# Debian's copyright files also cover each project's build tools, so they cannot be checked by machine. These were read.
_PERMISSIVE_SYSTEM = r"lib(bz2|crypto|expat|ffi|lzma|sqlite3|ssl|uuid|wayland-\w+|xcb[-\w]*|X11-xcb|z)[-.\d]*\.so"
# Code within the wheels of Qt and soundfile that comes without its notice. Debian's package of the same code has it.
_WITHIN_WHEELS = {
    "Qt": "libqt6core6",
    "ICU": "libicu[0-9]",
    "FFmpeg": "ffmpeg",
    "FLAC": "libflac[0-9]",
    "LAME": "libmp3lame0",
    "mpg123": "libmpg123-0",
    "Ogg": "libogg0",
    "Opus": "libopus0",
    "Vorbis": "libvorbis0a",
}
_COMMON = Path("/usr/share/common-licenses")
_PREFACE = """PCG Desktop is under the MIT licence. It bundles the parts below; each has a folder with its notices.

Qt, PySide6 and Shiboken are used under the LGPL 3, and FFmpeg, libsndfile and libsoxr under the LGPL 2.1 or later.
They are unchanged, and their files in the app may be replaced. The Qt Project publishes the source of Qt, of PySide6
and of its build of FFmpeg; the others' source comes with that of soundfile and soxr. GCC's Fortran and OpenMP runtimes,
and PyInstaller's loader, carry exceptions that let any program include them. The typeface is under the
SIL Open Font Licence.

"""


def gather(sources: list[str], folder: Path) -> str:
    """Copies the notices for `sources`, the files that the app was made from, into `folder`. Returns their index."""
    _check_qt_and_ffmpeg(sources)
    python = [Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")]
    notices = {f"Python {sysconfig.get_python_version()}": [each for each in python if each.is_file()][:1]}
    for each in (*_distributions_of(sources), distribution("pyinstaller")):
        notices[f"{each.name} {each.version}"] = _notices_of(each)
    notices["Inter (the typeface)"] = [bundled("resources") / "fonts/OFL.txt"]
    if shutil.which("dpkg-query"):
        for source in filter(is_from_the_system, sources):
            if not re.match(_PERMISSIVE_SYSTEM, Path(source).name):
                sys.exit(f"Read the licence of {source}, then list it in packaging/licences.py or leave it out.")
            owner = subprocess.check_output(["dpkg-query", "-S", f"*/{Path(source).resolve().name}"], text=True)
            package = owner.partition(":")[0]
            notices[package] = _debian_notice(package)
        notices |= {name: _debian_notice(f"{package}*") for name, package in _WITHIN_WHEELS.items()}
        notices["common-licenses"] = [_COMMON / name for name in ("Apache-2.0", "GPL-3", "LGPL-2.1", "LGPL-3")]
    shutil.rmtree(folder, ignore_errors=True)
    for name, files in notices.items():
        if not files:
            sys.exit(f"No licence was found for {name}.")
        for file in files:
            target = folder / name.split()[0] / _own_path(file)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    index = _PREFACE + "".join(f"  {name}\n" for name in sorted(notices, key=str.lower))
    (folder / "README").write_text(index, encoding="utf-8")
    return index


def _own_path(notice: Path) -> str:
    """Its path within a wheel's licences, where several may share a name. Otherwise only its name."""
    below = notice.as_posix().rpartition("/licenses/")[2].rpartition("-info/")[2]
    if Path(below).is_absolute():
        return notice.name
    return below


def _check_qt_and_ffmpeg(sources: list[str]) -> None:
    for source in sources:
        module = re.match(r"(?:lib)?Qt6([A-Z]\w+)", Path(source).name)
        if module and not re.fullmatch(_LGPL_QT, module[1]):
            sys.exit(f"{source} may be under the GPL. Check, then list it in packaging/licences.py or leave it out.")
    for name, path in library_files().items():
        if f"lib{name} license: LGPL".encode() not in path.read_bytes():
            sys.exit(f"{path} is not an LGPL build.")


def _distributions_of(sources: list[str]) -> list[Distribution]:
    used = {Path(each) for each in sources}
    return [each for each in distributions() if any(Path(str(file.locate())) in used for file in each.files or ())]


def _notices_of(package: Distribution) -> list[Path]:
    facts = package.metadata
    terms = " ".join([facts.get("License-Expression") or "", *facts.get_all("Classifier", [])])
    if re.search(r"\bA?GPL", terms) and "LGPL" not in terms and package.name.lower() != "pyinstaller":
        sys.exit(f"{package.name} is under the GPL.")
    if package.name.lower().startswith(("pyside6", "shiboken6")):  # their wheels lack the LGPL's text
        return [Path(__file__).with_name("LGPL-3.txt")]
    named = r"(?i)-info/licenses/|(^|/)(licen[cs]e|copying|notice)[^/]*$|portaudio-binaries/README"
    return [
        Path(str(file.locate()))
        for file in package.files or ()
        if re.search(named, str(file)) and file.suffix not in (".py", ".pyc")
    ]


def _debian_notice(package: str) -> list[Path]:
    return sorted(Path("/usr/share/doc").glob(f"{package}/copyright"))[:1]
