"""The numbers that the classifiers see.

The verdict's are contrasts within one band or outputs of the network, so none carries the stethoscope's
response. Only the quality gate compares bands, to tell added hiss from a stethoscope that is merely dull.
"""

import numpy as np
from scipy.special import expit

from .frontend import FRAME_RATE
from .hearing import BINS, Hearing
from .segment import DIASTOLE, S1, S2, SYSTOLE

MURMUR_BANDS = slice(3, 13)  # 74 to 450 Hz
NETWORK_FEATURES = 21  # the verdict's features start with these


def verdict_features(hearing: Hearing) -> np.ndarray:
    return np.concatenate([_murmur_scores(hearing), _beat_shape(hearing), _confidence(hearing)])


def quality_features(hearing: Hearing) -> np.ndarray:
    contrast, levels = hearing.contrast, hearing.beat_levels
    headroom = [_pooled(contrast[BINS[phase]].max(axis=0), 8) for phase in (S1, S2)]
    # Breathing and voices make the quiet phases differ from beat to beat.
    between = np.stack([levels[:, BINS[phase]].mean(axis=1) for phase in (SYSTOLE, DIASTOLE)])
    unrest = _pooled(between.std(axis=1).mean(axis=0), 4)
    shapes = (levels - levels.mean(axis=1, keepdims=True)).reshape(len(levels), -1)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9
    likeness = (np.sum(shapes.sum(axis=0) ** 2) - len(shapes)) / (len(shapes) * (len(shapes) - 1))
    lengths = np.log(np.diff(hearing.beats[hearing.clean]) / FRAME_RATE)
    usual = np.clip(np.median(lengths, axis=0), np.log(0.12), np.log(0.6))
    rhythm = [*usual[[SYSTOLE, DIASTOLE]], *lengths.std(axis=0)[[SYSTOLE, DIASTOLE]]]
    amount = [np.log(min(len(levels), 12)), hearing.clean.mean()]
    # Each sign is capped where it is simply good: an RBF kernel distrusts whatever it has not seen.
    capped = [[min(likeness, 0.7)], *np.minimum(headroom, 24), np.maximum(unrest, 1.5)]
    return np.concatenate([_confidence(hearing), amount, rhythm, *capped, _hiss(hearing)])


def description_features(hearing: Hearing, phase: int) -> np.ndarray:
    """How a murmur in `phase` is spread over time and pitch, and how it compares with S1 and S2."""
    contrast = hearing.contrast
    heard = expit(hearing.beat_murmur[:, BINS[phase]]).mean(axis=0)
    course = contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    spectrum = _pooled(contrast[BINS[phase]][1:-1].mean(axis=0), 8)
    sounds = [contrast[BINS[sound], MURMUR_BANDS].mean() for sound in (S1, S2)]
    strength = [heard.max(), course.mean(), *(course.mean() - sounds)]
    return np.concatenate([heard / heard.max(), course - course.mean(), spectrum, strength])


def _murmur_scores(hearing: Hearing) -> np.ndarray:
    parts = []
    for phase, pieces in ((SYSTOLE, 4), (DIASTOLE, 5)):
        logits = hearing.beat_murmur[:, BINS[phase]]
        typical = np.median(logits, axis=0)
        share = expit(logits).mean(axis=1)
        by_beat = np.log((share + 0.005) / (1.005 - share))
        overall = np.log((share.mean() + 0.005) / (1.005 - share.mean()))
        parts += [_pooled(typical, pieces), np.quantile(by_beat, (0.2, 0.5, 0.8)), [overall, typical.max()]]
        parts += [[5 * share.mean()]]
    return np.concatenate(parts)


def _beat_shape(hearing: Hearing) -> np.ndarray:
    pieces = zip(BINS, (1, 4, 1, 5), strict=True)
    coarse = np.vstack([_pooled(hearing.contrast[bins], count) for bins, count in pieces])
    return np.log1p(np.maximum(_pooled(coarse.T, 8), 0) / 3).ravel()


def _confidence(hearing: Hearing) -> np.ndarray:
    """The segmenter's certainty over the clean beats, and how much sounded like no heart at all."""
    firsts = np.searchsorted(hearing.path[:, 0], hearing.beats[hearing.clean, 0])
    support = hearing.support[firsts[:, None] + np.arange(4)].mean(axis=0)
    drowned = np.quantile(hearing.no_heart[hearing.sound.live[::2]], (0.25, 0.6))
    return np.concatenate([support, np.log((drowned + 1e-3) / (1.001 - drowned))])


def _hiss(hearing: Hearing) -> np.ndarray:
    """The background of the upper bands, in dB below the loudest band's peaks."""
    return np.maximum(_pooled(hearing.background_db[4:], 4), (-40, -45, -50, -50))


def _pooled(values: np.ndarray, groups: int) -> np.ndarray:
    return values.reshape(groups, -1, *values.shape[1:]).mean(axis=1)
