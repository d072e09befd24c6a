"""Extra sounds: gallops, clicks, the opening snap and a split S2."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.analysis.result import CLICK, S3, S4, SNAP, SPLIT_S2

from .rhythm import Beats

# The ranges of each one's pitch against that of S1 and S2, and of its length in seconds.
_CHARACTER = {
    S3: ((0.45, 0.95), (0.04, 0.11)),
    S4: ((0.45, 0.95), (0.035, 0.085)),
    CLICK: ((1.0, 4.0), (0.012, 0.045)),
    SNAP: ((0.9, 4.0), (0.012, 0.06)),
    SPLIT_S2: ((0.8, 1.3), (0.02, 0.055)),
}


@dataclass(frozen=True)
class ExtraPlan:
    kind: str
    delay_s: float  # from the peak of S1 for a click and (negative) an S4, else from that of S2
    pitch: float  # against S1 and S2
    length_s: float
    loudness: float  # 0 is just audible, 1 is a little louder than S1 and S2
    echo: bool = False  # made of the heart's own S2 rather than of a new sound
    share_of_beats: float = 1.0


def random_extra(kind: str, beats: Beats, rng: np.random.Generator) -> ExtraPlan | None:
    """None if the beat has no room for it. At a fast rate an S3 lies in mid-diastole: a summation gallop."""
    systole, diastole = float(np.median(beats.s2 - beats.s1)), float(np.median(beats.following - beats.s2))
    if diastole < {S3: 0.23, S4: 0.3, SNAP: 0.27}.get(kind, 0.2):
        return None
    delay = {
        S3: min(rng.uniform(0.12, 0.22), rng.uniform(0.48, 0.6) * diastole),
        S4: -min(rng.uniform(0.06, 0.15), 0.36 * diastole),
        CLICK: rng.uniform(0.045, 0.1) if rng.random() < 0.55 else rng.uniform(0.35, 0.72) * systole,
        SNAP: rng.uniform(0.055, 0.125),
        SPLIT_S2: rng.uniform(0.032, 0.064),
    }[kind]
    pitches, lengths = _CHARACTER[kind]
    echo = rng.random() < (0.6 if kind == SPLIT_S2 else 0.35)
    return ExtraPlan(
        kind,
        delay,
        pitch=float(np.exp(rng.uniform(*np.log(pitches)) * (0.6 if echo and kind in (CLICK, SNAP) else 1))),
        length_s=rng.uniform(*lengths),
        loudness=rng.uniform(0.45 if kind == SPLIT_S2 or abs(delay) < 0.08 else 0, 1),
        echo=echo,
        share_of_beats=1.0 if rng.random() < 0.8 else rng.uniform(0.6, 1),
    )


def extra_times(plan: ExtraPlan, beats: Beats, rng: np.random.Generator) -> np.ndarray:
    anchors = beats.following if plan.kind == S4 else beats.s1 if plan.kind == CLICK else beats.s2
    times = anchors + plan.delay_s + rng.normal(0, rng.uniform(0, 0.005), len(anchors))
    room = (plan.kind == CLICK) | ((times > beats.s2 + 0.02) & (times < beats.following - 0.05))
    return times[room & (rng.random(len(times)) < plan.share_of_beats)]
