"""The PDF report."""

import os
import re
from dataclasses import replace
from datetime import date, time

import exported_exam as exams
import made_up
import numpy as np
import pytest
from exported_exam import NAME, NOTES, finished_exam
from pypdf import PdfReader
from user_actions import pdf_text

import pcg_desktop as pcg
from pcg_desktop.analysis.result import Interval
from pcg_desktop.cli import main
from pcg_desktop.common.palette import LIGHT, URGENT
from pcg_desktop.common.release import VERSION
from pcg_desktop.exports.earlier_visits import NO_BACKGROUND
from pcg_desktop.records.entities import ALL_SITES, Conclusion, Echo, without_identity
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.report.document import lay_out, write_report
from pcg_desktop.ui.report.figures import figures_of
from pcg_desktop.ui.report.output import picture
from pcg_desktop.ui.report.stationery import Stationery


@pytest.fixture
def exam(simulated_wav):
    return finished_exam(simulated_wav)


def test_the_report_shows_markup_as_text(qapp, exam, tmp_path):
    write_report(exam, tmp_path / "a.pdf")
    text, analysis = pdf_text(tmp_path / "a.pdf"), exam.recordings[0].analysis
    duration = f"{analysis.murmur.findings[0].duration_ms} ms"
    for words in (
        NAME,
        NOTES,
        "Abnormal, grade 3/6",
        "Dr Test",
        "72 bpm",
        duration,
        analysis.model,
        "not a diagnosis",
        "Too short",
    ):
        assert words in text


def test_one_missing_audio_file_does_not_block_the_report(qapp, exam, tmp_path):
    exam.recordings[0].path.unlink()
    write_report(exam, tmp_path / "a.pdf")
    text = pdf_text(tmp_path / "a.pdf")
    assert (
        "murmur at the mitral site" in text and text.count("audio file is missing") == 1 and text.count("Waveform") == 1
    )


def test_every_page_of_a_long_report_names_the_patient_and_loses_no_word(qapp, exam, tmp_path):
    words = [f"word{number}." for number in range(1500)]
    write_report(replace(exam, conclusion=Conclusion(notes=" ".join(words))), tmp_path / "a.pdf", Stationery("Letter"))
    pages = PdfReader(tmp_path / "a.pdf").pages
    assert len(pages) > 2 and set(words) <= set(pdf_text(tmp_path / "a.pdf").split())
    assert all("A-17" in page.extract_text() and page.mediabox[2:] == [612, 792] for page in pages)


def test_the_report_marks_extra_sounds_in_each_beat(qapp, exam, tmp_path):
    recording = exam.recordings[0]
    times = [each.start_s + 0.1 for each in recording.analysis.segments if each.phase == "diastole"]
    gallop = replace(recording, analysis=made_up.with_s3(recording.analysis, exam.age_years, times))
    write_report(replace(exam, recordings=(gallop,)), tmp_path / "a.pdf")
    text = pdf_text(tmp_path / "a.pdf")
    assert "Extra sounds Third heart sound (S3)" in text and text.partition("Common in the young")[2].count("S3") >= 3


def test_the_report_command_needs_no_display_and_gives_one_page(command, real_murmur, tmp_path):
    environment = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "QT_QPA_PLATFORM")}
    assert command("report", real_murmur, "--output", tmp_path / "a.pdf", env=environment).returncode == 0
    assert "entropy" not in pdf_text(tmp_path / "a.pdf")
    assert len(PdfReader(tmp_path / "a.pdf").pages) == 1 and "Aortic, sitting" in pdf_text(tmp_path / "a.pdf")
    assert command("report", real_murmur, tmp_path / "gone.wav", "--output", tmp_path / "a.pdf").returncode == 1
    assert "Left out of this report" in pdf_text(tmp_path / "a.pdf")


