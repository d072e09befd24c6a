"""Recording and playback through real PortAudio and a private sound server, or on Windows through a stand-in."""

import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile
from platforms import WINDOWS, needs_linux
from PySide6.QtCore import Qt
from scipy.signal import welch
from user_actions import click_record, pixels_of, wait_recorded

import pcg_desktop as pcg
from pcg_desktop.common.palette import LIGHT


@pytest.mark.parametrize("name", ["real_murmur", "real_normal"])
def test_clicking_record_gives_the_same_verdict_as_the_file(qtbot, request, stethoscope, name):
    recording = request.getfixturevalue(name)
    stethoscope.plug_in(recording)
    window, shown = request.getfixturevalue("window"), request.getfixturevalue("shown")
    window.recorder.seconds.setValue(10)
    click_record(qtbot, window)
    wait_recorded(qtbot, window, 3)
    assert window.live.isVisible() and window.live.meter.value() > 0
    qtbot.waitUntil(lambda: pixels_of(window.live.plots, LIGHT.s1) > 100, timeout=30_000)
    heard, expected = shown(), pcg.analyze_file(recording)
    assert window.view.panel.verdict.text().lower() == expected.verdict != "inconclusive"
    assert heard.heart_rate_bpm == pytest.approx(expected.heart_rate_bpm, abs=4)
    assert soundfile.info(window.session.state.shown.path).duration == pytest.approx(10)


def test_r_starts_and_stops_and_clipping_is_shown(qtbot, stethoscope, window, shown, tmp_path):
    soundfile.write(tmp_path / "loud.wav", np.clip(3 * np.sin(np.arange(80_000) * 0.05), -1, 1), 8000)
    stethoscope.plug_in(tmp_path / "loud.wav")
    qtbot.keyClick(window, Qt.Key.Key_R)
    qtbot.waitUntil(lambda: "Clipping" in window.live.cue.text(), timeout=30_000)
    qtbot.keyClick(window, Qt.Key.Key_R)
    assert 0 < shown().duration_s < 10


@contextmanager
def overheard(tmp_path):
    """Gives the level, within a band, of what reached the sound server's output."""

    def level(low, high):
        hz, power = welch(np.fromfile(tmp_path / "ears", np.float32), 8000, nperseg=1024)
        return 10 * np.log10(power[(hz >= low) & (hz <= high)].mean())

    words = ["parec", "-d", "ears.monitor", "--format=float32le", "--channels=1", "--rate=8000", "--latency-msec=50"]
    with (tmp_path / "ears").open("wb") as file, subprocess.Popen(words, stdout=file) as ears:
        try:
            yield level
        finally:
            ears.terminate()


@needs_linux("a sound server to overhear")
@pytest.mark.parametrize(
    ("name", "raised", "passed", "stopped"),
    [
        ("Bell", False, (50, 150), (500, 900)),
        ("Diaphragm", False, (200, 400), (1200, 1600)),
        ("Murmur band", False, (300, 700), (20, 70)),
        ("Custom band", False, (80, 300), (900, 1500)),
        ("Bell", True, (300, 400), (50, 150)),
    ],
)
def test_playback_emits_the_chosen_band(qtbot, stethoscope, window, shown, tmp_path, name, raised, passed, stopped):
    soundfile.write(tmp_path / "white.wav", np.random.default_rng(0).normal(0, 0.1, 80_000), 8000)
    stethoscope.plug_in(tmp_path / "white.wav")
    shown(tmp_path / "white.wav")
    window.player.filter.setCurrentText(name)
    window.player.raised_pitch.setChecked(raised)
    with overheard(tmp_path) as level:
        qtbot.keyClick(window, Qt.Key.Key_Space)
        qtbot.waitUntil(lambda: window.player.position_s > 1.5, timeout=30_000)
        qtbot.keyClick(window, Qt.Key.Key_Space)
    assert not window.player.is_playing
    assert level(*passed) > level(*stopped) + 25


def test_a_selection_loops(qtbot, stethoscope, window, shown, simulated_wav):
    stethoscope.plug_in(simulated_wav())
    shown(simulated_wav("b.wav"))
    window.view.plots.select((5, 5.6))
    window.player.loop.trigger()
    window.player.action.trigger()
    for low, high in [(5.35, 5.6), (5, 5.25)] * 2:
        qtbot.waitUntil(lambda low=low, high=high: low <= window.player.position_s <= high, timeout=20_000)
    assert window.player.is_playing


def test_playback_stops_at_the_end(qtbot, stethoscope, window, shown, simulated_wav):
    stethoscope.plug_in(simulated_wav())
    shown(simulated_wav("b.wav"))
    window.player.seek(7.5)
    window.player.action.trigger()
    qtbot.waitUntil(lambda: not window.player.is_playing, timeout=20_000)
    assert window.player.position_s == 0
    assert not window.notices.text or window.notices.text.endswith("on your own chest.")  # a first use's offer


def test_the_record_command_writes_the_length_asked_for(command, stethoscope, simulated_wav, tmp_path):
    stethoscope.plug_in(simulated_wav())
    device = "stethoscope" if WINDOWS else "pulse"
    assert command("record", tmp_path / "out.wav", "--seconds", 1.5, "--device", device).returncode == 0
    assert soundfile.info(tmp_path / "out.wav").duration == pytest.approx(1.5)
    refused = command("record", tmp_path / "other.wav", "--device", "Littmann")
    assert refused.returncode == 1 and "No input matches 'Littmann'" in refused.stderr


@needs_linux("a sound server to overhear")
def test_listen_through_plays_the_stethoscope_in_the_chosen_band(qtbot, stethoscope, window, tmp_path):
    soundfile.write(tmp_path / "white.wav", np.random.default_rng(0).normal(0, 0.1, 80_000), 8000)
    stethoscope.plug_in(tmp_path / "white.wav")
    window.player.filter.setCurrentText("Bell")
    window.monitor.listen.trigger()
    with overheard(tmp_path) as level:
        click_record(qtbot, window)
        wait_recorded(qtbot, window, 4)
    assert level(50, 150) > level(500, 900) + 25
