"""Recordings that end by themselves, and the hands-free exam."""

import queue
import time

import made_up
import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QLabel
from simulated import SIMULATED_RATE, simulate_heart
from user_actions import (
    PATIENCE_MS,
    click_record,
    dialog,
    listed,
    pixels_of,
    press,
    settle,
    start_exam,
    trigger,
    wait_filed,
)

import pcg_desktop as pcg
from pcg_desktop.analysis.live.lift_detector import PLACED
from pcg_desktop.audio.capture import live_buffer, to_wav
from pcg_desktop.audio.devices.device_link import InputDevice
from pcg_desktop.audio.playback import tones
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.ui.capture import controls, hands_free

BLOCK = SIMULATED_RATE // 25
LIFT = np.random.default_rng(0).normal(0, 0.0005, 2 * SIMULATED_RATE)


def heart(seconds, **options):
    return 0.3 * simulate_heart(seconds, **options)[0]


class Chest:
    """An input that delivers its sound no faster than the window takes it in, so that no test depends on speed."""

    def __init__(self, qtbot, window):
        self._qtbot, self._window, self._blocks = qtbot, window, queue.Queue()
        self.chimes, self.open_links, self.is_unplugged = [], 0, False

    def __enter__(self):
        self.open_links += 1
        assert self.open_links == 1  # many devices can be opened only once
        return self

    def __exit__(self, *_):
        self.open_links -= 1

    def answer(self):
        return {"rate": SIMULATED_RATE, "channels": 1, "block": BLOCK}

    def exchange(self, _size):
        while not self.is_unplugged:
            try:
                return b"\0" + self._blocks.get(timeout=0.01).astype(np.float32).tobytes()
            except queue.Empty:
                continue

    def sound(self, samples, until=lambda: False):
        """Returns whether `until` came true."""
        for piece in np.split(samples, range(13 * BLOCK, len(samples), 13 * BLOCK)):
            for block in piece[: len(piece) // BLOCK * BLOCK].reshape(-1, BLOCK):
                self._blocks.put(block)
            self._qtbot.waitUntil(lambda: self._blocks.empty() or not self._is_wanted(), timeout=PATIENCE_MS)
            time.sleep(0.005)
            if self._window.hands_free.is_waiting:
                self._window.hands_free._poll()
            elif self._window.recorder.is_recording:
                self._window.recorder._tick()
            settle(self._qtbot, self._window)
            if until():
                return True
        return False

    def play(self, samples):
        """All at once."""
        for block in samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK):
            self._blocks.put(block)

    def let_go(self):
        """Ends a link that was stopped while it waited for a block, as killing the real one's process does."""
        self.is_unplugged = True
        self._qtbot.waitUntil(lambda: not self.open_links, timeout=PATIENCE_MS)
        self.is_unplugged, self._blocks = False, queue.Queue()

    def record(self, samples):
        window = self._window
        self._qtbot.waitUntil(lambda: window.recorder.is_recording, timeout=PATIENCE_MS)
        assert self.sound(samples, lambda: not window.recorder.is_recording)
        wait_filed(self._qtbot, window)

    def _is_wanted(self):
        return self._window.recorder.is_recording or self._window.hands_free.is_waiting


@pytest.fixture
def chest(qtbot, window, monkeypatch):
    device = Chest(qtbot, window)
    monkeypatch.setattr(to_wav, "DeviceLink", lambda *_, stop: device)
    for module in (controls, live_buffer):
        monkeypatch.setattr(module, "find_input", lambda _: InputDevice("chest", ""))
    monkeypatch.setattr(tones.Chime, "start", lambda chime: device.chimes.append(chime._notes))
    settle(qtbot, window)
    yield device
    device.is_unplugged = True


@pytest.fixture
def waiting(qtbot, window, chest):
    """A hands-free exam, after its first site."""
    start_exam(qtbot, window, "A")
    trigger(window, "Hands-free exam")
    window.recorder.seconds.setValue(6)
    click_record(qtbot, window)
    chest.record(heart(8, murmur=True))
    chest.sound(heart(1, murmur=True))
    assert window.hands_free.is_waiting and chest.chimes == [tones.NEXT_SITE]
    assert "Next: Pulmonic. Lift" in window.notices.text


def test_through_portaudio_a_plain_murmur_ends_the_recording_and_the_file_decides(
    qtbot, stethoscope, make_window, real_murmur
):
    stethoscope.plug_in(real_murmur)
    window = make_window()
    settle(qtbot, window)
    click_record(qtbot, window)
    qtbot.waitUntil(lambda: "murmur" in window.live.cue.text(), timeout=PATIENCE_MS)
    wait_filed(qtbot, window)
    stored = window.session.state.shown
    of_the_file = pcg.analyze_file(stored.path)
    assert stored.analysis.verdict == "abnormal" and soundfile.info(stored.path).duration < 30
    assert stored.analysis.probability_abnormal == of_the_file.probability_abnormal
    assert stored.analysis.segments == of_the_file.segments


