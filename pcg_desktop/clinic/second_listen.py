"""A later exam is what "listen again" asks for. Even so, the step stays open until the clinician says that it was."""

from collections.abc import Sequence
from contextlib import suppress

from pcg_desktop.common.translation import tr
from pcg_desktop.records.background import Background
from pcg_desktop.records.care import ClosingReason, NextStep
from pcg_desktop.records.entities import local
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.records.patient_records import ConflictError

from .exam_entries import stored_exam
from .step_closing import close_step
from .workspace import Workspace


def second_listens(background: Background) -> list[OpenStep]:
    """The patient's open steps that another exam can answer."""
    return [step for step in background.open_steps if step.step == NextStep.LISTEN_AGAIN]


def close_second_listens(workspace: Workspace, steps: Sequence[OpenStep], exam_id: str) -> None:
    """Closes them with the conclusion of this signed exam as their result."""
    for step in steps:
        exam = stored_exam(workspace, exam_id)
        own = exam.conclusion
        note = tr("Listened again on {day}: {finding}.", day=local(exam.started).date(), finding=tr(own.finding))
        with suppress(ConflictError):  # it was closed or changed elsewhere, and Home shows how it stands
            close_step(workspace, step, ClosingReason.DONE, own.clinician, note)
