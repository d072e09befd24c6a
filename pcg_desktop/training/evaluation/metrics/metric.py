"""A metric with its bootstrap interval over subjects, and the ways to get one from trials."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from pcg_desktop.analysis.result import Analysis, Finding
from pcg_desktop.training.data.datasets import LabelledRecording
from pcg_desktop.training.evaluation.bench import Trial

from . import scores


class OfARecording(Protocol):
    """A trial, an exam or a visit: anything that belongs to a subject."""

    @property
    def recording(self) -> LabelledRecording: ...


Row = TypeVar("Row", bound=OfARecording)


@dataclass(frozen=True)
class Metric:
    name: str
    values: np.ndarray  # the metric, then its bootstrap resamples
    count: int

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % interval."""
        low, high = np.nanpercentile(self.values[1:], (2.5, 97.5))
        return float(low), float(high)

    def cells(self) -> tuple[str, ...]:
        """Its row in a table: the name, the value, the interval and the count."""
        low, high = self.interval
        digits = 0 if high > 2 else 3
        return self.name, f"{self.values[0]:.{digits}f}", f"{low:.{digits}f}–{high:.{digits}f}", str(self.count)


def labelled(trials: Sequence[Trial], *sources: str) -> list[Trial]:
    """The trials from these sources that are known to be normal or abnormal."""
    return [each for each in trials if each.recording.source in sources and each.recording.abnormal is not None]


def truth_and_probability(trials: Sequence[Trial]) -> tuple[np.ndarray, np.ndarray]:
    """A refused recording has no probability, and is ranked as a coin toss."""
    found = [each.result.probability_abnormal for each in trials]
    truth = np.array([each.recording.abnormal for each in trials], bool)
    return truth, np.array([0.5 if value is None else value for value in found])


def metric_of(name: str, measure: Callable[..., float], trials: Sequence[OfARecording], *columns: object) -> Metric:
    """`measure` is applied to the `columns`, which have a value for each trial."""
    if not trials:
        return Metric(name, np.array([np.nan]), 0)
    subjects = [each.recording.subject for each in trials]
    return Metric(name, scores.bootstrap(measure, subjects, *map(np.asarray, columns)), len(trials))


def share(name: str, trials: Sequence[Row], holds: Callable[[Row], object]) -> Metric:
    """The share of the trials for which something holds."""
    return metric_of(name, np.mean, trials, [bool(holds(each)) for each in trials])


def says(verdict: str) -> Callable[[Trial], bool]:
    """A test of whether a trial ended in this verdict."""
    return lambda trial: trial.result.verdict == verdict


def under(trials: Sequence[Trial], condition: str) -> list[Trial]:
    """The trials under this condition."""
    return [each for each in trials if each.condition == condition]


def mean_of(name: str, metrics: Sequence[Metric], count: int) -> Metric:
    """The mean of several metrics, resample by resample."""
    return Metric(name, np.mean(np.broadcast_arrays(*(each.values for each in metrics)), axis=0), count)


def finding_in(result: Analysis, phase: str) -> Finding | None:
    """The recording's murmur in this phase, if it has one."""
    return next((each for each in result.murmur.findings if each.phase == phase), None)
