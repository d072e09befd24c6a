"""The classifiers' input features.

They are contrasts within one band, durations or outputs of the network, which do not carry the stethoscope's response.
New ones go at the end of their vector, so that users' own models keep working. The quantiles, limits and
scales here belong to the fitted models: whoever changes one must fit them again.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.network import MURMUR_KINDS
from pcg_desktop.analysis.beats.periodicity import Periods
from pcg_desktop.analysis.beats.segmented_sound import BINS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import BEAT_END, DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.ranks import median, quantile
from pcg_desktop.dsp.sampling import RATE, decibels

MURMUR_BANDS = slice(3, 13)  # 74 to 450 Hz
_DESCRIBED_BANDS = slice(1, 13)  # 40 to 450 Hz
_SYSTOLIC_KINDS = MURMUR_KINDS[:4]
_ENVELOPE_POINTS = 16
_SUREST_LOG_ODDS = 5
# Each sign of quality is capped where it is simply good: an RBF kernel distrusts whatever it has not seen.
_GOOD_LIKENESS, _GOOD_HEADROOM_DB, _GOOD_UNREST_DB = 0.7, 24, 1.5
_GOOD_VARIATION_DB, _GOOD_FLOOR_DB = 8, -45
POOLED_FRAMES, POOLED_BEAT = "pooled frames", "pooled beat"
Features = dict[str, np.ndarray]  # named groups of values, in the order of the classifier's input


def as_vector(features: Features) -> np.ndarray:
    """The groups joined into one row, as a classifier takes it."""
    return np.concatenate(list(features.values()))


def by_group(features: Features, values: Mapping[str, float], otherwise: float = 0.0) -> np.ndarray:
    """One number for each feature, given by the name of its group."""
    return np.concatenate([np.full(len(group), values.get(name, otherwise)) for name, group in features.items()])


def verdict_features(segmented: SegmentedSound) -> Features:
    """The network's outputs only. Given the beat's shape too, the SVM takes an unfamiliar stethoscope for disease."""
    features = {"murmur scores": murmur_scores(segmented), "murmur kinds": murmur_kinds(segmented)}
    if segmented.evidence is not None:
        features[POOLED_FRAMES] = with_either(segmented.evidence)
    return features


def rise_db(segmented: SegmentedSound, phase: int) -> float:
    """How far the loudest moment of a phase, clear of S1 and S2, lies above the quietest part of the typical beat."""
    level_db = segmented.contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    loudest = level_db[2:-1].max()  # the sound before the phase rings on for longer than the next takes to rise
    return round(float(loudest), 1)


def with_either(logits: np.ndarray) -> np.ndarray:
    """A recording's log odds of a murmur in each phase, followed by those of one in either."""
    return np.append(logits, logits.max()).clip(-_SUREST_LOG_ODDS, _SUREST_LOG_ODDS)


def quality_features(segmented: SegmentedSound) -> Features:
    """What the two gates read: signs of whether this is a heart, and of whether a murmur could be heard in it."""
    headroom = [pooled(segmented.contrast[BINS[sound]].max(axis=0), 8) for sound in (S1, S2)]
    log_lengths = np.log(np.diff(segmented.clean_beats))
    clean = np.flatnonzero(segmented.clean)
    first_to_last_clean = clean[-1] - clean[0] + 1
    periods = Periods(segmented.sound)
    features = {
        "confidence": _confidence(segmented),
        "duration scatter": log_lengths.std(axis=0)[[SYSTOLE, DIASTOLE]],
        "beat likeness": np.array([min(_likeness(segmented.beat_levels), _GOOD_LIKENESS)]),
        "clean share": np.array([len(clean) / first_to_last_clean]),
        "headroom": np.minimum(headroom, _GOOD_HEADROOM_DB).ravel(),
        "unrest": np.maximum(_unrest_db(segmented.beat_levels), _GOOD_UNREST_DB),
        "hiss": _hiss(segmented),
        "murmur and period": _murmur_and_period(segmented, periods),
        "beats": np.log([len(clean)]),
        **_recorder_features(segmented),
        **_timekeeping_features(segmented, periods),
    }
    if segmented.evidence is not None:
        features[POOLED_FRAMES] = with_either(segmented.evidence)
    return features


