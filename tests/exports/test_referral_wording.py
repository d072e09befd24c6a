"""What the patient or parent is told."""

from dataclasses import replace
from pathlib import Path

import exported_exam as exams
import pytest

from pcg_desktop.exports.family_wording import family_note
from pcg_desktop.exports.referral_wording import is_urgent, letter_title, request_of
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import CONCLUSIONS, NEXT_STEPS, REFERRALS, Conclusion, without_identity


def signed(takes, *conclusion, **fields):
    return exams.signed(takes, Conclusion(*conclusion), **fields)


def told(exam, background=None):
    note = family_note(exam, str, background or Background(), "Test Hospital")
    return " ".join([note.title, note.deadline, *(text for _, text in note.sections), *note.signs])


@pytest.mark.parametrize("step", NEXT_STEPS)
def test_each_next_step_has_its_words_and_only_a_referral_a_request(step):
    for finding in CONCLUSIONS:
        text = told(exam := signed(exams.HEALTHY, finding, None, step))
        assert "not a diagnosis" in text and "Ask us" not in text and "fainting" in text
        assert bool(request_of(exam)) == ("our letter" in text) == ("Test Hospital" in text) == (step in REFERRALS)


def test_it_gives_the_clinicians_word_and_only_once_that_is_signed():
    exam = signed(exams.MURMURS, "normal", None, "no follow-up")
    assert "nothing unusual" in told(exam) and "murmur" not in told(exam)
    assert family_note(replace(exam, finished=""), str) is family_note(without_identity(exam), str) is None
    recalled = told(replace(exam, conclusion=replace(exam.conclusion, follow_up="2027-05-01")))
    assert "No further check" not in recalled and "come back to us on 2027-05-01" in recalled


def test_it_says_how_soon_and_what_to_watch_for_at_this_age():
    fainted = told(signed(exams.MURMURS, "abnormal", 3, "urgent referral", history=("fainting on exertion",)))
    assert all(each in fainted for each in ("parent", "murmur", "go today", "no sport"))
    baby = replace(exams.CHILD, born="2026-05-01")
    blue = told(signed(exams.MURMURS, "abnormal", 3, "urgent referral", patient=baby, history=("blue or low oxygen",)))
    assert "Please go today" in blue and "during feeds" in blue and "sport" not in blue
    adult = told(signed(exams.PAUSING, "normal", None, "ECG", patient=replace(exams.CHILD, born="1960-01-01")))
    assert all(each in adult for each in ("For the patient", "uneven", "tracing"))


@pytest.mark.parametrize(
    ("within", "title", "asked", "family"),
    [
        ("today", "Urgent referral: today", "on the day of this exam", "go today, 2026-06-1"),
        ("2 weeks", "Urgent referral: within 2 weeks", "no later than 2 weeks", "within 2 weeks: by 2026-06-"),
        ("routine", "Referral and heart sound report", "for this patient.", "not an emergency"),
    ],
)
@pytest.mark.parametrize("history", [(), ("breathless",)], ids=["app: routine", "app: 2 weeks"])
def test_the_clinicians_urgency_holds_whatever_the_app_advised(within, title, asked, family, history):
    exam = exams.signed(exams.MURMURS, replace(exams.HEARD, within=within), history=history)
    assert letter_title(exam) == title and asked in request_of(exam) and family in told(exam)
    assert is_urgent(exam) == (within != "routine")
    assert ("2 weeks" in request_of(exam) + told(exam)) == (within == "2 weeks")


def test_a_murmur_is_told_only_if_the_clinician_heard_one():
    assert "called a murmur" in told(exams.signed(exams.HEALTHY, replace(exams.HEARD, grade=None)))
    assert "murmur" not in told(exams.signed(exams.MURMURS, Conclusion("abnormal", None, "ECG", murmur="none")))


@pytest.mark.parametrize(("known", "words"), [("open referral", "scan (echo"), ("known disease", "already known")])
def test_a_normal_visit_clears_nobody_of_what_another_found(known, words):
    exam = exams.signed(exams.HEALTHY, exams.CLEAR)
    text = told(exam, exams.backgrounds()[known])
    assert "No further check" in told(exam) and "No further check" not in text and words in text
    assert ("our letter" in text) == ("Test Hospital" in text) == (known == "open referral")


def test_a_murmur_that_was_added_after_signing_is_not_told_as_all_clear():
    exam = exams.signed(exams.HEALTHY, exams.CLEAR)
    exam = replace(exam, recordings=exams.exam_with(exams.MURMURS, Path("gone.wav")).recordings)
    assert "No further check" not in told(exam) and "Please ask us" in told(exam)
    assert letter_title(exam).startswith("Not signed: referral advised")
