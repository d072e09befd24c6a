"""What is known of a patient leads their next exam, and a step stays open until a person closes it."""

from datetime import date

import made_up
import pytest
import visits
from damaged_records import change
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QLabel
from user_actions import (
    answer,
    click_link,
    dialog,
    find_patients,
    hear,
    key,
    pixels_near,
    pixels_of,
    press,
    rows,
    settle,
    start_exam,
    trigger,
)

from pcg_desktop.analysis.result import SITES
from pcg_desktop.common.palette import LIGHT, URGENT
from pcg_desktop.records.entities import Conclusion, Echo, Patient
from pcg_desktop.records.patient_records import Edit
from pcg_desktop.ui.backup.dialogs import ReportDialog
from pcg_desktop.ui.backup.same_person_dialog import SamePersonDialog
from pcg_desktop.ui.common.dates import day_text

HEALTHY = dict.fromkeys(SITES, made_up.NORMAL)
MURMUR = dict.fromkeys(SITES, made_up.murmur())
REFERRED = Conclusion("abnormal", next_step="echocardiogram")
GREEN = LIGHT.outcomes["normal"]


def words(part):
    return " ".join(each.text() for each in part.findChildren(QLabel) if each.isVisible())


def offered(history):
    return [chip.text() for chip in history.chips.values() if chip.isVisible()]


def go_home(qtbot, window):
    trigger(window, "Home")
    settle(qtbot, window)


def see_again(qtbot, window, patient):
    window.exams.start(window.store.patient(patient.id))
    settle(qtbot, window)


def finish(qtbot, window, finding):
    key(qtbot, window, "F")
    form = dialog(qtbot, window)
    press(form, finding)
    return form


def sign(qtbot, window, form):
    press(form, "Finish the exam")
    settle(qtbot, window)


@pytest.fixture
def carry(qtbot, tmp_path, save_to, monkeypatch):
    """Backs up in one window, and begins to restore that in another."""

    def back_up_and_restore(source, target):
        save_to(path := tmp_path / "stick.zip")
        trigger(source, "Back up the records")
        qtbot.keyClick(dialog(qtbot, source), Qt.Key.Key_Return)
        settle(qtbot, source)
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        trigger(target, "Restore a backup")
        settle(qtbot, target)

    return back_up_and_restore


def close_report(qtbot, window):
    report = dialog(qtbot, window, ReportDialog)
    text = report.details.toPlainText()
    press(report, "Close")
    settle(qtbot, window)
    return text


