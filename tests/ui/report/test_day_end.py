"""A screening day's page, table, letters and slips, and the printed list of open steps."""

import csv
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import exported_exam as exams
import made_up
import pytest
from damaged_records import add_recording
from pypdf import PdfReader
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QFileDialog
from user_actions import dialog, pdf_text, press, settle
from visits import ECHO, NORMAL, close, sign

from pcg_desktop.exports.day_table import day_csv, read_day
from pcg_desktop.exports.file_names import exam_file_stem
from pcg_desktop.records.entities import Conclusion, Echo, ExamRecord, Listing, Patient, new_id
from pcg_desktop.records.open_steps import open_steps, step_of
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.report import day_end, pages_preview
from pcg_desktop.ui.report.day_end import DayPreview, StepsPreview
from pcg_desktop.ui.report.output import write_pdf
from pcg_desktop.ui.report.pages import Pages
from pcg_desktop.ui.report.stationery import ClinicDialog, Stationery
from pcg_desktop.ui.report.step_table import lay_out_steps

TODAY = date.today()
NAMES = "Ana", "Bo/Berg", "Cy", "Di", "Ed", "Flo", "Gil", "Hal", "Ida", "Jo", "Kim"


def examine(store, patient, conclusion=None, has_murmur=False, days_ago=0, **fields):
    exam = ExamRecord(new_id(), (datetime.now(UTC) - timedelta(days_ago)).isoformat(), patient, **fields)
    store.apply(Edit(None, exam))
    add_recording(store, exam.id, "mitral", analysis=made_up.murmur() if has_murmur else made_up.NORMAL)
    if conclusion:
        sign(store, exam.id, conclusion)
    return exam.id


def fill(store):
    people = {}
    for turn, name in enumerate(NAMES):
        listing = Listing(str(TODAY), turn, is_absent=name == "Ida")
        people[name] = Patient(f"p{turn}", name, "2020-04-03", group="3B", contact="+55 0100", listing=listing)
    store.apply(*(Edit(None, each) for each in people.values()))
    examine(store, people["Ana"], NORMAL)
    examine(store, people["Bo/Berg"], ECHO, has_murmur=True)
    examine(store, people["Cy"], replace(ECHO, within="2 weeks"), has_murmur=True, days_ago=30)
    examine(store, people["Cy"], NORMAL)
    examine(store, people["Di"], replace(ECHO, within="today"))
    examine(store, people["Ed"], has_murmur=True)
    examine(store, people["Flo"], NORMAL, has_murmur=True)
    examine(store, people["Gil"], Conclusion("uncertain"))
    examine(store, people["Hal"], NORMAL, days_ago=300, echo=Echo("abnormal"))
    examine(store, people["Hal"], NORMAL)
    examine(store, people["Kim"], Conclusion("innocent murmur", 1, "no follow-up"))
    return store


def table_of(store):
    return list(csv.DictReader(day_csv(read_day(store)).lstrip("\ufeff").splitlines()))


def sides_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def preview(qtbot, window, show, kind):
    show()
    settle(qtbot, window)
    shown = dialog(qtbot, window, kind)
    qtbot.waitUntil(lambda: shown.pages is not None, timeout=30_000)
    return shown


def test_the_table_follows_the_list_of_open_steps(user_data):
    store = fill(Store(user_data))
    rows = table_of(store)
    assert [(row["patient"], row["status"], row["needs"], row["by"]) for row in rows] == [
        ("Di", "referred", "Echocardiogram", str(TODAY)),
        ("Cy", "referred", "Echocardiogram", str(TODAY - timedelta(16))),
        ("Bo/Berg", "referred", "Echocardiogram", ""),
        ("Ed", "unfinished", "Not signed: echocardiogram", ""),
        ("Gil", "to review", "Decide the next step", ""),
        ("Hal", "to review", "Check that care goes on", ""),
        ("Ana", "cleared", "", ""),
        ("Flo", "cleared", "", ""),
        ("Ida", "absent", "", ""),
        ("Jo", "not seen", "", ""),
        ("Kim", "cleared", "", ""),
    ]
    assert [row["patient"] for row in rows[:5]] == [step.patient.name for step in open_steps(store)]
    assert (rows[0]["contact"], rows[0]["open_step"], rows[0]["clinician_within"]) == (
        "'+55 0100",
        "echocardiogram",
        "today",
    )
    assert "The app advises a referral" in rows[7]["objections"]

    close(store, open_steps(store)[1].exam.id)
    assert [row["status"] for row in table_of(store) if row["patient"] == "Cy"] == ["cleared"]


def test_one_job_holds_everyones_papers_and_none_is_on_the_back_of_another(qtbot, window, save_to, tmp_path):
    fill(window.store)
    save_to(tmp_path / "day.pdf")
    shown = preview(qtbot, window, window.exports.days_end, DayPreview)
    assert "not signed: 1" in shown.warning.text()
    press(shown, "Save as PDF")
    qtbot.waitUntil((tmp_path / "day.pdf").exists, timeout=30_000)
    sides = sides_of(tmp_path / "day.pdf")
    assert not any(sides[1::2])

    day, *papers, slips = sides[::2]
    for words in ("8 Screened of 11", "3 Referred 2 urgently", "2 Missed", "advised it Flo (3B)", "Overdue"):
        assert words in day
    found = []
    for text in papers:
        (name,) = [name for name in NAMES if f"{name} · born" in text]
        found.append(f"{name}: {'sheet' if 'For the parent' in text else 'letter'}")
    assert found == [
        *("Di: letter", "Di: sheet", "Cy: letter", "Cy: sheet", "Bo/Berg: letter", "Bo/Berg: sheet"),
        *("Ed: letter", "Gil: letter", "Gil: sheet", "Hal: letter", "Hal: sheet", "Kim: sheet"),
    ]
    assert "Still to be done" in papers[3] and "Not signed: referral advised" in papers[6]
    assert [name for name in NAMES if f"carer {name} 3B" in slips] == ["Ana", "Flo"]


