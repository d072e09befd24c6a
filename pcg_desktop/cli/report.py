"""`pcg-desktop report`."""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from .arguments import Commands, complain
from .files import check_output
from .patient_files import add_patient_options, analysed, given_files, warn_of_several_patients


def add_commands(commands: Commands) -> None:
    """Adds `report` and its options."""
    parser = commands.add_parser("report", help="write one patient's recordings up as a PDF")
    parser.add_argument("--output", type=Path, required=True, metavar="OUT.pdf")
    add_patient_options(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from pcg_desktop.assessment.history import history_items
    from pcg_desktop.records.entities import Conclusion, ExamRecord, Recording, new_id, now
    from pcg_desktop.records.name_clues import guess_posture
    from pcg_desktop.ui.system_libraries import missing_libraries_advice

    check_output(options.output, "--output")
    advice = missing_libraries_advice(windowed=False)
    if advice:
        return complain(advice)
    from pcg_desktop.ui.report.document import write_report
    from pcg_desktop.ui.report.output import start_without_a_window

    sites = given_files(options.files, options.output)
    warn_of_several_patients(sites, "Give one patient's files.")
    files = analysed(sites, options)
    unread = [f"Left out of this report. {each.result}" for each in files if isinstance(each.result, str)]
    if len(unread) == len(files):
        return complain("There is no recording to report on.")
    recordings = []
    with tempfile.TemporaryDirectory() as scratch:
        for number, (path, site, result) in enumerate(files):
            # One that cannot be read stays in the exam without an analysis, since it could hold a murmur.
            recording = Recording(new_id(), path, path.stem, site=site, posture=guess_posture(path.stem))
            if not isinstance(result, str):
                sound = _as_analysed(path, options, Path(scratch, f"{number}.wav"))
                if sound != path:
                    result = replace(result, channel=None)  # the copy has only that one
                recording = replace(recording, path=sound, analysis=result)
            recordings.append(recording)
        start_without_a_window()
        exam = ExamRecord(
            new_id(),
            now(),
            conclusion=Conclusion(notes="\n".join(unread)),
            recordings=tuple(recordings),
            history=history_items(options.history),
            given_age_years=options.age,
        )
        write_report(exam, options.output)
    return int(bool(unread))


def _as_analysed(path: Path, options: argparse.Namespace, copy: Path) -> Path:
    """The file to plot from: the original, or a WAV copy of what was analysed if --rate or --channel was given."""
    from pcg_desktop.audio.files.read_write import read_audio, write_wav

    if options.channel is None and options.rate is None:
        return path
    audio = read_audio(path, options.channel, options.rate)
    write_wav(copy, audio.samples, round(audio.rate), "FLOAT")
    return copy
