"""Importing the day's people, and how far each has come."""

from dataclasses import replace
from datetime import date, timedelta
from random import Random

import made_up
import pytest
from damaged_records import add_recording, change, copy_of

from pcg_desktop.clinic import patients, screening, signing
from pcg_desktop.clinic.day_list import ListedPerson
from pcg_desktop.clinic.list_import import NEW, import_people, match_people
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


@pytest.mark.parametrize(
    ("row", "fate"),
    [
        ({"name": "LIMA, Aná", "identifier": "a 17"}, "known"),
        ({"name": "Ana Maria Lima", "identifier": "A-17", "born": BORN}, "known"),
        ({"name": "Ana Lima", "born": BORN}, "known"),
        ({"name": "Ana Lima", "age_years": 9}, "known"),
        ({"name": "Ana Lima"}, "asked"),
        ({"name": "Anna Lima", "born": BORN}, "asked"),
        ({"name": "Ana Lima", "born": BORN[:5] + "02-01"}, "asked"),
        ({"name": "Ana Lima", "age_years": 9, "sex": "male"}, "asked"),
        ({"name": "Ana Lima", "born": BORN, "identifier": "B-2"}, "asked"),
        ({"name": "Ana Lima", "age_years": 9, "identifier": "B-2"}, "new"),
        ({"name": "Ana Lima", "age_years": 40}, "new"),
        ({"name": "Ana Lima", "born": "1980-07-08"}, "new"),
        ({"name": "Pedro Lima", "born": BORN}, "new"),
        ({"name": "Pedro Lima", "born": BORN, "identifier": "A-17"}, "refused"),
        ({"name": "Ana Lima", "born": "1980-07-08", "identifier": "A-17"}, "refused"),
    ],
)
def test_a_row_is_matched_only_on_good_grounds(row, fate):
    (match,) = match_people(people(row), [ANA])
    assert fate == ("known" if match.known else "asked" if match.candidates else "refused" if match.refusal else "new")


def test_a_twin_is_not_taken_for_her_sister_and_namesakes_are_asked_about():
    ada, ana = match_people(people({"name": "Ada Lima", "born": BORN}, {"name": "Ana Lima", "born": BORN}), [ANA])
    assert (ada.known, ada.candidates, ana.known) == (None, (), ANA)
    both = match_people(people(*({"name": "Ana Lima", "age_years": 9, "group": each} for each in "AB")), [ANA])
    assert [each.candidates for each in both] == [(ANA,), (ANA,)]


def test_a_merged_duplicate_s_number_finds_the_patient_who_was_kept(store):
    store.apply(Edit(None, ANA), Edit(None, twice := Patient("twice", "Aninha L", identifier="Z-9")))
    patients.merge(store, ANA, twice)
    import_people(store, people({"name": "Aninha L", "identifier": "Z-9", "contact": "555 01"}), {})
    (patient,) = store.patients()
    assert (patient.details, patient.contact, statuses(store)) == (ANA.details, "555 01", [("Ana Lima", "waiting")])


def test_a_doubtful_row_needs_an_answer_and_two_rows_cannot_be_one_patient(store):
    store.apply(Edit(None, ANA))
    rows = people({"name": "Bo Berg"}, {"name": "Ana Lima", "group": "A"}, {"name": "Ana Lima", "group": "B"})
    for answers in ({}, {1: "ana", 2: "ana"}):
        with pytest.raises(ClinicError, match="Nothing was imported"):
            import_people(store, rows, answers)
    assert store.patients() == [ANA] and import_people(store, rows, {1: NEW, 2: "ana"}) == 3
    assert (len(store.patients()), store.patient("ana").group) == (3, "B")


@pytest.mark.parametrize("seed", range(6))
def test_importing_twice_changes_nothing(store, seed):
    choice = Random(seed).choice

    def some_rows(numbers):
        rows = []
        for number in numbers:
            age = choice([{}, {"born": BORN}, {"born": "2001-02-03"}, {"age_years": 9}, {"age_years": 10}])
            more = {"group": choice(["", "A", "B"]), "identifier": choice(["", "", number])}
            rows.append({"name": choice(["Ana Lima", "Ada Lima", "Bo Berg"]), **age, **more})
        return people(*rows)

    for rows in (some_rows("12345678"), some_rows("56789abc")):
        import_people(store, rows, dict.fromkeys(range(len(rows)), NEW))
        before = store.patients()
        assert not any(each.candidates for each in match_people(rows, before))
        assert import_people(store, rows, {}) == 0 and store.patients() == before


@pytest.mark.parametrize("years", [0, 0.5, 8, 40])
def test_a_stated_age_counts_but_is_no_date_of_birth(store, years):
    import_people(store, people({"name": "Bo", "age_years": years}), {})
    (patient,) = store.patients()
    assert not patient.born and years <= patient.age_years(date.today()) < years + 0.01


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
    assert import_people(store, first, {}) == 0 and first_day(store) < date.today()
    assert import_people(store, people({"name": "C"}, {"name": "B"}), {}, close_earlier=True) == 2
    assert statuses(store) == [("C", "waiting"), ("B", "waiting")] and first_day(store) == date.today()


def test_someone_whose_details_have_changed_since_they_were_shown_is_not_called_in(store, tmp_path):
    store.apply(Edit(None, ANA))
    patients.edit(store, ANA, replace(ANA, name="Someone Else"))
    with pytest.raises(ClinicError, match="Check who is next"):
        screening.call_in(Workspace(store, tmp_path), ANA)
