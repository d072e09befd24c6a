"""Wrote this folder, from simulated sound. It runs only with commit e09ce95 and its `tests/support/` on the path.

`calmer.zip` and `louder.zip` come from two copies of `data/` whose first conclusion was then amended apart.
`exams.json` is that release's JSON export of each exam, without the recordings' own results.
"""

import json
import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from simulated import simulate_heart

from pcg_desktop.audio.files.read_write import write_wav
from pcg_desktop.clinic import conclusions, patients, recording_edits
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.exports.text_formats import exam_fields
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.backup.passphrase import backup_key_for
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.entities import Conclusion, Echo, Patient
from pcg_desktop.records.patient_records import Store

HERE = Path(__file__).resolve().parent


def main(scratch):
    os.environ["PCG_DESKTOP_DATA"] = str(scratch)

    def sound(path, seconds=4, murmur=False):
        write_wav(path, simulate_heart(seconds, 110, murmur)[0][::2], 2000)
        return path

    def examine(patient, site, murmur):
        workspace.start_exam(patient)
        files = [(sound(scratch / f"{site}.wav", murmur=murmur), Place(site, "sitting"))]
        recording_edits.add_files(workspace, workspace.state.open_exam.id, files)
        return workspace.state.open_exam.id

    def sign(workspace, exam_id, conclusion):
        workspace.open_exam(exam_id)
        workspace.unlock(exam_id)
        conclusions.conclude(workspace, workspace.state.open_exam, conclusion, True)

    store = Store(HERE / "data")
    workspace = Workspace(store, store.folder / "incoming")
    first = examine(Patient("child", "Ελένη Test", "2019-03-28", "A-17"), "mitral", True)
    conclusions.set_history(workspace, first, ["breathless"])
    sign(workspace, first, Conclusion("uncertain", clinician="Dr Test"))
    sign(workspace, first, signed := Conclusion("abnormal", 2, "echocardiogram", "Dr Test", "心雑音", "2999-01-01"))
    second = examine(Patient("twice", "Sample Too"), "aortic", False)
    sign(workspace, second, Conclusion("normal", None, "listen again", "Dr Test", follow_up="2999-02-01"))
    conclusions.close_follow_up(workspace, second)
    conclusions.set_echo(workspace, second, Echo("abnormal", "2020-01-02", "Mitral stenosis"))
    workspace.start_exam(adult := Patient("adult", "Sample Two", "1961-01-02", "B-2"))
    patients.merge(store, adult, store.patient("twice"))
    store.advice(store.exam_ids())

    back_up(store, HERE / "backup.zip")
    back_up(store, HERE / "protected.zip", backup_key_for("café au lait"))
    exams = [exam_fields(store.exam(key)) for key in store.exam_ids()]
    kept = ("site", "posture", "verdict", "segments", "corrections", "heart_rate_bpm")
    for exam in exams:
        exam["recordings"] = [{key: each[key] for key in kept} for each in exam["recordings"]]
    (HERE / "exams.json").write_text(json.dumps(exams) + "\n")

    calmer = Conclusion("normal", None, "no follow-up", "Dr One")
    for name, conclusion in {"calmer": calmer, "louder": replace(signed, grade=4, clinician="Dr Two")}.items():
        other = Store(shutil.copytree(store.folder, scratch / name))
        sign(Workspace(other, other.folder / "incoming"), first, conclusion)
        back_up(other, HERE / f"{name}.zip")

    sound(incoming_takes.announce(workspace.incoming, store.exam(second), "pulmonic", "sitting").path, 1)
    for lock in store.folder.glob("*.lock"):
        lock.unlink()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
