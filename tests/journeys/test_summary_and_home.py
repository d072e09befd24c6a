"""The patient's summary, the conclusion and the day's work, in the real window."""

from dataclasses import replace
from datetime import date, timedelta

import made_up
import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QAbstractButton, QMessageBox
from user_actions import (
    LEFT,
    PATIENCE_MS,
    answer,
    banner,
    click_link,
    click_row,
    dialog,
    find_patients,
    listed,
    pdf_text,
    pixels_near,
    pixels_of,
    press,
    rows,
    settle,
    summary_text,
    trigger,
    type_patient,
)

import pcg_desktop as pcg
from pcg_desktop.analysis.result import SITES, Segment
from pcg_desktop.clinic.exam_entries import set_echo
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.records.entities import Conclusion, Echo, Patient
from pcg_desktop.training import local_learning
from pcg_desktop.training.data.datasets import DataError
from pcg_desktop.ui.common.identity import IdentityStrip

HEALTHY = dict.fromkeys(SITES, made_up.NORMAL)
DOUBTFUL = made_up.DOUBTFUL


class Clicks(QObject):
    def __init__(self, application):
        super().__init__()
        self.count = 0
        application.installEventFilter(self)

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.MouseButtonRelease and isinstance(watched, QAbstractButton)
        return False


def click(qtbot, window, parent, name):
    buttons = (each for each in parent.findChildren(QAbstractButton) if each.isVisible())
    qtbot.mouseClick(next(each for each in buttons if each.text().replace("&", "").startswith(name)), LEFT)
    settle(qtbot, window)


def go_home(qtbot, window):
    press(window.header, "‹ Home")
    settle(qtbot, window)


def test_six_clicks_lead_from_launch_to_a_saved_report(qtbot, qapp, window, record, save_to, tmp_path):
    window.settings.setValue("report/clinic", "Test Clinic")  # it is asked for once
    save_dialogs = save_to(tmp_path / "report.pdf")
    clicks = Clicks(qapp)
    qtbot.mouseClick(window.home.buttons[0], LEFT)
    click(qtbot, window, type_patient(qtbot, window, "Bo Berg"), "Start the exam")
    qapp.removeEventFilter(clicks)
    for _ in SITES:
        assert not window.summary.isVisible()
        record(murmur=True, seconds=6)
    assert window.summary.isVisible() and "refer" in window.summary.advice.headline.text()
    assert all(pixels_of(card.beat, LIGHT.murmur) > 100 for card in window.summary.sites.cards)
    assert not window.summary.intervals.runs and "bpm" in dict(window.summary.rows.rows)["Heart rate"]
    qapp.installEventFilter(clicks)
    click(qtbot, window, window.header, "Finish exam")
    form = dialog(qtbot, window)
    click(qtbot, window, form, "Abnormal")
    click(qtbot, window, form, "Finish and save the report")
    qapp.removeEventFilter(clicks)
    assert clicks.count + len(save_dialogs) == 6
    assert "Bo Berg" in pdf_text(tmp_path / "report.pdf") and "Draft" not in pdf_text(tmp_path / "report.pdf")


def test_one_click_repeats_a_doubtful_site_and_no_red_outlasts_a_clean_repeat(qtbot, window, stored, record):
    stored(**HEALTHY | {"pulmonic": DOUBTFUL})
    assert not window.summary.advice.again["pulmonic"].isVisible()  # the exam is read-only
    press(window.header, "Continue")
    settle(qtbot, window)
    record(how=lambda *_: press(window.summary, "Record pulmonic again"), seconds=12)
    assert window.summary.isVisible() and "not confirmed" in window.summary.advice.headline.text()
    assert listed(window)[1:3] == [["Pulmonic", "Not confirmed"], ["Pulmonic", "Normal"]]
    assert set(window.exam.map.outcomes.values()) == {"normal"}
    click_row(window.exam.recordings.table, 1)
    settle(qtbot, window)
    assert window.view.panel.verdict.text() == "Not confirmed"
    for part in (window.view.panel, window.exam.recordings, window.exam.map, window.exam.opinion):
        assert not pixels_near(part, LIGHT.outcomes["abnormal"])


def test_a_murmur_that_was_not_confirmed_is_not_coloured_in_its_own_plots(qtbot, window, stored, simulated_wav):
    found = pcg.analyze_file(simulated_wav(murmur=True))
    doubtful = replace(found, borderline=True, probability_abnormal=0.4, murmur=replace(found.murmur, probability=0.4))
    for takes, is_coloured in (([doubtful], True), ([doubtful, replace(made_up.NORMAL, beats_judged=30)], False)):
        stored(Patient(str(is_coloured), "Bo Berg"), **HEALTHY | {"aortic": takes})
        click_row(window.exam.recordings.table, 0)
        settle(qtbot, window)
        assert (pixels_of(window.view.average_beat, LIGHT.murmur) > 0) == is_coloured
        assert bool(len(window.view.plots.waveform.captions.murmur_spans)) == is_coloured


