"""A clinician in a hurry, in the real window: no sound may reach the wrong patient or site, or drop out unseen."""

import errno
import json
import re
import threading
from dataclasses import replace

import made_up
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox
from user_actions import (
    add_files,
    answer,
    banner,
    click_row,
    dialog,
    drop,
    find_patients,
    hold_analysis_worker,
    listed,
    pdf_text,
    press,
    preview,
    rows,
    settle,
    start_exam,
    summary_text,
    trigger,
    type_patient,
)

from pcg_desktop.analysis import pipeline
from pcg_desktop.analysis.result import SITES
from pcg_desktop.audio.capture.to_wav import UNPLUGGED
from pcg_desktop.clinic import workspace
from pcg_desktop.common.durable import delete
from pcg_desktop.records import patient_records
from pcg_desktop.records.entities import Conclusion, Patient
from pcg_desktop.records.patient_records import Edit
from pcg_desktop.records.store import erasure

ANNA = Patient("anna", "Anna Lind", "1975-01-02", "555")


@pytest.fixture
def report_text(qtbot, window, save_to, tmp_path):
    def save():
        save_to(tmp_path / "report.pdf")
        press(preview(qtbot, window), "Save as PDF")
        settle(qtbot, window)
        return pdf_text(tmp_path / "report.pdf")

    return save


def sites_by_name(window):
    return {
        patient.name: [each.site for exam in window.store.exams(patient.id) for each in exam.recordings]
        for patient in window.store.patients()
    }


def test_typing_over_a_known_patient_makes_a_new_one(qtbot, window, stored):
    stored(mitral=made_up.NORMAL)
    trigger(window, "New exam")
    chooser = type_patient(qtbot, window, "Ann", born="")
    click_row(chooser.matches, 0)
    assert "Known patient: Anna Lind" in chooser.outcome.text()
    press(type_patient(qtbot, window, "Bo Berg"), "Start the exam")
    settle(qtbot, window)
    assert sites_by_name(window) == {"Anna Lind": ["mitral"], "Bo Berg": []} and "Bo Berg" in banner(window)


def test_editing_an_identity_is_confirmed_and_judges_an_s3_again(qtbot, window, stored, monkeypatch):
    def hear_a_gallop(samples, models, site, corrections, age_years):
        return made_up.with_s3(made_up.NORMAL, age_years)

    monkeypatch.setattr(pipeline, "analyze_samples", hear_a_gallop)
    stored(replace(ANNA, born="2015-01-02"), aortic=None, mitral=None)
    settle(qtbot, window)
    assert [outcome for _, outcome in listed(window)] == ["Normal", "Normal"]
    press(find_patients(qtbot, window), "Edit details")
    editor = type_patient(qtbot, window, "Anna Lind", "1950-01-02", "555")
    for reply, born in (("Cancel", "2015-01-02"), ("Change", "1950-01-02")):
        press(editor, "Save")
        assert "2015" in answer(qtbot, window, reply) and window.store.patient("anna").born == born
    assert [outcome for _, outcome in listed(window)] == ["Abnormal", "Abnormal"]


def test_after_the_fourth_site_record_asks_whose_sound_it_is(qtbot, window, record):
    start_exam(qtbot, window, "Anna Lind")
    for _ in range(5):
        record()
    assert "Anna Lind" in answer(qtbot, window, "Next patient")
    press(type_patient(qtbot, window, "Bo Berg"), "Start the exam")
    settle(qtbot, window)
    record()
    assert sites_by_name(window) == {"Anna Lind": list(SITES), "Bo Berg": ["aortic"]}


