import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtWidgets import QFileDialog, QMenu
from user_actions import (
    LEFT,
    click_row,
    dialog,
    drop,
    hold_analysis_worker,
    listed,
    pixels_near,
    pixels_of,
    press,
    settle,
    trigger,
)

from pcg_desktop.common.palette import DARK, LIGHT
from pcg_desktop.ui.help import HelpWindow


def test_a_dropped_real_recording_is_drawn_with_its_verdict(window, shown, real_murmur):
    drop(window, real_murmur)
    shown()
    panel = window.view.panel
    assert panel.verdict.text() == "Abnormal"
    assert "systolic murmur" in panel.headline.text() and " ms" in dict(panel.rows.rows)["Lasts"]
    assert "Refer" in panel.advice.text() and pixels_of(panel, LIGHT.outcomes["abnormal"]) > 200
    for colour in (LIGHT.s1, LIGHT.s2):
        assert pixels_of(window.view.plots, colour) > 500
    assert pixels_near(window.view.plots, LIGHT.murmur, QRect(0, 45, 900, 130)) > 500
    assert pixels_of(window.view.average_beat, LIGHT.murmur) > 200
    assert len(window.view.spectrum.curves) == 4 and window.view.spectrum.isVisible()
    details = panel.details, panel.probability, window.view.plots.bound
    assert not any(each.isVisible() for each in details)
    assert window.size().toTuple() == (1366, 700)
    assert window.view.side.verticalScrollBar().maximum() == 0
    press(panel, "Details")
    assert all(each.isVisible() for each in details) and " dB" in panel.details.text()


def test_a_folder_dropped_on_the_plots_lists_every_file_and_survives_a_bad_one(window, shown, simulated_wav, tmp_path):
    shown(simulated_wav("first.wav"))
    simulated_wav("in/a.wav"), simulated_wav("in/c.wav", murmur=True), simulated_wav("in/d.wav", seconds=1)
    (tmp_path / "in/b.wav").write_text("<b>no sound</b>")
    drop(window.view.plots.viewport(), tmp_path / "in")
    shown()
    assert listed(window)[:4] == [["a", "Normal"], ["b", "Unreadable"], ["c", "Abnormal"], ["d", "Inconclusive"]]
    counts = " ".join(window.exam.counts.text().split())
    assert counts == "5 recordings: 1 abnormal · 1 inconclusive · 1 unreadable · 2 normal"
    window.exam.recordings.table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert [name for name, _ in listed(window)] == ["c", "d", "b", "a", "first"]
    click_row(window.exam.recordings.table, 0)
    assert shown().verdict == "abnormal"


def test_an_unreadable_file_gets_a_plain_message(qtbot, window, tmp_path):
    window.open_paths([tmp_path / "gone.wav"])
    qtbot.waitUntil(lambda: "no such file" in window.message.text.text(), timeout=30_000)
    assert window.message.isVisible() and not window.player.action.isEnabled()


def test_a_late_result_never_lands_on_another_recording(qtbot, window, shown, simulated_wav):
    shown(simulated_wav("a normal.wav"), simulated_wav("b murmur.wav", murmur=True))
    session, table, seen = window.session, window.exam.recordings.table, set()
    session.changed.connect(
        lambda: session.opened and seen.add((window.bar.title.text(), window.view.panel.verdict.text()))
    )
    release = hold_analysis_worker(window)
    click_row(table, 1)
    qtbot.waitUntil(lambda: session.state.shown.name == "b murmur")
    click_row(table, 0)
    release.set()
    settle(qtbot, window)
    assert seen == {("a normal", "Normal")}


def test_analysis_can_be_cancelled_and_taken_up_again(qtbot, window, shown, simulated_wav):
    release = hold_analysis_worker(window)
    window.open_paths([simulated_wav(f"{name}.wav") for name in "ab"])
    qtbot.waitUntil(window.status.cancel.isVisible, timeout=30_000)
    qtbot.mouseClick(window.status.cancel, LEFT)
    release.set()
    settle(qtbot, window)
    assert listed(window) == [["a", "Not analysed"], ["b", "Not analysed"]] and not window.status.progress.isVisible()
    click_row(window.exam.recordings.table, 1)
    assert shown().verdict == "normal"
    assert listed(window) == [["a", "Not analysed"], ["b", "Normal"]]


