"""Sorting an exam's recordings: which findings are confirmed, which were settled by a repeat, and which need one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from pcg_desktop.analysis.result import ABNORMAL, INCONCLUSIVE, MURMUR_EDGES, NORMAL, SPLIT_S2, Analysis, ValvePatterns

from .exam_model import ExamModel, MurmurOdds

_CLEAR = 0.8  # a recording's probability that no other outvotes
_GOOD = 0.85  # of the quality score, and of the phase support
_CORROBORATED = 0.6  # the exam's probability of a murmur, from which doubtful takes at two sites confirm each other


@dataclass(frozen=True)
class Takes:
    judged: tuple[Analysis, ...]
    confirmed: tuple[Analysis, ...]  # abnormal, and heard clearly or repeatedly
    unconfirmed: tuple[Analysis, ...]  # doubtful, but a repeat of the site was clean
    doubtful: tuple[Analysis, ...]  # a possible finding, to be recorded again
    poor: tuple[Analysis, ...]  # a signal that could hide a murmur, to be recorded again
    odds: MurmurOdds | None
    valves: ValvePatterns | None = None  # an adult's, once a murmur is confirmed or diastole is faintly suspect
    has_faint_diastole: bool = False  # too faint to confirm, and the apex has not been recorded a second time


def sort_takes(results: Sequence[Analysis], model: ExamModel) -> Takes:
    judged = tuple(each for each in results if each.verdict != INCONCLUSIVE)
    abnormal = tuple(each for each in judged if each.verdict == ABNORMAL)
    clean_sites = {each.site for each in judged if not _is_poor(each) and each.verdict == NORMAL} - {None}
    settled = clean_sites | set(sites_of(abnormal))
    # A recording that was never analysed has no model's name, and no repeat makes up for it.
    poor = tuple(each for each in results if _is_poor(each) and (each.site not in settled or not each.model))
    odds = model.odds(judged)
    if _is_confirmed(abnormal, odds):
        return Takes(judged, abnormal, (), (), poor, odds)
    unconfirmed = tuple(each for each in abnormal if each.site in clean_sites)
    doubtful = tuple(each for each in abnormal if each.site not in clean_sites)
    if unconfirmed:
        odds = model.odds([each for each in judged if each not in unconfirmed])
    elif odds and not abnormal:
        likeliest = max(judged, key=lambda each: each.murmur.probability or 0)
        weakest = min(judged, key=lambda each: each.evidence.phase_support if each.evidence else 0)
        if (likeliest.murmur.probability or 0) >= model.hint and not _was_repeated(likeliest, judged):
            doubtful = (likeliest,)
        elif odds.unknown >= model.unsure and not _is_plainly_good(weakest) and not _was_repeated(weakest, judged):
            poor += (weakest,)
    return Takes(judged, (), unconfirmed, doubtful, poor, odds)


def is_clear(result: Analysis) -> bool:
    is_marked = any(each.kind == MURMUR_EDGES for each in result.corrections)
    return result.verdict == ABNORMAL and (is_marked or (result.probability_abnormal or 0) >= _CLEAR)


def sites_of(results: Sequence[Analysis]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each.site for each in results if each.site))


def _is_confirmed(abnormal: Sequence[Analysis], odds: MurmurOdds | None) -> bool:
    """By one clear take, by two at one site, or by takes at several sites that add up."""
    by_site = Counter(each.site for each in abnormal if each.site)
    if any(map(is_clear, abnormal)) or len(abnormal) > 2 or max(by_site.values(), default=0) > 1:
        return True
    kinds = [{sound.kind for sound in each.extra_sounds} - {SPLIT_S2} for each in abnormal]
    return len(abnormal) == 2 and (odds is None or odds.present >= _CORROBORATED or bool(kinds[0] & kinds[1]))


def _was_repeated(result: Analysis, results: Sequence[Analysis]) -> bool:
    """Of unnamed sites, more recordings than a standard exam has are taken to hold a repeat."""
    return sum(each.site == result.site for each in results) > (1 if result.site else 4)


def _is_plainly_good(result: Analysis) -> bool:
    """The model distrusts an exam of few or short recordings, but "poor signal" must be true of the one asked for."""
    return result.quality.score >= _GOOD and result.evidence is not None and result.evidence.phase_support >= _GOOD


def _is_poor(result: Analysis) -> bool:
    return result.verdict == INCONCLUSIVE or (result.verdict == NORMAL and bool(result.quality.faults))
