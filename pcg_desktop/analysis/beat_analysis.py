"""From segmented beats to an Analysis: the gates, the verdict and the findings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.corrections import murmur_shares
from pcg_desktop.analysis.beats.pooled_evidence import ANSWERS
from pcg_desktop.analysis.beats.segmented_sound import BINS, CLEAR_OF_SOUNDS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import BEAT_END, DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.analysis.findings.extra_sounds import extra_scores, find_extra_sounds
from pcg_desktop.analysis.findings.murmur import find_murmurs, is_continuous
from pcg_desktop.analysis.findings.rhythm import Rhythm, find_rhythm
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.dsp.sampling import RATE, runs

from .explanation import explain
from .features import (
    MURMUR_BANDS,
    POOLED_BEAT,
    POOLED_FRAMES,
    Features,
    as_vector,
    murmur_kinds,
    quality_features,
    rise_db,
)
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
    TOO_SHORT,
    UNKNOWN,
    Analysis,
    Correction,
    Evidence,
    ExtraSound,
    Interval,
    Murmur,
    Quality,
    Segment,
)
from .terms import Obstacle, Site, Verdict
from .verdict import ScoredVerdict, verdict_of

_HARSH_BANDS = slice(9, 15)  # 260 to 650 Hz
_SHORTEST_TO_TELL_S = 2.5  # in less sound, finding no heartbeat is put down to the length
_CLARITY_AT_THE_GATE = 0.5  # the quality score of a sound that the masking gate only just refuses


def analyze_beats(
    segmented: SegmentedSound,
    models: Models,
    site: Site | None,
    duration_s: float,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    """Judges the beats of one sound, and describes what they hold.

    Two gates come before the verdict. The first refuses a sound that is no heartbeat. The second asks whether noise or
    a filter could have masked a murmur, and then lets only a plain finding through. It is stricter with a sound that
    is only just normal.
    """
    quality_signs = as_vector(quality_features(segmented))
    if models.heart.probability(quality_signs) < models.heart.threshold:
        return unjudged(_why_no_heart(segmented), models, site, duration_s)

    masking = float(models.masking.probability(quality_signs))
    masking_limit = float(models.masking.threshold)
    clarity = float(np.interp(masking, (0, masking_limit, 1), (1, _CLARITY_AT_THE_GATE, 0)))

    features = models.verdict_features(segmented)
    score = float(models.verdict.score(as_vector(features)))
    scores_of_extras = extra_scores(segmented)
    extras = _extra_sounds(segmented, scores_of_extras, models)
    beats = len(segmented.clean_beats)
    verdict = verdict_of(models.verdict, score, beats, extras, age_years, clarity)

    doubt = None
    if masking >= masking_limit * models.tolerance_of_noise(score):
        doubt = NOISE
        verdict = _through_noise(verdict, clarity)
    elif verdict.needs_more_beats:
        doubt = FEW_BEATS

    segments = _segments(segmented)
    marked = murmur_shares(segments, corrections)  # by the clinician
    rhythm = find_rhythm(segmented, models.rhythm_model())
    evidence = _evidence(segmented, features, scores_of_extras, rhythm)
    murmur = _murmur(segmented, models, score, verdict.by_svm, bool(doubt), marked, evidence)
    result = Analysis(
        site=site,
        duration_s=round(duration_s, 3),
        model=models.name,
        verdict=_verdict_word(bool(marked) or verdict.abnormal, doubt),
        borderline=verdict.borderline and not marked,
        probability_abnormal=round(verdict.probability, 4),
        heart_rate_bpm=rhythm.bpm,
        irregular_rhythm=rhythm.is_irregular,
        rhythm=rhythm.name,
        longest_pause_s=rhythm.longest_pause_s,
        beat_intervals=_intervals(segmented, rhythm.spans),
        beats_judged=beats,
        quality=Quality(usable=True, score=round(clarity, 3), noisy_intervals=_noisy(segmented)),
        segments=segments,
        murmur=murmur,
        extra_sounds=extras,
        explanation=explain(segmented, verdict, murmur, extras),
        evidence=evidence,
    )
    if result.verdict == INCONCLUSIVE:
        quality = replace(result.quality, usable=False, obstacle=doubt)
        return replace(result, quality=quality, extra_sounds=(), explanation="")
    return result


def _verdict_word(is_abnormal: bool, doubt: Obstacle | None) -> Verdict:
    """A finding stands in spite of a doubt. Only sound without either is normal."""
    if is_abnormal:
        return ABNORMAL
    if doubt:
        return INCONCLUSIVE
    return NORMAL


def _why_no_heart(segmented: SegmentedSound) -> Obstacle:
    if len(segmented.sound.samples) < _SHORTEST_TO_TELL_S * RATE:
        return TOO_SHORT
    return NO_HEARTBEAT


def _extra_sounds(segmented: SegmentedSound, scores: np.ndarray, models: Models) -> tuple[ExtraSound, ...]:
    if models.extra_thresholds is None:  # a model of format 1 hears none
        return ()
    return find_extra_sounds(segmented, scores, models.extra_thresholds)


def _through_noise(verdict: ScoredVerdict, clarity: float) -> ScoredVerdict:
    """The worse the noise, the plainer a finding must be to stand."""
    needed = np.interp(clarity, (0, _CLARITY_AT_THE_GATE), (1, PLAIN_PROBABILITY))
    if verdict.probability < needed:
        return replace(verdict, by_svm=False, abnormal=False)
    return verdict


def _evidence(segmented: SegmentedSound, features: Features, extras: np.ndarray, rhythm: Rhythm) -> Evidence:
    by_phase, roots_by_kind = np.split(murmur_kinds(segmented), [2])
    # A model of the first two formats pools no evidence, so its frames' scores stand in.
    pooled = [features[name] for name in (POOLED_FRAMES, POOLED_BEAT) if name in features]
    log_odds = np.mean(pooled or [by_phase], axis=0)
    level_db = segmented.contrast[:, MURMUR_BANDS].mean(axis=1)
    rises = (
        level_db[BINS[S1]].max(),
        rise_db(segmented, SYSTOLE),
        level_db[BINS[S2]].max(),
        rise_db(segmented, DIASTOLE),
    )
    mid_systole = segmented.contrast[BINS[SYSTOLE]][CLEAR_OF_SOUNDS].mean(axis=0)
    return Evidence(
        phase_support=round(float(segmented.beat_support.mean()), 3),
        high_rise_db=round(float(mid_systole[_HARSH_BANDS].mean()), 1),
        fibrillation=rhythm.fibrillation,
        premature_share=rhythm.premature_share,
        murmur_log_odds=_rounded(log_odds[:ANSWERS]),
        murmur_kinds=_rounded(roots_by_kind**2),
        extra_scores=_rounded(extras),
        rises_db=_rounded(np.array(rises)),
    )


def _rounded(values: np.ndarray) -> tuple[float, ...]:
    return tuple(values.astype(float).round(3).tolist())


def unjudged(obstacle: Obstacle, models: Models, site: Site | None, duration_s: float) -> Analysis:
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
    findings = find_murmurs(segmented, models.describers, marked, abnormal, evidence.murmur_log_odds)
    if findings:
        status = PRESENT
    elif abnormal or doubtful:
        status = UNKNOWN
    else:
        status = ABSENT
    continuous = is_continuous(segmented, findings)
    return Murmur(status=status, probability=probability, findings=findings, continuous=continuous)


def _noisy(segmented: SegmentedSound) -> tuple[Interval, ...]:
    """Each run of beats that were left out."""
    beats = segmented.beats
    spans = [(beats[first, S1], beats[end - 1, BEAT_END]) for first, end in runs(~segmented.clean)]
    return _intervals(segmented, np.array(spans))


def _intervals(segmented: SegmentedSound, spans: np.ndarray) -> tuple[Interval, ...]:
    spans_s = segmented.seconds(spans).round(3).tolist()
    return tuple(Interval(start_s=start, end_s=end) for start, end in spans_s)


def _segments(segmented: SegmentedSound) -> tuple[Segment, ...]:
    """The phases, except those in a gap of the sound."""
    starts, ends, phases = segmented.path.T
    middles = starts + ends - 1  # in band frames, of which there are two to a network frame
    is_heard = segmented.sound.live[middles]
    spans_s = segmented.seconds(np.column_stack([starts, ends])[is_heard]).round(3).tolist()
    return tuple(
        Segment(phase=PHASE_NAMES[phase], start_s=start, end_s=end)
        for (start, end), phase in zip(spans_s, phases[is_heard], strict=True)
    )
