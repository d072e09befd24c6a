"""An exam's summary, and the exam without its patient's identity."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import made_up
import pytest

from pcg_desktop.records.entities import Conclusion, Echo, ExamRecord, Patient, Recording, Superseded, without_identity

DAY = date(2026, 3, 1)


def make_exam(days_old, *results, **fields):
    patient = Patient("p", "Secret", str(DAY - timedelta(days_old)), "Secret-1")
    recordings = (Recording(str(at), Path(), "Secret", "e", "mitral", analysis=each) for at, each in enumerate(results))
    return ExamRecord("e", f"{DAY}T12:00:00", patient, recordings=tuple(recordings), **fields)


def test_the_history_and_the_age_reach_the_assessment():
    quick = replace(made_up.NORMAL, heart_rate_bpm=140)
    assert make_exam(60, quick).summary().outcome == "normal"
    assert make_exam(20_000, quick).summary().recordings[0].rate_for_age == "fast"
    assert make_exam(60, quick, history=("blue or low oxygen",)).summary().assessment.advice == "refer urgently"
    assert replace(make_exam(60, quick), patient=None, given_age_years=50).summary().assessment.rate_for_age == "fast"


@pytest.mark.parametrize("others", [(), (made_up.NORMAL,), (made_up.NORMAL, made_up.NORMAL)])
def test_the_advice_is_never_none_while_a_recording_is_unjudged(others):
    exam = make_exam(20_000, *others, None)
    for summary in (exam.summary(), without_identity(exam).summary()):
        expected = ("listen again", ()) if others else ("record again", ("mitral",))  # a site is asked for once
        assert (summary.assessment.advice, summary.assessment.record_again_at) == expected
        assert summary.verdict == summary.outcome == "inconclusive"
    assert make_exam(20_000, made_up.murmur(), None).summary().assessment.advice == "refer"


@pytest.mark.parametrize(
    ("days", "years"),
    [(0, 0), (29, 0), (31, 1 / 12), (200, 0.5), (700, 23 / 12), (2500, 6), (27_500, 75), (36_000, 90)],
)
def test_without_identity_the_age_is_coarse_and_the_advice_the_same(days, years):
    exam = make_exam(days, replace(made_up.murmur(timing="mid", level_db=-25), heart_rate_bpm=100))
    anonymous = without_identity(exam)
    summary = anonymous.summary()
    assert {anonymous.age_years, summary.assessment.age_years, summary.recordings[0].age_years} == {years}
    assert summary.assessment == replace(exam.summary().assessment, age_years=years)


def test_without_identity_no_free_text_stays():
    own = Conclusion("abnormal", notes="Secret", follow_up="2026-04-01")
    superseded = Superseded("2026-03-02", "amended", own), Superseded("2026-03-02", "restore", text="Secret")
    exam = make_exam(900, made_up.NORMAL, conclusion=own, echo=Echo("normal", "", "Secret"), superseded=superseded)
    anonymous = without_identity(exam)
    assert "Secret" not in repr(anonymous) and anonymous.is_anonymous and not exam.is_anonymous
    assert (anonymous.echo.result, anonymous.conclusion.follow_up, len(anonymous.earlier_conclusions)) == (
        "normal",
        "2026-04-01",
        1,
    )
