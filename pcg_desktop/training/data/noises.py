"""The real noises: as backgrounds to a heart, and as sound without one."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pcg_desktop.synthesis.erasers import Surroundings
from pcg_desktop.synthesis.non_hearts import non_heart_sound

from .datasets import NOISE, LabelledRecording
from .folds import SUBJECT_FOLDS

_FAST_BREATH = 1.5, 2.6  # speeds at which an adult's breathing passes for an infant's
_ODDS = {"lung": 4, "speech": 8, "ambient": 1, "ecg": 0}  # they make breathing about as likely as all the rest
_MOST_HEARTS = 40


class RealSounds:
    """What may be mixed into each recording. A fold that holds any of it out holds out that recording too."""

    def __init__(self, recordings: Sequence[LabelledRecording]) -> None:
        self._groups = defaultdict(list)
        for each in recordings:
            self._groups[each.source, each.fold(SUBJECT_FOLDS)].append(each)
        self._made: dict[tuple[str, int], Surroundings] = {}

    def around(self, recording: LabelledRecording) -> Surroundings:
        """The noises of its own quarter of the subjects, and that quarter's healthy hearts from its own source."""
        group = recording.source, recording.fold(SUBJECT_FOLDS)
        if group not in self._made:
            self._made[group] = self._surroundings(*group)
        return self._made[group]

    def _surroundings(self, source: str, quarter: int) -> Surroundings:
        noises = []
        for each in self._groups[NOISE, quarter]:
            noises += [each.samples for _ in range(_ODDS[each.facts["kind"]])]
        cries = [each.samples for each in self._groups[NOISE, quarter] if is_a_cry(each)]
        healthy = [each for each in self._groups[source, quarter] if each.abnormal is False]
        return Surroundings(noises, cries, [each.samples for each in healthy[:_MOST_HEARTS]])


def is_a_cry(recording: LabelledRecording) -> bool:
    """The ambient sounds are named after their class."""
    return recording.source == NOISE and "baby" in recording.path.stem


def without_a_heart(noise: LabelledRecording, length: int, rng: np.random.Generator) -> np.ndarray:
    """`length` samples made of this noise, as some stethoscope might hear it."""
    if noise.facts["kind"] == "lung":
        return non_heart_sound(length, [noise.samples], rng, _FAST_BREATH)
    return non_heart_sound(length, [noise.samples], rng)
