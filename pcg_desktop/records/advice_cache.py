"""Each exam's advice and outcome, cached in the database so that long lists need not read every analysis.

Triggers drop an entry when its exam changes. An entry that is damaged, or was worked out by other rules, is ignored.
"""

import sqlite3
import sys
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pcg_desktop.common.bundled import bundled

from .entities import ExamRecord

_RULE_SOURCES = ("assessment/*.py", "analysis/*.py", "records/entities.py")


class Advised(NamedTuple):
    advice: str = ""
    outcome: str = ""


def cached(db: sqlite3.Connection) -> dict[str, Advised]:
    entries = db.execute("SELECT exam_id, advice, outcome, checksum FROM advice_cache")
    return {key: Advised(*found) for key, *found, checksum in entries if checksum == _checksum(key, *found)}


def advised(exam: ExamRecord) -> Advised:
    summary = exam.summary()
    return Advised(summary.assessment.advice, summary.outcome)


def save(db: sqlite3.Connection, entries: Mapping[str, Advised]) -> None:
    rows = [(key, *entry, _checksum(key, *entry)) for key, entry in entries.items()]
    db.executemany("INSERT OR REPLACE INTO advice_cache VALUES (?, ?, ?, ?)", rows)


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
    return zlib.crc32(
        repr(sorted((path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files)).encode()
    )
