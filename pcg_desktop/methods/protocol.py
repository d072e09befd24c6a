"""What a method is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.beats.segmenter import BEAT_END, S1
from pcg_desktop.dsp.sampling import RATE

_LONGEST = 30 * RATE
_LEAD = 2 * RATE  # samples before the first clean beat


@dataclass(frozen=True)
class Excerpt:
    samples: np.ndarray  # unfiltered, at RATE, centred and with a peak of one
    beats: np.ndarray  # our segmenter's clean beats, as rows of five sample indices


@dataclass(frozen=True)
class Measurement:
    features: np.ndarray
    murmurs: dict[int, np.ndarray] = field(default_factory=dict)  # by phase: start and end, as shares of it


class Method(Protocol):
    FEATURES: tuple[str, ...]

    def measure(self, excerpt: Excerpt) -> Measurement | None:
        """None if the method finds no cardiac cycle."""


def excerpt_of(samples: np.ndarray, segmented: SegmentedSound) -> Excerpt:
    """At most 30 s, from just before the first clean beat."""
    beats = np.round(segmented.seconds(segmented.clean_beats) * RATE).astype(int)
    sound_start = round(segmented.sound.offset_s * RATE)
    sound_end = sound_start + len(segmented.sound.samples)
    start = max(sound_start, beats[0, S1] - _LEAD)
    end = min(start + _LONGEST, sound_end)
    centred = samples[start:end].astype(float) - samples[start:end].mean()
    within = beats[beats[:, BEAT_END] <= end]
    return Excerpt(centred / np.abs(centred).max(), within - start)


def median_cycle(cycles: np.ndarray) -> np.ndarray:
    """The row of five edges whose cycle has the median length."""
    by_length = np.argsort(cycles[:, BEAT_END] - cycles[:, S1])
    return cycles[by_length[len(cycles) // 2]]
