"""What was composed, in the form of an analysis, so that the plots can draw it. No model has heard it."""

import numpy as np

from pcg_desktop.analysis.result import (
    ABNORMAL,
    NORMAL,
    PHASE_NAMES,
    Analysis,
    ExtraSound,
    Finding,
    Interval,
    Murmur,
    Quality,
    Segment,
)
from pcg_desktop.dsp.sampling import RATE, runs

from .compose import Composition


def as_composed(heart: Composition) -> Analysis:
    """Only the times and the heart rate are filled in; a finding's description is left blank."""
    duration_s = len(heart.samples) / RATE
    segments = tuple(
        Segment(start_s=max(start, 0), end_s=min(end, duration_s), phase=PHASE_NAMES[int(phase)])
        for start, end, phase in heart.phases.tolist()
        if end > 0 and start < duration_s
    )
    extras = tuple(
        ExtraSound(kind=kind, probability=1, delay_ms=0, times_s=tuple(times.tolist()))
        for kind, times in heart.extras.items()
    )
    verdict = NORMAL
    if heart.murmurs or extras:
        verdict = ABNORMAL
    return Analysis(
        duration_s=duration_s,
        model="",
        verdict=verdict,
        heart_rate_bpm=60 / float(np.mean(heart.beats.following - heart.beats.s1)),
        quality=Quality(usable=True, score=1),
        segments=segments,
        murmur=Murmur(findings=tuple(map(_finding, heart.murmurs.values()))),
        extra_sounds=extras,
        explanation="",
    )


def _finding(heard: np.ndarray) -> Finding:
    intervals = tuple(Interval(start_s=start, end_s=end) for start, end in (runs(heard) / RATE).tolist())
    return Finding(
        phase="",
        timing="",
        onset_ms=0,
        duration_ms=0,
        share_of_phase=0,
        peak_hz=0,
        level_db=0,
        shape=None,
        pitch=None,
        loudness=None,
        intervals=intervals,
        clearest=intervals[len(intervals) // 2],
    )
