"""From segmented beats to an Analysis: the gates, the verdict and the findings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.corrections import murmur_shares
from pcg_desktop.analysis.beats.frontend import FRAME_RATE, Sound
from pcg_desktop.analysis.beats.periodicity import pulse_rate
from pcg_desktop.analysis.beats.segmented_sound import BINS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.analysis.findings.extra_sounds import find_extra_sounds
from pcg_desktop.analysis.findings.lesions import named_lesion
from pcg_desktop.analysis.findings.murmur import PLAIN, credible, find_murmurs, is_continuous, strength
from pcg_desktop.analysis.findings.rhythm import Rhythm, find_rhythm
from pcg_desktop.analysis.findings.valve_patterns import valve_patterns
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.dsp.bands import BAND_RATE, CENTRES_HZ
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import RATE, interval_means, runs

from . import phrases
from .explanation import explain
from .features import as_vector, quality_features
from .result import (
    ABNORMAL,
    ABSENT,
    INCONCLUSIVE,
    NORMAL,
    PHASE_NAMES,
    PRESENT,
    REGULAR,
    UNKNOWN,
    Analysis,
    Correction,
    Evidence,
    Interval,
    Murmur,
    Quality,
    Segment,
)
from .verdict import Verdict, verdict_of

_TRACE = 0.15  # of a murmur in the network's output; without that much there is nothing to locate
_FEW_BEATS = 4
_HIGHEST_BEAT_HZ = 450  # a clock's ticks lie above it; hearts in the public sets reach 310 Hz
_HARSH_BANDS = slice(9, 15)  # 260 to 650 Hz
_SELDOM_HEARTLESS, _OFTEN_HEARTLESS, _ALL_HEARTLESS = 0.1, 0.35, 0.95  # shares of the recording


def judge(
    segmented: SegmentedSound,
    models: Models,
    site: str | None,
    duration_s: float,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    signs = as_vector(quality_features(segmented))
    if not _is_a_heart(segmented, bool(models.heart.probability(signs) >= models.heart.threshold)):
        short = len(segmented.sound.samples) < 2.5 * RATE
        return without_beats(
            segmented.sound, phrases.TOO_SHORT if short else phrases.NO_HEARTBEAT, models, site, duration_s
        )

    features = models.verdict_input(segmented)
    score, beats = float(models.verdict.score(features)), len(segmented.clean_beats)
    extras = () if models.extra_thresholds is None else find_extra_sounds(segmented, models.extra_thresholds)
    masking = float(models.masking.probability(signs))
    clarity = float(np.interp(masking, (0, float(models.masking.threshold), 1), (1, 0.5, 0)))
    verdict = verdict_of(models.verdict, score, beats, extras, age_years, clarity)
    segments = _segments(segmented)
    marked = murmur_shares(segments, corrections)
    abnormal = bool(marked) or verdict.abnormal
    # What is heard through the noise stands; only "normal" needs a quiet background.
    doubt = _doubt(masking >= float(models.masking.threshold), verdict)
    usable = abnormal or not doubt
    murmur = _murmur(segmented, models, score, verdict.by_svm, bool(doubt), marked)
    rhythm = find_rhythm(segmented, models.rhythm_model())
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
            reasons=() if usable else (doubt,),
            noisy_intervals=_noisy(segmented),
        ),
        segments=segments,
        murmur=murmur,
        extra_sounds=extras if usable else (),
        valve_patterns=valve_patterns(segmented, site, models.valves) if abnormal and models.valves else None,
        sounds_most_like=named_lesion(segmented, murmur, extras, site),
        explanation=explain(segmented, verdict, murmur, extras) if usable else doubt,
        evidence=_evidence(segmented, rhythm),
    )


def _evidence(segmented: SegmentedSound, rhythm: Rhythm) -> Evidence:
    mid_systole = segmented.contrast[BINS[SYSTOLE]][2:-2].mean(axis=0)
    return Evidence(
        phase_support=round(float(segmented.beat_support.mean()), 3),
        high_rise_db=round(float(mid_systole[_HARSH_BANDS].mean()), 1),
        fibrillation=rhythm.fibrillation,
        premature_share=rhythm.premature_share,
    )


def _is_a_heart(segmented: SegmentedSound, passes_gate: bool) -> bool:
    """Overrules the gate: high-pitched beats, or a few amid much non-heart sound, are refused as chance matches,
    and a periodic sound that the network follows throughout is accepted.
    """
    heartless = segmented.no_heart.mean()
    if heartless > _ALL_HEARTLESS or _pitch_of_beats_hz(segmented) > _HIGHEST_BEAT_HZ:
        return False
    if passes_gate:
        return bool(len(segmented.clean_beats) > _FEW_BEATS or heartless < _OFTEN_HEARTLESS)
    return bool(heartless < _SELDOM_HEARTLESS and pulse_rate(segmented.sound))


def _pitch_of_beats_hz(segmented: SegmentedSound) -> float:
    """The mean frequency of what S1 and S2 add to diastole."""
    power = median(interval_means(segmented.sound.power, segmented.clean_beats * BAND_RATE / FRAME_RATE))
    return float(np.average(CENTRES_HZ, weights=np.maximum(power[S1] + power[S2] - 2 * power[DIASTOLE], 1e-20)))


def _doubt(is_masked: bool, verdict: Verdict) -> str:
    """The reason why the recording cannot be called normal, or "" if it can."""
    if is_masked:
        return phrases.MASKED
    return phrases.FEW_BEATS if verdict.needs_more_beats else ""


def without_beats(sound: Sound | None, cause: str, models: Models, site: str | None, duration_s: float) -> Analysis:
    """The result for unsegmented sound: inconclusive, or abnormal if a long sound repeats at a heart's rate."""
    rate = pulse_rate(sound) if sound else None
    return Analysis(
        site=site,
        duration_s=round(duration_s, 3),
        model=models.name,
        verdict=ABNORMAL if rate else INCONCLUSIVE,
        heart_rate_bpm=rate,
        quality=Quality(usable=bool(rate), score=0.0, reasons=() if rate else (cause,)),
        explanation=phrases.UNCERTAIN_TIMING if rate else cause,
    )


def _murmur(
    segmented: SegmentedSound,
    models: Models,
    score: float,
    abnormal: bool,
    doubtful: bool,
    marked: dict[int, np.ndarray],
) -> Murmur:
    slope, offset, threshold = models.murmur_calibration
    probability = float(expit(slope * score + offset))
    murmur = Murmur(status=UNKNOWN if abnormal or doubtful else ABSENT, probability=round(probability, 4))
    present = bool(abnormal and strength(segmented) >= (_TRACE if probability >= threshold else PLAIN))
    if not (present or marked):
        return murmur
    findings = find_murmurs(segmented, models.describers, marked, present)
    continuous = is_continuous(segmented, findings)
    if not (marked or continuous):
        findings = credible(findings, probability, models.pooled_logits(segmented) if len(findings) > 1 else None)
    return replace(murmur, status=PRESENT, findings=findings, continuous=continuous) if findings else murmur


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
