"""A screening day in the real window: the list, the queue, the two keys, and slips on the way."""

import threading
from datetime import date, timedelta

import made_up
import pytest
from damaged_records import add_recording, change
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox
from user_actions import (
    PATIENCE_MS,
    answer,
    banner,
    click_link,
    click_record,
    click_row,
    dialog,
    hear,
    key,
    listed,
    pixels_near,
    press,
    rows,
    settle,
    start_exam,
    trigger,
    type_patient,
    wait_filed,
)

from pcg_desktop.analysis.result import SITES
from pcg_desktop.audio.capture.to_wav import Captured
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.records.entities import Conclusion, Echo, Patient
from pcg_desktop.ui.capture import controls
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.report.day_end import DayPreview, StepsPreview

HEALTHY = dict.fromkeys(SITES, made_up.NORMAL)
DOUBTFUL = made_up.DOUBTFUL
LIST = """Class;Name;Date of birth
3B;Ana Lima;03/04/2015
3B;Bo Berg;05/06/2015
3B;No Date;soon
3C;Cy Dahl;07/08/2015
3C;Di Eck;09/10/2015
"""


def resume(qtbot, window):
    press(window.header, "Continue")
    settle(qtbot, window)


def test_a_day_from_the_list_to_its_end(qtbot, window, tmp_path, monkeypatch):
    (path := tmp_path / "list.csv").write_text(LIST)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    trigger(window, "Import a list")
    form, queue = dialog(qtbot, window), window.home.queue
    assert "03/04/2015" in answer(qtbot, window, day_text(date(2015, 3, 4)))
    assert form.summary.text() == "New: 4 · Left out: 1" and "No Date" in form.problems.toPlainText()
    form.clinician.setText("Dr Test")
    press(form, "Import")
    settle(qtbot, window)
    assert queue.calling.name.text() == "Ana Lima" and day_text(date(2015, 3, 4)) in queue.calling.born.text()
    click_record(qtbot, window)
    settle(qtbot, window)
    assert "confirm who this is" in window.notices.text and not window.session.is_recording

    key(qtbot, window, "Return")
    hear(qtbot, window, aortic=made_up.NORMAL)
    key(qtbot, window, "G")
    assert "Ana Lima" in banner(window) and "Not every site" in answer(qtbot, window, "Go back")
    hear(qtbot, window, **dict.fromkeys(SITES[1:], made_up.NORMAL))
    key(qtbot, window, "U")
    qtbot.keyClick(window, "g")
    qtbot.keyClick(window, Qt.Key.Key_Return)  # before the next name shows
    settle(qtbot, window)
    assert queue.calling.name.text() == "Bo Berg" and not window.session.state.exams
    (signed,) = window.store.exams(queue.queue.turns[0].patient.id)
    assert signed.conclusion == Conclusion("normal", None, "no follow-up", "Dr Test", murmur="none") and signed.signed

    key(qtbot, window, "Ctrl+A")
    click_row(queue.card.table, 1)
    assert queue.calling.name.text() == "Di Eck"
    key(qtbot, window, "Return")
    hear(qtbot, window, **dict.fromkeys(SITES, made_up.murmur()))
    key(qtbot, window, "G")
    assert "not green" in answer(qtbot, window, "Give my conclusion")
    form = dialog(qtbot, window)
    assert form.fields.next_step.currentText() == "Echocardiogram"
    press(form, "Abnormal")
    form.fields.grade.setCurrentText("Grade 4/6")
    form.fields.next_step.setCurrentText("Not stated")
    press(form, "Finish the exam")
    assert "no referral is planned" in answer(qtbot, window, "Go back")
    form.fields.next_step.setCurrentText("Echocardiogram and ECG")
    press(form, "Finish the exam")
    settle(qtbot, window)
    press(window.header, "Next patient")
    settle(qtbot, window)
    assert queue.calling.name.text() == "Cy Dahl"
    assert [(row[1].split(" ·")[0], *row[3:]) for row in rows(queue.card.table)] == [
        ("Cy Dahl", "Waiting", ""),
        ("Bo Berg", "Absent", ""),
        ("Ana Lima", "Done", "Normal"),
        ("Di Eck", "Done", "Echocardiogram and ECG"),
    ]

    press(queue, "The day’s end")
    dialog(qtbot, window, DayPreview).reject()
    press(window.home.steps, "Print")
    dialog(qtbot, window, StepsPreview).reject()
    press(queue, "Close the list")
    assert "missed (2)" in answer(qtbot, window, "Close the list")
    assert not queue.isVisible() and len(window.home.today.lines) == 2


