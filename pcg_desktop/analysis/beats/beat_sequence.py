"""The beats as a sequence, and a small network that says which are real, premature or within a pause.

The segmenter can miss a beat under noise, and invent one in a pause. Either looks like an arrhythmia, so the network
weighs how each beat sounds together with the pattern of the intervals.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import interval_means

from .frontend import FRAME_RATE
from .network import Weights, forward
from .segmented_sound import BINS, SegmentedSound, mean_by_beat
from .segmenter import BEAT_END, DIASTOLE, S1, S2, SYSTOLE

# Output columns. The beat is real; its diastole hides a missed one; the next comes early; it is part of a pause.
REAL, HIDES_A_BEAT, ENDS_EARLY, IN_PAUSE = range(4)
SEQUENCE_OUTPUTS = 4
# The input columns, in order, and how many each group has. A timbre is compared with the usual one in four ranges.
_INPUTS = {
    "intervals": 8,
    "support": 8,
    "gap": 2,
    "noise": 2,
    "heights": 5,
    "cycle": 1,
    "timbre of S1": 4,
    "timbre of S2": 4,
    "timbre of the gap": 4,
    "whole recording": 6,
}
_GROUP_OF_INPUT = np.repeat(list(_INPUTS), list(_INPUTS.values()))
SEQUENCE_INPUTS = len(_GROUP_OF_INPUT)
_SOUND_BANDS, _TIMBRE_BANDS = slice(1, 10), slice(1, 13)
_GAP = 4  # the quiet after S2, counted after the four phases
_PARTS = [S1, S2, _GAP]
_SAME_BACKGROUND_DB = 7.0
_SURE = 0.5  # the frame network's mean probability of a beat's S1 and S2
_STEP = BAND_RATE // FRAME_RATE  # band frames to a network frame
_EDGE_WEIGHTS = (0.35, 0.35, 0.15, 0.15)  # of a beat's first four edges, in its time
_TAIL_OF_S2, _RISE_OF_S1 = 10, 4  # band frames, which the gap keeps clear of
_BANDS_IN_A_RANGE = 3
_LEAST_HEIGHT_DB = 2


def sequence_probabilities(networks: Sequence[Weights], inputs: np.ndarray) -> np.ndarray:
    """Beats by outputs: the networks' joint answer for the `inputs` that `beat_sequence` gives."""
    logits = [forward(network, inputs[:, None])[:, 0] for network in networks]
    probabilities = expit(np.mean(logits, axis=0))
    # In a pause the chest sounds as in any diastole. With another background, the chest piece was lifted or rubbed.
    change = np.abs(inputs[:, _GROUP_OF_INPUT == "timbre of the gap"]).max(axis=1)
    probabilities[change >= _compressed(_SAME_BACKGROUND_DB), IN_PAUSE] = 0
    return probabilities


def beat_times_s(beats: np.ndarray) -> np.ndarray:
    """A moment in each beat, and in the one after the last. The mean of four edges is finer than a frame."""
    times = beats[:, :BEAT_END] @ _EDGE_WEIGHTS
    last_length = beats[-1, BEAT_END] - beats[-1, S1]
    return np.append(times, times[-1] + last_length) / FRAME_RATE


