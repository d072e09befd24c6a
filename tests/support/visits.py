"""Whole visits in real records, with made-up analyses."""

import made_up
from damaged_records import add_recording

from pcg_desktop.clinic import exam_entries, signing
from pcg_desktop.clinic.step_closing import close_step
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.care import ClosingReason
from pcg_desktop.records.entities import Conclusion, ExamRecord, new_id, now
from pcg_desktop.records.open_steps import open_steps, step_of
from pcg_desktop.records.patient_records import Edit

NORMAL = Conclusion("normal", None, "no follow-up", "Dr Test")
ECHO = Conclusion("abnormal", 2, "echocardiogram", "Dr Test", murmur="systolic", within="routine")


def workspace_of(store, exam_id=None):
    workspace = Workspace(store, store.folder / "incoming")
    if exam_id:
        workspace.open_exam(exam_id)
        workspace.unlock(exam_id)
    return workspace


def visit(store, patient, conclusion=None, has_murmur=False, history=(), sites=("mitral",)):
    """Returns the exam's id. Nothing is carried forward from earlier visits."""
    exam = ExamRecord(new_id(), now(), patient)
    store.apply(Edit(None, patient), Edit(None, exam))
    for site in sites:
        add_recording(store, exam.id, site, analysis=made_up.murmur() if has_murmur else made_up.NORMAL)
    if history:
        exam_entries.set_history(workspace_of(store, exam.id), exam.id, history)
    if conclusion:
        sign(store, exam.id, conclusion)
    return exam.id


def sign(store, exam_id, conclusion, finish=True):
    workspace = workspace_of(store, exam_id)
    signing.conclude(workspace, workspace.state.open_exam, conclusion, finish)


def close(store, exam_id, reason=ClosingReason.NOT_NEEDED, **more):
    close_step(workspace_of(store), step_of(store.exam(exam_id)), reason, **more)


def listed(store):
    return [each.words for each in open_steps(store)]


def saved(store):
    back_up(store, path := store.folder.with_suffix(".zip"))
    return path


def send(source, target, **options):
    return restore(target, saved(source), **options)


def exchange(*stores):
    """All back up first, and then each restores the next one's. Returns their reports."""
    paths = [saved(store) for store in stores]
    return [restore(store, path) for store, path in zip(stores, paths[1:] + paths[:1], strict=True)]
