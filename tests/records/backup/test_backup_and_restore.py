"""Backups, damaged on purpose, and restored over records that have moved on."""

import json
import shutil
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random

import damaged_records
import numpy as np
import pytest
from damaged_records import ELENI, IVAN, RELEASED, add_recording, conclude, copy_of, everything, flipped, holding

from pcg_desktop.cli import main
from pcg_desktop.clinic import patients
from pcg_desktop.exports.text_formats import exam_json
from pcg_desktop.records.backup import automatic, writing
from pcg_desktop.records.backup.backup_file import FORMAT, open_backup
from pcg_desktop.records.backup.passphrase import PassphraseError, backup_key_for
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.entities import Patient, RecordsError
from pcg_desktop.records.patient_records import Edit, Store

PASSPHRASE = "café au lait"


@pytest.fixture
def store(user_data):
    return damaged_records.clinic(user_data)


@pytest.fixture
def saved(store, tmp_path):
    back_up(store, tmp_path / "a.zip")
    return tmp_path / "a.zip"


@pytest.fixture
def new(tmp_path):
    return Store(tmp_path / "new")


@pytest.fixture(scope="module")
def backup_key():
    return backup_key_for(PASSPHRASE)


def save_model(store, name, value):
    (store.folder / "models").mkdir(exist_ok=True)
    np.savez(store.folder / "models" / name, weights=value)
    return (store.folder / "models" / name).read_bytes()


def test_a_backup_restores_whole_and_twice_changes_nothing(store, saved, new):
    first, second = restore(new, saved), restore(new, saved)
    assert (first.patients, first.exams, first.recordings, list(first.sections)) == (3, 3, 4, ["Open steps"])
    assert (second.summary, second.sections) == ("Nothing was changed.", {})
    new.database.unlink()
    assert everything(new) == everything(store)


def test_a_passphrase_hides_everything_and_a_wrong_one_changes_nothing(store, new, backup_key, tmp_path):
    model = save_model(store, "default.npz", 1)
    back_up(store, path := tmp_path / "a.zip", backup_key)
    sound = store.exam("quick").recordings[0].path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        assert not any(archive.read(name).startswith((b"\x1f\x8b\x08", sound, model)) for name in archive.namelist())
    for wrong in (None, "cafe au lait"):
        with pytest.raises(PassphraseError):
            restore(new, path, wrong)
    assert not new.patients()
    content = path.read_bytes()
    path.write_bytes(flipped(content, content.index(b"sealed_key") + 20))
    assert restore(new, path, "cafe\u0301 au lait").models == 1 and everything(new) == everything(store)


def test_no_flipped_bit_costs_more_than_the_one_sound_that_it_hits(store, saved):
    content, sounds = saved.read_bytes(), {f"audio/{path.name}": path.read_bytes() for path in store.audio.iterdir()}
    with saved.open("rb") as file:
        rows, members = open_backup(file).rows, zipfile.ZipFile(file).infolist()
    headers = [each.header_offset + at for each in members[:3] for at in range(34)]
    directory = range(content.index(b"PK\x01\x02"), len(content), 3)
    for at in [*headers, *directory, *Random(0).sample(range(len(content)), 60)]:
        saved.write_bytes(flipped(content, at, at % 8))
        with saved.open("rb") as file:
            hurt = open_backup(file)
            assert hurt.rows == rows, at
            for name, sound in sounds.items():
                assert hurt.read(name) == (None if 0 <= at - content.index(sound) < len(sound) else sound), at


def test_a_damaged_sound_is_named_keeps_its_result_and_comes_from_another_backup(store, saved, new, tmp_path):
    content, murmur = saved.read_bytes(), store.exam("eleni-1").recordings[1]
    (tmp_path / "hurt.zip").write_bytes(flipped(content, content.index(murmur.path.read_bytes()) + 99))
    (line,) = restore(new, tmp_path / "hurt.zip").damaged
    assert ELENI.name in line and "mitral" in line and new.exam("eleni-1").summary().verdict == "abnormal"
    assert len(list(new.audio.iterdir())) == 3
    new.exam("ivan-1").recordings[0].path.write_bytes(b"rotten")
    assert restore(new, saved).sounds == 2 and everything(new) == everything(store)


