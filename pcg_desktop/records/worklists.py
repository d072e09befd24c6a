"""The lists of the day's work, and how the app's advice has compared with echocardiograms."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

from pcg_desktop.analysis.exam_result import ADVICE

from .entities import ECHO_RESULTS, ExamRecord
from .patient_records import Store
from .reader import HOLDS_SOMETHING, Reader

_MOST_UNCACHED = 10


def start_of(day: date) -> str:
    """Local midnight, in the form in which times are stored."""
    midnight = datetime.combine(day, time()).astimezone(UTC)
    return f"{midnight:%Y-%m-%dT%H:%M:%S}"


def exams_on(store: Store, day: date, only_without_patient: bool = False) -> list[ExamRecord]:
    """The exams and quick recordings that were started on this local day, newest first."""
    limits = [start_of(day), start_of(day + timedelta(1))]
    whose = "patient_id IS NULL" if only_without_patient else "1"
    clauses = f"WHERE started >= ? AND started < ? AND {whose} AND {HOLDS_SOMETHING} ORDER BY started DESC"
    return store.read(lambda reader: reader.exams(clauses, limits))


def unfinished(
    store: Store, most: int = 20, is_wanted: Callable[[ExamRecord], bool] = lambda _: True
) -> list[ExamRecord]:
    """The newest exams that have a patient and are not finished.

    `is_wanted` sees each without its recordings, which are slow to read and are read only for those that it keeps.
    """
    clauses = f"WHERE finished = '' AND patient_id IS NOT NULL AND {HOLDS_SOMETHING} ORDER BY started DESC LIMIT ?"

    def read(reader: Reader) -> list[ExamRecord]:
        wanted = filter(is_wanted, reader.bare_exams(clauses, [most]))
        return [replace(exam, recordings=reader.recordings("exam_id", exam.id)) for exam in wanted]

    return store.read(read)


def unsettled(store: Store, most: int = 50) -> list[ExamRecord]:
    """The exams in which a restore found two versions of something, the newest first."""
    return store.read(lambda reader: reader.exams("WHERE unsettled != '' ORDER BY started DESC LIMIT ?", [most]))


def advice_against_echo(store: Store) -> dict[str, dict[str, int]]:
    """For each piece of advice that occurs, how many of its exams had each result on their echocardiogram.

    Record must not wait for it, so it is empty while the advice of many exams is not yet cached, as after an update.
    """
    query = "SELECT id, echo FROM exams WHERE echo != ''"
    echoes: dict[str, str] = store.read(lambda reader: dict(reader.db.execute(query).fetchall()))
    known = store.advice(list(echoes), most_new=_MOST_UNCACHED)
    if len(known) < len(echoes):
        return {}
    table: dict[str, dict[str, int]] = {advice: dict.fromkeys(ECHO_RESULTS, 0) for advice in ADVICE}
    for exam_id, advised in known.items():
        if echoes[exam_id] in ECHO_RESULTS:
            table[advised.advice][echoes[exam_id]] += 1
    return {advice: counts for advice, counts in table.items() if any(counts.values())}
