"""Edits to recordings: their site, their patient, their corrections, discarding and deleting."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from pcg_desktop.analysis.result import Correction
from pcg_desktop.audio.files.read_write import AudioError
from pcg_desktop.common.progress import Progress
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import (
    AMENDED,
    Dispute,
    ExamRecord,
    Patient,
    Recording,
    Superseded,
    local,
    new_id,
    now,
)
from pcg_desktop.records.patient_records import Edit, LeftoverError

from . import patients
from .example_files import refuse_examples
from .recording_analysis import corrections_of
from .recording_audio import is_same_sound, standing_alone
from .site_order import Place
from .workspace import Workspace
from .workspace_state import ClinicError


def add_files(
    workspace: Workspace, exam_id: str, files: Sequence[tuple[Path, Place]], progress: Progress = lambda _: None
) -> list[str]:
    """Copies files into the open exam, and returns why any were left out. If `progress` raises, none is added."""
    refuse_examples(path for path, _ in files)
    exam = workspace.stored_for_change(exam_id)
    problems = []
    added: list[Recording] = []
    for number, (path, place) in enumerate(files, 1):
        recording = Recording(new_id(), path, path.stem, exam.id, place.site, place.posture, kept=now())
        try:
            recording = replace(recording, analysis=workspace.judge(recording, exam.age_years, ()))
        except AudioError as error:
            problems.append(str(error))
        else:
            twin = _same_sound_among([*exam.recordings, *added], recording)
            if twin:
                text = tr("{name} was not added: this exam already holds the same sound ({place}).")
                problems.append(text.format(name=path.name, place=Place(twin.site, twin.posture)))
            else:
                added.append(recording)
        progress(number / len(files))
    if added:
        with ExitStack() as copies:
            whole_files = [copies.enter_context(standing_alone(each)) for each in added]
            workspace.commit([exam.id], *(Edit(None, each) for each in whole_files))
        workspace.show_new(added[0].id)
        discards = [Edit(each, replace(each, discarded=True)) for each in added]
        workspace.add_undo(tr("adding the files"), lambda: workspace.commit([exam.id], *discards))
    return problems


def keep(workspace: Workspace, recording_id: str) -> None:
    """Puts an opened file into the records, without a patient."""
    _stored_for_change(workspace, recording_id)


def set_place(workspace: Workspace, recording_id: str, place: Place) -> None:
    """Gives the recording another site or posture. It can be undone."""
    before = _stored_for_change(workspace, recording_id)
    _change(workspace, tr("moving to {place}", place=place), [Edit(before, replace(before, **vars(place)))])


def set_discarded(workspace: Workspace, recording_ids: Sequence[str], discarded: bool) -> None:
    """Takes recordings out of their exam's result, or puts them back. It can be undone."""
    recordings = [_stored_for_change(workspace, each) for each in recording_ids]
    edits = [Edit(each, replace(each, discarded=discarded)) for each in recordings]
    _change(workspace, tr("discarding") if discarded else tr("restoring"), edits)


def move(workspace: Workspace, recording_ids: Sequence[str], patient: Patient, places: Sequence[Place] = ()) -> str:
    """Moves recordings to the patient's unfinished exam of the same day, or to a new one. Returns that exam's id."""
    refuse_examples(workspace.find(each)[1].path for each in recording_ids)
    admission = patients.admission(workspace.store, patient)
    recordings = [_stored_for_change(workspace, each) for each in recording_ids]
    sources = [workspace.find_exam(each.exam_id) for each in recordings]
    if sources[0].patient and sources[0].patient.id == patient.id:
        raise ClinicError(tr("That recording is already this patient’s."))
    target = _exam_to_join(workspace, patient, sources[0].started)
    places = places or [Place(each.site, each.posture) for each in recordings]
    edits = [
        Edit(each, replace(each, exam_id=target.id, **vars(place)))
        for each, place in zip(recordings, places, strict=True)
    ]
    touched = [target.id, *(each.id for each in sources)]
    was_loose = workspace.state.open_exam is None
    workspace.commit(touched, *admission, Edit(None, target), *edits)
    if not workspace.state.exams:
        workspace.open_exam(target.id, recordings[0].id)
        workspace.unlock(target.id)

    def undo() -> None:
        workspace.commit(touched, *_reversed(edits))
        if was_loose:
            exams = [workspace.working_records.exam(each.id) for each in sources]
            workspace.add_loose([each for each in exams if each])
        workspace.show(recordings[0].id)

    workspace.add_undo(tr("moving to {name}", name=patient.name), undo)
    return target.id


def reassign(workspace: Workspace, exam_id: str, patient: Patient) -> None:
    """Files the whole exam, with its conclusion, under another patient."""
    refuse_examples(each.path for each in workspace.find_exam(exam_id).recordings)
    admission = patients.admission(workspace.store, patient)
    before = workspace.stored_for_change(exam_id)
    shown_id = workspace.state.shown_id
    was_loose = workspace.state.open_exam is None
    # Advice that was signed for someone else's age no longer stands.
    edit = Edit(before, replace(before.with_advice_set_aside().settled(Dispute.PATIENT), patient=patient))
    if before.finished and before.patient and before.patient.id != patient.id:
        edit = replace(edit, note=Superseded(now(), AMENDED, patient_id=before.patient.id))
    workspace.commit([exam_id], *admission, edit)
    if not workspace.state.exams:
        workspace.open_exam(exam_id, shown_id)
        workspace.unlock(exam_id)

    def undo() -> None:
        workspace.commit([exam_id], *_reversed([edit]))
        exam = workspace.working_records.exam(exam_id)
        if was_loose and exam and len(exam.recordings) == 1:
            workspace.add_loose([exam])

    workspace.add_undo(tr("moving to {name}", name=patient.name), undo)


