"""All that is needed only by users' own models of format 1, from the first release.

Such a network has no outputs for extra sounds or kinds of murmur, and its verdict takes other features. It was fitted
on few hearts, so an unconvincing result is tried again in two ways. Sound with no background, as a noise filter
leaves it, is mistaken for ticking: a background is added. A rate above 160 bpm tends to be halved: it is slowed down.
"""

from dataclasses import replace

import numpy as np

from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import decibels

from .beats.frame_scores import FrameScores, scores_from_outputs
from .beats.frontend import FRAME_RATE, Sound, network_input
from .beats.network import EXTRAS, Weights, forward
from .beats.segmented_sound import BINS, SegmentedSound
from .beats.segmenter import DIASTOLE, SYSTOLE
from .features import Features, compressed, murmur_scores, pooled

_CONVINCING = 0.66
_CLEARLY_BETTER = 0.1
_VERY_CLEAN_DB = 18  # the upper bands' peaks, over their background
_BEYOND_DOUBT = 0.75  # a clock's ticks gain from the background too, but less
_SLOWED = 1.7
_LONGEST_HALVED_S = 0.8


def is_format_1(network: Weights) -> bool:
    return len(network["output_bias"]) == EXTRAS.start


def score_frames(sound: Sound, network: Weights) -> FrameScores:
    scores = _scores(sound, network, 1.0)
    if _confidence(scores) >= _CONVINCING:
        return scores
    peaks_db = np.quantile(sound.levels, 0.96, axis=0)
    if peaks_db[len(peaks_db) // 2 :].mean() > _VERY_CLEAN_DB:
        other = _scores(replace(sound, levels=_with_background(sound.levels, peaks_db)), network, 1.0)
        if _confidence(other) >= _BEYOND_DOUBT:
            return other
    if 4 * len(scores.no_heart) / len(scores.path) / FRAME_RATE > _LONGEST_HALVED_S:
        return scores
    other = _scores(sound, network, _SLOWED)
    return other if _confidence(other) > max(_confidence(scores) + _CLEARLY_BETTER, _CONVINCING - 0.06) else scores


def _confidence(scores: FrameScores) -> float:
    by_frame = np.repeat(scores.support, scores.path[:, 1] - scores.path[:, 0])
    return float(np.mean(by_frame * (1 - scores.no_heart)))


def _with_background(levels: np.ndarray, peaks_db: np.ndarray) -> np.ndarray:
    hiss = np.random.default_rng(0).gamma(2, 0.5, levels.shape)
    floor_db = peaks_db - np.linspace(28, 18, len(peaks_db))
    dulled = 0.8 * decibels(10 ** (levels / 10) + hiss * 10 ** (floor_db / 10))
    return dulled - np.median(dulled, axis=0)


def _scores(sound: Sound, network: Weights, stretch: float) -> FrameScores:
    frames = len(sound.live[::2])
    levels = _resized(sound.levels, 2 * round(stretch * frames))
    logits = _resized(forward(network, network_input(levels)[:, None])[:, 0], frames)
    return scores_from_outputs(sound, logits)


def _resized(frames: np.ndarray, length: int) -> np.ndarray:
    if length == len(frames):
        return frames
    at = (np.arange(length) + 0.5) * len(frames) / length - 0.5
    return np.stack([np.interp(at, np.arange(len(frames)), column) for column in frames.T], axis=1)


def verdict_features(segmented: SegmentedSound) -> Features:
    return {
        "murmur scores": murmur_scores(segmented),
        "beat shape": _beat_shape(segmented),
        "systole over diastole": _systole_over_diastole(segmented),
        "intervals": _intervals(segmented),
    }


def _beat_shape(segmented: SegmentedSound) -> np.ndarray:
    pieces = zip(BINS, (1, 4, 1, 5), strict=True)
    coarse = np.vstack([pooled(segmented.contrast[bins], count) for bins, count in pieces])
    return compressed(pooled(coarse.T, 8)).ravel()


def _systole_over_diastole(segmented: SegmentedSound) -> np.ndarray:
    bands = pooled(segmented.contrast.T, 4).T
    return np.arcsinh((pooled(bands[BINS[SYSTOLE]], 4) - median(bands[BINS[DIASTOLE]][2:-2])) / 1.5).ravel()


def _intervals(segmented: SegmentedSound) -> np.ndarray:
    """Tang's interval features, in a form that one misread beat hardly moves."""
    phases = np.diff(segmented.clean_beats) / FRAME_RATE
    lengths = np.log(np.column_stack([phases, phases.sum(axis=1)]))
    usual = median(lengths)
    return np.append(usual, np.log(0.03 + np.abs(lengths - usual).mean(axis=0)))
