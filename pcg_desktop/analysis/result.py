"""The frozen results. Times are seconds from the start of the recording; what is unknown is None."""

from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, get_args

from .terms import (
    CorrectionKind,
    ExtraKind,
    Fault,
    FurtherOutcome,
    MurmurStatus,
    Obstacle,
    Outcome,
    RateForAge,
    RhythmName,
    Site,
    Term,
    Verdict,
)

SCHEMA = 1
SITES = Site.AORTIC, Site.PULMONIC, Site.TRICUSPID, Site.MITRAL
FURTHER_SITES = tuple(site for site in Site if site not in SITES)  # beyond the standard exam
PHASE_NAMES = ("S1", "systole", "S2", "diastole")
NORMAL, ABNORMAL, INCONCLUSIVE = Verdict.NORMAL, Verdict.ABNORMAL, Verdict.INCONCLUSIVE
BORDERLINE, IRREGULAR = FurtherOutcome.BORDERLINE, FurtherOutcome.IRREGULAR
UNUSUAL_RATE, CAUTION = FurtherOutcome.UNUSUAL_RATE, FurtherOutcome.CAUTION
RHYTHMS = tuple(RhythmName)
REGULAR, PREMATURE_BEATS = RhythmName.REGULAR, RhythmName.PREMATURE_BEATS
PAUSES, IRREGULARLY_IRREGULAR = RhythmName.PAUSES, RhythmName.IRREGULARLY_IRREGULAR
SLOW, USUAL, FAST = RateForAge.SLOW, RateForAge.USUAL, RateForAge.FAST
EXTRA_KINDS = tuple(ExtraKind)
S3, S4, CLICK, SNAP, SPLIT_S2 = ExtraKind.S3, ExtraKind.S4, ExtraKind.CLICK, ExtraKind.SNAP, ExtraKind.SPLIT_S2
MURMUR_KINDS = "early", "mid", "late", "holo", "blow", "rumble", "continuous", "rub"
CLEAR_PROBABILITY = 0.9  # from here on no other recording outvotes a finding
PLAIN_PROBABILITY = 0.7  # from here on a finding is believed through noise or a fault, which can feign a lesser one
ADULT_AGE = 18
S3_AGE = 40  # from here on an S3 is abnormal
PRESENT, ABSENT, UNKNOWN = MurmurStatus.PRESENT, MurmurStatus.ABSENT, MurmurStatus.UNKNOWN
SILENCE, TOO_SHORT, NO_HEARTBEAT = Obstacle.SILENCE, Obstacle.TOO_SHORT, Obstacle.NO_HEARTBEAT
NOISE, FEW_BEATS, CHANGING_SOUND = Obstacle.NOISE, Obstacle.FEW_BEATS, Obstacle.CHANGING_SOUND
SWAP, EXCLUDE = CorrectionKind.SWAP, CorrectionKind.EXCLUDE
MURMUR_EDGES, MEASURE = CorrectionKind.MURMUR_EDGES, CorrectionKind.MEASURE
DISCLAIMER = "Screening aid, not a diagnosis. Not a cleared medical device."


@dataclass(frozen=True, kw_only=True)
class Interval:
    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True)
class Segment(Interval):
    phase: str


@dataclass(frozen=True, kw_only=True)
class Correction(Interval):
    """The clinician's, not the model's. A swap of S1 and S2 has no extent."""

    kind: CorrectionKind


@dataclass(frozen=True, kw_only=True)
class Quality:
    usable: bool
    score: float
    reasons: tuple[str, ...] = ()  # each a cause and its remedy
    noisy_intervals: tuple[Interval, ...] = ()  # left out of the verdict
    faults: tuple[Fault, ...] = ()  # of the recorder, such as "noise gate", that could have erased a murmur
    repairs: tuple[Fault, ...] = ()  # the faults that were put right
    obstacle: Obstacle | None = None  # what else kept it from being judged, such as "noise"


@dataclass(frozen=True, kw_only=True)
class Stretch(Interval):
    """A part of a file whose sound differs from the rest, and that was judged alone."""

    verdict: Verdict
    has_murmur: bool = False


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """The measurements that the patient's assessment weighs across recordings."""

    phase_support: float  # the network's mean probability of the decoded phases
    high_rise_db: float  # of mid-systole over the quietest part of the beat, from 260 to 650 Hz: harshness
    fibrillation: float | None = None  # the log odds that the beat intervals give it
    premature_share: float = 0.0  # of the beats
    # What follows is kept whatever the verdict, and is empty in results that earlier releases stored.
    murmur_log_odds: tuple[float, ...] = ()  # in systole and in diastole
    murmur_kinds: tuple[float, ...] = ()  # the probability of a murmur of each of MURMUR_KINDS
    extra_scores: tuple[float, ...] = ()  # for each of EXTRA_KINDS
    rises_db: tuple[float, ...] = ()  # of each phase over the quietest part of the beat


@dataclass(frozen=True, kw_only=True)
class Finding:
    phase: str
    timing: str
    onset_ms: int  # from the start of the phase; negative within the sound before it
    duration_ms: int
    share_of_phase: float
    peak_hz: int
    low_hz: int | None = None  # the range in which it stands out
    high_hz: int | None = None
    level_db: float  # against S1 and S2
    rise_db: float | None = None  # over the quietest part of the typical beat
    shape: str | None
    pitch: str | None
    loudness: str | None
    intervals: tuple[Interval, ...]  # one for each beat in which it is heard
    clearest: Interval


