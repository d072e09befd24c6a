"""What commit 30b01f1 stored opens whole. `released/write.py` wrote it, with that commit's code."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from damaged_records import is_within
from locations import RELEASED

from pcg_desktop.clinic import take_filing
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.exports.text_formats import exam_fields
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.patient_records import Store


@pytest.fixture(params=["folder", "backup"])
def store(request, user_data):
    if request.param == "folder":
        return Store(shutil.copytree(RELEASED / "data", user_data))
    restore(Store(user_data), RELEASED / "backup.zip")
    return Store(user_data)


def released(query):
    with closing(sqlite3.connect(f"{(RELEASED / 'data/records.sqlite3').as_uri()}?immutable=1", uri=True)) as db:
        return db.execute(query).fetchall()


def test_every_patient_recording_and_analysis_is_there(store):
    assert released("PRAGMA user_version") == [(1,)]
    assert {(each.id, each.name, each.born, each.identifier) for each in store.patients()} == set(
        released("SELECT * FROM patients")
    )
    for key, exam_id, name, site, _, kept, audio in released("SELECT * FROM recordings"):
        recording = store.recording(key)
        assert (recording.exam_id, recording.name, recording.site, recording.kept) == (exam_id, name, site, kept)
        assert recording.path.read_bytes() == (RELEASED / "data/audio" / audio).read_bytes()
        stored = released(f"SELECT result FROM analyses WHERE recording_id = '{key}' ORDER BY made")
        for (text,), (_, analysis) in zip(stored, store.history(key), strict=True):
            assert is_within(json.loads(text), analysis.to_dict())


def test_a_concluded_exam_is_finished_and_its_replaced_recording_stays_out(store):
    (exam,) = store.exams("concluded")
    fields = exam_fields(exam)
    assert (fields["notes"], fields["clinician_conclusion"], fields["verdict"]) == ("心雑音", "abnormal", "abnormal")
    assert exam.finished and [each.name for each in exam.recordings if each.discarded] == ["replaced"]
    assert not exam.unjudged()  # stored results stand, though they were made without the age


def test_a_murmur_that_a_failed_retake_replaced_counts_again(store):
    (exam,) = store.exams("retaken")
    assert [each.name for each, _ in exam.counted()] == ["murmur"] and exam.summary().verdict == "abnormal"
    assert not exam.finished and exam.age_years is None  # born in 1061


def test_a_waiting_take_goes_to_its_patient_and_site(user_data):
    workspace = Workspace(Store(shutil.copytree(RELEASED / "data", user_data)), user_data / "incoming")
    (take,) = incoming_takes.waiting(workspace.incoming)
    take_filing.recover(workspace, take)
    assert (workspace.state.open_exam.patient.id, workspace.state.shown.site) == ("retaken", "pulmonic")
    assert workspace.state.shown.kept and not list(workspace.incoming.iterdir())
