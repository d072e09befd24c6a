"""The history, the conclusion and the echocardiogram, and the objections to a conclusion."""

from dataclasses import replace
from pathlib import Path

import damaged_records
import made_up
import pytest

from pcg_desktop.analysis.result import SITES
from pcg_desktop.clinic import conclusions, exam_entries, signing
from pcg_desktop.clinic.step_closing import close_step
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.records.care import ClosingReason
from pcg_desktop.records.entities import Conclusion, Echo, ExamRecord, Recording, now
from pcg_desktop.records.open_steps import step_of

HOLO, QUIET, NOISE = made_up.murmur(), made_up.NORMAL, made_up.NOISE
_MID = made_up.murmur(timing="mid", level_db=-25)
SOFT = replace(_MID, murmur=replace(_MID.murmur, findings=(replace(_MID.murmur.findings[0], loudness="soft"),)))
FIBRILLATION = replace(QUIET, irregular_rhythm=True, rhythm="irregularly irregular")


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(damaged_records.clinic(tmp_path / "records"), tmp_path / "incoming")
    workspace.open_exam("ivan-1")
    return workspace


def finish(workspace, conclusion, finish=True):
    workspace.unlock("ivan-1")
    signing.conclude(workspace, workspace.state.open_exam, conclusion, finish)
    return workspace.state.open_exam


def test_an_amended_exam_keeps_each_earlier_conclusion_but_no_draft(workspace):
    first, second = Conclusion("normal", None, "no follow-up", "Dr One", "Well"), Conclusion("uncertain")
    finish(workspace, Conclusion(notes="A draft"), finish=False)
    assert not finish(workspace, first).superseded and not finish(workspace, first).superseded
    finish(workspace, second)
    exam = finish(workspace, Conclusion("abnormal", follow_up="2999-01-01"))
    assert [each.conclusion for each in exam.earlier_conclusions] == [first, second]
    assert conclusions.record_notes(exam)[0].endswith(": Normal; no follow-up; “Well”; Dr One.")
    assert exam.conclusion.follow_up == "2999-01-01" and not damaged_records.holding(workspace.store.folder, b"A draft")


def test_the_history_needs_an_exam_that_may_be_changed(workspace):
    with pytest.raises(ClinicError, match="read-only"):
        exam_entries.set_history(workspace, "ivan-1", ["breathless"])
    workspace.unlock("ivan-1")
    exam_entries.set_history(workspace, "ivan-1", ["family history", "fainting on exertion"])
    exam = workspace.store.exam("ivan-1")
    assert (
        exam.history == ("fainting on exertion", "family history")
        and exam.summary().assessment.advice == "refer urgently"
    )


def test_an_echocardiogram_and_a_closed_follow_up_amend_nothing(workspace):
    finish(workspace, Conclusion("uncertain", follow_up="2999-01-01"))
    for exam_id in ("ivan-1", "eleni-1"):
        exam_entries.set_echo(workspace, exam_id, Echo("abnormal", "2020-01-02", "VSD"))
    close_step(workspace, step_of(workspace.state.open_exam), ClosingReason.DONE_ELSEWHERE)
    exam = workspace.state.open_exam
    assert exam.echo == workspace.store.exam("eleni-1").echo and exam.is_closed
    assert conclusions.echo_line(exam.echo) == "Echocardiogram of 2020-01-02: abnormal"
    assert not exam.amended and not exam.superseded


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (Echo("", "2020-01-02"), "Choose"),
        (Echo("normal", "2999-01-01"), "future"),
        (Echo("normal", "20200102"), "not a date"),
        (Conclusion("normal", follow_up="2001-01-01"), "before the exam"),
        (Conclusion("normal", follow_up="soon"), "not a date"),
    ],
)
def test_impossible_entries_are_refused(workspace, entry, cause):
    with pytest.raises(ClinicError, match=cause):
        exam_entries.set_echo(workspace, "ivan-1", entry) if isinstance(entry, Echo) else finish(workspace, entry)


@pytest.mark.parametrize(
    ("own", "heard", "words"),
    [
        (("innocent murmur", 5, "no follow-up"), HOLO, ["too loud", "holosystolic", "advises a referral"]),
        (("innocent murmur", 3, "echocardiogram"), SOFT, ["too loud"]),
        (("innocent murmur", 2, "echocardiogram"), made_up.murmur("diastole", "early"), ["diastolic"]),
        (("innocent murmur", 2, "no follow-up"), SOFT, []),
        (("innocent murmur", 1, "no follow-up"), QUIET, ["heard no murmur"]),
        (("normal", 2, "no follow-up"), QUIET, ["grade 2/6"]),
        (("normal", None, "echocardiogram"), HOLO, ["heard a murmur"]),
        (("normal", None, "no follow-up"), QUIET, []),
        (("normal", None, "no follow-up"), NOISE, ["recording again"]),
        (("normal", None, ""), FIBRILLATION, ["irregularly irregular"]),
        (("normal", None, "no follow-up", "", "", "2999-01-01"), QUIET, ["date is set"]),
        (("abnormal", None, "cardiology referral"), FIBRILLATION, []),
        (("abnormal", 4, "echocardiogram"), HOLO, []),
        (("abnormal", 4, "listen again"), SOFT, ["Guidelines refer"]),
        (("abnormal", None, "no follow-up"), NOISE, ["no follow-up is planned"]),
        (("abnormal", None, ""), QUIET, ["no next step", "heard no murmur"]),
        (("abnormal", 4, ""), SOFT, ["grade 4/6, but no referral"]),
        (("abnormal", 2, "ECG"), HOLO, ["another test"]),
        (("abnormal", None, "ECG"), FIBRILLATION, []),
        (("uncertain", None, ""), HOLO, ["advises a referral"]),
        (("uncertain", None, "echocardiogram"), replace(QUIET, heart_rate_bpm=28), ["urgent referral"]),
        ((), HOLO, []),
    ],
)
def test_a_conclusion_is_questioned_where_its_grade_or_the_advice_contradicts_it(own, heard, words):
    recordings = tuple(Recording(site, Path(), site, "e", site, analysis=heard) for site in SITES)
    found = conclusions.objections(ExamRecord("e", now(), None, Conclusion(*own), recordings=recordings))
    assert len(found) == len(words) and all(word in line for word, line in zip(words, found, strict=True)), found


@pytest.mark.parametrize(
    ("heard", "step"),
    [
        (QUIET, "no follow-up"),
        (NOISE, ""),
        (SOFT, "listen again"),
        (HOLO, "echocardiogram"),
        (FIBRILLATION, "ECG"),
        (replace(HOLO, irregular_rhythm=True, rhythm="irregularly irregular"), "echocardiogram and ECG"),
        (replace(QUIET, heart_rate_bpm=28), "urgent referral"),
    ],
)
def test_the_advised_next_step_is_never_questioned(heard, step):
    recordings = tuple(Recording(site, Path(), site, "e", site, analysis=heard) for site in SITES)
    exam = ExamRecord("e", now(), None, Conclusion("uncertain", None, step), recordings=recordings)
    assert conclusions.advised_step(exam.summary()) == step and not conclusions.objections(exam)
