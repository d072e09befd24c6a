"""From samples to an Analysis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from ..dsp.sampling import RATE, runs
from . import phrases
from .corrections import murmur_shares
from .explain import explain
from .features import quality_features, verdict_features
from .frontend import FRAME_RATE, SHORTEST_S, sounding_span
from .hearing import Hearing, hear
from .models import Models
from .murmur import find_murmurs, is_continuous, is_plain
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
from .valves import most_like, valve_patterns

_IRREGULAR = 0.15  # median change from one beat's length to the next; breathing alone stays below it
_CLIPPED = 0.02  # share of samples at the peak


def analyze_samples(
    samples: np.ndarray,
    models: Models,
    site: str | None = None,
    corrections: Sequence[Correction] = (),
    age_years: float | None = None,
) -> Analysis:
    """`samples` is mono at RATE."""
    hearing = hear(samples, models.network, corrections)
    duration_s = len(samples) / RATE
    if hearing:
        result = judge(hearing, models, site, duration_s, corrections)
    else:
        result = _refusal(_why_no_beats(samples), models, site, duration_s)
    if not result.segments:
        murmur_shares((), corrections)  # a murmur cannot be marked without a beat to hold it
    return replace(result, corrections=tuple(corrections), age_years=age_years)


def _why_no_beats(samples: np.ndarray) -> str:
    first, last = sounding_span(samples)
    if last - first < RATE // 10 and len(samples) >= SHORTEST_S * RATE:
        return phrases.SILENT
    return phrases.TOO_SHORT if last - first < 4 * RATE else phrases.NO_HEARTBEAT


def judge(
    hearing: Hearing, models: Models, site: str | None, duration_s: float, corrections: Sequence[Correction] = ()
) -> Analysis:
    signs = quality_features(hearing)
    heart = float(models.heart.probability(signs))
    if heart < models.heart.threshold:
        short = len(hearing.sound.samples) < 2.5 * RATE
        return _refusal(phrases.TOO_SHORT if short else phrases.NO_HEARTBEAT, models, site, duration_s)

    score = float(models.verdict.score(verdict_features(hearing)))
    probability = float(expit(models.verdict.calibration @ (score, 1)))
    segments = _segments(hearing)
    marked = murmur_shares(segments, corrections)
    abnormal = bool(marked) or probability >= models.verdict.threshold
    masking = float(models.masking.probability(signs))
    # A murmur that is heard through the noise stands; only "normal" needs a quiet background.
    usable = bool(abnormal or masking < models.masking.threshold)
    murmur = _murmur(hearing, models, score, bool(abnormal), usable, marked)
    reasons = () if usable else (phrases.CLIPPED if _is_clipped(hearing) else phrases.MASKED,)
    clarity = float(np.interp(masking, (0, float(models.masking.threshold), 1), (1, 0.5, 0)))
    patterns = valve_patterns(hearing, site, models.valves) if abnormal and models.valves else None
    heart_rate, irregular = _rhythm(hearing)
    return Analysis(
        site=site,
        duration_s=round(duration_s, 3),
        model=models.name,
        verdict=ABNORMAL if abnormal else NORMAL if usable else INCONCLUSIVE,
        borderline=bool(abnormal and not marked and probability < 0.5),
        probability_abnormal=round(probability, 4),
        heart_rate_bpm=heart_rate,
        irregular_rhythm=irregular,
        beats_judged=len(hearing.beat_levels),
        quality=Quality(usable=usable, score=round(clarity, 3), reasons=reasons, noisy_intervals=_noisy(hearing)),
        segments=segments,
        murmur=murmur,
        valve_patterns=patterns,
        sounds_most_like=most_like(patterns) if murmur.findings else None,
        explanation=reasons[0] if reasons else explain(hearing, bool(abnormal), murmur),
    )


def _refusal(cause: str, models: Models, site: str | None, duration_s: float) -> Analysis:
    return Analysis(
        site=site,
        duration_s=round(duration_s, 3),
        model=models.name,
        verdict=INCONCLUSIVE,
        quality=Quality(usable=False, score=0.0, reasons=(cause,)),
        explanation=cause,
    )


def _murmur(
    hearing: Hearing, models: Models, score: float, abnormal: bool, usable: bool, marked: dict[int, np.ndarray]
) -> Murmur:
    slope, offset, threshold = models.murmur_calibration
    probability = float(expit(slope * score + offset))
    murmur = Murmur(status=ABSENT if usable and not abnormal else UNKNOWN, probability=round(probability, 4))
    present = bool(abnormal and (probability >= threshold or is_plain(hearing)))
    if not (present or marked):
        return murmur
    findings = find_murmurs(hearing, models.describers, marked, present)
    return replace(murmur, status=PRESENT, findings=findings, continuous=is_continuous(hearing, findings))


def _rhythm(hearing: Hearing) -> tuple[float, bool | None]:
    """The heart rate, and whether the rhythm is irregular if there are beats enough to tell."""
    cycles = (hearing.beats[:, 4] - hearing.beats[:, 0]) / FRAME_RATE
    clean = cycles[hearing.clean]
    middle = np.quantile(clean, 0.5, method="higher")
    usual = clean[(clean > 0.6 * middle) & (clean < 1.6 * middle)]  # without beats that were missed or split
    changes = np.abs(np.diff(cycles))[hearing.clean[1:] & hearing.clean[:-1]]
    irregular = bool(np.median(changes) > _IRREGULAR * middle) if len(changes) >= 6 else None
    return round(60 / float(usual.mean()), 1), irregular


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
