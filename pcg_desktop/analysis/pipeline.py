"""From samples to an Analysis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from ..dsp.sampling import RATE, runs
from . import phrases
from .corrections import murmur_shares
from .explain import explain
from .extras import find_extra_sounds
from .features import format_1_verdict_features, quality_features, verdict_features
from .frontend import SHORTEST_S, Sound, prepare, sounding_span
from .hearing import Hearing, hear_sound
from .lesions import named_lesion
from .models import Models
from .murmur import PLAIN, find_murmurs, is_continuous, strength
from .result import (
    ABNORMAL,
    ABSENT,
    INCONCLUSIVE,
    NORMAL,
    PHASE_NAMES,
    PRESENT,
    UNKNOWN,
    Analysis,
    Correction,
    Interval,
    Murmur,
    Quality,
    Segment,
)
from .rhythm import pulse_rate, rate_and_irregularity
from .valves import valve_patterns
from .verdict import Verdict, verdict_of

_TRACE = 0.15  # of a murmur in the network's output; without that much there is nothing to locate
_FEW_BEATS = 4
_SELDOM_HEARTLESS, _OFTEN_HEARTLESS = 0.1, 0.35  # shares of the recording
_CLIPPED = 0.02  # share of samples at the peak


def analyze_samples(
    samples: np.ndarray,
    models: Models,
    site: str | None = None,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    """`samples` is mono at RATE."""
    sound, duration_s = prepare(samples), len(samples) / RATE
    hearing = hear_sound(sound, models.network, corrections) if sound else None
    if hearing:
        result = judge(hearing, models, site, duration_s, corrections, age_years)
    else:
        result = _without_beats(sound, _why_no_beats(samples), models, site, duration_s)
    if not result.segments:
        murmur_shares((), corrections)  # a murmur cannot be marked without a beat to hold it
    return replace(result, corrections=tuple(corrections), age_years=age_years)


def _why_no_beats(samples: np.ndarray) -> str:
    first, last = sounding_span(samples)
    if last - first < RATE // 10 and len(samples) >= SHORTEST_S * RATE:
        return phrases.SILENT
    return phrases.TOO_SHORT if last - first < 4 * RATE else phrases.NO_HEARTBEAT


def judge(
    hearing: Hearing,
    models: Models,
    site: str | None,
    duration_s: float,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    signs = quality_features(hearing)
    if not _is_a_heart(hearing, bool(models.heart.probability(signs) >= models.heart.threshold)):
        short = len(hearing.sound.samples) < 2.5 * RATE
        return _without_beats(
            hearing.sound, phrases.TOO_SHORT if short else phrases.NO_HEARTBEAT, models, site, duration_s
        )

    features = format_1_verdict_features(hearing) if models.format == 1 else verdict_features(hearing)
    score, beats = float(models.verdict.score(features)), len(hearing.clean_beats)
    extras = () if models.extra_thresholds is None else find_extra_sounds(hearing, models.extra_thresholds)
    verdict = verdict_of(models.verdict, score, beats, extras, age_years)
    segments = _segments(hearing)
    marked = murmur_shares(segments, corrections)
    abnormal = bool(marked) or verdict.abnormal
    masking = float(models.masking.probability(signs))
    # What is heard through the noise stands; only "normal" needs a quiet background.
    doubt = _doubt(hearing, masking >= float(models.masking.threshold), verdict)
    usable = abnormal or not doubt
    murmur = _murmur(hearing, models, score, verdict.by_svm, bool(doubt), marked)
    clarity = float(np.interp(masking, (0, float(models.masking.threshold), 1), (1, 0.5, 0)))
    heart_rate, irregular = rate_and_irregularity(hearing)
    return Analysis(
        site=site,
        duration_s=round(duration_s, 3),
        model=models.name,
        verdict=ABNORMAL if abnormal else NORMAL if usable else INCONCLUSIVE,
        borderline=verdict.borderline and not marked,
        probability_abnormal=round(verdict.probability, 4),
        heart_rate_bpm=heart_rate,
        irregular_rhythm=irregular,
        beats_judged=beats,
        quality=Quality(
            usable=usable, score=round(clarity, 3), reasons=() if usable else (doubt,), noisy_intervals=_noisy(hearing)
        ),
        segments=segments,
        murmur=murmur,
        extra_sounds=extras if usable else (),
        valve_patterns=valve_patterns(hearing, site, models.valves) if abnormal and models.valves else None,
        sounds_most_like=named_lesion(hearing, murmur, extras, site),
        explanation=explain(hearing, verdict, murmur, extras) if usable else doubt,
    )


def _is_a_heart(hearing: Hearing, passes_gate: bool) -> bool:
    """A few beats amid much other sound are chance. A pulse that the network follows throughout is not."""
    heartless = hearing.no_heart.mean()
    if passes_gate:
        return bool(len(hearing.clean_beats) > _FEW_BEATS or heartless < _OFTEN_HEARTLESS)
    return bool(heartless < _SELDOM_HEARTLESS and pulse_rate(hearing.sound))


def _doubt(hearing: Hearing, is_masked: bool, verdict: Verdict) -> str:
    """Why "no murmur" cannot be said, if it cannot."""
    if is_masked:
        return phrases.CLIPPED if _is_clipped(hearing) else phrases.MASKED
    return phrases.FEW_BEATS if verdict.is_premature else ""


def _without_beats(sound: Sound | None, cause: str, models: Models, site: str | None, duration_s: float) -> Analysis:
    """A refusal, unless a long sound repeats at a heart's rate."""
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
    hearing: Hearing, models: Models, score: float, abnormal: bool, doubtful: bool, marked: dict[int, np.ndarray]
) -> Murmur:
    slope, offset, threshold = models.murmur_calibration
    probability = float(expit(slope * score + offset))
    murmur = Murmur(status=UNKNOWN if abnormal or doubtful else ABSENT, probability=round(probability, 4))
    present = bool(abnormal and strength(hearing) >= (_TRACE if probability >= threshold else PLAIN))
    if not (present or marked):
        return murmur
    findings = find_murmurs(hearing, models.describers, marked, present)
    return replace(murmur, status=PRESENT, findings=findings, continuous=is_continuous(hearing, findings))


def _is_clipped(hearing: Hearing) -> bool:
    samples = hearing.sound.samples
    return bool(np.mean((samples > 0.95 * samples.max()) | (samples < 0.95 * samples.min())) > _CLIPPED)


def _noisy(hearing: Hearing) -> tuple[Interval, ...]:
    spans = np.array([(hearing.beats[first, 0], hearing.beats[last - 1, 4]) for first, last in runs(~hearing.clean)])
    return tuple(Interval(start_s=start, end_s=end) for start, end in hearing.seconds(spans).round(3).tolist())


def _segments(hearing: Hearing) -> tuple[Segment, ...]:
    path = hearing.path[hearing.sound.live[hearing.path[:, 0] + hearing.path[:, 1] - 1]]
    times = hearing.seconds(path[:, :2]).round(3).tolist()
    return tuple(
        Segment(phase=PHASE_NAMES[phase], start_s=start, end_s=end)
        for (start, end), phase in zip(times, path[:, 2], strict=True)
    )
