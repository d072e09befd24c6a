"""The real noises: as backgrounds to a heart, and as sound without one."""

from collections.abc import Iterable

import numpy as np

from pcg_desktop.synthesis.non_hearts import non_heart_sound

from .datasets import LabelledRecording
from .folds import SUBJECT_FOLDS

_FAST_BREATH = 1.5, 2.6  # speeds at which an adult's breathing passes for an infant's


def backgrounds_for(quarter: int, noises: Iterable[LabelledRecording]) -> list[np.ndarray]:
    """The noises of one quarter of the subjects, with breathing made about as likely as all the rest."""
    own = [each for each in noises if each.fold(SUBJECT_FOLDS) == quarter]
    return [each.samples for each in own for _ in range({"lung": 4, "speech": 8, "ecg": 0}.get(each.facts["kind"], 1))]


def without_a_heart(noise: LabelledRecording, length: int, rng: np.random.Generator) -> np.ndarray:
    """`length` samples made of this noise, as some stethoscope might hear it."""
    if noise.facts["kind"] == "lung":
        return non_heart_sound(length, [noise.samples], rng, _FAST_BREATH)
    return non_heart_sound(length, [noise.samples], rng)
