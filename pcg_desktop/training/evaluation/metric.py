"""A metric with its bootstrap interval over subjects, and the ways to get one from trials."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.result import NORMAL, Analysis, Finding

from . import scores
from .trials import Trial


@dataclass(frozen=True)
class Metric:
    name: str
    values: np.ndarray  # the metric, then its bootstrap resamples
    count: int

    @property
    def interval(self) -> tuple[float, float]:
        low, high = np.nanpercentile(self.values[1:], (2.5, 97.5))
        return float(low), float(high)

    def cells(self) -> tuple[str, ...]:
        low, high = self.interval
        digits = 0 if high > 2 else 3
        return self.name, f"{self.values[0]:.{digits}f}", f"{low:.{digits}f}–{high:.{digits}f}", str(self.count)


def labelled(trials: Sequence[Trial], *sources: str) -> list[Trial]:
    return [each for each in trials if each.recording.source in sources and each.recording.abnormal is not None]


def truth_and_probability(trials: Sequence[Trial]) -> tuple[np.ndarray, np.ndarray]:
    """A refused recording has no probability, and is ranked as a coin toss."""
    found = [each.result.probability_abnormal for each in trials]
    truth = np.array([each.recording.abnormal for each in trials], bool)
    return truth, np.array([0.5 if value is None else value for value in found])


def metric_of(name: str, measure: Callable[..., float], trials: Sequence[Trial], *columns: object) -> Metric:
    if not trials:
        return Metric(name, np.array([np.nan]), 0)
    subjects = [each.recording.subject for each in trials]
    return Metric(name, scores.bootstrap(measure, subjects, *map(np.asarray, columns)), len(trials))


def share(name: str, trials: Sequence[Trial], holds: Callable[[Trial], object]) -> Metric:
    return metric_of(name, np.mean, trials, [bool(holds(each)) for each in trials])


def says(verdict: str) -> Callable[[Trial], bool]:
    return lambda trial: trial.result.verdict == verdict


def is_plain_normal(trial: Trial) -> bool:
    return trial.result.verdict == NORMAL and not trial.result.quality.faults


def mean_of(name: str, metrics: Sequence[Metric], count: int) -> Metric:
    return Metric(name, np.mean(np.broadcast_arrays(*(each.values for each in metrics)), axis=0), count)


def exams_of(trials: Sequence[Trial], by_posture: bool = False) -> list[list[Trial]]:
    exams = defaultdict(list)
    for each in trials:
        facts = each.recording.facts
        exams[facts.get("Patient ID", each.recording.subject), by_posture and facts.get("posture")].append(each)
    return list(exams.values())


def finding_in(result: Analysis, phase: str) -> Finding | None:
    return next((each for each in result.murmur.findings if each.phase == phase), None)
