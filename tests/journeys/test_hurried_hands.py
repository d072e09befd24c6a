"""Keys pressed without looking, on a screening day. No slip puts a sound under the wrong child."""

import random
import threading
from dataclasses import replace
from datetime import date

import made_up
import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox
from user_actions import (
    answer,
    click_row,
    dialog,
    hear,
    key,
    press,
    rows,
    settle,
    start_exam,
    trigger,
    type_text,
    wait_filed,
)

from pcg_desktop.analysis.result import SITES
from pcg_desktop.audio.capture.to_wav import Captured
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.records.entities import Listing, Patient
from pcg_desktop.records.patient_records import Edit
from pcg_desktop.ui.capture import controls

NAMES = "Ana Lima", "Yara Gray", "Raya Berg", "Bo Berg", "Gary Ray", "Abby Young", "Ray Agar", "Bry Yang"
HEALTHY = dict.fromkeys(SITES, made_up.NORMAL)
RATE = 2000


@pytest.fixture
def queue(qtbot, window):
    for turn, name in enumerate(NAMES):
        listing = Listing(str(date.today()), turn + 1)
        window.store.apply(Edit(None, Patient(f"child{turn}", name, f"2015-03-{turn + 1:02}", listing=listing)))
    window.session.do(Workspace.refresh)
    settle(qtbot, window)
    return window.home.queue


def highlighted(queue):
    return [item.text(1).split(" ·")[0] for item in queue.card.table.selectedItems()]


def absent(window):
    return [each.name for each in window.store.patients() if each.listing and each.listing.is_absent]


def test_after_a_refused_g_the_next_recording_asks_whose_it_is(qtbot, window, queue):
    key(qtbot, window, "Return")
    hear(qtbot, window, **HEALTHY | {"pulmonic": made_up.NOISE})
    key(qtbot, window, "G")
    refusal = dialog(qtbot, window, QMessageBox)
    assert "NOT SIGNED" in refusal.text() and "Ana Lima" in refusal.text()
    key(qtbot, window, "R")
    assert refusal.isVisible() and not window.session.is_recording
    key(qtbot, window, "Esc")
    key(qtbot, window, "R")
    question = answer(qtbot, window, "Next patient")
    assert "Whose recording is this?" in question and "Ana Lima" in question
    assert queue.called.name == "Yara Gray"


def test_a_g_during_the_last_recording_is_refused_as_loudly(qtbot, window, queue, monkeypatch, simulated_wav):
    ended = threading.Event()

    def capture(_device, path, *_):
        ended.wait(20)
        path.write_bytes(simulated_wav().read_bytes())
        return Captured(path, 8, None, ())

    monkeypatch.setattr(controls, "capture", capture)
    monkeypatch.setattr(controls, "find_input", lambda _: None)
    window.session._workspace.judge = lambda *_: made_up.NOISE
    key(qtbot, window, "Return")
    key(qtbot, window, "B")
    key(qtbot, window, "G")
    assert "still under way" in answer(qtbot, window, "Go back")
    ended.set()
    wait_filed(qtbot, window)
    key(qtbot, window, "B")
    assert "Whose recording is this?" in dialog(qtbot, window, QMessageBox).text()


@pytest.mark.parametrize("name", ["Abby Young", "Yara Gray", "Raya Berg"])
def test_typing_a_name_finds_that_person_and_does_nothing_else(qtbot, window, queue, name):
    type_text(qtbot, window, name)
    assert queue.query.text() == name and len(rows(queue.card.table)) == 1
    assert not (absent(window) or window.session.state.exams or window.session.is_recording or queue.called)
    key(qtbot, window, "Return")
    assert queue.calling.name.text() == name and highlighted(queue) == [name]
    key(qtbot, window, "Return")
    assert window.session.state.open_exam.patient.name == name


def test_without_a_list_typing_searches_the_patients(qtbot, window):
    window.store.apply(Edit(None, Patient("1", "Maria Ray")), Edit(None, Patient("2", "Bo Berg")))
    type_text(qtbot, window, "Maria")
    browser = dialog(qtbot, window)
    assert browser.query.text() == "Maria" and [row[0] for row in rows(browser.table)] == ["Maria Ray"]


def test_marking_absent_is_undone_by_key_or_later_by_name(qtbot, window, queue):
    for _ in range(3):
        key(qtbot, window, "Ctrl+A")
    for _ in range(2):
        key(qtbot, window, "Ctrl+Z")
    assert absent(window) == ["Ana Lima"] and highlighted(queue) == ["Yara Gray"]
    type_text(qtbot, window, "lima")
    key(qtbot, window, "Return")
    press(queue, "Not absent")
    settle(qtbot, window)
    assert not absent(window) and highlighted(queue) == ["Ana Lima"]


def test_enter_ticks_no_history(qtbot, window, queue):
    click_row(queue.card.table, 2)
    for _ in range(3):
        key(qtbot, window, "Return")
    hear(qtbot, window, **HEALTHY)
    key(qtbot, window, "Return")
    assert window.summary.isVisible() and window.session.state.open_exam.history == ()


def test_enter_confirms_the_next_child_after_a_click_in_the_list_and_a_dialog(qtbot, window, queue):
    key(qtbot, window, "Return")
    hear(qtbot, window, **HEALTHY)
    window.exam.recordings.table.setFocus()
    key(qtbot, window, "G")
    key(qtbot, window, "Return")
    hear(qtbot, window, aortic=made_up.NORMAL)
    window.exam.recordings.table.setFocus()
    key(qtbot, window, "G")
    key(qtbot, window, "Esc")
    key(qtbot, window, "R")
    key(qtbot, window, "Return")
    key(qtbot, window, "Return")
    assert window.session.state.open_exam.patient.name == NAMES[2]


