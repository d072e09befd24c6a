"""What is still owed to the patients. Home, the day's end, the next exam and the exports all ask here.

Whether a step is open follows from its own exam alone, so no other exam, no merge and no clock can close it.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

from pcg_desktop.analysis.result import ABNORMAL
from pcg_desktop.common.translation import titled, tr

from . import advice_cache
from .advice_cache import Advised
from .care import LEFT_AFTER_ECHO, NextStep, Urgency, most_urgent, urgency_of
from .entities import REFERRALS, RESTORE, UNCERTAIN, Conclusion, Dispute, ExamRecord, Patient, local
from .patient_records import Store
from .reader import HOLDS_SOMETHING, Reader

_TIME_ALLOWED = {Urgency.TODAY: timedelta(0), Urgency.TWO_WEEKS: timedelta(weeks=2)}
_MOST_WORKED_OUT = 10  # exams' advice, for a caller who cannot wait
# It lets through every exam that `_step` can find a step in, and spares reading the others.
_MAY_BE_OPEN = """(next_step NOT IN ('', 'no follow-up') OR follow_up != '' OR unsettled != ''
    OR conclusion IN ('uncertain', 'abnormal') OR id IN (SELECT value FROM json_each(?)))"""


class StepKind(StrEnum):
    PLANNED = "planned"  # the clinician signed a next step or a follow-up date
    UNSIGNED = "unsigned"  # a draft has one, or the app advises a referral that no signature answers
    UNDECIDED = "undecided"  # the signed conclusion leaves a doubt, and has no step
    UNSETTLED = "unsettled"  # a restore set aside another conclusion, which had a step


@dataclass(frozen=True)
class OpenStep:
    """What is still owed after one exam. An exam has one at most."""

    exam: ExamRecord  # without its recordings, which would make a long list slow
    kind: StepKind
    step: str  # what is left to do: a NextStep, or empty if there is only a date or a doubt
    urgency: Urgency

    @property
    def patient(self) -> Patient | None:
        """None for a quick recording."""
        return self.exam.patient

    @property
    def contact(self) -> str:
        """How to reach the patient, or empty."""
        return self.patient.contact if self.patient else ""

    @property
    def is_referral(self) -> bool:
        """Whether what is left to do is a test or a specialist."""
        return self.step in REFERRALS

    @property
    def due(self) -> date | None:
        """The follow-up date, or the end of the time that the urgency allows if that is sooner."""
        days = []
        if self.urgency in _TIME_ALLOWED:
            days.append(local(self.exam.started).date() + _TIME_ALLOWED[self.urgency])
        if self.exam.conclusion.follow_up:
            days.append(date.fromisoformat(self.exam.conclusion.follow_up))
        return min(days, default=None)

    def is_overdue(self, today: date) -> bool:
        """Whether its date has passed. A routine step without a follow-up date is never overdue."""
        return self.due is not None and self.due < today

    @property
    def words(self) -> str:
        """What is to be done, such as "Echocardiogram"."""
        step = self.step or Dispute.FOLLOW_UP
        if self.kind == StepKind.UNDECIDED:
            return tr("Decide the next step")
        if self.kind == StepKind.UNSETTLED:
            return tr("To be settled: {step}", step=tr(step))
        if self.kind == StepKind.UNSIGNED:
            return tr("Not signed: {step}", step=tr(step))
        return titled(step)

    @property
    def line(self) -> str:
        """With the patient, the exam and the date, for a message that lists steps."""
        line = tr(
            "{patient}, exam of {day}: {words}",
            patient=self.patient.name if self.patient else tr("No patient"),
            day=local(self.exam.started).date(),
            words=self.words,
        )
        if self.due:
            return tr("{step}, due by {day}", step=line, day=self.due)
        return line


class StepsSoFar(NamedTuple):
    steps: list[OpenStep]
    unchecked: int  # the exams whose advice is not worked out yet, and may turn out to have a step


def open_steps(store: Store, patient_ids: Collection[str] | None = None) -> list[OpenStep]:
    """Everyone's open steps, or these patients', the most urgent first and within that the overdue first."""
    return _query(store, patient_ids, most_new=None).steps


def steps_so_far(store: Store) -> StepsSoFar:
    """Everyone's open steps, for a caller who cannot wait while the advice is worked out again after an update.

    Until then, a step that rests on the app's advice alone may be missing.
    """
    return _query(store, None, most_new=_MOST_WORKED_OUT)


def step_of(exam: ExamRecord) -> OpenStep | None:
    """The open step of one exam, which must have its recordings."""
    return _step(replace(exam, recordings=()), advice_cache.advised(exam))


def is_undecided(exam: ExamRecord) -> bool:
    """Whether its signed conclusion leaves a doubt and has no step. It needs no recordings."""
    return _undecided(exam, Advised()) is not None


def in_order(steps: Collection[OpenStep]) -> list[OpenStep]:
    """The most urgent first, then the overdue, and then by the date that is due, or else the exam's."""
    today = date.today()

    def place(step: OpenStep) -> tuple[object, ...]:
        day = step.due or local(step.exam.started).date()
        return step.urgency.rank, not step.is_overdue(today), day, step.exam.started, step.exam.id

    return sorted(steps, key=place)


