"""A screening day's end: where each person stands, who needs what by when, and that as a CSV table."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from pcg_desktop.analysis.exam_result import NO_ACTION, REFER_URGENTLY, TODAY, TWO_WEEKS
from pcg_desktop.analysis.result import ABNORMAL, NORMAL
from pcg_desktop.assessment.advice_wording import headline
from pcg_desktop.clinic.conclusions import conclusion_line, echo_line, objections
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import REFERRALS, ExamRecord, Patient, local

from .csv_rows import without_formulas
from .referral_wording import URGENT, open_step

CLEARED, REFERRED, TO_REVIEW = SCREENED = "cleared", "referred", "to review"
UNFINISHED, ABSENT, NOT_SEEN = "unfinished", "absent", "not seen"
_DAYS = {TODAY: 0, TWO_WEEKS: 14}
_COLUMNS = (
    *("patient", "born", "age_years", "sex", "patient_identifier", "group", "contact", "status", "needs", "by"),
    *("urgent", "echocardiogram", "clinician_conclusion", "clinician_grade", "next_step", "follow_up", "clinician"),
    *("advice", "headline", "objections", "examined"),
)


class DayEntry(NamedTuple):
    patient: Patient
    exam: ExamRecord | None  # their latest of the day
    absent: bool = False


@dataclass(frozen=True)
class Standing:
    patient: Patient
    exam: ExamRecord | None
    status: str
    needs: str = ""
    by: date | None = None
    is_urgent: bool = False

    @property
    def has_a_letter(self) -> bool:
        return self.status in (REFERRED, TO_REVIEW)

    @property
    def finding(self) -> str:
        """What is known best: the echocardiogram, then the conclusion, then the app's advice."""
        if not (exam := self.exam):
            return ""
        known = echo_line(exam.echo) or conclusion_line(exam.conclusion)
        return known or tr("The app: {advice}", advice=headline(exam.summary()))


def standings(entries: Sequence[DayEntry]) -> list[Standing]:
    """The urgent first, then the others who need something, by date, and then the rest in the list's order."""
    rank = {REFERRED: 0, TO_REVIEW: 1, UNFINISHED: 1}
    found = map(_standing, entries)
    return sorted(found, key=lambda each: (not each.is_urgent, rank.get(each.status, 2), each.by or date.max))


def day_csv(people: Sequence[Standing], day: date) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # the byte-order mark: without it, Excel misreads non-Latin names
    table = csv.DictWriter(text, _COLUMNS)
    table.writeheader()
    table.writerows(without_formulas(_row(each, day)) for each in people)
    return text.getvalue()


def _standing(entry: DayEntry) -> Standing:
    patient, exam, is_absent = entry
    if not (exam and (exam.finished or exam.counted())):
        return Standing(patient, None, ABSENT if is_absent else NOT_SEEN)
    own, assessment, step = exam.conclusion, exam.summary().assessment, open_step(exam)
    within = assessment.within
    advised_by = local(exam.started).date() + timedelta(_DAYS[within]) if within else None
    follow_up = date.fromisoformat(own.follow_up) if own.follow_up not in ("", exam.follow_up_closed) else None
    by, is_pressing = min(filter(None, (advised_by, follow_up)), default=None), assessment.advice == REFER_URGENTLY
    if not exam.finished:
        return Standing(patient, exam, UNFINISHED, tr("Finish the exam"), by, is_pressing or step == URGENT)
    if step in REFERRALS:
        return Standing(patient, exam, REFERRED, titled(step), by, is_pressing or step == URGENT)
    if step == "listen again" or follow_up:
        return Standing(
            patient, exam, TO_REVIEW, titled(step) if step == "listen again" else tr("Follow-up"), follow_up
        )
    if exam.echo.result == ABNORMAL:
        return Standing(patient, exam, TO_REVIEW, tr("Act on the echocardiogram"))
    is_reassuring = own.finding in (NORMAL, "innocent murmur") and assessment.advice == NO_ACTION
    if own.next_step or is_reassuring or exam.echo.result:
        return Standing(patient, exam, CLEARED)
    return Standing(patient, exam, TO_REVIEW, tr("Decide the next step"), advised_by, is_pressing)


def _row(standing: Standing, day: date) -> dict[str, object]:
    patient, exam = standing.patient, standing.exam
    row: dict[str, object] = {
        "patient": patient.name,
        "born": patient.born,
        "age_years": exam.age_years if exam else patient.age_years(day),
        "sex": patient.sex,
        "patient_identifier": patient.identifier,
        "group": patient.group,
        "contact": patient.contact,
        "status": standing.status,
        "needs": standing.needs,
        "by": standing.by,
        "urgent": str(standing.is_urgent).lower(),
    }
    if not exam:
        return row
    return row | {
        "echocardiogram": exam.echo.result,
        "clinician_conclusion": exam.conclusion.finding,
        "clinician_grade": exam.conclusion.grade,
        "next_step": exam.conclusion.next_step,
        "follow_up": exam.conclusion.follow_up,
        "clinician": exam.conclusion.clinician,
        "advice": exam.summary().assessment.advice,
        "headline": headline(exam.summary()),
        "objections": " ".join(objections(exam)),
        "examined": local(exam.started).date(),
    }
