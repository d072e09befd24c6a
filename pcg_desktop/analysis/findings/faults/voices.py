"""Speech and crying over a heart, which the network may take for a murmur.

A voice has a comb of harmonics, which a heart's sounds lack, and it does not keep time with the beats.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from pcg_desktop.analysis.beats.segmented_sound import BINS, SegmentedSound
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, SYSTOLE
from pcg_desktop.analysis.result import ABNORMAL, NOISE, Analysis
from pcg_desktop.dsp.voicing import TALK

from .effects import VOICES, as_cause_of_noise, refused

_MOST_TALK = 0.5  # a share of voiced frames
_BANDS = slice(3, 14)  # 74 to 540 Hz
_IN_TIME, _IN_TIME_PER_SHARE = 0.7, 2.5  # the least regularity of a murmur; it takes more under more talk
_LEAST_SPREAD_DB = 0.5


def with_voices(result: Analysis, segmented: SegmentedSound) -> Analysis:
    """Refuses an abnormal result that voices could explain, and names them where noise was blamed."""
    if result.quality.obstacle == NOISE:
        if segmented.voiced_share >= TALK:
            return as_cause_of_noise(result, VOICES)
        return result
    if result.verdict != ABNORMAL or not result.segments:
        return result
    # The share of talk that could feign a murmur as regular as this one.
    needed = max(TALK, (_regularity(segmented) - _IN_TIME) / _IN_TIME_PER_SHARE)
    if needed <= _MOST_TALK and segmented.voiced_share >= needed:
        return refused(result, VOICES)
    return result


def _regularity(segmented: SegmentedSound) -> float:
    """The most that a part of systole or diastole stands over the quietest, in its own spread from beat to beat."""
    systole = _smoothed_levels(segmented, SYSTOLE)
    diastole = _smoothed_levels(segmented, DIASTOLE)
    quietest_bin = diastole.mean(axis=(0, 2)).argmin()
    rises = np.hstack([systole, diastole]) - diastole[:, quietest_bin, None]
    rises = uniform_filter1d(rises, 3, axis=2)  # over three bands
    regularity = rises.mean(axis=0) / (rises.std(axis=0) + _LEAST_SPREAD_DB)
    return float(regularity.max())


def _smoothed_levels(segmented: SegmentedSound, phase: int) -> np.ndarray:
    """Beats by bins by bands: the mean of each three bins, without the two that touch S1 and S2."""
    levels = segmented.beat_levels[:, BINS[phase], _BANDS][:, 1:-1]
    return (levels[:, :-2] + levels[:, 1:-1] + levels[:, 2:]) / 3
