"""What the window saves, and where."""

from pathlib import Path

import made_up
import numpy as np
import soundfile
from PySide6.QtWidgets import QFileDialog
from user_actions import trigger

from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.identity import IdentityStrip


def test_a_copy_without_the_identity_holds_the_sound_alone(qtbot, window, shown, simulated_wav, save_to, tmp_path):
    samples, rate = soundfile.read(simulated_wav(seconds=3))
    with soundfile.SoundFile(tmp_path / "memo.flac", "w", rate, 1) as memo:
        memo.title, memo.comment = "Anna Lind", "+59.33+018.06/"
        memo.write(samples)
    shown(tmp_path / "memo.flac")
    for is_anonymous, name in ((False, "memo.flac"), (True, "Heart sounds.wav")):
        window.saver.anonymous.setChecked(is_anonymous)
        suggested = save_to(copy := tmp_path / f"copy of {name}")
        trigger(window, "Save a copy of the sound")
        qtbot.waitUntil(lambda copy=copy: f"Saved {copy.name} in {tmp_path}." in window.notices.text)
        assert suggested == [name] and np.corrcoef(soundfile.read(copy)[0], samples)[0, 1] > 0.9999
        assert [each in copy.read_bytes() for each in (b"Anna Lind", b"+59.33")] == [not is_anonymous] * 2


def test_a_file_is_offered_where_the_last_was_saved_and_not_where_sounds_came_from(window, tmp_path, monkeypatch):
    offered = []
    for name in ("card", "letters"):
        (tmp_path / name).mkdir()

    def choose(_parent, _title, suggestion, _filter):
        offered.append(Path(suggestion).parent)
        return str(tmp_path / "letters/a.pdf"), ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
    for _ in range(2):
        window.saver.remember(tmp_path / "card")
        window.saver.choose("Save", "a", ".pdf")
    assert offered[0] != tmp_path / "card" and offered[1] == tmp_path / "letters"


def test_a_picture_bears_the_date_and_never_today(qtbot, window, stored, save_to, tmp_path, monkeypatch):
    exam, drawn = stored(mitral=made_up.NORMAL), []
    window.session.show(window.session.state.open_exam.recordings[0].id)
    qtbot.waitUntil(lambda: window.session.opened is not None, timeout=30_000)
    real = IdentityStrip.grab
    monkeypatch.setattr(IdentityStrip, "grab", lambda strip: drawn.append(strip.when.text()) or real(strip))
    save_to(tmp_path / "a.png")
    trigger(window, "Picture")
    qtbot.waitUntil((tmp_path / "a.png").exists)
    assert drawn == [time_text(exam.started)] and "today" not in drawn[0]
