"""What the screens show of each kind of result, in each locale and on small displays."""

import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date

import made_up
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from locations import RELEASED
from made_up_exams import at_rate, with_sound
from PySide6.QtCore import QLocale, QRect
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit
from user_actions import (
    PATIENCE_MS,
    add_files,
    answer,
    banner,
    click_row,
    dialog,
    find_patients,
    listed,
    pdf_text,
    pixels_near,
    pixels_of,
    press,
    settle,
    start_exam,
    summary_text,
    trigger,
)

import pcg_desktop as pcg
from pcg_desktop.analysis import pipeline
from pcg_desktop.analysis.exam_result import Assessment
from pcg_desktop.analysis.plot_data import make_plot_data
from pcg_desktop.analysis.result import SITES, Murmur, Stretch
from pcg_desktop.audio.files.read_write import read_samples
from pcg_desktop.clinic.clearest_beats import clean_span
from pcg_desktop.clinic.exam_entries import set_echo
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.records.entities import Echo
from pcg_desktop.records.patient_records import Edit
from pcg_desktop.ui.common.dates import as_typed, day_text, read_date
from pcg_desktop.ui.report.document import write_report


@pytest.fixture
def exam_segmented(qtbot, window, simulated_wav, monkeypatch):
    """An exam of one recording, whose real result is changed by the given function."""

    def show(change, murmur=False):
        real = pipeline.analyze_samples
        monkeypatch.setattr(pipeline, "analyze_samples", lambda *arguments: change(real(*arguments)))
        start_exam(qtbot, window, "Anna Lind", "1950-01-02")
        add_files(qtbot, window, simulated_wav("1_Mit.wav", murmur=murmur, seconds=12))

    return show


@pytest.mark.parametrize(
    ("outcome", "changes"),
    [
        ("irregular", {"irregular_rhythm": True, "rhythm": "premature beats"}),
        ("unusual rate", {"heart_rate_bpm": 118.0, "rate_for_age": "fast"}),
        ("borderline", {"verdict": "abnormal", "borderline": True, "probability_abnormal": 0.31}),
        (
            "abnormal",
            {
                "verdict": "abnormal",
                "probability_abnormal": 0.99,
                "segments": (),
                "heart_rate_bpm": None,
                "murmur": Murmur(),
            },
        ),
    ],
)
def test_an_outcome_has_one_word_and_colour_everywhere(qtbot, window, exam_segmented, tmp_path, outcome, changes):
    exam_segmented(lambda result: replace(result, **changes))
    panel, word = window.view.panel, outcome.capitalize()
    assert (panel.verdict.text(), listed(window)) == (word, [["Mitral", word]])
    assert not panel.probability.isVisible()
    for part in (panel, window.exam.map, window.exam.opinion):
        assert pixels_near(part, LIGHT.outcomes[outcome]) > 20 and not pixels_of(part, LIGHT.outcomes["normal"])
    trigger(window, "Go to the clearest")
    write_report(window.session.state.open_exam, tmp_path / "a.pdf")
    assert pdf_text(tmp_path / "a.pdf").count(word) >= 2
    assert outcome == "abnormal" or "Probability" not in pdf_text(tmp_path / "a.pdf")


def test_extra_sounds_and_a_murmur_that_buries_s1_are_drawn(qtbot, window, exam_segmented):
    def change(result):
        finding = result.murmur.findings[0]
        early = tuple(replace(each, start_s=each.start_s - 0.15) for each in finding.intervals)
        murmur = replace(result.murmur, findings=(replace(finding, onset_ms=-150, intervals=early),))
        times = [each.start_s + 0.1 for each in result.segments if each.phase == "diastole"]
        return made_up.with_s3(replace(result, murmur=murmur), result.age_years, times)

    exam_segmented(change, murmur=True)
    for plot, least in ((window.view.plots, 500), (window.view.average_beat, 80)):
        assert pixels_of(plot, LIGHT.extra) > least and pixels_near(plot, LIGHT.murmur) > least
    assert "S3" in dict(window.view.panel.rows.rows) and "(S3): mitral" in summary_text(qtbot, window)


def test_a_split_s2_is_called_common_except_at_an_adult_s_apex(qtbot, window, stored):
    split, panel = with_sound("split S2"), window.view.panel
    stored(pulmonic=split, mitral=split)
    for at, (headline, words) in enumerate([("No murmur heard", "common"), ("Probable opening snap", "snap")]):
        click_row(window.exam.recordings.table, at)
        settle(qtbot, window)
        assert panel.headline.text() == headline and words in dict(panel.rows.rows)["Split S2"]


