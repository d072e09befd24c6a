"""What an exam shows, as the signs that the rules ask for. Each sign's key is its name in the manual."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pcg_desktop.analysis.heart_rate import is_dangerous, is_mildly_fast, is_very_fast, rate_for_age
from pcg_desktop.analysis.result import (
    ABNORMAL,
    CLEAR_PROBABILITY,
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
from pcg_desktop.analysis.terms import ExtraKind, Site
from pcg_desktop.common.translation import tr

from .differential import DIASTOLIC_VALVES, likely_valves
from .history import LABELS
from .murmurs import CONTINUOUS, DIASTOLE, SYSTOLE, MergedMurmur
from .rhythm import DANGEROUS_PAUSE_S, FREQUENT_PREMATURE, LONG_PAUSE_S, Oddity, Pulse, oddity
from .sentence_parts import lowered, place_words, site_words
from .takes import APEX, Takes, is_clear, sites_of

HARSH_DB = 4.0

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
NO_RECORDING, SETTLED = "no recording", "a borderline recording that the others outweigh"
POSSIBLE, UNSURE = "a possible finding", "a faint sound that stays in doubt"
DISAGREEING = "takes of one site that disagree"
STILL_POOR, STILL_DIASTOLIC = "a signal that stays poor", "a sign of mitral stenosis that a repeat does not settle"
STILL_ODD = "an odd rate or rhythm that a repeat does not settle"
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


# What a sign that asks for a repeat becomes once its site has had one.
_AFTER_A_REPEAT = {
    POOR: STILL_POOR,
    UNANALYSED: STILL_POOR,
    FAINT_DIASTOLE: STILL_DIASTOLIC,
    APEX_SPLIT: STILL_DIASTOLIC,
    LONE_RATE: STILL_ODD,
    LONE_FIBRILLATION: STILL_ODD,
}


@dataclass(frozen=True)
class Sign:
    words: str  # for this patient
    sites: tuple[Site, ...] = ()  # where a repeat would settle it


Found = Iterator[tuple[str, Sign]]


def _to_repeat(key: str, words: str, where: Sequence[Analysis], takes: Takes) -> Found:
    """The sign that asks for these takes again, or for those that have had their repeat, the one that does not."""
    repeatable = [each for each in where if takes.can_repeat(each)]
    if repeatable:
        yield key, Sign(words, sites_of(repeatable))
    if len(repeatable) < len(where):
        yield _AFTER_A_REPEAT[key], Sign(words)


def history_signs(history: Sequence[str]) -> Found:
    return ((item, Sign(lowered(LABELS[item]))) for item in history)


def sound_signs(takes: Takes, murmurs: Sequence[MergedMurmur], extras: Sequence[ExtraKind]) -> Found:
    """What is heard for sure. `murmurs` and `extras` are those of the confirmed takes."""
    if murmurs:
        yield MURMUR, Sign(tr("a murmur"))
        yield from _murmur_signs(takes, murmurs)
    for kind in extras:
        yield EXTRA_SOUNDS[kind], Sign(tr(kind))
    if any(has_sound(each, S3) for each in takes.judged if each not in takes.unconfirmed):
        yield ANY_S3, Sign(tr(S3))
    yield from _unnamed_signs(takes, murmurs, extras)


def _unnamed_signs(takes: Takes, murmurs: Sequence[MergedMurmur], extras: Sequence[ExtraKind]) -> Found:
    """For confirmed takes that hold neither a murmur nor one of the extra sounds."""
    unnamed = tr("abnormal sound without a definite murmur")
    bare = [each for each in takes.confirmed if not each.murmur.findings]
    bare = [each for each in bare if not any(has_sound(each, kind) for kind in extras)]
    # A published method gives a verdict without finding any beats.
    clear = [each for each in bare if is_clear(each) or (each.verdict == ABNORMAL and not each.segments)]
    if clear and murmurs:
        yield UNNAMED, Sign(_at(unnamed, clear))
    elif clear:
        yield UNNAMED, Sign(unnamed)
    elif not bare or murmurs:
        return
    elif takes.valves or any(each.verdict == NORMAL for each in bare):
        yield TOGETHER, Sign(tr("signs of a murmur over the exam as a whole"))
    elif not extras:
        yield UNCLEAR, Sign(unnamed)


def _murmur_signs(takes: Takes, murmurs: Sequence[MergedMurmur]) -> Found:
    phases = {each.phase for each in murmurs}
    if CONTINUOUS in phases:
        yield DIASTOLIC, Sign(tr("continuous murmur"))
        return
    if DIASTOLE in phases:
        yield DIASTOLIC, Sign(tr("diastolic murmur"))
    elif _may_hide_a_diastolic_murmur(takes):
        yield HIDDEN_DIASTOLIC, Sign(tr("possible diastolic murmur"))
    for murmur in murmurs:
        if murmur.phase == SYSTOLE:
            yield SYSTOLIC, Sign(tr("{loudness} systolic murmur", loudness=tr(murmur.loudness)).strip())
    yield from _worrying_features(takes, murmurs)


def _may_hide_a_diastolic_murmur(takes: Takes) -> bool:
    if takes.has_diastolic_signs and set(likely_valves(takes.valves)) & set(DIASTOLIC_VALVES):
        return True
    return any(each.phase == DIASTOLE for result in takes.described for each in result.murmur.findings)


def _worrying_features(takes: Takes, murmurs: Sequence[MergedMurmur]) -> Found:
    """Of a systolic murmur. Each counts from any take that is sure of it, so softer sites cannot outvote it."""
    systolic = []
    for result in takes.described:
        systolic += [(result, each) for each in result.murmur.findings if each.phase == SYSTOLE]
    for timing, words in (("late", tr("late-systolic murmur")), ("holo", tr("holosystolic murmur"))):
        where = [result for result, each in systolic if each.timing == timing]
        is_typical = any((each.phase, each.timing) == (SYSTOLE, timing) for each in murmurs)
        if where:
            yield LONG, _feature(words, where, is_typical)
    where = [result for result, each in systolic if each.loudness == "loud"]
    if where:
        is_typical = any(each.loudness == "loud" for each in murmurs)
        yield LOUD, _feature(tr("loud murmur"), where, is_typical)
    if any(result.evidence and result.evidence.high_rise_db >= HARSH_DB for result, _ in systolic):
        yield HARSH, Sign(tr("harsh murmur"))
    if any(result.site in (Site.CAROTID, Site.AXILLA, Site.BACK) for result, _ in systolic):
        yield RADIATING, Sign(tr("radiating murmur"))
    if any(result.site == Site.PULMONIC and each.loudness == "moderate" for result, each in systolic):
        yield PULMONIC, Sign(tr("moderate murmur at the upper left sternal border"))


def _feature(words: str, where: Sequence[Analysis], is_typical: bool) -> Sign:
    """A feature that the murmur as a whole lacks is told with its site."""
    if is_typical:
        return Sign(words)
    return Sign(_at(words, where))


def _at(words: str, where: Sequence[Analysis]) -> str:
    if not sites_of(where):
        return words
    return tr("{sound} at {sites}", sound=words, sites=place_words(where))


def doubt_signs(takes: Takes) -> Found:
    """What is heard, but not for sure."""
    if takes.doubtful:
        yield DOUBTFUL, Sign(_at(tr("doubtful sound"), takes.doubtful), sites_of(takes.doubtful))
    if not takes.suspect:
        return
    is_an_extra_sound = any(each.extra_sounds and not each.murmur.findings for each in takes.suspect)
    words = tr("unclear sound") if is_an_extra_sound else tr("possible soft murmur")
    yield POSSIBLE, Sign(_at(words, takes.suspect))
    if takes.doubtful:
        return  # the repeat comes first
    yield UNSURE, Sign(_at(words, takes.suspect))
    if takes.disagreeing_sites:
        yield DISAGREEING, Sign(tr("the takes at {sites} disagree", sites=site_words(takes.disagreeing_sites)))


def signal_signs(takes: Takes) -> Found:
    """What could not be heard."""
    unanalysed = [each for each in takes.poor if not each.model]
    spoiled = [each for each in takes.poor if each.model]
    yield from _to_repeat(UNANALYSED, _at(tr("recording not analysed"), unanalysed), unanalysed, takes)
    yield from _to_repeat(POOR, _at(tr("poor signal"), spoiled), spoiled, takes)
    if not takes.tried:
        yield NO_RECORDING, Sign(tr("no recording"))


def apex_signs(takes: Takes, split: Oddity) -> Found:
    """The faint signs of mitral stenosis, for which the apex is recorded again."""
    if split.confirmed:
        yield REPEATED_APEX_SPLIT, Sign(tr("probable opening snap"))
    yield from _to_repeat(APEX_SPLIT, tr("probable opening snap"), split.doubtful, takes)
    if takes.has_faint_diastole:
        is_repeated = sum(each.site == APEX for each in takes.tried) > 1
        key = STILL_DIASTOLIC if is_repeated else FAINT_DIASTOLE
        yield key, Sign(tr("faint sound in diastole"), (APEX,))


def rate_signs(pulse: Pulse, takes: Takes, age_years: float | None) -> Found:
    """How far the heart rate lies outside the range for the age."""

    def words(bpm: float | None) -> str:
        if rate_for_age(bpm, age_years) == FAST:
            return tr("fast heart rate, {bpm:.0f} bpm", bpm=bpm)
        return tr("slow heart rate, {bpm:.0f} bpm", bpm=bpm)

    bpm, lone = pulse.rate_bpm, pulse.extreme.doubtful
    if bpm is None:
        return
    if pulse.extreme.confirmed and is_dangerous(bpm, age_years):
        yield DANGEROUS_RATE, Sign(words(bpm))
    elif pulse.extreme.confirmed:
        yield EXTREME_RATE, Sign(words(bpm))
    elif lone:
        yield from _to_repeat(LONE_RATE, words(lone[0].heart_rate_bpm), lone, takes)
    elif is_mildly_fast(bpm, age_years):
        yield MILDLY_FAST, Sign(tr("slightly fast heart rate, {bpm:.0f} bpm", bpm=bpm))
    elif rate_for_age(bpm, age_years) in (SLOW, FAST):
        yield UNUSUAL_RATE, Sign(words(bpm))
    if is_very_fast(bpm, age_years):
        yield VERY_FAST, Sign(words(bpm))


def rhythm_signs(pulse: Pulse, takes: Takes) -> Found:
    """Fibrillation, premature beats and pauses. The last sign stands for any of them, in the gravest one's words."""
    fibrillation = tr("irregularly irregular rhythm")
    irregularity = tr(pulse.rhythm) or tr("irregular rhythm")
    if pulse.fibrillation.confirmed:
        yield FIBRILLATION, Sign(fibrillation)
    yield from _to_repeat(LONE_FIBRILLATION, fibrillation, pulse.fibrillation.doubtful, takes)
    if pulse.has_frequent_premature or pulse.is_persistent:
        irregularity = tr("frequent premature beats")
        key = FREQUENT if pulse.has_frequent_premature else PERSISTENT
        yield key, Sign(irregularity)
    if pulse.longest_pause_s:
        irregularity = tr("pause of {seconds:.1f} s", seconds=pulse.longest_pause_s)
        if pulse.has_long_pause:
            yield LONG_PAUSE, Sign(irregularity)
        if pulse.longest_pause_s >= DANGEROUS_PAUSE_S:
            yield DANGEROUS_PAUSE, Sign(irregularity)
    if pulse.fibrillation.confirmed:
        yield IRREGULARITY, Sign(fibrillation)
    elif pulse.longest_pause_s or any(each not in pulse.fibrillation.doubtful for each in pulse.irregular):
        yield IRREGULARITY, Sign(irregularity)


def confirmed_extra_sounds(takes: Takes, age_years: float | None) -> tuple[ExtraKind, ...]:
    """The kinds that are abnormal at this age, and are heard clearly or in more than one recording."""
    sounds = [sound for each in takes.confirmed for sound in each.extra_sounds]
    counts = Counter(each.kind for each in sounds)
    clear = {each.kind for each in sounds if each.probability >= CLEAR_PROBABILITY}
    usual = {SPLIT_S2}
    if age_years is not None and age_years < S3_AGE:
        usual.add(S3)
    return tuple(kind for kind in EXTRA_KINDS if kind not in usual and (counts[kind] > 1 or kind in clear))


def apex_split(takes: Takes) -> Oddity:
    """Unlike a rate, it needs a second recording even if there is no other."""
    apex = [each for each in takes.judged if each.site == APEX]
    if len(apex) > 1:
        return oddity(apex, may_be_snap)
    return Oddity(doubtful=tuple(filter(may_be_snap, apex)))


def has_sound(result: Analysis, kind: ExtraKind) -> bool:
    """Whether an extra sound of this kind is heard in it."""
    return any(each.kind == kind for each in result.extra_sounds)