def page_texts(exam, path, paper="A4", background=NO_BACKGROUND, with_recordings=True, blank_backs=False):
    clinic = "Example Clinic\n1 Test Street\nTesttown\n000\n111"
    write_report(exam, path, Stationery(paper, clinic, "Example Hospital", with_recordings, blank_backs), background)
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def has_colour(exam, colour, background=NO_BACKGROUND):
    """Whether any page is drawn with it."""
    parts = lay_out(exam, background, figures_of(exam), Stationery(with_recordings=True))
    for image in (picture(part, page, 1600) for part in parts for page in range(part.count)):
        if (np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF == int(colour[1:], 16)).any():
            return True
    return False


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("notes", ["", "A long note. " * 600], ids=["no notes", "long notes"])
def test_the_first_page_serves_alone_as_a_referral_letter(qapp, simulated_wav, tmp_path, paper, notes):
    exam = exams.amended_and_merged(simulated_wav(seconds=3))
    first, *rest = page_texts(
        replace(exam, conclusion=replace(exam.conclusion, notes=notes)), tmp_path / "a.pdf", paper
    )
    for words in (
        *("1 Test Street", "Example Child", "(6 y)", "Dear colleague", "Abnormal, grade 4/6", "Follow-up on"),
        *("refer urgently, today", "holosystolic murmur", "typical of", "Breathless", "72 bpm", "Rhythm"),
        *("Amended on", "Earlier conclusion", "Innocent murmur, grade 2/6", "Exemple Child", "B-99"),
        *("Tricuspid", "Dr Test", "Signature", "To Example Hospital", "Female", "Contact: 555 0100", VERSION),
        "an echocardiogram for this patient, on the day of this exam",
        day_text(date(2020, 4, 30)),
    ):
        assert words in first
    assert "entropy" not in first and "entropy" in " ".join(rest) and "For the parent or carer" in rest[-1]
    assert " ".join(rest).count("A long note.") >= 590 if notes else len(rest) == 2


def test_the_echocardiogram_leads_and_is_not_asked_for_again(qapp, tmp_path):
    fields = {
        "conclusion": Conclusion("abnormal", 2, "echocardiogram"),
        "echo": Echo("abnormal", "", "Severe stenosis"),
    }
    exam = exams.exam_with(exams.HEALTHY, tmp_path / "gone.wav", **fields)
    first = page_texts(exam, tmp_path / "a.pdf")[0]
    assert first.index("Severe stenosis") < first.index("Abnormal, grade 2/6") < first.index("found nothing abnormal")
    assert "Dear colleague" not in first and "Example Hospital" not in first


def test_nine_sites_leave_the_signature_on_the_first_page(qapp, tmp_path):
    exam = exams.exam_with([(site, made_up.murmur()) for site in ALL_SITES], tmp_path / "gone.wav")
    first = page_texts(exam, tmp_path / "a.pdf", "Letter")[0]
    assert "Back" in first and "Signature" in first and "Dear colleague" not in first


def test_a_conclusion_that_its_grade_and_the_advice_contradict_is_flagged(qapp, tmp_path):
    exam = exams.exam_with(
        exams.MURMURS, tmp_path / "gone.wav", conclusion=Conclusion("innocent murmur", 5, "no follow-up")
    )
    first = page_texts(exam, tmp_path / "a.pdf")[0]
    assert "too loud to be called innocent" in first and "The app advises a referral" in first
    assert not has_colour(replace(exam, conclusion=Conclusion("normal")), LIGHT.outcomes["normal"])


def test_green_needs_a_usual_rate_and_rhythm(qapp, tmp_path):
    assert has_colour(exams.exam_with(exams.HEALTHY, tmp_path / "gone.wav"), LIGHT.outcomes["normal"])
    exam = exams.exam_with(exams.PAUSING, tmp_path / "gone.wav")
    first = page_texts(exam, tmp_path / "a.pdf")[0]
    assert "150 bpm, fast for the age" in first and "3.2 s" in first and "ECG" in first
    assert not has_colour(exam, LIGHT.outcomes["normal"])


def test_nothing_red_contradicts_a_take_that_was_not_confirmed(qapp, simulated_wav, tmp_path):
    exam = exams.exam_with(exams.UNCONFIRMED, path := simulated_wav(seconds=3))
    text = " ".join(page_texts(exam, tmp_path / "a.pdf"))
    assert "one doubtful take was not confirmed" in text and "Abnormal" not in text
    for red in (LIGHT.outcomes["abnormal"], LIGHT.murmur):
        assert has_colour(exams.exam_with(exams.MURMURS[:1], path), red) and not has_colour(exam, red)


