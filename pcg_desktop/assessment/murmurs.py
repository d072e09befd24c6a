"""The murmurs of several recordings, merged into at most one for each phase."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import log

from pcg_desktop.analysis.exam_result import PatientMurmur
from pcg_desktop.analysis.result import Analysis, Finding

from .takes import sites_of

SYSTOLE, DIASTOLE, CONTINUOUS = "systole", "diastole", "continuous"


@dataclass(frozen=True)
class MergedMurmur:
    phase: str
    timing: str | None
    results: tuple[Analysis, ...]  # in which it is heard, loudest first

    @property
    def loudest(self) -> Finding:
        return _finding(self.results[0], self.phase)

    def as_result(self) -> PatientMurmur:
        return PatientMurmur(
            phase=self.phase,
            timing=self.timing,
            loudness=self.loudest.loudness,
            loudest_site=self.results[0].site,
            sites=sites_of(self.results),
        )


def merged_murmurs(results: Sequence[Analysis]) -> list[MergedMurmur]:
    """The one that leads in most recordings comes first."""
    heard = [each for each in results if each.murmur.findings]
    if heard and 2 * sum(each.murmur.continuous for each in heard) >= len(heard):
        return [MergedMurmur(CONTINUOUS, None, _loudest_first(heard, CONTINUOUS))]
    leads = Counter(each.murmur.findings[0].phase for each in heard)
    merged = []
    for phase in sorted((SYSTOLE, DIASTOLE), key=lambda phase: -leads[phase]):
        where = [each for each in heard if any(finding.phase == phase for finding in each.murmur.findings)]
        # A loud murmur can echo into the other phase at one site, so a second murmur must lead somewhere, or recur.
        if leads[phase] or len(where) >= (1 if 0 < len(heard) <= 2 else 2):
            where = list(_loudest_first(where, phase))
            votes: Counter[str] = Counter()
            for rank, each in enumerate(where):
                votes[_finding(each, phase).timing] += max(10 - 2 * rank, 3)
            merged.append(MergedMurmur(phase, votes.most_common(1)[0][0], tuple(where)))
    return merged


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
        score = level_db + 0.3 * log((probability + 1e-3) / (1.001 - probability))
        return result.site is not None, score, finding.timing, result.site or ""

    has_rise = phase != CONTINUOUS and all(_finding(each, phase).rise_db is not None for each in results)
    return tuple(sorted(results, key=loudness, reverse=True))