@dataclass(frozen=True, kw_only=True)
class Murmur:
    status: MurmurStatus = UNKNOWN
    probability: float | None = None
    findings: tuple[Finding, ...] = ()  # strongest first
    continuous: bool = False  # runs from systole through S2 into diastole


@dataclass(frozen=True, kw_only=True)
class ExtraSound:
    kind: ExtraKind
    probability: float
    delay_ms: int  # from S1 for a click and (negative) an S4, else from S2
    times_s: tuple[float, ...]  # one for each beat in which it is heard

    @property
    def anchor(self) -> str:
        """The heart sound that the delay counts from."""
        if self.kind in (S4, CLICK):
            return "S1"
        return "S2"


@dataclass(frozen=True, kw_only=True)
class ValvePatterns:
    """How much the sound resembles each lesion. Several can be present, so they need not sum to one."""

    AS: float
    AR: float
    MR: float
    MS: float


@dataclass(frozen=True, kw_only=True)
class Analysis:
    file: str | None = None
    site: Site | None = None
    duration_s: float
    method: str = "default"
    model: str
    verdict: Verdict
    borderline: bool = False  # abnormal, but too close to call
    probability_abnormal: float | None = None
    heart_rate_bpm: float | None = None
    rate_for_age: RateForAge | None = None
    irregular_rhythm: bool | None = None
    rhythm: RhythmName | None = None
    longest_pause_s: float | None = None  # from one S1 to the next, if there is a pause
    beat_intervals: tuple[Interval, ...] = ()  # from each S1 to the next, where both are sure
    beats_judged: int = 0
    quality: Quality
    segments: tuple[Segment, ...] = ()
    murmur: Murmur = Murmur()
    extra_sounds: tuple[ExtraSound, ...] = ()
    age_years: float | None = None  # as given; it decides what an S3 means
    valve_patterns: ValvePatterns | None = None
    sounds_most_like: str | None = None
    closest_class: str | None = None  # of a published method's classes
    explanation: str
    corrections: tuple[Correction, ...] = ()
    warnings: tuple[str, ...] = ()  # about the file
    channel: int | None = None  # which of several was analysed, from 0
    stretches: tuple[Stretch, ...] = ()
    evidence: Evidence | None = None

    @property
    def outcome(self) -> Outcome:
        """The word that every screen shows. It is NORMAL only if nothing needs attention."""
        if self.verdict != NORMAL:
            if self.borderline:
                return BORDERLINE
            return self.verdict
        if self.irregular_rhythm:
            return IRREGULAR
        if self.rate_for_age in (SLOW, FAST):
            return UNUSUAL_RATE
        if self.quality.faults:
            return CAUTION
        return NORMAL

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values that JSON can hold, with the number of its schema."""
        return {"schema": SCHEMA, **as_plain(self)}


def may_be_snap(result: Analysis) -> bool:
    """S2's pulmonary part seldom carries to an adult's apex, so a split heard there is probably an opening snap."""
    is_child = result.age_years is not None and result.age_years < ADULT_AGE
    return result.site == Site.MITRAL and not is_child and any(each.kind == SPLIT_S2 for each in result.extra_sounds)


def analysis_from_dict(stored: dict[str, Any]) -> Analysis:
    """The inverse of `Analysis.to_dict`. A result stored before `borderline` existed gets the flag that it implies."""
    return as_typed(Analysis, {"borderline": _was_borderline(stored)} | stored)


def _was_borderline(stored: dict[str, Any]) -> bool:
    is_marked = any(each["kind"] == MURMUR_EDGES for each in stored.get("corrections", ()))
    if stored["verdict"] != ABNORMAL or is_marked:
        return False
    probability = stored.get("probability_abnormal")
    return probability is not None and probability < 0.5


def as_typed(kind: Any, value: Any) -> Any:
    """The inverse of `as_plain`: `value` as the annotated type `kind`. Keys that the type lacks are ignored.

    Terms stay plain strings, which is quicker, and keeps those of a later release.
    """
    if isinstance(value, list):
        if kind is Outcome:  # its two sets would pass for a tuple's items
            raise TypeError("An outcome cannot be a list.")
        return tuple(as_typed(get_args(kind)[0], each) for each in value)
    if not isinstance(value, dict):
        return value
    if isinstance(kind, UnionType):  # a dataclass or None
        kind = get_args(kind)[0]
    return kind(**{name: as_typed(type_, value[name]) for name, type_ in _field_types(kind) if name in value})


@cache
def _field_types(kind: Any) -> list[tuple[str, Any]]:
    """Kept, since a list of patients reads thousands of results."""
    return [(field.name, field.type) for field in fields(kind)]


def as_plain(value: Any) -> Any:
    """Dataclasses as dicts, tuples as lists and terms as strings, all the way down."""
    if isinstance(value, Term):
        return str(value)
    if is_dataclass(value):
        return {field.name: as_plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple):
        return [as_plain(each) for each in value]
    return value
