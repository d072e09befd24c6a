"""What the patient or parent is told."""

from dataclasses import replace
from pathlib import Path

import exported_exam as exams
import pytest

from pcg_desktop.exports.referral_wording import family_note, request_of
from pcg_desktop.records.entities import CONCLUSIONS, NEXT_STEPS, REFERRALS, Conclusion


def signed(takes, *conclusion, **fields):
    return exams.exam_with(takes, Path("a.wav"), conclusion=Conclusion(*conclusion), finished=exams.DAY, **fields)


def told(exam, follow_up=""):
    note = family_note(exam, follow_up)
    return " ".join([note.title, *(text for _, text in note.sections), *note.signs])


@pytest.mark.parametrize("step", NEXT_STEPS)
def test_each_next_step_has_its_words_and_only_a_referral_a_request(step):
    for finding in CONCLUSIONS:
        text = told(exam := signed(exams.HEALTHY, finding, None, step))
        assert "not a diagnosis" in text and "Ask us" not in text and "fainting" in text
        assert bool(request_of(exam)) == ("our letter" in text) == (step in REFERRALS)


def test_it_gives_the_clinicians_word_and_only_once_that_is_signed():
    exam = signed(exams.MURMURS, "normal", None, "no follow-up")
    assert "nothing unusual" in told(exam) and "murmur" not in told(exam)
    assert family_note(replace(exam, finished=""), "") is family_note(exam.without_identity(), "") is None
    assert "No further check" not in told(exam, "1 May") and "come back to us on 1 May" in told(exam, "1 May")


def test_it_says_how_soon_and_what_to_watch_for_at_this_age():
    fainted = told(signed(exams.MURMURS, "abnormal", 3, "urgent referral", history=("fainting on exertion",)))
    assert all(each in fainted for each in ("parent", "murmur", "within 2 weeks", "no sport"))
    baby = replace(exams.CHILD, born="2026-05-01")
    blue = told(signed(exams.MURMURS, "abnormal", 3, "urgent referral", patient=baby, history=("blue or low oxygen",)))
    assert "Please go today" in blue and "during feeds" in blue and "sport" not in blue
    adult = told(signed(exams.PAUSING, "normal", None, "ECG", patient=replace(exams.CHILD, born="1960-01-01")))
    assert all(each in adult for each in ("For the patient", "uneven", "tracing"))