def test_closing_in_mid_analysis_is_clean(qtbot, window, simulated_wav):
    window.open_paths([simulated_wav(f"{index}.wav", seconds=30) for index in range(4)])
    qtbot.waitUntil(window.status.progress.isVisible, timeout=30_000)
    window.close()
    assert window.session.action_worker.isFinished() and window.session.analysis_worker.isFinished()


def test_the_example_is_marked_composed_and_the_verdict_leads_to_its_murmur(qtbot, window, shown):
    qtbot.mouseClick(window.home.buttons[-1], LEFT)
    clearest = shown().murmur.findings[0].clearest
    assert "Simulated example" in window.bar.title.text() and not window.filing.move.isEnabled()
    window.view.plots.show_all()
    qtbot.mouseClick(window.view.panel, LEFT)
    start, end = window.view.plots.visible_range
    assert start < clearest.start_s < clearest.end_s < end < start + 2


def test_the_plots_share_one_time_axis_and_follow_the_pointer(qtbot, window, shown, simulated_wav):
    shown(simulated_wav())
    plots = window.view.plots
    plots.show_range(2, 4)
    trigger(window, "Zoom in")
    trigger(window, "Later")
    for plot in (plots.waveform, plots.spectrogram, plots.entropy):
        assert plot.viewRange()[0] == pytest.approx([3, 4], abs=0.01)
    at = plots.spectrogram.vb.mapViewToScene(QPointF(3.5, 300))
    plots.scene().sigMouseMoved.emit(at)
    assert window.status.readout.text().startswith("3.500 s") and window.status.readout.text().endswith("300 Hz")
    qtbot.mouseClick(plots.viewport(), LEFT, pos=plots.mapFromScene(at))
    assert window.player.position_s == pytest.approx(3.5, abs=0.01)
    trigger(window, "Whole recording")
    assert plots.visible_range == pytest.approx((0, 8))


def test_each_plot_can_be_hidden_and_stays_so(qtbot, window, make_window, shown, simulated_wav):
    shown(simulated_wav())
    view, plots = window.view, window.view.plots
    before = plots.spectrogram.vb.height()
    for name in ("Waveform", "Rényi entropy", "Overview", "Typical beat", "Spectrum"):
        trigger(window, name)
    qtbot.waitUntil(lambda: plots.spectrogram.vb.height() > 3 * before)
    assert plots.spectrogram.getAxis("bottom").isVisible()
    assert not any(each.isVisible() for each in (plots.waveform, plots.entropy, view.average_beat, view.spectrum))
    plots.spectrogram.setXRange(2, 3, padding=0)
    assert plots.visible_range == pytest.approx((2, 3))
    window.close()
    plots = make_window().view.plots
    plots.build()
    assert plots.spectrogram.isVisible() and not plots.entropy.isVisible()


def test_the_channel_is_named_and_can_be_changed_for_good(qtbot, window, shown, simulated_wav, tmp_path):
    (normal, rate), (murmur, _) = (soundfile.read(simulated_wav(murmur=each)) for each in (False, True))
    soundfile.write(tmp_path / "two.wav", np.column_stack([normal, murmur]), rate)
    other = 1 - shown(tmp_path / "two.wav").channel
    menu = next(each for each in window.findChildren(QMenu) if each.title() == "C&hannel")
    menu.aboutToShow.emit()
    menu.actions()[other].trigger()
    trigger(window, "Analyse again")
    settle(qtbot, window)
    assert window.bar.title.text().endswith(("left", "right")[other])
    assert window.store.recording(window.session.state.shown_id).analysis.verdict == ("normal", "abnormal")[other]


