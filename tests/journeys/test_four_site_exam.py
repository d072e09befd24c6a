"""A whole exam in the real window."""

import json
import logging
from dataclasses import replace

import made_up
import pytest
from damaged_records import change
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QFileDialog, QLabel
from user_actions import (
    add_files,
    answer,
    banner,
    click_record,
    click_row,
    dialog,
    find_patients,
    finish_exam,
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
    wait_filed,
)

from pcg_desktop.analysis.result import SITES
from pcg_desktop.ui.compare.window import CompareWindow


@pytest.fixture
def exam(qtbot, window, simulated_wav):
    start_exam(qtbot, window, "<b>Ελένη</b>", number="555")
    add_files(qtbot, window, simulated_wav("1_AV.wav"), simulated_wav("1_Mit.wav", murmur=True))
    return window


def test_a_four_site_exam_goes_through_portaudio_to_a_pdf(qtbot, stethoscope, window, data, save_to, tmp_path):
    start_exam(qtbot, window, "Ελένη Παππά")
    window.recorder.seconds.setValue(6)
    for site in SITES:
        stethoscope.plug_in(data / f"bmd-hs/train/AS_015_sit_{site[:3].title()}.flac")
        assert window.exam.guide.step.text() == f"Next: {site.title()}"
        click_record(qtbot, window)
        qtbot.waitUntil(lambda: window.live.isVisible() and "found:" in window.live.cue.text(), timeout=30_000)
        assert "Ελένη Παππά" in banner(window) and window.live.title.text().startswith(site.title())
        wait_filed(qtbot, window)
    assert window.summary.isVisible() and window.exam.opinion.text() == "Refer"
    assert "loudest at" in window.summary.advice.heard.text()
    finish_exam(qtbot, window, "Abnormal")
    save_to(tmp_path / "exam.pdf")
    press(preview(qtbot, window), "Save as PDF")
    settle(qtbot, window)
    text = pdf_text(tmp_path / "exam.pdf")
    assert all(words in text for words in ("Ελένη Παππά", "heard at all four", *(site.title() for site in SITES)))


def test_the_banner_says_whose_exam_it_is_and_the_age_reaches_the_analysis(exam):
    age = exam.session.opened.analysis.age_years
    assert age == exam.session.state.open_exam.age_years > 10
    for words in ("Ελένη", "2015", f"({int(age)} y)", "no. 555", "Exam of today", "2 of 4 sites recorded"):
        assert words in banner(exam)
    shown = [each for each in exam.findChildren(QLabel) if "Ελένη" in each.text()]
    assert shown and all(each.textFormat() == Qt.TextFormat.PlainText for each in shown)


def test_sites_can_be_skipped_and_recordings_moved_discarded_and_brought_back(qtbot, exam):
    def after(action):
        trigger(exam, action)
        settle(qtbot, exam)
        return listed(exam)

    first = [["Aortic", "Normal"], ["Mitral", "Abnormal"]]
    assert listed(exam) == first and exam.exam.map.next_site == "pulmonic"
    after("Skip")
    assert exam.exam.map.next_site == "tricuspid"
    exam.exam.map.buttons["mitral"].click()
    settle(qtbot, exam)
    assert after("Move to the tricuspid site")[1] == ["Tricuspid", "Abnormal"]
    assert "murmur at the tricuspid site" in summary_text(qtbot, exam) and not exam.filing.discard.isEnabled()
    click_row(exam.exam.recordings.table, 1)
    settle(qtbot, exam)
    assert after("Discard")[1] == ["Tricuspid", "Discarded"] and "systolic" not in summary_text(qtbot, exam)
    click_row(exam.exam.recordings.table, 1)
    settle(qtbot, exam)
    assert after("Restore")[1] == ["Tricuspid", "Abnormal"]
    assert [after("Undo") for _ in range(3)][-1] == first


def test_the_guide_offers_the_two_manoeuvres_and_further_sites(qtbot, window, record):
    def choose(text):
        next(each for each in guide.other.menu().actions() if each.text() == text).trigger()
        settle(qtbot, window)

    start_exam(qtbot, window, "A")
    guide = window.exam.guide
    choose("Supine")
    for _ in SITES:
        record()
    for manoeuvre in ("Left lateral", "Leaning forward"):
        press(guide, manoeuvre)
        record()
    choose("Carotid")
    record()
    assert [place for place, _ in listed(window)] == [
        *(f"{site.title()}, supine" for site in SITES),
        *("Mitral, left lateral", "Erb’s point, leaning forward", "Carotid, supine"),
    ]
    assert window.exam.map.buttons["carotid"].isVisible() and guide.step.text() == "No site is left"


