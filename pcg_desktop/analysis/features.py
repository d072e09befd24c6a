"""The numbers that the classifiers see.

All are contrasts within one band, durations or outputs of the network, so none carries the stethoscope's response.
"""

import numpy as np
from scipy.special import expit

from .frontend import FRAME_RATE
from .hearing import BINS, Hearing
from .segment import DIASTOLE, S1, S2, SYSTOLE

MURMUR_BANDS = slice(3, 13)  # 74 to 450 Hz
VERDICT_GROUPS = {"network": 21, "shape": 88, "systole": 16, "intervals": 10}  # the verdict's features, in order
HEART_FEATURES = 11  # the quality features start with those that tell a heart from anything else


def verdict_features(hearing: Hearing) -> np.ndarray:
    groups = _murmur_scores, _beat_shape, _systole_over_diastole, _intervals
    return np.concatenate([group(hearing) for group in groups])


def quality_features(hearing: Hearing) -> np.ndarray:
    contrast, levels = hearing.contrast, hearing.beat_levels
    headroom = [pooled(contrast[BINS[phase]].max(axis=0), 8) for phase in (S1, S2)]
    # Breathing and voices make the quiet phases differ from beat to beat.
    between = np.stack([levels[:, BINS[phase]].mean(axis=1) for phase in (SYSTOLE, DIASTOLE)])
    unrest = pooled(between.std(axis=1).mean(axis=0), 4)
    shapes = (levels - levels.mean(axis=1, keepdims=True)).reshape(len(levels), -1)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9
    likeness = (np.sum(shapes.sum(axis=0) ** 2) - len(shapes)) / (len(shapes) * (len(shapes) - 1))
    scatter = np.log(np.diff(hearing.beats[hearing.clean])).std(axis=0)[[SYSTOLE, DIASTOLE]]
    kept = np.flatnonzero(hearing.clean)
    # Each sign is capped where it is simply good: an RBF kernel distrusts whatever it has not seen.
    steadiness = [min(likeness, 0.7), len(kept) / (np.ptp(kept) + 1)]
    capped = [*np.minimum(headroom, 24), np.maximum(unrest, 1.5)]
    return np.concatenate([_confidence(hearing), scatter, steadiness, *capped])


def description_features(hearing: Hearing, phase: int) -> np.ndarray:
    """How a murmur in `phase` is spread over time and pitch, and how it compares with S1 and S2."""
    contrast = hearing.contrast
    heard = expit(hearing.beat_murmur[:, BINS[phase]]).mean(axis=0)
    course = contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    spectrum = pooled(contrast[BINS[phase]][1:-1].mean(axis=0), 8)
    sounds = [contrast[BINS[sound], MURMUR_BANDS].mean() for sound in (S1, S2)]
    strength = [heard.max(), course.mean(), *(course.mean() - sounds)]
    by_band = compressed(pooled(contrast[BINS[phase], 1:13].T, 3)).ravel()
    lengths = np.log(np.median(np.diff(hearing.beats[hearing.clean]), axis=0))
    return np.concatenate([heard / heard.max(), course - course.mean(), spectrum, strength, by_band, lengths])


def _murmur_scores(hearing: Hearing) -> np.ndarray:
    parts = []
    for phase, pieces in ((SYSTOLE, 4), (DIASTOLE, 5)):
        logits = hearing.beat_murmur[:, BINS[phase]]
        typical = np.median(logits, axis=0)
        share = expit(logits).mean(axis=1)
        by_beat = np.log((share + 0.005) / (1.005 - share))
        overall = np.log((share.mean() + 0.005) / (1.005 - share.mean()))
        parts += [pooled(typical, pieces), np.quantile(by_beat, (0.2, 0.5, 0.8)), [overall, typical.max()]]
        parts += [[5 * share.mean()]]
    return np.concatenate(parts)


def _beat_shape(hearing: Hearing) -> np.ndarray:
    pieces = zip(BINS, (1, 4, 1, 5), strict=True)
    coarse = np.vstack([pooled(hearing.contrast[bins], count) for bins, count in pieces])
    return compressed(pooled(coarse.T, 8)).ravel()


def _systole_over_diastole(hearing: Hearing) -> np.ndarray:
    bands = pooled(hearing.contrast.T, 4).T
    return np.arcsinh((pooled(bands[BINS[SYSTOLE]], 4) - np.median(bands[BINS[DIASTOLE]][2:-2], axis=0)) / 1.5).ravel()


def _intervals(hearing: Hearing) -> np.ndarray:
    """Tang's interval features, in a form that one misread beat hardly moves."""
    phases = np.diff(hearing.beats[hearing.clean]) / FRAME_RATE
    lengths = np.log(np.column_stack([phases, phases.sum(axis=1)]))
    usual = np.median(lengths, axis=0)
    return np.append(usual, np.log(0.03 + np.abs(lengths - usual).mean(axis=0)))


def _confidence(hearing: Hearing) -> np.ndarray:
    """The segmenter's certainty over the clean beats, and how much sounded like no heart at all.

    What comes before the first clean beat and after the last does not count: it is the placing of the chest piece.
    """
    beats = hearing.beats[hearing.clean]
    support = hearing.support[np.searchsorted(hearing.path[:, 0], beats[:, :1]) + np.arange(4)].mean(axis=0)
    within = np.concatenate([hearing.no_heart[start:end] for start, end in beats[:, [0, 4]]])
    throughout = hearing.no_heart[beats[0, 0] : beats[-1, 4]]
    drowned = np.append(np.quantile(throughout, (0.25, 0.6)), np.quantile(within, (0.5, 0.9)))
    return np.concatenate([support, np.log((drowned + 1e-3) / (1.001 - drowned))])


def compressed(contrast_db: np.ndarray) -> np.ndarray:
    """The first few decibels matter most."""
    return np.log1p(np.maximum(contrast_db, 0) / 3)


def pooled(values: np.ndarray, groups: int) -> np.ndarray:
    return values.reshape(groups, -1, *values.shape[1:]).mean(axis=1)
