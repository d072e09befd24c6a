"""An open step in the same words and colour on every screen."""

from collections.abc import Mapping, Sequence
from datetime import date

from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.assessment.history import KNOWN_DISEASE, VALVE_REPLACEMENT
from pcg_desktop.clinic.marks import step_mark
from pcg_desktop.common.palette import NO_MURMUR
from pcg_desktop.common.translation import tr
from pcg_desktop.records.care import Urgency
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.records.open_steps import OpenStep

from .dates import day_text

URGENCY_NAMES = {
    Urgency.TODAY: tr("Today"),
    Urgency.TWO_WEEKS: tr("Within 2 weeks"),
    Urgency.ROUTINE: tr("Routine"),
}


def mark_of_step(step: OpenStep) -> str:
    """Its icon and colour."""
    if step.urgency == Urgency.ROUTINE:
        return step_mark(step.step, within=None)
    return step_mark(step.step, step.urgency)


def mark_for_patient(mark: str, exam: ExamRecord, owed: Mapping[str, OpenStep]) -> str:
    """An exam is not green while its patient has an open step or known disease. `owed` is by the patient's id."""
    has_a_step = exam.patient is not None and exam.patient.id in owed
    is_ill = KNOWN_DISEASE in exam.history or VALVE_REPLACEMENT in exam.history
    if mark == NORMAL and (has_a_step or is_ill):
        return NO_MURMUR
    return mark


def due_text(step: OpenStep) -> str:
    """Such as "Today", "By 3 May 2027" or "Overdue since 3 May 2027"."""
    if step.due is None:
        return URGENCY_NAMES[step.urgency]
    if step.is_overdue(date.today()):
        return tr("Overdue since {day}", day=day_text(step.due))
    if step.due == date.today():
        return tr("Today")
    return tr("By {day}", day=day_text(step.due))


def step_text(step: OpenStep) -> str:
    """With when it is due, and the exam that it comes from."""
    day = day_text(local(step.exam.started).date())
    return tr("{step} · {due} · from the exam of {day}", step=step.words, due=due_text(step), day=day)


def first_of_each_patient(steps: Sequence[OpenStep]) -> dict[str, OpenStep]:
    """By the patient's id. The steps come with the most urgent first."""
    return {step.patient.id: step for step in reversed(steps) if step.patient}
