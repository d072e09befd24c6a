"""Closing an exam's open step, and opening it again. Only a person does either, and neither is an amendment."""

from dataclasses import replace

from pcg_desktop.common.translation import tr
from pcg_desktop.records import advice_cache
from pcg_desktop.records.care import ClosingReason, Closure, NextStep
from pcg_desktop.records.entities import Dispute, Echo, ExamRecord, new_id, now
from pcg_desktop.records.open_steps import OpenStep, StepKind, step_of
from pcg_desktop.records.patient_records import ConflictError, Edit
from pcg_desktop.records.store.lock import locked

from .exam_entries import stored_exam, with_echo
from .workspace import Workspace
from .workspace_state import ClinicError


def close_step(
    workspace: Workspace, seen: OpenStep, reason: ClosingReason, by: str = "", note: str = "", echo: Echo | None = None
) -> None:
    """Closes the step that the person saw. One that is done needs its result: the `echo`, or else a `note`.

    An echocardiogram alone leaves open an ECG that was asked for with it.
    """
    note = note.strip()
    has_echo = bool(echo and echo.result)
    is_done = reason == ClosingReason.DONE
    if is_done and not note and (not has_echo or seen.step == NextStep.ECG):
        raise ClinicError(tr("Enter the result, or choose why the step is closed without one."))
    with locked(workspace.store.folder):
        exam = stored_exam(workspace, seen.exam.id)
        _check_is_as_seen(step_of(exam), seen)
        after = with_echo(exam, echo) if echo and has_echo else exam
        lacks_the_ecg = is_done and not note and seen.step == NextStep.ECHO_AND_ECG
        if lacks_the_ecg:
            after = replace(after, echo_leaves_step_open=False)
        else:
            after = _closed(after, seen, ClosingReason(reason), by.strip(), note)
        workspace.store.apply(Edit(exam, after))
    workspace.refresh(exam.id)


def can_reopen(exam: ExamRecord) -> bool:
    """Whether all or a part of the exam's step is closed. The exam must have its recordings."""
    return _asked(step_of(exam.with_step_reopened())) != _asked(step_of(exam))


def reopen_step(workspace: Workspace, exam_id: str) -> None:
    """The closing stays on record, and so does an echocardiogram that had closed the step."""
    with locked(workspace.store.folder):
        exam = stored_exam(workspace, exam_id)
        if not can_reopen(exam):
            raise ClinicError(tr("That exam has no closed step."))
        workspace.store.apply(Edit(exam, exam.with_step_reopened()))
    workspace.refresh(exam_id)


def _closed(exam: ExamRecord, step: OpenStep, reason: ClosingReason, by: str, note: str) -> ExamRecord:
    closure = Closure(
        id=new_id(),
        at=now(),
        reason=reason,
        by=by,
        note=note,
        plan=exam.conclusion.plan,
        advice=advice_cache.advised(exam).request,
    )
    closed = replace(exam, closures=(*exam.closures, closure))
    if step.kind == StepKind.UNSETTLED:
        return closed.settled(Dispute.CONCLUSION, Dispute.FOLLOW_UP)
    return closed


def _check_is_as_seen(step: OpenStep | None, seen: OpenStep) -> None:
    if step is None:
        raise ConflictError(tr("That step has been closed in the meantime."))
    if _asked(step) != _asked(seen):
        raise ConflictError(tr("That step has changed in the meantime, so it was not closed. Look at it again."))


def _asked(step: OpenStep | None) -> tuple[object, ...]:
    if step is None:
        return ()
    return step.kind, step.step, step.urgency, step.due
