"""Weighing an exam's takes together: what is heard for sure, what stays in doubt, and where a repeat would help.

Every take counts, in any order, by how much clean sound it holds. A repeat adds to its site and replaces nothing.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pcg_desktop.analysis.exam_features import by_site
from pcg_desktop.analysis.heart_rate import is_a_child
from pcg_desktop.analysis.models.exam_model import ExamModel, Odds
from pcg_desktop.analysis.result import (
    ABNORMAL,
    CLEAR_PROBABILITY,
    INCONCLUSIVE,
    MURMUR_EDGES,
    NORMAL,
    SITES,
    SPLIT_S2,
    Analysis,
    ValvePatterns,
)
from pcg_desktop.analysis.terms import Site

APEX = Site.MITRAL
DESCRIBED_PROBABILITY = 0.5  # under it, an abnormal take is borderline
LONG_TAKE_S = 25  # a site that was heard for so long has had its repeat already


@dataclass(frozen=True)
class Takes:
    tried: tuple[Analysis, ...]  # every take, even one that a better take has made up for
    judged: tuple[Analysis, ...] = ()  # those with a verdict
    poor: tuple[Analysis, ...] = ()  # a signal that could hide a murmur, which no other take makes up for
    odds: Odds | None = None  # None if nothing could be judged
    valves: ValvePatterns | None = None  # as if the patient were an adult; None if nothing is suspect
    confirmed: tuple[Analysis, ...] = ()  # their findings are heard clearly, repeatedly, or over the exam as a whole
    suspect: tuple[Analysis, ...] = ()  # too much to send home, and too little to be sure of
    doubtful: tuple[Analysis, ...] = ()  # a repeat of their site could change the advice
    unconfirmed: tuple[Analysis, ...] = ()  # borderline, and outweighed by the rest
    has_faint_diastole: bool = False  # too faint to confirm
    has_diastolic_signs: bool = False  # faint or plain

    def can_repeat(self, take: Analysis) -> bool:
        """Whether its site may still be asked for. Each is asked for once, so that every exam ends."""
        if take.site:
            return sum(each.site == take.site for each in self.tried) == 1
        # Nothing says which unnamed take repeats which, so that is guessed from their number.
        all_failed = len(self.tried) > 1 and all(_is_poor(each) for each in self.tried)
        return len(self.tried) <= len(SITES) and not all_failed

    @property
    def described(self) -> tuple[Analysis, ...]:
        """The confirmed takes that are sure enough of their murmur for its timing, pitch and loudness to be told."""
        return tuple(each for each in self.confirmed if can_be_described(each))

    @property
    def disagreeing_sites(self) -> tuple[str, ...]:
        """Where one take holds a finding that still stands, and another was normal."""
        standing = [each for each in (*self.confirmed, *self.suspect) if each.verdict == ABNORMAL]
        normal_sites = sites_of([each for each in self.judged if _is_clean(each)])
        return tuple(site for site in sites_of(standing) if site in normal_sites)


def sort_takes(results: Sequence[Analysis], model: ExamModel, replaced: Sequence[Analysis] = ()) -> Takes:
    """`replaced` are inconclusive takes that the records no longer list. They show only that a site was repeated."""
    judged = tuple(each for each in results if each.verdict != INCONCLUSIVE)
    takes = Takes(tried=(*results, *replaced), judged=judged, poor=_poor_takes(results))
    if not judged:
        return takes
    odds = model.odds(judged)
    abnormal = tuple(each for each in judged if each.verdict == ABNORMAL)
    has_diastolic_signs, is_diastolic = _diastolic_signs(judged, odds, model)
    takes = replace(
        takes,
        odds=odds,
        valves=model.valve_patterns(judged) if abnormal or has_diastolic_signs else None,
        has_faint_diastole=has_diastolic_signs and not is_diastolic and bool(sites_of(judged)),
        has_diastolic_signs=has_diastolic_signs,
    )
    if abnormal and (is_diastolic or odds.present >= model.confirmed.present or _is_heard_for_sure(abnormal)):
        return replace(takes, confirmed=abnormal)
    if is_diastolic:
        return replace(takes, confirmed=_worst_site(judged, lambda site: model.odds(site).diastolic))
    return _with_doubts(takes, odds, model)


def _diastolic_signs(judged: Sequence[Analysis], odds: Odds, model: ExamModel) -> tuple[bool, bool]:
    """Whether there are any, and whether they are plain.

    The score was learnt from adults alone. In a child, what would be plain in an adult only earns a closer listen.
    """
    is_plain = odds.diastolic >= model.confirmed.diastolic
    if any(is_a_child(each.age_years) for each in judged):
        return is_plain, False
    return is_plain or odds.diastolic >= model.worth_a_repeat.diastolic, is_plain


def _with_doubts(takes: Takes, odds: Odds, model: ExamModel) -> Takes:
    """For an exam in which nothing is heard for sure."""
    abnormal = tuple(each for each in takes.judged if each.verdict == ABNORMAL)
    worst = _worst_site(takes.judged, lambda site: model.odds(site).present)
    is_alone = len(takes.judged) == 1
    standing = abnormal if is_alone else _not_to_be_outweighed(abnormal)

    if standing:
        # No repeat can send this patient home, so the clinician's ear is asked for at once. But the model knows nothing
        # of extra sounds, and only a repeat can speak for or against one.
        in_question = tuple(each for each in abnormal if is_alone or _extra_kinds(each))
    elif odds.present >= model.worth_a_repeat.present:
        in_question = abnormal + worst
    else:
        in_question = abnormal
    doubtful = tuple(each for each in takes.judged if each in in_question and _repeat_would_add(each, takes))

    suspect = standing
    if odds.present >= model.worth_listening.present:
        suspect = abnormal or worst
    suspect += _with_unchecked_extra_sounds([each for each in in_question if each not in doubtful], takes)
    suspect = tuple(each for each in takes.judged if each in suspect)  # each once, in the order of the exam

    poor = takes.poor
    if not (poor or suspect or doubtful) and odds.unknown >= model.worth_a_repeat.unknown:
        poor = _worst_site(takes.judged, lambda site: model.odds(site).unknown)
    unconfirmed = tuple(each for each in abnormal if each not in (*suspect, *doubtful))
    return replace(takes, suspect=suspect, doubtful=doubtful, unconfirmed=unconfirmed, poor=poor)


def _not_to_be_outweighed(abnormal: Sequence[Analysis]) -> tuple[Analysis, ...]:
    """Other takes can outweigh only a borderline one that its repeat does not bear out."""
    borne_out = _repeated_sites(abnormal)
    return tuple(each for each in abnormal if not each.borderline or each.site in borne_out)


def _with_unchecked_extra_sounds(results: Sequence[Analysis], takes: Takes) -> tuple[Analysis, ...]:
    """Those that hold an extra sound at a site which was heard only once."""
    repeated = _repeated_sites(takes.judged)
    return tuple(each for each in results if _extra_kinds(each) and each.site not in repeated)


def is_clear(result: Analysis) -> bool:
    """Whether its finding is so plain, or marked by the clinician, that no other take outweighs it."""
    is_marked = any(each.kind == MURMUR_EDGES for each in result.corrections)
    return result.verdict == ABNORMAL and (is_marked or (result.probability_abnormal or 0) >= CLEAR_PROBABILITY)


def can_be_described(result: Analysis) -> bool:
    """Whether a take's words for its murmur are to be believed. A borderline one's are mostly those of the noise."""
    return is_clear(result) or (result.probability_abnormal or 0) >= DESCRIBED_PROBABILITY


def sites_of(results: Sequence[Analysis]) -> tuple[Site, ...]:
    """Each named site once, in the order given."""
    return tuple(dict.fromkeys(each.site for each in results if each.site))


def _poor_takes(results: Sequence[Analysis]) -> tuple[Analysis, ...]:
    heard_sites = sites_of([each for each in results if not _is_poor(each)])
    poor = []
    for each in filter(_is_poor, results):
        was_analysed = bool(each.model)  # one that was not may hold anything, so no other take makes up for it
        if each.site not in heard_sites or not was_analysed:
            poor.append(each)
    return tuple(poor)


def _is_heard_for_sure(abnormal: Sequence[Analysis]) -> bool:
    """In one clear take, or as the same extra sound in two."""
    counts = Counter(kind for each in abnormal for kind in _extra_kinds(each))
    return any(map(is_clear, abnormal)) or any(count > 1 for count in counts.values())


def _extra_kinds(result: Analysis) -> list[str]:
    return [each.kind for each in result.extra_sounds if each.kind != SPLIT_S2]


def _worst_site(judged: Sequence[Analysis], doubt: Callable[[Sequence[Analysis]], float]) -> tuple[Analysis, ...]:
    """All the takes of the site with the most doubt."""
    return tuple(max(by_site(judged), key=doubt))


def _repeat_would_add(take: Analysis, takes: Takes) -> bool:
    return takes.can_repeat(take) and take.duration_s < LONG_TAKE_S


def _repeated_sites(results: Sequence[Analysis]) -> list[str]:
    """Those with more than one of these takes."""
    counts = Counter(each.site for each in results)
    return [site for site, count in counts.items() if site and count > 1]


def _is_clean(result: Analysis) -> bool:
    return result.verdict == NORMAL and not result.quality.faults


def _is_poor(result: Analysis) -> bool:
    return result.verdict != ABNORMAL and not _is_clean(result)
