"""`pcg-desktop report`."""

import argparse
from pathlib import Path

from .arguments import Commands, complain


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("report", help="write one patient's recordings up as a PDF")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--output", type=Path, required=True, metavar="OUT.pdf")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from ..api import AudioError, analyze_file
    from ..audio.file_kinds import expand_folders
    from ..ui.bridge.model import Take, Visit, guess_site
    from ..ui.bridge.store import now
    from ..ui.system_libraries import missing_libraries_advice

    if advice := missing_libraries_advice(windowed=False):
        return complain(advice)
    from ..ui.report.document import start_without_a_window, write_report

    takes, unread = [], []
    for path in expand_folders(options.files):
        try:
            takes.append(Take(path, path.stem, guess_site(path.stem), analysis=analyze_file(path)))
        except AudioError as error:
            complain(error)
            unread.append(f"Left out of this report. {error}")
    if not takes:
        return complain("There is no recording to report on.")
    start_without_a_window()
    write_report(Visit(None, now(), notes="\n".join(unread), takes=tuple(takes)), options.output)
    return int(bool(unread))
