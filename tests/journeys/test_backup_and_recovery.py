"""Damage, backups and restores as the clinician meets them in the window."""

import shutil
import threading

import damaged_records
import pytest
from damaged_records import ELENI, IVAN, everything, flipped
from PySide6.QtWidgets import QFileDialog
from user_actions import PATIENCE_MS, answer, click_record, dialog, press, settle, trigger, wait_filed

from pcg_desktop.exports import fhir_codes
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.backup import automatic
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.recovery import integrity_check
from pcg_desktop.ui.backup import commands
from pcg_desktop.ui.backup.dialogs import LineDialog, ProgressDialog, ReportDialog
from pcg_desktop.ui.capture import controls


@pytest.fixture
def store(user_data):
    return damaged_records.clinic(user_data)


@pytest.fixture
def start(qtbot, make_window):
    def started():
        settle(qtbot, window := make_window())
        return window

    return started


def type_passphrase(form, first, second):
    form.passphrase.wanted.setChecked(True)
    form.passphrase.first.setText(first)
    form.passphrase.second.setText(second)


def test_the_notice_of_a_rebuild_outlasts_other_work_and_a_restart(qtbot, store, start):
    store.database.write_bytes(b"")
    window = start()
    qtbot.waitUntil(lambda: "rebuilt" in window.notices.text, timeout=PATIENCE_MS)  # the check runs in the background
    window.session.warn("")
    assert "rebuilt" in window.notices.text and "Recordings: 4" in window.notices.text
    window.close()
    window = start()
    assert "rebuilt" in window.notices.text
    press(window.notices, "Dismiss")
    settle(qtbot, window)
    assert not start().notices.text
    store.database.unlink()
    store.patients()  # as a command would
    qtbot.waitUntil(lambda: "rebuilt" in window.notices.text, timeout=PATIENCE_MS)


def test_record_waits_for_no_migration_and_its_progress_shows(qtbot, user_data, make_window, monkeypatch):
    shutil.rmtree(damaged_records.released(user_data).folder / "incoming")
    go_on, check, begun = threading.Event(), integrity_check.check, []
    monkeypatch.setattr(integrity_check, "check", lambda *folder, **how: go_on.wait(120) and check(*folder, **how))
    monkeypatch.setattr(controls.Recorder, "start", lambda _, take: begun.append(take))
    window = make_window()
    try:
        qtbot.waitUntil(
            lambda: "Updating the records for this release: 0 %" in window.notices.text, timeout=PATIENCE_MS
        )
        window.take_handler.record(lambda workspace: workspace.start_exam(workspace.store.patient("concluded")))
        qtbot.waitUntil(lambda: bool(begun), timeout=PATIENCE_MS)
        assert begun[0].patient_id == "concluded" and integrity_check.is_migrating(user_data)
    finally:
        window.session.set_recording(False)
        go_on.set()
    settle(qtbot, window)
    assert not window.notices.text and not integrity_check.is_migrating(user_data)


def test_a_backup_with_a_passphrase_restores_and_names_what_is_wrong(
    qtbot, store, start, save_to, monkeypatch, tmp_path
):
    window, path = start(), tmp_path / "a.zip"
    save_to(path)
    trigger(window, "Back up")
    type_passphrase(form := dialog(qtbot, window), "long enough", "long enuogh")
    press(form, "Choose where")
    assert "differ" in form.warning.text() and not path.exists()
    form.passphrase.second.setText("long enough")
    press(form, "Choose where")
    settle(qtbot, window)
    assert "saved and verified" in window.notices.text

    content = path.read_bytes()
    path.write_bytes(flipped(content, content.index(store.exam("quick").recordings[0].path.name.encode()) + 200))
    store.apply(Edit(IVAN, None))
    damaged_records.conclude(store, "eleni-1", "normal")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    trigger(window, "Restore a backup")
    for typed, is_warned in (("wrong one", False), ("long enough", True)):
        asking = dialog(qtbot, window, LineDialog)
        assert asking.warning.isVisible() == is_warned
        asking.line.setText(typed)
        press(asking, "Restore")
    report = dialog(qtbot, window, ReportDialog)
    for words in (
        "erb: its sound is damaged",
        "“normal” here, “abnormal” in the backup",
        f"{IVAN.name} (B-2): deleted",
    ):
        assert words in report.details.toPlainText()
    assert not store.patient("ivan")
    press(report, "Bring the deleted back")
    assert "Patients added: 1" in dialog(qtbot, window, ReportDialog).summary.text() and store.patient("ivan")


def test_a_check_and_a_backup_name_a_missing_sound(qtbot, store, start, save_to, tmp_path):
    window = start()
    store.exam("ivan-1").recordings[0].path.unlink()
    trigger(window, "Check the records")
    report = dialog(qtbot, window, ReportDialog)
    assert IVAN.name in report.details.toPlainText()
    press(report, "Close")
    for path in (store.folder / "a.zip", tmp_path / "a.zip"):
        save_to(path)
        trigger(window, "Back up")
        press(dialog(qtbot, window), "Choose where")
        assert path.parent == tmp_path or "inside the data folder" in answer(qtbot, window, "Close")
    assert "INCOMPLETE" in dialog(qtbot, window, ReportDialog).summary.text()


def test_a_name_typed_without_its_ending_gets_one_and_replaces_nothing(qtbot, store, start, save_to, tmp_path):
    window = start()
    (stick := tmp_path / "stick").mkdir()
    save_to(stick / "Dr. Berg 1.3.2026")
    for _ in range(2):
        trigger(window, "Back up")
        press(dialog(qtbot, window), "Choose where")
        settle(qtbot, window)
    assert {each.name for each in stick.iterdir()} == {"Dr. Berg 1.3.2026.zip", "Dr. Berg 1.3.2026 (2).zip"}