def test_a_quick_recording_takes_one_click_and_can_be_filed_later(qtbot, window, record):
    record(murmur=True)
    assert "No patient" in banner(window) and window.view.panel.verdict.text() == "Abnormal"
    press(window.header, "File under")
    press(type_patient(qtbot, window, "Bo Lind"), "Choose")
    settle(qtbot, window)
    files = dialog(qtbot, window)
    files.rows[0][1].setCurrentText("Mitral")
    press(files, "Add to this patient")
    settle(qtbot, window)
    assert "Bo Lind" in banner(window) and listed(window) == [["Mitral", "Abnormal"]]
    press(window.notices, "Undo")
    settle(qtbot, window)
    assert "No patient" in banner(window) and not window.store.exams(window.store.patients()[0].id)


def test_no_site_or_posture_is_cut_short_in_the_list(qtbot, window, stored):
    doubtful = replace(made_up.NORMAL, verdict="abnormal", borderline=True, probability_abnormal=0.4)
    exam = stored(pulmonic=[doubtful, made_up.NORMAL], tricuspid=made_up.NORMAL)
    postures = "supine", "supine", "leaning forward"
    for recording, posture in zip(window.store.exam(exam.id).recordings, postures, strict=True):
        change(window.store, recording, posture=posture)
    window.session.do(lambda workspace: workspace.refresh())
    settle(qtbot, window)
    table = window.exam.recordings.table
    qtbot.waitUntil(
        lambda: table.sizeHintForColumn(0) <= table.columnWidth(0) and not table.verticalScrollBar().maximum()
    )


def test_a_quick_recording_shows_its_notes_and_record_gets_its_icon_back(qtbot, window, record):
    before = window.exam.record.icon().pixmap(18).toImage()
    record()
    assert window.exam.record.icon().pixmap(18).toImage() == before
    finish_exam(qtbot, window, "Uncertain", "Heard after a run")
    assert window.exam.conclusion.isVisible()
    assert window.exam.conclusion.text() == "Conclusion: Uncertain\nHeard after a run"


def test_a_finished_exam_is_read_only_until_it_is_amended(qtbot, exam):
    trigger(exam, "Finish the exam")
    form = dialog(qtbot, exam)
    press(form, "Finish the exam")
    settle(qtbot, exam)
    assert "Choose a conclusion" in form.warning.text()
    press(form, "Normal")
    assert "the app heard a murmur" in form.warning.text()
    press(form, "Innocent")
    form.fields.grade.setCurrentText("Grade 2/6")
    form.fields.next_step.setCurrentText("Listen again")
    form.fields.clinician.setText("Dr Test")
    press(form, "Finish the exam")
    answer(qtbot, exam, "Keep it")
    assert "Innocent murmur, grade 2/6" in summary_text(qtbot, exam) and "read-only" in banner(exam)
    click_row(exam.exam.recordings.table, 0)
    settle(qtbot, exam)
    assert not any(each.isEnabled() for each in (exam.filing.discard, exam.filing.move, exam.exams.finish))
    press(exam.header, "Amend")
    answer(qtbot, exam, "Amend")
    assert not exam.session.state.open_exam.amended
    trigger(exam, "Discard")
    settle(qtbot, exam)
    stored = exam.store.exam(exam.session.state.open_exam.id)
    assert stored.amended > stored.finished and stored.conclusion.clinician == "Dr Test"


def test_corrections_are_stored_marked_and_undone(qtbot, exam):
    def after(action, span=None):
        exam.view.plots.select(span)
        trigger(exam, action)
        settle(qtbot, exam)
        return exam.session.opened.analysis

    first = exam.session.opened.analysis
    systole = next(each for each in first.segments[4:] if each.phase == "systole")
    marked = after("Set the murmur", (systole.start_s + 0.02, systole.start_s + 0.1))
    assert marked.verdict == "abnormal" and marked.murmur.findings[0].duration_ms == pytest.approx(80, abs=12)
    assert "clinician" in exam.view.panel.probability.text()
    assert after("Undo") == first
    assert after("Exclude", (2, 4)).beats_judged <= first.beats_judged - 2
    after("Measure", (1, 1.25))
    assert "measured 250 ms" in exam.view.panel.corrections.text()
    swapped = after("Swap")
    assert next(each.phase for each in swapped.segments if each.start_s == systole.start_s) == "diastole"
    assert after("Exclude", (0, 8)) == swapped and "fewer than two beats" in exam.notices.text
    assert exam.store.recording(exam.session.state.shown_id).analysis == swapped
    assert len(after("Remove the last").corrections) == len(after("Analyse again").corrections) == 2
    trigger(exam, "History")
    assert answer(qtbot, exam, "Close").count("by model") == len(exam.store.history(exam.session.state.shown_id)) == 8


