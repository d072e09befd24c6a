"""A clinic visit in the real window."""

import json
import logging

import pytest
from driving import click_record, dialog, drop, listed, press, settle, start_exam, trigger, wait_filed
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QLabel, QMessageBox

from pcg_desktop.analysis.result import SITES
from pcg_desktop.ui.dialogs.compare_window import CompareWindow
from pcg_desktop.ui.verdict_panel import VerdictPanel


@pytest.fixture
def exam(qtbot, window, simulated_wav):
    start_exam(qtbot, window, "<b>Ελένη</b>")
    drop(window, simulated_wav("1_AV.wav"), simulated_wav("1_Mit.wav", murmur=True))
    settle(qtbot, window)
    return window


def test_a_four_site_exam_goes_through_portaudio_to_a_pdf(qtbot, stethoscope, window, data, save_to, tmp_path):
    start_exam(qtbot, window, "Ελένη Παππά")
    window.recorder.seconds.setValue(6)
    for site in SITES:
        stethoscope.plug_in(data / f"bmd-hs/train/AS_015_sit_{site[:3].title()}.flac")
        assert window.exam.step.text().startswith(f"Next: {site}")
        click_record(qtbot, window)
        qtbot.waitUntil(lambda: "Heartbeat found" in window.live.cue.text(), timeout=30_000)
        wait_filed(qtbot, window)
    assert window.exam.verdict.text() == "Exam: abnormal" and "loudest at" in window.exam.summary.text()
    save_to(tmp_path / "exam.pdf")
    trigger(window, "Report")
    settle(qtbot, window)
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "exam.pdf").pages).split())
    assert all(words in text for words in ("Ελένη Παππά", "ABNORMAL", *(f"{site.title()} site" for site in SITES)))


def test_dropped_files_take_their_sites_and_sites_can_be_skipped_and_changed(qtbot, exam):
    assert [status for _, status in listed(exam)] == ["Aortic: normal", "Mitral: abnormal"]
    assert exam.exam.next_site == "pulmonic"
    press(exam.exam, "Skip site")
    assert exam.exam.next_site == "tricuspid"
    exam.exam.map.buttons["mitral"].click()
    assert exam.exam.step.text().startswith("Retake: mitral")
    settle(qtbot, exam)
    trigger(exam, "Tricuspid")
    settle(qtbot, exam)
    assert "loudest at the tricuspid site" in exam.exam.summary.text()
    shown = [each for each in exam.findChildren(QLabel) if "Ελένη" in each.text()]
    assert shown and all(each.textFormat() == Qt.TextFormat.PlainText for each in shown)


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
    assert after("Exclude", (0, 8)) == swapped and "fewer than two beats" in exam.notice.text.text()
    assert exam.store.take(exam.session.current.take.id).analysis == swapped


def test_notes_and_exports_reach_the_file_with_or_without_the_patient(qtbot, exam, save_to, tmp_path):
    trigger(exam, "Notes and conclusion")
    form = dialog(qtbot, exam)
    form.notes.setPlainText("Refer")
    form.conclusion.setCurrentText("Uncertain")
    press(form, "Save")
    settle(qtbot, exam)

    def export(name):
        save_to(tmp_path / "out")
        trigger(exam, name)
        settle(qtbot, exam)
        return (tmp_path / "out").read_bytes()

    stored = json.loads(export("JSON"))
    assert (stored["verdict"], stored["clinician_conclusion"], stored["notes"]) == ("abnormal", "uncertain", "Refer")
    starts = {"Picture": b"\x89PNG", "CSV": b"\xef\xbb\xbffile,", "HL7": b"{", "Audacity": b"0.0", "CirCor": b"0.0"}
    assert all(export(name).startswith(start) for name, start in starts.items())
    trigger(exam, "Leave out")
    assert json.loads(export("JSON"))["patient"] is None


def test_records_are_found_compared_reopened_deleted_and_restored(qtbot, exam, save_to, monkeypatch, tmp_path):
    trigger(exam, "Analyse again")
    settle(qtbot, exam)
    assert len(exam.store.history(exam.session.current.take.id)) == 2
    save_to(tmp_path / "backup.zip")
    trigger(exam, "Back up")
    press(exam.exam, "End exam")

    def search():
        trigger(exam, "Search")
        records = dialog(qtbot, exam)
        records.query.setText("ελένη")
        settle(qtbot, exam)
        records.table.selectAll()
        return records

    records = search()
    press(records, "Compare two")
    panels = dialog(qtbot, records, CompareWindow).findChildren(VerdictPanel)
    assert [each.verdict.text() for each in panels] == ["NORMAL", "ABNORMAL"]
    press(records, "Open exam")
    settle(qtbot, exam)
    assert len(listed(exam)) == 2

    records = search()
    for answer, left in (("Cancel", 2), ("Delete", 0)):
        press(records, "Delete patient")
        press(dialog(qtbot, records, QMessageBox), answer)
        settle(qtbot, exam)
        assert len(list(exam.store.audio.iterdir())) == len(listed(exam)) == left
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "backup.zip"), ""))
    trigger(exam, "Restore")
    settle(qtbot, exam)
    assert len(exam.store.search("ελένη")) == 2


def test_an_unexpected_error_is_logged_without_its_text(qtbot, window, caplog):
    name = "Ελένη"
    with caplog.at_level(logging.ERROR):
        window.worker.submit(lambda: int(name), print, window.notice.say)
        settle(qtbot, window)
    assert "ValueError" in caplog.text and name not in caplog.text