def test_a_site_of_an_exam_repeats_no_rate_plays_from_its_start_and_keeps_its_word(qtbot, window, stored):
    doubtful = replace(made_up.NORMAL, verdict="abnormal", borderline=True, probability_abnormal=0.4)
    stored(aortic=doubtful, pulmonic=made_up.NORMAL)
    assert "Heart rate" in dict(window.summary.rows.rows)
    click_row(window.exam.recordings.table, 0)
    settle(qtbot, window)
    assert not {"Rate", "Rhythm"} & dict(window.view.panel.rows.rows).keys()
    assert window.player.position_s == 0
    trigger(window, "Published methods")
    own_answer = dialog(qtbot, window).table.topLevelItem(0)
    qtbot.waitUntil(lambda: own_answer.text(1) != "Working…", timeout=PATIENCE_MS)
    assert own_answer.text(1).startswith(window.view.panel.verdict.text())
    dialog(qtbot, window).reject()


def test_a_quick_recording_counts_no_sites(qtbot, window, record):
    window.session._workspace.judge = lambda *_: made_up.NORMAL
    record()
    assert "Quick recording" in banner(window) and "sites" not in banner(window)
    trigger(window, "Home")
    settle(qtbot, window)
    assert window.home.today.lines[0].cells[-1] == "Normal in one recording"


def test_an_echocardiogram_leads_the_summary_and_then_the_conclusion(qtbot, window, stored):
    exam, summary = stored(conclusion="normal", **dict.fromkeys(SITES, made_up.NORMAL)), window.summary
    assert summary.known.y() < summary.advice.y() and pixels_of(summary.known, LIGHT.outcomes["normal"])
    window.session.do(lambda workspace: set_echo(workspace, exam.id, Echo("abnormal", notes="Severe stenosis")))
    settle(qtbot, window)
    assert summary.known.echo.y() < summary.known.conclusion.y() and pixels_of(
        summary.known, LIGHT.outcomes["abnormal"]
    )
    assert not any(pixels_near(each, LIGHT.outcomes["normal"]) for each in (summary.known, summary.advice))


def test_signed_advice_stands_until_the_clinician_takes_today_s(qtbot, window, stored):
    exam = window.store.exam(stored(conclusion="normal", **dict.fromkeys(SITES, at_rate(190))).id)
    older = replace(exam.summary(), assessment=Assessment(advice="none", outcome="normal"), recordings=())
    window.store.apply(Edit(exam, replace(exam, signed=replace(exam.advice_to_sign(), summary=older))))
    window.session.do(lambda workspace: workspace.refresh(exam.id))
    settle(qtbot, window)
    advice = window.summary.advice
    assert advice.headline.text().startswith("Normal") and "190 bpm" in advice.note.text()
    assert not advice.use_newer.isVisible()
    press(window.header, "Amend")
    answer(qtbot, window, "Amend")
    settle(qtbot, window)
    press(advice, "Use today’s advice")
    settle(qtbot, window)
    assert "190 bpm" in advice.headline.text() and not advice.use_newer.isVisible()


def test_the_stretch_that_holds_the_murmur_is_named(window, exam_segmented):
    def change(result):
        first = Stretch(start_s=0, end_s=5, verdict="normal")
        second = Stretch(start_s=5, end_s=12, verdict="abnormal", has_murmur=True)
        early = replace(result.murmur.findings[0], onset_ms=-54, timing="holo")
        murmur = replace(result.murmur, findings=(early,))
        return replace(result, murmur=murmur, stretches=(first, second))

    exam_segmented(change, murmur=True)
    rows = dict(window.view.panel.rows.rows)
    assert (rows["0–5 s"], rows["5–12 s"], rows["Starts"]) == ("No murmur heard", "Holds the murmur", "With S1")


def test_a_file_s_warning_shows_on_the_summary_and_without_details(qtbot, window, stored):
    stored(mitral=replace(made_up.NORMAL, warnings=("The file was cut short.",)))
    assert "cut short" in summary_text(qtbot, window)
    click_row(window.exam.recordings.table, 0)
    settle(qtbot, window)
    assert window.view.panel.warnings.isVisible() and "cut short" in window.view.panel.warnings.text()


def test_the_beats_shown_first_avoid_a_knock(simulated_wav):
    path = simulated_wav(seconds=12, murmur=True)
    analysis, samples = pcg.analyze_file(path), read_samples(path)
    start, end = clean_span(analysis, make_plot_data(samples, analysis), 3)
    knock = round(RATE * (start + end) / 2)
    samples[knock : knock + 100] += 4 * np.sin(np.arange(100) / 3)
    start, end = clean_span(analysis, make_plot_data(samples, analysis), 3)
    assert not start <= knock / RATE <= end