def test_one_child_from_a_screening_day_to_the_echocardiogram(qtbot, window, make_window, carry, tmp_path, monkeypatch):
    laptop = window
    (path := tmp_path / "list.csv").write_text("Name;Date of birth;Phone\nAna Lima;2015-03-28;555 0101\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    trigger(laptop, "Import a list")
    settle(qtbot, laptop)
    press(dialog(qtbot, laptop), "Import")
    settle(qtbot, laptop)

    # At the school, a murmur. The step is on Home even before it is signed.
    key(qtbot, laptop, "Return")
    hear(qtbot, laptop, **MURMUR)
    go_home(qtbot, laptop)
    ((due, _, step, contact, *_),) = rows(laptop.home.steps.table)
    assert (due, step, contact) == (
        f"Routine, since {day_text(date.today())}",
        "Not signed: echocardiogram",
        "555 0101",
    )
    click_link(laptop.home.queue.card.table, 0, "Call back")
    key(qtbot, laptop, "Return")
    form = finish(qtbot, laptop, "Abnormal")
    form.fields.within.setCurrentText("Within 2 weeks")
    sign(qtbot, laptop, form)
    go_home(qtbot, laptop)
    ((due, _, step, *_),) = rows(laptop.home.steps.table)
    assert due.startswith("By ") and step == "Echocardiogram"

    # At the clinic, on another computer, her heart sounds normal. That clears nothing.
    monkeypatch.setenv("PCG_DESKTOP_DATA", str(tmp_path / "clinic"))
    clinic = make_window()
    carry(laptop, clinic)
    assert "Ana Lima" in close_report(qtbot, clinic)
    click_link(clinic.home.steps.table, 0, "New exam")
    settle(qtbot, clinic)
    assert "Still open: Echocardiogram" in words(clinic.start) and "Abnormal · Systolic murmur" in words(clinic.start)
    hear(qtbot, clinic, **HEALTHY)
    assert not pixels_near(clinic.centralWidget(), GREEN)
    key(qtbot, clinic, "G")
    assert "open referral" in answer(qtbot, clinic, "Go back")
    sign(qtbot, clinic, finish(qtbot, clinic, "Normal"))
    go_home(qtbot, clinic)
    assert len(clinic.home.steps.lines) == 1

    # Nor does a restore. Only the echocardiogram does, and the clinic learns of it.
    carry(clinic, laptop)
    (patient,) = laptop.store.patients()
    assert len(laptop.store.exams(patient.id)) == 2 and len(laptop.home.steps.lines) == 1
    click_link(laptop.home.steps.table, 0, "Close…")
    closing = dialog(qtbot, laptop)
    press(closing, "Abnormal")
    closing.echo_form.notes.setText("Small septal defect")
    press(closing, "Close the step")
    settle(qtbot, laptop)
    carry(laptop, clinic)
    assert "Ana Lima" in close_report(qtbot, clinic)
    assert not laptop.home.steps.lines and not clinic.home.steps.lines
    see_again(qtbot, clinic, patient)
    assert f"Echocardiogram of {day_text(date.today())}: abnormal. Small septal defect" in words(clinic.start)
    assert "✓ Known heart disease" in offered(clinic.start.history)


def test_lasting_history_is_carried_forward_and_symptoms_are_asked_afresh(qtbot, window, stored):
    earlier = stored(days_ago=400, conclusion="normal", **HEALTHY)
    change(window.store, window.store.exam(earlier.id), history=("fever", "rheumatic fever"), echo=Echo("abnormal"))
    see_again(qtbot, window, earlier.patient)
    assert window.session.state.open_exam.history == ("rheumatic fever", "known heart disease")
    assert {"+ Fever", "✓ Past rheumatic fever"} <= set(offered(window.start.history))
    go_home(qtbot, window)
    assert len(window.store.exams(earlier.patient.id, empty_too=True)) == 1
    see_again(qtbot, window, earlier.patient)
    hear(qtbot, window, **HEALTHY)
    assert window.summary.background.y() < window.summary.advice.y() and not pixels_near(window.centralWidget(), GREEN)
    key(qtbot, window, "G")
    assert "echocardiogram was abnormal" in answer(qtbot, window, "Go back")


def test_the_history_comes_before_the_first_recording_and_fits_the_age(qtbot, window):
    start_exam(qtbot, window, "Ana Lima", born=str(date.today().replace(day=1)))
    infants = offered(window.start.history)
    assert "+ Weak femoral pulses" in infants and not {"+ Pregnant", "+ Chest pain"} & set(infants)
    assert not window.start.advice.isVisible() and not window.start.background.isVisible()
    press(window.start, "+ Blue")
    settle(qtbot, window)
    assert "today" in window.start.advice.text() and pixels_of(window.start.advice, LIGHT.outcomes[URGENT]) > 2000


def test_the_clinician_s_murmur_and_urgency_start_at_the_app_s_and_then_lead(qtbot, window, stored):
    exam = stored(**MURMUR)
    press(window.header, "Continue")
    settle(qtbot, window)
    assert not pixels_of(window.summary.advice, LIGHT.outcomes[URGENT])
    form = finish(qtbot, window, "Abnormal")
    assert (form.fields.murmur.currentText(), form.fields.within.currentText()) == ("Systolic", "Routine")
    form.fields.murmur.setCurrentText("Diastolic")
    form.fields.within.setCurrentText("Today")
    sign(qtbot, window, form)
    signed = window.store.exam(exam.id)
    assert (signed.conclusion.murmur, signed.conclusion.murmur_site, signed.clinician_within) == (
        "diastolic",
        "",
        "today",
    )
    assert pixels_of(window.summary.known.step, LIGHT.outcomes[URGENT]) > 1000


def test_the_app_s_no_murmur_is_not_signed_for_someone_who_heard_one(qtbot, window, stored):
    exam = stored(**HEALTHY)
    press(window.header, "Continue")
    settle(qtbot, window)
    form = finish(qtbot, window, "Normal")
    assert form.fields.murmur.currentText() == "None"
    press(form, "Innocent")
    assert form.fields.murmur.currentText() == "Not stated"
    form.fields.notes.setPlainText("Soft, when lying")
    press(form, "Save for later")
    settle(qtbot, window)
    assert window.store.exam(exam.id).conclusion == Conclusion("innocent murmur", notes="Soft, when lying")


@pytest.mark.parametrize("by_key", [True, False])
def test_a_second_listen_closes_its_step_only_when_the_clinician_says_so(qtbot, window, stored, by_key):
    first = stored(days_ago=20, conclusion=Conclusion("uncertain", next_step="listen again"), **HEALTHY)
    see_again(qtbot, window, first.patient)
    hear(qtbot, window, **HEALTHY)
    if by_key:
        key(qtbot, window, "G")
        assert len(window.home.steps.lines) == 1
        press(window.notices, "Close the step")
        settle(qtbot, window)
    else:
        form = finish(qtbot, window, "Normal")
        assert form.closes_listen.isVisible()
        sign(qtbot, window, form)
    assert window.store.exam(first.id).closure.note.startswith("Listened again")


def test_patients_shows_an_open_step_over_a_later_normal_and_deleting_names_it(qtbot, window, stored):
    stored(days_ago=20, conclusion=REFERRED, **MURMUR)
    stored(conclusion="normal", **HEALTHY)
    browser = find_patients(qtbot, window)
    assert rows(browser.table)[0][-1] == "Echocardiogram" and not pixels_near(browser, GREEN)
    press(browser, "Delete patient")
    question = answer(qtbot, window, "Cancel")
    assert "open steps would be deleted" in question and "Echocardiogram" in question


def test_patients_is_not_green_for_known_disease(qtbot, window, stored):
    exam = stored(conclusion=Conclusion("normal", next_step="no follow-up"), **HEALTHY)
    change(window.store, window.store.exam(exam.id), history=("known heart disease",))
    browser = find_patients(qtbot, window)
    assert rows(browser.table)[0][-1] == "Normal" and not pixels_near(browser, GREEN)


def test_a_step_needs_its_result_or_a_reason_and_can_be_opened_again(qtbot, window, stored):
    exam = stored(days_ago=20, conclusion=Conclusion("abnormal", next_step="echocardiogram and ECG"), **MURMUR)
    go_home(qtbot, window)
    click_link(window.home.steps.table, 0, "Close…")
    closing = dialog(qtbot, window)
    key(qtbot, window, "Return")
    assert "Enter the result" in closing.warning.text() and "ECG stays open" in closing.note.placeholderText()
    press(closing, "Normal")
    press(closing, "Close the step")
    settle(qtbot, window)
    assert rows(window.home.steps.table)[0][2] == "ECG" and "Still open: ECG" in window.notices.text

    click_link(window.home.steps.table, 0, "Close…")
    closing = dialog(qtbot, window)
    press(closing, "Declined")
    press(closing, "Close the step")
    settle(qtbot, window)
    assert not window.home.steps.lines and window.store.exam(exam.id).closure.reason == "declined"
    press(window.notices, "Open it again")
    settle(qtbot, window)
    assert len(window.home.steps.lines) == 1


def test_a_restore_says_that_it_adds_a_murmur_to_an_exam_signed_normal(
    qtbot, window, make_window, stored, carry, tmp_path, monkeypatch
):
    exam = stored(aortic=made_up.NORMAL)
    monkeypatch.setenv("PCG_DESKTOP_DATA", str(tmp_path / "clinic"))
    clinic = make_window()
    carry(window, clinic)
    visits.sign(clinic.store, exam.id, visits.NORMAL)
    hear(qtbot, window, mitral=made_up.murmur())
    carry(window, clinic)
    assert pixels_of(dialog(qtbot, clinic, ReportDialog).details, LIGHT.warning_tint) > 1000
    summary = close_report(qtbot, clinic)
    assert "Anna Lind" in summary and "signed" in summary and len(clinic.home.steps.lines) == 1


def test_a_restore_merges_a_doubtful_pair_only_if_ticked(qtbot, window, make_window, carry, tmp_path, monkeypatch):
    monkeypatch.setenv("PCG_DESKTOP_DATA", str(tmp_path / "clinic"))
    clinic = make_window()
    for each, group in ((window, "3A"), (clinic, "4B")):
        each.store.apply(Edit(None, Patient(group, "Omar Said", "2015-03-28", group=group)))
    carry(window, clinic)
    asked = dialog(qtbot, clinic, SamePersonDialog)
    assert "Different group" in rows(asked.table)[0][2] and len(clinic.store.patients()) == 2
    asked.table.topLevelItem(0).setCheckState(0, Qt.CheckState.Checked)
    press(asked, "Merge those ticked")
    settle(qtbot, clinic)
    (patient,) = clinic.store.patients()
    assert patient.merges
