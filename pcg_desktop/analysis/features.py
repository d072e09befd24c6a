"""The classifiers' input features.

They are contrasts within one band, durations or outputs of the network, which do not carry the stethoscope's response.
New ones go at the end of their vector, so that users' own models keep working.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.network import MURMUR_KINDS
from pcg_desktop.analysis.beats.periodicity import own_periods, periodicity
from pcg_desktop.analysis.beats.pooled_evidence import MASKED, MURMURS
from pcg_desktop.analysis.beats.segmented_sound import BINS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.ranks import median, quantile
from pcg_desktop.dsp.sampling import RATE, decibels
from pcg_desktop.dsp.voicing import voiced_share

MURMUR_BANDS = slice(3, 13)  # 74 to 450 Hz
POOLED = "pooled evidence"
Features = dict[str, np.ndarray]  # named groups of values, in the order of the classifier's input


def as_vector(features: Features) -> np.ndarray:
    return np.concatenate(list(features.values()))


def by_group(features: Features, values: Mapping[str, float], otherwise: float = 0.0) -> np.ndarray:
    """One number for each feature, given by the name of its group."""
    return np.concatenate([np.full(len(group), values.get(name, otherwise)) for name, group in features.items()])


def verdict_features(segmented: SegmentedSound) -> Features:
    """The network's outputs only. Given the beat's shape too, the SVM takes an unfamiliar stethoscope for disease."""
    features = {"murmur scores": murmur_scores(segmented), "murmur kinds": murmur_kinds(segmented)}
    if segmented.evidence is not None:
        features |= pooled_features(segmented.evidence[MURMURS])
    return features


def rise_db(segmented: SegmentedSound, phase: int) -> float:
    """How far the loudest moment of a phase, clear of S1 and S2, lies above the quietest part of the typical beat."""
    return round(float(segmented.contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)[2:-1].max()), 1)


def pooled_features(logits: np.ndarray) -> Features:
    """The verdict's last group: the recording's log odds of a murmur in each phase, and in either."""
    return {POOLED: np.append(logits, logits.max()).clip(-5, 5)}


def quality_features(segmented: SegmentedSound) -> Features:
    contrast, levels = segmented.contrast, segmented.beat_levels
    headroom = [pooled(contrast[BINS[phase]].max(axis=0), 8) for phase in (S1, S2)]
    # Breathing and voices make the quiet phases differ from beat to beat.
    between = np.stack([levels[:, BINS[phase]].mean(axis=1) for phase in (SYSTOLE, DIASTOLE)])
    unrest = pooled(between.std(axis=1).mean(axis=0), 4)
    shapes = (levels - levels.mean(axis=1, keepdims=True)).reshape(len(levels), -1)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9
    likeness = (np.sum(shapes.sum(axis=0) ** 2) - len(shapes)) / (len(shapes) * (len(shapes) - 1))
    scatter = np.log(np.diff(segmented.clean_beats)).std(axis=0)[[SYSTOLE, DIASTOLE]]
    kept = np.flatnonzero(segmented.clean)
    # Each sign is capped where it is simply good: an RBF kernel distrusts whatever it has not seen.
    features = {
        "confidence": _confidence(segmented),
        "duration scatter": scatter,
        "beat likeness": np.array([min(likeness, 0.7)]),
        "clean share": np.array([len(kept) / (np.ptp(kept) + 1)]),
        "headroom": np.minimum(headroom, 24).ravel(),
        "unrest": np.maximum(unrest, 1.5),
        "hiss": _hiss(segmented),
        "murmur and period": _murmur_and_period(segmented),
        **_recorder_features(segmented),
        **_timekeeping_features(segmented),
    }
    if segmented.evidence is not None:
        features["masked"] = segmented.evidence[[MASKED]]
    return features


def description_features(segmented: SegmentedSound, phase: int) -> Features:
    """How a murmur in `phase` is spread over time and pitch, and how it compares with S1 and S2."""
    contrast = segmented.contrast
    heard = expit(segmented.beat_murmur[:, BINS[phase]]).mean(axis=0)
    level = contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    spectrum = pooled(contrast[BINS[phase]][1:-1].mean(axis=0), 8)
    sounds = [contrast[BINS[sound], MURMUR_BANDS].mean() for sound in (S1, S2)]
    strength = [heard.max(), level.mean(), *(level.mean() - sounds)]
    by_band = compressed(pooled(contrast[BINS[phase], 1:13].T, 3)).ravel()
    lengths = np.log(median(np.diff(segmented.clean_beats)))
    return {
        "score profile": heard / heard.max(),
        "level profile": level - level.mean(),
        "spectrum": spectrum,
        "strength": np.array(strength),
        "level by band": by_band,
        "phase lengths": lengths,
        **_timing_features(segmented, phase),
    }


def _timing_features(segmented: SegmentedSound, phase: int) -> Features:
    """A murmur's edges and envelope from one sound's peak to the next, and the network's score for each timing."""
    profile = segmented.profiles[phase]
    envelope = profile.envelope_db(segmented.sound.levels, 16)
    kinds = np.array([profile.kinds[kind] for kind in MURMUR_KINDS[:4]]) + 0.02
    shape = np.maximum(envelope - envelope[4:12].max(), -20)[2:-2]
    return {
        "edges": profile.between_sounds(profile.edges),
        "envelope": shape,
        "timing scores": np.append(np.log(kinds / kinds.sum()), kinds / kinds.sum()),
    }


