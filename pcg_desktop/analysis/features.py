"""The numbers that the classifiers see.

They are contrasts within one band, durations or outputs of the network, which do not carry the stethoscope's response.
New ones go at the end of their vector, so that users' own models keep working. The verdict's differ by format.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from ..dsp.ranks import median, quantile
from ..dsp.sampling import decibels
from .frontend import FRAME_RATE
from .hearing import BINS, Hearing
from .network import MURMUR_KINDS
from .rhythm import periodicity
from .segment import DIASTOLE, S1, S2, SYSTOLE

MURMUR_BANDS = slice(3, 13)  # 74 to 450 Hz
VERDICT_GROUPS = {"scores": 21, "kinds": 10}  # in order
TIMING_FEATURES = np.r_[-22:-20, -8:0]  # of the description features: the edges, and the network's word
HEART_FEATURES = np.r_[:11, -4:0]  # of the quality features: those that tell a heart from anything else,
HISS_FEATURES = np.r_[-13:-4]  # and those that show a steady noise


def verdict_features(hearing: Hearing) -> np.ndarray:
    """Only what the network heard. Given the beat's shape too, the SVM takes a strange stethoscope for disease."""
    return np.append(_murmur_scores(hearing), murmur_kinds(hearing))


def format_1_verdict_features(hearing: Hearing) -> np.ndarray:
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
    scatter = np.log(np.diff(hearing.clean_beats)).std(axis=0)[[SYSTOLE, DIASTOLE]]
    kept = np.flatnonzero(hearing.clean)
    # Each sign is capped where it is simply good: an RBF kernel distrusts whatever it has not seen.
    steadiness = [min(likeness, 0.7), len(kept) / (np.ptp(kept) + 1)]
    capped = [*np.minimum(headroom, 24), np.maximum(unrest, 1.5)]
    return np.concatenate([_confidence(hearing), scatter, steadiness, *capped, _hiss(hearing), _sick_heart(hearing)])


def description_features(hearing: Hearing, phase: int) -> np.ndarray:
    """How a murmur in `phase` is spread over time and pitch, and how it compares with S1 and S2."""
    contrast = hearing.contrast
    heard = expit(hearing.beat_murmur[:, BINS[phase]]).mean(axis=0)
    course = contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    spectrum = pooled(contrast[BINS[phase]][1:-1].mean(axis=0), 8)
    sounds = [contrast[BINS[sound], MURMUR_BANDS].mean() for sound in (S1, S2)]
    strength = [heard.max(), course.mean(), *(course.mean() - sounds)]
    by_band = compressed(pooled(contrast[BINS[phase], 1:13].T, 3)).ravel()
    lengths = np.log(median(np.diff(hearing.clean_beats)))
    earlier = heard / heard.max(), course - course.mean(), spectrum, strength, by_band, lengths
    return np.concatenate([*earlier, timing_features(hearing, phase)])


def timing_features(hearing: Hearing, phase: int) -> np.ndarray:
    """A murmur's edges and envelope from one sound's peak to the next, and the network's word for them."""
    course = hearing.courses[phase]
    envelope = course.envelope_db(hearing.sound.levels, 16)
    kinds = np.array([course.kinds[kind] for kind in MURMUR_KINDS[:4]]) + 0.02
    shape = np.maximum(envelope - envelope[4:12].max(), -20)[2:-2]
    return np.concatenate(
        [course.between_sounds(course.edges), shape, np.log(kinds / kinds.sum()), kinds / kinds.sum()]
    )


def murmur_kinds(hearing: Hearing) -> np.ndarray:
    """How surely each phase holds a murmur, and one of each kind."""
    systole, diastole = hearing.courses[SYSTOLE], hearing.courses[DIASTOLE]
    strengths = np.array([systole.strength, diastole.strength])
    by_kind = [max(course.strength * course.kinds[kind] for course in (systole, diastole)) for kind in MURMUR_KINDS]
    return np.append(np.log((strengths + 0.01) / (1.01 - strengths)), np.sqrt(by_kind))


