"""What the clinician enters beside the conclusion: the history, the echocardiogram, and what is settled."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date

from pcg_desktop.assessment.history import history_items
from pcg_desktop.common.translation import tr
from pcg_desktop.records.background import background_of
from pcg_desktop.records.care import LEFT_AFTER_ECHO
from pcg_desktop.records.entities import ECHO_RESULTS, Dispute, Echo, ExamRecord, local
from pcg_desktop.records.open_steps import StepKind, step_of
from pcg_desktop.records.patient_records import ConflictError, Edit

from .workspace import Workspace
from .workspace_state import ClinicError


def settle(workspace: Workspace, seen: ExamRecord) -> None:
    """Accepts what the exam shows where a restore found two versions. The other stays on record."""
    exam = stored_exam(workspace, seen.id)
    if exam.superseded != seen.superseded:
        raise ConflictError(tr("That exam has changed in the meantime. Look at it again."))
    workspace.store.apply(Edit(exam, replace(exam, unsettled=())))
    workspace.refresh(exam.id)


def set_history(workspace: Workspace, exam_id: str, items: Iterable[str]) -> None:
    """A lasting item of an earlier exam that is unticked here is struck out, and not carried forward again."""
    exam = workspace.stored_for_change(exam_id)
    history = history_items(items)
    if history == exam.history:
        return
    struck = set(exam.struck_history)
    unticked = set(exam.history) - set(history)
    if unticked and exam.patient:
        struck |= unticked & set(background_of(workspace.store, exam.patient.id, exam.id).lasting_history)
    after = replace(exam, history=history, struck_history=history_items(struck - set(history)))
    workspace.commit([exam.id], Edit(exam, after))


def set_echo(workspace: Workspace, exam_id: str, echo: Echo) -> None:
    """For any stored exam. It is no amendment, since the conclusion stays as it was signed. `Echo()` clears it."""
    exam = stored_exam(workspace, exam_id)
    workspace.store.apply(Edit(exam, with_echo(exam, echo)))
    workspace.refresh(exam_id)


def with_echo(exam: ExamRecord, echo: Echo) -> ExamRecord:
    """The exam with this echocardiogram, which closes a step that is waiting for it. Raises if it is impossible."""
    if echo != Echo() and echo.result not in ECHO_RESULTS:
        raise ClinicError(tr("Choose the echocardiogram’s result."))
    if echo.day and checked_day(echo.day) > date.today():
        raise ClinicError(tr("The echocardiogram’s date lies in the future."))
    leaves_open = bool(echo.result) and not _answers_the_step(exam, echo)
    return replace(exam, echo=echo, echo_leaves_step_open=leaves_open).settled(Dispute.ECHO)


def _answers_the_step(exam: ExamRecord, echo: Echo) -> bool:
    is_a_correction = bool(exam.echo.result) and echo.day == exam.echo.day
    if is_a_correction:
        return exam.is_answered_by_echo
    if echo.day and checked_day(echo.day) < local(exam.started).date():
        return False
    step = step_of(exam)
    if step and (step.step in LEFT_AFTER_ECHO or step.kind == StepKind.UNDECIDED):
        return True
    return exam.is_answered_by_echo


def stored_exam(workspace: Workspace, exam_id: str) -> ExamRecord:
    """The exam as the records hold it now, open or not. Raises if it is gone."""
    exam = workspace.store.exam(exam_id)
    if exam is None:
        raise ClinicError(tr("That exam is not in the records."))
    return exam


def checked_day(text: str) -> date:
    """Raises unless the text is exactly YYYY-MM-DD, since stored dates are compared as text."""
    with suppress(ValueError):
        day = date.fromisoformat(text)
        if day.isoformat() == text:
            return day
    raise ClinicError(tr("“{text}” is not a date.", text=text))
