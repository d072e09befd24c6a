"""One sound counts once, under however many names it is given."""

from collections.abc import Sequence
from dataclasses import replace

from pcg_desktop.analysis.result import FURTHER_SITES, PHASE_NAMES, SITES, Analysis
from pcg_desktop.analysis.terms import Site

_RANKS: dict[Site | None, int] = {site: rank for rank, site in enumerate((*SITES, *FURTHER_SITES))}


def distinct(results: Sequence[Analysis]) -> tuple[Analysis, ...]:
    """In the order of the sites, so that the order given decides nothing. Of several copies, the first stays."""
    kept: list[Analysis] = []
    for result in sorted(results, key=lambda each: _RANKS.get(each.site, len(_RANKS))):
        if not any(_is_same_sound(result, each) for each in kept):
            kept.append(result)
    return tuple(kept)


def _is_same_sound(one: Analysis, other: Analysis) -> bool:
    """A sound is known by its beats. Results without any, as of two silent takes, can be alike by chance."""
    return len(one.segments) > len(PHASE_NAMES) and one.segments == other.segments and _sound(one) == _sound(other)


def _sound(result: Analysis) -> Analysis:
    """Without all that depends on the file or the site."""
    return replace(result, file=None, channel=None, warnings=(), site=None, valve_patterns=None, sounds_most_like=None)