def _likeness(beat_levels: np.ndarray) -> float:
    """The mean correlation between two different beats."""
    count = len(beat_levels)
    shapes = (beat_levels - beat_levels.mean(axis=1, keepdims=True)).reshape(count, -1)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9
    over_all_pairs = np.sum(shapes.sum(axis=0) ** 2)  # each beat with itself adds one
    return (over_all_pairs - count) / (count * (count - 1))


def _unrest_db(beat_levels: np.ndarray) -> np.ndarray:
    """Breathing and voices make the quiet phases differ from beat to beat."""
    between = np.stack([beat_levels[:, BINS[phase]].mean(axis=1) for phase in (SYSTOLE, DIASTOLE)])
    return pooled(between.std(axis=1).mean(axis=0), 4)


def description_features(segmented: SegmentedSound, phase: int) -> Features:
    """How a murmur in `phase` is spread over time and pitch, and how it compares with S1 and S2."""
    contrast = segmented.contrast
    heard = expit(segmented.beat_murmur[:, BINS[phase]]).mean(axis=0)
    level = contrast[BINS[phase], MURMUR_BANDS].mean(axis=1)
    spectrum = pooled(contrast[BINS[phase]][1:-1].mean(axis=0), 8)
    sounds = [contrast[BINS[sound], MURMUR_BANDS].mean() for sound in (S1, S2)]
    strength = [heard.max(), level.mean(), *(level.mean() - sounds)]
    by_band = compressed(pooled(contrast[BINS[phase], _DESCRIBED_BANDS].T, 3)).ravel()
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
    envelope = profile.envelope_db(segmented.sound.levels, _ENVELOPE_POINTS)
    peak_db = envelope[4:12].max()  # of the middle half
    shape = np.maximum(envelope - peak_db, -20)[2:-2]  # without S1 and S2
    kinds = np.array([profile.kinds[kind] for kind in _SYSTOLIC_KINDS]) + 0.02
    shares = kinds / kinds.sum()
    return {
        "edges": profile.between_sounds(profile.edges),
        "envelope": shape,
        "timing scores": np.append(np.log(shares), shares),
    }


def murmur_kinds(segmented: SegmentedSound) -> np.ndarray:
    """The log odds of a murmur in systole and in diastole, and then the root of each kind's probability."""
    systole, diastole = segmented.profiles[SYSTOLE], segmented.profiles[DIASTOLE]
    strengths = np.array([systole.strength, diastole.strength])
    by_kind = [max(profile.strength * profile.kinds[kind] for profile in (systole, diastole)) for kind in MURMUR_KINDS]
    return np.append(_log_odds(strengths, margin=0.01), np.sqrt(by_kind))


def murmur_scores(segmented: SegmentedSound) -> np.ndarray:
    """For systole and for diastole: the murmur's logit along the typical beat, and how it varies among the beats."""
    parts: list[ArrayLike] = []
    for phase, pieces in ((SYSTOLE, 4), (DIASTOLE, 5)):
        logits = segmented.beat_murmur[:, BINS[phase]]
        typical = median(logits)
        share = expit(logits).mean(axis=1)  # of each beat's phase that holds a murmur
        by_beat = _log_odds(share, margin=0.005)
        overall = _log_odds(share.mean(), margin=0.005)
        parts.append(pooled(typical, pieces))
        parts.append(quantile(by_beat, (0.2, 0.5, 0.8)))
        parts.append([overall, typical.max(), 5 * share.mean()])
    return np.concatenate(parts)


def _log_odds(probability: np.ndarray, margin: float) -> np.ndarray:
    """The `margin` keeps them finite at 0 and at 1."""
    return np.log((probability + margin) / (1 + margin - probability))


def _confidence(segmented: SegmentedSound) -> np.ndarray:
    """The segmenter's certainty over the clean beats, and how much sounded like no heart at all.

    What comes before the first clean beat and after the last does not count: it is the placing of the chest piece.
    """
    beats = segmented.clean_beats
    support = segmented.beat_support[segmented.clean].mean(axis=0)
    within = np.concatenate([segmented.no_heart[start:end] for start, end in beats[:, [S1, BEAT_END]]])
    throughout = segmented.no_heart[beats[0, S1] : beats[-1, BEAT_END]]
    drowned = np.append(quantile(throughout, (0.25, 0.6)), quantile(within, (0.5, 0.9)))
    return np.concatenate([support, _log_odds(drowned, margin=0.001)])


