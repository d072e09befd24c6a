"""What commits 5d6ff99, e09ce95 and 4c2df49 stored opens whole. The `write.py` beside each wrote it."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from damaged_records import FOURTH, SECOND, THIRD, is_within
from locations import RELEASED

from pcg_desktop.clinic import take_filing
from pcg_desktop.clinic.conclusions import advice_note
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.exports import fhir_codes
from pcg_desktop.exports.text_formats import exam_json
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.background import background_of
from pcg_desktop.records.backup import automatic
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.open_steps import open_steps
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.recovery import integrity_check
from pcg_desktop.records.store import notices

PASSPHRASE = "café au lait"


@pytest.fixture
def folder(user_data):
    return shutil.copytree(SECOND / "data", user_data)


def rows(database, table):
    with closing(sqlite3.connect(f"{database.as_uri()}?immutable=1", uri=True)) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(f"SELECT * FROM {table} ORDER BY rowid")]


@pytest.mark.parametrize("source", ["folder", "row copies", "backup", "protected"])
@pytest.mark.parametrize("release", [SECOND, THIRD, FOURTH], ids=["second", "third", "fourth"])
def test_every_row_sound_and_result_is_there(release, source, user_data):
    if source in ("backup", "protected"):
        assert list(restore(Store(user_data), release / f"{source}.zip", PASSPHRASE).sections) == ["Open steps"]
    elif (folder := shutil.copytree(release / "data", user_data)) and source == "row copies":
        (folder / "records.sqlite3").unlink()
    checked, store = integrity_check.check(user_data, thorough=True), Store(user_data)
    assert not checked.faults and len(checked.repaired) == (source == "row copies")
    for table in ("patients", "exams", "recordings", "analyses", "deletions"):
        for then, today in zip(rows(release / "data/records.sqlite3", table), rows(store.database, table), strict=True):
            assert then.items() <= today.items()
    for path in (release / "data/audio").iterdir():
        assert (store.audio / path.name).read_bytes() == path.read_bytes()
    for then in json.loads((release / "exams.json").read_bytes()):
        today = json.loads(exam_json(store.exam(then["id"])))
        same = ("verdict", "finished", "notes", "clinician_conclusion", "clinician_grade", "next_step", "clinician")
        assert [today[key] for key in same] == [then[key] for key in same]
        for key in {"follow_up", "echocardiogram", "earlier_conclusions"} & then.keys():
            assert is_within(then[key], today[key])
        if release == FOURTH:
            assert today["assessed_by"]["at_signing"] == bool(then["finished"])
            assert not then["finished"] or is_within(then["assessment"], today["assessment"])
        else:
            assert not today["assessed_by"]["at_signing"]
            assert ("worked out after" in advice_note(store.exam(then["id"]))) == bool(then["finished"])
        assert then["patient"].items() <= today["patient"].items()
        for key in ("site", "posture", "verdict", "segments", "corrections", "heart_rate_bpm"):
            assert [each[key] for each in today["recordings"]] == [each[key] for each in then["recordings"]]


@pytest.mark.parametrize("release", [SECOND, THIRD, FOURTH], ids=["second", "third", "fourth"])
def test_a_waiting_take_goes_to_its_patient_site_and_posture(release, user_data):
    folder = shutil.copytree(release / "data", user_data)
    workspace = Workspace(Store(folder), folder / "incoming")
    (take,) = incoming_takes.waiting(workspace.incoming)
    take_filing.recover(workspace, take)
    recording = workspace.store.recording(take.id)
    assert workspace.store.exam(recording.exam_id).patient.id == "adult"
    assert (recording.site, recording.posture) == ("pulmonic", "sitting")


@pytest.mark.parametrize("source", ["folder", "backup"])
def test_the_steps_that_nobody_closed_are_open(source, user_data):
    if source == "folder":
        shutil.copytree(FOURTH / "data", user_data)
    else:
        restore(Store(user_data), FOURTH / "backup.zip")
    store = Store(user_data)
    assert [(each.patient.id, each.words, each.urgency) for each in open_steps(store)] == [
        ("came-back", "Urgent referral", "2 weeks"),
        ("unsigned", "Not signed: echocardiogram", "routine"),
        ("uncertain", "Decide the next step", "routine"),
        ("half-done", "ECG", "routine"),
    ]
    exams = [store.exam(key) for key in store.exam_ids()]
    assert [each.open_step for each in exams if each.open_step] == ["urgent referral", "echocardiogram and ECG"]
    assert {each.clinician_within for each in exams} == {None}
    assert background_of(store, "adult").lasting_history == ("known heart disease",)
    assert background_of(store, "came-back").lasting_history == ("rheumatic fever",)


@pytest.mark.parametrize("source", ["folder", "backup"])
@pytest.mark.parametrize(
    ("release", "steps"),
    [
        (RELEASED, {"concluded": ("undecided", ""), "retaken": ("unsigned", "echocardiogram")}),
        (SECOND, {"child": ("planned", "echocardiogram")}),
        (THIRD, {"child": ("planned", "echocardiogram")}),
    ],
    ids=["first", "second", "third"],
)
def test_so_are_those_of_the_releases_before(release, steps, source, user_data):
    if source == "folder":
        shutil.copytree(release / "data", user_data)
    else:
        restore(Store(user_data), release / "backup.zip")
    assert {each.patient.id: (each.kind, each.step) for each in open_steps(Store(user_data))} == steps


def test_the_backup_plan_the_notices_and_the_number_system_are_kept(folder, tmp_path):
    plan = automatic.load(store := Store(folder))
    assert (plan.folder, plan.mark, plan.problem) == ("/media/stick", "a1b2c3", "")
    back_up(store, tmp_path / "a.zip", plan.backup_key)
    assert restore(Store(tmp_path / "new"), tmp_path / "a.zip", PASSPHRASE).recordings == 3
    assert notices.standing(folder)[0].endswith("A notice that was not dismissed.")
    assert fhir_codes.record_number_system() == "urn:oid:2.999.1"


def test_the_settings_are_kept(folder, make_window):
    window = make_window()
    assert (window.recorder.seconds.value(), window.player.filter.currentText()) == (25, "Bell")
    assert (window.player.volume.value(), window.player.raised_pitch.isChecked()) == (55, True)
    assert window.hands_free.action.isChecked() and window.hands_free.pedal.action.shortcut().toString() == "F7"
    assert [window.settings.value(f"report/{key}") for key in ("clinician", "paper")] == ["Dr Test", "Letter"]
