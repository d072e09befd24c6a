"""Builds the Windows installer under Wine, then installs, uses and uninstalls it. Any failure stops the trial.

The build holds the stand-in libraries that Wine needs, so it only tests the recipe. It stays in build/wine/.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile
from build import ICON, ROOT, checked_size
from smoke import TONE_HZ, has_x11_window, record_tone, screen, wait_for
from windows_installer import build_installer

WINDOWS_PYTHON = ROOT.parent / "shared/tools/windows-python"
STETHOSCOPE = WINDOWS_PYTHON.with_name("virtual-stethoscope")
WORK = ROOT / "build/wine"
WINE = "/usr/lib/wine/wine64"
TONE_S = 60
TONE_RATE = 8000
APPS_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\pcg-desktop"


def build_under_wine(environment: dict[str, str]) -> Path:
    """Returns the installer. NSIS itself runs on Linux: its Windows build is 32-bit, and this Wine is not."""
    shutil.rmtree(WORK, ignore_errors=True)
    packages = WORK / "user/Python311/site-packages"
    pip = [sys.executable, "-m", "pip", "install", "-q", "--target", packages]
    for_windows = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:"]
    subprocess.run([*pip, *for_windows, "pyinstaller", "pefile", "pywin32-ctypes"], check=True)
    subprocess.run([*pip, "--no-deps", ROOT], check=True)
    shutil.rmtree(packages / "pcg_desktop")  # only its metadata is wanted: the code comes from the checkout
    words = [WINDOWS_PYTHON, "packaging/build.py", "--into", f"Z:{WORK}", "--no-installer"]
    subprocess.run(words, cwd=ROOT, env=environment | {"PYTHONUSERBASE": f"Z:{WORK}/user"}, check=True)
    return build_installer(WORK / "pcg-desktop", ICON, checked_size(WORK / "pcg-desktop"))


def try_installer(installer: Path, prefix: Path, environment: dict[str, str]) -> None:
    """In a new Wine prefix, which has no Python."""

    def wine(*words: object) -> int:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.call([WINE, *map(str, words)], env=environment, **quiet)

    def wait_until_all_exit() -> None:
        subprocess.run(["wineserver", "--wait"], env=environment, check=True, timeout=180)

    wine("winecfg", "-v", "win10")
    expect("the installer succeeds", wine(installer, "/S") == 0)
    (local,) = prefix.glob("drive_c/users/*/AppData/Local")
    installed = local / "Programs/PCG Desktop"
    records = local / "pcg-desktop"
    shortcut = local.parent / "Roaming/Microsoft/Windows/Start Menu/Programs/PCG Desktop.lnk"
    expect("Windows lists the app for this user", wine("reg", "query", APPS_KEY) == 0)
    tone = prefix / "tone.wav"
    times_s = np.arange(TONE_S * TONE_RATE) / TONE_RATE
    soundfile.write(tone, 0.5 * np.sin(2 * np.pi * TONE_HZ * times_s), TONE_RATE)
    record_tone([STETHOSCOPE, tone, WINE, installed / "pcg-desktop.exe"], prefix / "heard.wav", environment)

    wine("start", "/unix", shortcut)
    wait_for("open from the Start menu", lambda: has_x11_window(environment))
    wait_for("create its records", (records / "records.sqlite3").exists)
    expect("installing over the open app is refused", wine(installer, "/S") != 0)
    expect("the open app keeps its files", (installed / "_internal/python311.dll").exists())
    wine("taskkill", "/im", "PCG Desktop.exe")  # without /f, it asks the window to close
    wait_until_all_exit()

    before = contents(records)
    stale = installed / "_internal/of an earlier version.dll"
    stale.touch()
    in_the_way = installed / "_installing"  # so that nothing can be unpacked, as on a full disk
    in_the_way.touch()
    expect("an upgrade that fails leaves the earlier files", wine(installer, "/S") != 0 and stale.exists())
    in_the_way.unlink()
    expect("an upgrade replaces the earlier files", wine(installer, "/S") == 0 and not stale.exists())
    own = installed / "saved here by the user.wav"
    own.touch()
    wine(installed / "Uninstall.exe", "/S")  # it returns at once, and goes on in a copy of itself
    wait_until_all_exit()
    expect("uninstalling leaves only the user's own file", list(installed.iterdir()) == [own])
    expect("the Start menu entry is gone", not shortcut.exists())
    expect("Windows no longer lists the app", wine("reg", "query", APPS_KEY) != 0)
    expect("the records are unchanged", contents(records) == before)


def contents(folder: Path) -> dict[Path, bytes]:
    """Every file below the folder, with its bytes."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def expect(what: str, holds: bool) -> None:
    """Stops the trial unless it holds."""
    if not holds:
        sys.exit(f"Not true under Wine: {what}.")
    print(f"Checked: {what}.", flush=True)


def main() -> None:
    if not WINDOWS_PYTHON.exists():
        sys.exit("This needs ../shared/tools/windows-python.")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        environment = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "PCG_"))}
        environment = stack.enter_context(screen(environment))
        installer = build_under_wine(environment)
        environment |= {
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=;winemenubuilder.exe=;mscms=n",
        }
        stack.callback(subprocess.run, ["wineserver", "--kill"], env=environment)  # of this prefix only
        try_installer(installer, folder / "prefix", environment)
    print("The installer passed its trial under Wine.")


if __name__ == "__main__":
    main()
