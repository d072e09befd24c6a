"""Finding and analysing a command's input files, and checking its output file."""

import argparse
import codecs
import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pcg_desktop.methods import DEFAULT

from .arguments import complain, expand_wildcards

if TYPE_CHECKING:
    from pcg_desktop.analysis.result import Analysis


def recordings_in(words: Iterable[str], output: Path | None) -> list[Path]:
    """The recordings that the arguments name. Each file skipped in a folder is reported on standard error."""
    from pcg_desktop.audio.files.file_kinds import find_recordings

    found = find_recordings(expand_wildcards(words))
    for path in found.skipped:
        if not (output and path.resolve() == output.resolve()):
            complain(f"Skipped {path}: it is not a recording in a known format.")
    return found.recordings


def check_output(path: Path, flag: str) -> None:
    """Raises OSError before any work if the output is unwritable or is a recording, as with `--csv *.wav`."""
    from pcg_desktop.audio.files.file_kinds import is_recording

    if is_recording(path):
        raise FileExistsError(f"{path} is a recording, and {flag} would replace it. Give {flag} a name of its own.")
    if path.is_file():
        path.open("ab").close()  # it may be read-only, or open in a spreadsheet


def check_table_options(options: argparse.Namespace) -> None:
    """Raises OSError, which the command reports."""
    if options.csv:
        check_output(options.csv, "--csv")
    elif options.excel:
        raise OSError("--excel goes with --csv OUT.")


@contextmanager
def csv_table(path: Path, columns: Sequence[str], for_excel: bool) -> Iterator["csv.DictWriter[str]"]:
    """A table with its header written. The file takes its name only once it is whole."""
    from pcg_desktop.common.durable import whole_file

    encoding = "utf-8-sig" if for_excel else "utf-8"
    with whole_file(path, private=False) as file:
        table = csv.DictWriter(codecs.getwriter(encoding)(file, "replace"), columns)
        table.writeheader()
        yield table


def analysis_or_error(path: Path, options: argparse.Namespace, site: str | None = None) -> "Analysis | str":
    """The file's analysis, or the message that says why it cannot be read."""
    from pcg_desktop.api import AudioError, analyze_file
    from pcg_desktop.audio.files.read_write import MissingRateError

    method = getattr(options, "method", DEFAULT)
    try:
        return analyze_file(path, site, method, options.age, options.channel, sample_rate=options.rate)
    except MissingRateError as error:
        return f"{error} Use --rate HZ."
    except AudioError as error:
        return str(error)
