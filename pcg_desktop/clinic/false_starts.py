"""An exam that is left before anything was put in it leaves nothing behind, not even the patient typed in for it."""

from dataclasses import dataclass

from pcg_desktop.records.entities import ExamRecord, Patient
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.store.lock import locked


@dataclass(frozen=True)
class Start:
    exam: ExamRecord  # as it was started
    new_patient_id: str = ""  # if the patient entered the records with it


def take_back(store: Store, start: Start) -> None:
    """Deletes the exam if it is still as it was started, and its new patient if they have nothing else."""
    if not (start.new_patient_id or start.exam.history):
        return  # no list shows an empty exam
    with locked(store.folder):
        exam = store.exam(start.exam.id)
        if exam and exam == start.exam:
            store.apply(Edit(exam, None))
        patient = store.patient(start.new_patient_id)
        if patient and _has_nothing(store, patient):
            store.apply(Edit(patient, None))


def _has_nothing(store: Store, patient: Patient) -> bool:
    return not (patient.listing or patient.former or store.exams(patient.id, most=1, empty_too=True))
