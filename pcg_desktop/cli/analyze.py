"""`pcg-desktop analyze`."""

import argparse
import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pcg_desktop.methods import DEFAULT, METHODS

from .arguments import INTERRUPTED, Commands, add_excel_option, add_reading_options, complain, positive
from .files import analysis_or_error, check_table_options, csv_table, recordings_in

if TYPE_CHECKING:
    from pcg_desktop.analysis.result import Analysis


def add_commands(commands: Commands) -> None:
    """Adds `analyze` and its options."""
    parser = commands.add_parser("analyze", help="analyse files or folders")
    parser.add_argument("paths", nargs="+", metavar="PATH")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print one JSON object a line")
    output.add_argument("--csv", type=Path, metavar="OUT", help="write one row a file")
    add_excel_option(parser)
    parser.add_argument("--method", default=DEFAULT, choices=METHODS)
    parser.add_argument("--jobs", type=positive(int), default=1, metavar="N", help="files at a time")
    add_reading_options(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    check_table_options(options)
    paths = recordings_in(options.paths, options.csv)
    if not paths:
        return complain(f"No audio files in {', '.join(options.paths)}.")
    if options.csv:
        return _write_table(paths, options)
    status = 0
    for result in _results(paths, options):
        if isinstance(result, str):
            status = complain(result)
        elif options.json:
            print(json.dumps(result.to_dict()), flush=True)
        else:
            print(result_line(result), flush=True)
    return status


def _write_table(paths: list[Path], options: argparse.Namespace) -> int:
    from pcg_desktop.exports.csv_rows import COLUMNS, error_row, table_row

    status = 0
    with csv_table(options.csv, COLUMNS, options.excel) as table:
        try:
            for path, result in zip(paths, _results(paths, options), strict=True):
                if isinstance(result, str):
                    status = complain(result)
                    table.writerow(error_row(str(path), result))
                else:
                    table.writerow(table_row(result))
        except KeyboardInterrupt:  # the rows so far are kept
            status = INTERRUPTED
    return status


def _results(paths: list[Path], options: argparse.Namespace) -> Iterator["Analysis | str"]:
    from joblib import Parallel, delayed
    from tqdm import tqdm

    reading = argparse.Namespace(**{name: getattr(options, name) for name in ("method", "age", "channel", "rate")})
    work = (delayed(analysis_or_error)(path, reading) for path in paths)
    # joblib warns of these when the output's reader stops early.
    warnings.filterwarnings("ignore", ".*tasks .* cancelled|.*tasks .* not used")
    results = Parallel(min(options.jobs, len(paths)), return_as="generator")(work)
    lines_show_progress = sys.stdout.isatty() and not options.csv
    return iter(tqdm(results, total=len(paths), unit="file", disable=lines_show_progress or None, delay=1))


def result_line(result: "Analysis") -> str:
    """One recording's result in one line: its name, its verdict and findings, and any notes in brackets."""
    parts: list[str] = [result.verdict]
    if result.borderline:
        parts.append("borderline")
    parts += result.quality.reasons
    parts += _findings(result)
    notes = list(result.warnings)
    if result.channel is not None:
        notes.append(f"channel {result.channel}; --channel takes another")
    name = (result.file or "").encode(errors="replace").decode()
    return " ".join([f"{name}: {', '.join(parts)}", *(f"({each})" for each in notes)])


def _findings(result: "Analysis") -> list[str]:
    from pcg_desktop.analysis.recording_wording import headline, probability_line, rate_words, rhythm_words

    parts = []
    if result.quality.usable:
        pace = result.rate_for_age if result.rate_for_age in ("slow", "fast") else None
        parts.append(probability_line(result).lower())
        parts.append(rate_words(result.heart_rate_bpm, pace, result.age_years))
    if result.irregular_rhythm and result.rhythm:
        kind = rhythm_words(result.rhythm, result.longest_pause_s, True).lower()
        parts.append(f"irregular rhythm ({kind})")
    elif result.irregular_rhythm:
        parts.append("irregular rhythm")
    if result.murmur.findings:
        parts.append(f"{headline(result.murmur).lower()} of {result.murmur.findings[0].duration_ms} ms")
    parts += [f"heard from {each.start_s:.0f} to {each.end_s:.0f} s" for each in result.stretches if each.has_murmur]
    parts += [each.kind for each in result.extra_sounds]
    return [each for each in parts if each]
