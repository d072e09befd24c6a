"""Files as one patient's exam, for `exam` and `report`."""

import argparse
import filecmp
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .arguments import add_reading_options, complain
from .files import analysis_or_error, recordings_in

if TYPE_CHECKING:
    from pcg_desktop.analysis.result import Analysis

_MOST_NAMED = 4
Sites = list[tuple[Path, str | None]]


class PatientFile(NamedTuple):
    path: Path
    site: str | None
    result: "Analysis | str"  # or why it cannot be read


def add_patient_options(parser: argparse.ArgumentParser) -> None:
    """Adds the files, the history and the options for reading them."""

    def history_item(text: str) -> str:
        from pcg_desktop.assessment.history import history_items

        try:
            history_items([text])
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return text

    parser.add_argument(
        "files",
        nargs="+",
        metavar="[SITE=]FILE",
        help="such as mitral=a.wav; else the site is guessed, as from 17_AV.wav",
    )
    parser.add_argument(
        "--history",
        type=history_item,
        action="append",
        default=[],
        metavar="ITEM",
        help="such as breathless or 'fever, family history'; it may be repeated, and can only raise the advice",
    )
    add_reading_options(parser)


def given_files(words: Sequence[str], output: Path | None = None) -> Sites:
    """The recordings that the arguments name, each with the site that is given for it, or else guessed."""
    from pcg_desktop.records.name_clues import site_of

    given: Sites = []
    for site, word in map(_site_and_file, words):
        given += [(path, site) for path in recordings_in([word], output)]
    stated = {path.resolve(): site for path, site in given if site}  # it holds where a folder names the file too
    return [(path, site or stated.get(path.resolve()) or site_of(path)) for path, site in given]


def warn_of_several_patients(sites: Sites, remedy: str) -> None:
    """Files whose sites were stated are taken to be one patient's, whatever their names."""
    from pcg_desktop.records.name_clues import by_patient, site_of

    guessed = {path: site for path, site in sites if site == site_of(path)}
    is_one_folder = len({path.parent for path in guessed}) == 1  # there, a.wav and b.wav suggest nothing
    names = list(by_patient([path for path, site in guessed.items() if site or not is_one_folder]))
    if len(names) > 1:
        listed = first_few(names)
        complain(f"The names suggest several patients ({listed}), but the files are taken as one's. {remedy}")


def first_few(names: Sequence[str]) -> str:
    """For a message: the first names, and an ellipsis if there are more."""
    if len(names) > _MOST_NAMED:
        return ", ".join([*names[:_MOST_NAMED], "…"])
    return ", ".join(names)


def analysed(sites: Sites, options: argparse.Namespace) -> list[PatientFile]:
    """Each file's analysis. What is skipped, cannot be read or has no site is reported on standard error."""
    files: list[PatientFile] = []
    for path, site in sites:
        # A doubtful sound that is heard twice counts as confirmed, so one recording must not count twice.
        same = next((each for each in files if each.site == site and _is_same(each.path, path)), None)
        if same:
            if same.path != path:
                complain(f"Skipped {path}: it is the same recording as {same.path}.")
            continue
        files.append(PatientFile(path, site, analysis_or_error(path, options, site)))
        if isinstance(files[-1].result, str):
            complain(files[-1].result)
        elif site is None:
            complain(f"The site of {path} is unknown. Give it before the file, as in mitral={path}.")
    return files


def _site_and_file(word: str) -> tuple[str | None, str]:
    """Splits `mitral=a.wav`, unless a file is named just so."""
    from pcg_desktop.records.entities import ALL_SITES
    from pcg_desktop.records.name_clues import site_named

    name, _, file = word.partition("=")
    if not file or os.path.lexists(word):
        return None, word
    site = site_named(name)
    if site:
        return site, os.path.expanduser(file)  # noqa: PTH111 (not every shell expands ~ after =)
    if os.path.lexists(file):
        raise FileNotFoundError(f"“{name}” in {word} is not a site. Use one of {', '.join(ALL_SITES)}.")
    return None, word


def _is_same(first: Path, second: Path) -> bool:
    """Two WFDB headers can be alike and describe different signal files."""
    if not (first.is_file() and second.is_file()):
        return False
    return first.samefile(second) or (first.suffix.lower() != ".hea" and filecmp.cmp(first, second, shallow=False))
