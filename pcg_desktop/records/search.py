"""Finding patients and exams by words in their details, their notes or their recordings' names."""

import sqlite3
from typing import NamedTuple

from .entities import ExamRecord, Patient
from .reader import HOLDS_SOMETHING, Reader
from .store.conversion import as_exam, as_patient
from .store.rows import ExamRow, PatientRow

_RECORDING_NAMES = "(SELECT group_concat(name, ' ') FROM recordings WHERE exam_id = e.id)"
_RESULT = (
    *("conclusion", "next_step", "urgency", "follow_up", "finished", "unsettled"),
    *("echo", "echo_leaves_open", "closures", "follow_up_closed", "history"),
)


class Found(NamedTuple):
    """A patient, or all quick recordings, with the number of exams and the latest one."""

    patient: Patient | None
    exams: int
    started: str
    latest: ExamRecord | None = None  # only what the clinician has entered as its result, and its history


def find(reader: Reader, query: str) -> list[Found]:
    """Last seen first, and last those who only wait on the list.

    A patient is also found by the details of those who were merged into them.
    """
    reader.db.create_function("merged_details", 1, _merged_details, deterministic=True)
    within = "group_concat(e.notes, ' ')", f"group_concat({_RECORDING_NAMES}, ' ')"
    merged = "iif(p.former = '', '', merged_details(p.former))"
    matches, words = _condition(query, "p.name", "p.born", "p.identifier", merged, *within)
    totals = "count(e.id) AS exams, ifnull(max(e.started), '') AS last"
    # Beside max(), SQLite takes the other columns of `e` from the row that holds the maximum.
    lines = reader.db.execute(
        f"""SELECT p.*, {totals}, e.id AS exam_id, {", ".join(_RESULT)}
        FROM patients p LEFT JOIN exams e ON patient_id = p.id AND {HOLDS_SOMETHING}
        GROUP BY p.id HAVING {matches} ORDER BY iif(last = '' AND p.listed = '', p.changed, last) DESC""",
        words,
    ).fetchall()
    found = []
    for row, line in zip(reader.typed(PatientRow, lines), lines, strict=True):
        found.append(Found(as_patient(row), line["exams"], line["last"], _result_of(line)))
    matches, words = exam_condition(query)
    quick_recordings = reader.db.execute(
        f"SELECT {totals} FROM exams e WHERE patient_id IS NULL AND {HOLDS_SOMETHING} AND {matches}", words
    ).fetchone()
    if quick_recordings["exams"]:
        found.append(Found(None, *quick_recordings))
    return found


def exam_condition(query: str) -> tuple[str, list[str]]:
    """An SQL condition on the exam `e`, and its values: each word is in its notes or its recordings' names."""
    return _condition(query, "e.notes", _RECORDING_NAMES)


def _result_of(line: sqlite3.Row) -> ExamRecord | None:
    if not line["exam_id"]:
        return None
    row = ExamRow(id=line["exam_id"], started=line["last"], **{column: line[column] for column in _RESULT})
    return as_exam(row, None, ())


def _condition(query: str, *columns: str) -> tuple[str, list[str]]:
    """An SQL condition and its values. SQLite's own LIKE folds case in ASCII only."""
    words = query.casefold().split()
    if not words:
        return "1", []
    text = " || ' ' || ".join(f"ifnull({column}, '')" for column in columns)
    return " AND ".join(f"instr(casefold({text}), ?)" for _ in words), words


def _merged_details(former: str) -> str:
    aliases = as_patient(PatientRow(former=former)).aliases
    return " ".join(f"{each.name} {each.born} {each.identifier}" for each in aliases)
