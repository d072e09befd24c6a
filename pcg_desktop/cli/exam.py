"""`pcg-desktop exam`."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .analyze import result_line
from .arguments import INTERRUPTED, Commands, add_excel_option, complain
from .files import check_table_options, csv_table
from .patient_files import (
    PatientFile,
    Sites,
    add_patient_options,
    analysed,
    first_few,
    given_files,
    warn_of_several_patients,
)

if TYPE_CHECKING:
    from pcg_desktop.analysis.exam_result import Exam
    from pcg_desktop.analysis.result import Analysis


class _Assessed(NamedTuple):
    name: str
    exam: "Exam"
    errors: list[str]  # why files could not be read
    question: str  # whether the files are really one patient's


def add_commands(commands: Commands) -> None:
    """Adds `exam` and its options."""
    parser = commands.add_parser("exam", help="assess one patient's recordings together, and say what to do")
    parser.add_argument("--by-patient", action="store_true", help="an exam for each subfolder or prefix, one a line")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print each exam as one JSON object")
    output.add_argument("--csv", type=Path, metavar="OUT", help="write one row an exam")
    add_excel_option(parser)
    add_patient_options(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from pcg_desktop.api import summarize_exam

    check_table_options(options)
    sites = given_files(options.files, options.csv)
    if not sites:
        return complain("There is no recording to assess.")
    status = 0
    with _output(options) as write:
        try:
            for name, theirs in _patients(sites, options):
                files = analysed(theirs, options)
                errors = [each.result for each in files if isinstance(each.result, str)]
                if len(errors) == len(files) and not (options.by_patient or options.csv):
                    return complain("There is no recording to assess.")
                exam = summarize_exam((_result(each, options.age) for each in files), options.history)
                write(_Assessed(name, exam, errors, _question(name, theirs)))
                status |= bool(errors)
        except KeyboardInterrupt:  # the rows so far are kept
            return INTERRUPTED
    return status


def _patients(sites: Sites, options: argparse.Namespace) -> Iterable[tuple[str, Sites]]:
    from tqdm import tqdm

    from pcg_desktop.records.name_clues import by_patient

    if not options.by_patient:
        warn_of_several_patients(sites, "Add --by-patient for an exam of each.")
        return [("", sites)]
    site_by_path = dict(sites)
    folders = [Path(word) for word in options.files if Path(word).is_dir()]
    top = folders[0] if len(folders) == 1 else None
    patients = []
    for name, paths in by_patient(list(site_by_path), top).items():
        theirs = [(path, site_by_path[path]) for path in paths]
        patients.append((name, theirs))
        if question := _question(name, theirs):
            complain(question)
    lines_show_progress = sys.stdout.isatty() and not options.csv
    return tqdm(patients, unit="patient", disable=lines_show_progress or None, delay=1)


def _question(name: str, sites: Sites) -> str:
    """Whether these are really one patient's files, if their names leave that in doubt."""
    from pcg_desktop.records.name_clues import site_of, sites_in_doubt

    doubtful = sites_in_doubt([path for path, site in sites if site == site_of(path)])
    if not doubtful:
        return ""
    site, paths = next(iter(doubtful.items()))
    files = first_few([path.name for path in paths])
    return (
        f"Is {name} one patient? The {site} site comes {len(paths)} times ({files}), "
        "and the files are taken as repeats. If they are several people's, give each person a folder."
    )


@contextmanager
def _output(options: argparse.Namespace) -> Iterator[Callable[[_Assessed], object]]:
    """Gives what writes one patient's exam."""
    from pcg_desktop.assessment.advice_wording import headline
    from pcg_desktop.exports.exam_rows import EXAM_COLUMNS, exam_row

    def print_exam(patient: _Assessed) -> None:
        if options.json:
            values = patient.exam.to_dict()
            if options.by_patient:
                values["patient"] = {"name": patient.name}
                if patient.question:
                    values["patient"]["question"] = patient.question
            text = json.dumps(values)
        elif options.by_patient:
            text = f"{patient.name}: {headline(patient.exam)}"
            if patient.question:
                text += " (one patient? A site comes more than once)"
        else:
            text = "\n".join(_lines(patient.exam))
        print(text, flush=True)

    if options.csv:
        with csv_table(options.csv, EXAM_COLUMNS, options.excel) as table:
            yield lambda patient: table.writerow(exam_row(patient.name, patient.exam, patient.errors))
    else:
        yield print_exam


def _result(file: PatientFile, age_years: float | None) -> "Analysis":
    """A file that cannot be read counts as a recording without a verdict, since it could hold a murmur."""
    from pcg_desktop.analysis.result import INCONCLUSIVE, Analysis, Quality
    from pcg_desktop.analysis.terms import as_site

    if not isinstance(file.result, str):
        return file.result
    return Analysis(
        file=str(file.path),
        site=as_site(file.site),
        age_years=age_years,
        duration_s=0,
        model="",
        verdict=INCONCLUSIVE,
        quality=Quality(usable=False, score=0.0, reasons=(file.result,)),
        explanation=file.result,
    )


def _lines(summary: "Exam") -> Iterator[str]:
    from pcg_desktop.analysis.result import DISCLAIMER
    from pcg_desktop.assessment import advice_wording
    from pcg_desktop.exports.record_wording import as_weighed, summary_rows

    answer = advice_wording.headline(summary), advice_wording.heard(summary), advice_wording.why(summary)
    yield from filter(None, answer)
    typical, less_often = advice_wording.differential_lines(summary)
    if typical:
        sentences = [f"{each}." for each in (typical, less_often) if each]
        yield f"{advice_wording.differential_heading(summary)}: {' '.join(sentences)}"
    yield from filter(None, (advice_wording.gaps(summary), advice_wording.warnings(summary)))
    yield ""
    yield from (f"{name + ':':14}{value}" for name, value in summary_rows(summary))
    yield ""
    for result in summary.recordings:
        told = result_line(replace(as_weighed(result, summary), warnings=()))
        if advice_wording.is_set_aside(result, summary):
            told = f"{result.file}: {advice_wording.set_aside_words(result, summary).lower()}"
        yield f"{result.site or 'no site':13} {told}"
    yield from ("", DISCLAIMER)
