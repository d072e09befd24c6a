"""An exam of files as one row of a CSV table."""

from collections.abc import Sequence

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import SCHEMA
from pcg_desktop.assessment.advice_wording import headline

from .csv_rows import without_formulas

_VALUES = ("advice", "within", "outcome", "probability_murmur", "age_years", "heart_rate_bpm", "rate_for_age", "rhythm")
_LISTS = ("tests", "record_again_at", "reasons", "differential", "history")
EXAM_COLUMNS = (
    *("patient", "headline", *_VALUES, *_LISTS),
    *("verdict", "murmur", "loudest_site", "missing_sites", "files", "files_without_site", "error", "schema"),
)


def exam_row(patient: str, exam: Exam, errors: Sequence[str]) -> dict[str, object]:
    lists = {name: getattr(exam.assessment, name) for name in _LISTS} | {
        "missing_sites": exam.missing_sites,
        "files": [str(each.file) for each in exam.recordings],
        "files_without_site": [str(each.file) for each in exam.recordings if not each.site],
        "error": errors,
    }
    return without_formulas(
        {
            "patient": patient,
            "headline": headline(exam),
            **{name: getattr(exam.assessment, name) for name in _VALUES},
            **{name: " | ".join(values) for name, values in lists.items()},
            "verdict": exam.verdict,
            "murmur": exam.murmur.status,
            "loudest_site": exam.murmur.loudest_site,
            "schema": SCHEMA,
        }
    )
