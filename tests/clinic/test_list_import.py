"""Who the people of a list are, and what importing them changes."""

from dataclasses import replace
from datetime import date
from random import Random

import pytest

from pcg_desktop.clinic import patients
from pcg_desktop.clinic.day_list import ListedPerson, read_day_list
from pcg_desktop.clinic.list_import import LEAVE_OUT, NEW, import_people, undo_import
from pcg_desktop.clinic.list_matching import dropped_from_the_file, match_people
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.records.entities import ExamRecord, Patient, now
from pcg_desktop.records.patient_records import Edit, Store

BORN = f"{date.today().year - 9}-01-01"
ANA = Patient("ana", "Ana Lima", BORN, "A-17", sex="female")
HEADINGS = "Name,DOB,Age,Class,Phone,File no."
CLASS = ["Ana Lima,2015-04-23,,3A,555 01,", "Jon Berg,2015-06-14,,3A,555 02,", "Cy Dahl,,9,3A,555 03,", "Di Eck,,,,,"]


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "records")


@pytest.fixture
def listed(tmp_path):
    def read(*lines):
        (tmp_path / "list.csv").write_text("\n".join([HEADINGS, *lines]), "utf-8")
        return read_day_list(tmp_path / "list.csv").people

    return read


def people(*rows):
    return [ListedPerson(number, **each) for number, each in enumerate(rows, 2)]


def in_turn(store):
    return sorted(store.patients(), key=lambda each: each.listing.turn)


@pytest.mark.parametrize(
    ("row", "is_known", "is_asked"),
    [
        ({"name": "LIMA, Aná", "identifier": "a 17"}, True, False),
        ({"name": "Ana Lima", "identifier": "A.1,7"}, True, False),
        ({"name": "Ana Lima", "age_years": 9}, True, False),
        ({"name": "Ana Lima"}, False, True),
        ({"name": "Ana Maria Lima", "identifier": "A-17", "born": BORN}, False, True),
        ({"name": "Ana Lima", "age_years": 9, "sex": "male"}, False, True),
        ({"name": "Pedro Lima", "born": BORN, "identifier": "A-17"}, False, True),
        ({"name": "Ana Lima", "born": "1980-07-08", "identifier": "A-17"}, False, True),
        ({"name": "Ana Lima", "age_years": 40}, False, False),
        ({"name": "Pedro Lima", "born": BORN}, False, False),
    ],
)
def test_a_row_is_matched_only_on_good_grounds(row, is_known, is_asked):
    (match,) = match_people(people(row), [ANA])
    assert (bool(match.known), bool(match.candidates)) == (is_known, is_asked)


@pytest.mark.parametrize(
    "lines",
    [
        ("Omar Said,,9,3A,555 01,", "Omar Said,,10,4B,555 02,"),
        ("Omar Said,2015-04-23,,3A,555 01,", "Omar Said,2015-04-23,,4B,555 02,"),
        ("Ali Hassan,2015-04-23,,3A,555 01,", "Hassan Ali,2015-04-23,,3A,555 02,"),
        ("Ana Lima,2015-04-23,,3A,555 01,F7", "Ada Lima,2015-04-23,,3A,555 01,F7"),
        ("Ana Lima,2015-04-23,,3A,555 01,F7", "Pedro Lima,2015-04-23,,3A,555 01,F7"),
    ],
    ids=["namesakes", "namesakes born on one day", "swapped names", "twins with like names", "twins"],
)
def test_two_who_resemble_each_other_stay_two_and_are_never_matched_unasked(store, listed, lines):
    rows = listed(*lines)
    assert match_people(rows, [])[1].remark.startswith(f"Like {rows[0].name} (Row 2), but kept apart.\nDifferent ")
    import_people(store, rows, {})
    first, second = in_turn(store)
    assert [(each.name, each.group, each.contact, each.identifier) for each in (first, second)] == [
        (each.name, each.group, each.contact, each.identifier) for each in rows
    ]
    assert [each.known for each in match_people(rows[::-1], store.patients())] == [second, first]
    (later,) = match_people(rows[1:], [first])
    assert not later.known and later.candidates[0].patient == first


def test_a_repeated_row_adds_its_details_and_hides_no_namesake(store, listed):
    rows = listed("Omar Said,,9,,,", "Omar Said,,9,3A,555 01,", "Omar Said,,9,4B,,", "Bo,,,,,", "Bo,,,,,")
    assert [each.repeats for each in match_people(rows, [])] == ["", "Row 2", "", "", "Row 5"]
    import_people(store, rows, {})
    assert [(each.group, each.contact) for each in in_turn(store)] == [("3A", "555 01"), ("4B", ""), ("", "")]


