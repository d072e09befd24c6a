"""Composed hearts with the textbook murmur of each valve lesion. They hold no real subject."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pcg_desktop.analysis.beats.network import BLOW, HOLO, LATE, MID, RUMBLE
from pcg_desktop.synthesis.hearts import beating, random_heart
from pcg_desktop.synthesis.random_cases import with_murmur

from .datasets import LabelledRecording
from .examples import COMPOSED

_LESIONS = {MID: "AS", BLOW: "AR", HOLO: "MR", LATE: "MR", RUMBLE: "MS"}


def composed_lesions(count: int, seed: int) -> Iterator[tuple[LabelledRecording, np.ndarray]]:
    rng = np.random.default_rng(seed)
    for index in range(count):
        heart = with_murmur(beating(random_heart(rng), 10, rng), rng, is_real=False)
        if heart.murmurs and set(heart.murmurs) <= set(_LESIONS):
            name, facts = f"{seed}-{index}", {"valves": "+".join(_LESIONS[kind] for kind in heart.murmurs)}
            yield LabelledRecording(Path(name), COMPOSED, f"{COMPOSED}/{name}", True, facts=facts), heart.samples