@pytest.mark.parametrize("is_cancelled", [False, True], ids=["stopped at once", "cancelled"])
def test_a_repeat_that_fails_does_not_reopen_a_complete_exam(qtbot, window, stored, record, is_cancelled):
    stored(**dict.fromkeys(SITES, made_up.NORMAL))
    press(window.header, "Continue")
    click_row(window.exam.recordings.table, 3)
    settle(qtbot, window)
    cancel = window.recorder.started.connect(lambda _: is_cancelled and window.recorder.cancel())
    record(how=lambda *_: window.take_handler.again.trigger(), seconds=0.2)
    window.recorder.disconnect(cancel)
    assert "must be recorded again" not in window.notices.text and window.exam.map.next_site is None
    filed = sites_by_name(window)
    record()
    assert "Whose recording is this?" in answer(qtbot, window, "Cancel") and sites_by_name(window) == filed


def test_the_same_sound_is_not_added_twice_under_any_name(qtbot, window, simulated_wav):
    start_exam(qtbot, window, "Anna Lind")
    path = simulated_wav("1_AV.wav", seconds=4)
    soundfile.write(copy := path.with_name("1_MV.flac"), *soundfile.read(path, dtype="int16"))
    for paths in ((path, copy), (path,)):
        add_files(qtbot, window, *paths)
        assert "already holds the same sound (Aortic)" in window.notices.text
        assert sites_by_name(window) == {"Anna Lind": ["aortic"]}


def test_adding_a_slow_file_shows_at_once_and_esc_cancels_it(qtbot, window, simulated_wav, monkeypatch):
    start_exam(qtbot, window, "Anna Lind")
    release = threading.Event()
    monkeypatch.setattr(pipeline, "analyze_samples", lambda *_: release.wait(20) and made_up.NORMAL)
    drop(window, simulated_wav("1_AV.wav"))
    press(dialog(qtbot, window), "Add to this patient")
    assert "Adding 1_AV.wav" in window.notices.text and window.status.progress.isVisible()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    release.set()
    settle(qtbot, window)
    assert window.notices.text == "Cancelled. Nothing was changed." and not window.status.progress.isVisible()
    assert sites_by_name(window) == {"Anna Lind": []}


def test_record_pressed_before_the_next_patient_shows_goes_to_the_next_patient(qtbot, window, record):
    start_exam(qtbot, window, "Anna Lind")
    window.exams.start(Patient("bo", "Bo Berg"))
    assert "Anna Lind" in banner(window)
    record()
    assert sites_by_name(window) == {"Bo Berg": ["aortic"]}


def test_an_exam_that_was_left_lying_asks_before_it_takes_more(qtbot, window, record, monkeypatch):
    start_exam(qtbot, window, "Anna Lind")
    monkeypatch.setattr(workspace, "IDLE_S", -1)
    record()
    record(how=lambda *_: press(dialog(qtbot, window), "Quick recording"))
    assert not sites_by_name(window) and len(window.store.exams(None)) == 1


def test_an_old_exam_looks_old_and_a_click_on_a_site_only_plays_it(qtbot, window, stored, record):
    stored(days_ago=400, aortic=made_up.NORMAL, mitral=made_up.NORMAL)
    assert "today" not in banner(window) and "read-only" in banner(window) and not window.exam.guide.isVisible()
    record()
    answer(qtbot, window, "Cancel")
    press(window.header, "Continue")
    assert "not today’s" in answer(qtbot, window, "Continue")
    window.exam.map.buttons["mitral"].click()
    settle(qtbot, window)
    assert window.bar.title.text().startswith("Mitral") and window.exam.map.next_site == "pulmonic"
    assert sites_by_name(window) == {"Anna Lind": ["aortic", "mitral"]}


