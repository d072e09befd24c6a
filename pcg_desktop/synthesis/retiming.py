"""A real heart's beats, cut apart and joined again at other intervals."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, sosfiltfilt

from pcg_desktop.analysis.beats.segmenter import ALL_PHASES, BEAT_END, DIASTOLE, S1
from pcg_desktop.dsp.sampling import RATE

from .rhythm import whole_beat_rows

_FADE = RATE // 100  # samples on each side of a joint
_NO_DRIFT = butter(2, 16, "highpass", fs=RATE, output="sos")  # joining unequal baselines would thump
_SHORTEST_FILLER = 4 * _FADE


class _Piece(NamedTuple):
    """Samples of the source."""

    start: int
    end: int
    gain: float = 1.0


def retimed(
    samples: np.ndarray, phases: np.ndarray, intervals_s: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray] | None:
    """The samples and phases of this heart beating at `intervals_s`. None if under two whole beats are annotated.

    Diastole takes up most of the change. Systole shortens only at a fast rate or in an early beat, and an early
    beat's S2 is weaker. No part is resampled, so every sound keeps its pitch.
    """
    beats = _beats_in_samples(phases, len(samples))
    if len(beats) < 2:
        return None
    intervals = np.round(intervals_s * RATE).astype(int)
    usual = float(np.median(intervals))
    intervals_before = np.append(usual, intervals[:-1])
    weakening = rng.uniform(0, 1.6)

    pieces: list[_Piece] = []
    edges = []
    at = 0
    for index, (before, length) in enumerate(zip(intervals_before, intervals, strict=True)):
        s1, systole, s2, diastole, end = beats[index % len(beats)]
        # Systole goes with the root of the usual interval, as the QT time does, and a little with the last one.
        longest_to_s2 = 0.37 * RATE * (usual / RATE) ** 0.5 * (before / usual) ** 0.2
        to_s2 = int(min(s2 - s1, longest_to_s2, 0.53 * length))
        from_s2 = length - to_s2
        length_of_s1 = min(systole - s1, int(0.6 * to_s2))
        length_of_s2 = min(diastole - s2, int(0.5 * from_s2))
        edges += [at, at + length_of_s1, at + to_s2, at + to_s2 + length_of_s2]
        at += length

        # What systole loses is cut from its middle, or from just before S2 if S1 itself is too long.
        joint = to_s2 - _FADE
        if to_s2 > systole - s1:
            joint = (length_of_s1 + to_s2) // 2
        pieces.append(_Piece(s1, s1 + joint))
        gain_of_s2 = min(before / usual, 1) ** weakening
        pieces.append(_Piece(s2 - (to_s2 - joint), s2 + length_of_s2, gain_of_s2))

        # Diastole keeps its start and its lead into the next S1. Between them it is cut or filled.
        lead_in = min(from_s2 // 6, (end - diastole) // 4)
        kept = max(min(from_s2, end - s2) - lead_in, length_of_s2)
        pieces.append(_Piece(s2 + length_of_s2, s2 + kept))
        pieces += _filler(beats, from_s2 - kept - lead_in, rng)
        pieces.append(_Piece(end - lead_in, end))

    times_s = np.append(edges, at) / RATE
    new_phases = np.column_stack([times_s[:-1], times_s[1:], np.tile(ALL_PHASES, len(intervals))])
    return _joined(sosfiltfilt(_NO_DRIFT, samples), pieces), new_phases


def _beats_in_samples(phases: np.ndarray, length: int) -> np.ndarray:
    """A row of five edges for each whole beat that has room for a fade on both sides."""
    starts_s, ends_s, _ = phases.T
    rows = whole_beat_rows(phases)
    beats_s = np.column_stack([starts_s[rows], ends_s[rows[:, DIASTOLE]]])
    beats = np.round(beats_s * RATE).astype(int)
    return beats[(beats[:, S1] >= _FADE) & (beats[:, BEAT_END] + _FADE <= length)]


def _filler(beats: np.ndarray, length: int, rng: np.random.Generator) -> list[_Piece]:
    """Pieces from the quiet, later part of random diastoles."""
    pieces = []
    while length > 0:
        start, end = beats[rng.integers(len(beats)), DIASTOLE:]
        last = end - (end - start) // 6
        size = min(length, max(int((end - start) * rng.uniform(0.3, 0.5)), _SHORTEST_FILLER))
        pieces.append(_Piece(last - size, last))
        length -= size
    return pieces


def _joined(source: np.ndarray, pieces: list[_Piece]) -> np.ndarray:
    """Each piece fades into the next."""
    pieces = [piece for piece in pieces if piece.end > piece.start]
    length = sum(piece.end - piece.start for piece in pieces)
    joined = np.zeros(length + 2 * _FADE, np.float32)
    # Unrelated pieces keep their power across a joint, and consecutive ones their amplitude.
    keeping_power = np.sin(np.linspace(0, np.pi / 2, 2 * _FADE))
    keeping_amplitude = keeping_power**2
    rises = [keeping_power]  # at the start, at each joint, and at the end
    for earlier, later in pairwise(pieces):
        rises.append(keeping_amplitude if earlier.end == later.start else keeping_power)
    rises.append(keeping_power)

    at = 0
    for index, piece in enumerate(pieces):
        sound = piece.gain * source.take(np.arange(piece.start - _FADE, piece.end + _FADE), mode="clip")
        sound[: 2 * _FADE] *= rises[index]
        sound[-2 * _FADE :] *= rises[index + 1][::-1]
        joined[at : at + len(sound)] += sound
        at += piece.end - piece.start
    return joined[_FADE:-_FADE]
