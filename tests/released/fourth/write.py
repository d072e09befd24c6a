"""Wrote this folder, from simulated sound. It runs only with commit 4c2df49 and its `tests/support/` on the path.

Each patient's id says where their care stood. `exams.json` is that release's JSON export of each exam, without the
recordings' own results.
"""

import json
import os
import tempfile
from pathlib import Path

from simulated import simulate_heart

from pcg_desktop.audio.files.read_write import write_wav
from pcg_desktop.clinic import exam_entries, patients, recording_edits, signing
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.exports.text_formats import exam_fields
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.backup.passphrase import backup_key_for
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.entities import Conclusion, Echo, Listing, Patient
from pcg_desktop.records.patient_records import Store

HERE = Path(__file__).resolve().parent


def main(scratch):
    os.environ["PCG_DESKTOP_DATA"] = str(scratch)
    store = Store(HERE / "data")
    workspace = Workspace(store, store.folder / "incoming")

    def sound(path, seconds=4, murmur=False):
        write_wav(path, simulate_heart(seconds, 110, murmur)[0][::2], 2000)
        return path

    def examine(patient, conclusion=None, history=(), has_murmur=False):
        workspace.start_exam(patient)
        exam_id = workspace.state.open_exam.id
        if has_murmur:
            files = [(sound(scratch / "mitral.wav", murmur=True), Place("mitral", "sitting"))]
            recording_edits.add_files(workspace, exam_id, files)
        exam_entries.set_history(workspace, exam_id, history)
        if conclusion:
            signing.conclude(workspace, workspace.state.open_exam, conclusion, True)
        return exam_id

    listed = {"sex": "female", "group": "3B", "contact": "555 0100", "listing": Listing("2020-01-02", 1)}
    child = Patient("came-back", "Ελένη Test", "2019-03-28", "A-17", **listed)
    urgent = Conclusion("abnormal", 3, "urgent referral", "Dr Test", "心雑音")
    examine(child, urgent, ["fainting on exertion", "rheumatic fever"], has_murmur=True)
    examine(child, Conclusion("normal", None, "no follow-up", "Dr Test"))
    examine(Patient("unsigned", "Sample Three", estimated_born="2015-01-02"), has_murmur=True)
    examine(Patient("uncertain", "Sample Four"), Conclusion("uncertain", clinician="Dr Test"))
    scanned = examine(Patient("twice", "Sample Too"), Conclusion("abnormal", 2, "echocardiogram", "Dr Test"))
    exam_entries.set_echo(workspace, scanned, Echo("abnormal", "2020-01-02", "Mitral stenosis"))
    half = examine(Patient("half-done", "Sample Five"), Conclusion("abnormal", 2, "echocardiogram and ECG", "Dr Test"))
    exam_entries.set_echo(workspace, half, Echo("normal"))
    again = Conclusion("innocent murmur", 1, "listen again", "Dr Test", follow_up="2999-02-01")
    exam_entries.close_follow_up(workspace, examine(Patient("seen-to", "Sample Six"), again))
    workspace.start_exam(Patient("adult", "Sample Two", "1961-01-02", "B-2"))
    patients.merge(store, store.patient("adult"), store.patient("twice"))
    store.advice(store.exam_ids())

    back_up(store, HERE / "backup.zip")
    back_up(store, HERE / "protected.zip", backup_key_for("café au lait"))
    exams = [exam_fields(store.exam(key)) for key in store.exam_ids()]
    kept = ("site", "posture", "verdict", "segments", "corrections", "heart_rate_bpm")
    for exam in exams:
        exam["recordings"] = [{key: each[key] for key in kept} for each in exam["recordings"]]
    (HERE / "exams.json").write_text(json.dumps(exams) + "\n")

    sound(incoming_takes.announce(workspace.incoming, store.exam(scanned), "pulmonic", "sitting").path, 1)
    for lock in store.folder.glob("*.lock"):
        lock.unlink()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