def test_files_of_several_patients_are_not_merged_and_one_can_be_moved_out(qtbot, window, simulated_wav):
    start_exam(qtbot, window, "Anna Lind")
    paths = [simulated_wav(f"{number}_AV.wav", seconds=5) for number in (101, 102, 103)]
    drop(window, *paths)
    files = dialog(qtbot, window)
    assert "more than one patient" in files.warning.text() and not files.add.isEnabled()
    press(files, "Open without")
    settle(qtbot, window)
    assert len(listed(window)) == 3 and "No patient" in banner(window) and not sites_by_name(window)

    start_exam(qtbot, window, "Anna Lind")
    add_files(qtbot, window, *paths[:2])
    trigger(window, "Move to another patient")
    press(type_patient(qtbot, window, "Bo Berg"), "Choose")
    settle(qtbot, window)
    assert sites_by_name(window) == {"Anna Lind": ["aortic"], "Bo Berg": ["aortic"]} and "Anna" in banner(window)
    press(window.notices, "Undo")
    settle(qtbot, window)
    assert sites_by_name(window) == {"Anna Lind": ["aortic", "aortic"], "Bo Berg": []}


@pytest.mark.parametrize("fault", [{"seconds": 0.5}, {"failure": UNPLUGGED}], ids=["inconclusive", "unplugged"])
def test_the_ring_stays_until_the_site_is_recorded_well(qtbot, window, record, fault):
    start_exam(qtbot, window, "Anna Lind")
    record(**fault)
    assert window.exam.guide.step.text() == "Again: Aortic"
    record()
    assert sites_by_name(window) == {"Anna Lind": ["aortic", "aortic"]} and window.exam.map.next_site == "pulmonic"


@pytest.mark.parametrize("retake", [{"seconds": 0.2}, {}], ids=["stopped at once", "normal"])
def test_a_retake_never_takes_a_murmur_out_of_the_exam(qtbot, window, record, report_text, retake):
    start_exam(qtbot, window, "Anna Lind")
    record(murmur=True)
    record(how=lambda *_: press(window.bar, "Record again"), **retake)
    assert "still counts" in window.notices.text and "murmur at the aortic site" in report_text()
    trigger(window, "Discard")
    settle(qtbot, window)
    assert listed(window) == [["Aortic", "Abnormal"], ["Aortic", "Discarded"]]
    assert window.exam.map.outcomes == {"aortic": "abnormal"}


@pytest.mark.parametrize("fault", ["cancelled", "failed"])
def test_an_exam_with_an_unjudged_recording_is_not_normal(qtbot, window, stored, report_text, monkeypatch, fault):
    settle(qtbot, window)
    release = hold_analysis_worker(window)
    with monkeypatch.context() as broken:
        broken.setattr(pipeline, "analyze_samples", None)
        stored(aortic=made_up.NORMAL, mitral=None)
        if fault == "cancelled":
            trigger(window, "Cancel recording or analysis")
        release.set()
        settle(qtbot, window)
    assert window.exam.opinion.text() == "Record again"
    for text in (summary_text(qtbot, window), report_text()):
        assert "Not analysed: mitral" in text and "No murmur or abnormal pattern was heard at any" not in text
    click_row(window.exam.recordings.table, 1)
    settle(qtbot, window)
    assert listed(window) == [["Aortic", "Normal"], ["Mitral", "Normal"]]


def test_each_distinct_murmur_is_named_with_its_own_sites(qtbot, window, stored, report_text):
    stored(aortic=made_up.murmur("diastole", "early"), tricuspid=made_up.murmur(level_db=-9), mitral=made_up.murmur())
    for text in (summary_text(qtbot, window), report_text()):
        assert re.search(r"holosystolic murmur[^.]*mitral[^.]*tricuspid", text.lower())
        assert re.search(r"early-diastolic murmur(:| at the) aortic", text.lower())


def test_the_report_leads_with_the_clinician_and_names_the_missing_sites(stored, report_text):
    stored(conclusion="abnormal", mitral=made_up.NORMAL)
    text = report_text()
    order = (
        "Clinician’s conclusion Abnormal",
        "The app’s opinion",
        "No murmur was heard at the mitral site",
        "disagree",
    )
    places = [text.index(words) for words in order]
    assert places == sorted(places) and "Not recorded: aortic, pulmonic, tricuspid." in text


