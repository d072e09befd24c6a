"""What a list says of an exam: the echocardiogram if there is one, or else the signed conclusion."""

from typing import NamedTuple

from pcg_desktop.analysis.exam_result import RECORD_AGAIN, REFER, REFER_URGENTLY
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, CAUTION, NORMAL
from pcg_desktop.common.translation import tr
from pcg_desktop.records.care import Urgency, urgency_of
from pcg_desktop.records.entities import REFERRALS, UNCERTAIN, ExamRecord
from pcg_desktop.records.open_steps import OpenStep, StepKind

from .conclusions import conclusion_line
from .marks import step_mark


class Known(NamedTuple):
    """The mark and the words of an exam in a list."""

    outcome: str  # for the icon and the colour
    words: str


def best_known(exam: ExamRecord, advice: str, owed: OpenStep | None = None) -> Known | None:
    """None while there is only the app's `advice`. A reassuring conclusion is green only if nothing is left to do.

    Where the line stands for the patient, `owed` is their most urgent open step, from any exam. It leads.
    """
    own = exam.conclusion
    if owed and (owed.exam.id != exam.id or owed.kind != StepKind.PLANNED):
        return Known(_mark(owed.step, owed.urgency), owed.words)
    if exam.echo.result:
        known = Known(exam.echo.result, tr("Echo: {result}", result=tr(exam.echo.result)))
    elif exam.finished and own.finding:
        known = Known(_outcome_of_conclusion(exam, advice), conclusion_line(own))
    else:
        known = None
    if exam.unsettled:
        known = Known(CAUTION, tr("To be settled"))
    if known and exam.finished and exam.remaining_step in REFERRALS:
        advised_within = Urgency.TWO_WEEKS if advice == REFER_URGENTLY else None
        return Known(_mark(exam.remaining_step, urgency_of(own.next_step, own.within, advised_within)), known.words)
    return known


def _outcome_of_conclusion(exam: ExamRecord, advice: str) -> str:
    own = exam.conclusion
    if own.finding == ABNORMAL:
        return ABNORMAL
    if own.finding == UNCERTAIN:
        return BORDERLINE
    has_an_open_step = own.has_step and not exam.is_closed
    if advice in (RECORD_AGAIN, REFER, REFER_URGENTLY) or own.is_referral or has_an_open_step:
        return CAUTION
    return NORMAL


def _mark(step: str, urgency: Urgency) -> str:
    if urgency == Urgency.ROUTINE:
        return step_mark(step, None)
    return step_mark(step, urgency)
