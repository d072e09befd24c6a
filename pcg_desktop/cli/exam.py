"""`pcg-desktop exam`."""

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .analyze import result_line
from .arguments import Commands, complain
from .patient_files import PatientFile, add_patient_options, patient_files

if TYPE_CHECKING:
    from pcg_desktop.analysis.exam_result import Exam
    from pcg_desktop.analysis.result import Analysis


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("exam", help="assess one patient's recordings together, and say what to do")
    parser.add_argument("--json", action="store_true", help="print the exam as one JSON object")
    add_patient_options(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from pcg_desktop.api import summarize_exam

    files = patient_files(options)
    unread = [each for each in files if isinstance(each.result, str)]
    if len(unread) == len(files):
        return complain("There is no recording to assess.")
    summary = summarize_exam((_result(each, options.age) for each in files), options.history)
    print(json.dumps(summary.to_dict()) if options.json else "\n".join(_lines(summary)))
    return int(bool(unread))


def _result(file: PatientFile, age_years: float | None) -> "Analysis":
    """A file that cannot be read counts as a recording without a verdict, since it could hold a murmur."""
    from pcg_desktop.analysis.result import INCONCLUSIVE, Analysis, Quality

    if not isinstance(file.result, str):
        return file.result
    return Analysis(
        file=str(file.path),
        site=file.site,
        age_years=age_years,
        duration_s=0,
        model="",
        verdict=INCONCLUSIVE,
        quality=Quality(usable=False, score=0.0, reasons=(file.result,)),
        explanation=file.result,
    )


def _lines(summary: "Exam") -> Iterator[str]:
    from pcg_desktop.analysis.exam_result import UNCONFIRMED
    from pcg_desktop.analysis.result import DISCLAIMER
    from pcg_desktop.assessment import wording
    from pcg_desktop.exports.exam_wording import summary_rows

    yield from (wording.headline(summary), wording.heard(summary))
    yield f"{wording.why(summary)} {wording.guideline_line(summary)}".strip()
    typical, less_often = wording.differential_lines(summary)
    if typical:
        yield f"{wording.differential_heading(summary)}: " + " ".join(
            f"{each}." for each in (typical, less_often) if each
        )
    if summary.missing_sites and any(each.site for each in summary.recordings):
        yield f"No usable recording: {', '.join(summary.missing_sites)}."
    yield ""
    yield from (f"{name + ':':14}{value}" for name, value in summary_rows(summary))
    yield ""
    for result in summary.recordings:
        is_set_aside = summary.outcome_of(result) == UNCONFIRMED
        told = f"{result.file}: doubtful, and not confirmed" if is_set_aside else result_line(result)
        yield f"{result.site or 'no site':13} {told}"
    yield from ("", DISCLAIMER)
