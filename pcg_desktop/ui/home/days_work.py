"""What Home lists, read from the records and put into words away from the UI thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from pcg_desktop.assessment.advice_wording import is_normal_so_far, short_advice
from pcg_desktop.clinic.best_known import Known, best_known
from pcg_desktop.clinic.conclusions import conclusion_line
from pcg_desktop.clinic.marks import advice_mark
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.record_wording import progress
from pcg_desktop.records import worklists
from pcg_desktop.records.entities import ExamRecord, Patient, local
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.screening_list import ScreeningList, first_day, read_list
from pcg_desktop.ui.common.dates import clock_text, day_text
from pcg_desktop.ui.common.identity import age_text, number_text

_LOOK_AHEAD = timedelta(days=7)  # time enough to call the patient in


@dataclass(frozen=True)
class Line:
    exam: ExamRecord
    cells: tuple[str, ...]
    outcomes: tuple[str, ...] = ()  # of the cells from the third on


@dataclass(frozen=True)
class DaysWork:
    today: Sequence[Line] = ()  # while a list is open, only the recordings without a patient
    unfinished: Sequence[Line] = ()  # of earlier days
    follow_ups: Sequence[Line] = ()
    unsettled: Sequence[Line] = ()
    queue: ScreeningList | None = None


def read_days_work(store: Store) -> DaysWork:
    today, queue = date.today(), read_list(store) if first_day(store) else None
    since = queue.day if queue else today
    earlier = [each for each in worklists.unfinished(store) if not since <= _day_of(each) <= today]
    return DaysWork(
        [_todays(each) for each in worklists.exams_on(store, today, only_without_patient=bool(queue))],
        [_unfinished(each) for each in earlier],
        [_follow_up(each) for each in worklists.follow_ups_due(store, today + _LOOK_AHEAD)],
        [_unsettled(each) for each in worklists.unsettled(store)],
        queue,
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


def _todays(exam: ExamRecord) -> Line:
    """Only what is known best has a colour."""
    advice, known = _advice(exam), best_known(exam, exam.summary().assessment.advice)
    result = known or Known("", tr("Unfinished") if exam.patient else "")
    cells = clock_text(exam.started), who(exam.patient), result.words, advice.words
    return Line(exam, cells, (result.outcome, "" if known else advice.outcome))


def _unfinished(exam: ExamRecord) -> Line:
    advice = best_known(exam, "") or _advice(exam)
    return Line(exam, (day_text(_day_of(exam)), who(exam.patient), advice.words), (advice.outcome,))


def _unsettled(exam: ExamRecord) -> Line:
    what = ", ".join(map(titled, exam.unsettled))
    return Line(exam, (day_text(_day_of(exam)), who(exam.patient), what), ("caution",))


def _follow_up(exam: ExamRecord) -> Line:
    due = date.fromisoformat(exam.conclusion.follow_up)
    step = titled(exam.conclusion.next_step) or conclusion_line(exam.conclusion)
    when = tr("Today") if due == date.today() else day_text(due)
    if due < date.today():
        words = tr("Overdue: {step}", step=tr(exam.conclusion.next_step) or step.lower()) if step else tr("Overdue")
        return Line(exam, (when, who(exam.patient), words), ("caution",))
    return Line(exam, (when, who(exam.patient), step))
