"""What the clinician enters beside the conclusion: the history, the echocardiogram, and what is done or settled."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date

from pcg_desktop.assessment.history import history_items
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import (
    ECHO,
    ECHO_RESULTS,
    Echo,
    ExamRecord,
)
from pcg_desktop.records.patient_records import ConflictError, Edit

from .workspace import Workspace
from .workspace_state import ClinicError


def settle(workspace: Workspace, seen: ExamRecord) -> None:
    """Accepts what the exam shows where a restore found two versions. The other stays on record."""
    exam = _stored(workspace, seen.id)
    if exam.superseded != seen.superseded:
        raise ConflictError(tr("That exam has changed in the meantime. Look at it again."))
    workspace.store.apply(Edit(exam, replace(exam, unsettled=())))
    workspace.refresh(exam.id)


def set_history(workspace: Workspace, exam_id: str, items: Iterable[str]) -> None:
    exam = workspace.stored_for_change(exam_id)
    if (after := replace(exam, history=history_items(items))) != exam:
        workspace.commit([exam.id], Edit(exam, after))


def set_echo(workspace: Workspace, exam_id: str, echo: Echo) -> None:
    """For any stored exam. It is no amendment, since the conclusion stays as it was signed. `Echo()` clears it."""
    if echo != Echo() and echo.result not in ECHO_RESULTS:
        raise ClinicError(tr("Choose the echocardiogram’s result."))
    if echo.day and checked_day(echo.day) > date.today():
        raise ClinicError(tr("The echocardiogram’s date lies in the future."))
    exam = _stored(workspace, exam_id)
    workspace.store.apply(Edit(exam, replace(exam, echo=echo).settled(ECHO)))
    workspace.refresh(exam_id)


def close_follow_up(workspace: Workspace, exam_id: str, closed: bool = True) -> None:
    exam = _stored(workspace, exam_id)
    workspace.store.apply(Edit(exam, replace(exam, follow_up_closed=exam.conclusion.follow_up if closed else "")))
    workspace.refresh(exam_id)


def _stored(workspace: Workspace, exam_id: str) -> ExamRecord:
    if not (exam := workspace.store.exam(exam_id)):
        raise ClinicError(tr("That exam is not in the records."))
    return exam


def checked_day(text: str) -> date:
    with suppress(ValueError):
        if (day := date.fromisoformat(text)).isoformat() == text:  # dates are compared as text
            return day
    raise ClinicError(tr("“{text}” is not a date.", text=text))