def test_the_site_to_repeat_is_ringed_and_record_takes_it(qtbot, window, stored, record):
    stored(**HEALTHY | {"pulmonic": DOUBTFUL})
    resume(qtbot, window)
    assert (window.exam.map.next_site, window.exam.guide.step.text()) == ("pulmonic", "Again: Pulmonic")
    record(seconds=12)
    assert [row[0] for row in listed(window)].count("Pulmonic") == 2 and window.summary.isVisible()


def test_record_asks_after_another_patient_was_typed_but_not_chosen(qtbot, window):
    start_exam(qtbot, window, "Ana Lima")
    press(window.header, "Next patient")
    qtbot.keyClick(type_patient(qtbot, window, "Bo Berg"), Qt.Key.Key_Escape)
    click_record(qtbot, window)
    question = dialog(qtbot, window, QMessageBox).text()
    assert "still open" in question and "Ana Lima" in question and not window.session.is_recording


@pytest.mark.parametrize("is_long", [True, False])
def test_record_never_starts_later_unannounced(qtbot, window, is_long):
    release, started = threading.Event(), []
    window.recorder.started.connect(started.append)
    if is_long:
        window.session.do_long("Adding…", lambda *_: release.wait(20), lambda _: None)
        window.cancel.trigger()
    else:
        window.session.do(lambda _: release.wait(20))
    click_record(qtbot, window)
    qtbot.waitUntil(lambda: ("busy" if is_long else "has not begun") in window.notices.text, timeout=PATIENCE_MS)
    window.cancel.trigger()
    release.set()
    settle(qtbot, window)
    assert not started and "Nothing was recorded" in window.notices.text


def test_a_double_click_on_record_records(qtbot, qapp, window, monkeypatch):
    stops = []

    def capture(_device, path, _seconds, stop, _deliver):
        stops.append(stop)
        stop.wait(20)
        return Captured(path, 0, None, ())

    monkeypatch.setattr(controls, "capture", capture)
    monkeypatch.setattr(controls, "find_input", lambda _: None)
    monkeypatch.setattr(controls.QApplication, "doubleClickInterval", lambda: PATIENCE_MS)
    click_record(qtbot, window)
    qtbot.waitUntil(lambda: bool(stops), timeout=PATIENCE_MS)
    click_record(qtbot, window)
    assert not stops[0].is_set()
    window.recorder.stop()
    wait_filed(qtbot, window)
    assert "nothing was kept" in window.notices.text


def test_an_exam_that_another_window_adds_to_is_shown_again_before_it_is_signed(qtbot, window, stored):
    exam = stored(**HEALTHY)
    resume(qtbot, window)
    trigger(window, "Finish the exam")
    form = dialog(qtbot, window)
    press(form, "Normal")
    add_recording(window.store, exam.id, "erb", analysis=made_up.murmur())
    press(form, "Finish the exam")
    settle(qtbot, window)
    assert "nothing was signed" in form.warning.text() and form.fields.next_step.currentText() == "Echocardiogram"
    press(form, "Finish the exam")
    assert "heard a murmur" in answer(qtbot, window, "Go back") and not window.store.exam(exam.id).finished


def test_home_leads_with_what_is_known_best_and_keeps_what_is_due_in_sight(qtbot, window, stored):
    due = Conclusion("uncertain", follow_up=str(date.today() - timedelta(1)))
    disputed = stored(days_ago=30, conclusion=due, **HEALTHY)
    change(window.store, disputed, unsettled=("conclusion",))
    for number in range(12):
        exam = stored(Patient(str(number), "Bo"), conclusion="abnormal", **HEALTHY if number == 11 else {})
    change(window.store, exam, echo=Echo("abnormal"))
    trigger(window, "Home")
    settle(qtbot, window)
    home = window.home
    assert rows(home.today.table)[0][2:] == ["Echo: abnormal", "Normal"] and not home.today.table.isHeaderHidden()
    assert not pixels_near(home.today, LIGHT.outcomes["normal"])
    assert home.steps.visibleRegion().boundingRect() == home.steps.rect()
    click_link(home.unsettled.table, 0, "Settle…")
    assert "Uncertain" in answer(qtbot, window, "Keep what it shows") and not home.unsettled.isVisible()
