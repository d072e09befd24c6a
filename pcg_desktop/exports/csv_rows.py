"""An analysis as one row of a CSV table, and rows as a table that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

from pcg_desktop.analysis.result import SCHEMA, Analysis

FIRST_COLUMNS = (
    *("file", "site", "duration_s", "verdict", "probability_abnormal", "heart_rate_bpm", "method", "model"),
    *("murmur", "murmur_phase", "murmur_timing", "murmur_onset_ms", "murmur_duration_ms"),
    *("explanation", "warnings", "error", "schema", "borderline", "extra_sounds", "extra_sound_delays_ms", "channel"),
)
# An exam's table has its own columns between the two, since a column is only ever added at the end.
LATER_COLUMNS = ("rhythm", "longest_pause_s", "rate_for_age", "faults", "outcome")
COLUMNS = (*FIRST_COLUMNS, *LATER_COLUMNS)
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel misreads non-Latin names
# A formula at the start of a cell. A spreadsheet that splits at semicolons or tabs ignores our quotes, so a cell can
# also start after one of those.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@＝＋－＠])""")


def table_row(result: Analysis) -> dict[str, object]:
    """The values of COLUMNS. The murmur's are those of the strongest finding."""
    row: dict[str, object] = {
        "file": result.file,
        "site": result.site,
        "duration_s": result.duration_s,
        "verdict": result.verdict,
        "probability_abnormal": result.probability_abnormal,
        "heart_rate_bpm": result.heart_rate_bpm,
        "method": result.method,
        "model": result.model,
        "murmur": result.murmur.status,
        "explanation": result.explanation,
        "warnings": " ".join(result.warnings),
        "schema": SCHEMA,
        "borderline": str(result.borderline).lower(),
        "extra_sounds": ", ".join(each.kind for each in result.extra_sounds),
        "extra_sound_delays_ms": _delays_ms(result),
        "channel": result.channel,
        "rhythm": result.rhythm,
        "longest_pause_s": result.longest_pause_s,
        "rate_for_age": result.rate_for_age,
        "faults": ", ".join(result.quality.faults),
        "outcome": result.outcome,
    }
    if result.murmur.findings:
        strongest = result.murmur.findings[0]
        row["murmur_phase"] = strongest.phase
        row["murmur_timing"] = strongest.timing
        row["murmur_onset_ms"] = strongest.onset_ms
        row["murmur_duration_ms"] = strongest.duration_ms
    return without_formulas(row)


def error_row(file: str, message: str) -> dict[str, object]:
    """The row of a file that could not be read."""
    return without_formulas({"schema": SCHEMA, "file": file, "error": message})


def without_formulas(row: Mapping[str, object]) -> dict[str, object]:
    """The row, with an apostrophe before any text that a spreadsheet would run as a formula."""
    safe = dict(row)
    for name, value in row.items():
        if isinstance(value, str):
            safe[name] = _FORMULA.sub(r"\1'", value)
    return safe


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    """The table with its heading. A value that a row lacks is left empty."""
    text = io.StringIO()
    text.write(_BYTE_ORDER_MARK)
    table = csv.DictWriter(text, columns)
    table.writeheader()
    table.writerows(map(without_formulas, rows))
    return text.getvalue()


def _delays_ms(result: Analysis) -> object:
    """One delay stays a number, since as text a negative one would be taken for a formula."""
    delays = [each.delay_ms for each in result.extra_sounds]
    if len(delays) == 1:
        return delays[0]
    return ", ".join(map(str, delays))