def test_a_corrected_list_is_one_question_and_its_corrections_are_taken(store, listed):
    import_people(store, listed(*CLASS, "Ed Fox,,9,3A,,"), {})
    before = in_turn(store)
    rows = listed(
        "Ana Lima,2014-11-02,,3A,555 01,", "John Berg,2015-06-14,,3A,555 02,", "Cy Dahl,,10,3A,555 03,", CLASS[3]
    )
    matches = match_people(rows, before)
    assert [each.is_correction for each in matches] == [True, True, True, False]
    assert [each.name for each in dropped_from_the_file(matches, before)] == ["Ed Fox"]
    with pytest.raises(ClinicError, match="Ana Lima"):
        import_people(store, rows, {})

    answers = {index: before[index].id for index in range(3)}
    assert import_people(store, rows, answers, keep_details=answers).changes == ()
    imported = import_people(store, rows, answers)
    ana, john, cy, *_ = after = in_turn(store)
    assert (imported.joined, imported.corrected, [each.id for each in after]) == (0, 3, [each.id for each in before])
    assert (ana.born, john.name, int(cy.age_years(date.today()))) == ("2014-11-02", "John Berg", 10)
    assert all(each.known for each in match_people(rows, after))


def test_a_guess_can_be_overruled_and_a_row_left_out(store):
    store.apply(Edit(None, ANA))
    import_people(store, people({"name": "Ana Lima", "age_years": 9}, {"name": "Oak"}), {0: NEW, 1: LEAVE_OUT})
    assert store.patient("ana") == ANA and [each.name for each in store.patients()] == ["Ana Lima", "Ana Lima"]


def test_an_import_can_be_undone_until_one_of_its_people_is_examined(store, listed):
    import_people(store, listed(*CLASS), {})
    before = in_turn(store)
    rows = listed("Ana Lima,2015-04-23,,4A,555 09,", "Ed Fox,,9,3A,,")
    undo_import(store, import_people(store, rows, {0: before[0].id}, close_earlier=True))
    assert in_turn(store) == before

    imported = import_people(store, rows, {0: before[0].id})
    store.apply(Edit(None, ExamRecord("exam", now(), in_turn(store)[-1])))
    with pytest.raises(ClinicError, match="Ed Fox has been examined"):
        undo_import(store, imported)
    assert in_turn(store)[0] == replace(before[0], group="4A", contact="555 09")


def test_a_twin_is_not_taken_for_her_sister_and_namesakes_are_asked_about():
    ada, ana = match_people(people({"name": "Ada Lima", "born": BORN}, {"name": "Ana Lima", "born": BORN}), [ANA])
    assert (ada.known, ada.candidates, ana.known) == (None, [], ANA)
    both = match_people(people(*({"name": "Ana Lima", "age_years": 9, "group": each} for each in "AB")), [ANA])
    assert [(each.candidates[0].patient, each.is_correction) for each in both] == [(ANA, False), (ANA, False)]


def test_a_merged_duplicate_s_number_finds_the_patient_who_was_kept(store):
    store.apply(Edit(None, ANA), Edit(None, twice := Patient("twice", "Aninha L", identifier="Z-9")))
    patients.merge(store, ANA, twice)
    import_people(store, people({"name": "Aninha L", "identifier": "Z-9", "contact": "555 01"}), {})
    (patient,) = store.patients()
    assert (patient.details, patient.contact, patient.listing.turn) == (ANA.details, "555 01", 1)


def test_a_doubtful_row_needs_an_answer_and_two_rows_cannot_be_one_patient(store):
    store.apply(Edit(None, ANA))
    rows = people({"name": "Bo Berg"}, {"name": "Ana Lima", "group": "A"}, {"name": "Ana Lima", "group": "B"})
    for answers in ({}, {1: "ana", 2: "ana"}):
        with pytest.raises(ClinicError, match="Nothing was imported"):
            import_people(store, rows, answers)
    assert store.patients() == [ANA] and import_people(store, rows, {1: NEW, 2: "ana"}).joined == 3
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
        matches = match_people(rows, store.patients())
        import_people(store, rows, {index: NEW for index, each in enumerate(matches) if each.candidates})
        before = store.patients()
        assert not any(each.candidates for each in match_people(rows, before))
        assert import_people(store, rows, {}).joined == 0 and store.patients() == before


@pytest.mark.parametrize("years", [0, 0.5, 8, 40])
def test_a_stated_age_counts_but_is_no_date_of_birth(store, years):
    import_people(store, people({"name": "Bo", "age_years": years}), {})
    (patient,) = store.patients()
    assert not patient.born and years <= patient.age_years(date.today()) < years + 0.01
