"""Downloads the public data sets, and makes the folder that training, evaluation and the tests read."""

import argparse
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from soundfile import SoundFileError

from pcg_desktop.audio.files.read_write import AudioError

from . import hearts, noise
from .bmd_hs import bmd_hs
from .downloads import Downloads, SetError
from .folders import cache_folder, made_folder
from .making import Making
from .rhythms import rhythms
from .subjects import held, lacking, listed

_MOST_NAMED = 3


class DataSet(NamedTuple):
    make: Callable[[Making], None]
    terms: str | None  # None if it states none


SETS = {
    "circor": DataSet(hearts.circor, "ODC-By 1.0"),
    "physionet2016": DataSet(hearts.physionet2016, "ODC-By 1.0"),
    "bmd-hs": DataSet(bmd_hs, None),
    "yaseen": DataSet(hearts.yaseen, None),
    "senssmarttech": DataSet(hearts.senssmarttech, "CC BY 4.0"),
    "teaching": DataSet(hearts.teaching, None),
    "rhythms": DataSet(rhythms, "ODC-By 1.0"),
    "noise/ambient": DataSet(noise.ambient, "CC BY 3.0"),
    "noise/speech": DataSet(noise.speech, "CC BY 4.0"),
    "noise/lung": DataSet(noise.lung, None),
    "noise/ecg": DataSet(noise.ecg, "ODC-By 1.0"),
}


def main(words: Sequence[str]) -> int:
    """Makes each set that is wanted and not yet whole. Returns the exit status."""
    parser = argparse.ArgumentParser("./run data", description=__doc__, epilog="See docs/data.md.")
    parser.add_argument("--mirror", metavar="FOLDER|ADDRESS", help="a copy of the downloads, to use in their place")
    parser.add_argument("--all-subjects", action="store_true", help="not only those that the bundled models used")
    parser.add_argument("--stated-terms-only", action="store_true", help="leave out the sets that state no terms")
    parser.add_argument(
        "--without", nargs="+", action="extend", default=[], choices=SETS, metavar="SET", help=", ".join(SETS)
    )
    options = parser.parse_args(words)
    try:
        downloads = Downloads(cache_folder(), options.mirror)
    except SetError as error:
        parser.error(str(error))
    data = made_folder(options.all_subjects)
    failed = []
    for name, (_, terms) in SETS.items():
        print(f"{name} ({terms or 'no stated terms'})", flush=True)
        try:
            if name in options.without or (options.stated_terms_only and not terms):
                _remove(data / name)  # or training would go on using it
                print("  Left out.")
                continue
            if lacking(data, name):
                _make(name, data, downloads, options.all_subjects)
            print(f"  {_summary(data, name)}")
        except (SetError, AudioError, SoundFileError, OSError, UnicodeError) as error:
            failed.append(name)
            print(f"  Not made: {error}")
    print(f"The data is in {data}")
    if failed:
        print(f"Run this again to carry on, or add --without {' '.join(failed)}", file=sys.stderr)
        return 1
    return 0


def _make(name: str, data: Path, downloads: Downloads, all_subjects: bool) -> None:
    """A set is made aside and then moved, so that training never finds half of one."""
    aside = data.with_name(f"{data.name}.part")
    _remove(aside)
    try:
        SETS[name].make(Making(name, aside / name, downloads, all_subjects))
        if not held(aside, name):
            raise SetError("the download holds none of the files that were expected")
        _remove(data / name)
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        (aside / name).rename(data / name)
    finally:
        _remove(aside)


def _remove(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)


def _summary(data: Path, name: str) -> str:
    summary = f"{len(held(data, name))} subjects or clips."
    missing = lacking(data, name)
    if missing:
        examples = ", ".join(missing[:_MOST_NAMED])
        summary += f" It lacks {len(missing)} of the {len(listed()[name])} listed, such as {examples}."
    return summary


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run this again to carry on.")
