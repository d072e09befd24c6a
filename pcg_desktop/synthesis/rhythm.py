"""When the heart beats."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.beats.segmenter import ALL_PHASES, DIASTOLE, S1

from .draws import random_angle

SINUS, FIBRILLATION, PREMATURE, BIGEMINY = "sinus", "fibrillation", "premature beats", "bigeminy"
PAUSES = "pauses"
_LONGEST_CYCLE_S, _LONGEST_PAUSE_S = 2.6, 4.5
_MARGIN_S = 0.2  # a beat so near the recording can still be heard in it
_HALF_OF_S1_S, _HALF_OF_S2_S, _AT_SYSTOLE_S = 0.06, 0.047, 0.29  # with a shorter systole, both are narrower
_JOINED_S = 0.02  # annotations that lie closer have no gap between them
_USUAL_TO_PEAK_S = 0.05  # from the start of S1


@dataclass(frozen=True)
class Beats:
    """The peaks of S1 and S2 in seconds, and of the S1 that ends each beat."""

    s1: np.ndarray
    s2: np.ndarray
    following: np.ndarray

    def at(self, position: float) -> np.ndarray:
        """A time in each beat: position 0 is S1, 1 is S2 and 2 is the next S1."""
        if position <= 1:
            return self.s1 + position * (self.s2 - self.s1)
        return self.s2 + (position - 1) * (self.following - self.s2)


def beat_times(bpm: float, rhythm: str, seconds: float, rng: np.random.Generator) -> Beats:
    """They begin before 0 and end after `seconds`, as in a real recording."""
    cycle = 60 / bpm  # all times here are in seconds
    count = int(1.4 * seconds / cycle) + 6  # more than enough
    cycles = _cycles(cycle, count, rhythm, rng)

    # Systole goes with the root of the usual cycle, as the QT time does, and a little with the cycle before it.
    usual_systole = min(0.335 * cycle**0.5 * rng.uniform(0.86, 1.14), 0.52 * cycle, 0.45)
    cycle_before = np.minimum(np.roll(cycles, 1) / cycle, 1.6)
    systoles = usual_systole * cycle_before**0.18 + rng.normal(0, 0.002, count)

    shortest_diastole = min(0.17, 0.42 * cycle)
    longest = _LONGEST_PAUSE_S if rhythm == PAUSES else _LONGEST_CYCLE_S
    cycles = np.clip(cycles, systoles + shortest_diastole, longest)
    edges = np.cumsum(np.append(0, cycles)) - rng.uniform(1, 3) * cycle
    s1, following = edges[:-1], edges[1:]
    kept = (following > -_MARGIN_S) & (s1 < seconds + _MARGIN_S)
    return Beats(s1[kept], (s1 + systoles)[kept], following[kept])


def _cycles(cycle: float, count: int, rhythm: str, rng: np.random.Generator) -> np.ndarray:
    """The seconds from each S1 to the next, about the usual `cycle`."""
    breath_s = rng.uniform(2.5, 5)
    breathing = np.sin(2 * np.pi * np.arange(count) * cycle / breath_s + random_angle(rng))
    swing = rng.uniform(0, 0.09) * min(cycle, 1)  # a fast heart swings less
    cycles = cycle * (1 + swing * breathing)
    if rhythm == SINUS:
        return cycles
    if rhythm == FIBRILLATION:
        scatter = rng.uniform(0.15, 0.3)
        return cycle * rng.lognormal(0, scatter, count)
    if rhythm == PAUSES:
        period = rng.integers(3, 9)
        pause = 2 * cycle  # one dropped beat
        if rng.random() >= 0.5:
            pause = rng.uniform(pause, pause + 2.5)
        cycles[rng.integers(period) :: period] = pause
        return cycles

    every = 2  # beats, of which one is premature
    if rhythm != BIGEMINY:
        every = int(rng.integers(3, 7))
    is_early = np.zeros(count, bool)
    is_early[1::every] = True
    shortfall = rng.uniform(0.22, 0.42) * cycle
    cycles[np.roll(is_early, -1)] -= shortfall  # the cycle before a premature beat is cut short,
    cycles[is_early] += shortfall * rng.uniform(0.5, 1)  # and its own makes up for some or all of that
    return cycles


def phases_of(beats: Beats) -> np.ndarray:
    """Rows of (start s, end s, phase), with S1 and S2 as wide as the public sets' annotators make them."""
    scale = min(float(np.median(beats.s2 - beats.s1)) / _AT_SYSTOLE_S, 1)
    half_s1, half_s2 = _HALF_OF_S1_S * scale, _HALF_OF_S2_S * scale
    edges = np.column_stack(
        [beats.s1 - half_s1, beats.s1 + half_s1, beats.s2 - half_s2, beats.s2 + half_s2, beats.following - half_s1]
    )
    starts, ends = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    return np.column_stack([starts, ends, np.tile(ALL_PHASES, len(beats.s1))])


def beats_of(phases: np.ndarray, loudness: np.ndarray, rate: float) -> Beats:
    """The whole beats among annotated `phases`, at the peaks of `loudness`."""
    starts_s, ends_s, _ = phases.T

    def peak_s(row: int) -> float:
        span_s = np.array([starts_s[row], ends_s[row]])
        first, last = np.clip((span_s * rate).astype(int), 0, len(loudness))
        if last <= first:
            return float(span_s.mean())
        return (first + int(loudness[first:last].argmax())) / rate

    peaks = []
    for s1, _, s2, diastole in whole_beat_rows(phases):
        after = diastole + 1
        if after < len(phases) and abs(starts_s[after] - ends_s[diastole]) < _JOINED_S:
            following_s = peak_s(after)
        else:
            following_s = ends_s[diastole] + _USUAL_TO_PEAK_S
        peaks.append((peak_s(s1), peak_s(s2), following_s))
    s1_s, s2_s, followings_s = np.array(peaks).reshape(-1, 3).T
    return Beats(s1_s, s2_s, followings_s)


def whole_beat_rows(phases: np.ndarray) -> np.ndarray:
    """Beats by phases: the rows of `phases` that make a beat without a gap."""
    starts_s, ends_s, names = phases.T
    firsts = np.flatnonzero(names[:-DIASTOLE] == S1)  # each S1 that has three rows after it
    rows = firsts[:, None] + np.array(ALL_PHASES)
    is_in_order = (names[rows] == np.array(ALL_PHASES)).all(axis=1)
    gaps_s = np.abs(starts_s[rows[:, 1:]] - ends_s[rows[:, :-1]])
    return rows[is_in_order & (gaps_s < _JOINED_S).all(axis=1)]


def random_rhythm(bpm: float, irregular_share: float, rng: np.random.Generator) -> str:
    """Mostly SINUS. A very slow or fast heart is less often irregular, and then it fibrillates."""
    if bpm > 180:
        return SINUS
    if bpm <= 45:
        irregular_share *= 0.4
    if rng.random() > irregular_share:
        return SINUS
    if not 45 < bpm < 135:
        return FIBRILLATION
    chances = {FIBRILLATION: 0.36, PREMATURE: 0.18, BIGEMINY: 0.3, PAUSES: 0.16}
    return str(rng.choice(list(chances), p=list(chances.values())))


def frame_phases(phases: np.ndarray, frames: int, rate: float) -> np.ndarray:
    """The phase of each frame, or -1."""
    labels = np.full(frames, -1, np.int8)
    spans = np.round(phases[:, :2] * rate).astype(int).clip(0)
    for (start, end), phase in zip(spans, phases[:, 2], strict=True):
        labels[start:end] = phase
    return labels
