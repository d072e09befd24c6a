"""Builds the self-contained app and tries it out. Then makes a Windows installer of it or, with dpkg, a .deb."""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
from importlib.metadata import metadata
from pathlib import Path

from contents import DEPENDS
from licences import gather
from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon
from smoke import smoke_test
from windows_installer import build_installer, find_makensis

from pcg_desktop.ui.report.output import start_without_a_window

ROOT = Path(__file__).resolve().parents[1]
ICON = ROOT / "build/icon.png"
MOST_MEGABYTES = 351


def build_bundle(bundle: Path) -> None:
    """Runs PyInstaller, which makes the folder `bundle`."""
    (ROOT / "build").mkdir(exist_ok=True)
    start_without_a_window()
    QIcon(str(ROOT / "resources/icon.svg")).pixmap(QSize(512, 512)).save(str(ICON))
    words = ["-m", "PyInstaller", "--noconfirm", "--log-level=WARN", "packaging/pcg-desktop.spec"]
    folders = [f"--distpath={bundle.parent}", f"--workpath=build/{sys.platform}"]
    subprocess.run([sys.executable, *words, *folders], cwd=ROOT, check=True)
    if sys.platform == "linux":  # not all libraries: strip breaks some that a wheel's builder has patched
        internal = bundle / "_internal"
        patterns = ("libpython3*.so*", "python3*/lib-dynload/*.so", "h5py/*.so", "nacl/*.so")
        for pattern in patterns:
            for library in internal.glob(pattern):
                subprocess.run(["strip", "--strip-debug", library], check=True)


def checked_size(folder: Path) -> int:
    """The installed size in bytes. Stops the build if it is over the limit."""
    size = sum(path.lstat().st_size for path in folder.rglob("*"))
    print(f"Installed size: {size / 1e6:.0f} MB")
    if size > MOST_MEGABYTES * 1e6:
        sys.exit(f"That is over the limit of {MOST_MEGABYTES} MB.")
    return size


def build_deb(bundle: Path, licence_index: str) -> None:
    """Writes the Debian package beside `bundle`."""
    tree = ROOT / "build/deb"
    project = metadata("pcg-desktop")
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(bundle, tree / "opt/pcg-desktop", symlinks=True)
    copies = {
        "packaging/pcg-desktop.desktop": "usr/share/applications/pcg-desktop.desktop",
        "resources/icon.svg": "usr/share/icons/hicolor/scalable/apps/pcg-desktop.svg",
    }
    for target in (*copies.values(), "usr/bin/pcg-desktop", "usr/share/doc/pcg-desktop/copyright", "DEBIAN/control"):
        (tree / target).parent.mkdir(parents=True, exist_ok=True)
    for source, target in copies.items():
        shutil.copyfile(ROOT / source, tree / target)
    (tree / "usr/bin/pcg-desktop").symlink_to("/opt/pcg-desktop/pcg-desktop")
    (tree / "usr/share/doc/pcg-desktop/copyright").write_text(f"{(ROOT / 'LICENSE').read_text()}\n{licence_index}")
    (tree / "opt/pcg-desktop/licences").rename(tree / "usr/share/doc/pcg-desktop/licences")
    fields = {
        "Package": "pcg-desktop",
        "Version": project["Version"],
        "Architecture": subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip(),
        "Maintainer": "PCG Desktop",
        "Section": "science",
        "Installed-Size": checked_size(tree) // 1024,
        "Depends": ", ".join([f"libc6 (>= {platform.libc_ver()[1]})", *DEPENDS]),
        "Recommends": "libasound2-plugins, fonts-noto-core",
        "Description": project["Summary"],
    }
    (tree / "DEBIAN/control").write_text("".join(f"{name}: {value}\n" for name, value in fields.items()))
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zgzip", "--build", tree, bundle.parent], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=ROOT / "dist", metavar="FOLDER", help="dist/ by default")
    parser.add_argument("--no-installer", action="store_true", help="stop once the app has passed its smoke test")
    options = parser.parse_args()
    bundle = options.into.resolve() / "pcg-desktop"
    if sys.platform == "win32" and not options.no_installer:
        find_makensis()  # fail now, not after the long part
    os.umask(0o022)
    build_bundle(bundle)
    index = gather(json.loads((ROOT / "build/sources.json").read_text()), bundle / "licences")
    program = "pcg-desktop.exe" if sys.platform == "win32" else "pcg-desktop"
    smoke_test(bundle / program)
    if options.no_installer:
        return
    if sys.platform == "win32":
        build_installer(bundle, ICON, checked_size(bundle))
    elif shutil.which("dpkg-deb"):
        build_deb(bundle, index)


if __name__ == "__main__":
    main()
