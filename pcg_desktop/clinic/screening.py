"""Working through the screening list: calling someone in, marking them absent, and closing the list."""

from dataclasses import replace
from datetime import date
from functools import partial

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Patient, local
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.store.lock import locked

from .workspace import Workspace
from .workspace_state import ClinicError


def call_in(workspace: Workspace, seen: Patient) -> None:
    """For the person whom the clinician has confirmed. It continues their unfinished exam of today, or starts one."""
    patient = workspace.store.patient(seen.id)
    if not patient or patient.details != seen.details:
        raise ClinicError(tr("That patient has been changed or deleted in the meantime. Check who is next."))
    set_absent(workspace.store, patient.id, False)
    latest = next(iter(workspace.store.exams(patient.id, most=1, empty_too=True)), None)
    if latest and not latest.finished and local(latest.started).date() == date.today():
        workspace.open_exam(latest.id)
        workspace.unlock(latest.id)
    else:
        workspace.start_exam(patient)


def mark_absent(workspace: Workspace, patient: Patient, is_absent: bool) -> None:
    """Marks someone as absent, or as waiting again. Undo takes it back."""
    set_absent(workspace.store, patient.id, is_absent)
    action_name = tr("marking {name} absent") if is_absent else tr("marking {name} as waiting")
    undo = partial(set_absent, workspace.store, patient.id, not is_absent)
    workspace.add_undo(action_name.format(name=patient.name), undo)


def set_absent(store: Store, patient_id: str, is_absent: bool) -> None:
    """As `mark_absent`, without an undo. It does nothing for someone who is not on the list."""
    patient = store.patient(patient_id)
    if patient and patient.listing and patient.listing.is_absent != is_absent:
        store.apply(Edit(patient, replace(patient, listing=replace(patient.listing, is_absent=is_absent))))


def close_list(store: Store) -> None:
    """The patients and their exams stay in the records."""
    with locked(store.folder):
        store.apply(*(Edit(each, replace(each, listing=None)) for each in store.patients() if each.listing))
