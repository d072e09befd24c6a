"""The rate and the rhythm over a whole exam. What one recording shows is asked for again, and not outvoted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from pcg_desktop.analysis.heart_rate import is_a_child, is_dangerous, is_extreme
from pcg_desktop.analysis.result import (
    IRREGULARLY_IRREGULAR,
    PAUSES,
    PREMATURE_BEATS,
    REGULAR,
    Analysis,
)
from pcg_desktop.analysis.terms import RhythmName

LONG_PAUSE_S, DANGEROUS_PAUSE_S = 3, 4
FREQUENT_PREMATURE = 0.15  # of the beats
_SITES_FOR_FIBRILLATION, _SITES_IN_A_CHILD = 2, 3  # a child's rate swings with breathing
_BEATS_IN_A_FEW_BREATHS = 15  # on fewer, that swing often passes for fibrillation
_FEWEST_PERSISTENT = 3  # recordings
_ABOUT_AS_LONG = 0.85


@dataclass(frozen=True)
class Oddity:
    """The recordings that show something which a misread beat can imitate. At most one field is filled."""

    confirmed: tuple[Analysis, ...] = ()
    doubtful: tuple[Analysis, ...] = ()  # to be recorded again
    settled: tuple[Analysis, ...] = ()  # a repeat of the site did not show it, or it was a child's breathing


@dataclass(frozen=True)
class Pulse:
    rate_bpm: float | None
    rhythm: RhythmName | None
    extreme: Oddity
    fibrillation: Oddity
    irregular: tuple[Analysis, ...]  # in any way that no repeat has settled
    longest_pause_s: float | None
    has_long_pause: bool  # or more than one pause
    has_frequent_premature: bool
    is_persistent: bool  # premature beats, in most of several recordings


def oddity(
    results: Sequence[Analysis], shows: Callable[[Analysis], bool], is_expected: bool = False, fewest: int = 2
) -> Oddity:
    """Confirmed by `fewest` recordings, by a site's repeat, by being the only one, or by a symptom that explains it."""
    odd = tuple(filter(shows, results))
    recurs = len(odd) >= fewest or any(_is_repeated(each, odd) for each in odd)
    if recurs or len(results) == 1 or is_expected:
        return Oddity(confirmed=odd)
    unrepeated = tuple(each for each in odd if not _is_repeated(each, results))
    if unrepeated:
        return Oddity(doubtful=unrepeated)
    return Oddity(settled=odd)


def _is_repeated(take: Analysis, results: Sequence[Analysis]) -> bool:
    return bool(take.site) and sum(each.site == take.site for each in results) > 1


def gravity(bpm: float | None, age_years: float | None) -> int:
    """2 for a dangerous rate, 1 for an extreme one, and otherwise 0."""
    if not bpm:
        return 0
    if is_dangerous(bpm, age_years):
        return 2
    return int(is_extreme(bpm, age_years))


def pulse_of(results: Sequence[Analysis], age_years: float | None, has_symptom: bool) -> Pulse:
    """Pauses and premature beats come and go, so no repeat settles them."""
    timed = [each for each in results if each.heart_rate_bpm]
    named = [each for each in results if each.rhythm]
    paused = [each for each in results if each.longest_pause_s]
    extreme = oddity(timed, lambda each: gravity(each.heart_rate_bpm, age_years) > 0, has_symptom)
    fibrillation = _fibrillation(named, age_years, has_symptom)
    unsettled = [each for each in results if each.irregular_rhythm and each not in fibrillation.settled]
    irregular = tuple(each for each in results if each in paused or each in unsettled)
    has_premature = any(each.rhythm == PREMATURE_BEATS for each in named)

    rhythm: RhythmName | None = None
    if fibrillation.confirmed:
        rhythm = IRREGULARLY_IRREGULAR
    elif paused:
        rhythm = PAUSES
    elif has_premature:
        rhythm = PREMATURE_BEATS
    elif named and not irregular:
        rhythm = REGULAR

    longest_s = max((each.longest_pause_s or 0 for each in paused), default=None)
    return Pulse(
        rate_bpm=_rate([each for each in timed if each not in extreme.settled], extreme.confirmed, age_years),
        rhythm=rhythm,
        extreme=extreme,
        fibrillation=fibrillation,
        irregular=irregular,
        longest_pause_s=longest_s,
        has_long_pause=(longest_s or 0) >= LONG_PAUSE_S or sum(map(_pause_count, paused)) > 1,
        has_frequent_premature=has_premature and _premature_share(named) >= FREQUENT_PREMATURE,
        is_persistent=has_premature and _is_mostly_irregular(named),
    )


def _fibrillation(named: Sequence[Analysis], age_years: float | None, has_symptom: bool) -> Oddity:
    """A child's one brief take is not asked for again if every other is regular, and there are at least two."""

    def shows(result: Analysis) -> bool:
        return result.rhythm == IRREGULARLY_IRREGULAR

    if not is_a_child(age_years):
        return oddity(named, shows, has_symptom, _SITES_FOR_FIBRILLATION)
    found = oddity(named, shows, has_symptom, _SITES_IN_A_CHILD)
    regular = sum(each.rhythm == REGULAR for each in named)
    stands_alone = regular == len(named) - 1 and regular >= 2
    is_brief = any(0 < each.beats_judged < _BEATS_IN_A_FEW_BREATHS for each in found.doubtful)
    if stands_alone and is_brief:
        return Oddity(settled=found.doubtful)
    return found


def _premature_share(results: Sequence[Analysis]) -> float:
    """Of the beats, in the median recording."""
    shares = [each.evidence.premature_share for each in results if each.evidence]
    return median(shares or [0])


def _is_mostly_irregular(results: Sequence[Analysis]) -> bool:
    count = sum(each.rhythm != REGULAR for each in results)
    return count >= _FEWEST_PERSISTENT and count > len(results) / 2


def _rate(results: Sequence[Analysis], extreme: Sequence[Analysis], age_years: float | None) -> float | None:
    """The median, unless a confirmed rate is graver."""
    if not results:
        return None
    middle = round(median(each.heart_rate_bpm or 0 for each in results), 1)
    extremes = sorted(each.heart_rate_bpm or 0 for each in extreme)
    return max([middle, *extremes], key=lambda bpm: gravity(bpm, age_years))


def _pause_count(result: Analysis) -> int:
    """Of those about as long as the recording's longest."""
    least_s = _ABOUT_AS_LONG * (result.longest_pause_s or 0)
    return max(1, sum(each.end_s - each.start_s > least_s for each in result.beat_intervals))