def test_an_abandoned_new_exam_leaves_no_patient(qtbot, window, make_window):
    start_exam(qtbot, window, "Ana Lima")
    trigger(window, "Home")
    settle(qtbot, window)
    assert not window.store.patients() and "Ana Lima was not added" in window.notices.text
    press(window.notices, "Go back to them")
    settle(qtbot, window)
    hear(qtbot, window, aortic=made_up.NORMAL)
    start_exam(qtbot, window, "Bo Berg", "2001-02-03")
    start_exam(qtbot, window, "Cy Dahl", "2002-03-04")
    window.close()
    assert [each.name for each in window.store.patients()] == ["Ana Lima"]


def test_the_settings_keep_no_folder_that_names_a_patient(qtbot, make_window, user_data, tmp_path, monkeypatch):
    (folder := tmp_path / "Ana Lima").mkdir()
    earlier = QSettings(str(user_data / "settings.ini"), QSettings.Format.IniFormat)
    for name in ("folder", "saving_folder", "list_folder"):
        earlier.setValue(f"files/{name}", str(folder))
    earlier.sync()
    assert "Lima" in (user_data / "settings.ini").read_text()
    window = make_window()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    trigger(window, "Open folder")
    window.saver.choose_folder("Save")
    assert window.saver.saving_folder == folder
    window.close()
    assert "Lima" not in (user_data / "settings.ini").read_text()


class CarelessClinician:
    """Presses keys at random, and sends the child away after G or Home, whether or not that worked.

    Each child's sound is a tone of their own. `takes` says whose chest each came from, and which name was confirmed.
    """

    KEYS = (
        *("B", "B", "B", "B", "R", "R", "R", "R", "Shift+R", "K"),
        *("G", "G", "Alt+Home", "Return", "Return", "Return", "Return", "Esc", "Esc", "Esc", "Esc"),
        *("A", "Y", "Ctrl+A", "Ctrl+Z", "Up", "Down"),
    )
    HEARD = made_up.NORMAL, made_up.NORMAL, made_up.NORMAL, made_up.NOISE

    def __init__(self, qtbot, window, seed):
        self.qtbot, self.window, self.random = qtbot, window, random.Random(seed)
        self.in_the_room, self.confirmed, self.takes = NAMES[0], None, {}

    def capture(self, _device, path, *_):
        hertz = 40 + 10 * NAMES.index(self.in_the_room)
        soundfile.write(path, 0.5 * np.sin(2 * np.pi * hertz * np.arange(RATE) / RATE), RATE)
        self.takes[path.stem] = self.confirmed
        return Captured(path, 1, None, ())

    def judge(self, recording, *_):
        bpm = 70 + len(self.takes) / 100  # equal analyses would count as one sound
        return replace(self.random.choice(self.HEARD), site=recording.site, heart_rate_bpm=bpm)

    def act(self):
        window, keys = self.window, self.random.choice(self.KEYS)
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox) and "still open:" in box.text() and self.random.random() < 0.3:
            self.confirmed = next(name for name in NAMES if name in box.text())
            press(box, "Same patient")
        else:
            self.press(keys, is_blocked=box is not None)
        wait_filed(self.qtbot, window)

    def press(self, keys, is_blocked):
        window, queue = self.window, self.window.home.queue
        shown, was_absent = queue.calling.name.text(), absent(window)
        is_at_home = window.home.isVisible() and not is_blocked
        if keys in ("G", "Alt+Home") and not (is_at_home or is_blocked):
            self.in_the_room, self.confirmed = self.random.choice(NAMES), None
        if keys == "Return" and is_at_home and shown in NAMES:
            self.confirmed = shown
            self.in_the_room = self.random.choice([shown, shown, self.in_the_room])
        key(self.qtbot, window, keys)
        assert keys in ("Ctrl+A", "Ctrl+Z", "Return") or absent(window) == was_absent


def child_heard_in(recording):
    samples, _ = soundfile.read(recording.path)
    return NAMES[(int(np.abs(np.fft.rfft(samples)).argmax()) - 40) // 10]


@pytest.mark.parametrize("seed", range(2))
def test_random_keys_file_no_sound_under_a_name_that_nobody_confirmed(qtbot, window, queue, monkeypatch, seed):
    clinician = CarelessClinician(qtbot, window, seed)
    monkeypatch.setattr(controls, "capture", clinician.capture)
    monkeypatch.setattr(controls, "find_input", lambda _: None)
    monkeypatch.setattr(controls.QApplication, "doubleClickInterval", lambda: 0)
    window.session._workspace.judge = clinician.judge
    for _ in range(400):
        clinician.act()
        if window.home.isVisible() and not QApplication.activeModalWidget():
            assert highlighted(queue) == ([queue.calling.name.text()] if queue.called else [])

    exams = [exam for patient in window.store.patients() for exam in window.store.exams(patient.id)]
    filed = [(exam.patient.name, recording) for exam in exams for recording in exam.recordings]
    assert len(filed) >= 8 and not any(exam.history for exam in exams)
    for name, recording in filed:
        assert name in (child_heard_in(recording), clinician.takes[recording.id])
