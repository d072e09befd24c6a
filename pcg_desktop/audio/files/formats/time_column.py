"""A column of times: its unit, the sample rate that it gives, and the rows that a logger lost."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from pcg_desktop.audio.files.source import HIGHEST_RATE, LOWEST_RATE, MANY_MISSING, MOST_MISSING, AudioError
from pcg_desktop.common.translation import tr

_UNITS = {  # in seconds
    r"ns|nanos\w*": 1e-9,
    r"[uµμ]s(ec)?|micros\w*": 1e-6,
    r"ms(ecs?)?|millis\w*": 1e-3,
    r"s|secs?|seconds?": 1.0,
}
_TIME_NAME = r"(?i)(t|time|timestamp|elapsed|zeit|temps|tiempo|tempo)($|[\W_])"
_COUNT_NAME = r"(?i)(n|i|no|nr|#|idx|index|row|count|sample)s?([\W_]*(no|nr|number|index|#))?\W*$"
_JITTER_S = 0.05
_FEWEST_TIMES = 3
_NEVER_FALLING = 0.99  # of a clock's steps
_MOSTLY_RISING = 0.9  # likewise, unless it keeps to a straight line
_NEAR_THE_LINE = 0.1  # of its whole span
_SHORTEST_STEADY_STEP = 0.5  # times the usual one
_LONGEST_STEADY_STEP = 2.5
_LEAST_GAP_ROWS = 1.5
_MOST_GAP_ROWS = 1e12  # so that a wild time cannot overflow
_NEAR_A_WHOLE_RATE = 1e-4  # of the rate
_NEAR_THE_LOWEST_RATE = 0.999 * LOWEST_RATE
_NEAR_A_COUNT = 0.01  # how far from 1 its steps may be
_SHORTEST_SPAN_S = 0.3
_UNEVEN = tr("its times do not advance evenly. Export the samples again, in order and without gaps.")


def is_clock(name: str, values: np.ndarray) -> bool:
    """Whether a column counts time or samples: its name says so, or it only rises, which no sound does."""
    return _only_rises(values[np.isfinite(values)]) or bool(re.match(_TIME_NAME, name))


def _only_rises(values: np.ndarray) -> bool:
    if len(values) < _FEWEST_TIMES or values[-1] <= values[0]:
        return False
    steps = np.diff(values)
    if np.mean(steps >= 0) <= _NEVER_FALLING:
        return False
    line = np.linspace(values[0], values[-1], len(values))
    is_straight = np.abs(values - line).mean() < _NEAR_THE_LINE * (values[-1] - values[0])
    return bool(is_straight or np.mean(steps > 0) > _MOSTLY_RISING)


class TimeColumn:
    """A straight line through the times, against each row's place among evenly spaced samples.

    The first rows give the unit and an estimate of the rate. `fit` then refines the rate on all rows.
    """

    def __init__(self, name: str, index: int, first_rows: np.ndarray) -> None:
        self._index = index
        self.unit_s: float | None = None  # None if the column may only count rows
        times = first_rows[:, index]
        known = np.flatnonzero(np.isfinite(times))
        if len(known) < _FEWEST_TIMES or re.match(_COUNT_NAME, name):
            return
        self._origin = times[known[0]]
        span = times[known[-1]] - self._origin
        if span <= 0:
            raise AudioError(_UNEVEN)
        steps = np.diff(times[known]) / np.diff(known)
        self._steady_step = _steady_step(steps)
        self._tick = steps[steps > 0].min()
        self._fit_line([first_rows])
        self.unit_s = _named_unit(name) or _fitting_unit(self._step, span)

    @property
    def rate(self) -> float:
        """In hertz. It is a whole number if it is very near one."""
        rate = 1 / (self._step * (self.unit_s or 1))
        if abs(rate - round(rate)) < _NEAR_A_WHOLE_RATE * rate:
            return round(rate)
        return rate

    def fit(self, blocks: Iterable[np.ndarray]) -> None:
        """Refines the rate on all rows. Raises AudioError if too many were lost."""
        if self._fit_line(blocks) > MOST_MISSING:
            raise AudioError(MANY_MISSING)

    def spaced(self, blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """The blocks, with a row of NaN for each that was lost. Raises AudioError if a time lies off the line."""
        allowed = max(_JITTER_S / (self.unit_s or 1), self._tick)
        done = 0
        for block, places, times in self._placed(blocks):
            if (np.abs(times - self._start - self._step * places) > allowed).any():
                raise AudioError(_UNEVEN)
            spread = np.full((int(places[-1]) + 1 - done, block.shape[1]), np.nan)
            spread[places.astype(np.int64) - done] = block
            done += len(spread)
            yield spread

    def _fit_line(self, blocks: Iterable[np.ndarray]) -> float:
        """Least squares, from running sums. Returns the share of the rows that were lost."""
        sums = np.zeros(5)
        rows = 0
        last_place = 0.0
        for block, places, times in self._placed(blocks):
            rows += len(block)
            last_place = places[-1]
            x = places[np.isfinite(times)]
            y = times[np.isfinite(times)]
            sums += len(x), x.sum(), y.sum(), x @ x, x @ y
        _, mean_x, mean_y, mean_xx, mean_xy = sums / sums[0]
        self._step = float((mean_xy - mean_x * mean_y) / (mean_xx - mean_x * mean_x))
        self._start = float(mean_y - self._step * mean_x)
        if not 0 < self._step < np.inf:
            raise AudioError(_UNEVEN)
        return 1 - rows / (last_place + 1)

    def _placed(self, blocks: Iterable[np.ndarray]) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Each block, with its rows' places and their times from the first. An unknown time is NaN."""
        last_place = -1.0
        last_row = -1  # of the last known time, counted from the start of the block in hand
        last_time = 0.0
        for block in blocks:
            times = block[:, self._index] - self._origin
            times[~np.isfinite(times)] = np.nan
            known = np.flatnonzero(np.isfinite(times))
            advances = np.ones(len(block))
            if len(known):
                rows = np.diff(known, prepend=last_row)
                expected = np.diff(times[known], prepend=last_time) / self._steady_step
                is_gap = expected > rows + _LEAST_GAP_ROWS
                lost = np.round(expected - rows)[is_gap]
                advances[known[is_gap]] += np.minimum(lost, _MOST_GAP_ROWS)
                last_row = known[-1]
                last_time = times[known[-1]]
            places = last_place + np.cumsum(advances)
            last_place = places[-1]
            last_row -= len(block)
            yield block, places, times


def _steady_step(steps: np.ndarray) -> float:
    """Only on a steady clock does a long step mean lost rows. A coarse one repeats itself and jumps, and gets inf."""
    usual = float(np.median(steps))
    if usual > 0 and steps.min() > _SHORTEST_STEADY_STEP * usual:
        return steps[steps <= _LONGEST_STEADY_STEP * usual].mean()
    return np.inf


def _named_unit(name: str) -> float | None:
    words = re.split(r"[\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())
    for pattern, unit in _UNITS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return unit
    return None


def _fitting_unit(step: float, span: float) -> float | None:
    """The rates that are accepted span less than a factor of a thousand, so at most one unit fits."""
    if abs(step - 1) < _NEAR_A_COUNT:  # milliseconds, or a count
        return None
    for unit in _UNITS.values():
        rate = 1 / (step * unit)
        if _NEAR_THE_LOWEST_RATE <= rate <= HIGHEST_RATE and span * unit >= _SHORTEST_SPAN_S:
            return unit
    if step < 1:
        return 1.0
    return None
