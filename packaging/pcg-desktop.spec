# PyInstaller's recipe for all three systems. Run it through build.py. docs/installing.md says what has been tried.
import json
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

sys.path.insert(0, SPECPATH)
import contents

root = Path(SPECPATH).parent
icon = str(root / "build/icon.png")

found = Analysis(
    [str(root / "packaging/entry.py")],
    pathex=[str(root)],
    binaries=contents.decoder_libraries(),
    datas=[(str(root / name), f"pcg_desktop/{name}") for name in ("models", "resources", "docs")]
    + [(str(root / "LICENSE"), "."), *copy_metadata("pcg-desktop")],
    hiddenimports=[*collect_submodules("pcg_desktop.methods"), *collect_submodules("pcg_desktop.audio")],
    excludes=["matplotlib", "tkinter", "PIL", "pandas", "pytest", "hypothesis", "mypy", "cv2", "readline", "torch"],
)
found.binaries = contents.needed_binaries(found.binaries)
found.datas = contents.needed_data(found.datas, found.binaries)
(root / "build/sources.json").write_text(json.dumps([each[1] for each in (*found.pure, *found.binaries)]))


def program(name, console):
    return EXE(
        PYZ(found.pure),
        found.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if sys.platform == "linux" else icon,
        entitlements_file=str(root / "packaging/entitlements.plist"),
    )


programs = [program("pcg-desktop", console=sys.platform != "darwin")]
if sys.platform == "win32":  # a program there has either a console or none
    programs.append(program("PCG Desktop", console=False))
bundle = COLLECT(*programs, found.binaries, found.datas, name="pcg-desktop")

if sys.platform == "darwin":
    BUNDLE(
        bundle,
        name="PCG Desktop.app",
        icon=icon,
        version=version("pcg-desktop"),
        bundle_identifier="org.pcg-desktop.app",
        info_plist={
            "NSMicrophoneUsageDescription": "PCG Desktop records heart sounds from your stethoscope.",
            "NSHighResolutionCapable": True,
        },
    )
