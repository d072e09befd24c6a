"""Sorting an exam's recordings: which findings are confirmed, which were settled by a repeat, and which need one."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pcg_desktop.analysis.models.exam_model import ExamModel, Odds
from pcg_desktop.analysis.result import (
    ABNORMAL,
    CLEAR_PROBABILITY,
    INCONCLUSIVE,
    MURMUR_EDGES,
    NORMAL,
    SPLIT_S2,
    Analysis,
    ValvePatterns,
)

APEX = "mitral"


@dataclass(frozen=True)
class Takes:
    judged: tuple[Analysis, ...]
    confirmed: tuple[Analysis, ...] = ()  # their findings are heard clearly, repeatedly, or over the exam as a whole
    unconfirmed: tuple[Analysis, ...] = ()  # doubtful, but a repeat of the site was clean
    doubtful: tuple[Analysis, ...] = ()  # a possible finding, to be recorded again
    poor: tuple[Analysis, ...] = ()  # a signal that could hide a murmur, to be recorded again
    odds: Odds | None = None  # None if nothing could be judged
    valves: ValvePatterns | None = None  # as if the patient were an adult; None if nothing is suspect
    has_faint_diastole: bool = False  # too faint to confirm, and the apex has not been recorded a second time
    has_diastolic_signs: bool = False  # faint or plain


def sort_takes(results: Sequence[Analysis], model: ExamModel) -> Takes:
    judged = tuple(each for each in results if each.verdict != INCONCLUSIVE)
    abnormal = tuple(each for each in judged if each.verdict == ABNORMAL)
    clean_sites = {each.site for each in judged if not _is_poor(each) and each.verdict == NORMAL} - {None}
    settled = clean_sites | set(sites_of(abnormal))
    # A recording that was never analysed has no model's name, and no repeat makes up for it.
    poor = tuple(each for each in results if _is_poor(each) and (each.site not in settled or not each.model))
    if not judged:
        return Takes(judged, poor=poor)
    odds = model.odds(judged)
    is_diastolic = odds.diastolic >= model.confirmed.diastolic
    is_faint = not is_diastolic and odds.diastolic >= model.worth_a_repeat.diastolic
    takes = Takes(
        judged,
        poor=poor,
        odds=odds,
        valves=model.valve_patterns(judged) if abnormal or is_diastolic or is_faint else None,
        has_faint_diastole=is_faint and sum(each.site == APEX for each in judged) < 2 and any(sites_of(judged)),
        has_diastolic_signs=is_diastolic or is_faint,
    )
    if is_diastolic or (abnormal and odds.present >= model.confirmed.present) or _is_heard_for_sure(abnormal):
        return replace(takes, confirmed=abnormal or (max(judged, key=lambda each: model.odds([each]).diastolic),))
    unconfirmed = tuple(each for each in abnormal if each.site in clean_sites)
    standing = [each for each in judged if each not in unconfirmed]
    odds = model.odds(standing)
    doubtful = tuple(each for each in abnormal if each.site not in clean_sites)
    if not doubtful and odds.present >= model.worth_a_repeat.present:
        doubtful = _worst_site(standing, judged, lambda site: model.odds(site).present)
    elif not (doubtful or poor) and odds.unknown >= model.worth_a_repeat.unknown:
        poor = _worst_site(standing, judged, lambda site: model.odds(site).unknown)
    return replace(takes, unconfirmed=unconfirmed, doubtful=doubtful, poor=poor, odds=odds)


def is_clear(result: Analysis) -> bool:
    is_marked = any(each.kind == MURMUR_EDGES for each in result.corrections)
    return result.verdict == ABNORMAL and (is_marked or (result.probability_abnormal or 0) >= CLEAR_PROBABILITY)


def sites_of(results: Sequence[Analysis]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each.site for each in results if each.site))


def _is_heard_for_sure(abnormal: Sequence[Analysis]) -> bool:
    """In one clear take, or in a site's repeat, or as one extra sound twice, of which the model knows nothing."""
    sites = [each.site for each in abnormal if each.site]
    sounds = [sound.kind for each in abnormal for sound in each.extra_sounds if sound.kind != SPLIT_S2]
    return any(map(is_clear, abnormal)) or max(Counter(sites + sounds).values(), default=0) > 1


def _worst_site(
    standing: Sequence[Analysis], judged: Sequence[Analysis], doubt: Callable[[Sequence[Analysis]], float]
) -> tuple[Analysis, ...]:
    """Its take, unless it has been repeated. More unnamed takes than a standard exam has are taken to hold a repeat."""
    worst = max(
        standing, key=lambda take: doubt([e for e in standing if e is take or (e.site and e.site == take.site)])
    )
    return () if sum(each.site == worst.site for each in judged) > (1 if worst.site else 4) else (worst,)


def _is_poor(result: Analysis) -> bool:
    return result.verdict == INCONCLUSIVE or (result.verdict == NORMAL and bool(result.quality.faults))
