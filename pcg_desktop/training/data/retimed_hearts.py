"""Healthy real hearts, re-timed to other rhythms. The sound is composed, and its rhythm is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.compose import Composition, real_heart
from pcg_desktop.synthesis.draws import log_uniform
from pcg_desktop.synthesis.retiming import retimed
from pcg_desktop.synthesis.rhythm import BIGEMINY, FIBRILLATION, PAUSES, PREMATURE, beat_times

from .datasets import LabelledRecording
from .rhythm_strips import RhythmStrip

REGULAR, DROPPED_BEATS = "regular", "dropped beats"
SECONDS = 20
PAUSE_S = 3.2
_FEWEST_PHASES = 32  # that are annotated: eight beats
_SHORTEST_INTERVAL_S = 0.24
_RESTING_BPM = 60, 110
_CHANCES = {FIBRILLATION: 0.43, PREMATURE: 0.29, BIGEMINY: 0.13, REGULAR: 0.15}
_AFTER_PREMATURE = 1.35  # an interval so much longer than the last follows a premature beat


@dataclass(frozen=True)
class KnownRhythm:
    name: str
    intervals_s: np.ndarray
    early: tuple[int, ...] = ()  # the intervals that a premature beat ends

    @property
    def premature_beats(self) -> int:
        """How many there are."""
        return len(self.early)

    @property
    def bpm(self) -> float:
        """The mean rate."""
        return 60 / float(self.intervals_s.mean())


def can_be_retimed(recording: LabelledRecording) -> bool:
    """Whether it is a clear, healthy heart with enough annotated beats."""
    return recording.abnormal is False and recording.good_quality and len(recording.phases) >= _FEWEST_PHASES


def with_rhythm(recording: LabelledRecording, rhythm: KnownRhythm, rng: np.random.Generator) -> Composition | None:
    """The recording's heart, beating in this rhythm. None if under two of its whole beats are annotated.

    It starts and ends within a beat, as a real recording does. That beat comes before the rhythm's first.
    """
    intervals = np.pad(rhythm.intervals_s, 1, constant_values=np.median(rhythm.intervals_s))
    joined = retimed(recording.samples, recording.phases, intervals, rng)
    cut_in_front, cut_behind = (intervals[[0, -1]] * rng.uniform(0.1, 0.5, 2) * RATE).astype(int)
    if joined is None:
        return None
    samples, phases = joined
    shift_s = cut_in_front / RATE
    return real_heart(samples[cut_in_front:-cut_behind], phases - (shift_s, shift_s, 0))


def from_strip(strip: RhythmStrip, rng: np.random.Generator, seconds: float = SECONDS, pace: float = 1) -> KnownRhythm:
    """A random stretch of the strip, `pace` times as fast."""
    intervals = np.maximum(strip.intervals_s / pace, _SHORTEST_INTERVAL_S)
    ends = np.cumsum(intervals)
    start = rng.uniform(0, max(ends[-1] - seconds, 0))
    rows = np.flatnonzero((ends - intervals >= start) & (ends <= start + seconds))
    ending_beats = [strip.beats[row] for row in rows[1:]]  # the beat that ends an interval starts the next
    early = tuple(index for index, beat in enumerate(ending_beats) if beat in "AV")
    return KnownRhythm(strip.rhythm, intervals[rows], early)


def steady(bpm: float, rng: np.random.Generator, seconds: float = SECONDS) -> KnownRhythm:
    """A regular rhythm, whose intervals scatter by about 1.5 %."""
    count = int(seconds * bpm / 60)
    return KnownRhythm(REGULAR, 60 / bpm * rng.lognormal(0, 0.015, count))


def with_dropped_beats(rng: np.random.Generator) -> KnownRhythm:
    """Every fifth beat is missing."""
    times = np.cumsum(steady(rng.uniform(*_RESTING_BPM), rng).intervals_s)
    numbers = np.arange(len(times)) + rng.integers(5)
    return KnownRhythm(DROPPED_BEATS, np.diff(times[numbers % 5 != 0]))


def with_one_pause(rng: np.random.Generator, pause_s: float = PAUSE_S) -> KnownRhythm:
    """A steady rhythm with a pause, at least three beats from either end."""
    intervals = steady(rng.uniform(*_RESTING_BPM), rng, SECONDS - pause_s).intervals_s
    at = rng.integers(3, len(intervals) - 3)
    return KnownRhythm(PAUSES, np.insert(intervals, at, pause_s))


def for_training(strips: Sequence[RhythmStrip], rng: np.random.Generator) -> KnownRhythm:
    """Mostly real people's intervals, at any pace and length. The strips hold few people, so some are composed."""
    seconds = rng.uniform(8, SECONDS)
    draw = rng.random()
    if draw < 0.11:
        return _steady_within(28, 310, rng)
    if draw < 0.16:  # a very slow heart is easily taken for one with pauses
        return _steady_within(27, 42, rng)
    if draw < 0.19:
        return with_dropped_beats(rng)
    if draw < 0.21:
        return with_one_pause(rng)
    if draw < 0.25:  # a racing heart is easily taken for one of half the rate
        return _steady_within(220, 310, rng)

    name = str(rng.choice(list(_CHANCES), p=list(_CHANCES.values())))
    theirs = [each for each in strips if each.rhythm == name]
    if theirs and (name == REGULAR or rng.random() < 0.75):
        strip = theirs[rng.integers(len(theirs))]
        return from_strip(strip, rng, seconds, pace=float(np.exp(rng.uniform(-0.15, 0.3))))
    return _composed(name, seconds, rng)


def _steady_within(slowest_bpm: float, fastest_bpm: float, rng: np.random.Generator) -> KnownRhythm:
    bpm = log_uniform(slowest_bpm, fastest_bpm, rng)
    if bpm < 60 or rng.random() < 0.5:
        return steady(bpm, rng)
    return steady(bpm, rng, seconds=12)


def _composed(name: str, seconds: float, rng: np.random.Generator) -> KnownRhythm:
    if name == REGULAR:
        return steady(rng.uniform(50, 120), rng, seconds)
    if name == FIBRILLATION:
        beats = beat_times(rng.uniform(55, 160), name, seconds, rng)
        return KnownRhythm(name, beats.following - beats.s1)
    beats = beat_times(rng.uniform(55, 115), name, seconds, rng)
    intervals = beats.following - beats.s1
    early = np.flatnonzero(intervals[1:] > _AFTER_PREMATURE * intervals[:-1])
    return KnownRhythm(name, intervals, tuple(early.tolist()))