def revise(workspace: Workspace, recording_id: str, add: Correction | None = None, drop_last: bool = False) -> None:
    """Stores one more analysis, by today's model, with the corrections so far and this change to them."""
    exam, recording = workspace.find(recording_id)
    workspace.changeable(exam.id)
    corrections = corrections_of(recording)
    action_name = tr("analysing again")
    if drop_last:
        corrections = corrections[:-1]
        action_name = tr("removing the correction")
    if add:
        corrections = (*corrections, add)
        action_name = tr("the correction")
    earlier = recording.analysis
    revised = workspace.judge(recording, exam.age_years, corrections)
    _stored_for_change(workspace, recording_id)
    if corrections and not (earlier and earlier.model == revised.model):  # keep the uncorrected result too
        workspace.store.add_analysis(recording_id, workspace.judge(recording, exam.age_years, ()))
    workspace.store.add_analysis(recording_id, revised)
    workspace.clear_failure(recording_id)
    workspace.commit([exam.id])
    if earlier:
        workspace.add_undo(action_name, lambda: workspace.store.add_analysis(recording_id, earlier))


def choose_channel(workspace: Workspace, recording_id: str, channel: int) -> None:
    """Analyses another channel of the file. Corrections are dropped, since they were made to another sound."""
    exam, recording = workspace.find(recording_id)
    workspace.changeable(exam.id)
    if recording.analysis and recording.analysis.channel != channel:
        other = replace(recording, analysis=replace(recording.analysis, channel=channel))
        workspace.working_records.note_analysis(recording, workspace.judge(other, exam.age_years, ()))
        workspace.commit([exam.id])


def give_rate(workspace: Workspace, recording_id: str, rate: float) -> None:
    """Gives the sample rate, in Hz, of an opened file that states none."""
    exam, recording = workspace.find(recording_id)
    if not recording.kept:
        workspace.working_records.give_rate(exam.id, rate)
        workspace.refresh(exam.id)


def merge(workspace: Workspace, keeper: Patient, duplicate: Patient) -> None:
    """Merges two patients, and reads again whatever is open."""
    patients.merge(workspace.store, keeper, duplicate)
    workspace.forget_undos()
    workspace.refresh()


def undo_merge(workspace: Workspace, keeper: Patient) -> None:
    """Takes back the last merge into this patient, and reads again whatever is open."""
    patients.undo_merge(workspace.store, keeper)
    workspace.forget_undos()
    workspace.refresh()


def erase(workspace: Workspace, thing: Patient | ExamRecord | Recording) -> None:
    """Deletes permanently, audio included."""
    recordings = _recordings_of(workspace, thing)
    touched = []
    if isinstance(thing, Recording):
        exam, _ = workspace.find(thing.id)
        workspace.changeable(exam.id)
        touched.append(exam.id)
    leftover = None
    try:
        workspace.commit(touched, Edit(thing, None))
    except LeftoverError as error:
        leftover = error
    workspace.working_records.drop_takes(recordings)
    workspace.forget_undos()
    workspace.refresh()
    if leftover:
        raise leftover


def _recordings_of(workspace: Workspace, thing: Patient | ExamRecord | Recording) -> list[Recording]:
    """Its recordings, including those that are not filed yet."""
    if isinstance(thing, Recording):
        return [thing]
    stored = workspace.store.exams(thing.id, empty_too=True) if isinstance(thing, Patient) else [thing]
    recordings: list[Recording] = []
    for each in stored:
        exam = workspace.working_records.exam(each.id)
        if exam:
            recordings += exam.recordings
    return recordings


def _same_sound_among(recordings: Sequence[Recording], new: Recording) -> Recording | None:
    for recording in recordings:
        if not recording.discarded and is_same_sound(recording, new):
            return recording
    return None


def _exam_to_join(workspace: Workspace, patient: Patient, started: str) -> ExamRecord:
    """The patient's unfinished exam of that day, or else a new one."""
    for exam in workspace.store.exams(patient.id, empty_too=True):
        if not exam.finished and local(exam.started).date() == local(started).date():
            return exam
    return ExamRecord(new_id(), started, patient)


def _stored_for_change(workspace: Workspace, recording_id: str) -> Recording:
    exam, _ = workspace.find(recording_id)
    workspace.stored_for_change(exam.id)
    _, recording = workspace.find(recording_id)  # storing has changed it
    return recording


def _change(workspace: Workspace, action_name: str, edits: Sequence[Edit]) -> None:
    exam_ids = [each.before.exam_id for each in edits if isinstance(each.before, Recording)]
    workspace.commit(exam_ids, *edits)
    workspace.add_undo(action_name, lambda: workspace.commit(exam_ids, *_reversed(edits)))


def _reversed(edits: Sequence[Edit]) -> list[Edit]:
    return [Edit(each.after, each.before) for each in reversed(edits)]
