"""What the clinician concluded and signed, the echocardiogram, and what was replaced since."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.records.care import NOT_REFERRALS, NextStep, Urgency

from .basics import Cause


class OwnFinding(StrEnum):
    """What the clinician concludes of a heart."""

    NORMAL = "normal"
    INNOCENT = "innocent murmur"
    ABNORMAL = "abnormal"
    UNCERTAIN = "uncertain"


class EchoResult(StrEnum):
    NORMAL = "normal"
    ABNORMAL = "abnormal"


class Dispute(StrEnum):
    """What a restore can find in two versions, for someone to settle."""

    CONCLUSION = "conclusion"
    FOLLOW_UP = "follow-up"
    ECHO = "echocardiogram"
    PATIENT = "patient"


INNOCENT = OwnFinding.INNOCENT
UNCERTAIN = OwnFinding.UNCERTAIN
CONCLUSIONS = tuple(each.value for each in OwnFinding)
NEXT_STEPS = tuple(each.value for each in NextStep)
REFERRALS = tuple(each for each in NEXT_STEPS if each not in NOT_REFERRALS)
ECHO_RESULTS = tuple(each.value for each in EchoResult)
HIGHEST_GRADE = 6  # Levine's scale


@dataclass(frozen=True)
class Conclusion:
    """The clinician's conclusion, as opposed to the app's verdict."""

    finding: str = ""  # an OwnFinding, or empty
    grade: int | None = None
    next_step: str = ""  # a NextStep, or empty
    clinician: str = ""
    notes: str = ""
    follow_up: str = ""  # ISO date
    murmur: str = ""  # a HeardMurmur, or empty if it was not stated
    murmur_site: str = ""  # where it is loudest
    within: str = ""  # a referral's Urgency, or empty if it was not stated

    @property
    def is_referral(self) -> bool:
        """Whether the next step is a test or a specialist."""
        return self.next_step in REFERRALS

    @property
    def has_step(self) -> bool:
        """Whether it leaves anything to be done, if only to come back on a date."""
        return self.next_step not in ("", NextStep.NO_FOLLOW_UP) or bool(self.follow_up)

    @property
    def plan(self) -> str:
        """What it leaves to be done. If this changes, there is a new step. Every release must give the same."""
        if not self.has_step:
            return f"{self.finding};{self.next_step}"
        return f"{self.next_step};{self.follow_up};{self.within or Urgency.ROUTINE}"


@dataclass(frozen=True)
class Echo:
    """What the echocardiogram showed."""

    result: str = ""  # an EchoResult, or empty if there is none
    day: str = ""  # ISO date
    notes: str = ""


@dataclass(frozen=True)
class SignedAdvice:
    """What the app showed when the clinician signed the exam."""

    summary: Exam  # without its recordings, which are stored apart
    headline: str
    age_years: float | None
    release: str
    model: str
    basis: str  # the exam's `basis` at that time; empty once the clinician has set this advice aside


class AssessedBy(NamedTuple):
    """The release and the model whose advice an exam shows."""

    release: str
    model: str
    at_signing: bool  # or else it was worked out just now


@dataclass(frozen=True)
class Superseded:
    """What an amendment or a restore replaced: a conclusion, its advice, the exam's patient or another value."""

    at: str
    cause: Cause  # AMENDED or RESTORE
    conclusion: Conclusion | None = None
    text: str = ""  # for any other value
    advice: SignedAdvice | None = None
    patient_id: str = ""  # only the id, so that deleting that patient leaves none of their details here
