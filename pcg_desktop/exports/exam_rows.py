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
    """The values of EXAM_COLUMNS. `errors` say why some of the patient's files could not be read."""
    row: dict[str, object] = {
        "patient": patient,
        "headline": headline(exam),
        "verdict": exam.verdict,
        "murmur": exam.murmur.status,
        "loudest_site": exam.murmur.loudest_site,
        "missing_sites": " | ".join(exam.missing_sites),
        "files": " | ".join(str(each.file) for each in exam.recordings),
        "files_without_site": " | ".join(str(each.file) for each in exam.recordings if not each.site),
        "error": " | ".join(errors),
        "schema": SCHEMA,
    }
    for name in _VALUES:
        row[name] = getattr(exam.assessment, name)
    for name in _LISTS:
        row[name] = " | ".join(getattr(exam.assessment, name))
    return without_formulas(row)