def test_on_the_summary_the_keys_play_a_site_and_repeat_the_one_that_is_asked_for(qtbot, window, stored, record):
    stored(**HEALTHY | {"pulmonic": DOUBTFUL})
    press(window.header, "Continue")
    settle(qtbot, window)
    played = []
    window.player.play_unplotted = lambda audio, _start_s: played.append(audio)
    qtbot.keyClick(window, Qt.Key.Key_Space)
    assert played == [window.summary.sites.cards[0].audio]
    record(how=lambda *_: qtbot.keyClick(window, Qt.Key.Key_R, Qt.KeyboardModifier.ShiftModifier), seconds=12)
    assert listed(window)[1:3] == [["Pulmonic", "Not confirmed"], ["Pulmonic", "Normal"]]
    go_home(qtbot, window)
    assert not window.player.action.isEnabled()


def test_the_summary_tells_of_a_diastolic_murmur_that_one_recording_holds(qtbot, window, stored):
    segmented = replace(made_up.NORMAL, segments=(Segment(phase="S1", start_s=0, end_s=0.1),))
    systolic, diastolic = made_up.murmur(base=segmented), made_up.murmur("diastole", "early")
    both = replace(systolic.murmur, findings=systolic.murmur.findings + diastolic.murmur.findings)
    stored(**dict.fromkeys(SITES, systolic) | {"aortic": replace(systolic, murmur=both)})
    assert dict(window.summary.rows.rows)["Diastole"].startswith("Possible murmur")


def test_history_raises_the_advice_and_stays_with_its_exam(qtbot, window, stored):
    exam = stored(**HEALTHY)
    assert pixels_of(window.summary.advice, LIGHT.outcomes["normal"]) > 200
    press(window.header, "Continue")
    settle(qtbot, window)
    for item in ("+ Fainting", "+ Family", "+ Breathless"):  # faster than they are stored
        press(window.summary, item)
    settle(qtbot, window)
    press(window.summary, "✓ Breathless")
    settle(qtbot, window)
    assert window.store.exam(exam.id).history == ("fainting on exertion", "family history")
    assert window.exam.opinion.text() != "Normal" and not pixels_of(window.summary.advice, LIGHT.outcomes["normal"])
    stored(Patient("bo", "Bo Berg"), **HEALTHY)
    assert not any(each.isChecked() or each.isEnabled() for each in window.summary.history.chips.values())


@pytest.mark.parametrize(
    "results",
    [
        {"mitral": made_up.NORMAL},
        HEALTHY | {"mitral": made_up.NOISE},
        dict.fromkeys(SITES, replace(made_up.NORMAL, heart_rate_bpm=135)),
        dict.fromkeys(SITES, replace(made_up.NORMAL, irregular_rhythm=True, rhythm="irregularly irregular")),
        dict.fromkeys(SITES, replace(made_up.NORMAL, quality=replace(made_up.NORMAL.quality, faults=("noise gate",)))),
    ],
    ids=["sites missing", "a poor site", "fast", "fibrillation", "gated"],
)
def test_neither_the_summary_nor_home_is_green_while_something_needs_attention(qtbot, window, stored, results):
    stored(**results)
    for part in (window.summary.advice, window.exam.opinion):
        assert not pixels_near(part, LIGHT.outcomes["normal"])
    go_home(qtbot, window)
    assert len(window.home.today.lines) == 1 and not pixels_near(window.home.today, LIGHT.outcomes["normal"])


def test_a_site_plays_from_the_summary_until_another_patient_opens(qtbot, stethoscope, window, stored, simulated_wav):
    stethoscope.plug_in(simulated_wav())
    stored(**HEALTHY)
    settle(qtbot, window)
    window.summary.sites.cards[2].play.click()
    qtbot.waitUntil(lambda: window.player.position_s > 0.2, timeout=PATIENCE_MS)
    stored(Patient("bo", "Bo Berg"), mitral=made_up.NORMAL)
    assert not window.player.is_playing and window.summary.sites.cards[2].audio is None
    qtbot.mouseClick(window.summary.sites.cards[3], LEFT)
    settle(qtbot, window)
    assert window.view.isVisible() and window.bar.title.text().startswith("Mitral")


