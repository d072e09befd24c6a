"""The frozen results for a whole exam."""

from dataclasses import dataclass
from typing import Any

from .result import ABNORMAL, BORDERLINE, INCONCLUSIVE, SCHEMA, Analysis, ValvePatterns, as_plain
from .terms import (
    Advice,
    ExtraKind,
    FurtherOutcome,
    HeartTest,
    MurmurStatus,
    Outcome,
    RateForAge,
    RhythmName,
    Site,
    Verdict,
    Within,
)

UNCONFIRMED = FurtherOutcome.UNCONFIRMED
ADVICE = tuple(Advice)
NO_ACTION, LISTEN_AGAIN, RECORD_AGAIN = Advice.NO_ACTION, Advice.LISTEN_AGAIN, Advice.RECORD_AGAIN
REFER, REFER_URGENTLY = Advice.REFER, Advice.REFER_URGENTLY
REFERRALS = REFER, REFER_URGENTLY
TESTS = tuple(HeartTest)
ECHOCARDIOGRAM, ECG = HeartTest.ECHOCARDIOGRAM, HeartTest.ECG
TWO_WEEKS, TODAY = Within.TWO_WEEKS, Within.TODAY
WITHIN = None, TWO_WEEKS, TODAY  # each is sooner than those before it


@dataclass(frozen=True, kw_only=True)
class ExamMurmur:
    status: MurmurStatus
    probability: float | None
    loudest_site: Site | None


@dataclass(frozen=True, kw_only=True)
class ExamFinding:
    """One distinct murmur or extra sound."""

    kind: str  # "murmur", or an extra sound's kind
    phase: str | None = None  # a murmur's: systole, diastole or continuous
    timing: str | None = None
    sites: tuple[Site, ...]  # loudest first; recordings without a site add none
    recordings: int  # in how many it is heard


@dataclass(frozen=True, kw_only=True)
class PatientMurmur:
    """The one murmur of a phase, over all the sites where it is heard."""

    phase: str  # systole, diastole or continuous
    timing: str | None
    loudness: str | None  # at its loudest site
    loudest_site: Site | None
    sites: tuple[Site, ...]  # loudest first


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """One answer for the patient, from all the recordings and the history."""

    advice: Advice
    outcome: Outcome  # the word and colour that go with it
    within: Within | None = None  # set whenever the referral is urgent
    action: str = ""  # what to do and by when, in words
    tests: tuple[HeartTest, ...] = ()
    record_again_at: tuple[Site, ...] = ()
    left_lateral: bool = False  # the apex is to be recorded again with the patient lying on the left side
    reasons: tuple[str, ...] = ()  # the weightiest first
    probability_murmur: float | None = None
    murmurs: tuple[PatientMurmur, ...] = ()
    extra_sounds: tuple[ExtraKind, ...] = ()  # the kinds that are heard clearly or repeatedly
    differential: tuple[str, ...] = ()  # the most typical first
    unconfirmed_sites: tuple[Site, ...] = ()  # where a borderline take is outweighed, or an odd pulse not repeated
    age_years: float | None = None
    history: tuple[str, ...] = ()
    heart_rate_bpm: float | None = None
    rate_for_age: RateForAge | None = None
    rhythm: RhythmName | None = None
    longest_pause_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Exam:
    verdict: Verdict
    borderline: bool = False
    probability_abnormal: float | None
    murmur: ExamMurmur
    valve_patterns: ValvePatterns | None
    sounds_most_like: str | None
    explanation: str
    recordings: tuple[Analysis, ...]
    missing_sites: tuple[Site, ...] = ()  # standard sites without a recording that could be judged
    findings: tuple[ExamFinding, ...] = ()
    assessment: Assessment = Assessment(advice=RECORD_AGAIN, outcome=INCONCLUSIVE)
    outcomes: tuple[Outcome, ...] = ()  # each recording's, within this exam

    @property
    def outcome(self) -> Outcome:
        """The word and colour for the patient."""
        return self.assessment.outcome

    def outcome_of(self, result: Analysis) -> Outcome:
        """One recording's outcome within this exam. It is red only if the patient's is."""
        if len(self.outcomes) == len(self.recordings) and result in self.recordings:
            return self.outcomes[self.recordings.index(result)]
        if result.verdict != ABNORMAL:
            return result.outcome
        if result.site in self.assessment.unconfirmed_sites:
            return UNCONFIRMED
        if self.outcome == ABNORMAL:
            return result.outcome
        return BORDERLINE

    def to_dict(self) -> dict[str, Any]:
        """As plain data for JSON, with the number of its schema."""
        return {"schema": SCHEMA, **as_plain(self)}