def test_a_file_without_a_rate_is_asked_about_and_kept_with_it(qtbot, window, simulated_wav, tmp_path):
    samples, rate = soundfile.read(simulated_wav(murmur=True))
    (tmp_path / "in").mkdir()
    np.savetxt(tmp_path / "in/bare.txt", samples)
    (tmp_path / "in/letter.doc").write_text("Dear colleague")
    window.open_paths([tmp_path / "in"])
    settle(qtbot, window)
    press(window.notices, "1 more")
    assert "letter.doc" in window.notices.text and "sample rate" not in window.notices.text
    press(window.notices, "Dismiss")
    press(window.notices, "Give the rate")
    box = dialog(qtbot, window)
    box.setIntValue(rate)
    box.accept()
    settle(qtbot, window)
    trigger(window, "Keep this file")
    settle(qtbot, window)
    assert window.view.panel.verdict.text() == "Abnormal" and "sample rate" not in window.notices.text
    assert soundfile.info(window.store.recording(window.session.state.shown_id).path).duration == 8


def test_the_file_menu_opens_exports_copies_and_closes(qtbot, window, shown, simulated_wav, save_to, monkeypatch):
    path = simulated_wav(murmur=True)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    trigger(window, "Open…")
    shown()
    window.player.filter.setCurrentText("Murmur band")
    for name, target in (("Filtered audio", path.with_name("out.wav")), ("Save a copy", path.with_name("copy.wav"))):
        save_to(target)
        trigger(window, name)
        qtbot.waitUntil(lambda target=target: target.name in window.notices.text, timeout=30_000)
    assert path.with_name("copy.wav").read_bytes() == path.read_bytes()
    power = np.abs(np.fft.rfft(soundfile.read(path.with_name("out.wav"))[0])) ** 2
    assert power[: 8 * 100].sum() < 0.01 * power.sum()  # 8 bins a hertz
    save_to(path.parent / "no folder" / "out.wav")
    trigger(window, "Filtered audio")
    qtbot.waitUntil(lambda: "No such file" in window.notices.text, timeout=30_000)
    trigger(window, "Close all")
    settle(qtbot, window)
    assert window.home.isVisible() and not listed(window)


def test_the_dark_theme_reaches_the_plots_at_once_and_is_remembered(qtbot, window, make_window, shown, simulated_wav):
    shown(simulated_wav(murmur=True))
    trigger(window, "Dark")
    for part in (window.header, window.side, window.view.plots, window.view.panel):
        assert pixels_of(part, DARK.card) > 5000 > 100 * pixels_of(part, LIGHT.card)
    assert pixels_of(window.view.plots, DARK.s1) > 500 and not pixels_of(window.view, LIGHT.murmur)
    window.close()
    second = make_window()
    assert pixels_of(second, DARK.page) > 5000 and second.fontInfo().family() == "Inter"
    trigger(second, "Light")
    assert pixels_of(second, LIGHT.page) > 5000


def test_the_plots_fill_a_window_that_grows_and_the_volume_is_within_reach(qtbot, window, shown, simulated_wav):
    shown(simulated_wav())
    plots, before = window.view.plots, window.view.plots.waveform.height()
    window.resize(1366, 900)
    qtbot.waitUntil(lambda: plots.waveform.height() > before + 70)
    assert plots.ci.height() == pytest.approx(plots.height(), abs=2)
    window.transport.options.menu().popup(window.pos())
    assert window.player.volume.isVisible()
    window.transport.options.menu().close()


def test_settings_persist(make_window):
    first = make_window()
    first.player.filter.setCurrentText("Custom band")
    first.player.high.setValue(650)
    first.recorder.seconds.setValue(20)
    first.close()
    second = make_window()
    assert (second.player.listening.band_hz, second.recorder.seconds.value()) == ((40, 650), 20)


@pytest.mark.shipped_models
def test_help_shows_the_model_card_of_the_bundled_model(window):
    from pcg_desktop.analysis.models.default_model import bundled_models

    trigger(window, "Accuracy and limits")
    text = window.findChild(HelpWindow).browser.toPlainText()
    assert bundled_models().name in text and "coronary" in text.lower()