def _murmur_scores(hearing: Hearing) -> np.ndarray:
    parts: list[ArrayLike] = []
    for phase, pieces in ((SYSTOLE, 4), (DIASTOLE, 5)):
        logits = hearing.beat_murmur[:, BINS[phase]]
        typical = median(logits)
        share = expit(logits).mean(axis=1)
        by_beat = np.log((share + 0.005) / (1.005 - share))
        overall = np.log((share.mean() + 0.005) / (1.005 - share.mean()))
        parts += [pooled(typical, pieces), quantile(by_beat, (0.2, 0.5, 0.8)), [overall, typical.max()]]
        parts += [[5 * share.mean()]]
    return np.concatenate(parts)


def _beat_shape(hearing: Hearing) -> np.ndarray:
    pieces = zip(BINS, (1, 4, 1, 5), strict=True)
    coarse = np.vstack([pooled(hearing.contrast[bins], count) for bins, count in pieces])
    return compressed(pooled(coarse.T, 8)).ravel()


def _systole_over_diastole(hearing: Hearing) -> np.ndarray:
    bands = pooled(hearing.contrast.T, 4).T
    return np.arcsinh((pooled(bands[BINS[SYSTOLE]], 4) - median(bands[BINS[DIASTOLE]][2:-2])) / 1.5).ravel()


def _intervals(hearing: Hearing) -> np.ndarray:
    """Tang's interval features, in a form that one misread beat hardly moves."""
    phases = np.diff(hearing.clean_beats) / FRAME_RATE
    lengths = np.log(np.column_stack([phases, phases.sum(axis=1)]))
    usual = median(lengths)
    return np.append(usual, np.log(0.03 + np.abs(lengths - usual).mean(axis=0)))


def _confidence(hearing: Hearing) -> np.ndarray:
    """The segmenter's certainty over the clean beats, and how much sounded like no heart at all.

    What comes before the first clean beat and after the last does not count: it is the placing of the chest piece.
    """
    beats, support = hearing.clean_beats, hearing.beat_support[hearing.clean].mean(axis=0)
    within = np.concatenate([hearing.no_heart[start:end] for start, end in beats[:, [0, 4]]])
    throughout = hearing.no_heart[beats[0, 0] : beats[-1, 4]]
    drowned = np.append(quantile(throughout, (0.25, 0.6)), quantile(within, (0.5, 0.9)))
    return np.concatenate([support, np.log((drowned + 1e-3) / (1.001 - drowned))])


def _sick_heart(hearing: Hearing) -> np.ndarray:
    """What speaks for a heart when a murmur blurs its phases."""
    strengths = [course.strength for course in hearing.courses.values()]
    return np.array([periodicity(hearing.sound), max(strengths), min(strengths), np.log(len(hearing.clean_beats))])


def _hiss(hearing: Hearing) -> np.ndarray:
    """Signs of a steady noise over the murmur bands: how little they vary, and how loud they are against the heart.

    The second depends on the stethoscope, so it may only count against "normal", never for or against a murmur.
    """
    power = hearing.sound.power[::3]
    variation = np.minimum(pooled(hearing.sound.levels[::3].std(axis=0), 4), 8)
    floor_db = pooled(decibels(median(power) / quantile(power[:, 1:].sum(axis=1), 0.95)), 4)
    return np.concatenate([variation, np.maximum(floor_db, -45), [floor_db[3] - floor_db[2]]])


def compressed(contrast_db: np.ndarray) -> np.ndarray:
    """The first few decibels matter most."""
    return np.log1p(np.maximum(contrast_db, 0) / 3)


def pooled(values: np.ndarray, groups: int) -> np.ndarray:
    return values.reshape(groups, -1, *values.shape[1:]).mean(axis=1)
