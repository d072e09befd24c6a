"""Each exam's advice and outcome, cached in the database so that long lists need not read every analysis.

Triggers drop an entry when its exam changes. An entry that is damaged, or was worked out by other rules, is ignored.
"""

import json
import sqlite3
import sys
import zlib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pcg_desktop.analysis.exam_result import REFER, REFER_URGENTLY, Exam
from pcg_desktop.common.bundled import bundled

from .care import advised_step
from .entities import ExamRecord

_RULE_SOURCES = ("assessment/*.py", "analysis/*.py", "records/entities/*.py", "records/care.py")


class Advised(NamedTuple):
    """The app's advice for one exam, as far as lists need it."""

    advice: str = ""
    outcome: str = ""
    within: str = ""
    step: str = ""  # the NextStep that follows the advice
    is_signed: int = False  # whether the clinician's signature answers this very advice

    @property
    def is_referral(self) -> bool:
        """Whether the app advises a referral, urgent or not."""
        return self.advice in (REFER, REFER_URGENTLY)

    @property
    def request(self) -> str:
        """What the app asks for, and by when. A closing holds it, so every release must give the same."""
        return f"{self.step};{self.within}"


def cached(db: sqlite3.Connection, exam_ids: Sequence[str]) -> dict[str, Advised]:
    """The entries of these exams that are intact and up to date, by the exam's id."""
    query = f"""SELECT exam_id, checksum, {", ".join(Advised._fields)} FROM advice_cache
        WHERE exam_id IN (SELECT value FROM json_each(?))"""
    found = {}
    for exam_id, checksum, *values in db.execute(query, [json.dumps(exam_ids)]):
        if checksum == _checksum(exam_id, *values):
            found[exam_id] = Advised(*values)
    return found


def advised(exam: ExamRecord) -> Advised:
    """What is cached of an exam, which must have its recordings."""
    if exam.signed:
        is_signed = exam.standing_advice is not None
    else:
        # An exam that was finished before release 0.4.0 holds no advice to compare with.
        has_a_later_recording = any(each.kept > exam.finished for each, _ in exam.counted())
        is_signed = bool(exam.finished) and not has_a_later_recording
    return _from_summary(exam.summary(), is_signed)


def as_signed(exam: ExamRecord) -> Advised:
    """What stands in until the advice is worked out. It needs no recordings."""
    if exam.signed:
        return _from_summary(exam.signed.summary, is_signed=True)
    return Advised()


def save(db: sqlite3.Connection, entries: Mapping[str, Advised]) -> None:
    """Stores the entries, which are by the exam's id."""
    columns = ("exam_id", "checksum", *Advised._fields)
    statement = f"INSERT OR REPLACE INTO advice_cache ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
    db.executemany(statement, [(key, _checksum(key, *entry), *entry) for key, entry in entries.items()])


def _from_summary(summary: Exam, is_signed: bool) -> Advised:
    """With plain strings and numbers, as the database gives them back, so that the checksum is the same."""
    assessment = summary.assessment
    words = (assessment.advice, summary.outcome, assessment.within or "", advised_step(summary))
    advice, outcome, within, step = map(str, words)
    return Advised(advice, outcome, within, step, int(is_signed))


def _checksum(*values: object) -> int:
    return zlib.crc32(repr(values).encode(), _rules())


@cache
def _rules() -> int:
    """Changes with any update of the code or the models that the advice comes from."""
    package = Path(__file__).parents[1]
    files = [path for sources in _RULE_SOURCES for path in package.glob(sources)]
    files += bundled("models").iterdir()
    if getattr(sys, "frozen", False):  # the code is inside the program
        files.append(Path(sys.executable))
    stamps = sorted((path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files)
    return zlib.crc32(repr(stamps).encode())
