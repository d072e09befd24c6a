"""The rate and the rhythm over a whole exam."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median, median_low

from pcg_desktop.analysis.result import IRREGULARLY_IRREGULAR, PAUSES, PREMATURE_BEATS, REGULAR, Analysis


@dataclass(frozen=True)
class Pulse:
    rate_bpm: float | None
    rhythm: str | None
    is_irregular: bool  # also where a result from an earlier release says so without naming the rhythm
    pauses: tuple[Analysis, ...]  # the recordings that hold one
    premature_share: float
    is_persistent: bool  # irregular in most of several recordings

    @property
    def longest_pause_s(self) -> float | None:
        return max((each.longest_pause_s or 0 for each in self.pauses), default=None)

    @property
    def pause_count(self) -> int:
        """Of those about as long as their recording's longest."""
        return sum(
            max(
                1,
                sum(each.end_s - each.start_s > 0.85 * (result.longest_pause_s or 0) for each in result.beat_intervals),
            )
            for result in self.pauses
        )


def pulse_of(results: Sequence[Analysis]) -> Pulse:
    """Fibrillation lasts through an exam, so the recordings vote on it. Pauses and premature beats come and go."""
    rates = [each.heart_rate_bpm for each in results if each.heart_rate_bpm]
    named = [each.rhythm for each in results if each.rhythm]
    pauses = tuple(each for each in results if each.longest_pause_s)
    odds = [each.evidence.fibrillation for each in results if each.evidence and each.evidence.fibrillation is not None]
    if median_low(odds) > 0 if odds else 2 * named.count(IRREGULARLY_IRREGULAR) > len(named):
        rhythm: str | None = IRREGULARLY_IRREGULAR
    elif pauses or PREMATURE_BEATS in named:
        rhythm = PAUSES if pauses else PREMATURE_BEATS
    else:
        rhythm = REGULAR if 2 * named.count(REGULAR) > len(named) else None
    is_irregular = rhythm != REGULAR and any(each.irregular_rhythm for each in results)
    shares = [each.evidence.premature_share for each in results if each.evidence and each.rhythm]
    rate = round(median(rates), 1) if rates else None
    is_persistent = len(named) - named.count(REGULAR) > max(2, len(named) / 2)
    return Pulse(
        rate, rhythm, is_irregular or rhythm not in (None, REGULAR), pauses, median(shares or [0]), is_persistent
    )