@pytest.mark.parametrize(("age", "words"), [("50", "Aged 50 years"), ("0.25", "Aged 3 months")])
def test_the_report_command_judges_an_s3_at_the_age_given(qapp, simulated_wav, tmp_path, monkeypatch, age, words):
    def with_s3(*arguments, real=pcg.analyze_file, **options):
        age_years = real(*arguments, **options).age_years
        return made_up.with_s3(exams.HEALTHY[0][1], age_years)

    monkeypatch.setattr("pcg_desktop.api.analyze_file", with_s3)
    monkeypatch.setattr("pcg_desktop.ui.system_libraries.missing_libraries_advice", lambda windowed: "")
    options = "--age", age, "--history", "family-history", "--output", str(tmp_path / "a.pdf")
    assert main(["report", str(simulated_wav("1_MV.wav")), *options]) == 0
    text = pdf_text(tmp_path / "a.pdf")
    assert "Not analysed" not in text and all(each in text for each in ("Third heart sound", "Family history", words))


def test_the_beats_that_are_drawn_hold_the_pause(simulated_wav):
    pause = Interval(start_s=14, end_s=17.2)
    result = replace(exams.PAUSING[0][1], duration_s=20, beat_intervals=(Interval(start_s=1, end_s=1.4), pause))
    (strip,) = figures_of(exams.exam_with([("mitral", result)], simulated_wav(seconds=20))).strips.values()
    assert {"15 s", "16 s", "17 s"} <= set(strip.ticks.values())


def test_the_clinicians_findings_lead_and_the_apps_words_stay_in_its_box(qapp, tmp_path):
    exam = exams.signed(exams.HEALTHY, exams.HEARD, history=("pregnant",))
    letter, family = page_texts(exam, tmp_path / "a.pdf", with_recordings=False)
    own, _, apps = letter.partition("The app’s opinion")
    for words in (
        "Urgent referral: today",
        "Diastolic murmur, loudest at the mitral",
        "echocardiogram, today",
        "Pregn",
    ):
        assert words in own
    assert "No murmur heard" in apps and "o murmur" not in own + family and "Please go today" in family
    assert has_colour(exam, LIGHT.outcomes[URGENT]) and not has_colour(exam, LIGHT.outcomes["normal"])


def test_a_routine_referral_is_not_red(qapp):
    exam = exams.signed(exams.MURMURS, replace(exams.HEARD, within="routine"))
    assert has_colour(exam, LIGHT.outcomes["abnormal"]) and not has_colour(exam, LIGHT.outcomes[URGENT])


@pytest.mark.parametrize(
    ("known", "words"),
    [("open referral", "Still open from the exam of"), ("known disease", "abnormal Severe mitral stenosis")],
)
def test_what_other_visits_found_leads_and_nothing_is_green_or_called_normal(qapp, tmp_path, known, words):
    exam, background = exams.signed(exams.HEALTHY, exams.CLEAR), exams.backgrounds()[known]
    pages = page_texts(exam, tmp_path / "a.pdf", background=background, with_recordings=False)
    assert pages[0].index(words) < pages[0].index("Clinician’s conclusion")
    assert not re.search(r"(?i)\bnormal|no follow-up|no further|\d{4}-\d\d-\d\d", " ".join(pages))
    assert has_colour(exam, LIGHT.outcomes["normal"]) and not has_colour(exam, LIGHT.outcomes["normal"], background)


@pytest.mark.parametrize(("with_recordings", "sides"), [(False, "letter blank family"), (True, "letter more family")])
def test_the_familys_sheet_is_never_on_the_back_of_a_clinical_page(qapp, tmp_path, with_recordings, sides):
    exam = exams.signed(exams.MURMURS, exams.HEARD)
    words = {"letter": "Dear colleague", "more": "reading of each recording", "family": "For the parent"}
    pages = page_texts(exam, tmp_path / "a.pdf", with_recordings=with_recordings, blank_backs=True)
    assert [next((kind for kind in words if words[kind] in page), "blank") for page in pages] == sides.split()


def test_without_the_identity_neither_the_pages_nor_the_file_give_the_time_of_day(qapp, tmp_path):
    exam = exams.amended_and_merged(tmp_path / "gone.wav")
    text = " ".join(page_texts(without_identity(exam), tmp_path / "a.pdf"))
    assert "Amended on" in text and not re.search(r"\d:\d\d", text)
    assert PdfReader(tmp_path / "a.pdf").metadata.creation_date.time() == time(12)
    assert set(re.findall(rb'Date="[-\d]*T([\d:]*)', (tmp_path / "a.pdf").read_bytes())) <= {b"12:00:00"}
