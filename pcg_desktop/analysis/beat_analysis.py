"""From segmented beats to an Analysis: the gates, the verdict and the findings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.corrections import murmur_shares
from pcg_desktop.analysis.beats.segmented_sound import BINS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.analysis.findings.extra_sounds import extra_scores, find_extra_sounds
from pcg_desktop.analysis.findings.murmur import find_murmurs, is_continuous, strength
from pcg_desktop.analysis.findings.rhythm import Rhythm, find_rhythm
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.dsp.sampling import RATE, runs

from .explanation import explain
from .features import MURMUR_BANDS, POOLED, Features, as_vector, murmur_kinds, quality_features, rise_db
from .result import (
    ABNORMAL,
    ABSENT,
    FEW_BEATS,
    INCONCLUSIVE,
    NO_HEARTBEAT,
    NOISE,
    NORMAL,
    PHASE_NAMES,
    PLAIN_PROBABILITY,
    PRESENT,
    REGULAR,
    TOO_SHORT,
    UNKNOWN,
    Analysis,
    Correction,
    Evidence,
    Interval,
    Murmur,
    Quality,
    Segment,
)
from .verdict import verdict_of

_TRACE = 0.15  # of a murmur in the network's output; without that much there is nothing to locate
_HARSH_BANDS = slice(9, 15)  # 260 to 650 Hz


def analyze_beats(
    segmented: SegmentedSound,
    models: Models,
    site: str | None,
    duration_s: float,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    signs = as_vector(quality_features(segmented))
    if models.heart.probability(signs) < models.heart.threshold:
        short = len(segmented.sound.samples) < 2.5 * RATE
        return unjudged(TOO_SHORT if short else NO_HEARTBEAT, models, site, duration_s)

    features, scores = models.verdict_features(segmented), extra_scores(segmented)
    score, beats = float(models.verdict.score(as_vector(features))), len(segmented.clean_beats)
    extras = () if models.extra_thresholds is None else find_extra_sounds(segmented, scores, models.extra_thresholds)
    masking = float(models.masking.probability(signs))
    clarity = float(np.interp(masking, (0, float(models.masking.threshold), 1), (1, 0.5, 0)))
    verdict = verdict_of(models.verdict, score, beats, extras, age_years, clarity)
    segments = _segments(segmented)
    marked = murmur_shares(segments, corrections)
    doubt = NOISE if masking >= float(models.masking.threshold) else FEW_BEATS if verdict.needs_more_beats else None
    # The worse the noise, the plainer a finding must be.
    if doubt == NOISE and verdict.probability < np.interp(clarity, (0, 0.5), (1, PLAIN_PROBABILITY)):
        verdict = replace(verdict, by_svm=False, abnormal=False)
    abnormal = bool(marked) or verdict.abnormal
    usable = abnormal or not doubt
    rhythm = find_rhythm(segmented, models.rhythm_model())
    evidence = _evidence(segmented, features, scores, rhythm)
    murmur = _murmur(segmented, models, score, verdict.by_svm, bool(doubt), marked, evidence)
    return Analysis(
        site=site,
        duration_s=round(duration_s, 3),
        model=models.name,
        verdict=ABNORMAL if abnormal else NORMAL if usable else INCONCLUSIVE,
        borderline=verdict.borderline and not marked,
        probability_abnormal=round(verdict.probability, 4),
        heart_rate_bpm=rhythm.bpm,
        irregular_rhythm=None if rhythm.name is None else rhythm.name != REGULAR,
        rhythm=rhythm.name,
        longest_pause_s=rhythm.longest_pause_s,
        beat_intervals=_intervals(segmented, rhythm.spans),
        beats_judged=beats,
        quality=Quality(
            usable=usable,
            score=round(clarity, 3),
            obstacle=None if usable else doubt,
            noisy_intervals=_noisy(segmented),
        ),
        segments=segments,
        murmur=murmur,
        extra_sounds=extras if usable else (),
        explanation=explain(segmented, verdict, murmur, extras) if usable else "",
        evidence=evidence,
    )


def _evidence(segmented: SegmentedSound, features: Features, extras: np.ndarray, rhythm: Rhythm) -> Evidence:
    kinds, level_db = murmur_kinds(segmented), segmented.contrast[:, MURMUR_BANDS].mean(axis=1)
    rises = (
        level_db[BINS[S1]].max(),
        rise_db(segmented, SYSTOLE),
        level_db[BINS[S2]].max(),
        rise_db(segmented, DIASTOLE),
    )
    mid_systole = segmented.contrast[BINS[SYSTOLE]][2:-2].mean(axis=0)
    return Evidence(
        phase_support=round(float(segmented.beat_support.mean()), 3),
        high_rise_db=round(float(mid_systole[_HARSH_BANDS].mean()), 1),
        fibrillation=rhythm.fibrillation,
        premature_share=rhythm.premature_share,
        # A model of the first two formats pools no evidence, so its frames' scores stand in.
        murmur_log_odds=_rounded(features.get(POOLED, kinds)[:2]),
        murmur_kinds=_rounded(kinds[2:] ** 2),
        extra_scores=_rounded(extras),
        rises_db=_rounded(np.array(rises)),
    )


def _rounded(values: np.ndarray) -> tuple[float, ...]:
    return tuple(values.astype(float).round(3).tolist())


def unjudged(obstacle: str, models: Models, site: str | None, duration_s: float) -> Analysis:
    """The result for a sound without beats."""
    quality = Quality(usable=False, score=0.0, obstacle=obstacle)
    return Analysis(
        site=site,
        duration_s=round(duration_s, 3),
        model=models.name,
        verdict=INCONCLUSIVE,
        quality=quality,
        explanation="",
    )


def _murmur(
    segmented: SegmentedSound,
    models: Models,
    score: float,
    abnormal: bool,
    doubtful: bool,
    marked: dict[int, np.ndarray],
    evidence: Evidence,
) -> Murmur:
    slope, offset, *_ = models.murmur_calibration
    probability = round(float(expit(slope * score + offset)), 4)
    present = abnormal and strength(segmented) >= _TRACE
    findings = find_murmurs(segmented, models.describers, marked, present, evidence.murmur_log_odds)
    status = PRESENT if findings else UNKNOWN if abnormal or doubtful else ABSENT
    return Murmur(
        status=status, probability=probability, findings=findings, continuous=is_continuous(segmented, findings)
    )


def _noisy(segmented: SegmentedSound) -> tuple[Interval, ...]:
    spans = np.array(
        [(segmented.beats[first, 0], segmented.beats[last - 1, 4]) for first, last in runs(~segmented.clean)]
    )
    return _intervals(segmented, spans)


def _intervals(segmented: SegmentedSound, spans: np.ndarray) -> tuple[Interval, ...]:
    return tuple(Interval(start_s=start, end_s=end) for start, end in segmented.seconds(spans).round(3).tolist())


def _segments(segmented: SegmentedSound) -> tuple[Segment, ...]:
    path = segmented.path[segmented.sound.live[segmented.path[:, 0] + segmented.path[:, 1] - 1]]
    times = segmented.seconds(path[:, :2]).round(3).tolist()
    return tuple(
        Segment(phase=PHASE_NAMES[phase], start_s=start, end_s=end)
        for (start, end), phase in zip(times, path[:, 2], strict=True)
    )
