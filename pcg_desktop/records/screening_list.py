"""The screening list as it stands: who is on it, in which order, and each one's latest exam."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from .care import NextStep
from .entities import ExamRecord, Patient, local
from .open_steps import is_undecided
from .patient_records import Store
from .reader import HOLDS_SOMETHING, Reader
from .store.conversion import as_exam, as_patient
from .store.rows import ExamRow, PatientRow
from .worklists import start_of


class Status(StrEnum):
    WAITING = "waiting"
    CALL_BACK = "call back"
    ABSENT = "absent"
    DONE = "done"


STATUSES = tuple(Status)
WAITING = Status.WAITING
CALL_BACK = Status.CALL_BACK
ABSENT = Status.ABSENT
DONE = Status.DONE


@dataclass(frozen=True)
class Turn:
    patient: Patient
    exam: ExamRecord | None  # without its recordings, which would make a long list slow

    @property
    def status(self) -> Status:
        """Someone is called back while their exam is unsigned or undecided, or once a second listen is due."""
        if not self.exam:
            is_absent = self.patient.listing and self.patient.listing.is_absent
            return ABSENT if is_absent else WAITING
        is_due = self.exam.conclusion.follow_up <= date.today().isoformat()
        is_wanted_again = self.exam.open_step == NextStep.LISTEN_AGAIN and is_due
        if is_wanted_again or not self.exam.finished or is_undecided(self.exam):
            return CALL_BACK
        return DONE


@dataclass(frozen=True)
class ScreeningList:
    day: date  # its first
    turns: tuple[Turn, ...] = ()  # in the list's order, and then anyone else who was examined since its first day


def first_day(store: Store) -> date | None:
    """None if no list is open."""
    query = "SELECT min(listed) FROM patients WHERE listed != ''"
    day = store.read(lambda reader: reader.db.execute(query).fetchone()[0])
    if not day:
        return None
    return date.fromisoformat(day)


def read_list(store: Store) -> ScreeningList:
    """Without an open list, it holds the patients who were examined today."""
    day = min(first_day(store) or date.max, date.today())
    return ScreeningList(day, store.read(lambda reader: _turns(reader, start_of(day))))


def _turns(reader: Reader, since: str) -> tuple[Turn, ...]:
    clauses = f"WHERE started >= ? AND patient_id IS NOT NULL AND {HOLDS_SOMETHING} ORDER BY started"
    latest = {row.patient_id: row for row in reader.rows(ExamRow, clauses, [since])}
    listed = {row.id: as_patient(row) for row in reader.rows(PatientRow, "WHERE listed != '' ORDER BY listed, turn")}
    unlisted = [reader.patient(key) for key in latest if key not in listed]
    turns = []
    for patient in filter(None, [*listed.values(), *unlisted]):
        row = latest.get(patient.id)
        if row and patient.listing and str(local(row.started).date()) < patient.listing.day:
            row = None  # they were put on the list after that exam
        exam = as_exam(row, patient, ()) if row else None
        turns.append(Turn(patient, exam))
    return tuple(turns)