def test_the_conclusion_reaches_every_export(qtbot, exam, save_to, tmp_path):
    finish_exam(qtbot, exam, "Uncertain", "Refer")

    def export(name):
        save_to(tmp_path / "out.any")
        trigger(exam, name)
        settle(qtbot, exam)
        return (tmp_path / "out.any").read_bytes()

    stored = json.loads(export("JSON"))
    assert (stored["verdict"], stored["clinician_conclusion"], stored["notes"]) == ("abnormal", "uncertain", "Refer")
    assert b"uncertain" in export("CSV") and b"uncertain" in export("HL7")
    starts = {"Picture": b"\x89PNG", "CSV": b"\xef\xbb\xbffile,", "Audacity": b"0.", "CirCor": b"0.0"}
    assert all(export(name).startswith(start) for name, start in starts.items())


def test_the_report_is_previewed_and_printed_on_the_chosen_paper(qtbot, exam, monkeypatch, tmp_path):
    def print_to_file(box):
        box.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return 1

    monkeypatch.setattr(QPrintDialog, "exec", print_to_file)
    report = preview(qtbot, exam)
    report.paper.setCurrentText("Letter")
    report.clinic.setPlainText("Test Clinic\n1 Test Street")
    qtbot.waitUntil(lambda: report.pages is not None, timeout=30_000)
    press(report, "Print")
    settle(qtbot, exam)
    assert PdfReader(tmp_path / "printed.pdf").pages[0].mediabox[2:] == [612, 792]
    assert all(words in pdf_text(tmp_path / "printed.pdf") for words in ("1 Test Street", "Signature", "Draft"))
    assert preview(qtbot, exam).paper.currentText() == "Letter"


def test_two_exams_are_compared_site_by_site_with_playback(qtbot, stethoscope, exam, simulated_wav):
    patient = exam.session.state.open_exam.patient
    press(find_patients(qtbot, exam, "ελένη"), "New exam")
    settle(qtbot, exam)
    add_files(qtbot, exam, simulated_wav("2_AV.wav", murmur=True), simulated_wav("2_TV.wav"))
    browser = find_patients(qtbot, exam, "555")
    assert [entry.exam.patient for entry in browser.page.timeline.entries] == [patient, patient]
    press(browser, "Compare")
    compare = dialog(qtbot, exam, CompareWindow)
    settle(qtbot, exam)
    aortic, tricuspid, mitral = rows(compare.table)
    assert (
        aortic[1:3] == ["Normal", "Abnormal"] and "New: " in aortic[3] and "no. 555" in compare.identity.details.text()
    )
    assert (tricuspid[1], mitral[2]) == ("Not recorded", "Not recorded")
    stethoscope.plug_in(simulated_wav())
    earlier, later = compare.sides
    for side in (earlier, later):
        press(side, "Play")
    start_s = later.playback.position_s
    qtbot.waitUntil(lambda: later.playback.position_s > start_s + 0.2, timeout=30_000)
    assert earlier.playback is None
    click_row(compare.table, 2)
    settle(qtbot, exam)
    assert later.playback is None and earlier.plots.isVisible() and not later.plots.isVisible()


def test_a_deleted_patient_leaves_the_screen_and_a_backup_brings_them_back(qtbot, exam, save_to, monkeypatch, tmp_path):
    save_to(tmp_path / "backup.zip")
    trigger(exam, "Back up")
    press(dialog(qtbot, exam), "Choose where")
    settle(qtbot, exam)
    assert "verified" in exam.notices.text
    browser = find_patients(qtbot, exam, "ελένη")
    for reply, left in (("Cancel", 2), ("Delete", 0)):
        press(browser, "Delete patient")
        answer(qtbot, exam, reply)
        assert len(list(exam.store.audio.iterdir())) == len(listed(exam)) == left
    assert "Ελένη" not in banner(exam)
    browser.reject()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "backup.zip"), ""))
    trigger(exam, "Restore a backup")
    settle(qtbot, exam)
    account = dialog(qtbot, exam)
    assert "Ελένη" in account.details.toPlainText() and not exam.store.patients()
    press(account, "Bring the deleted")
    settle(qtbot, exam)
    assert [each.exams for each in exam.store.search("ελένη")] == [1]


def test_a_method_that_is_no_better_than_chance_names_no_disease(qtbot, window, shown, real_murmur):
    shown(real_murmur)
    trigger(window, "Published methods")
    settle(qtbot, window)
    guesses = [told for _, told, record in rows(dialog(qtbot, window).table) if "no better than chance" in record]
    assert "Abnormal" in guesses and not any("most like" in told for told in guesses)


def test_an_unexpected_error_is_logged_without_its_text(qtbot, window, caplog):
    name = "Ελένη"
    with caplog.at_level(logging.ERROR):
        window.session.do(lambda _: int(name))
        settle(qtbot, window)
    assert "ValueError" in caplog.text and name not in caplog.text + window.notices.text