def test_the_murmur_shows_while_recording_and_is_gone_at_the_next_start(qtbot, window, chest):
    window.recorder.seconds.setValue(12)
    click_record(qtbot, window)
    settle(qtbot, window)
    sound = heart(14, murmur=True)
    chest.sound(sound[: 10 * SIMULATED_RATE])
    assert window.recorder.is_recording and "of 12 s" in window.live.title.text()
    assert int(window.live.beats.text().split()[-1]) >= 9
    for colour in (LIGHT.murmur, LIGHT.s1, LIGHT.s2):
        assert pixels_of(window.live.plots, colour) > 300
    assert pixels_of(window.live.average_beat, LIGHT.murmur) > 50
    chest.record(sound[10 * SIMULATED_RATE :])
    assert window.session.result.duration_s == pytest.approx(12)

    click_record(qtbot, window)
    settle(qtbot, window)
    assert pixels_of(window.live, LIGHT.murmur) == 0 and window.live.beats.text() == "Clean beats: 0"


def test_a_healthy_heart_ends_by_itself_and_is_not_called_normal_before(qtbot, window, chest):
    click_record(qtbot, window)
    settle(qtbot, window)
    cues, pages = set(), []
    window.centre.currentChanged.connect(lambda: pages.append(window.centre.currentWidget()))
    window.recorder.ticked.connect(lambda _: cues.add(window.live.cue.text()))
    chest.record(heart(30, bpm=80))
    assert window.live.cue.text().startswith("Normal") and pages == [window.view]  # from the stop until the plots
    assert window.session.result.verdict == "normal" and 10 <= window.session.result.duration_s < 20
    assert any("found:" in each for each in cues)
    assert not any(word in each.lower() for each in cues for word in ("normal", "murmur"))
    first_cues = []
    window.recorder.started.connect(lambda _: first_cues.append(window.live.cue.text()))
    click_record(qtbot, window)
    settle(qtbot, window)
    assert first_cues == ["Listening: hold the chest piece still"]


def test_a_fixed_length_stays_until_auto_is_chosen(make_window, user_data):
    first = make_window()
    assert first.recorder.seconds.text() == "Auto"
    first.close()
    settings = QSettings(str(user_data / "settings.ini"), QSettings.Format.IniFormat)
    settings.setValue("record/seconds", 15)
    settings.sync()
    box = make_window().recorder.seconds
    assert (box.is_automatic, box.longest_s) == (False, 15)
    box.stepBy(-3)
    assert make_window().recorder.seconds.is_automatic


def test_hands_free_records_each_site_after_a_move_or_a_key(qtbot, window, chest, waiting, user_data):
    sound = heart(8, murmur=True)
    assert not chest.sound(sound, lambda: window.session.is_recording)
    assert not list(user_data.glob("incoming/*.wav"))
    assert chest.sound(np.concatenate([LIFT, sound]), lambda: window.session.is_recording)
    chest.record(sound)
    for _ in range(2):
        chest.sound(sound[:SIMULATED_RATE])
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        for _ in range(2):  # a second press does not stop it
            qtbot.keyClick(window, Qt.Key.Key_B)
            settle(qtbot, window)
        chest.record(sound)
    assert [row[0] for row in listed(window)] == ["Aortic", "Pulmonic", "Tricuspid", "Mitral"]
    assert chest.chimes == [*[tones.NEXT_SITE] * 3, tones.ALL_DONE] and not window.hands_free.is_waiting


def test_hands_free_does_not_wait_for_a_repeat_that_follows_the_fourth_site(qtbot, window, chest, stored):
    stored(aortic=made_up.NORMAL, pulmonic=made_up.DOUBTFUL, tricuspid=made_up.NORMAL)
    press(window.header, "Continue")
    trigger(window, "Hands-free exam")
    window.recorder.seconds.setValue(10)
    click_record(qtbot, window)
    chest.record(heart(12))
    assert chest.chimes == [tones.TRY_AGAIN] and not window.hands_free.is_waiting
    assert "Pulmonic must be recorded again" in window.notices.text


def test_a_pedal_keeps_a_key_that_has_since_got_another_use(make_window, user_data):
    settings = QSettings(str(user_data / "settings.ini"), QSettings.Format.IniFormat)
    settings.setValue("record/pedal", "Ctrl+A")
    settings.sync()
    window = make_window()
    assert window.hands_free.pedal.key == "Ctrl+A" and window.home.queue.absent.shortcut().isEmpty()


def time_passes(qtbot, window, chest):
    chest.sound(np.resize(LIFT, 4 * SIMULATED_RATE))


