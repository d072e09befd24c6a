"""`pcg-desktop analyze`."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from ..methods import DEFAULT, METHODS
from .arguments import Commands, complain, positive

if TYPE_CHECKING:
    from ..analysis.result import Analysis


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("analyze", help="analyse files or folders")
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print one JSON object a line")
    output.add_argument("--csv", type=Path, metavar="OUT", help="write one row a file")
    parser.add_argument("--method", default=DEFAULT, choices=METHODS)
    parser.add_argument("--jobs", type=positive(int), default=1, metavar="N", help="files at a time")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from ..audio.file_kinds import expand_folders
    from ..records.table import COLUMNS, error_row, table_row

    paths = expand_folders(options.paths)
    if not paths:
        return complain(f"No audio files in {', '.join(map(str, options.paths))}.")
    status = 0
    with ExitStack() as stack:
        if options.csv:
            file = stack.enter_context(options.csv.open("w", encoding="utf-8", errors="replace", newline=""))
            table = csv.DictWriter(file, COLUMNS)
            table.writeheader()
        for path, result in zip(paths, _results(paths, options), strict=True):
            if isinstance(result, str):
                status = complain(result)
                if options.csv:
                    table.writerow(error_row(str(path), result))
            elif options.csv:
                table.writerow(table_row(result))
            else:
                print(json.dumps(result.to_dict()) if options.json else _summary(result), flush=True)
    return status


def _results(paths: list[Path], options: argparse.Namespace) -> Iterator["Analysis | str"]:
    from joblib import Parallel, delayed
    from tqdm import tqdm

    work = (delayed(_analysis_or_error)(path, options.method) for path in paths)
    results = Parallel(min(options.jobs, len(paths)), return_as="generator")(work)
    lines_show_progress = sys.stdout.isatty() and not options.csv
    return iter(tqdm(results, total=len(paths), unit="file", disable=lines_show_progress or None, delay=1))


def _analysis_or_error(path: Path, method: str) -> "Analysis | str":
    from ..api import AudioError, analyze_file

    try:
        return analyze_file(path, method=method)
    except AudioError as error:
        return str(error)


def _summary(result: "Analysis") -> str:
    from ..analysis.phrases import headline, probability_line

    parts = [result.verdict, *result.quality.reasons]
    if result.quality.usable:
        parts += [probability_line(result).lower(), f"{result.heart_rate_bpm:.0f} bpm"]
    if result.murmur.findings:
        parts.append(f"{headline(result.murmur).lower()} of {result.murmur.findings[0].duration_ms} ms")
    name = (result.file or "").encode(errors="replace").decode()
    return " ".join([f"{name}: {', '.join(parts)}", *(f"({each})" for each in result.warnings)])
