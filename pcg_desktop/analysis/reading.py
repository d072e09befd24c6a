"""The network's and the segmenter's reading of a sound.

A format 1 network was fitted on few hearts of two kinds, so its poor readings are tried again. One with no
background at all, as a noise filter leaves it, is taken for ticking: it is given a background. One above 160 bpm
tends to have its rate halved: it is slowed down.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, softmax

from ..dsp.sampling import decibels
from .frontend import FRAME_RATE, Sound, network_input
from .network import EXTRAS, KINDS, MURMUR, NO_HEART, OUTPUTS, PHASES, Weights, forward, is_format_1
from .segment import path_support, segment

_CONVINCING = 0.66
_CLEARLY_BETTER = 0.1
_VERY_CLEAN_DB = 18  # the upper bands' peaks, over their background
_BEYOND_DOUBT = 0.75  # a clock's ticks gain from the background too, but less
_NEVER = -20  # the logit of what a format 1 network has no output for
_SLOWED = 1.7
_LONGEST_HALVED_S = 0.8


@dataclass(frozen=True)
class Reading:
    murmur_logit: np.ndarray
    no_heart: np.ndarray
    path: np.ndarray
    support: np.ndarray  # for each row of the path
    extras: np.ndarray  # frames by extra sounds, as probabilities
    kinds: np.ndarray  # frames by kinds of murmur, likewise

    @property
    def conviction(self) -> float:
        by_frame = np.repeat(self.support, self.path[:, 1] - self.path[:, 0])
        return float(np.mean(by_frame * (1 - self.no_heart)))


def read_phases(sound: Sound, network: Weights) -> Reading:
    reading = _read(sound, network, 1.0)
    if not is_format_1(network) or reading.conviction >= _CONVINCING:
        return reading
    peaks_db = np.quantile(sound.levels, 0.96, axis=0)
    if peaks_db[len(peaks_db) // 2 :].mean() > _VERY_CLEAN_DB:
        other = _read(replace(sound, levels=_with_background(sound.levels, peaks_db)), network, 1.0)
        if other.conviction >= _BEYOND_DOUBT:
            return other
    if 4 * len(reading.no_heart) / len(reading.path) / FRAME_RATE > _LONGEST_HALVED_S:
        return reading
    other = _read(sound, network, _SLOWED)
    return other if other.conviction > max(reading.conviction + _CLEARLY_BETTER, _CONVINCING - 0.06) else reading


def _with_background(levels: np.ndarray, peaks_db: np.ndarray) -> np.ndarray:
    hiss = np.random.default_rng(0).gamma(2, 0.5, levels.shape)
    floor_db = peaks_db - np.linspace(28, 18, len(peaks_db))
    dulled = 0.8 * decibels(10 ** (levels / 10) + hiss * 10 ** (floor_db / 10))
    return dulled - np.median(dulled, axis=0)


def _read(sound: Sound, network: Weights, stretch: float) -> Reading:
    live = sound.live[::2]
    levels = _resized(sound.levels, 2 * round(stretch * len(live)))
    logits = _resized(forward(network, network_input(levels)[:, None])[:, 0], len(live))
    logits = np.pad(logits, ((0, 0), (0, OUTPUTS - logits.shape[1])), constant_values=_NEVER)
    probability = np.where(live[:, None], softmax(logits[:, PHASES], axis=1), 0.25)
    path = segment(probability)
    no_heart = np.where(live, expit(logits[:, NO_HEART]), 1.0)
    extras, kinds = expit(logits[:, EXTRAS]), softmax(logits[:, KINDS], axis=1)
    return Reading(logits[:, MURMUR], no_heart, path, path_support(probability, path), extras, kinds)


def _resized(frames: np.ndarray, length: int) -> np.ndarray:
    if length == len(frames):
        return frames
    at = (np.arange(length) + 0.5) * len(frames) / length - 0.5
    return np.stack([np.interp(at, np.arange(len(frames)), column) for column in frames.T], axis=1)