@pytest.fixture
def locale():
    before = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(before)


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        *(("en_US", typed) for typed in ("3/4/1975", "03041975", "4 March 1975", "1975-03-04")),
        *(("en_GB", "4/3/1975"), ("de_DE", "04.03.1975"), ("de_DE", "4. März 1975"), ("ja_JP", "1975年3月4日")),
    ],
)
def test_dates_are_typed_as_the_locale_writes_them(locale, name, typed):
    locale(name)
    assert read_date(typed) == read_date(as_typed("1975-03-04")) == date(1975, 3, 4)
    assert "1975" in day_text(date(1975, 3, 4)) and read_date("4/3/75") is None


@given(st.text("0123456789/.- marz²٣", max_size=14), st.dates())
def test_any_text_gives_a_date_or_none_and_any_date_comes_back(text, day):
    assert isinstance(read_date(text), date | None) and read_date(as_typed(day.isoformat())) == day


def cut_off(top):
    """The controls and texts that lie partly outside the window, or have less room than they need."""
    found = []
    for kind in (QAbstractButton, QComboBox, QLabel):
        for each in (each for each in top.findChildren(kind) if each.isVisible() and each.window() is top):
            if isinstance(each.parent(), QLineEdit):  # Qt sizes its own clear button
                continue
            left, right = each.mapTo(top, each.rect().topLeft()).x(), each.mapTo(top, each.rect().topRight()).x()
            squeezed = kind is not QComboBox and each.width() < each.minimumSizeHint().width() < each.maximumWidth()
            squeezed |= kind is QLabel and each.height() < each.heightForWidth(each.width())
            if left < 0 or right >= top.width() or squeezed:
                found.append(each.currentText() if kind is QComboBox else each.text())
    return found


def test_everything_fits_a_full_hd_screen_at_twice_the_scale(qtbot, window, simulated_wav):
    room = QRect(0, 0, 960, 490)  # without a title bar and a task bar
    start_exam(qtbot, window, "Anna Maria Lind-Johansson", number="2024-000123")
    add_files(
        qtbot, window, *(simulated_wav(f"1_{site}.wav", murmur=site == "MV") for site in ("AV", "PV", "TV", "MV"))
    )
    click_row(window.exam.recordings.table, 3)
    settle(qtbot, window)
    window.resize(room.size())
    qtbot.wait(50)
    assert not window.exam.recordings.table.verticalScrollBar().maximum()
    assert window.size() == room.size() and not cut_off(window)
    assert not window.side.verticalScrollBar().maximum() and window.view.panel.height() <= window.view.height()
    summary_text(qtbot, window)
    settle(qtbot, window)
    assert window.size() == room.size() and not cut_off(window)
    for name in ("New exam", "Finish the exam", "Find a patient", "Report", "Share", "Learn by ear", "Set the foot"):
        trigger(window, name)
        opened = dialog(qtbot, window)
        opened.resize(opened.size().boundedTo(room.size()).expandedTo(opened.minimumSizeHint()))
        settle(qtbot, window)
        opened.layout().activate()
        assert room.contains(opened.rect()) and not cut_off(opened), name
        opened.reject()
    press(window.header, "‹ Home")
    settle(qtbot, window)
    qtbot.wait(50)
    assert window.size() == room.size() and not cut_off(window)


def test_the_first_window_fits_its_screen_with_its_frame(make_window):
    window = make_window()
    first = type(window)()
    assert first.width() < first.screen().availableSize().width() or first.isMaximized()
    assert first.height() + 40 <= first.screen().availableSize().height()
    first.close()


def test_released_settings_and_records_open_in_the_window(qtbot, make_window, user_data):
    shutil.copytree(RELEASED / "data", user_data)
    window = make_window()
    assert (window.recorder.seconds.value(), window.player.filter.currentText()) == (20, "Bell")
    assert "Sample Two" in answer(qtbot, window, "Later")
    browser = find_patients(qtbot, window, "ελένη")
    press(browser, "Open exam")
    settle(qtbot, window)
    assert listed(window) == [["Aortic", "Discarded"], ["Aortic", "Normal"], ["Mitral", "Abnormal"]]
    click_row(window.exam.recordings.table, 2)
    settle(qtbot, window)
    assert "measured 1000 ms" in window.view.panel.corrections.text() and not window.saver.anonymous.isChecked()


def test_the_window_appears_before_the_slow_libraries_load():
    code = "import sys, pcg_desktop.ui.main_window; print(*{'scipy', 'sklearn', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
