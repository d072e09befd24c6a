"""The murmurs of several recordings, merged into at most one for each phase."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import log

from pcg_desktop.analysis.exam_result import PatientMurmur
from pcg_desktop.analysis.result import Analysis, Finding

from .takes import can_be_described, sites_of

SYSTOLE, DIASTOLE, CONTINUOUS = "systole", "diastole", "continuous"
_LOUDEST_VOTE, _LEAST_VOTE = 10, 3  # on the timing; each softer site has less say
_DB_FOR_CERTAINTY = 0.3  # what one unit of log odds counts for, when sites are ranked by loudness
_NEVER_SURE = 1e-3  # keeps log odds finite


@dataclass(frozen=True)
class MergedMurmur:
    phase: str
    timing: str | None  # None if it is continuous, or too faint to describe
    loudness: str | None
    results: tuple[Analysis, ...]  # in which it is heard, loudest first

    def as_result(self) -> PatientMurmur:
        """As the public result gives it, with sites in place of takes."""
        return PatientMurmur(
            phase=self.phase,
            timing=self.timing,
            loudness=self.loudness,
            loudest_site=self.results[0].site,
            sites=sites_of(self.results),
        )


def merged_murmurs(results: Sequence[Analysis]) -> list[MergedMurmur]:
    """At most one for each phase. The one that leads in most recordings comes first."""
    heard = [each for each in results if each.murmur.findings]
    continuous = [each for each in heard if each.murmur.continuous]
    if continuous and len(continuous) >= len(heard) / 2:
        return [_merged(heard, CONTINUOUS)]
    leads = Counter(each.murmur.findings[0].phase for each in heard)
    # A loud murmur can echo into the other phase at one site, so a second murmur must lead somewhere, or recur.
    fewest = 1 if len(heard) <= 2 else 2
    merged = []
    for phase in sorted((SYSTOLE, DIASTOLE), key=lambda phase: -leads[phase]):
        where = [each for each in heard if any(finding.phase == phase for finding in each.murmur.findings)]
        if leads[phase] or len(where) >= fewest:
            merged.append(_merged(where, phase))
    return merged


def _merged(results: Sequence[Analysis], phase: str) -> MergedMurmur:
    """Its words come from the takes that are sure of it. Without any, it is only a soft murmur."""
    results = _loudest_first(results, phase)
    findings = [_finding(each, phase) for each in results if can_be_described(each)]
    if not findings:
        return MergedMurmur(phase, None, "soft", results)
    votes: Counter[str] = Counter()
    for rank, finding in enumerate(findings):
        votes[finding.timing] += max(_LOUDEST_VOTE - 2 * rank, _LEAST_VOTE)
    timing = None if phase == CONTINUOUS else votes.most_common(1)[0][0]
    return MergedMurmur(phase, timing, findings[0].loudness, results)


def _finding(result: Analysis, phase: str) -> Finding:
    findings = [each for each in result.murmur.findings if phase in (each.phase, CONTINUOUS)]
    return max(findings, key=lambda each: each.level_db)


def _loudest_first(results: Sequence[Analysis], phase: str) -> tuple[Analysis, ...]:
    def loudness(result: Analysis) -> tuple[bool, float, str, str]:
        """Recorders set their own gain, so sites compare by the rise over the background, and a little by certainty.

        Results from earlier releases have only the level against S1 and S2.
        """
        finding, probability = _finding(result, phase), result.murmur.probability or 0
        level_db = finding.rise_db if has_rise and finding.rise_db is not None else finding.level_db
        score = level_db + _DB_FOR_CERTAINTY * log((probability + _NEVER_SURE) / (1 + _NEVER_SURE - probability))
        return result.site is not None, score, finding.timing, result.site or ""  # the last two only break a tie

    has_rise = phase != CONTINUOUS and all(_finding(each, phase).rise_db is not None for each in results)
    return tuple(sorted(results, key=loudness, reverse=True))
