"""The rules that turn findings into advice. docs/advice.md has them in one table, with their sources."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pcg_desktop.analysis.exam_result import (
    ECG,
    ECHOCARDIOGRAM,
    LISTEN_AGAIN,
    NO_ACTION,
    RECORD_AGAIN,
    REFER,
    REFER_URGENTLY,
)
from pcg_desktop.analysis.heart_rate import is_extreme, rate_for_age
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ADULT_AGE,
    BORDERLINE,
    CAUTION,
    CLICK,
    FAST,
    INCONCLUSIVE,
    IRREGULAR,
    IRREGULARLY_IRREGULAR,
    PREMATURE_BEATS,
    S3,
    SLOW,
    UNUSUAL_RATE,
)
from pcg_desktop.common.translation import tr

from .history import BLUE, FAINTING, LABELS, SYMPTOMS
from .murmurs import CONTINUOUS, DIASTOLE, SYSTOLE, MergedMurmur
from .rhythm import Pulse
from .takes import Takes, sites_of

_NEWBORN_YEARS = 28 / 365.25
_ELDERLY_YEARS = 75
_HARSH_DB = 4.0
_RADIATION_SITES = "carotid", "axilla", "back"
_FREQUENT_PREMATURE = 0.15  # of the beats
_LONG_PAUSE_S = 3
_DANGEROUS_BPM = 32, 220


@dataclass(frozen=True)
class Reason:
    text: str
    advice: str
    outcome: str
    tests: tuple[str, ...] = ()
    record_again_at: tuple[str, ...] = ()


def murmur_reasons(murmurs: Sequence[MergedMurmur], extras: Sequence[str], age_years: float | None) -> list[Reason]:
    """For a murmur that is confirmed. One with no worrying feature is left to the clinician's ear."""
    features = [feature for each in murmurs for feature in _worrying_features(each, age_years, len(murmurs) == 1)]
    if CLICK in extras:
        features.append(tr("murmur with a click"))
    if age_years is not None and age_years < _NEWBORN_YEARS:
        features.append(tr("murmur in a newborn"))
    if age_years is not None and age_years > _ELDERLY_YEARS:
        features.append(tr("murmur over the age of {age}", age=_ELDERLY_YEARS))
    soft = Reason(tr("soft systolic murmur with no worrying feature"), LISTEN_AGAIN, BORDERLINE)
    return [Reason(each, REFER, ABNORMAL, (ECHOCARDIOGRAM,)) for each in features] or [soft]


def _worrying_features(murmur: MergedMurmur, age_years: float | None, is_alone: bool) -> Iterator[str]:
    if murmur.phase != SYSTOLE:
        yield {DIASTOLE: tr("diastolic murmur"), CONTINUOUS: tr("continuous murmur")}[murmur.phase]
        return
    if murmur.timing in ("holo", "late"):
        yield tr("holosystolic murmur") if murmur.timing == "holo" else tr("late-systolic murmur")
    # Too seldom heard to be listed as a murmur of its own, but too serious to be outvoted.
    if is_alone and any(finding.phase == DIASTOLE for each in murmur.results for finding in each.murmur.findings):
        yield tr("possible diastolic murmur")
    if murmur.loudest.loudness == "loud":
        yield tr("loud murmur")
    if any(each.evidence and each.evidence.high_rise_db >= _HARSH_DB for each in murmur.results):
        yield tr("harsh murmur")
    if set(sites_of(murmur.results)) & set(_RADIATION_SITES):
        yield tr("radiating murmur")
    is_child = age_years is not None and age_years < ADULT_AGE
    if is_child and murmur.results[0].site == "pulmonic" and murmur.loudest.loudness == "moderate":
        yield tr("murmur loudest at the upper left sternal border")


def extra_sound_reasons(extras: Sequence[str], age_years: float | None) -> Iterator[Reason]:
    for kind in extras:
        if kind == S3 and age_years is None:
            yield Reason(tr("S3 at an unknown age"), LISTEN_AGAIN, BORDERLINE)
        else:
            yield Reason(tr(kind), REFER, ABNORMAL, (ECHOCARDIOGRAM,))


