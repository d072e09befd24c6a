"""Signed exams reach the clinic's folder with no extra step, and the window says so while they cannot."""

import json

from exported_exam import CHILD
from user_actions import dialog, pdf_text, press, trigger
from visits import ECHO, visit

from pcg_desktop.ui.report.clinic_folder import FolderDialog


def wait_for_status(qtbot, window, words):
    status = window.clinic_folder.status
    qtbot.waitUntil(lambda: status.isVisible() and words in status.text(), timeout=30_000)


def test_a_signed_exam_waits_while_the_folder_is_away_and_follows_once_it_is_back(qtbot, window, tmp_path):
    folder = tmp_path / "inbox"
    trigger(window, "The clinic’s folder")
    form = dialog(qtbot, window, FolderDialog)
    form.folder.setText(str(folder))
    press(form, "Save")
    qtbot.waitUntil(lambda: "There is no folder" in form.warning.text())
    folder.mkdir()
    press(form, "Save")
    wait_for_status(qtbot, window, "up to date")

    folder.rmdir()
    window.exams.open(visit(window.store, CHILD, ECHO, has_murmur=True))
    wait_for_status(qtbot, window, "1 waiting")
    assert window.clinic_folder.status.isVisible() and "cannot be reached" in window.notices.text

    folder.mkdir()
    press(window.notices, "Try again")
    wait_for_status(qtbot, window, "up to date")
    bundle, pdf = sorted(folder.iterdir())
    assert json.loads(bundle.read_bytes())["entry"][0]["resource"]["status"] == "final"
    assert "Dear colleague" in pdf_text(pdf) and "For the parent" not in pdf_text(pdf)
    assert "cannot be reached" not in window.notices.text