def _murmur_and_period(segmented: SegmentedSound, periods: Periods) -> np.ndarray:
    """Evidence of a heart that remains when a murmur blurs its phases."""
    strengths = [profile.strength for profile in segmented.profiles.values()]
    return np.array([periods.periodicity(), max(strengths), min(strengths)])


def _hiss(segmented: SegmentedSound) -> np.ndarray:
    """Signs of a steady noise over the murmur bands: how little they vary, and how loud they are against the heart.

    The second depends on the stethoscope, so it may only count against "normal", never for or against a murmur.
    """
    power = segmented.sound.power[::3]  # a third of the frames is enough
    levels = segmented.sound.levels[::3]
    variation_db = np.minimum(pooled(levels.std(axis=0), 4), _GOOD_VARIATION_DB)
    heart = quantile(power[:, 1:].sum(axis=1), 0.95)  # without the lowest band, which holds rumble
    floor_db = pooled(decibels(median(power) / heart), 4)
    slope_at_the_top = floor_db[-1] - floor_db[-2]
    return np.concatenate([variation_db, np.maximum(floor_db, _GOOD_FLOOR_DB), [slope_at_the_top]])


def _recorder_features(segmented: SegmentedSound) -> Features:
    """What filters, denoisers and limiters leave behind. These do carry the stethoscope's response.

    The handling of the chest piece, before the first clean beat and after the last, does not count.
    """
    sound = segmented.sound
    first, last = segmented.clean_beats[0, S1], segmented.clean_beats[-1, BEAT_END]
    band_frames = _at_rate(first, last, BAND_RATE)
    power, live = sound.power[band_frames], sound.live[band_frames]
    if live.any():
        power = power[live]
    ranked = np.sort(power[::2], axis=0)  # half of the frames are enough, and a third of the samples
    lowest, middle, high, peak = decibels(_at_shares(ranked, (0.1, 0.5, 0.8, 0.97)))
    samples = sound.samples[_at_rate(first, last, RATE)]
    sizes = np.sort(np.abs(samples[::3]))
    heights = decibels(_at_shares(sizes, (0.5, 0.8, 0.9, 0.95, 0.99, 0.997)) ** 2)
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


def _at_rate(first: int, last: int, rate: int) -> slice:
    """A span of network frames, in a signal of another rate."""
    step = rate // FRAME_RATE
    return slice(first * step, last * step)


def _at_shares(ranked: np.ndarray, shares: tuple[float, ...]) -> np.ndarray:
    """Quantiles of rows that are already sorted."""
    return ranked[[int(share * len(ranked)) for share in shares]]


def _timekeeping_features(segmented: SegmentedSound, periods: Periods) -> Features:
    """A murmur keeps time with the beats, in every range of pitch. Breathing and voices keep a time of their own."""
    by_range = pooled(segmented.beat_levels.T, 8).T  # beats by bins by ranges of pitch
    shapes = by_range - by_range.mean(axis=1, keepdims=True)
    repeated = shapes.mean(axis=0).var(axis=0) / (shapes.var(axis=(0, 1)) + 1e-6)  # the mean beat's share of variance

    systole = by_range[:, BINS[SYSTOLE]][:, 1:-1]
    diastole = by_range[:, BINS[DIASTOLE]][:, 1:-1]
    quietest_bin = diastole.mean(axis=(0, 2)).argmin()
    rises = np.hstack([systole, diastole]) - diastole[:, quietest_bin, None]
    regularity = rises.mean(axis=0) / (rises.std(axis=0) + 0.5)

    cycles = segmented.clean_beats[:, BEAT_END] - segmented.clean_beats[:, S1]
    cycle_s = float(median(cycles)) / FRAME_RATE
    return {
        "repeated share": repeated,
        "regularity": np.append(regularity.max(axis=0), regularity.max()),
        "own period": periods.own_periods(cycle_s),
        "voicing": np.array([segmented.voiced_share]),
    }


def compressed(contrast_db: np.ndarray) -> np.ndarray:
    """A logarithmic scale, since the first few decibels of contrast matter most."""
    return np.log1p(np.maximum(contrast_db, 0) / 3)


def pooled(values: np.ndarray, groups: int) -> np.ndarray:
    """The first axis averaged down to `groups` rows, each of as many neighbours."""
    return values.reshape(groups, -1, *values.shape[1:]).mean(axis=1)
