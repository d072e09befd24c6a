"""S1, systole, S2 and diastole from the network's frame scores, through an explicit-duration HSMM.

No heart rate is estimated beforehand. The first decoding allows anything from a newborn to a slow adult;
the second uses the recording's own median durations. Heavy tails let single beats come early or late.
If the network hardly supports that path, the durations of a racing heart are tried too.
"""

from collections.abc import Sequence

import numpy as np

from pcg_desktop.dsp.hsmm import decode_ring
from pcg_desktop.dsp.ranks import weighted_median

from .frontend import FRAME_RATE

S1, SYSTOLE, S2, DIASTOLE = ALL_PHASES = range(4)
BEAT_END = 4  # a beat is a row of five edges: the start of each phase, and this

_SHORTEST = (2, 2, 2, 2)  # frames; a beat at 300 bpm has ten
_LONGEST = (12, 26, 11, 110)
_LONGEST_PAUSE = 260  # allowed only where the first pass found a long diastole, since it slows the decoding
_TYPICAL = np.array([0.11, 0.15, 0.09, 0.32]) * FRAME_RATE
_BROAD_SPREAD = (0.25, 0.45, 0.25, 0.7)  # of the log duration
_OWN_SPREAD = (0.16, 0.13, 0.16, 0.16)
# About 260 bpm. From the usual durations, such a heart is decoded as every second or third of its beats.
_RACING, _RACING_SPREAD, _RACING_LONGEST = np.array([3, 2.7, 2.5, 3.3]), (0.25, 0.25, 0.25, 0.35), (6, 8, 6, 12)
_WEAK_SUPPORT = 0.62  # a path's mean probability of its phases
_MANY_MORE = 1.15  # times as many beats
_EMISSION_WEIGHT = 0.5  # neighbouring frames are far from independent evidence
_LEAST_PROBABILITY = 1e-3  # so that no single frame can rule out a phase
_FEWEST_STAYS = 8  # two whole beats; fewer give no durations of the recording's own
_SPREAD_PER_SCATTER = 1.3  # about a standard deviation over a mean absolute one
_FREEDOM = 3  # degrees of the durations' Student distribution, which make its tails heavy
_ROUNDING = 0.5  # frames by which a duration is uncertain


def segment(phase_probability: np.ndarray) -> np.ndarray:
    """Rows of (start frame, end frame, phase) that cover the recording."""
    log_emission = _EMISSION_WEIGHT * np.log(phase_probability + _LEAST_PROBABILITY)
    path = _by_own_durations(phase_probability, log_emission)
    support = path_support(phase_probability, path).mean()
    if support >= _WEAK_SUPPORT:
        return path
    racing = _decode(log_emission, _RACING, _RACING_SPREAD, _RACING_LONGEST)
    if len(racing) > _MANY_MORE * len(path) and path_support(phase_probability, racing).mean() > support:
        return racing
    return path


def _by_own_durations(phase_probability: np.ndarray, log_emission: np.ndarray) -> np.ndarray:
    path = _decode(log_emission, _TYPICAL, _BROAD_SPREAD, _LONGEST)
    whole = path[1:-1]  # the recording's ends cut the first and the last short
    if len(whole) < _FEWEST_STAYS:
        return path

    starts, ends, phases = whole.T
    lengths = ends - starts
    weights = path_support(phase_probability, whole) ** 4 + 1e-9  # only the sure ones count for much
    own = np.array([weighted_median(lengths[phases == phase], weights[phases == phase]) for phase in ALL_PHASES])

    # An irregular heart varies its diastole, and a tight limit on that would drop early beats and invent late ones.
    diastoles = phases == DIASTOLE
    deviations = np.abs(np.log(lengths[diastoles] / own[DIASTOLE]))
    scatter = np.average(deviations, weights=weights[diastoles])
    spread = list(_OWN_SPREAD)
    spread[DIASTOLE] = float(np.clip(_SPREAD_PER_SCATTER * scatter, _OWN_SPREAD[DIASTOLE], _BROAD_SPREAD[DIASTOLE]))

    longest = list(_LONGEST)
    if lengths[diastoles].max() > _LONGEST[DIASTOLE] // 2:
        longest[DIASTOLE] = _LONGEST_PAUSE
    return _decode(log_emission, own, spread, longest)


def path_support(phase_probability: np.ndarray, path: np.ndarray) -> np.ndarray:
    """For each row of the path, the mean probability that the network gave its phase."""
    total = np.vstack([np.zeros(len(ALL_PHASES)), np.cumsum(phase_probability, axis=0)])
    start, end, phase = path.T
    return (total[end, phase] - total[start, phase]) / (end - start)


def whole_beats(path: np.ndarray) -> np.ndarray:
    """A row for each complete beat: the starts of its four phases and its end, in frames."""
    starts, ends, phases = path.T
    firsts = np.flatnonzero(phases[:-DIASTOLE] == S1)  # each S1 that has its diastole
    edges = [starts[firsts + phase] for phase in ALL_PHASES]
    beats = np.column_stack([*edges, ends[firsts + DIASTOLE]])
    if len(beats) > 2 and firsts[-1] + DIASTOLE == len(path) - 1:
        beats = beats[:-1]  # the recording ends within its diastole
    return beats


def _decode(
    log_emission: np.ndarray, typical: np.ndarray, spread: Sequence[float], longest: Sequence[int]
) -> np.ndarray:
    """The best path, if the logarithm of each phase's duration has a Student distribution about the `typical` one."""
    log_duration = []
    for phase in ALL_PHASES:
        lengths = np.arange(_SHORTEST[phase], longest[phase] + 1)
        width = np.hypot(spread[phase], _ROUNDING / typical[phase])
        deviations = np.log(lengths / typical[phase]) / width
        log_duration.append(-(_FREEDOM + 1) / 2 * np.log1p(deviations**2 / _FREEDOM))
    return decode_ring(log_emission, _SHORTEST, log_duration)
