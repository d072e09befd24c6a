"""What an exam shows, as the signs that the rules ask for. Each sign's key is its name in the manual."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pcg_desktop.analysis.heart_rate import is_mildly_fast, is_very_fast, rate_for_age
from pcg_desktop.analysis.result import (
    CLICK,
    EXTRA_KINDS,
    FAST,
    NORMAL,
    S3,
    S3_AGE,
    S4,
    SLOW,
    SNAP,
    SPLIT_S2,
    Analysis,
    may_be_snap,
)
from pcg_desktop.common.translation import tr

from .differential import DIASTOLIC_VALVES, likely_valves
from .history import LABELS
from .murmurs import CONTINUOUS, DIASTOLE, SYSTOLE, MergedMurmur
from .rhythm import DANGEROUS_PAUSE_S, FREQUENT_PREMATURE, LONG_PAUSE_S, Oddity, Pulse, gravity, oddity
from .sentence_parts import lowered, place_words
from .takes import APEX, Takes, is_clear, sites_of

HARSH_DB = 4.0
_CLEAR_EXTRA_SOUND = 0.9

MURMUR, DIASTOLIC, LONG = "a murmur", "a diastolic or continuous murmur", "a holosystolic or late-systolic murmur"
LOUD, HARSH, RADIATING = "a loud murmur", "a harsh murmur", "a murmur at the carotid, the axilla or the back"
SYSTOLIC = "a systolic murmur"
PULMONIC = "a murmur at the pulmonic site that is not soft"
HIDDEN_DIASTOLIC = "a systolic murmur that may have a diastolic one beside it"
UNNAMED, UNCLEAR = "a clearly abnormal sound that cannot be named", "an unclear sound that recurs"
TOGETHER = "recordings that are abnormal only when taken together"
EXTRA_SOUNDS = {S3: "a confirmed S3", S4: "an S4", CLICK: "a click", SNAP: "an opening snap"}
ANY_S3 = "an S3 in any recording"
APEX_SPLIT, REPEATED_APEX_SPLIT = "a split S2 at the apex", "a split S2 in two recordings of the apex"
FAINT_DIASTOLE = "faint sound in diastole"
DOUBTFUL, POOR, UNANALYSED = "a doubtful recording", "a poor signal", "a recording that was not analysed"
NO_RECORDING, SETTLED = "no recording", "a doubtful recording whose repeat was clean"
DANGEROUS_RATE, EXTREME_RATE, UNUSUAL_RATE = "a dangerous rate", "an extreme rate", "an unusual rate"
MILDLY_FAST, VERY_FAST = "a child’s mildly fast rate", "a very fast rate"
LONE_RATE = "an extreme rate in one recording of several"
FIBRILLATION = "an irregularly irregular rhythm"
LONE_FIBRILLATION = f"{FIBRILLATION} in one recording of several"
LONG_PAUSE = f"a pause that lasts {LONG_PAUSE_S} s or recurs"
DANGEROUS_PAUSE = f"a pause of {DANGEROUS_PAUSE_S} s or more"
FREQUENT = f"premature beats that make up {100 * FREQUENT_PREMATURE:.0f} % of all beats"
PERSISTENT = "premature beats in most recordings and at least three"
IRREGULARITY = "any irregular rhythm"


@dataclass(frozen=True)
class Sign:
    words: str  # for this patient
    sites: tuple[str, ...] = ()  # where a repeat would settle it


Found = Iterator[tuple[str, Sign]]


def history_signs(history: Sequence[str]) -> Found:
    return ((item, Sign(lowered(LABELS[item]))) for item in history)


def sound_signs(takes: Takes, murmurs: Sequence[MergedMurmur], extras: Sequence[str]) -> Found:
    if murmurs:
        yield MURMUR, Sign(tr("a murmur"))
        yield from _murmur_signs(takes, murmurs)
    yield from ((EXTRA_SOUNDS[kind], Sign(tr(kind))) for kind in extras)
    if any(has_sound(each, S3) for each in takes.judged if each not in takes.unconfirmed):
        yield ANY_S3, Sign(tr(S3))
    unnamed = tr("abnormal sound without a definite murmur")
    bare = [each for each in takes.confirmed if not (each.murmur.findings or any(has_sound(each, e) for e in extras))]
    if clear := [each for each in bare if is_clear(each) or not (each.segments or each.verdict == NORMAL)]:
        yield UNNAMED, _placed(unnamed, clear, is_typical=not murmurs)
    elif bare and not murmurs and (takes.valves or any(each.verdict == NORMAL for each in bare)):
        yield TOGETHER, Sign(tr("signs of a murmur over the exam as a whole"))
    elif bare and not (murmurs or extras):
        yield UNCLEAR, Sign(unnamed)


def _murmur_signs(takes: Takes, murmurs: Sequence[MergedMurmur]) -> Found:
    """A worrying feature counts from any recording, so that softer sites cannot outvote it."""
    found = [(result, each) for result in takes.confirmed for each in result.murmur.findings]
    systolic = [(result, each) for result, each in found if each.phase == SYSTOLE]
    phases = {each.phase for each in murmurs}
    is_diastolic_valve = takes.has_diastolic_signs and set(likely_valves(takes.valves)) & set(DIASTOLIC_VALVES)
    if phases != {SYSTOLE}:
        yield DIASTOLIC, Sign(tr("continuous murmur") if CONTINUOUS in phases else tr("diastolic murmur"))
    elif is_diastolic_valve or any(each.phase == DIASTOLE for _, each in found):
        yield HIDDEN_DIASTOLIC, Sign(tr("possible diastolic murmur"))
    if CONTINUOUS in phases:
        return
    for murmur in (each for each in murmurs if each.phase == SYSTOLE):
        yield SYSTOLIC, Sign(tr("{loudness} systolic murmur", loudness=tr(murmur.loudest.loudness)).strip())
    for timing, words in (("late", tr("late-systolic murmur")), ("holo", tr("holosystolic murmur"))):
        if where := [result for result, each in systolic if each.timing == timing]:
            yield LONG, _placed(words, where, any((e.phase, e.timing) == (SYSTOLE, timing) for e in murmurs))
    if where := [result for result, each in systolic if each.loudness == "loud"]:
        yield LOUD, _placed(tr("loud murmur"), where, any(each.loudest.loudness == "loud" for each in murmurs))
    if any(result.evidence and result.evidence.high_rise_db >= HARSH_DB for result, _ in systolic):
        yield HARSH, Sign(tr("harsh murmur"))
    if any(result.site in ("carotid", "axilla", "back") for result, _ in systolic):
        yield RADIATING, Sign(tr("radiating murmur"))
    if any(result.site == "pulmonic" and each.loudness == "moderate" for result, each in systolic):
        yield PULMONIC, Sign(tr("moderate murmur at the upper left sternal border"))


def _placed(words: str, where: Sequence[Analysis], is_typical: bool) -> Sign:
    """With its sites, if the exam as a whole is described otherwise."""
    return Sign(words if is_typical else tr("{sound} at {sites}", sound=words, sites=place_words(where)))


def repeat_signs(takes: Takes, split: Oddity) -> Found:
    if split.confirmed or split.doubtful:
        yield APEX_SPLIT if split.doubtful else REPEATED_APEX_SPLIT, Sign(tr("probable opening snap"), (APEX,))
    if takes.has_faint_diastole:
        yield FAINT_DIASTOLE, Sign(tr("faint sound in diastole"), (APEX,))
    for key, words, where in (
        (DOUBTFUL, tr("doubtful sound"), takes.doubtful),
        (UNANALYSED, tr("recording not analysed"), [each for each in takes.poor if not each.model]),
        (POOR, tr("poor signal"), [each for each in takes.poor if each.model]),
    ):
        if where:
            yield key, Sign(_placed(words, where, is_typical=not sites_of(where)).words, sites_of(where))
    if not takes.judged and not takes.poor:
        yield NO_RECORDING, Sign(tr("no recording"))


def pulse_signs(pulse: Pulse, age_years: float | None) -> Found:
    def rate(bpm: float | None) -> str:
        is_fast = rate_for_age(bpm, age_years) == FAST
        words = tr("fast heart rate, {bpm:.0f} bpm") if is_fast else tr("slow heart rate, {bpm:.0f} bpm")
        return words.format(bpm=bpm)

    if pulse.extreme.confirmed:
        yield DANGEROUS_RATE if gravity(pulse.rate_bpm, age_years) > 1 else EXTREME_RATE, Sign(rate(pulse.rate_bpm))
    elif lone := pulse.extreme.doubtful:
        yield LONE_RATE, Sign(rate(lone[0].heart_rate_bpm), sites_of(lone))
    elif is_mildly_fast(pulse.rate_bpm, age_years):
        yield MILDLY_FAST, Sign(tr("slightly fast heart rate, {bpm:.0f} bpm", bpm=pulse.rate_bpm))
    elif rate_for_age(pulse.rate_bpm, age_years) in (SLOW, FAST):
        yield UNUSUAL_RATE, Sign(rate(pulse.rate_bpm))
    if pulse.rate_bpm and is_very_fast(pulse.rate_bpm, age_years):
        yield VERY_FAST, Sign(rate(pulse.rate_bpm))
    pause = pulse.longest_pause_s and tr("pause of {seconds:.1f} s", seconds=pulse.longest_pause_s)
    fibrillation, words = tr("irregularly irregular rhythm"), tr(pulse.rhythm) or tr("irregular rhythm")
    if pulse.fibrillation.confirmed:
        yield FIBRILLATION, Sign(fibrillation)
    elif lone := pulse.fibrillation.doubtful:
        yield LONE_FIBRILLATION, Sign(fibrillation, sites_of(lone))
    if pause and pulse.has_long_pause:
        yield LONG_PAUSE, Sign(pause)
    if pause and (pulse.longest_pause_s or 0) >= DANGEROUS_PAUSE_S:
        yield DANGEROUS_PAUSE, Sign(pause)
    if pulse.has_frequent_premature or pulse.is_persistent:
        words = tr("frequent premature beats")
        yield FREQUENT if pulse.has_frequent_premature else PERSISTENT, Sign(words)
    if pulse.fibrillation.confirmed:
        yield IRREGULARITY, Sign(fibrillation)
    elif pause or any(each not in pulse.fibrillation.doubtful for each in pulse.irregular):
        yield IRREGULARITY, Sign(pause or words)


def confirmed_extra_sounds(takes: Takes, age_years: float | None) -> tuple[str, ...]:
    """The kinds that are abnormal at this age, and are heard clearly or in more than one recording."""
    counts: Counter[str] = Counter()
    for sound in (sound for each in takes.confirmed for sound in each.extra_sounds):
        counts[sound.kind] += 2 if sound.probability >= _CLEAR_EXTRA_SOUND else 1
    usual = (SPLIT_S2, S3) if age_years is not None and age_years < S3_AGE else (SPLIT_S2,)
    return tuple(kind for kind in EXTRA_KINDS if counts[kind] > 1 and kind not in usual)


def apex_split(takes: Takes) -> Oddity:
    """Unlike a rate, it needs a second recording even if there is no other."""
    apex = [each for each in takes.judged if each.site == APEX]
    return oddity(apex, may_be_snap) if len(apex) > 1 else Oddity(doubtful=tuple(filter(may_be_snap, apex)))


def has_sound(result: Analysis, kind: str) -> bool:
    return any(each.kind == kind for each in result.extra_sounds)
