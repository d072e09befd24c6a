"""The frozen results for a whole exam."""

from dataclasses import dataclass
from typing import Any

from .result import ABNORMAL, BORDERLINE, INCONCLUSIVE, SCHEMA, Analysis, ValvePatterns, as_plain

UNCONFIRMED = "not confirmed"  # a copy, or a borderline or spoiled take that the others outweigh
ADVICE = "none", "listen again", "record again", "refer", "refer urgently"  # each outranks those before it
NO_ACTION, LISTEN_AGAIN, RECORD_AGAIN, REFER, REFER_URGENTLY = ADVICE
REFERRALS = REFER, REFER_URGENTLY
ECHOCARDIOGRAM, ECG = TESTS = "echocardiogram", "ECG"
TWO_WEEKS, TODAY = "2 weeks", "today"
WITHIN = None, TWO_WEEKS, TODAY  # each is sooner than those before it


@dataclass(frozen=True, kw_only=True)
class ExamMurmur:
    status: str
    probability: float | None
    loudest_site: str | None


@dataclass(frozen=True, kw_only=True)
class ExamFinding:
    """One distinct murmur or extra sound."""

    kind: str  # "murmur", or an extra sound's kind
    phase: str | None = None  # a murmur's: systole, diastole or continuous
    timing: str | None = None
    sites: tuple[str, ...]  # loudest first; recordings without a site add none
    recordings: int  # in how many it is heard


@dataclass(frozen=True, kw_only=True)
class PatientMurmur:
    """The one murmur of a phase, over all the sites where it is heard."""

    phase: str  # systole, diastole or continuous
    timing: str | None
    loudness: str | None  # at its loudest site
    loudest_site: str | None
    sites: tuple[str, ...]  # loudest first


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """One answer for the patient, from all the recordings and the history."""

    advice: str  # one of ADVICE
    outcome: str  # the word and colour that go with it
    within: str | None = None  # one of WITHIN; set whenever the referral is urgent
    action: str = ""  # what to do and by when, in words
    tests: tuple[str, ...] = ()
    record_again_at: tuple[str, ...] = ()
    left_lateral: bool = False  # the apex is to be recorded again with the patient lying on the left side
    reasons: tuple[str, ...] = ()  # the weightiest first
    probability_murmur: float | None = None
    murmurs: tuple[PatientMurmur, ...] = ()
    extra_sounds: tuple[str, ...] = ()  # the kinds that are heard clearly or repeatedly
    differential: tuple[str, ...] = ()  # the most typical first
    unconfirmed_sites: tuple[str, ...] = ()  # where a borderline take is outweighed, or an odd pulse was not repeated
    age_years: float | None = None
    history: tuple[str, ...] = ()
    heart_rate_bpm: float | None = None
    rate_for_age: str | None = None
    rhythm: str | None = None
    longest_pause_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Exam:
    verdict: str
    borderline: bool = False
    probability_abnormal: float | None
    murmur: ExamMurmur
    valve_patterns: ValvePatterns | None
    sounds_most_like: str | None
    explanation: str
    recordings: tuple[Analysis, ...]
    missing_sites: tuple[str, ...] = ()  # standard sites without a recording that could be judged
    findings: tuple[ExamFinding, ...] = ()
    assessment: Assessment = Assessment(advice=RECORD_AGAIN, outcome=INCONCLUSIVE)
    outcomes: tuple[str, ...] = ()  # each recording's, within this exam

    @property
    def outcome(self) -> str:
        """The word and colour for the patient."""
        return self.assessment.outcome

    def outcome_of(self, result: Analysis) -> str:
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
