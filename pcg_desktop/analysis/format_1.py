"""All that is needed only by users' own models of format 1, from the first release.

Such a network has no outputs for extra sounds or kinds of murmur, and its verdict takes other features. It was fitted
on few hearts, so an unconvincing result is tried again in two ways. Sound with no background, as a noise filter
leaves it, is mistaken for ticking: a background is added. A rate above 160 bpm tends to be halved: it is slowed down.
"""

from dataclasses import replace

import numpy as np

from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import decibels

from .beats.frame_scores import FrameScores, frame_outputs, scores_from_outputs
from .beats.frontend import FRAME_RATE, Sound
from .beats.network import EXTRAS, Weights
from .beats.segmented_sound import BINS, CLEAR_OF_SOUNDS, SegmentedSound
from .beats.segmenter import ALL_PHASES, DIASTOLE, SYSTOLE
from .features import Features, compressed, murmur_scores, pooled

_CONVINCING = 0.66
_CLEARLY_BETTER = 0.1
_VERY_CLEAN_DB = 18  # the upper bands' peaks, over their background
_BEYOND_DOUBT = 0.75  # a clock's ticks gain from the background too, but less
_SLOWED = 1.7
_LONGEST_HALVED_S = 0.8
_CONVINCING_IF_SLOWED = _CONVINCING - 0.06
_PEAK_RANK = 0.96
_BACKGROUND_DB = 28, 18  # under the peaks, in the lowest band and in the highest
_DULLING = 0.8  # of the levels in dB


def is_format_1(network: Weights) -> bool:
    """Whether its outputs end before those of the extra sounds."""
    return len(network["output_bias"]) == EXTRAS.start


def score_frames(sound: Sound, network: Weights) -> FrameScores:
    """The scores of the sound as it is, or of a second try that is more convincing."""
    scores = _scores(sound, network, 1.0)
    if _confidence(scores) >= _CONVINCING:
        return scores
    peaks_db = np.quantile(sound.levels, _PEAK_RANK, axis=0)
    upper_peaks_db = peaks_db[len(peaks_db) // 2 :]
    if upper_peaks_db.mean() > _VERY_CLEAN_DB:
        noisier = replace(sound, levels=_with_background(sound.levels, peaks_db))
        with_background = _scores(noisier, network, 1.0)
        if _confidence(with_background) >= _BEYOND_DOUBT:
            return with_background
    beat_s = len(ALL_PHASES) * len(scores.no_heart) / len(scores.path) / FRAME_RATE
    if beat_s > _LONGEST_HALVED_S:
        return scores
    slowed = _scores(sound, network, _SLOWED)
    if _confidence(slowed) > max(_confidence(scores) + _CLEARLY_BETTER, _CONVINCING_IF_SLOWED):
        return slowed
    return scores


def _confidence(scores: FrameScores) -> float:
    starts, ends, _ = scores.path.T
    by_frame = np.repeat(scores.support, ends - starts)
    return float(np.mean(by_frame * (1 - scores.no_heart)))


def _with_background(levels: np.ndarray, peaks_db: np.ndarray) -> np.ndarray:
    hiss = np.random.default_rng(0).gamma(2, 0.5, levels.shape)
    floor_db = peaks_db - np.linspace(*_BACKGROUND_DB, len(peaks_db))
    dulled = _DULLING * decibels(10 ** (levels / 10) + hiss * 10 ** (floor_db / 10))
    return dulled - np.median(dulled, axis=0)


def _scores(sound: Sound, network: Weights, stretch: float) -> FrameScores:
    frames = len(sound.live[::2])
    levels = _resized(sound.levels, 2 * round(stretch * frames))
    outputs = frame_outputs(replace(sound, levels=levels), network)
    return scores_from_outputs(sound, _resized(outputs, frames))


def _resized(frames: np.ndarray, length: int) -> np.ndarray:
    if length == len(frames):
        return frames
    at = (np.arange(length) + 0.5) * len(frames) / length - 0.5
    return np.stack([np.interp(at, np.arange(len(frames)), column) for column in frames.T], axis=1)


def verdict_features(segmented: SegmentedSound) -> Features:
    """What the verdict's SVM of this format reads."""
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
    systole = pooled(bands[BINS[SYSTOLE]], 4)
    diastole = median(bands[BINS[DIASTOLE]][CLEAR_OF_SOUNDS])
    return np.arcsinh((systole - diastole) / 1.5).ravel()


def _intervals(segmented: SegmentedSound) -> np.ndarray:
    """Tang's interval features, in a form that one misread beat hardly moves."""
    phases = np.diff(segmented.clean_beats) / FRAME_RATE
    lengths = np.log(np.column_stack([phases, phases.sum(axis=1)]))
    usual = median(lengths)
    return np.append(usual, np.log(0.03 + np.abs(lengths - usual).mean(axis=0)))
