"""A screening day's end: where each person stands, by the list of open steps, and that as a CSV table."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from pcg_desktop.analysis.exam_result import REFER, REFER_URGENTLY
from pcg_desktop.assessment.advice_wording import headline
from pcg_desktop.clinic.conclusions import objections
from pcg_desktop.common.translation import tr
from pcg_desktop.records import screening_list
from pcg_desktop.records.background import background_of
from pcg_desktop.records.care import Urgency
from pcg_desktop.records.entities import ExamRecord, Patient, local
from pcg_desktop.records.open_steps import OpenStep, StepKind, open_steps
from pcg_desktop.records.patient_records import Store

from .csv_rows import csv_text

_COLUMNS = (
    *("patient", "born", "age_years", "sex", "patient_identifier", "group", "contact", "status", "needs", "by"),
    *("urgent", "echocardiogram", "clinician_conclusion", "clinician_grade", "next_step", "follow_up", "clinician"),
    *("advice", "headline", "objections", "examined"),
    *("open_step", "clinician_within", "clinician_murmur", "clinician_murmur_site", "history"),
)


class Status(StrEnum):
    CLEARED = "cleared"
    REFERRED = "referred"
    TO_REVIEW = "to review"
    UNFINISHED = "unfinished"
    ABSENT = "absent"
    NOT_SEEN = "not seen"


@dataclass(frozen=True)
class Standing:
    """One person at the day's end."""

    patient: Patient
    exam: ExamRecord | None = None  # their latest of the day
    steps: tuple[OpenStep, ...] = ()  # from any of their exams, the most urgent first
    concern: str = ""  # why they are not cleared even without a step, such as known disease
    is_absent: bool = False

    @property
    def status(self) -> Status:
        """Any signed referral that is still open outweighs the latest exam."""
        if not self.exam and self.is_absent:
            return Status.ABSENT
        if not self.exam:
            return Status.NOT_SEEN
        if any(step.kind == StepKind.PLANNED and step.is_referral for step in self.steps):
            return Status.REFERRED
        if not self.exam.finished:
            return Status.UNFINISHED
        if self.steps or self.concern:
            return Status.TO_REVIEW
        return Status.CLEARED

    @property
    def is_urgent(self) -> bool:
        """Whether any step has a time limit."""
        return any(step.urgency != Urgency.ROUTINE for step in self.steps)

    @property
    def by(self) -> date | None:
        """The day on which their first step is due."""
        return min((step.due for step in self.steps if step.due), default=None)

    @property
    def needs(self) -> str:
        """Empty if they need nothing."""
        if self.steps:
            return "; ".join(step.words for step in self.steps)
        if self.status == Status.UNFINISHED:
            return tr("Finish the exam")
        if self.status == Status.TO_REVIEW:
            return tr("Check that care goes on")
        return ""

    @property
    def is_overruled(self) -> bool:
        """Whether the clinician signed without the referral that the app advised."""
        exam = self.exam
        if not (exam and exam.finished) or exam.conclusion.is_referral or exam.echo.result:
            return False
        return self.status != Status.REFERRED and exam.summary().assessment.advice in (REFER, REFER_URGENTLY)


@dataclass(frozen=True)
class Day:
    day: date  # the screening's first
    people: list[Standing]  # those with a step in the order of the open steps, and then the rest in the list's order


def read_day(store: Store) -> Day:
    """The people on the screening list, and anyone else who was examined since its first day."""
    listed = screening_list.read_list(store)
    steps = open_steps(store, [turn.patient.id for turn in listed.turns])
    steps_of = defaultdict(list)
    for step in steps:
        if step.patient:
            steps_of[step.patient.id].append(step)
    place_of = {patient_id: place for place, patient_id in enumerate(steps_of)}

    def order(person: Standing) -> tuple[int, bool]:
        return place_of.get(person.patient.id, len(place_of)), not person.needs

    people = [_standing(store, turn, steps_of[turn.patient.id]) for turn in listed.turns]
    return Day(listed.day, sorted(people, key=order))


def day_csv(day: Day) -> str:
    """A row for each person."""
    return csv_text(_COLUMNS, [_row(person, day.day) for person in day.people])


def _standing(store: Store, turn: screening_list.Turn, steps: Sequence[OpenStep]) -> Standing:
    exam = store.exam(turn.exam.id) if turn.exam else None
    if not (exam and _has_begun(exam, steps)):
        return Standing(turn.patient, None, tuple(steps), is_absent=turn.status == screening_list.ABSENT)
    concern = background_of(store, turn.patient.id).why_not_green
    return Standing(turn.patient, exam, tuple(steps), concern)


def _has_begun(exam: ExamRecord, steps: Sequence[OpenStep]) -> bool:
    """An exam that was opened and left empty does not make its patient seen."""
    has_a_step = any(step.exam.id == exam.id for step in steps)
    return bool(exam.finished or exam.counted() or has_a_step)


def _row(person: Standing, day: date) -> dict[str, object]:
    patient = person.patient
    row: dict[str, object] = {
        "patient": patient.name,
        "born": patient.born,
        "age_years": patient.age_years(day),
        "sex": patient.sex,
        "patient_identifier": patient.identifier,
        "group": patient.group,
        "contact": patient.contact,
        "status": person.status,
        "needs": person.needs,
        "by": person.by,
        "urgent": str(person.is_urgent).lower(),
    }
    if person.exam:
        row |= _exam_columns(person.exam)
    return row


def _exam_columns(exam: ExamRecord) -> dict[str, object]:
    own = exam.conclusion
    return {
        "age_years": exam.age_years,
        "echocardiogram": exam.echo.result,
        "clinician_conclusion": own.finding,
        "clinician_grade": own.grade,
        "next_step": own.next_step,
        "follow_up": own.follow_up,
        "clinician": own.clinician,
        "advice": exam.summary().assessment.advice,
        "headline": headline(exam.summary()),
        "objections": " ".join(objections(exam)),
        "examined": local(exam.started).date(),
        "open_step": exam.open_step,
        "clinician_within": exam.clinician_within,
        "clinician_murmur": own.murmur,
        "clinician_murmur_site": own.murmur_site,
        "history": " | ".join(exam.history),
    }
