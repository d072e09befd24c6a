"""A screening day's page, table and letters."""

import csv
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import exported_exam as exams
import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QFileDialog
from user_actions import dialog, pdf_text, press

from pcg_desktop.exports.day_table import DayEntry, day_csv, standings
from pcg_desktop.records.entities import Conclusion, Echo, Patient, local
from pcg_desktop.ui.report.day_end import DayPreview
from pcg_desktop.ui.report.day_page import lay_out_day
from pcg_desktop.ui.report.output import write_pdf
from pcg_desktop.ui.report.stationery import ClinicDialog, Stationery

DAY = local(exams.DAY).date()
ECHO = Conclusion("abnormal", 3, "echocardiogram")


def entry(key, name, takes, conclusion=None, **fields):
    patient = Patient(key, name, "2020-04-03", group="3B", contact="+55 0100")
    signed = {"conclusion": conclusion, "finished": exams.DAY} if conclusion else {}
    return DayEntry(patient, replace(exams.exam_with(takes, Path("gone.wav"), patient, **signed, **fields), id=key))


@pytest.fixture(scope="module")
def entries():
    return [
        entry("a", "Ana", exams.HEALTHY, Conclusion("normal", None, "no follow-up")),
        entry("b", "Bo/Berg", exams.MURMURS, ECHO),
        entry("c", "Bo/Berg", exams.HEALTHY, Conclusion("innocent murmur", 1, "listen again", follow_up="2026-09-01")),
        entry("d", "Di", exams.MURMURS, replace(ECHO, next_step="urgent referral"), history=("breathless",)),
        entry("e", "Ed", exams.MURMURS),
        entry("f", "Flo", exams.MURMURS, Conclusion("normal", None, "no follow-up")),
        entry("g", "Gil", exams.MURMURS, Conclusion("abnormal", 4)),
        entry("h", "Hal", exams.MURMURS, ECHO, echo=Echo("normal")),
        DayEntry(Patient("i", "Ida"), None, absent=True),
        entry("j", "Jo", []),
    ]


def test_the_table_says_who_needs_what_by_when_with_the_urgent_first(entries):
    rows = list(csv.DictReader(day_csv(standings(entries), DAY).lstrip("\ufeff").splitlines()))
    assert [(row["patient"], row["status"], row["needs"], row["by"]) for row in rows] == [
        ("Di", "referred", "Urgent referral", str(DAY + timedelta(14))),
        ("Bo/Berg", "referred", "Echocardiogram", ""),
        ("Bo/Berg", "to review", "Listen again", "2026-09-01"),
        ("Ed", "unfinished", "Finish the exam", ""),
        ("Gil", "to review", "Decide the next step", ""),
        *((name, "cleared", "", "") for name in ("Ana", "Flo", "Hal")),
        ("Ida", "absent", "", ""),
        ("Jo", "not seen", "", ""),
    ]
    assert rows[0]["contact"] == "'+55 0100" and "The app advises a referral" in rows[6]["objections"]


def test_a_long_page_repeats_its_headings_and_loses_nobody(qapp, entries, tmp_path):
    (referred,) = standings(entries[1:2])
    people = [replace(referred, patient=Patient(str(number), f"Child{number}.")) for number in range(40)]
    write_pdf(lay_out_day(people, date(2026, 6, 15), Stationery()), tmp_path / "a.pdf")
    pages = [page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages]
    assert len(pages) == 2 and all("Contact" in each for each in pages)
    assert all(each.patient.name in "".join(pages) for each in people)


def test_the_first_referral_asks_for_the_clinic_and_no_later_one_does(qtbot, window, entries, save_to, tmp_path):
    suggested = save_to(tmp_path / "a.pdf")
    window.exports.save_report_of(entries[1].exam)
    assert not suggested
    press(dialog(qtbot, window, ClinicDialog), "Continue")  # left blank, for a clinic with its own letter paper
    window.exports.save_report_of(entries[1].exam)
    assert len(suggested) == 2


def test_the_days_end_gives_one_page_and_a_letter_for_each_who_needs_one(
    qtbot, window, entries, save_to, tmp_path, monkeypatch
):
    def preview():
        window.exports.day_report(DAY, entries)
        shown = dialog(qtbot, window, DayPreview)
        qtbot.waitUntil(lambda: shown.pages is not None, timeout=30_000)
        return shown

    save_to(tmp_path / "day.pdf")
    press(preview(), "Save as PDF")
    qtbot.waitUntil((tmp_path / "day.pdf").exists, timeout=30_000)
    text = pdf_text(tmp_path / "day.pdf")
    for words in (
        "7 Screened of 10",
        "2 Referred 1 urgently",
        "2 Missed",
        "advised it Gil (3B); Flo (3B)",
        "Page 1 of 1",
    ):
        assert words in text

    (folder := tmp_path / "letters").mkdir()
    (folder / f"Gil {DAY} g.pdf").mkdir()  # so that this one cannot be written
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    press(preview(), "Save the letters")
    clinic = dialog(qtbot, window, ClinicDialog)
    clinic.clinic.setPlainText("Test Clinic"), clinic.addressee.setPlainText("Test Hospital")
    press(clinic, "Continue")
    qtbot.waitUntil(lambda: f"Letters saved in {folder}: 3." in window.notices.text, timeout=30_000)
    assert "no letter yet: 1" in window.notices.text and "Not saved for Gil" in window.notices.text
    names = sorted(each.name for each in folder.iterdir() if each.is_file())
    assert names == [f"Bo Berg {DAY} b.pdf", f"Bo Berg {DAY} c.pdf", f"Di {DAY} d.pdf"]
    assert all(each in pdf_text(folder / names[2]) for each in ("Test Clinic", "To Test Hospital", "For the parent"))
