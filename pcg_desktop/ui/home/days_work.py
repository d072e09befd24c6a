"""What Home lists, read from the records and put into words away from the UI thread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from pcg_desktop.analysis.result import CAUTION
from pcg_desktop.assessment.advice_wording import is_normal_so_far, short_advice
from pcg_desktop.clinic.best_known import Known, best_known
from pcg_desktop.clinic.marks import advice_mark
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.record_wording import progress
from pcg_desktop.records import worklists
from pcg_desktop.records.entities import ExamRecord, Patient, local
from pcg_desktop.records.open_steps import OpenStep, steps_so_far
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.screening_list import ScreeningList, first_day, read_list
from pcg_desktop.ui.common.dates import clock_text, day_text
from pcg_desktop.ui.common.identity import age_text, number_text
from pcg_desktop.ui.common.steps import due_text, first_of_each_patient, mark_for_patient, mark_of_step


@dataclass(frozen=True)
class Line:
    exam: ExamRecord
    cells: tuple[str, ...]
    outcomes: tuple[str, ...] = ()  # of the cells from the third on


@dataclass(frozen=True)
class StepLine:
    step: OpenStep
    cells: tuple[str, ...]
    outcomes: tuple[str, ...]


@dataclass(frozen=True)
class DaysWork:
    today: Sequence[Line] = ()  # while a list is open, only the recordings without a patient
    unfinished: Sequence[Line] = ()  # of earlier days, unless they are among the open steps
    open_steps: Sequence[StepLine] = ()
    unchecked: int = 0  # the exams that may yet turn out to have an open step, after an update
    unsettled: Sequence[Line] = ()
    queue: ScreeningList | None = None
    owed: Mapping[str, OpenStep] = field(default_factory=dict)  # each patient's most urgent step, by their id


def read_days_work(store: Store) -> DaysWork:
    """All that Home lists. It never waits for advice that must be worked out again after an update."""
    today = date.today()
    queue = None
    since = today
    if first_day(store):
        queue = read_list(store)
        since = queue.day
    steps, unchecked = steps_so_far(store)
    owed = first_of_each_patient(steps)
    with_a_step = {step.exam.id for step in steps}

    def is_in_no_other_list(exam: ExamRecord) -> bool:
        return exam.id not in with_a_step and not since <= _day_of(exam) <= today

    earlier = worklists.unfinished(store, is_wanted=is_in_no_other_list)
    todays = worklists.exams_on(store, today, only_without_patient=bool(queue))
    return DaysWork(
        today=[_todays(each, owed) for each in todays],
        unfinished=[_unfinished(each, owed) for each in earlier],
        open_steps=[_step_line(each) for each in steps],
        unchecked=unchecked,
        unsettled=[_unsettled(each) for each in worklists.unsettled(store)],
        queue=queue,
        owed=owed,
    )


def who(patient: Patient | None) -> str:
    """With the number, which tells namesakes apart."""
    if not patient:
        return tr("No patient")
    return " · ".join(filter(None, (patient.name, age_text(patient, date.today()), number_text(patient))))


def _day_of(exam: ExamRecord) -> date:
    return local(exam.started).date()


def _advice(exam: ExamRecord) -> Known:
    if not exam.counted():
        return Known("waiting", tr("No recordings"))
    summary = exam.summary()
    if is_normal_so_far(summary):
        return Known("waiting", progress(exam) or tr("Normal in one recording"))
    return Known(advice_mark(summary), short_advice(summary))


def _todays(exam: ExamRecord, owed: Mapping[str, OpenStep]) -> Line:
    """Only what is known best has a colour."""
    advice = _advice(exam)
    known = best_known(exam, exam.summary().assessment.advice)
    when_and_who = clock_text(exam.started), who(exam.patient)
    if known:
        return Line(exam, (*when_and_who, known.words, advice.words), (mark_for_patient(known.outcome, exam, owed), ""))
    stage = ""
    if exam.patient:
        stage = tr("Unfinished")
    return Line(exam, (*when_and_who, stage, advice.words), ("", mark_for_patient(advice.outcome, exam, owed)))


def _unfinished(exam: ExamRecord, owed: Mapping[str, OpenStep]) -> Line:
    known = best_known(exam, "") or _advice(exam)
    cells = day_text(_day_of(exam)), who(exam.patient), known.words
    return Line(exam, cells, (mark_for_patient(known.outcome, exam, owed),))


def _unsettled(exam: ExamRecord) -> Line:
    what = ", ".join(map(titled, exam.unsettled))
    return Line(exam, (day_text(_day_of(exam)), who(exam.patient), what), (CAUTION,))


def _step_line(step: OpenStep) -> StepLine:
    due = due_text(step)
    if step.due is None:  # it can never be overdue, so only its age shows that it has been forgotten
        due = tr("{urgency}, since {day}", urgency=due, day=day_text(_day_of(step.exam)))
    cells = due, who(step.patient), step.words, step.contact
    return StepLine(step, cells, (mark_of_step(step),))
