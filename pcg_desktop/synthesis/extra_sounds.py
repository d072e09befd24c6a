"""Extra sounds: gallops, clicks, the opening snap and a split S2."""

from dataclasses import dataclass, replace

import numpy as np

from pcg_desktop.analysis.result import CLICK, S3, S4, SNAP, SPLIT_S2
from pcg_desktop.analysis.terms import ExtraKind

from .rhythm import Beats

# The ranges of each one's pitch against that of S1 and S2, and of its length in seconds.
_CHARACTER = {
    S3: ((0.45, 0.95), (0.04, 0.11)),
    S4: ((0.45, 0.95), (0.035, 0.085)),
    CLICK: ((1.0, 4.0), (0.012, 0.045)),
    SNAP: ((0.9, 4.0), (0.012, 0.06)),
    SPLIT_S2: ((0.8, 1.3), (0.02, 0.055)),
}
_LEAST_DIASTOLE_S = {S3: 0.23, S4: 0.3, SNAP: 0.27, CLICK: 0.2, SPLIT_S2: 0.2}  # from S2's peak to the next S1's
_ECHO = {S3: 0.35, S4: 0.35, SNAP: 0.35, CLICK: 0.35, SPLIT_S2: 0.6}  # the chance that it is made of the heart's S2
_CLOSE_S, _LEAST_IF_CLOSE = 0.08, 0.45  # so near a heart sound, it must be so loud to be told from it
_AFTER_S2_S, _BEFORE_S1_S = 0.02, 0.05  # what a sound in diastole keeps clear of


@dataclass(frozen=True)
class ExtraPlan:
    kind: ExtraKind
    delay_s: float  # from the peak of S1 for a click and (negative) an S4, else from that of S2
    pitch: float  # against S1 and S2
    length_s: float
    loudness: float  # 0 is just audible, 1 is a little louder than S1 and S2
    echo: bool = False  # made of the heart's own S2 rather than of a new sound
    share_of_beats: float = 1.0


def random_extra(kind: ExtraKind, beats: Beats, rng: np.random.Generator) -> ExtraPlan | None:
    """None if the beat has no room for it. At a fast rate an S3 lies in mid-diastole: a summation gallop."""
    systole_s = float(np.median(beats.s2 - beats.s1))
    diastole_s = float(np.median(beats.following - beats.s2))
    if diastole_s < _LEAST_DIASTOLE_S[kind]:
        return None
    delay_s = _random_delays_s(systole_s, diastole_s, rng)[kind]
    echo = rng.random() < _ECHO[kind]
    pitches, lengths_s = _CHARACTER[kind]
    log_pitch = rng.uniform(*np.log(pitches))
    if echo and kind in (CLICK, SNAP):  # S2 does not bear being sped up so far
        log_pitch *= 0.6
    length_s = rng.uniform(*lengths_s)
    least_loudness = 0.0
    if kind == SPLIT_S2 or abs(delay_s) < _CLOSE_S:
        least_loudness = _LEAST_IF_CLOSE
    plan = ExtraPlan(kind, delay_s, float(np.exp(log_pitch)), length_s, rng.uniform(least_loudness, 1), echo)
    if rng.random() < 0.8:
        return plan
    return replace(plan, share_of_beats=rng.uniform(0.6, 1))


def _random_delays_s(systole_s: float, diastole_s: float, rng: np.random.Generator) -> dict[ExtraKind, float]:
    """One for each kind."""
    delays_s = {
        S3: min(rng.uniform(0.12, 0.22), rng.uniform(0.48, 0.6) * diastole_s),
        S4: -min(rng.uniform(0.06, 0.15), 0.36 * diastole_s),
    }
    is_ejection_click = rng.random() < 0.55
    if is_ejection_click:
        delays_s[CLICK] = rng.uniform(0.045, 0.1)
    else:
        delays_s[CLICK] = rng.uniform(0.35, 0.72) * systole_s
    delays_s[SNAP] = rng.uniform(0.055, 0.125)
    delays_s[SPLIT_S2] = rng.uniform(0.032, 0.064)
    return delays_s


def extra_times(plan: ExtraPlan, beats: Beats, rng: np.random.Generator) -> np.ndarray:
    """The sound's peaks in seconds, in the beats that have it."""
    anchors = anchors_of(plan.kind, beats)
    jitter_s = rng.uniform(0, 0.005)
    times = anchors + plan.delay_s + rng.normal(0, jitter_s, len(anchors))
    is_heard = rng.random(len(times)) < plan.share_of_beats
    if plan.kind != CLICK:
        is_heard &= (times > beats.s2 + _AFTER_S2_S) & (times < beats.following - _BEFORE_S1_S)
    return times[is_heard]


def anchors_of(kind: ExtraKind, beats: Beats) -> np.ndarray:
    """The peaks of the heart sound from which the delay of this kind counts, in seconds."""
    if kind == S4:
        return beats.following
    if kind == CLICK:
        return beats.s1
    return beats.s2