def test_a_cancelled_backup_leaves_no_file(qtbot, store, start, save_to, monkeypatch, tmp_path):
    window, cancelled = start(), threading.Event()
    monkeypatch.setattr(commands, "back_up", lambda *arguments: cancelled.wait(20) and back_up(*arguments))
    save_to(tmp_path / "a.zip")
    trigger(window, "Back up")
    press(dialog(qtbot, window), "Choose where")
    press(dialog(qtbot, window, ProgressDialog), "Cancel")
    cancelled.set()
    settle(qtbot, window)
    assert "Cancelled" in window.notices.text and not list(tmp_path.glob("*a.zip*"))


def test_automatic_backups_show_their_time_keep_their_passphrase_and_tell_of_a_lost_disk(qtbot, store, start, tmp_path):
    window, stick = start(), tmp_path / "stick"
    status = window.backups.automatic.status
    assert "off" in status.text()
    status.click()
    type_passphrase(form := dialog(qtbot, window), "long enough", "long enough")
    form.folder.setText(str(stick))
    press(form, "Save")
    settle(qtbot, window)
    assert "cannot be reached" in form.warning.text()
    stick.mkdir()
    press(form, "Save")
    settle(qtbot, window)
    assert "Last backup: today" in status.text()
    backup_key = automatic.load(store).backup_key
    trigger(window, "Automatic backups")
    press(dialog(qtbot, window), "Save")
    settle(qtbot, window)
    restore(Store(tmp_path / "new"), max(stick.iterdir()), "long enough")
    assert backup_key and automatic.load(store).backup_key == backup_key
    assert everything(Store(tmp_path / "new")) == everything(store)
    window.close()

    automatic.set_up(store, stick, None)
    shutil.rmtree(stick)
    settle(qtbot, window := start())
    assert "plugged in" in window.notices.text
    stick.mkdir()
    press(window.notices, "Try again")
    settle(qtbot, window)
    assert not window.notices.text and len(list(stick.iterdir())) == 1
    trigger(window, "Automatic backups")
    press(dialog(qtbot, window), "Switch off")
    settle(qtbot, window)
    assert "off" in window.backups.automatic.status.text()


def test_the_record_number_system_can_be_set(qtbot, start):
    trigger(window := start(), "Record number system")
    for typed in ("our clinic", "urn:oid:2.999.1"):
        (form := dialog(qtbot, window, LineDialog)).line.setText(typed)
        press(form, "Save")
        settle(qtbot, window)
    assert fhir_codes.record_number_system() == "urn:oid:2.999.1"


def test_recovery_names_each_patient_and_asks_for_each_recording(qtbot, store, start, simulated_wav):
    for key in ("eleni-1", "ivan-1", "quick"):
        take = incoming_takes.announce(store.folder / "incoming", store.exam(key), "tricuspid")
        shutil.copy(simulated_wav(seconds=3), take.path)
    store.database.unlink()
    window = start()
    replies = ("Later", "Discard", "Back", "Discard", "Discard", "Recover")
    first, second, sure, *_ = [answer(qtbot, window, reply) for reply in replies]
    assert ELENI.name in first and IVAN.name in second and IVAN.name in sure and "Discard this recording?" in sure
    assert [len(store.exam(key).recordings) for key in ("eleni-1", "ivan-1", "quick")] == [2, 2, 2]
    assert sum(each.discarded for each in store.exam("ivan-1").recordings) == 1
    assert [take.exam_id for take in incoming_takes.waiting(store.folder / "incoming")] == ["eleni-1"]


def test_without_a_data_folder_files_still_open_and_record_says_why_not(
    qtbot, start, simulated_wav, monkeypatch, tmp_path
):
    (tmp_path / "in the way").touch()
    monkeypatch.setenv("PCG_DESKTOP_DATA", str(tmp_path / "in the way" / "data"))
    window = start()
    click_record(qtbot, window)
    wait_filed(qtbot, window)
    assert "recording cannot be written" in window.notices.text and window.recorder.action.text() == "Record"
    window.open_paths([simulated_wav()])
    settle(qtbot, window)
    press(window.notices, "Dismiss")
    assert window.session.result.verdict == "normal" and "cannot be written to" in window.notices.text
    (tmp_path / "in the way").unlink()
    press(window.notices, "Try again")
    settle(qtbot, window)
    assert "cannot be written to" not in window.notices.text and window.store.database.exists()


def test_a_damaged_model_is_named_and_the_recording_kept(qtbot, user_data, request):
    (user_data / "models").mkdir(parents=True)
    (user_data / "models/default.npz").write_bytes(b"words")
    window = request.getfixturevalue("window")
    request.getfixturevalue("record")()
    assert "default.npz" in window.session.problem and window.recorder.action.text() == "Record"
    (exam,) = window.store.exams(None)
    assert exam.summary().verdict == "inconclusive"


def test_an_unexpected_error_during_capture_frees_record(qtbot, start, monkeypatch):
    monkeypatch.setattr(controls, "find_input", lambda _: None)
    monkeypatch.setattr(controls, "capture", lambda *_: 1 / 0)
    click_record(qtbot, window := start())
    wait_filed(qtbot, window)
    assert "ZeroDivisionError" in window.notices.text and window.recorder.action.text() == "Record"
