"""Wraps the self-contained Windows app in an installer, with NSIS."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from PIL import Image


def find_makensis() -> str:
    """NSIS's own installer does not put it on the path."""
    installed = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    found = shutil.which("makensis") or shutil.which(installed)
    if found:
        return str(found)
    sys.exit("The installer is built with NSIS. Install it with `winget install NSIS.NSIS`, then try again.")


def build_installer(app_folder: Path, icon_png: Path, size: int) -> Path:
    """Writes the installer beside `app_folder`, whose files take `size` bytes."""
    icon = icon_png.with_suffix(".ico")
    release = version("pcg-desktop")
    Image.open(icon_png).save(icon, sizes=[(side, side) for side in (16, 32, 48, 256)])
    output = app_folder.with_name(f"pcg-desktop-{release}-setup.exe")
    values = {"APP_FOLDER": app_folder, "ICON": icon, "KILOBYTES": size // 1024, "OUTPUT": output, "VERSION": release}
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run([find_makensis(), "-V2", "-WX", *defines, Path(__file__).with_suffix(".nsi")], check=True)
    print(f"Wrote {output}: {output.stat().st_size / 1e6:.0f} MB")
    return output