@pytest.mark.parametrize(
    "interruption",
    [
        lambda qtbot, window, _: start_exam(qtbot, window, "B"),
        lambda _, window, __: trigger(window, "New exam"),  # and its dialog stays open
        lambda _, window, __: trigger(window, "Cancel recording"),
        lambda _, window, __: window.exam.guide.other.menu().popup(window.pos()),
        lambda _, window, __: window.filing.discard.trigger(),  # which makes the first site the next again
        lambda _, __, chest: setattr(chest, "is_unplugged", True),
        time_passes,
    ],
)
def test_hands_free_never_starts_after_an_interruption(qtbot, window, chest, waiting, monkeypatch, interruption):
    monkeypatch.setattr(hands_free, "PATIENCE_S", 4 if interruption is time_passes else 30)
    interruption(qtbot, window, chest)
    qtbot.waitUntil(lambda: not window.hands_free.is_waiting, timeout=PATIENCE_MS)
    assert not chest.sound(np.concatenate([LIFT, heart(6)]), lambda: window.session.is_recording)
    qtbot.waitUntil(lambda: chest.open_links == 0, timeout=PATIENCE_MS)
    assert "Lift" not in window.notices.text
    assert (chest.chimes[-1] == tones.TRY_AGAIN) == (chest.is_unplugged or interruption is time_passes)


@pytest.mark.parametrize("action", [Workspace.skip, Workspace.lock, lambda workspace: workspace.start_exam(None)])
def test_a_heartbeat_that_comes_just_after_a_change_starts_nothing(qtbot, window, waiting, action):
    window.session.do(action)
    window.hands_free._moved(PLACED)
    settle(qtbot, window)
    assert not window.session.is_recording and "nothing was recorded" in window.notices.text


def test_esc_while_a_site_is_being_filed_keeps_it_and_ends_hands_free(qtbot, window, chest, waiting):
    window.recorder.finished.connect(window.cancel.trigger)
    window.hands_free.pedal.action.trigger()
    chest.record(heart(8, murmur=True))
    assert len(listed(window)) == 2 and not window.hands_free.is_waiting


def test_after_a_site_that_failed_hands_free_says_so_and_waits_for_the_key(qtbot, window, chest, waiting):
    window.hands_free.pedal.action.trigger()
    chest.record(np.resize(100 * LIFT, 8 * SIMULATED_RATE))
    assert chest.chimes[-1] == tones.TRY_AGAIN and not window.hands_free.is_waiting
    assert "Pulmonic must be recorded again. Press B" in window.notices.text
    trigger(window, "Skip this site")
    settle(qtbot, window)
    assert "Press B" not in window.notices.text  # it would now record another site


def test_a_site_that_fails_twice_is_not_asked_for_a_third_time(qtbot, window, chest, waiting):
    for seconds in (8, 9):
        window.hands_free.pedal.action.trigger()
        chest.record(np.resize(100 * LIFT, seconds * SIMULATED_RATE))
    state = window.session.state
    assert state.next_place.site == "tricuspid" and not window.hands_free.is_waiting
    assert "listen there yourself. Hands-free has paused. Next: Tricuspid." in window.notices.text
    assert "pulmonic" not in state.summary.assessment.record_again_at


def test_a_repeat_that_fails_gets_one_message_and_is_not_asked_for_again(qtbot, window, chest, waiting):
    window.take_handler.again.trigger()
    chest.record(np.resize(100 * LIFT, 8 * SIMULATED_RATE))
    assert "could not be used. The earlier one (abnormal) still counts" in window.notices.text
    assert "recorded again" not in window.notices.text and not window.hands_free.is_waiting


def test_a_new_stethoscope_is_checked_once_and_its_sound_is_not_kept(qtbot, window, chest, make_window, user_data):
    def plug_in(into):
        into.recorder._closing.set()  # no more listing of the real inputs
        into.recorder._show_devices([InputDevice("USB stethoscope", "", "usb/1")])

    def check(samples):
        checking.start.click()
        chest.play(samples)
        qtbot.waitUntil(checking.start.isEnabled, timeout=PATIENCE_MS)
        chest.let_go()
        return " ".join(each.text() for each in checking.findings.findChildren(QLabel))

    plug_in(window)
    assert "USB stethoscope has not been checked" in window.notices.text and window.recorder.action.isEnabled()
    start_exam(qtbot, window, "A")
    assert "checked" not in window.notices.text  # not while a patient is waiting
    trigger(window, "Check my stethoscope")
    checking = dialog(qtbot, window)
    assert "Too quiet" in check(0.01 * heart(22))
    assert not window.session.state.open_exam.recordings and not list(user_data.rglob("*.wav"))
    checking.reject()
    window.close()

    window = make_window()
    plug_in(window)
    assert "last check of USB stethoscope found: too quiet" in window.notices.text
    press(window.notices, "Check my stethoscope")
    checking = dialog(qtbot, window)
    assert "The stethoscope is ready" in check(heart(23))
    checking.reject()
    window.close()
    plug_in(window := make_window())
    assert "stethoscope" not in window.notices.text


def test_the_pedal_is_learnt_unless_its_key_is_taken(qtbot, make_window):
    window = make_window()
    trigger(window, "Set the foot pedal")
    asking = dialog(qtbot, window)
    qtbot.keyClick(asking, Qt.Key.Key_R)
    assert asking.isVisible() and window.hands_free.pedal.key == "B"
    qtbot.keyClick(asking, Qt.Key.Key_F9)
    window.close()
    assert make_window().hands_free.pedal.key == "F9"