def test_a_contradictory_conclusion_is_questioned_and_a_follow_up_is_stored(qtbot, window, stored):
    exam = stored(**dict.fromkeys(SITES, made_up.murmur()))
    press(window.header, "Continue")
    settle(qtbot, window)
    trigger(window, "Finish the exam")
    form = dialog(qtbot, window)
    press(form, "Innocent")
    form.fields.grade.setCurrentText("Grade 5/6")
    form.fields.next_step.setCurrentText("No follow-up")
    press(form, "Finish the exam")
    assert "grade" in answer(qtbot, window, "Go back") and not window.store.exam(exam.id).finished
    press(form, "Abnormal")
    form.fields.next_step.setCurrentText("Echocardiogram")
    for typed, warning in (("soon", "not a date"), ("2001-01-01", "has passed")):
        form.fields.follow_up.edit.setText(typed)
        press(form, "Finish the exam")
        assert warning in form.warning.text()
    press(form, "2 weeks")
    press(form, "Finish the exam")
    assert not any(each.isVisible() for each in form.findChildren(QMessageBox))
    settle(qtbot, window)
    assert window.store.exam(exam.id).conclusion.follow_up == str(date.today() + timedelta(14))
    assert "Open: Echocardiogram · By " in summary_text(qtbot, window)


def test_home_lists_the_day_s_work_and_compares_the_advice_with_an_echo(qtbot, window, stored):
    due = Conclusion("abnormal", next_step="echocardiogram", follow_up=str(date.today() - timedelta(3)))
    referred = stored(days_ago=40, conclusion=due, **dict.fromkeys(SITES, made_up.murmur()))
    stored(Patient("bo", "Bo Berg"), days_ago=2, mitral=made_up.NORMAL)
    stored(Patient("cy", "Cy Dahl"), conclusion="normal", **HEALTHY)
    go_home(qtbot, window)
    home = window.home
    assert [row[1:] for row in rows(home.today.table)] == [["Cy Dahl · ref. CY", "Normal", "Normal"]]
    assert [row[1:] for row in rows(home.unfinished.table)] == [["Bo Berg · ref. BO", "1 of 4 sites recorded"]]
    ((due, _, step, *_),) = rows(home.steps.table)
    assert due.startswith("Overdue since") and step == "Echocardiogram"
    click_link(home.steps.table, 0, "Close…")
    closing = dialog(qtbot, window)
    press(closing, "Declined")
    press(closing, "Close the step")
    settle(qtbot, window)
    assert not home.steps.lines and window.store.exam(referred.id).closure.reason == "declined"
    press(window.notices, "Open it again")
    settle(qtbot, window)

    click_link(home.steps.table, 0, "Close…")
    closing = dialog(qtbot, window)
    assert "no. 555" in closing.findChild(IdentityStrip).details.text()
    press(closing, "Close the step")
    settle(qtbot, window)
    assert "Enter the result" in closing.warning.text()
    press(closing, "Abnormal")
    press(closing, "Close the step")
    settle(qtbot, window)
    assert not home.steps.lines
    trigger(window, "Advice against echocardiograms")
    tally = dialog(qtbot, window)
    assert rows(tally.table) == [["Refer", "0", "1"]]
    tally.accept()
    assert window.store.exam(referred.id).echo.result == "abnormal"

    browser = find_patients(qtbot, window)
    for only in ("App: Refer", "Echo: abnormal", "Concluded: abnormal"):
        browser.filter.setCurrentText(only)
        settle(qtbot, window)
        assert [(row[0], row[-1]) for row in rows(browser.table)] == [("Anna Lind", "Echo: abnormal")]
    browser.reject()
    click_row(home.unfinished.table, 0)
    settle(qtbot, window)
    assert "Bo Berg" in banner(window) and window.summary.isVisible()


def test_learning_trusts_an_echo_over_a_conclusion_and_weighs_it_more(qtbot, window, stored, monkeypatch):
    def improve(_, cases):
        raise DataError(str(sorted((each.patient, each.abnormal, each.weight) for each in cases)))

    monkeypatch.setattr(local_learning, "improve", improve)
    stored(Patient("bo", "Bo Berg"), conclusion="normal", mitral=made_up.NORMAL)
    exam = stored(conclusion="normal", mitral=made_up.NORMAL)
    window.session.do(lambda workspace: set_echo(workspace, exam.id, Echo("abnormal")))
    settle(qtbot, window)
    trigger(window, "Improve")
    learning = dialog(qtbot, window)
    qtbot.waitUntil(lambda: learning.worker.is_idle, timeout=PATIENCE_MS)
    press(learning, "Improve")
    qtbot.waitUntil(lambda: learning.worker.is_idle, timeout=PATIENCE_MS)
    assert learning.outcome.text() == str([("anna", True, 2.0), ("bo", False, 1.0)])