def repeat_reasons(takes: Takes) -> Iterator[Reason]:
    if takes.doubtful:
        yield Reason(tr("doubtful sound"), RECORD_AGAIN, BORDERLINE, record_again_at=sites_of(takes.doubtful))
    if unjudged := [each for each in takes.poor if not each.model]:
        yield Reason(tr("recording not analysed"), RECORD_AGAIN, INCONCLUSIVE, record_again_at=sites_of(unjudged))
    if poor := [each for each in takes.poor if each.model]:
        yield Reason(tr("poor signal"), RECORD_AGAIN, INCONCLUSIVE, record_again_at=sites_of(poor))
    if not takes.judged and not takes.poor:
        yield Reason(tr("no recording"), RECORD_AGAIN, INCONCLUSIVE)


def pulse_reasons(pulse: Pulse, age_years: float | None, has_murmur: bool) -> Iterator[Reason]:
    # In a child, that is far more often the swing of the rate with breathing.
    is_persistent = pulse.is_persistent and (age_years is None or age_years >= ADULT_AGE)
    if pulse.rhythm == IRREGULARLY_IRREGULAR:
        tests = (ECHOCARDIOGRAM, ECG) if has_murmur else (ECG,)
        yield Reason(tr("irregularly irregular rhythm"), REFER, IRREGULAR, tests)
    elif pause_s := pulse.longest_pause_s:
        is_serious = pause_s >= _LONG_PAUSE_S or pulse.pause_count > 1
        text = tr("pause of {seconds:.1f} s", seconds=pause_s)
        yield Reason(text, REFER if is_serious else NO_ACTION, IRREGULAR, (ECG,))
    elif pulse.rhythm == PREMATURE_BEATS and (pulse.premature_share >= _FREQUENT_PREMATURE or is_persistent):
        yield Reason(tr("frequent premature beats"), REFER, IRREGULAR, (ECG,))
    elif pulse.is_irregular:
        yield Reason(tr(pulse.rhythm) or tr("irregular rhythm"), NO_ACTION, IRREGULAR, (ECG,))
    if pulse.rate_bpm and (pace := rate_for_age(pulse.rate_bpm, age_years)) in (SLOW, FAST):
        words = tr("fast heart rate, {bpm:.0f} bpm") if pace == FAST else tr("slow heart rate, {bpm:.0f} bpm")
        text = words.format(bpm=pulse.rate_bpm)
        if not _DANGEROUS_BPM[0] < pulse.rate_bpm < _DANGEROUS_BPM[1]:
            yield Reason(text, REFER_URGENTLY, UNUSUAL_RATE, (ECG,))
        elif is_extreme(pulse.rate_bpm, age_years):
            yield Reason(text, REFER, UNUSUAL_RATE, (ECG,))
        else:
            yield Reason(text, NO_ACTION, UNUSUAL_RATE)


def history_reasons(history: Sequence[str], has_finding: bool, has_arrhythmia: bool) -> Iterator[Reason]:
    """A normal sound does not explain a symptom, so a symptom always takes the green away."""
    outcome = ABNORMAL if has_finding else CAUTION
    for item in history:
        text = LABELS[item][:1].lower() + LABELS[item][1:]
        if item == BLUE or (item == FAINTING and (has_finding or has_arrhythmia)):
            yield Reason(text, REFER_URGENTLY, outcome, (ECHOCARDIOGRAM, ECG))
        elif item == FAINTING:
            yield Reason(text, REFER, outcome, (ECHOCARDIOGRAM, ECG))
        elif has_finding:
            yield Reason(text, REFER, outcome, (ECHOCARDIOGRAM,))
        elif item in SYMPTOMS:
            yield Reason(text, REFER, outcome, (ECG,)) if has_arrhythmia else Reason(text, NO_ACTION, outcome)
