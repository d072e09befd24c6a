"""The rules of the exam, one at a time."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import made_up
import pytest
from made_up_exams import CLEAN, DOUBTFUL

from pcg_desktop.analysis.result import SITES
from pcg_desktop.clinic import compare, patients, site_order
from pcg_desktop.records.entities import Conclusion, ExamRecord, Patient, Recording, new_id, now

ANNA = Patient("a", "Anna Müller", "1975-01-02", "A-555")


def make_exam(finding="", **results):
    recordings = [Recording(new_id(), Path(), site, "v", site, analysis=each) for site, each in results.items()]
    return ExamRecord("v", now(), ANNA, Conclusion(finding), recordings=tuple(recordings))


@pytest.mark.parametrize(
    ("details", "reason"),
    [
        (("müller, anna", "1975-01-02", "a 555"), "belongs to Anna"),
        (("Bo Lind", "", "A555"), "belongs to Anna"),
        (("Bo Lind", "1061-01-02", ""), "Check the year"),
        (("Bo Lind", "2999-01-02", ""), "future"),
        ((" ", "", ""), "name"),
        (("LIND, Eva", "", ""), "already listed"),
    ],
)
def test_impossible_and_repeated_identities_are_refused(details, reason):
    assert reason in patients.refusal(Patient("new", *details), [ANNA, Patient("e", "Eva Lind")])


def test_a_namesake_is_accepted_and_so_is_editing_one_of_two_with_a_shared_number():
    assert not patients.refusal(Patient("new", "Anna Müller", "1990-05-05"), [ANNA])
    twin = replace(ANNA, id="b")
    assert not patients.refusal(replace(twin, name="Anne Müller"), [ANNA, twin])


@pytest.mark.parametrize(
    ("name", "born", "alike"),
    [
        ("Muller Anna", "", True),
        ("Ana Mueller", "", True),
        ("Anna Maria Müller", "", True),
        ("Anna Schmidt", "1975-01-02", True),
        ("Anna Schmidt", "", False),
        ("Bo Lind", "1975-01-02", False),
    ],
)
def test_similar_names_are_pointed_out(name, born, alike):
    assert bool(patients.similar(Patient("new", name, born), [ANNA])) == alike


def test_the_age_turns_on_the_birthday():
    assert ANNA.age_years(date(2015, 1, 1)) < 40 <= ANNA.age_years(date(2015, 1, 2))


def test_an_s3_judged_for_another_age_is_unjudged():
    exam = make_exam(mitral=made_up.with_s3(made_up.NORMAL, 12))
    assert exam.summary().verdict == "inconclusive" and exam.unjudged()
    assert make_exam(mitral=made_up.with_s3(made_up.NORMAL, exam.age_years)).summary().verdict == "abnormal"


def test_two_exams_are_compared_site_by_site():
    normal = made_up.NORMAL
    earlier = make_exam(
        aortic=normal, pulmonic=normal, tricuspid=made_up.murmur(level_db=-20), mitral=normal, erb=normal
    )
    later = make_exam(aortic=normal, pulmonic=made_up.NOISE, tricuspid=made_up.murmur(), mitral=made_up.murmur())
    assert {pair.place.site: " ".join(pair.changes) for pair in compare.pairs(earlier, later)} == {
        "aortic": "No change heard.",
        "pulmonic": "Cannot be compared: one recording was not judged.",
        "tricuspid": "The murmur in systole is louder.",
        "mitral": "Was normal, now abnormal. New: Holosystolic murmur.",
        "erb": "Recorded only in the earlier exam.",
    }
    assert [pair.place.site for pair in compare.pairs(earlier, later) if pair.differs] == ["tricuspid", "mitral"]


def with_takes(*takes):
    recordings = [Recording(new_id(), Path(), site, "v", site, analysis=each) for site, each in takes]
    return ExamRecord("v", now(), ANNA, recordings=tuple(recordings))


def test_the_guide_leaves_a_site_after_its_second_poor_take():
    once = [("aortic", made_up.NOISE)]
    assert site_order.next_site(with_takes(*once), ()) == "aortic"
    assert site_order.next_site(with_takes(*once, *once), ()) == "pulmonic"


def test_a_take_that_made_up_for_a_poor_one_was_its_site_s_one_repeat():
    doubtful = [(site, DOUBTFUL if site == "aortic" else CLEAN) for site in SITES]
    assert with_takes(*doubtful).summary().assessment.advice == "record again"
    assert with_takes(("aortic", made_up.NOISE), *doubtful).summary().assessment.advice == "listen again"