def _query(store: Store, patient_ids: Collection[str] | None, most_new: int | None) -> StepsSoFar:
    whose, values = _whose(patient_ids)
    exam_ids = store.read(lambda reader: _exam_ids(reader, whose, values))
    advice = store.advice(exam_ids, most_new)
    steps = store.read(lambda reader: _steps(reader, whose, values, advice))
    return StepsSoFar(in_order(steps), unchecked=len(exam_ids) - len(advice))


def _whose(patient_ids: Collection[str] | None) -> tuple[str, list[str]]:
    """An SQL condition and its values."""
    if patient_ids is None:
        return "1", []
    return "patient_id IN (SELECT value FROM json_each(?))", [json.dumps(list(patient_ids))]


def _exam_ids(reader: Reader, whose: str, values: list[str]) -> list[str]:
    """Of the patients' exams, the newest first."""
    query = f"""SELECT id FROM exams e WHERE {whose} AND patient_id IS NOT NULL AND {HOLDS_SOMETHING}
        ORDER BY started DESC"""
    return [exam_id for (exam_id,) in reader.db.execute(query, values)]


def _steps(reader: Reader, whose: str, values: list[str], advice: Mapping[str, Advised]) -> list[OpenStep]:
    referred = [exam_id for exam_id, advised in advice.items() if advised.is_referral]
    steps = []
    for exam in reader.bare_exams(f"WHERE {whose} AND {_MAY_BE_OPEN}", [*values, json.dumps(referred)]):
        step = _step(exam, advice.get(exam.id) or advice_cache.as_signed(exam))
        if step:
            steps.append(step)
    return steps


def _step(exam: ExamRecord, advised: Advised) -> OpenStep | None:
    """An exam has one open step at most: the clinician's own, unless the app asks for more and nobody has seen it."""
    planned = _planned(exam, advised)
    unanswered = _unanswered(exam, advised)
    if planned and unanswered:
        urgency = most_urgent(planned.urgency, unanswered.urgency)
        if planned.is_referral and urgency == planned.urgency:
            return planned
        return replace(unanswered, urgency=urgency)
    return planned or unanswered or _set_aside(exam) or _undecided(exam, advised)


def _planned(exam: ExamRecord, advised: Advised) -> OpenStep | None:
    own = exam.conclusion
    if not own.has_step or exam.is_closed:
        return None
    kind = StepKind.PLANNED if exam.finished else StepKind.UNSIGNED
    step = ""  # where only a follow-up date is left
    if exam.open_step:
        step = exam.remaining_step
    return OpenStep(exam, kind, step, urgency_of(own.next_step, own.within, advised.within))


def _unanswered(exam: ExamRecord, advised: Advised) -> OpenStep | None:
    """The app's referral, if the exam is not signed or has changed since."""
    if not (exam.patient and advised.is_referral) or advised.is_signed:
        return None
    if any(each.advice == advised.request and not each.reopened for each in exam.closures):
        return None
    step = advised.step
    if exam.is_answered_by_echo:
        step = LEFT_AFTER_ECHO.get(step, step)
    if not step:
        return None
    return OpenStep(exam, StepKind.UNSIGNED, step, urgency_of(step, "", advised.within))


def _set_aside(exam: ExamRecord) -> OpenStep | None:
    """What another computer had planned, until someone settles between the two."""
    if Dispute.CONCLUSION not in exam.unsettled and Dispute.FOLLOW_UP not in exam.unsettled:
        return None
    steps = []
    for entry in exam.superseded:
        other = entry.conclusion
        if entry.cause != RESTORE or other is None:
            continue
        if other.plan == exam.conclusion.plan or not _asks_for_more(other):
            continue
        step = other.next_step
        if step == NextStep.NO_FOLLOW_UP:  # so it has only a date or a doubt
            step = ""
        steps.append(OpenStep(exam, StepKind.UNSETTLED, step, urgency_of(step, other.within, None)))
    return min(steps, key=_most_pressing_first, default=None)


def _most_pressing_first(step: OpenStep) -> tuple[int, bool, str]:
    return step.urgency.rank, not step.is_referral, step.step


def _undecided(exam: ExamRecord, advised: Advised) -> OpenStep | None:
    own = exam.conclusion
    if not (exam.finished and exam.patient):
        return None
    if own.has_step or exam.closure or exam.is_answered_by_echo:
        return None
    is_advice_unanswered = advised.is_referral and not own.next_step
    if not (_asks_for_more(own) or is_advice_unanswered):
        return None
    return OpenStep(exam, StepKind.UNDECIDED, "", urgency_of(own.next_step, "", advised.within))


def _asks_for_more(own: Conclusion) -> bool:
    """Whether it has a step, or needs one. "No follow-up" answers an abnormal finding, but not an uncertain one."""
    if own.has_step or own.finding == UNCERTAIN:
        return True
    return own.finding == ABNORMAL and not own.next_step
