"""`pcg-desktop report`."""

import argparse
import tempfile
from pathlib import Path

from .arguments import Commands, add_reading_options, complain
from .files import analysis_or_error, check_output, recordings_in


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("report", help="write one patient's recordings up as a PDF")
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--output", type=Path, required=True, metavar="OUT.pdf")
    add_reading_options(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from ..ui.bridge.model import Take, Visit, guess_site
    from ..ui.bridge.store import now
    from ..ui.system_libraries import missing_libraries_advice

    check_output(options.output, "--output")
    if advice := missing_libraries_advice(windowed=False):
        return complain(advice)
    from ..ui.report.document import start_without_a_window, write_report

    takes, unread = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for number, path in enumerate(recordings_in(options.files, options.output)):
            if isinstance(result := analysis_or_error(path, options), str):
                complain(result)
                unread.append(f"Left out of this report. {result}")
            else:
                sound = _as_analysed(path, options, Path(scratch, f"{number}.wav"))
                takes.append(Take(sound, path.stem, guess_site(path.stem), analysis=result))
        if not takes:
            return complain("There is no recording to report on.")
        start_without_a_window()
        write_report(Visit(None, now(), notes="\n".join(unread), takes=tuple(takes)), options.output)
    return int(bool(unread))


def _as_analysed(path: Path, options: argparse.Namespace, copy: Path) -> Path:
    """The report's plots read the file again, and know nothing of a rate or a channel that was given."""
    from ..audio.files import read_audio, write_wav

    if options.channel is None and options.rate is None:
        return path
    audio = read_audio(path, options.channel, options.rate)
    write_wav(copy, audio.samples, round(audio.rate), "FLOAT")
    return copy
