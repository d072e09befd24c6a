"""S1, systole, S2 and diastole from the network's frame scores, through an explicit-duration HSMM.

No heart rate is estimated beforehand. The first decoding allows anything from a newborn to a slow adult;
the second uses the recording's own median durations. Heavy tails let single beats come early or late.
"""

import numpy as np

from pcg_desktop.dsp.hsmm import decode_ring
from pcg_desktop.dsp.ranks import weighted_median

from .frontend import FRAME_RATE

S1, SYSTOLE, S2, DIASTOLE = range(4)

_SHORTEST = (2, 2, 2, 2)  # frames; a beat at 300 bpm has ten
_LONGEST = (12, 26, 11, 110)
_LONGEST_PAUSE = 260  # allowed only where the first pass found a long diastole, since it slows the decoding
_TYPICAL = np.array([0.11, 0.15, 0.09, 0.32]) * FRAME_RATE
_BROAD_SPREAD = (0.25, 0.45, 0.25, 0.7)  # of the log duration
_OWN_SPREAD = (0.16, 0.13, 0.16, 0.16)
_EMISSION_WEIGHT = 0.5  # neighbouring frames are far from independent evidence


def segment(phase_probability: np.ndarray) -> np.ndarray:
    """Rows of (start frame, end frame, phase) that cover the recording."""
    log_emission = _EMISSION_WEIGHT * np.log(phase_probability + 1e-3)
    path = _decode(log_emission, _TYPICAL, _BROAD_SPREAD, _LONGEST)
    whole = path[1:-1]
    if len(whole) < 8:
        return path
    lengths = whole[:, 1] - whole[:, 0]
    support = path_support(phase_probability, whole)
    weights = support**4 + 1e-9
    own = np.array([weighted_median(lengths[here], weights[here]) for here in whole[:, 2] == np.arange(4)[:, None]])
    # An irregular heart varies its diastole, and a tight limit on that would drop early beats and invent late ones.
    diastoles = whole[:, 2] == DIASTOLE
    scatter = np.average(np.abs(np.log(lengths[diastoles] / own[DIASTOLE])), weights=weights[diastoles])
    spread = (*_OWN_SPREAD[:DIASTOLE], float(np.clip(1.3 * scatter, _OWN_SPREAD[DIASTOLE], _BROAD_SPREAD[DIASTOLE])))
    may_pause = lengths[diastoles].max() > _LONGEST[DIASTOLE] // 2
    return _decode(log_emission, own, spread, (*_LONGEST[:DIASTOLE], _LONGEST_PAUSE) if may_pause else _LONGEST)


def path_support(phase_probability: np.ndarray, path: np.ndarray) -> np.ndarray:
    """For each row of the path, the mean probability that the network gave its phase."""
    total = np.vstack([np.zeros(4), np.cumsum(phase_probability, axis=0)])
    start, end, phase = path.T
    return (total[end, phase] - total[start, phase]) / (end - start)


def whole_beats(path: np.ndarray) -> np.ndarray:
    """A row for each complete beat: the starts of its four phases and its end, in frames."""
    firsts = np.flatnonzero(path[:-3, 2] == S1)
    beats = np.column_stack([*(path[firsts + phase, 0] for phase in range(4)), path[firsts + 3, 1]])
    if len(beats) > 2 and firsts[-1] + 4 == len(path):
        beats = beats[:-1]  # the recording ends within its diastole
    return beats


def _decode(
    log_emission: np.ndarray, typical: np.ndarray, spread: tuple[float, ...], longest: tuple[int, ...]
) -> np.ndarray:
    scores = []
    for phase in range(4):
        lengths = np.arange(_SHORTEST[phase], longest[phase] + 1)
        width = np.hypot(spread[phase], 0.5 / typical[phase])
        student_t = -2.0 * np.log1p((np.log(lengths / typical[phase]) / width) ** 2 / 3)
        scores.append(student_t)
    return decode_ring(log_emission, _SHORTEST, scores)
