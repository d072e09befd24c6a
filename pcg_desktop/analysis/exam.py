"""One verdict for a patient, from recordings at any number of sites."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from math import log
from statistics import fmean

from ..language import tr
from .phrases import headline
from .result import (
    ABNORMAL,
    ABSENT,
    INCONCLUSIVE,
    NORMAL,
    PRESENT,
    UNKNOWN,
    Analysis,
    Exam,
    ExamMurmur,
    ValvePatterns,
)
from .valves import most_like


def summarize_exam(results: Iterable[Analysis]) -> Exam:
    """Abnormal if any recording is. Normal only if every site that was tried gave a usable recording."""
    recordings = tuple(results)
    abnormal = [each for each in recordings if each.verdict == ABNORMAL]
    murmurs = [each for each in recordings if each.murmur.status == PRESENT]
    settled = {each.site for each in recordings if each.verdict != INCONCLUSIVE} - {None}
    unsettled = [each for each in recordings if each.verdict == INCONCLUSIVE and each.site not in settled]
    loudest = max(murmurs, key=_loudness, default=None)

    if loudest:
        verdict, status = ABNORMAL, PRESENT
        explanation = _where_heard(loudest, len(murmurs), len(recordings))
    elif abnormal:
        verdict, status = ABNORMAL, UNKNOWN if unsettled or 2 * len(abnormal) > len(recordings) else ABSENT
        explanation = tr(
            "An abnormal pattern without a definite murmur: {sites}. Listen, and record again.", sites=_places(abnormal)
        )
    elif unsettled:
        verdict, status = INCONCLUSIVE, UNKNOWN
        explanation = tr("Too poor to judge: {sites}. Record again.", sites=_places(unsettled))
    elif not recordings:
        verdict, status, explanation = INCONCLUSIVE, UNKNOWN, tr("No recordings.")
    else:
        verdict, status = NORMAL, ABSENT
        explanation = tr("No murmur or abnormal pattern was heard at any site recorded.")

    patterns = _mean_patterns([each.valve_patterns for each in abnormal if each.valve_patterns])
    return Exam(
        verdict=verdict,
        probability_abnormal=_highest(each.probability_abnormal for each in recordings),
        murmur=ExamMurmur(
            status=status,
            probability=_highest(each.murmur.probability for each in recordings),
            loudest_site=loudest.site if loudest else None,
        ),
        valve_patterns=patterns,
        sounds_most_like=most_like(patterns) if loudest else None,
        explanation=explanation,
        recordings=recordings,
    )


def _where_heard(loudest: Analysis, count: int, total: int) -> str:
    murmur = headline(loudest.murmur)
    if total == 1:
        return f"{murmur}."
    if loudest.site:
        murmur = tr("{murmur}, loudest at the {site} site", murmur=murmur, site=tr(loudest.site))
    return tr("{murmur}. Heard in {count} of {total} recordings.", murmur=murmur, count=count, total=total)


def _loudness(result: Analysis) -> tuple[bool, float]:
    """Recorders set their own gain, so sites compare by the murmur's level against S1 and S2, and its certainty."""
    level_db = max(finding.level_db for finding in result.murmur.findings)
    probability = result.murmur.probability or 0
    return result.site is not None, level_db + 2 * log((probability + 1e-4) / (1.0001 - probability))


def _places(results: Sequence[Analysis]) -> str:
    return ", ".join(
        dict.fromkeys(
            tr("the {site} site", site=tr(each.site)) if each.site else tr("an unnamed site") for each in results
        )
    )


def _highest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _mean_patterns(patterns: Sequence[ValvePatterns]) -> ValvePatterns | None:
    rows = [asdict(each) for each in patterns]
    return ValvePatterns(**{key: round(fmean(row[key] for row in rows), 3) for key in rows[0]}) if rows else None