def test_namesakes_are_told_apart_and_can_be_merged(qtbot, window, stored):
    stored(mitral=made_up.NORMAL)
    stored(Patient("twin", "Anna Lind"), aortic=made_up.NORMAL)
    browser = find_patients(qtbot, window, "lind")
    assert [row[2] for row in rows(browser.table)] == [
        "ref. TWIN",
        "no. 555",
    ] and "no. 555" in browser.page.warning.text()
    press(browser, "Delete patient")
    assert "ref. TWIN" in answer(qtbot, window, "Cancel")
    browser.table.selectAll()
    press(browser, "Merge two")
    press(dialog(qtbot, window), "Merge")
    settle(qtbot, window)
    assert sites_by_name(window) == {"Anna Lind": ["aortic", "mitral"]} and "no. 555" in banner(window)
    press(browser, "Undo the merge")
    answer(qtbot, window, "Undo the merge")
    assert [len(window.store.exams(each)) for each in ("anna", "twin")] == [1, 1] and "ref. TWIN" in banner(window)


def test_doubtful_identities_are_refused_or_asked_about(qtbot, window, stored):
    stored(mitral=made_up.NORMAL)
    trigger(window, "New exam")
    for details, warning in (
        (("Bo Berg", "1061-01-02"), "Check the year"),
        (("Bo Berg", "31/31/2001"), "not a date"),
        (("Bo Berg", "", "555"), "belongs to Anna Lind"),
    ):
        chooser = type_patient(qtbot, window, *details)
        press(chooser, "Start the exam")
        settle(qtbot, window)
        assert warning in chooser.warning.text()
    press(type_patient(qtbot, window, "Lind, Ana", "1975-01-02"), "Start the exam")
    assert "no. 555" in answer(qtbot, window, "Same person")
    assert window.store.patients() == [ANNA] == [window.session.state.open_exam.patient]


@pytest.mark.parametrize("in_an_exam", [True, False])
def test_files_of_one_name_in_two_folders_are_told_apart(qtbot, window, shown, simulated_wav, in_an_exam):
    paths = [simulated_wav(f"{who}/aortic.wav", seconds=3) for who in ("lind", "berg")]
    if in_an_exam:
        start_exam(qtbot, window, "Anna Lind")
        drop(window, *paths)
    else:
        shown(*paths)
        assert [name for name, _ in listed(window)] == ["berg/aortic", "lind/aortic"]
        shown(paths[1])
        window.exam.recordings.table.selectAll()
        trigger(window, "Move to another patient")
        press(type_patient(qtbot, window, "Anna Lind"), "Choose")
        settle(qtbot, window)
    files = dialog(qtbot, window)
    offered = [(line.text(0), site.currentData()) for line, site, _ in files.rows]
    assert offered == [("lind/aortic", "aortic"), ("berg/aortic", "aortic")]
    assert "more than one patient" in files.warning.text() and not files.add.isEnabled()


def test_a_file_that_was_replaced_after_it_was_heard_is_not_filed(qtbot, window, shown, simulated_wav):
    assert shown(simulated_wav("export.wav")).verdict == "normal"
    path = simulated_wav("export.wav", murmur=True, seconds=9)
    trigger(window, "Move to another patient")
    press(type_patient(qtbot, window, "Anna Lind"), "Choose")
    settle(qtbot, window)
    press(dialog(qtbot, window), "Add to this patient")
    settle(qtbot, window)
    assert "export.wav has changed" in window.notices.text and not window.store.exam_ids()
    shown(path)
    trigger(window, "Keep this file")
    settle(qtbot, window)
    ((kept,),) = (exam.recordings for exam in window.store.exams(None))
    assert kept.analysis.verdict == "abnormal" and kept.path.read_bytes() == path.read_bytes()


