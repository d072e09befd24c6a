"""The screening list as it stands: who is on it, in which order, and each one's latest exam."""

from dataclasses import dataclass
from datetime import date

from .care import NextStep
from .entities import ExamRecord, Patient, local
from .open_steps import is_undecided
from .patient_records import Store
from .reader import HOLDS_SOMETHING, Reader
from .store.conversion import as_exam, as_patient
from .store.rows import ExamRow, PatientRow
from .worklists import start_of

STATUSES = WAITING, CALL_BACK, ABSENT, DONE = "waiting", "call back", "absent", "done"


@dataclass(frozen=True)
class Turn:
    patient: Patient
    exam: ExamRecord | None  # without its recordings, which would make a long list slow

    @property
    def status(self) -> str:
        if not self.exam:
            return ABSENT if self.patient.listing and self.patient.listing.is_absent else WAITING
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
    return date.fromisoformat(day) if day else None


def read_list(store: Store) -> ScreeningList:
    """Without an open list, it holds the patients who were examined today."""
    day = min(first_day(store) or date.max, date.today())
    return ScreeningList(day, store.read(lambda reader: _turns(reader, start_of(day))))


def _turns(reader: Reader, since: str) -> tuple[Turn, ...]:
    clauses = f"WHERE started >= ? AND patient_id IS NOT NULL AND {HOLDS_SOMETHING} ORDER BY started"
    latest = {row.patient_id: row for row in reader.rows(ExamRow, clauses, [since])}
    listed = {row.id: as_patient(row) for row in reader.rows(PatientRow, "WHERE listed != '' ORDER BY listed, turn")}
    turns = []
    for patient in filter(None, [*listed.values(), *(reader.patient(key) for key in latest if key not in listed)]):
        row = latest.get(patient.id)
        if row and patient.listing and str(local(row.started).date()) < patient.listing.day:
            row = None  # they were put on the list after that exam
        turns.append(Turn(patient, as_exam(row, patient, ()) if row else None))
    return tuple(turns)
