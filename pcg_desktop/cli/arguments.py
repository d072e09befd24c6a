"""Argument types, options and error output that the subcommands share."""

import argparse
import glob
import math
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeAlias

from pcg_desktop.common.ages import read_age

INTERRUPTED = 130  # the exit status after Ctrl+C
Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def positive(kind: type[int] | type[float]) -> Callable[[str], float]:
    """An argument type for a finite number above 0."""

    def positive_number(text: str) -> float:
        number = kind(text)
        if not 0 < number < math.inf:
            raise ValueError(text)
        return number

    return positive_number


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Adds --age, --channel and --rate."""

    def age_in_years(text: str) -> float:
        try:
            return read_age(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    def channel_number(text: str) -> int:
        number = int(text)
        if number < 0:
            raise ValueError(text)
        return number

    parser.add_argument("--age", type=age_in_years, help="the patient's: years, or such as '6 months', 3w or 10d")
    parser.add_argument(
        "--channel", type=channel_number, metavar="N", help="from 0; by default, the one that holds a heartbeat"
    )
    parser.add_argument("--rate", type=positive(float), metavar="HZ", help="the sample rate of files that give none")


def add_excel_option(parser: argparse.ArgumentParser) -> None:
    """Adds --excel, which goes with --csv."""
    parser.add_argument("--excel", action="store_true", help="start the CSV with the mark by which Excel knows UTF-8")


def expand_wildcards(words: Iterable[str]) -> list[Path]:
    """Expands `*` and `?`, which Windows' shell does not. An unmatched pattern is kept, and reported as missing."""

    def matches(word: str) -> list[str]:
        if os.path.lexists(word) or not {"*", "?"} & set(word):
            return []
        return sorted(glob.glob(word.replace("[", "[[]")))  # noqa: PTH207

    paths: list[Path] = []
    for word in words:
        paths += map(Path, matches(word) or [word])
    return paths


def complain(message: object) -> int:
    """Print an error, and give the exit status that goes with it."""
    print(f"pcg-desktop: {message}", file=sys.stderr)
    return 1