def test_a_deleted_patient_leaves_the_screen_though_a_sound_is_locked(qtbot, window, stored, monkeypatch):
    def refuse(path):
        if path.suffix == ".wav":
            raise PermissionError(errno.EACCES, "In use", str(path))
        delete(path)

    stored(mitral=made_up.NORMAL)
    monkeypatch.setattr(erasure, "delete", refuse)
    browser = find_patients(qtbot, window)
    press(browser, "Delete patient")
    answer(qtbot, window, "Delete")
    assert "could not be removed" in answer(qtbot, window, "Close")
    assert "Anna" not in banner(window) and not rows(browser.table)


def test_a_patient_without_recordings_is_found_and_deleted(qtbot, window):
    start_exam(qtbot, window, "Anna Lind")
    press(find_patients(qtbot, window, "anna"), "Delete patient")
    answer(qtbot, window, "Delete")
    assert not window.store.patients() and "No patient" in banner(window)


@pytest.mark.parametrize("restart", [False, True])
def test_a_full_disk_keeps_the_exam_open_and_the_sound_with_its_patient(
    qtbot, window, make_window, record, monkeypatch, restart
):
    def full(source, _):
        source.close()
        raise OSError(errno.ENOSPC, "No space left on device")

    start_exam(qtbot, window, "Anna Lind")
    with monkeypatch.context() as disk:
        disk.setattr(patient_records, "copy_whole", full)
        record(murmur=True)
    assert "No space" in window.notices.text and "Anna Lind" in banner(window)
    assert listed(window) == [["Aortic", "Abnormal"]] and sites_by_name(window) == {"Anna Lind": []}
    if restart:
        window.close()
        window = make_window()
        assert "Anna Lind" in answer(qtbot, window, "Recover")
    else:
        press(window.notices, "Try again")
        settle(qtbot, window)
    assert sites_by_name(window) == {"Anna Lind": ["aortic"]} and "No space" not in window.notices.text


def test_notes_survive_escape_and_do_not_overwrite_a_newer_conclusion(qtbot, window):
    start_exam(qtbot, window, "Anna Lind")
    trigger(window, "Finish the exam")
    form, seen = dialog(qtbot, window), window.session.state.open_exam
    form.fields.notes.setPlainText("Mine")
    qtbot.keyClick(form, Qt.Key.Key_Escape)
    qtbot.keyClick(dialog(qtbot, form, QMessageBox), Qt.Key.Key_Escape)
    qtbot.waitUntil(lambda: not any(each.isVisible() for each in form.findChildren(QMessageBox)))
    assert form.isVisible() and form.fields.notes.toPlainText() == "Mine"
    window.store.apply(Edit(seen, replace(seen, conclusion=Conclusion("abnormal", notes="Newer"))))
    press(form, "Save")
    settle(qtbot, window)
    assert "Newer" in form.warning.text() and window.store.exam(seen.id).conclusion.finding == "abnormal"
    press(form, "Save")
    settle(qtbot, window)
    assert window.store.exam(seen.id).conclusion.notes == "Mine"


def test_leaving_out_the_identity_shows_covers_every_name_and_ends_with_the_exam(
    qtbot, window, simulated_wav, save_to, tmp_path
):
    start_exam(qtbot, window, "Anna Lind")
    add_files(qtbot, window, simulated_wav("Anna_AV.wav"))
    trigger(window, "Leave out")
    assert "Identity left" in banner(window)
    suggested = save_to(tmp_path / "out.any")
    for name in ("Save a copy", "Filtered audio", "Picture", "Audacity", "CirCor", "CSV", "HL7", "JSON"):
        trigger(window, name)
        settle(qtbot, window)
    assert json.loads((tmp_path / "out.any").read_text())["recordings"][0]["age_years"] == int(
        window.session.state.open_exam.age_years
    )
    press(preview(qtbot, window), "Save as PDF")
    settle(qtbot, window)
    assert len(suggested) == 9 and "Anna" not in str(suggested) + pdf_text(tmp_path / "out.any")
    start_exam(qtbot, window, "Bo Berg")
    trigger(window, "JSON")
    assert "Identity left" not in banner(window) and suggested[-1].startswith("Bo Berg")
