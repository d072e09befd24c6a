"""Who is who."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcg_desktop.records.entities import MERGED, FormerIdentity, Listing, Patient, new_id
from pcg_desktop.records.pairing import pair_up
from pcg_desktop.records.same_person import Answer, same_person

SAME, ASK, ANOTHER = Answer.SAME, Answer.ASK, Answer.ANOTHER


def years_ago(years):
    return str(date.today() - timedelta(round(years * 365.25)))


def person(name="Ana Lima", age=None, **details):
    if age is not None:
        details["estimated_born"] = years_ago(age)
    return Patient(new_id(), name, **details)


BORN = years_ago(9.5)
ANA = person(born=BORN, identifier="A-17", sex="female", group="3A", contact="555 01")


@pytest.mark.parametrize(
    ("other", "answer"),
    [
        (person("LIMA, Aná", identifier="a 17"), SAME),
        (person(born=BORN), SAME),
        (person(age=9), SAME),
        (person(group="3 a"), SAME),
        (person(), ASK),
        (person(sex="female"), ASK),
        (person(age=10), ASK),
        (replace(ANA, sex="male"), ASK),
        (replace(ANA, group="4B"), ASK),
        (replace(ANA, contact="555 02"), ASK),
        (replace(ANA, identifier="B-2"), ASK),
        (replace(ANA, born="1980-07-08"), ASK),
        (replace(ANA, name="Lima Ana"), ASK),
        (replace(ANA, name="Pedro Lima"), ASK),
        (person("Anna Lima", born=BORN), ASK),
        (person("Ana Maria Lima", born=BORN), ASK),
        (person("Ana Lima Souza", born=BORN), ASK),
        (person("Pedro Lima", born=BORN, contact="555 01"), ANOTHER),
        (person("Ada Lima", age=12), ANOTHER),
        (person(age=40), ANOTHER),
        (person(age=9, identifier="B-2"), ANOTHER),
    ],
)
def test_only_what_agrees_and_is_not_contradicted_is_the_same_person(other, answer):
    assert same_person(ANA, other).answer == answer


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (person(age=9), person(age=10)),
        (person(age=2 / 12), person(age=5 / 12)),
        (person(born="2015-03-04"), person(born="2015-04-03")),
        (person("Lê Thị Hà", age=9), person("Lê Thị Hạ", age=9)),
        (person("राम कुमार", age=9), person("रमा कुमार", age=9)),
        (person("Mohammed Said", age=9), person("Muhamad Said", age=9)),
    ],
)
def test_a_small_difference_is_asked_about(one, other):
    assert same_person(one, other).answer == ASK


def test_the_reason_says_what_agrees_and_what_differs():
    other = person(age=9, sex="female", group="4B", contact="555 02")
    assert same_person(ANA, other).reason == "Same name, age and sex. Different group and contact."
    assert same_person(ANA, person()).reason == "Same name. That is too little to tell."


def test_a_bare_name_is_the_same_person_only_in_the_same_turn_of_a_list():
    third = person(listing=Listing("2026-06-01", 3))
    assert same_person(third, person(listing=Listing("2026-06-02", 3))).answer == SAME
    assert same_person(third, person(listing=Listing("2026-06-01", 4))).answer == ASK


def test_a_merged_duplicate_counts_unless_the_patient_who_was_kept_contradicts():
    keeper = replace(ANA, former=(FormerIdentity(person("Aninha L", identifier="Z-9"), MERGED, ""),))
    assert same_person(keeper, person("Aninha L", identifier="Z-9")).answer == SAME
    assert same_person(keeper, person("Aninha L", identifier="Z-9", sex="male")).answer == ASK


def test_twins_and_namesakes_who_are_in_both_sets_raise_no_question():
    known = [ANA, replace(ANA, id="twin", name="Ada Lima"), person("Omar Said", 9), person("Omar Said", 10)]
    pairings = pair_up([replace(each, id=new_id()) for each in known], known)
    assert [(each.same.patient, each.candidates) for each in pairings] == [(each, []) for each in known]


def test_two_who_fit_one_patient_are_both_asked_about():
    pairings = pair_up([person(age=9), person(group="3A")], [ANA])
    assert [(each.same, each.candidates[0].patient) for each in pairings] == [(None, ANA), (None, ANA)]


PEOPLE = st.builds(
    person,
    name=st.sampled_from(["Ana Lima", "Lima Ana", "Ada Lima", "Ana M. Lima", "Bo Berg"]),
    age=st.sampled_from([None, 9, 10]),
    born=st.sampled_from(["", BORN, "2001-02-03"]),
    identifier=st.sampled_from(["", "1", "2"]),
    sex=st.sampled_from(["", "female", "male"]),
    group=st.sampled_from(["", "3A", "4B"]),
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(PEOPLE, PEOPLE)
def test_no_contradiction_is_the_same_person_and_the_index_misses_nobody(one, other):
    answer = same_person(one, other).answer
    assert same_person(other, one).answer == answer
    for detail in ("name", "born", "identifier", "sex", "group"):
        if len({getattr(one, detail), getattr(other, detail)} - {""}) == 2:
            assert answer != SAME
    (pairing,) = pair_up([one], [other])
    assert (bool(pairing.same), bool(pairing.candidates)) == (answer == SAME, answer == ASK)
