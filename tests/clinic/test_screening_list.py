"""How far each of the day's people has come."""

from dataclasses import replace
from datetime import date, timedelta

import made_up
import pytest
from damaged_records import add_recording, change, copy_of

from pcg_desktop.clinic import patients, screening, signing
from pcg_desktop.clinic.day_list import ListedPerson
from pcg_desktop.clinic.list_import import import_people
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.entities import Conclusion, Patient
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.screening_list import first_day, read_list

BORN = f"{date.today().year - 9}-01-02"
ANA = Patient("ana", "Ana Lima", BORN, "A-17", sex="female")


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "records")


def people(*rows):
    return [ListedPerson(number, **each) for number, each in enumerate(rows, 2)]


def statuses(store):
    return [(each.patient.name, each.status) for each in read_list(store).turns]


def test_each_status_follows_the_exams_and_outlasts_a_backup_and_a_rebuild(store, tmp_path):
    import_people(store, people(*({"name": name, "group": "3B"} for name in "EDCBA")), {})
    workspace = Workspace(store, tmp_path / "incoming", made_up.judge)
    e, d, c, b, _ = (each.patient for each in read_list(store).turns)
    for patient in (d, e):
        screening.set_absent(store, patient.id, True)
    for patient, step in ((d, "no follow-up"), (c, "listen again"), (b, None), (Patient("w", "Walk In"), None)):
        screening.call_in(workspace, patient) if patient.listing else workspace.start_exam(patient)
        add_recording(store, workspace.state.open_exam.id, "aortic")
        workspace.refresh()
        if step:
            signing.conclude(workspace, workspace.state.open_exam, Conclusion("normal", None, step), True)
    wanted = [("E", "absent"), ("D", "done"), ("C", "call back"), ("B", "call back"), ("A", "waiting")]
    back_up(store, tmp_path / "a.zip")
    restore(restored := Store(tmp_path / "restored"), tmp_path / "a.zip")
    (rebuilt := copy_of(store, tmp_path / "rebuilt")).database.unlink()
    assert statuses(store) == statuses(restored) == statuses(rebuilt) == [*wanted, ("Walk In", "call back")]
    screening.call_in(workspace, b)
    assert workspace.state.next_place.site == "pulmonic" and len(store.exams(b.id, empty_too=True)) == 1
    screening.close_list(store)
    assert first_day(store) is None and len(store.patients()) == 6 and len(statuses(store)) == 4


def test_a_list_lasts_until_it_is_closed(store):
    import_people(store, first := people({"name": "A"}, {"name": "B"}), {})
    for each in store.patients():
        change(store, each, listing=replace(each.listing, day=str(date.today() - timedelta(1))))
    assert import_people(store, first, {}).joined == 0 and first_day(store) < date.today()
    b = store.patients()[1]
    assert import_people(store, people({"name": "C"}, {"name": "B"}), {1: b.id}, close_earlier=True).joined == 2
    assert statuses(store) == [("C", "waiting"), ("B", "waiting")] and first_day(store) == date.today()


def test_someone_whose_details_have_changed_since_they_were_shown_is_not_called_in(store, tmp_path):
    store.apply(Edit(None, ANA))
    patients.edit(store, ANA, replace(ANA, name="Someone Else"))
    with pytest.raises(ClinicError, match="Check who is next"):
        screening.call_in(Workspace(store, tmp_path), ANA)
