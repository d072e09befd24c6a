"""Builds the self-contained app into dist/, tries it out and, where there is dpkg, makes a .deb of it."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import metadata
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon

from pcg_desktop.audio.files import write_wav
from pcg_desktop.audio.simulated import SIMULATED_RATE, simulate_heart
from pcg_desktop.methods import METHODS
from pcg_desktop.ui.report.document import start_without_a_window
from pcg_desktop.ui.system_libraries import PACKAGES

ROOT = Path(__file__).resolve().parents[1]
BUNDLE = ROOT / "dist/pcg-desktop"


def build_bundle() -> None:
    (ROOT / "build").mkdir(exist_ok=True)
    start_without_a_window()
    QIcon(str(ROOT / "resources/icon.svg")).pixmap(QSize(512, 512)).save(str(ROOT / "build/icon.png"))
    words = ["-m", "PyInstaller", "--noconfirm", "--log-level=WARN", "packaging/pcg-desktop.spec"]
    subprocess.run([sys.executable, *words], cwd=ROOT, check=True)


def try_out(program: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sound, environment = Path(folder, "murmur.wav"), os.environ | {"PCG_DESKTOP_DATA": folder}
        write_wav(sound, simulate_heart(murmur=True)[0], SIMULATED_RATE)
        for method in METHODS:
            words = [str(program), "analyze", str(sound), "--json", "--method", method]
            if json.loads(subprocess.check_output(words, env=environment))["heart_rate_bpm"] is None:
                sys.exit(f"The packaged app found no heartbeat with the method {method}.")
        subprocess.run([program, "report", sound, "--output", sound.with_suffix(".pdf")], env=environment, check=True)


def build_deb() -> None:
    tree, project = ROOT / "build/deb", metadata("pcg-desktop")
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(BUNDLE, tree / "opt/pcg-desktop", symlinks=True)
    copies = {
        "packaging/pcg-desktop.desktop": "usr/share/applications/pcg-desktop.desktop",
        "resources/icon.svg": "usr/share/icons/hicolor/scalable/apps/pcg-desktop.svg",
        "LICENSE": "usr/share/doc/pcg-desktop/copyright",
    }
    for target in (*copies.values(), "usr/bin/pcg-desktop", "DEBIAN/control"):
        (tree / target).parent.mkdir(parents=True, exist_ok=True)
    for source, target in copies.items():
        shutil.copyfile(ROOT / source, tree / target)
    (tree / "usr/bin/pcg-desktop").symlink_to("/opt/pcg-desktop/pcg-desktop")
    fields = {
        "Package": "pcg-desktop",
        "Version": project["Version"],
        "Architecture": subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip(),
        "Maintainer": "PCG Desktop",
        "Section": "science",
        "Installed-Size": sum(path.lstat().st_size for path in tree.rglob("*")) // 1024,
        "Depends": ", ".join([f"libc6 (>= {platform.libc_ver()[1]})", "libstdc++6", "libportaudio2", *PACKAGES]),
        "Recommends": "libasound2-plugins, fonts-noto-core",
        "Description": project["Summary"],
    }
    (tree / "DEBIAN/control").write_text("".join(f"{name}: {value}\n" for name, value in fields.items()))
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zgzip", "--build", tree, ROOT / "dist"], check=True)


if __name__ == "__main__":
    os.umask(0o022)
    build_bundle()
    try_out(BUNDLE / "pcg-desktop")
    if shutil.which("dpkg-deb"):
        build_deb()
