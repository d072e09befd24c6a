"""Pulled plugs, crashes and full disks, through real PortAudio, or on Windows through its stand-in."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile
from platforms import needs_linux
from PySide6.QtCore import Qt
from user_actions import click_record, dialog, listed, press, settle, wait_filed, wait_recorded

from pcg_desktop.audio.capture.live_buffer import LiveSound

RECORDING_APP = """
import os, sys
from PySide6.QtWidgets import QApplication
from pcg_desktop.records import patient_records
from pcg_desktop.ui.main_window import MainWindow

def die(*_):
    print(window.recorder.live.recent()[1], flush=True)
    os.kill(os.getpid(), 9)  # SIGKILL, or on Windows the exit status

def then_die(step):
    return lambda *arguments: (step(*arguments), die())

application, moment = QApplication([]), sys.argv[1]
window = MainWindow()
window.recorder.seconds.setValue(3)
if moment == "recording":
    window.recorder.ticked.connect(lambda live: live.recent()[1] > 2 and die())
elif moment == "audio copied":
    patient_records.copy_whole = then_die(patient_records.copy_whole)
else:
    patient_records.Store.apply = then_die(patient_records.Store.apply)
window.recorder.action.trigger()
application.exec()
"""


@pytest.fixture
def plugged_in(stethoscope, simulated_wav):
    stethoscope.plug_in(simulated_wav())
    return stethoscope


@pytest.mark.parametrize("moment", ["recording", "audio copied", "row written"])
def test_a_killed_app_offers_the_sound_back_once(qtbot, plugged_in, make_window, moment):
    killed = subprocess.run([sys.executable, "-c", RECORDING_APP, moment], capture_output=True, timeout=120)
    assert abs(killed.returncode) == 9, killed.stderr
    window = make_window()
    press(dialog(qtbot, window), "Recover")
    settle(qtbot, window)
    (exam,) = window.store.exams(None)
    assert soundfile.info(exam.recordings[0].path).duration >= round(float(killed.stdout), 3) >= 2
    assert len(list(window.store.audio.iterdir())) == 1 and "Recovered" in window.notices.text


@pytest.mark.parametrize("hangs", [False, True], ids=["vanishes", "hangs"])
def test_a_pulled_plug_keeps_the_sound_and_replugging_works(qtbot, plugged_in, window, simulated_wav, hangs):
    click_record(qtbot, window)
    wait_recorded(qtbot, window, 2)
    (plugged_in.hang if hangs else plugged_in.unplug)()
    wait_filed(qtbot, window)
    if hangs:
        plugged_in.unplug()
    assert "unplugged" in window.notices.text and window.session.opened.analysis.duration_s >= 2
    plugged_in.plug_in(simulated_wav())
    window.recorder.seconds.setValue(3)
    click_record(qtbot, window)
    wait_filed(qtbot, window)
    assert len(listed(window)) == 2
    assert not window.notices.isVisible() or window.notices.text.endswith("on your own chest.")  # a first use's offer
    assert "unplugged" not in window.notices.text


def test_the_record_command_fails_on_a_pulled_plug_and_keeps_the_sound(plugged_in, tmp_path):
    path = tmp_path / "out.wav"
    words = [sys.executable, "-m", "pcg_desktop", "record", path]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as recorder:
        while recorder.poll() is None and not (path.exists() and path.stat().st_size > 300_000):
            time.sleep(0.05)
        plugged_in.unplug()
        assert "unplugged" in recorder.communicate(timeout=30)[1]
    assert recorder.returncode == 1 and soundfile.info(path).duration > 1


def test_closing_the_window_in_mid_recording_files_the_sound(qtbot, plugged_in, window):
    click_record(qtbot, window)
    wait_recorded(qtbot, window, 1)
    window.close()
    assert len(window.store.exam_ids()) == 1


def test_escape_cancels_a_recording_and_keeps_nothing(qtbot, plugged_in, window, user_data):
    click_record(qtbot, window)
    wait_recorded(qtbot, window, 0.5)
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    wait_filed(qtbot, window)
    assert "cancelled" in window.notices.text and window.recorder.action.text() == "Record"
    assert not window.store.exam_ids() and not list((user_data / "incoming").iterdir())


@needs_linux("/dev/full and a limit on file size")
def test_a_full_disk_is_named_and_what_fitted_is_kept(command, plugged_in, tmp_path):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, resource.RLIM_INFINITY))

    assert "disk is full" in command("record", "/dev/full").stderr
    done = command("record", tmp_path / "out.wav", preexec_fn=small_disk)
    assert done.returncode == 1 and soundfile.info(tmp_path / "out.wav").duration > 0.5


def test_digital_silence_is_named(command, stethoscope, tmp_path):
    soundfile.write(tmp_path / "zeros.wav", np.zeros(80_000), 8000)
    stethoscope.plug_in(tmp_path / "zeros.wav")
    assert "digital silence" in command("record", tmp_path / "out.wav", "--seconds", 1).stderr


# Faults that a sound server does not produce on demand come from a stand-in for the sounddevice module.
STAND_IN = """
class PortAudioError(Exception): ...
class default: device = (0, 0)
def query_hostapis(_): return {"name": "ALSA"}
def query_devices(): return [dict(name="USB", index=0, hostapi=0, max_input_channels=1, default_samplerate=8000)]
class RawInputStream:
    def __init__(self, *_, **__): ...
    def start(self): ...
    def read(self, frames): return b"abc=" * frames, True
"""


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("raise OSError('PortAudio library not found')", "libportaudio2"),
        ("query_devices = list", "No sound input"),
        ("def RawInputStream(*_, **__): raise PortAudioError('Device unavailable')", "in use by another program"),
        ("", "dropped some of the sound"),
    ],
)
def test_each_device_fault_has_its_own_message(command, tmp_path, fault, message):
    (tmp_path / "sounddevice.py").write_text(STAND_IN + fault)
    search_path = os.pathsep.join([str(tmp_path), *sys.path])
    assert message in command("record", tmp_path / "out.wav", env=os.environ | {"PYTHONPATH": search_path}).stderr


def test_the_live_channel_of_a_stereo_device_is_shown():
    live = LiveSound()
    live.add(np.column_stack([np.zeros(8000), 0.5 * np.sin(np.arange(8000) / 20)]).astype(np.float32), 8000)
    assert live.recent()[0].max() == pytest.approx(0.5, abs=0.05)
