"""The intervals between real beats: which can be trusted, which are pauses, and the features of their pattern."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.dsp.ranks import median, quantile

from .beat_sequence import HIDES_A_BEAT, IN_PAUSE, REAL
from .on_the_chest import LONGEST_PAUSE_S

_REAL, _REAL_IN_PAUSE = 0.5, 0.9  # the least probability of a real beat; in a pause the segmenter invents some
_TRUSTED = 0.5  # the probability that both beats are real, and that none lies between them
_LIKELY_PAUSE = 0.55
_POSSIBLE = 1e-6  # the least probability that a pause hides no beat; an excluded stretch has less
_FEWEST_TRUSTED = 3  # intervals, to know the usual one
_USUAL_RANK = 0.6  # the usual interval's quantile, above the middle so that premature beats do not shorten it
PAUSE_RATIO = 1.6  # times the usual interval
SHORTEST_PAUSE_S = 0.9
_FEWEST_CHANGES = 5
_BREATHING_HZ = np.linspace(0.15, 0.6, 24)[:, None]
_ENOUGH = 40  # intervals; more of them make a feature no surer
_LAGS = range(1, 8)  # in beats
_ALIKE = 0.04  # two intervals' difference in logarithm
_CHANGE_IF_UNKNOWN = 0.1


@dataclass(frozen=True)
class BeatIntervals:
    beats: np.ndarray  # the indices of the real beats; there is one interval fewer
    seconds: np.ndarray
    trusted: np.ndarray
    pauses: np.ndarray  # trusted, too


def beat_intervals(times_s: np.ndarray, probabilities: np.ndarray) -> BeatIntervals:
    """From each segmented beat's time, and the sequence network's outputs for it."""
    real = probabilities[:, REAL]
    in_pause = probabilities[:, IN_PAUSE]
    follows_pause = np.append(0, in_pause[:-1])
    is_amid_pause = np.minimum(in_pause, follows_pause) > _LIKELY_PAUSE
    is_real = real > np.where(is_amid_pause, _REAL_IN_PAUSE, _REAL)
    beats = np.flatnonzero(is_real)
    seconds = np.diff(times_s[beats])

    def sum_by_interval(by_beat: np.ndarray) -> np.ndarray:
        running = np.append(0, np.cumsum(by_beat))
        return np.diff(running[beats])

    # An interval is empty if no beat in it hides another, and those that were taken for invented really are.
    adds_no_beat = (1 - probabilities[:, HIDES_A_BEAT]) * np.where(is_real, 1, 1 - real)
    empty = np.exp(sum_by_interval(np.log(adds_no_beat + 1e-9)))  # the product over each interval
    trusted = real[beats[:-1]] * real[beats[1:]] * empty > _TRUSTED
    if trusted.sum() < _FEWEST_TRUSTED:
        return BeatIntervals(beats, seconds, trusted, pauses=np.zeros(len(seconds), bool))

    usual_s = float(quantile(seconds[trusted], _USUAL_RANK))
    least_pause_s = max(PAUSE_RATIO * usual_s, SHORTEST_PAUSE_S)
    paused_s = sum_by_interval(in_pause * np.diff(times_s))
    sounds_like_pause = (paused_s > _LIKELY_PAUSE * seconds) & (empty > _POSSIBLE)
    pauses = sounds_like_pause & (seconds > least_pause_s) & (seconds < LONGEST_PAUSE_S)
    # A long interval that is no pause has probably lost a beat.
    trusted = pauses | (trusted & (seconds < least_pause_s))
    return BeatIntervals(beats, seconds, trusted, pauses)


def interval_features(seconds: np.ndarray, used: np.ndarray) -> np.ndarray | None:
    """Of the `used` intervals. None with too few of them in a row.

    Fibrillation changes every interval, with no pattern. Premature beats change a few, and leave the rest alone.
    Breathing changes them smoothly and in a cycle, and holds them steady while the heart is at its fastest.
    The small numbers that are added keep a perfectly steady heart's features finite.
    """
    logs = np.where(used, np.log(seconds), np.nan)
    known = logs[used]
    steps = np.diff(logs)
    changes = np.abs(_finite(steps))
    if len(changes) < _FEWEST_CHANGES:
        return None

    deviations = np.abs(known - median(known))
    sizes = np.append(quantile(changes, (0.25, 0.5, 0.75)), quantile(deviations, (0.5, 0.8)))

    # A pattern that repeats every few beats changes less at that lag than from one beat to the next.
    by_lag = np.log([_mean_size(logs[lag:] - logs[:-lag], otherwise=changes.mean()) + 0.01 for lag in _LAGS])
    after_one, after_two, after_three, *after_more = by_lag
    lags = np.array([after_two, after_three, min(after_more), max(after_more)]) - after_one

    first = known[:_ENOUGH]
    breathing = _breathing(first, np.cumsum(seconds)[used][:_ENOUGH])
    lowest, low, middle, highest = quantile(known, (0.05, 0.25, 0.5, 0.95))
    skew = (highest - middle + 0.02) / (middle - lowest + 0.02)
    bends = _mean_size(np.diff(steps), otherwise=_CHANGE_IF_UNKNOWN)
    shape = np.log([breathing + 0.3, skew, low - lowest + 0.02, bends + 0.02, len(first)])

    are_alike = np.abs(first[:, None] - first) < _ALIKE
    commonest_share = are_alike.mean(axis=1).max()
    carried_on = _finite(steps[1:] * steps[:-1]).sum() / (np.sum(changes**2) + 0.003)  # in the same direction
    is_fast = logs[:-1] < low + 0.01
    from_fastest = np.log(_mean_size(steps[is_fast], otherwise=_CHANGE_IF_UNKNOWN) + 0.02) - after_one
    others = commonest_share, carried_on, from_fastest, known.mean(), used.mean()
    return np.concatenate([np.log(sizes + 0.03), lags, shape, others])


def _breathing(logs: np.ndarray, times_s: np.ndarray) -> float:
    """How strongly the intervals swing at the likeliest rate of breathing, against their whole variance."""
    waves = np.exp(2j * np.pi * _BREATHING_HZ * times_s)
    strongest = np.abs(waves @ (logs - logs.mean())).max()
    return strongest**2 / len(logs) / (logs.std() + 0.01) ** 2


def _mean_size(changes: np.ndarray, otherwise: float) -> float:
    """Of those that are known."""
    known = _finite(changes)
    if not len(known):
        return otherwise
    return np.abs(known).mean()


def _finite(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values)]
