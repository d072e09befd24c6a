"""Which exams reach the clinic's folder, and that each is there whole or not at all."""

import json
import os
from dataclasses import replace

import pytest
from exported_exam import CHILD
from visits import ECHO, NORMAL, close, sign, visit

from pcg_desktop.common import durable
from pcg_desktop.exports import clinic_folder
from pcg_desktop.exports.clinic_folder import FolderError
from pcg_desktop.records.entities import Patient
from pcg_desktop.records.patient_records import Edit, Store

OTHER = Patient("q", "Other Child", "2019-01-02")


@pytest.fixture
def store(user_data):
    return Store(user_data)


@pytest.fixture
def folder(store, tmp_path):
    (tmp_path / "inbox").mkdir()
    clinic_folder.set_up(store, tmp_path / "inbox", with_earlier=False)
    return tmp_path / "inbox"


def due(store):
    return clinic_folder.due(store, clinic_folder.load(store))


def catch_up(store):
    for exam_id, state in due(store).items():
        clinic_folder.deliver(store, exam_id, state, lambda exam, _: exam.conclusion.finding.encode())


def names(folder):
    return sorted(each.name for each in folder.iterdir())


def test_an_exam_is_written_once_it_is_signed_and_again_whenever_it_changes(store, folder):
    exam_id = visit(store, CHILD)
    assert not due(store)
    sign(store, exam_id, NORMAL)
    catch_up(store)
    bundle, pdf = (folder / name for name in names(folder))
    assert pdf.name.startswith("Example Child 20") and pdf.read_bytes() == b"normal" and not due(store)

    sign(store, exam_id, ECHO)
    catch_up(store)
    assert pdf.read_bytes() == b"abnormal" and '"open-step"' in bundle.read_text("utf-8")
    close(store, exam_id)
    catch_up(store)
    assert '"open-step"' not in bundle.read_text("utf-8") and len(names(folder)) == 2


def test_an_exam_that_the_clinics_system_has_taken_is_not_written_twice(store, folder):
    visit(store, CHILD, NORMAL)
    catch_up(store)
    for path in list(folder.iterdir()):
        path.unlink()
    catch_up(store)
    assert not names(folder)


def test_a_moved_exam_does_not_stay_under_the_first_patients_name(store, folder):
    moved = store.exam(visit(store, CHILD, NORMAL))
    visit(store, Patient("r", "Third Child"), NORMAL)
    catch_up(store)
    store.apply(Edit(None, OTHER), Edit(moved, replace(moved, patient=OTHER)))
    catch_up(store)
    assert [name.split()[0] for name in names(folder)] == ["Other", "Other", "Third", "Third"]


@pytest.mark.parametrize("with_earlier", [False, True])
def test_exams_from_before_the_folder_was_chosen_go_only_if_wanted(store, tmp_path, with_earlier):
    visit(store, CHILD, NORMAL)
    (tmp_path / "inbox").mkdir()
    clinic_folder.set_up(store, tmp_path / "inbox", with_earlier)
    assert len(due(store)) == with_earlier


def test_a_folder_that_is_away_is_not_made_again_and_its_exams_follow_to_a_new_one(store, folder, tmp_path):
    visit(store, CHILD, NORMAL)
    folder.rename(tmp_path / "moved")
    with pytest.raises(FolderError, match="cannot be reached"):
        catch_up(store)
    assert not folder.exists()
    clinic_folder.set_up(store, tmp_path / "moved", with_earlier=False)
    catch_up(store)
    assert len(names(tmp_path / "moved")) == 2


def test_the_empty_folder_that_an_unmounted_share_leaves_counts_as_away(store, folder, monkeypatch):
    with monkeypatch.context() as mounted:
        mounted.setattr(os.path, "ismount", lambda path: str(path) == str(folder.resolve()))
        clinic_folder.set_up(store, folder, with_earlier=False)
    visit(store, CHILD, NORMAL)
    with pytest.raises(FolderError):
        catch_up(store)
    assert not names(folder)


@pytest.mark.parametrize("step", ["_sync", "rename"])
@pytest.mark.parametrize("failing_call", [1, 2])
def test_a_failure_at_any_point_leaves_neither_file_and_the_exam_due(store, folder, monkeypatch, step, failing_call):
    def failing(*arguments, real=getattr(durable, step)):  # noqa: B008
        calls.append(step)
        if len(calls) == failing_call:
            raise OSError(28, "No space left on device")
        real(*arguments)

    calls = []
    visit(store, replace(CHILD, identifier=""), NORMAL)
    monkeypatch.setattr(durable, step, failing)
    with pytest.raises(OSError, match="No space"):
        catch_up(store)
    assert not names(folder) and len(due(store)) == 1


def test_what_is_stored_has_a_version_and_no_name(store, folder):
    visit(store, CHILD, NORMAL)
    catch_up(store)
    path = store.folder / "clinic-folder.json"
    stored = json.loads(path.read_text())
    assert stored["format"] == 1 and "Child" not in path.read_text()
    for text, cause in ((json.dumps(stored | {"format": 2}), "later release"), ("{", "damaged"), ("[]", "damaged")):
        path.write_text(text)
        with pytest.raises(FolderError, match=cause):
            clinic_folder.load(store)


def test_damaged_settings_lose_no_exam_that_was_waiting(store, folder):
    waiting = visit(store, CHILD, NORMAL)
    (store.folder / "clinic-folder.json").write_text("{")
    clinic_folder.set_up(store, folder, with_earlier=False)
    assert list(due(store)) == [waiting]


def test_a_data_folder_that_cannot_be_made_is_not_taken_for_damaged_settings(tmp_path):
    (tmp_path / "a file").touch()
    assert not clinic_folder.load(Store(tmp_path / "a file" / "data")).folder


def test_only_an_existing_folder_outside_the_apps_own_can_be_chosen(store, tmp_path):
    for path, cause in ((tmp_path / "none", "There is no folder"), (store.audio, "own data folder")):
        with pytest.raises(FolderError, match=cause):
            clinic_folder.set_up(store, path, with_earlier=False)
