"""The part of a sound in which the chest piece lay on a heart.

Record is often pressed long before the chest piece is placed. The segmenter would draw beats in that room sound, and
the levels of the first real beats would be measured against the room's. So it is set aside before either happens.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.sampling import RATE, decibels, runs

from .frame_scores import FrameScores, frame_outputs, scores_from_outputs
from .frontend import FRAME_RATE, Sound, relative_levels
from .network import NO_HEART, Weights

LONGEST_PAUSE_S = 6  # a longer time without a beat is a lifted chest piece
_SHORTEST_END_S = 1.5  # a shorter one may be a slow heart's diastole
_SHORTEST_HEART_S = 2  # knocks in a room can pass for a beat or two
_SURE = 0.03  # the probability of no heart, under which the network is sure of one
_QUIETER_DB, _PEAKS = 12, 0.95
_SMOOTHING = FRAME_RATE // 2
_PASSES = 2  # the first hears the edge badly, since its levels mix the room's with the chest's
_STEP = BAND_RATE // FRAME_RATE  # band frames to a network frame


def heard_on_the_chest(sound: Sound, network: Weights) -> tuple[Sound, FrameScores]:
    """The sound without its heartless ends and long gaps, and its scores. A sound with no heart at all stays whole."""
    outputs = frame_outputs(sound, network)
    for _ in range(_PASSES):
        live = sound.live[::_STEP]
        is_off = _off_the_chest(expit(outputs[:, NO_HEART]), live, sound.power[::_STEP])
        has_more_to_cut = (is_off & live).any()
        if is_off.all() or not has_more_to_cut:
            break
        sound = _without(sound, is_off)
        outputs = frame_outputs(sound, network)
    return sound, scores_from_outputs(sound, outputs)


def _off_the_chest(no_heart: np.ndarray, live: np.ndarray, power: np.ndarray) -> np.ndarray:
    """For each frame, whether it lies in a heartless end or in a gap that is too long for a pause."""
    has_heart = (uniform_filter1d(no_heart, _SMOOTHING) < 0.5) & live
    for start, end in runs(has_heart):
        if end - start < _SHORTEST_HEART_S * FRAME_RATE:
            has_heart[start:end] = False
    for run in _faint_runs(has_heart, no_heart, power):
        has_heart[run] = False
    is_off = np.zeros(len(no_heart), bool)
    for start, end in runs(~has_heart):
        shortest_s: float = LONGEST_PAUSE_S
        if start == 0 or end == len(no_heart):
            shortest_s = _SHORTEST_END_S
        if end - start >= shortest_s * FRAME_RATE:
            is_off[start:end] = True
    return is_off


def _faint_runs(has_heart: np.ndarray, no_heart: np.ndarray, power: np.ndarray) -> list[slice]:
    """The runs that are both unsure and far quieter than the surest one.

    The network hears only levels against the background, so a clock or rain in a quiet room can pass for a faint heart.
    On left-out hearts, this took the share with beats in the room sound from 14 in 100 to none.
    """
    spans = [slice(start, end) for start, end in runs(has_heart)]
    if len(spans) < 2:
        return []

    def level_db(span: slice) -> float:
        return float(decibels(np.quantile(power[span].sum(axis=1), _PEAKS)))

    surest = max(spans, key=lambda span: np.sum(no_heart[span] < _SURE))
    unsure = [span for span in spans if no_heart[span].mean() > _SURE]
    return [span for span in unsure if level_db(span) < level_db(surest) - _QUIETER_DB]


def _without(sound: Sound, is_off: np.ndarray) -> Sound:
    """The ends are cut, and a gap is marked as digital silence is."""
    on = np.flatnonzero(~is_off)
    first, last = on[0], on[-1] + 1
    band_frames = slice(first * _STEP, last * _STEP)
    power = sound.power[band_frames]
    live = (sound.live & ~is_off.repeat(_STEP))[band_frames]
    return replace(
        sound,
        samples=sound.samples[first * RATE // FRAME_RATE : last * RATE // FRAME_RATE],
        offset_s=sound.offset_s + first / FRAME_RATE,
        power=power,
        levels=relative_levels(power, live),
        live=live,
    )
