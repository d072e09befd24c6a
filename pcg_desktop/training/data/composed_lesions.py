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
_SECONDS = 10


def composed_lesions(count: int, seed: int) -> Iterator[tuple[LabelledRecording, np.ndarray]]:
    """The label and the samples of each of `count` random hearts whose murmurs all stand for a lesion."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        healthy = beating(random_heart(rng), _SECONDS, rng)
        heart = with_murmur(healthy, rng, is_real=False)
        if not heart.murmurs or any(kind not in _LESIONS for kind in heart.murmurs):
            continue
        name = f"{seed}-{index}"
        facts = {"valves": "+".join(_LESIONS[kind] for kind in heart.murmurs)}
        yield LabelledRecording(Path(name), COMPOSED, f"{COMPOSED}/{name}", abnormal=True, facts=facts), heart.samples
