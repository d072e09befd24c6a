"""Rate and rhythm, on re-timed hearts and on children's own."""

from collections.abc import Iterator, Sequence

from pcg_desktop.analysis.exam_result import ECG
from pcg_desktop.analysis.result import INCONCLUSIVE, IRREGULARLY_IRREGULAR
from pcg_desktop.assessment.summary import summarize_exam
from pcg_desktop.synthesis.rhythm import BIGEMINY, FIBRILLATION, PAUSES, PREMATURE
from pcg_desktop.training.data.datasets import CIRCOR
from pcg_desktop.training.data.examples import ORIGINAL
from pcg_desktop.training.data.retimed_hearts import DROPPED_BEATS, REGULAR
from pcg_desktop.training.evaluation.bench import Trial
from pcg_desktop.training.evaluation.sounds.retimed import (
    ANY_RATE,
    COUPLED_IN_NOISE,
    RACING,
    SLOW_IN_NOISE,
    SLOW_WITH_MURMUR,
)

from .metric import Metric, share

_FAST_BPM, _FASTEST_BPM = 130, 200


def rate_and_rhythm(trials: Sequence[Trial]) -> Iterator[Metric]:
    def named(name: str, slowest: float = 0, premature: int = 0) -> list[Trial]:
        known = ((each, each.rhythm) for each in trials if each.rhythm and each.rhythm.name == name)
        return [each for each, rhythm in known if rhythm.bpm >= slowest and rhythm.premature_beats >= premature]

    yield share("Fibrillation named, with an ECG advised", named(FIBRILLATION), _is_named_fibrillation)
    yield share(f"The same from {_FAST_BPM} bpm", named(FIBRILLATION, _FAST_BPM), _is_named_fibrillation)
    yield share("Two or more premature beats flagged", named(PREMATURE, premature=2), _is_flagged)
    yield share("Regular strips flagged", named(REGULAR), _is_flagged)
    yield share("Rate within 10 % in fibrillation", named(FIBRILLATION), _has_its_rate)
    yield share("Rate within 10 % in bigeminy", named(BIGEMINY), _has_its_rate)
    yield share("Every fifth beat dropped: flagged, with the pause within 0.2 s", named(DROPPED_BEATS), _has_its_pause)
    yield share("One pause of 3.2 s: flagged, with its length within 0.2 s", named(PAUSES), _has_its_pause)
    rates = {f"{slowest} to 250 bpm": named(ANY_RATE, slowest - 1) for slowest in (28, _FASTEST_BPM)}
    rates |= {name: named(name) for name in (RACING, SLOW_IN_NOISE, COUPLED_IN_NOISE, SLOW_WITH_MURMUR)}
    for name, rows in rates.items():
        yield share(
            f"{name}: the right rate or inconclusive",
            rows,
            lambda each: _has_its_rate(each) or each.result.verdict == INCONCLUSIVE,
        )
    children = [e for e in trials if e.condition == ORIGINAL and e.new_subject and e.recording.source == CIRCOR]
    yield share(
        "CirCor's recordings called irregularly irregular", children, lambda e: e.result.rhythm == IRREGULARLY_IRREGULAR
    )
    yield share("CirCor's recordings flagged for any rhythm", children, _is_flagged)


def _is_named_fibrillation(trial: Trial) -> bool:
    return trial.result.rhythm == IRREGULARLY_IRREGULAR and ECG in summarize_exam([trial.result]).assessment.tests


def _is_flagged(trial: Trial) -> bool:
    return bool(trial.result.irregular_rhythm)


def _has_its_rate(trial: Trial) -> bool:
    return trial.rhythm is not None and abs((trial.result.heart_rate_bpm or 0) / trial.rhythm.bpm - 1) <= 0.1


def _has_its_pause(trial: Trial) -> bool:
    return trial.rhythm is not None and abs((trial.result.longest_pause_s or 0) - trial.rhythm.intervals_s.max()) <= 0.2