def test_the_preview_draws_only_the_pages_in_view(qtbot, window, monkeypatch):
    def noted(part, page, width, real=pages_preview.picture):
        drawn.append(part)
        return real(part, page, width)

    drawn = []
    monkeypatch.setattr(pages_preview, "picture", noted)
    monkeypatch.setattr(day_end, "lay_out_steps", lambda *_: ten_pages)
    ten_pages = Pages("A4")
    for _ in range(9):
        ten_pages.new_page()
    shown = preview(qtbot, window, window.exports.print_open_steps, StepsPreview)
    qtbot.waitUntil(lambda: bool(drawn) and shown.scroller.verticalScrollBar().maximum() > 0)
    assert len(drawn) <= 2


@pytest.mark.parametrize(("duplex", "is_padded"), [("DuplexNone", False), ("DuplexLongSide", True)])
def test_only_a_printer_that_prints_both_sides_gets_blank_ones(qtbot, window, monkeypatch, duplex, is_padded):
    printed = []
    monkeypatch.setattr(QPrintDialog, "exec", lambda _: 1)
    monkeypatch.setattr(QPrinter, "duplex", lambda _: QPrinter.DuplexMode[duplex])
    monkeypatch.setattr(QPrinter, "outputFileName", lambda _: "")
    monkeypatch.setattr(pages_preview, "print_on", lambda _printer, _parts, blank_backs: printed.append(blank_backs))
    press(preview(qtbot, window, window.exports.print_open_steps, StepsPreview), "Print")
    settle(qtbot, window)
    assert printed == [is_padded]


def test_the_letters_can_be_saved_one_by_one_and_a_failure_stops_no_other(qtbot, window, tmp_path, monkeypatch):
    store = fill(window.store)
    stems = {step.patient.name: exam_file_stem(step.exam) for step in open_steps(store)}
    (folder := tmp_path / "letters").mkdir()
    (folder / f"{stems['Gil']}.pdf").mkdir()  # so that this one cannot be written
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    press(preview(qtbot, window, window.exports.days_end, DayPreview), "Save the letters")
    clinic = dialog(qtbot, window, ClinicDialog)
    clinic.clinic.setPlainText("Test Clinic")
    clinic.addressee.setPlainText("Test Hospital")
    press(clinic, "Continue")
    qtbot.waitUntil(lambda: f"Letters saved in {folder}: 5." in window.notices.text, timeout=30_000)
    assert "Not saved for Gil" in window.notices.text
    assert (folder / f"{stems['Ed']}.pdf").is_file() and stems["Bo/Berg"].startswith(f"Bo Berg {TODAY} ")
    text = pdf_text(folder / f"{stems['Di']}.pdf")
    assert all(each in text for each in ("Test Clinic", "To Test Hospital", "For the parent"))


def test_the_open_steps_are_printed_with_the_contact_and_the_readers_dates(qtbot, window, save_to, tmp_path):
    fill(window.store)
    save_to(tmp_path / "steps.pdf")
    press(preview(qtbot, window, window.exports.print_open_steps, StepsPreview), "Save as PDF")
    qtbot.waitUntil((tmp_path / "steps.pdf").exists, timeout=30_000)
    (text,) = sides_of(tmp_path / "steps.pdf")
    assert "Open: 5. Overdue: 1." in text and text.count("+55 0100") == 5
    assert text.index("Di ·") < text.index(f"{day_text(TODAY - timedelta(16))} Overdue") < text.index("Bo/Berg")


def test_a_long_list_repeats_its_headings_and_loses_nobody(qapp, tmp_path):
    step = step_of(exams.signed(exams.MURMURS, ECHO))
    people = [Patient(str(number), f"Child{number}.") for number in range(25)]
    steps = [replace(step, exam=replace(step.exam, patient=each)) for each in people]
    write_pdf([lay_out_steps(steps, TODAY, Stationery())], tmp_path / "a.pdf")
    sides = sides_of(tmp_path / "a.pdf")
    assert len(sides) == 2 and all("Contact" in each for each in sides)
    assert all(each.name in "".join(sides) for each in people)


def test_the_first_referral_asks_for_the_clinic_and_no_later_one_does(qtbot, window, save_to, tmp_path):
    exam = exams.signed(exams.MURMURS, ECHO)
    suggested = save_to(tmp_path / "a.pdf")
    window.exports.save_report_of(exam)
    assert not suggested
    press(dialog(qtbot, window, ClinicDialog), "Continue")  # left blank, for a clinic with its own letter paper
    window.exports.save_report_of(exam)
    assert len(suggested) == 2
