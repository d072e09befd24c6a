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
    PATIENT,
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
    exam, problems = workspace.stored_for_change(exam_id), []
    added: list[Recording] = []
    for number, (path, place) in enumerate(files, 1):
        recording = Recording(new_id(), path, path.stem, exam.id, place.site, place.posture, kept=now())
        try:
            recording = replace(recording, analysis=workspace.judge(recording, exam.age_years, ()))
        except AudioError as error:
            problems.append(str(error))
        else:
            present = (each for each in (*exam.recordings, *added) if not each.discarded)
            if twin := next((each for each in present if is_same_sound(each, recording)), None):
                text = tr("{name} was not added: this exam already holds the same sound ({place}).")
                problems.append(text.format(name=path.name, place=Place(twin.site, twin.posture)))
            else:
                added.append(recording)
        progress(number / len(files))
    if added:
        with ExitStack() as copies:
            workspace.commit([exam.id], *(Edit(None, copies.enter_context(standing_alone(each))) for each in added))
        workspace.show_new(added[0].id)
        discards = [Edit(each, replace(each, discarded=True)) for each in added]
        workspace.add_undo(tr("adding the files"), lambda: workspace.commit([exam.id], *discards))
    return problems


def keep(workspace: Workspace, recording_id: str) -> None:
    _stored_for_change(workspace, recording_id)


def set_place(workspace: Workspace, recording_id: str, place: Place) -> None:
    before = _stored_for_change(workspace, recording_id)
    _change(workspace, tr("moving to {place}", place=place), [Edit(before, replace(before, **vars(place)))])


def set_discarded(workspace: Workspace, recording_ids: Sequence[str], discarded: bool) -> None:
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
    day = local(sources[0].started).date()
    same_day = (each for each in workspace.store.exams(patient.id, empty_too=True) if local(each.started).date() == day)
    target = next((each for each in same_day if not each.finished), ExamRecord(new_id(), sources[0].started, patient))
    places = places or [Place(each.site, each.posture) for each in recordings]
    edits = [
        Edit(each, replace(each, exam_id=target.id, **vars(place)))
        for each, place in zip(recordings, places, strict=True)
    ]
    touched, was_loose = [target.id, *(each.id for each in sources)], workspace.state.open_exam is None
    workspace.commit(touched, *admission, Edit(None, target), *edits)
    if not workspace.state.exams:
        workspace.open_exam(target.id, recordings[0].id)
        workspace.unlock(target.id)

    def undo() -> None:
        workspace.commit(touched, *_reversed(edits))
        if was_loose:
            workspace.add_loose([exam for each in sources if (exam := workspace.working_records.exam(each.id))])
        workspace.show(recordings[0].id)

    workspace.add_undo(tr("moving to {name}", name=patient.name), undo)
    return target.id


def reassign(workspace: Workspace, exam_id: str, patient: Patient) -> None:
    """Files the whole exam, with its conclusion, under another patient."""
    refuse_examples(each.path for each in workspace.find_exam(exam_id).recordings)
    admission = patients.admission(workspace.store, patient)
    before, shown_id, was_loose = (
        workspace.stored_for_change(exam_id),
        workspace.state.shown_id,
        workspace.state.open_exam is None,
    )
    # Advice that was signed for someone else's age no longer stands.
    edit = Edit(before, replace(before.with_advice_set_aside().settled(PATIENT), patient=patient))
    if before.finished and before.patient and before.patient.id != patient.id:
        edit = replace(edit, note=Superseded(now(), AMENDED, patient_id=before.patient.id))
    workspace.commit([exam_id], *admission, edit)
    if not workspace.state.exams:
        workspace.open_exam(exam_id, shown_id)
        workspace.unlock(exam_id)

    def undo() -> None:
        workspace.commit([exam_id], *_reversed([edit]))
        if was_loose and (exam := workspace.working_records.exam(exam_id)) and len(exam.recordings) == 1:
            workspace.add_loose([exam])

    workspace.add_undo(tr("moving to {name}", name=patient.name), undo)


def revise(workspace: Workspace, recording_id: str, add: Correction | None = None, drop_last: bool = False) -> None:
    """Stores one more analysis, by today's model, with the corrections so far and this change to them."""
    exam, recording = workspace.find(recording_id)
    workspace.changeable(exam.id)
    corrections = (*corrections_of(recording)[: -1 if drop_last else None], *([add] if add else []))
    revised, earlier = workspace.judge(recording, exam.age_years, corrections), recording.analysis
    _stored_for_change(workspace, recording_id)
    if corrections and not (earlier and earlier.model == revised.model):  # keep the uncorrected result too
        workspace.store.add_analysis(recording_id, workspace.judge(recording, exam.age_years, ()))
    workspace.store.add_analysis(recording_id, revised)
    workspace.clear_failure(recording_id)
    workspace.commit([exam.id])
    if earlier:
        action_name = (
            tr("the correction") if add else tr("removing the correction") if drop_last else tr("analysing again")
        )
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
    exam, recording = workspace.find(recording_id)
    if not recording.kept:
        workspace.working_records.give_rate(exam.id, rate)
        workspace.refresh(exam.id)


def merge(workspace: Workspace, keeper: Patient, duplicate: Patient) -> None:
    patients.merge(workspace.store, keeper, duplicate)
    workspace.forget_undos()
    workspace.refresh()


def undo_merge(workspace: Workspace, keeper: Patient) -> None:
    patients.undo_merge(workspace.store, keeper)
    workspace.forget_undos()
    workspace.refresh()


def erase(workspace: Workspace, thing: Patient | ExamRecord | Recording) -> None:
    """Deletes permanently, audio included."""
    recordings, leftover = _recordings_of(workspace, thing), None
    touched = [workspace.changeable(workspace.find(thing.id)[0].id).id] if isinstance(thing, Recording) else []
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
    return [
        recording
        for each in stored
        if (exam := workspace.working_records.exam(each.id))
        for recording in exam.recordings
    ]


def _stored_for_change(workspace: Workspace, recording_id: str) -> Recording:
    workspace.stored_for_change(workspace.find(recording_id)[0].id)
    return workspace.find(recording_id)[1]


def _change(workspace: Workspace, action_name: str, edits: Sequence[Edit]) -> None:
    exam_ids = [each.before.exam_id for each in edits if isinstance(each.before, Recording)]
    workspace.commit(exam_ids, *edits)
    workspace.add_undo(action_name, lambda: workspace.commit(exam_ids, *_reversed(edits)))


def _reversed(edits: Sequence[Edit]) -> list[Edit]:
    return [Edit(each.after, each.before) for each in reversed(edits)]
