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
from .segmenter import BEAT_END, S1, SYSTOLE

_SOUND_STEPS, _PHASE_STEPS = 10, 60
_WITHIN = slice(_SOUND_STEPS, _SOUND_STEPS + _PHASE_STEPS)
_EDGE, _EDGE_IN_SOUND = 0.55, 0.7  # of the highest probability; under S1 or S2 the network tends to guess
_STANDS_OUT_DB = 6  # bands within this much of the murmur's strongest make its envelope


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
        typical = self.heard[:, _WITHIN].mean(axis=0)
        likeliest = np.sort(typical)[-_PHASE_STEPS // 4 :]
        return float(likeliest.mean())

    @cached_property
    def steps(self) -> slice:
        """The steps that the murmur covers: where its probability is above a share of its peak."""
        typical = self.heard.mean(axis=0)
        inside = np.zeros_like(typical)
        inside[_WITHIN] = typical[_WITHIN]
        least = np.full_like(typical, _EDGE_IN_SOUND)
        least[_WITHIN] = _EDGE
        candidates = [slice(start, end) for start, end in runs(typical >= least * inside.max())]
        return max(candidates, key=lambda steps: inside[steps].sum())

    @property
    def edges(self) -> np.ndarray:
        """The positions at which the murmur starts and ends."""
        return self.positions[[self.steps.start, self.steps.stop]]

    def frames_at(self, positions: np.ndarray) -> np.ndarray:
        """The frame at each of `positions`, a row for each beat."""
        at = np.interp(positions, self.positions, np.arange(len(self.positions)))
        before = np.minimum(at.astype(int), len(self.positions) - 2)
        earlier, later = self.frames[:, before], self.frames[:, before + 1]
        return earlier + (at - before) * (later - earlier)

    @property
    def _peaks_of_sounds(self) -> np.ndarray:
        """The positions of the middle of the heart sound before the phase, and of the one after it."""
        return np.array([self.phase - 0.5, self.phase + 1.5])

    def between_sounds(self, positions: np.ndarray) -> np.ndarray:
        """`positions` rescaled so that 0 is the peak of the sound before the phase, and 1 the peak of the next."""
        first, last = self.frames_at(self._peaks_of_sounds).mean(axis=0)
        times = self.frames_at(positions).mean(axis=0)
        return (times - first) / (last - first)

    def envelope_db(self, levels: np.ndarray, points: int) -> np.ndarray:
        """The level at even steps from one sound's peak to the next, in the bands where the murmur stands out."""
        first, last = self.frames_at(self._peaks_of_sounds).T
        middles = np.linspace(first, last, 2 * points + 1, axis=1)[:, 1::2]  # of the steps, in each beat
        band_frames = (middles * BAND_RATE / FRAME_RATE).astype(int)
        typical = levels[np.minimum(band_frames, len(levels) - 1)].mean(axis=0)  # steps by bands
        spectrum = typical[points // 4 : -points // 4].mean(axis=0)  # of the middle half
        weights = np.maximum(spectrum - spectrum.max() + _STANDS_OUT_DB, 0)
        return decibels(10 ** (typical / 10) @ weights / weights.sum())


def murmur_profile(scores: FrameScores, beats: np.ndarray, phase: int) -> MurmurProfile:
    """The profile of systole or of diastole over these beats."""
    positions = _positions(phase)
    end_of_next_s1 = beats[:, BEAT_END] + beats[:, SYSTOLE] - beats[:, S1]  # if it is as long as this beat's
    corners = np.column_stack([beats, end_of_next_s1])
    whole = positions.astype(int)
    frames = corners[:, whole] + (positions - whole) * np.diff(corners)[:, whole]

    middles = (frames[:, 1:] + frames[:, :-1]) / 2
    centres_of_frames = np.arange(len(scores.murmur_logit)) + 0.5
    heard = np.interp(middles, centres_of_frames, expit(scores.murmur_logit))

    # Each step votes for the kind as strongly as a murmur is heard in it.
    weights = heard[:, _WITHIN].ravel() + 1e-6
    votes = weights @ scores.kinds[middles[:, _WITHIN].astype(int).ravel()]
    kinds = dict(zip(MURMUR_KINDS, (votes / votes.sum()).tolist(), strict=True))
    return MurmurProfile(phase, positions, frames, heard, kinds)


def _positions(phase: int) -> np.ndarray:
    """The edges of the steps: through half the sound before the phase, the phase, and into the sound after it."""
    end = phase + 1.5
    if phase == SYSTOLE:  # a systolic murmur can run on through the whole of S2
        end = phase + 2
    return np.concatenate(
        [
            np.linspace(phase - 0.5, phase, _SOUND_STEPS, endpoint=False),
            np.linspace(phase, phase + 1, _PHASE_STEPS, endpoint=False),
            np.linspace(phase + 1, end, _SOUND_STEPS + 1),
        ]
    )
