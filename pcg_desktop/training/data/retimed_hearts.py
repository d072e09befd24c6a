"""Healthy real hearts, re-timed to other rhythms. The sound is composed, and its rhythm is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.compose import Composition, real_heart
from pcg_desktop.synthesis.retiming import retimed
from pcg_desktop.synthesis.rhythm import BIGEMINY, FIBRILLATION, PAUSES, PREMATURE, beat_times

from .datasets import LabelledRecording
from .rhythm_strips import RhythmStrip

REGULAR, DROPPED_BEATS = "regular", "dropped beats"
SECONDS = 20
PAUSE_S = 3.2


@dataclass(frozen=True)
class KnownRhythm:
    name: str
    intervals_s: np.ndarray
    early: tuple[int, ...] = ()  # the intervals that a premature beat ends

    @property
    def premature_beats(self) -> int:
        return len(self.early)

    @property
    def bpm(self) -> float:
        return 60 / float(self.intervals_s.mean())


def can_be_retimed(recording: LabelledRecording) -> bool:
    return recording.abnormal is False and recording.good_quality and len(recording.phases) >= 32


def with_rhythm(recording: LabelledRecording, rhythm: KnownRhythm, rng: np.random.Generator) -> Composition | None:
    """It starts and ends within a beat, as a real recording does. That beat comes before the rhythm's first."""
    intervals = np.pad(rhythm.intervals_s, 1, constant_values=np.median(rhythm.intervals_s))
    joined = retimed(recording.samples, recording.phases, intervals, rng)
    first, last = (intervals[[0, -1]] * rng.uniform(0.1, 0.5, 2) * RATE).astype(int)
    return real_heart(joined[0][first:-last], joined[1] - (first / RATE, first / RATE, 0)) if joined else None


def from_strip(strip: RhythmStrip, rng: np.random.Generator, seconds: float = SECONDS, pace: float = 1) -> KnownRhythm:
    """A random stretch of the strip, `pace` times as fast."""
    intervals = np.maximum(strip.intervals_s / pace, 0.24)
    ends = np.cumsum(intervals)
    start = rng.uniform(0, max(ends[-1] - seconds, 0))
    rows = np.flatnonzero((ends - intervals >= start) & (ends <= start + seconds))
    early = tuple(index for index, row in enumerate(rows[1:]) if strip.beats[row] in "AV")
    return KnownRhythm(strip.rhythm, intervals[rows], early)


def steady(bpm: float, rng: np.random.Generator, seconds: float = SECONDS) -> KnownRhythm:
    return KnownRhythm(REGULAR, 60 / bpm * rng.lognormal(0, 0.015, int(seconds * bpm / 60)))


def with_dropped_beats(rng: np.random.Generator) -> KnownRhythm:
    """Every fifth beat is missing."""
    times = np.cumsum(steady(rng.uniform(60, 110), rng).intervals_s)
    return KnownRhythm(DROPPED_BEATS, np.diff(times[(np.arange(len(times)) + rng.integers(5)) % 5 > 0]))


def with_one_pause(rng: np.random.Generator, pause_s: float = PAUSE_S) -> KnownRhythm:
    intervals = steady(rng.uniform(60, 110), rng, SECONDS - pause_s).intervals_s
    return KnownRhythm(PAUSES, np.insert(intervals, rng.integers(3, len(intervals) - 3), pause_s))


def for_training(strips: Sequence[RhythmStrip], rng: np.random.Generator) -> KnownRhythm:
    """Mostly real people's intervals, at any pace and length. The strips hold few people, so some are composed."""
    seconds, draw = rng.uniform(8, SECONDS), rng.random()
    if draw < 0.16:
        bpm = float(np.exp(rng.uniform(*np.log((28, 310) if draw < 0.11 else (27, 42)))))
        return steady(bpm, rng, SECONDS if bpm < 60 or rng.random() < 0.5 else 12)
    if draw < 0.21:
        return with_dropped_beats(rng) if draw < 0.19 else with_one_pause(rng)
    name = str(rng.choice([FIBRILLATION, PREMATURE, BIGEMINY, REGULAR], p=(0.43, 0.29, 0.13, 0.15)))
    theirs = [each for each in strips if each.rhythm == name]
    if theirs and (name == REGULAR or rng.random() < 0.75):
        return from_strip(theirs[rng.integers(len(theirs))], rng, seconds, float(np.exp(rng.uniform(-0.15, 0.3))))
    if name == REGULAR:
        return steady(rng.uniform(50, 120), rng, seconds)
    beats = beat_times(rng.uniform(55, 160 if name == FIBRILLATION else 115), name, seconds, rng)
    intervals = beats.following - beats.s1
    early = () if name == FIBRILLATION else np.flatnonzero(intervals[1:] > 1.35 * intervals[:-1]).tolist()
    return KnownRhythm(name, intervals, tuple(early))