def test_a_backup_cut_short_gives_all_that_is_left(store, saved, new):
    saved.write_bytes(saved.read_bytes()[: saved.stat().st_size // 2])
    report = restore(new, saved)
    assert everything(new)[:3] == everything(store)[:3] and 0 < len(report.damaged) < 4


def test_a_flipped_bit_in_a_format_1_backup_still_gives_its_sounds(tmp_path):
    content = (RELEASED / "backup.zip").read_bytes()
    database = zipfile.ZipFile(RELEASED / "backup.zip").getinfo("records.sqlite3")
    sounds = {path.read_bytes() for path in (RELEASED / "data/audio").iterdir()}
    for at in (database.header_offset + 50 + database.compress_size * share // 8 for share in range(8)):
        (tmp_path / "hurt.zip").write_bytes(flipped(content, at))
        report = restore(store := Store(tmp_path / str(at)), tmp_path / "hurt.zip")
        assert "list of patients and exams is damaged" in report.damaged[0] and sounds <= set(everything(store)[3])
        restore(store, RELEASED / "backup.zip")
        (exam,) = [each for each in store.exams("concluded") if each.recordings]
        assert (exam.patient.name, exam.conclusion.notes, exam.unjudged()) == ("Ελένη Test", "心雑音", [])


def test_foreign_and_newer_files_change_nothing(new, tmp_path):
    (tmp_path / "words.zip").write_bytes(b"words" * 99)
    with zipfile.ZipFile(tmp_path / "newer.zip", "w") as archive:
        archive.writestr("pcg-desktop-backup", str(FORMAT + 1))
    for name, cause in (("words.zip", "not a PCG Desktop backup"), ("newer.zip", "newer release")):
        with pytest.raises(RecordsError, match=cause):
            restore(new, tmp_path / name)
    assert not new.search() and not list(new.audio.iterdir())


def test_a_backup_cannot_name_a_file_outside_the_audio_folder(new, tmp_path):
    database = shutil.copy(RELEASED / "data/records.sqlite3", tmp_path)
    damaged_records.sql(database, "UPDATE recordings SET audio = '../../escaped.wav'")
    with zipfile.ZipFile(tmp_path / "odd.zip", "w") as archive:
        archive.write(database, "records.sqlite3")
        archive.writestr("audio/../../escaped.wav", "sound")
    assert restore(new, tmp_path / "odd.zip").damaged and not list(tmp_path.rglob("escaped.wav"))


def test_the_later_change_wins_either_way_and_is_named(store, saved, tmp_path):
    older, (first,) = copy_of(store, tmp_path / "older"), store.exam("ivan-1").recordings
    conclude(store, "ivan-1", "abnormal")
    store.apply(Edit(first, replace(first, discarded=True)))
    add_recording(store, "ivan-1", "aortic", b"retake")
    wanted = everything(store)
    back_up(store, tmp_path / "newer.zip")
    taken, kept = restore(older, tmp_path / "newer.zip").conflicts, restore(store, saved).conflicts
    assert everything(older) == everything(store) == wanted and len(taken) == len(kept) == 2
    assert IVAN.name in taken[0] and "was taken" in taken[0] and "“abnormal” here" in kept[0]


def test_a_newer_format_1_backup_wins_over_older_format_1_records(tmp_path):
    wanted, older = (
        everything(damaged_records.released(tmp_path / "newer")),
        damaged_records.released(tmp_path / "older"),
    )
    damaged_records.sql(
        older.database,
        """PRAGMA foreign_keys = ON; UPDATE exams SET conclusion = 'normal' WHERE conclusion != '';
        UPDATE recordings SET retaken = 0 WHERE name = 'replaced';
        DELETE FROM recordings WHERE name IN ('replacement', 'measured')""",
    )
    restore(older, RELEASED / "backup.zip")
    assert everything(older) == wanted


def test_a_patient_deleted_since_is_named_and_comes_back_only_on_request(store, saved):
    wanted = everything(store)
    store.apply(Edit(ELENI, None))
    store.database.unlink()
    (line,) = restore(store, saved).left_deleted
    assert ELENI.name in line and not holding(store.folder, ELENI.name.encode()) and len(everything(store)[3]) == 2
    assert restore(store, saved, with_deleted=True).recordings == 2
    store.database.unlink()
    assert everything(store) == wanted


def test_a_restore_follows_a_merge_but_undoes_none_and_deletes_nothing(store, saved, tmp_path):
    older = copy_of(store, tmp_path / "older")
    patients.merge(store, store.patient("eleni"), store.patient("ivan"))
    store.apply(Edit(store.exam("quick"), None))
    wanted = everything(store)
    assert len(restore(store, saved).left_deleted) == 1
    assert everything(store) == wanted
    back_up(store, saved)
    conflicts = restore(older, saved).conflicts
    assert older.exam("ivan-1").patient.id == "eleni" and not older.patient("ivan")
    assert older.exam("quick").recordings and sum("but kept here" in line for line in conflicts) == 1


def test_two_patients_with_one_number_are_named(saved, new):
    new.apply(Edit(None, Patient("other", "Someone Else", identifier="a-17")))
    (line,) = [each.line for each in restore(new, saved).questions]
    assert ELENI.name in line and "Someone Else" in line


def test_models_come_back_and_two_sets_are_never_mixed(store, new, tmp_path):
    models = {name: save_model(store, name, index) for index, name in enumerate(("default.npz", "valves.npz"))}
    assert back_up(store, tmp_path / "a.zip").models == 2
    (store.folder / "models/default.npz").write_bytes(b"rotten")
    assert restore(store, tmp_path / "a.zip").models == 1
    mine = save_model(new, "default.npz", 9)
    assert restore(new, tmp_path / "a.zip").conflicts and (new.folder / "models/default.npz").read_bytes() == mine
    for folder in (store.folder / "models", *new.folder.glob("models/from-backup-*")):
        assert {path.name: path.read_bytes() for path in folder.iterdir()} == models
    assert not (new.folder / "models/valves.npz").exists()


def test_an_incomplete_backup_says_so_and_spares_the_earlier_one(store, saved):
    earlier = saved.read_bytes()
    store.exam("ivan-1").recordings[0].path.unlink()
    result = back_up(store, saved)
    assert "INCOMPLETE" in result.summary and IVAN.name in result.faults[0]
    assert saved.with_stem("a (earlier 1)").read_bytes() == earlier


def test_a_disk_that_garbles_the_file_saves_no_backup(store, tmp_path, monkeypatch):
    def garble(file):
        file.seek(file.tell() // 2)
        file.write(b"garbled")

    monkeypatch.setattr(writing, "sync_file", garble)
    with pytest.raises(RecordsError, match="did not read back"):
        back_up(store, tmp_path / "a.zip")
    assert not list(tmp_path.glob("*a.zip*"))


def test_a_backup_replaces_no_other_file_and_stays_out_of_the_data_folder(store, tmp_path):
    for path, cause in ((tmp_path / "source.wav", "not a backup"), (store.folder / "a.zip", "inside the data folder")):
        with pytest.raises(RecordsError, match=cause):
            back_up(store, path)


def test_automatic_backups_follow_changes_thin_out_and_store_no_secret(store, new, backup_key, tmp_path, monkeypatch):
    (stick := tmp_path / "stick").mkdir()
    (stick / "PCG backup other 2020-01-01 101010.zip").write_bytes(b"another computer's")
    clock = [datetime(2026, 1, 1, 12, tzinfo=UTC)]
    monkeypatch.setattr(automatic, "now", lambda: clock[0].isoformat())
    assert automatic.run(store) is None
    automatic.set_up(store, stick, backup_key)
    for day in range(9):
        clock[0] += timedelta(days=1)
        assert day == 0 or automatic.run(store) is None
        conclude(store, "ivan-1", "normal", None, "", "", str(day))
        assert automatic.run(store)
    conclude(store, "quick", "normal")
    assert automatic.run(store) is None and automatic.run(store, at_once=True)
    plan = automatic.load(store)
    assert len(list(stick.iterdir())) == 8 and plan.last == clock[0].isoformat()
    assert not holding(tmp_path, b"au lait") and not holding(stick, b"eleni")
    restore(new, stick / plan.last_whole, PASSPHRASE)
    assert everything(new) == everything(store)
    shutil.rmtree(stick)
    with pytest.raises(RecordsError, match="plugged in"):
        automatic.run(store, at_once=True)
    assert "plugged in" in automatic.load(store).problem and not stick.exists()


def test_the_command_lists_checks_backs_up_and_restores(store, tmp_path, monkeypatch, capsys):
    def run(*words):
        return main(["records", *map(str, words)]), *capsys.readouterr()

    wanted = [json.loads(exam_json(store.exam(key))) for key in store.exam_ids()]
    store.database.write_bytes(b"")
    status, lines, errors = run("list", "--json")
    assert (status, list(map(json.loads, lines.splitlines()))) == (0, wanted) and "rebuilt" in errors
    assert f"{ELENI.name}\tA-17\t2 recordings\tapp: abnormal" in run("list")[1] and run("check")[0] == 0
    (secret := tmp_path / "secret").write_text(f"{PASSPHRASE}\r\n", encoding="utf-8")
    assert run("backup", tmp_path / "a.zip", "--passphrase-file", secret)[0] == 0
    store.exam("quick").recordings[0].path.unlink()
    for words in (["check"], ["backup", tmp_path / "b.zip"]):
        status, lines, _ = run(*words)
        assert status == 1 and "its sound is missing" in lines
    monkeypatch.setenv("PCG_DESKTOP_DATA", str(tmp_path / "new"))
    status, _, errors = run("restore", tmp_path / "a.zip")
    assert status == 1 and "--passphrase-file" in errors and run("restore", tmp_path / "gone.zip")[0] == 1
    assert run("restore", tmp_path / "a.zip", "--passphrase-file", secret)[0] == 0
    assert list(map(json.loads, run("list", "--json")[1].splitlines())) == wanted
