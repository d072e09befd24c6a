"""Filing a take (a new recording). Its patient and site are fixed when it starts."""

from contextlib import suppress
from enum import StrEnum

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.common.translation import tr
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.incoming_takes import Take

from .site_order import Place, place_of_repeat
from .workspace import Workspace
from .workspace_state import ClinicError


class Doubt(StrEnum):
    """Why the next recording may not be the open exam's."""

    READ_ONLY = "read-only"
    COMPLETE = "complete"  # no site is left
    IDLE = "idle"  # nothing has happened in it for a long while
    MOVED_ON = "moved on"  # the clinician may believe that they left it


def doubt(workspace: Workspace) -> Doubt | None:
    """Why the clinician must be asked whose recording comes next, or None if that is clear."""
    state = workspace.state
    if state.open_exam is None:
        return None
    if not state.can_change(state.open_exam):
        return Doubt.READ_ONLY
    if state.next_place is None:
        return Doubt.COMPLETE
    if workspace.may_have_moved_on:
        return Doubt.MOVED_ON
    if workspace.is_idle:
        return Doubt.IDLE
    return None


def aim_at_repeat(workspace: Workspace, exam: ExamRecord, site: str) -> None:
    """Sends the next recording to that site again. Raises if the exam is read-only."""
    workspace.changeable(exam.id)
    workspace.aim(place_of_repeat(exam, site, workspace.place_at(site).posture))


def begin(workspace: Workspace) -> Take:
    """Starts a take at the open exam's next place, or a quick recording if no exam is open."""
    if workspace.state.open_exam:
        workspace.refresh(workspace.state.open_exam.id)
    if doubt(workspace):
        raise ClinicError(tr("Say whose recording this is first."))
    place = workspace.state.next_place or Place(None)
    workspace.confirm_presence()
    take = incoming_takes.announce(workspace.incoming, workspace.state.open_exam, place.site, place.posture)
    workspace.takes_under_way[take.id] = take.exam_id
    return take


def judge(workspace: Workspace, take: Take) -> Analysis | None:
    """Analyses the take before the slower filing, so its verdict shows sooner. On a failure `file` tries again."""
    with suppress(Exception):
        recording = take.as_recording()
        analysis = workspace.judge(recording, incoming_takes.exam_of(workspace.store, take).age_years, ())
        workspace.working_records.note_analysis(recording, analysis)
        return analysis
    return None


def file(workspace: Workspace, take: Take, whole: bool = True) -> None:
    """Files and judges the take. The guide moves on if it is whole and usable, or was its place's second try.

    If the records cannot take it, it still shows and counts in its exam, and the error is raised.
    """
    workspace.working_records.unfiled[take.id] = take
    workspace.note_activity()
    try:
        _store_unsaved(workspace, take.exam_id)
        workspace.takes_under_way.pop(take.id, None)
    finally:
        exam = workspace.working_records.exam(take.exam_id)
        if exam:
            _present(workspace, exam, take, whole)


def discard(workspace: Workspace, take: Take) -> None:
    """Drops a take that was cancelled, or that holds no sound."""
    incoming_takes.discard(take)
    workspace.takes_under_way.pop(take.id, None)
    exam = workspace.state.open_exam
    if exam and exam.id == take.exam_id and _was_a_repeat(exam, take):
        workspace.aim(None)


def recover(workspace: Workspace, take: Take) -> None:
    """Files a take that a crash cut off. Its exam opens, read-only, unless another one is open."""
    if not workspace.state.open_exam and (incoming_takes.exam_of(workspace.store, take).patient or take.site):
        workspace.working_records.unfiled[take.id] = take
        workspace.open_exam(take.exam_id)
    file(workspace, take, whole=False)


def retry(workspace: Workspace) -> None:
    """Files the takes that could not be stored earlier, as on a full disk."""
    try:
        for exam_id in {take.exam_id for take in workspace.working_records.unfiled.values()}:
            _store_unsaved(workspace, exam_id)
    finally:
        workspace.refresh()


def _store_unsaved(workspace: Workspace, exam_id: str) -> None:
    exam = workspace.working_records.exam(exam_id)
    if exam:
        workspace.working_records.store_unsaved(exam)
        workspace.commit([exam_id])


def _was_a_repeat(exam: ExamRecord, take: Take) -> bool:
    """Only the advice asks again for a repeat that fails, or a complete exam would take the next person's sound."""
    others = (each for each in exam.recordings if each.id != take.id and exam.is_usable(each))
    return any((each.site, each.posture) == (take.site, take.posture) for each in others)


def _was_tried_before(exam: ExamRecord, take: Take) -> bool:
    """A place is asked for twice at most, however poor its takes."""
    others = (each for each in exam.recordings if each.id != take.id and not each.discarded)
    return any((each.site, each.posture) == (take.site, take.posture) for each in others)


def _present(workspace: Workspace, exam: ExamRecord, take: Take, whole: bool) -> None:
    recording = next((each for each in exam.recordings if each.id == take.id), None)
    if recording is None:  # it was filed before a crash, and has been moved since
        return
    if exam.result(recording) is None:
        # On any failure it stays unjudged: the exam cannot read normal, and the next try reports the cause.
        with suppress(Exception):
            workspace.working_records.note_analysis(recording, workspace.judge(recording, exam.age_years, ()))
    is_quick_recording = not exam.patient and not take.site and len(exam.recordings) == 1
    if any(each.id == exam.id for each in workspace.state.exams):
        workspace.refresh(exam.id)
        workspace.show(take.id)
        exam, recording = workspace.find(take.id)
        if workspace.state.open_exam and workspace.state.can_change(exam):
            is_done = (whole and exam.is_usable(recording)) or _was_tried_before(exam, take)
            workspace.aim(None if is_done else Place(take.site, take.posture))
            workspace.show_new(take.id)
    elif is_quick_recording and not workspace.state.open_exam:
        workspace.add_loose([workspace.working_records.exam(exam.id) or exam])
    else:
        workspace.refresh(exam.id)
