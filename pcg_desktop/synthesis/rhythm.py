"""When the heart beats."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE

SINUS, FIBRILLATION, PREMATURE, BIGEMINY = "sinus", "fibrillation", "premature beats", "bigeminy"
PAUSES = "pauses"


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
    cycle = 60 / bpm
    count = int(1.4 * seconds / cycle) + 6
    breathing = np.sin(2 * np.pi * np.arange(count) * cycle / rng.uniform(2.5, 5) + rng.uniform(0, 7))
    cycles = cycle * (1 + rng.uniform(0, 0.09) * min(cycle, 1) * breathing)
    early = np.zeros(count, bool)
    if rhythm == FIBRILLATION:
        cycles = cycle * rng.lognormal(0, rng.uniform(0.15, 0.3), count)
    elif rhythm == PAUSES:
        period = rng.integers(3, 9)
        cycles[rng.integers(period) :: period] = (
            2 * cycle if rng.random() < 0.5 else rng.uniform(2 * cycle, 2 * cycle + 2.5)
        )
    elif rhythm != SINUS:
        early[1 :: 2 if rhythm == BIGEMINY else rng.integers(3, 7)] = True
        shortfall = rng.uniform(0.22, 0.42) * cycle
        cycles += shortfall * (early * rng.uniform(0.5, 1) - np.roll(early, -1))
    usual = min(0.335 * cycle**0.5 * rng.uniform(0.86, 1.14), 0.52 * cycle, 0.45)
    systoles = usual * np.minimum(np.roll(cycles, 1) / cycle, 1.6) ** 0.18 + rng.normal(0, 0.002, count)
    cycles = np.clip(cycles, systoles + min(0.17, 0.42 * cycle), 4.5 if rhythm == PAUSES else 2.6)
    starts = np.cumsum(np.append(0, cycles)) - rng.uniform(1, 3) * cycle
    kept = (starts[1:] > -0.2) & (starts[:-1] < seconds + 0.2)
    return Beats(starts[:-1][kept], (starts[:-1] + systoles)[kept], starts[1:][kept])


def phases_of(beats: Beats) -> np.ndarray:
    """Rows of (start s, end s, phase), with S1 and S2 as wide as the public sets' annotators make them."""
    scale = min(float(np.median(beats.s2 - beats.s1)) / 0.29, 1)
    first, second = 0.06 * scale, 0.047 * scale
    edges = np.stack(
        [beats.s1 - first, beats.s1 + first, beats.s2 - second, beats.s2 + second, beats.following - first]
    )
    names = np.tile([S1, SYSTOLE, S2, DIASTOLE], len(beats.s1))
    return np.column_stack([edges[:-1].T.ravel(), edges[1:].T.ravel(), names])


def beats_of(phases: np.ndarray, loudness: np.ndarray, rate: float) -> Beats:
    """The whole beats among annotated `phases`, at the peaks of `loudness`."""

    def peak(row: np.ndarray) -> float:
        first, last = np.clip((row[:2] * rate).astype(int), 0, len(loudness))
        return (first + int(loudness[first:last].argmax())) / rate if last > first else float(row[:2].mean())

    rows = []
    for index in whole_beat_rows(phases)[:, 0]:
        beat = phases[index : index + 5]
        joined = len(beat) == 5 and abs(beat[4, 0] - beat[3, 1]) < 0.02
        rows.append((peak(beat[0]), peak(beat[2]), peak(beat[4]) if joined else beat[3, 1] + 0.05))
    return Beats(*np.array(rows).reshape(-1, 3).T)


def whole_beat_rows(phases: np.ndarray) -> np.ndarray:
    """Beats by phases: the rows of `phases` that make a beat without a gap."""
    rows = np.flatnonzero(phases[:-3, 2] == S1)[:, None] + np.arange(4)
    in_order = (phases[rows, 2] == np.arange(4)).all(axis=1)
    return rows[in_order & (np.abs(phases[rows[:, 1:], 0] - phases[rows[:, :3], 1]) < 0.02).all(axis=1)]


def random_rhythm(bpm: float, irregular_share: float, rng: np.random.Generator) -> str:
    if bpm > 180 or rng.random() > irregular_share * (0.4 if bpm <= 45 else 1):
        return SINUS
    return (
        str(rng.choice([FIBRILLATION, PREMATURE, BIGEMINY, PAUSES], p=(0.36, 0.18, 0.3, 0.16)))
        if 45 < bpm < 135
        else FIBRILLATION
    )


def frame_phases(phases: np.ndarray, frames: int, rate: float) -> np.ndarray:
    """The phase of each frame, or -1."""
    labels = np.full(frames, -1, np.int8)
    for (start, end), phase in zip(np.round(phases[:, :2] * rate).astype(int), phases[:, 2], strict=True):
        labels[max(start, 0) : max(end, 0)] = phase
    return labels
