"""The network's murmur probability across one phase, from the middle of the heart sound before it to the one after.

Positions count in phases: 0 is the start of S1, 1 of systole, 2 of S2, 3 of diastole and 4 of the next S1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.sampling import decibels, runs

from .frame_scores import FrameScores
from .frontend import FRAME_RATE
from .network import MURMUR_KINDS
from .segmenter import SYSTOLE

_SOUND_STEPS, _PHASE_STEPS = 10, 60
_WITHIN = slice(_SOUND_STEPS, _SOUND_STEPS + _PHASE_STEPS)
_EDGE, _EDGE_IN_SOUND = 0.55, 0.7  # of the highest probability; under S1 or S2 the network tends to guess


@dataclass(frozen=True)
class MurmurProfile:
    phase: int
    positions: np.ndarray  # the edges of its steps
    frames: np.ndarray  # the same for each clean beat, in network frames
    heard: np.ndarray  # beats by steps: the network's probability of a murmur
    kinds: dict[str, float]  # the probability of each, where the murmur is heard

    @cached_property
    def strength(self) -> float:
        """The probability over the likeliest quarter of the phase."""
        return float(np.sort(self.heard[:, _WITHIN].mean(axis=0))[-_PHASE_STEPS // 4 :].mean())

    @cached_property
    def steps(self) -> slice:
        """The steps that the murmur covers: where its probability is above a share of its peak."""
        typical = self.heard.mean(axis=0)
        inside = np.zeros_like(typical)
        inside[_WITHIN] = typical[_WITHIN]
        least = np.full_like(typical, _EDGE_IN_SOUND)
        least[_WITHIN] = _EDGE
        return slice(*max(runs(typical >= least * inside.max()), key=lambda run: inside[run[0] : run[1]].sum()))

    @property
    def edges(self) -> np.ndarray:
        return self.positions[[self.steps.start, self.steps.stop]]

    def frames_at(self, positions: np.ndarray) -> np.ndarray:
        """The frame at each of `positions`, a row for each beat."""
        at = np.interp(positions, self.positions, np.arange(len(self.positions)))
        before = np.minimum(at.astype(int), len(self.positions) - 2)
        return self.frames[:, before] + (at - before) * (self.frames[:, before + 1] - self.frames[:, before])

    def between_sounds(self, positions: np.ndarray) -> np.ndarray:
        """`positions` rescaled so that 0 is the peak of the sound before the phase, and 1 the peak of the next."""
        times = self.frames_at(np.append([self.phase - 0.5, self.phase + 1.5], positions)).mean(axis=0)
        return (times[2:] - times[0]) / (times[1] - times[0])

    def envelope_db(self, levels: np.ndarray, points: int) -> np.ndarray:
        """The level at even steps from one sound's peak to the next, in the bands where the murmur stands out."""
        first, last = self.frames_at(np.array([self.phase - 0.5, self.phase + 1.5])).T
        at = (np.linspace(first, last, 2 * points + 1, axis=1)[:, 1::2] * BAND_RATE / FRAME_RATE).astype(int)
        typical = levels[np.minimum(at, len(levels) - 1)].mean(axis=0)
        middle = typical[points // 4 : -points // 4].mean(axis=0)
        weights = np.maximum(middle - middle.max() + 6, 0)
        return decibels(10 ** (typical / 10) @ weights / weights.sum())


def murmur_profile(scores: FrameScores, beats: np.ndarray, phase: int) -> MurmurProfile:
    corners = np.column_stack([beats, beats[:, 4] + beats[:, 1] - beats[:, 0]])
    # A systolic murmur can run on through the whole of S2.
    end = phase + (2 if phase == SYSTOLE else 1.5)
    positions = np.concatenate(
        [
            np.linspace(phase - 0.5, phase, _SOUND_STEPS, endpoint=False),
            np.linspace(phase, phase + 1, _PHASE_STEPS, endpoint=False),
            np.linspace(phase + 1, end, _SOUND_STEPS + 1),
        ]
    )
    whole = positions.astype(int)
    frames = corners[:, whole] + (positions - whole) * np.diff(corners)[:, whole]
    middles = (frames[:, 1:] + frames[:, :-1]) / 2
    heard = np.interp(middles, np.arange(len(scores.murmur_logit)) + 0.5, expit(scores.murmur_logit))
    kinds = (heard[:, _WITHIN].ravel() + 1e-6) @ scores.kinds[middles[:, _WITHIN].astype(int).ravel()]
    return MurmurProfile(
        phase, positions, frames, heard, dict(zip(MURMUR_KINDS, (kinds / kinds.sum()).tolist(), strict=True))
    )
