"""The intervals between real beats: which can be trusted, which are pauses, and the features of their pattern."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.dsp.ranks import median, quantile

from .beat_sequence import HIDES_A_BEAT, IN_PAUSE, REAL
from .on_the_chest import LONGEST_PAUSE_S

_REAL, _REAL_IN_PAUSE = 0.5, 0.9
_TRUSTED = 0.5  # the probability that both beats are real, and that none lies between them
_LIKELY_PAUSE = 0.55
PAUSE_RATIO = 1.6  # times the usual interval
SHORTEST_PAUSE_S = 0.9
_FEWEST_CHANGES = 5
_BREATHING_HZ = np.linspace(0.15, 0.6, 24)[:, None]
_ENOUGH = 40  # intervals; more of them make a feature no surer


@dataclass(frozen=True)
class BeatIntervals:
    beats: np.ndarray  # the indices of the real beats; there is one interval fewer
    seconds: np.ndarray
    trusted: np.ndarray
    pauses: np.ndarray  # trusted, too


def beat_intervals(times_s: np.ndarray, probabilities: np.ndarray) -> BeatIntervals:
    """From each segmented beat's time, and the sequence network's outputs for it."""
    real, in_pause = probabilities[:, REAL], probabilities[:, IN_PAUSE]
    is_amid_pause = np.minimum(in_pause, np.append(0, in_pause[:-1])) > _LIKELY_PAUSE
    is_real = real > np.where(is_amid_pause, _REAL_IN_PAUSE, _REAL)
    beats = np.flatnonzero(is_real)
    seconds = np.diff(times_s[beats])

    def total(values: np.ndarray) -> np.ndarray:
        return np.diff(np.append(0, np.cumsum(values))[beats])

    empty = np.exp(total(np.log((1 - probabilities[:, HIDES_A_BEAT]) * np.where(is_real, 1, 1 - real) + 1e-9)))
    trusted = real[beats[:-1]] * real[beats[1:]] * empty > _TRUSTED
    pauses = np.zeros(len(seconds), bool)
    if trusted.sum() >= 3:
        least_s = max(PAUSE_RATIO * float(quantile(seconds[trusted], 0.6)), SHORTEST_PAUSE_S)
        is_likely = total(in_pause * np.diff(times_s)) > _LIKELY_PAUSE * seconds
        pauses = is_likely & (empty > 1e-6) & (seconds > least_s) & (seconds < LONGEST_PAUSE_S)
        trusted = pauses | (trusted & (seconds < least_s))
    return BeatIntervals(beats, seconds, trusted, pauses)


def interval_features(seconds: np.ndarray, used: np.ndarray) -> np.ndarray | None:
    """Of the `used` intervals. None with too few of them in a row.

    Fibrillation changes every interval, with no pattern. Premature beats change a few, and leave the rest alone.
    Breathing changes them smoothly and in a cycle, and holds them steady while the heart is at its fastest.
    """
    logs = np.where(used, np.log(seconds), np.nan)
    changes = [np.abs(_finite(logs[lag:] - logs[:-lag])) for lag in range(1, 8)]
    if len(changes[0]) < _FEWEST_CHANGES:
        return None
    known, steps = logs[used], np.diff(logs)
    typical = np.log([(each if len(each) else changes[0]).mean() + 0.01 for each in changes])
    lowest, low, middle, highest = quantile(known, (0.05, 0.25, 0.5, 0.95))
    sizes = np.append(quantile(changes[0], (0.25, 0.5, 0.75)), quantile(np.abs(known - median(known)), (0.5, 0.8)))
    lags = np.array([*typical[1:3], typical[3:].min(), typical[3:].max()]) - typical[0]
    first = known[:_ENOUGH]
    alike = (np.abs(first[:, None] - first) < 0.04).mean(axis=1).max()
    waves = np.exp(2j * np.pi * _BREATHING_HZ * np.cumsum(seconds)[used][:_ENOUGH])
    breathing = np.abs(waves @ (first - first.mean())).max() ** 2 / len(first) / (first.std() + 0.01) ** 2
    carried_on = _finite(steps[1:] * steps[:-1]).sum() / (np.sum(changes[0] ** 2) + 0.003)
    from_fastest, bends = (
        np.abs(each).mean() if len(each) else 0.1
        for each in (_finite(steps[logs[:-1] < low + 0.01]), _finite(np.diff(steps)))
    )
    skew = (highest - middle + 0.02) / (middle - lowest + 0.02)
    shape = np.log([breathing + 0.3, skew, low - lowest + 0.02, bends + 0.02, len(first)])
    others = alike, carried_on, np.log(from_fastest + 0.02) - typical[0], known.mean(), used.mean()
    return np.concatenate([np.log(sizes + 0.03), lags, shape, others])


def _finite(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values)]
