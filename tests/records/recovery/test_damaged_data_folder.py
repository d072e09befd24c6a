"""The data folder is really damaged, and the app really killed."""

import os
import shutil
import sqlite3
import stat
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random

import damaged_records
import made_up
import pytest
from damaged_records import ELENI, IVAN, PAGE, copy_of, everything, flipped, holding, zero_page
from platforms import needs_linux, needs_unix

from pcg_desktop.records import incoming_takes
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.entities import ExamRecord, RecordsError, now
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.recovery import integrity_check
from pcg_desktop.records.recovery.salvage import NAME_LOST
from pcg_desktop.records.store import notices


@pytest.fixture
def store(tmp_path):
    return damaged_records.clinic(tmp_path / "records")


@pytest.fixture(params=[damaged_records.clinic, damaged_records.released], ids=["new", "migrated"])
def either(request, tmp_path):
    store = request.param(tmp_path / "records")
    store.check_once()
    return store


def test_every_page_zeroed_in_turn_loses_nothing_and_is_told(either, tmp_path):
    wanted, image = everything(either), either.database.read_bytes()
    assert not notices.standing(either.folder) and len(image) > 20 * PAGE
    for page in range(len(image) // PAGE):
        hurt = copy_of(either, tmp_path / "hurt")
        zero_page(hurt.database, page)
        is_harmless = hurt.database.read_bytes() == image
        assert everything(hurt) == wanted, page
        assert is_harmless or "Nothing was found to be lost" in notices.standing(hurt.folder)[0], page


HARMS = {
    "emptied": lambda path: path.write_bytes(b""),
    "deleted": Path.unlink,
    "halved": lambda path: os.truncate(path, path.stat().st_size // 2),
    "overwritten": lambda path: path.write_bytes(b"words" * 999),
}


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("is_open", [False, True])
def test_a_lost_database_is_rebuilt_and_the_notice_stays_until_dismissed(either, harm, is_open):
    wanted = everything(either)
    HARMS[harm](either.database)
    if is_open:
        assert either.patients() == wanted[0]
    assert everything(either) == everything(either) == wanted
    (notice,) = notices.standing(either.folder)
    assert "rebuilt" in notice and integrity_check.check(either.folder, thorough=True) == integrity_check.Checked()
    notices.dismiss(either.folder, [notice])
    assert not notices.standing(either.folder)


def test_a_flipped_bit_in_the_database_is_never_misread(store, tmp_path):
    wanted, image, random = everything(store), store.database.read_bytes(), Random(1)
    places = random.sample([at for at in range(100, len(image)) if image[at]], 40)
    for at in [image.index(b"A-17"), image.index(b'"abnormal"') + 1, image.index(b"born TEXT"), *places]:
        hurt = copy_of(store, tmp_path / "hurt")
        hurt.database.write_bytes(flipped(image, at, at % 7))
        assert everything(hurt) == wanted, at


def test_an_older_copy_of_the_database_does_not_undo_later_work(tmp_path):
    store = damaged_records.released(tmp_path / "records")
    damaged_records.conclude(store, store.exams("retaken")[0].id, "abnormal")
    store.apply(Edit(store.patient("concluded"), None))
    wanted = everything(store)
    shutil.copy(damaged_records.RELEASED / "data/records.sqlite3", store.database)
    assert everything(store) == wanted


def test_damaged_row_copies_are_written_again(store):
    wanted = everything(store)
    first, *others = sorted((store.folder / "cards").iterdir())
    first.unlink()
    for copy in others:
        copy.write_bytes(flipped(copy.read_bytes(), copy.stat().st_size - 9))
    assert not integrity_check.check(store.folder, thorough=True).faults
    store.database.unlink()
    assert everything(store) == wanted


def test_with_both_copies_of_a_name_lost_the_exam_stays_and_the_loss_is_told(store):
    (store.folder / "cards/patients-eleni.json").write_bytes(b"")
    store.database.unlink()
    exam = Store(store.folder).exam("eleni-1")
    assert (exam.patient.name, exam.summary().verdict) == (NAME_LOST, "abnormal")
    assert "could not be recovered" in notices.standing(store.folder)[0]


def test_a_rebuild_does_not_call_all_well_when_a_sound_is_missing(store):
    store.exam("ivan-1").recordings[0].path.unlink()
    store.database.unlink()
    (notice,) = integrity_check.check(store.folder).repaired
    assert "missing: 1. Restore" in notice and "Nothing" not in notice


def test_without_row_copies_a_lost_first_page_invents_no_patient(user_data):
    store = damaged_records.clinic(user_data)
    patients, exams = store.patients(), store.exam_ids()
    shutil.rmtree(store.folder / "cards")
    zero_page(store.database, 0)
    store = Store(store.folder)
    assert (store.patients(), store.exam_ids()) == (patients, exams)
    assert len(store.exams(ELENI.id)[0].recordings) == 2


def test_format_1_damaged_before_it_had_row_copies_keeps_every_sound_and_names_no_wrong_patient(tmp_path):
    def owners(store):
        exams = map(store.exam, store.exam_ids())
        return {each.id: exam.patient and exam.patient.id for exam in exams for each in exam.recordings}

    wanted = owners(damaged_records.released(tmp_path / "whole"))
    for page in range((damaged_records.RELEASED / "data/records.sqlite3").stat().st_size // PAGE):
        hurt = damaged_records.released(tmp_path / str(page))
        zero_page(hurt.database, page)
        found = owners(hurt)
        assert found.keys() == wanted.keys() and all(found[key] in (None, wanted[key]) for key in found), page
        assert notices.standing(hurt.folder) and (page or found == wanted), page


def test_format_1_rows_are_found_without_the_page_that_leads_to_them(tmp_path):
    source = damaged_records.released(tmp_path / "records")
    rows = "".join(f"INSERT INTO patients VALUES ('{key}', '{'P' * 500}', '', '');" for key in range(20))
    damaged_records.sql(source.database, f"BEGIN; {rows} COMMIT")
    wanted = everything(copy_of(source, tmp_path / "whole"))
    for root in (1, 7):  # of patients and analyses
        hurt = copy_of(source, tmp_path / "hurt")
        zero_page(hurt.database, root)
        found = everything(hurt)
        assert set(found[0]) == set(wanted[0]) and found[1:] == wanted[1:]


def test_records_that_the_first_release_set_aside_come_back(tmp_path):
    store = damaged_records.released(tmp_path / "records")
    store.database.rename(store.folder / "damaged-20260101-101010-abcd.sqlite3")
    (exam,) = store.exams("concluded")
    assert (exam.patient.name, exam.conclusion.notes, len(exam.recordings)) == ("Ελένη Test", "心雑音", 3)


def test_a_check_names_missing_and_damaged_sounds(store):
    aortic, mitral = store.exam("eleni-1").recordings
    aortic.path.unlink()
    mitral.path.write_bytes(flipped(mitral.path.read_bytes(), 999))
    first, second = integrity_check.check(store.folder, thorough=True).faults
    assert ELENI.name in first and "aortic: its sound is missing" in first and "mitral: its sound is damaged" in second


def test_deletion_reaches_every_copy(store):
    exam, sound = store.exam("eleni-1"), Random("take").randbytes(500)
    (store.folder / "incoming").mkdir()
    for owner in (exam, store.exam("ivan-1")):
        incoming_takes.announce(store.folder / "incoming", owner).path.write_bytes(sound + owner.id.encode())
    zero_page(store.database, 3)
    secrets = [ELENI.name.encode(), "心雑音".encode(), sound + b"eleni", exam.recordings[0].path.read_bytes()]
    store = Store(store.folder)
    store.check_once()
    (store.audio / ".cut.wav.1234.part").write_bytes(secrets[-1])
    (store.folder / "tmp1a2b3c4d").mkdir()
    shutil.copy(store.database, store.folder / "tmp1a2b3c4d")
    assert list(store.folder.glob("damaged-*")) and all(holding(store.folder, each) for each in secrets)
    store.apply(Edit(ELENI, None))
    assert not any(holding(store.folder, each) for each in secrets) and holding(store.folder, sound + b"ivan")
    store.database.unlink()
    assert [each.name for each in Store(store.folder).patients()] == ["No Exam", IVAN.name]


def test_a_sound_that_another_program_holds_is_named_and_removed_later(store, monkeypatch):
    path, unlink = store.exam("ivan-1").recordings[0].path, Path.unlink

    def refuse(self, **options):
        if self == path:
            raise PermissionError(13, "In use", str(path))
        unlink(self, **options)

    with monkeypatch.context() as patch, pytest.raises(RecordsError, match=path.name):
        patch.setattr(Path, "unlink", refuse)
        store.apply(Edit(IVAN, None))
    assert Store(store.folder).patient("ivan") is None and not path.exists()


def killed_at(step, work):
    """Runs `work` in a child that dies at its `step`th write to the disk. False if it got through."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, 9)
        return bool(status)
    steps, real_connect = iter(range(step)), sqlite3.connect

    def tick(*_):
        if next(steps, None) is None:
            os._exit(9)

    def connect(*arguments, **options):
        db = real_connect(*arguments, **options)
        db.execute("PRAGMA cache_size = 1")  # so that an open transaction has already changed the file
        db.set_trace_callback(lambda statement: statement == "COMMIT" and db.total_changes and tick())
        return db

    os.fsync, sqlite3.connect = tick, connect
    try:
        work()
        os._exit(0)
    finally:
        os._exit(1)


def crashes(store, tmp_path, work):
    step = 0
    while killed_at(step, lambda: work(Store(copy_of(store, tmp_path / "hurt").folder))):
        yield Store(tmp_path / "hurt")
        step += 1
    assert step > 3


forking = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


@needs_linux("os.fork and os.fsync")
@forking
def test_a_crash_at_any_step_of_filing_loses_nothing_and_hides_nothing_from_deletion(store, tmp_path):
    (store.folder / "incoming").mkdir()
    sound = Random("take").randbytes(900)
    incoming_takes.announce(store.folder / "incoming", store.exam("ivan-1"), "mitral").path.write_bytes(sound)

    def file_all(store):
        for take in incoming_takes.waiting(store.folder / "incoming"):
            incoming_takes.file_away(
                store, take, replace(take.as_recording(), kept=take.started, analysis=made_up.NORMAL)
            )

    for hurt in crashes(store, tmp_path, file_all):
        other = copy_of(hurt, tmp_path / "other")
        other.apply(Edit(IVAN, None))
        assert not holding(other.folder, sound) and not holding(other.folder, IVAN.name.encode())
        file_all(hurt)
        assert not notices.standing(hurt.folder)
        hurt.database.unlink()
        assert hurt.exam("ivan-1").recordings[1].path.read_bytes() == sound and len(hurt.exam_ids()) == 3


@needs_linux("os.fork and os.fsync")
@forking
def test_a_crash_at_any_step_of_a_deletion_leaves_all_or_nothing(store, tmp_path):
    wanted, sound = everything(store), store.exam("ivan-1").recordings[0].path.read_bytes()
    for hurt in crashes(store, tmp_path, lambda store: store.apply(Edit(IVAN, None))):
        if hurt.patient("ivan"):
            assert everything(hurt) == wanted
        else:
            assert not holding(hurt.folder, sound) and not holding(hurt.folder, IVAN.name.encode())
        assert not notices.standing(hurt.folder)


@needs_linux("os.fork and os.fsync")
@forking
def test_a_crash_at_any_step_of_a_rebuild_loses_nothing(store, tmp_path):
    wanted = everything(store)
    zero_page(store.database, 1)
    for hurt in crashes(store, tmp_path, Store.check_once):
        assert everything(hurt) == wanted and notices.standing(hurt.folder)


@needs_linux("os.fork and os.fsync")
@forking
def test_a_crash_at_any_step_of_a_restore_is_completed_by_restoring_again(tmp_path):
    source = Store(tmp_path / "source")
    source.apply(Edit(None, IVAN), Edit(None, ExamRecord("v", now(), IVAN)))
    damaged_records.add_recording(source, "v", "mitral")
    back_up(source, tmp_path / "a.zip")
    for hurt in crashes(Store(tmp_path / "empty"), tmp_path, lambda store: restore(store, tmp_path / "a.zip")):
        assert everything(hurt) in (everything(source), ([], [], [], []))
        assert not restore(hurt, tmp_path / "a.zip").conflicts and everything(hurt) == everything(source)


def test_several_starts_at_once_rebuild_once(store):
    wanted, seen = everything(store), []
    zero_page(store.database, 0)
    threads = [threading.Thread(target=lambda: seen.append(everything(store))) for _ in range(3)]
    script = "import sys, pathlib, pcg_desktop.records.patient_records as s\n"
    script += "s.Store(pathlib.Path(sys.argv[1])).patients()"
    with subprocess.Popen([sys.executable, "-c", script, store.folder]) as other:
        for action in (threading.Thread.start, threading.Thread.join):
            for thread in threads:
                action(thread)
    assert (other.returncode, seen, len(list(store.folder.glob("damaged-*")))) == (0, [wanted] * 3, 1)


def test_a_change_made_with_another_tool_reaches_the_row_copies(store):
    with closing(sqlite3.connect(store.database)) as db, db:
        db.execute("UPDATE patients SET name = 'Renamed' WHERE id = 'ivan'")
    Store(store.folder).check_once()
    store.database.unlink()
    assert store.patient("ivan").name == "Renamed"


@needs_unix("permission bits")
def test_an_existing_folder_is_closed_to_others(store):
    for path in (store.folder, store.audio, store.database):
        path.chmod(0o755)
    everything(store)
    assert not any(stat.S_IMODE(path.stat().st_mode) & 0o077 for path in (store.folder, *store.folder.rglob("*")))


def test_on_a_real_full_or_read_only_disk():
    """The cases mount small disks, which they may do in a namespace of their own."""
    private = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("needs user namespaces")
    cases = Path(__file__).with_name("small_disk_cases.py")
    done = subprocess.run([*private, sys.executable, "-m", "pytest", "-q", cases], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_large_migration_writes_every_row_copy(tmp_path):
    store = damaged_records.released(tmp_path / "records")
    damaged_records.sql(
        store.database, "".join(f"INSERT INTO patients VALUES ('{key}', 'P', '', '');" for key in range(40))
    )
    store.check_once()
    store.database.unlink()
    assert len(store.patients()) == 43