def murmur_kinds(segmented: SegmentedSound) -> np.ndarray:
    """How surely each phase holds a murmur, and one of each kind."""
    systole, diastole = segmented.profiles[SYSTOLE], segmented.profiles[DIASTOLE]
    strengths = np.array([systole.strength, diastole.strength])
    by_kind = [max(profile.strength * profile.kinds[kind] for profile in (systole, diastole)) for kind in MURMUR_KINDS]
    return np.append(np.log((strengths + 0.01) / (1.01 - strengths)), np.sqrt(by_kind))


def murmur_scores(segmented: SegmentedSound) -> np.ndarray:
    parts: list[ArrayLike] = []
    for phase, pieces in ((SYSTOLE, 4), (DIASTOLE, 5)):
        logits = segmented.beat_murmur[:, BINS[phase]]
        typical = median(logits)
        share = expit(logits).mean(axis=1)
        by_beat = np.log((share + 0.005) / (1.005 - share))
        overall = np.log((share.mean() + 0.005) / (1.005 - share.mean()))
        parts += [pooled(typical, pieces), quantile(by_beat, (0.2, 0.5, 0.8)), [overall, typical.max()]]
        parts += [[5 * share.mean()]]
    return np.concatenate(parts)


def _confidence(segmented: SegmentedSound) -> np.ndarray:
    """The segmenter's certainty over the clean beats, and how much sounded like no heart at all.

    What comes before the first clean beat and after the last does not count: it is the placing of the chest piece.
    """
    beats, support = segmented.clean_beats, segmented.beat_support[segmented.clean].mean(axis=0)
    within = np.concatenate([segmented.no_heart[start:end] for start, end in beats[:, [0, 4]]])
    throughout = segmented.no_heart[beats[0, 0] : beats[-1, 4]]
    drowned = np.append(quantile(throughout, (0.25, 0.6)), quantile(within, (0.5, 0.9)))
    return np.concatenate([support, np.log((drowned + 1e-3) / (1.001 - drowned))])


def _murmur_and_period(segmented: SegmentedSound) -> np.ndarray:
    """Evidence of a heart that remains when a murmur blurs its phases."""
    strengths = [profile.strength for profile in segmented.profiles.values()]
    return np.array([periodicity(segmented.sound), max(strengths), min(strengths), np.log(len(segmented.clean_beats))])


def _hiss(segmented: SegmentedSound) -> np.ndarray:
    """Signs of a steady noise over the murmur bands: how little they vary, and how loud they are against the heart.

    The second depends on the stethoscope, so it may only count against "normal", never for or against a murmur.
    """
    power = segmented.sound.power[::3]
    variation = np.minimum(pooled(segmented.sound.levels[::3].std(axis=0), 4), 8)
    floor_db = pooled(decibels(median(power) / quantile(power[:, 1:].sum(axis=1), 0.95)), 4)
    return np.concatenate([variation, np.maximum(floor_db, -45), [floor_db[3] - floor_db[2]]])


def _recorder_features(segmented: SegmentedSound) -> Features:
    """What filters, denoisers and limiters leave behind. These do carry the stethoscope's response.

    The handling of the chest piece, before the first clean beat and after the last, does not count.
    """
    sound, span = segmented.sound, np.array([segmented.clean_beats[0, 0], segmented.clean_beats[-1, 4]])
    frames, samples = (slice(*span * (rate // FRAME_RATE)) for rate in (BAND_RATE, RATE))
    power, live = sound.power[frames], sound.live[frames]
    ranked = np.sort((power[live] if live.any() else power)[::2], axis=0)
    lowest, middle, high, peak = (decibels(ranked[int(share * len(ranked))]) for share in (0.1, 0.5, 0.8, 0.97))
    sizes = np.sort(np.abs(sound.samples[samples][::3]))
    heights = decibels(sizes[(np.array([0.5, 0.8, 0.9, 0.95, 0.99, 0.997]) * len(sizes)).astype(int)] ** 2)
    sounds = segmented.beat_levels[:, np.r_[BINS[S1], BINS[S2]]]
    return {
        "spectrum of the beats": peak - peak.max(),
        "spectrum of the background": middle - peak.max(),
        "depth": peak - middle,
        "shoulder": pooled(high - middle, 8),
        "flutter": pooled(middle - lowest, 8),
        "crest": np.append(np.diff(heights), heights[-1] - heights[2]),
        "unevenness of the beats": pooled(sounds.max(axis=1).std(axis=0), 4),
    }


def _timekeeping_features(segmented: SegmentedSound) -> Features:
    """A murmur keeps time with the beats, in every range of pitch. Breathing and voices keep a time of their own."""
    by_range = pooled(segmented.beat_levels.T, 8).T
    shapes = by_range - by_range.mean(axis=1, keepdims=True)
    repeated = shapes.mean(axis=0).var(axis=0) / (shapes.var(axis=(0, 1)) + 1e-6)
    quiet = [by_range[:, BINS[phase]][:, 1:-1] for phase in (SYSTOLE, DIASTOLE)]
    rises = np.hstack(quiet) - quiet[1][:, quiet[1].mean(axis=(0, 2)).argmin(), None]
    regularity = rises.mean(axis=0) / (rises.std(axis=0) + 0.5)
    cycle_s = float(median(np.ptp(segmented.clean_beats, axis=1))) / FRAME_RATE
    return {
        "repeated share": repeated,
        "regularity": np.append(regularity.max(axis=0), regularity.max()),
        "own period": own_periods(segmented.sound, cycle_s),
        "voicing": np.array([voiced_share(segmented.sound.samples)]),
    }


def compressed(contrast_db: np.ndarray) -> np.ndarray:
    """A logarithmic scale, since the first few decibels of contrast matter most."""
    return np.log1p(np.maximum(contrast_db, 0) / 3)


def pooled(values: np.ndarray, groups: int) -> np.ndarray:
    return values.reshape(groups, -1, *values.shape[1:]).mean(axis=1)