def beat_sequence(segmented: SegmentedSound) -> np.ndarray:
    """The network's input: a row for each beat that is not excluded.

    Most values are counted from the usual beat's. The factors and offsets only bring each near to the range -1 to 1.
    """
    kept = ~segmented.excluded
    beats = segmented.beats[kept]
    support = segmented.beat_support[kept]
    sure = support[:, [S1, S2]].mean(axis=1) > _SURE
    usual = sure
    if sure.sum() < 2:
        usual = np.ones(len(beats), bool)

    def from_usual(values: np.ndarray) -> np.ndarray:
        return np.asarray(values - median(values[usual]))

    log_seconds = np.log(np.diff(beat_times_s(segmented.beats)))[kept]
    length = from_usual(log_seconds)
    change = np.diff(log_seconds, prepend=log_seconds[0])
    bend = np.diff(change, prepend=0)
    sizes = np.log(np.abs([change, bend, length]) + 0.03) + 2.5
    s1_to_s2 = (beats[:, S2] + beats[:, DIASTOLE]) - (beats[:, S1] + beats[:, SYSTOLE])  # twice, middle to middle
    systole = from_usual(np.log(s1_to_s2))

    diastole_frames = beats[:, BEAT_END] - beats[:, DIASTOLE]
    unexplained = np.log1p((1 - support[:, DIASTOLE]) * diastole_frames)  # frames that did not sound like diastole
    heartless = mean_by_beat(segmented.no_heart, beats)

    edges = _edges_with_gap(beats)
    spectra = interval_means(segmented.sound.levels[:, _TIMBRE_BANDS], edges.astype(float))[:, _PARTS]
    by_range = spectra.reshape(len(beats), -1, _BANDS_IN_A_RANGE).mean(axis=2)
    timbre = _compressed(from_usual(by_range))
    timbre_of_s1, timbre_of_s2, timbre_of_gap = np.split(timbre.T, len(_PARTS))
    heights = _heights(segmented, edges, usual)
    height_of_gap = heights[-1]
    level_of_s1, _, level_of_gap = spectra[usual].mean(axis=2).T

    whole_recording = [
        median(log_seconds[usual]),
        sure.mean(),
        10 * np.abs(systole).mean(),
        median(sizes[0]),  # of the changes
        median(level_of_s1 - level_of_gap) / 10,
        np.abs(timbre[usual]).mean(),
    ]
    groups: dict[str, ArrayLike] = {
        "intervals": [2 * length, np.tanh(8 * length), 2 * change, np.tanh(8 * change), *sizes, np.tanh(5 * systole)],
        "support": [*(4 * support.T - 3), *(4 * from_usual(support).T)],
        "gap": [unexplained - 1, from_usual(unexplained)],
        "noise": [2 * heartless, segmented.clean[kept]],
        "heights": [*heights, from_usual(height_of_gap)],
        "cycle": [np.cos(2 * np.pi * np.exp(length))],  # 1 if the interval is a whole number of usual ones
        "timbre of S1": timbre_of_s1,
        "timbre of S2": timbre_of_s2,
        "timbre of the gap": timbre_of_gap,
        "whole recording": np.outer(whole_recording, np.ones(len(beats))),
    }
    return np.vstack([groups[name] for name in _INPUTS]).T.astype(np.float32)


def _edges_with_gap(beats: np.ndarray) -> np.ndarray:
    """In band frames: the start of each phase, and the start and end of the gap within diastole."""
    edges = _STEP * beats
    gap_end = edges[:, BEAT_END] - _RISE_OF_S1
    gap_start = np.minimum(edges[:, DIASTOLE] + _TAIL_OF_S2, gap_end - 1)
    return np.column_stack([edges[:, :BEAT_END], gap_start, gap_end])


def _compressed(change_db: np.ndarray | float) -> np.ndarray:
    return np.arcsinh(np.asarray(change_db) / 4)


def _heights(segmented: SegmentedSound, edges: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """S1, S2, the louder of them and the loudest moment of the gap, over the background, against the usual beat."""
    levels = segmented.sound.levels[:, _SOUND_BANDS].mean(axis=1)
    loudness = np.convolve(levels, np.ones(3) / 3, "same")  # over three frames
    background = segmented.beat_levels[:, BINS[DIASTOLE], _SOUND_BANDS].mean(axis=(1, 2))
    loudness -= median(background)
    peaks = np.maximum.reduceat(loudness, edges.ravel()).reshape(edges.shape)  # from each edge to the next
    s1, s2, gap = peaks[:, _PARTS].T
    usual_s1 = max(float(median(s1[usual])), _LEAST_HEIGHT_DB)
    usual_s2 = max(float(median(s2[usual])), _LEAST_HEIGHT_DB)
    height = max(usual_s1, usual_s2)
    shares = [s1 / usual_s1 - 1, s2 / usual_s2 - 1, np.maximum(s1, s2) / height - 1, gap / height]
    return 2 * np.clip(shares, -2, 2)
