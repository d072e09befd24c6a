"""On real SQLite files."""

import sqlite3
import stat
import subprocess
import sys
import zipfile
from contextlib import closing
from dataclasses import replace

import pytest

import pcg_desktop as pcg
from pcg_desktop.records import database
from pcg_desktop.records.backup import back_up, restore
from pcg_desktop.records.model import Patient, RecordsError, Take, guess_site, safe_file_name
from pcg_desktop.records.store import Store


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "records")


@pytest.fixture
def take(store, simulated_wav):
    path = simulated_wav(murmur=True)
    store.save_patient(Patient("p", "Ελένη O'Neil", "2015-03-28", "A-17"))
    analysis = replace(pcg.analyze_file(path), file=None)
    return store.keep(Take(path, "first", "mitral", visit_id=store.start_visit("p"), analysis=analysis))


def test_a_visit_comes_back_whole_and_private(store, take, tmp_path):
    store.set_notes(take.visit_id, "心雑音", "abnormal")
    visit = Store(store.database.parent).visit(take.visit_id)
    assert (visit.patient.name, visit.notes, visit.conclusion) == ("Ελένη O'Neil", "心雑音", "abnormal")
    assert visit.takes[0].analysis == replace(pcg.analyze_file(tmp_path / "heart.wav"), file=None)
    assert take.path.read_bytes() == (tmp_path / "heart.wav").read_bytes()
    for path in (store.database, store.audio, take.path):
        assert not stat.S_IMODE(path.stat().st_mode) & 0o077


@pytest.mark.parametrize(("query", "hits"), [("ΕΛΈΝΗ", 1), ("o'neil mitral", 1), ("a-17", 1), ("%", 0), ("x' OR 1", 0)])
def test_search_folds_case_in_any_script_and_takes_text_literally(store, take, query, hits):
    assert len(store.search(query)) == hits


def test_a_new_analysis_leaves_the_old_one(store, take):
    store.add_analysis(take.id, replace(take.analysis, model="newer", verdict="normal"))
    assert [each.verdict for _, each in store.history(take.id)] == ["abnormal", "normal"]
    assert store.take(take.id).analysis.model == "newer"


def test_a_retake_keeps_the_first_try_out_of_the_verdict(store, take, simulated_wav):
    path = simulated_wav("again.wav")
    store.keep(Take(path, "again", "mitral", visit_id=take.visit_id, analysis=pcg.analyze_file(path)), retake=True)
    visit = store.visit(take.visit_id)
    assert ([each.retaken for each in visit.takes], visit.summary().verdict) == ([True, False], "normal")


def test_deleting_a_patient_leaves_no_trace(store, take):
    store.delete_patient("p")
    assert not store.search() and not list(store.audio.iterdir())
    assert "Ελένη".encode() not in store.database.read_bytes()


def test_a_backup_restores_into_new_records_and_twice_adds_nothing(store, take, tmp_path):
    assert back_up(store, tmp_path / "backup.zip") == 1
    other = Store(tmp_path / "other")
    assert [restore(other, tmp_path / "backup.zip") for _ in range(2)] == [1, 0]
    assert replace(other.take(take.id), path=take.path) == take
    assert other.take(take.id).path.read_bytes() == take.path.read_bytes()


def test_a_bad_backup_changes_nothing(store, take, tmp_path):
    back_up(store, tmp_path / "whole.zip")
    (tmp_path / "cut.zip").write_bytes((tmp_path / "whole.zip").read_bytes()[:-500])
    with closing(sqlite3.connect(store.database)) as db, db:
        db.execute("UPDATE recordings SET audio = '../../escaped.wav'")
    with zipfile.ZipFile(tmp_path / "tricky.zip", "w") as archive:
        archive.writestr("pcg-desktop-backup", "1")
        archive.write(store.database, "records.sqlite3")
        archive.writestr("audio/escaped.wav", "sound")
    other = Store(tmp_path / "other")
    for name in ("cut.zip", "tricky.zip", "heart.wav"):
        with pytest.raises(RecordsError):
            restore(other, tmp_path / name)
    assert not other.search() and not list(tmp_path.rglob("escaped.wav"))


def test_a_damaged_database_is_set_aside(store, take):
    damaged = b"not a database" + store.database.read_bytes()[14:]
    store.database.write_bytes(damaged)
    with pytest.raises(RecordsError, match="set aside"):
        store.search()
    assert [path.read_bytes() for path in store.database.parent.glob("damaged-*")] == [damaged]
    assert store.search() == [] and take.path.exists()


def test_older_records_are_migrated_and_newer_ones_left_alone(store, take, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, "ALTER TABLE exams ADD COLUMN room TEXT"])
        assert store.take(take.id) == take
    before = store.database.read_bytes()
    with pytest.raises(RecordsError, match="newer release"):
        store.search()
    assert store.database.read_bytes() == before


def test_two_programs_can_write_at_once(tmp_path, simulated_wav):
    script = (
        "import sys, pathlib; from pcg_desktop.records import store, model\n"
        "records, path = store.Store(pathlib.Path(sys.argv[1])), pathlib.Path(sys.argv[2])\n"
        "for _ in range(30): records.keep(model.Take(path, 'a'))"
    )
    words = [sys.executable, "-c", script, tmp_path / "records", simulated_wav(seconds=1)]
    assert [writer.wait(120) for writer in [subprocess.Popen(words) for _ in range(2)]] == [0, 0]
    assert len(Store(tmp_path / "records").search()) == 60


@pytest.mark.parametrize(
    ("name", "site"),
    [
        ("2530_AV", "aortic"),
        ("AS_004_sit_Mit", "mitral"),
        ("9_TV_2", "tricuspid"),
        ("Dave Smith", None),
        ("av-mv", None),
    ],
)
def test_sites_are_guessed_from_whole_words(name, site):
    assert guess_site(name) == site


@pytest.mark.parametrize(("text", "name"), [("../../x", "x"), ("a/b\\c", "a b c"), ("NUL", "_NUL"), ("李 雷", "李 雷")])
def test_file_names_stay_in_their_folder(text, name):
    assert safe_file_name(text) == name
