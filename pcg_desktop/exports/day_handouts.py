"""Who gets which paper at a screening day's end."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.records.patient_records import Store

from .day_table import Day, Standing, Status
from .earlier_visits import other_visits
from .referral_wording import has_heard_a_murmur


class Visit(NamedTuple):
    exam: ExamRecord
    background: Background  # the patient's other exams


class Handout(NamedTuple):
    """The papers of one person who needs more than a slip."""

    letters: list[Visit]
    family_sheet: Visit | None  # none until an exam is signed


@dataclass(frozen=True)
class Handouts:
    people: list[Handout] = field(default_factory=list)  # the most urgent first
    slips: list[ExamRecord] = field(default_factory=list)  # in the list's order

    @property
    def letters(self) -> list[Visit]:
        """Everyone's letters, the most urgent person's first."""
        return [letter for person in self.people for letter in person.letters]

    @property
    def family_sheets(self) -> list[Visit]:
        """The visit that each family is told about."""
        return [person.family_sheet for person in self.people if person.family_sheet]


def handouts_of(store: Store, day: Day) -> Handouts:
    """Everyone who was seen gets a letter for each open step, whichever exam it stems from and whether signed or not.

    The family gets one sheet, or a slip if all was normal.
    """
    handouts = Handouts()
    for person in day.people:
        if not person.exam:
            continue
        if person.status == Status.CLEARED and _is_plainly_normal(person.exam):
            handouts.slips.append(person.exam)
        else:
            handouts.people.append(_handout(store, person, person.exam))
    return handouts


def _is_plainly_normal(exam: ExamRecord) -> bool:
    own = exam.conclusion
    return own.finding == NORMAL and not (has_heard_a_murmur(own) or own.has_step or exam.echo.result)


def _handout(store: Store, person: Standing, latest: ExamRecord) -> Handout:
    latest_visit = Visit(latest, other_visits(store, latest))
    letters = []
    for step in person.steps:
        exam = store.exam(step.exam.id)
        if exam:
            letters.append(Visit(exam, other_visits(store, exam)))
    if not letters and person.status == Status.TO_REVIEW:
        letters.append(latest_visit)
    return Handout(letters, _told_to_the_family(letters, latest_visit))


def _told_to_the_family(letters: list[Visit], latest: Visit) -> Visit | None:
    """A referral of this same day leads the sheet, even if another exam followed it. It names the other steps too."""
    signed = [visit for visit in letters if visit.exam.finished]
    for visit in signed:
        if _is_same_day(visit.exam, latest.exam):
            return visit
    if latest.exam.finished:
        return latest
    if signed:
        return signed[0]
    return None


def _is_same_day(one: ExamRecord, other: ExamRecord) -> bool:
    return local(one.started).date() == local(other.started).date()
