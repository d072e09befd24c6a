"""The clinician's words for a finding and for what happens next, and the record of a step being closed."""

from dataclasses import dataclass
from enum import StrEnum

from pcg_desktop.analysis import exam_result
from pcg_desktop.analysis.exam_result import NO_ACTION, RECORD_AGAIN, REFER, REFER_URGENTLY, Exam
from pcg_desktop.analysis.result import NORMAL, UNUSUAL_RATE


class NextStep(StrEnum):
    """Each is more cautious than those before it."""

    NO_FOLLOW_UP = "no follow-up"
    LISTEN_AGAIN = "listen again"
    ECG = "ECG"
    ECHO = "echocardiogram"
    ECHO_AND_ECG = "echocardiogram and ECG"
    CARDIOLOGY = "cardiology referral"
    URGENT_REFERRAL = "urgent referral"


class Urgency(StrEnum):
    """Each is less urgent than those before it."""

    TODAY = "today"
    TWO_WEEKS = "2 weeks"
    ROUTINE = "routine"

    @property
    def rank(self) -> int:
        """0 for the most urgent."""
        return list(Urgency).index(self)


class HeardMurmur(StrEnum):
    NONE = "none"
    SYSTOLIC = "systolic"
    DIASTOLIC = "diastolic"
    BOTH = "systolic and diastolic"
    CONTINUOUS = "continuous"


class ClosingReason(StrEnum):
    DONE = "done"  # with its result
    DONE_ELSEWHERE = "done elsewhere"
    DECLINED = "declined"
    NOT_NEEDED = "not needed"
    LOST = "lost"


NOT_REFERRALS = (NextStep.NO_FOLLOW_UP, NextStep.LISTEN_AGAIN)
TESTS_OF_STEP: dict[str, set[str]] = {
    NextStep.ECG: {exam_result.ECG},
    NextStep.ECHO: {exam_result.ECHOCARDIOGRAM},
    NextStep.ECHO_AND_ECG: {exam_result.ECHOCARDIOGRAM, exam_result.ECG},
}
LEFT_AFTER_ECHO: dict[str, str] = {NextStep.ECHO: "", NextStep.ECHO_AND_ECG: NextStep.ECG}


@dataclass(frozen=True, kw_only=True)
class Closure:
    """A person's closing of an exam's step. It holds only for the plan and the advice that they saw."""

    id: str
    at: str
    reason: ClosingReason
    by: str = ""
    note: str = ""  # the result, or more about the reason
    plan: str = ""  # `Conclusion.plan` at that time
    advice: str = ""  # `Advised.request` at that time
    reopened: str = ""  # when it was taken back


def advised_step(summary: Exam) -> str:
    """The next step that follows the app's advice. There is none while it asks for another recording."""
    assessment = summary.assessment
    if assessment.advice == REFER_URGENTLY:
        return NextStep.URGENT_REFERRAL
    if assessment.advice == RECORD_AGAIN:
        return ""
    for step, tests in TESTS_OF_STEP.items():
        if tests == set(assessment.tests):
            return step
    if assessment.advice == REFER:
        return NextStep.CARDIOLOGY
    if assessment.advice != NO_ACTION or summary.outcome == UNUSUAL_RATE:
        return NextStep.LISTEN_AGAIN
    if summary.outcome == NORMAL:
        return NextStep.NO_FOLLOW_UP
    return ""


def urgency_of(next_step: str, within: str, advised_within: str | None) -> Urgency:
    """The clinician's urgency. Where they stated none, as up to release 0.4.0, the app's holds."""
    if next_step in NOT_REFERRALS:
        return Urgency.ROUTINE
    for stated in (within, advised_within):
        if stated in list(Urgency):
            return Urgency(str(stated))
    if next_step == NextStep.URGENT_REFERRAL:
        return Urgency.TODAY
    return Urgency.ROUTINE


def most_urgent(*urgencies: Urgency) -> Urgency:
    """The one that can wait the least."""
    return min(urgencies, key=lambda each: each.rank)
