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
from .segmented_sound import BINS, SegmentedSound
from .segmenter import DIASTOLE, S1, S2

# Output columns. The beat is real; its diastole hides a missed one; the next comes early; it is part of a pause.
REAL, HIDES_A_BEAT, ENDS_EARLY, IN_PAUSE = range(4)
SEQUENCE_OUTPUTS = 4
# The input columns, in order, and how many each group has. A timbre is compared with the usual one in four ranges.
_INPUTS = {"intervals": 8, "support": 8, "gap": 2, "noise": 2, "heights": 5, "cycle": 1}
_INPUTS |= {"timbre of S1": 4, "timbre of S2": 4, "timbre of the gap": 4, "whole recording": 6}
_GROUP_OF_INPUT = np.repeat(list(_INPUTS), list(_INPUTS.values()))
SEQUENCE_INPUTS = len(_GROUP_OF_INPUT)
_SOUND_BANDS, _TIMBRE_BANDS = slice(1, 10), slice(1, 13)
_GAP = 4  # the quiet after S2, counted after the four phases
_PARTS = [S1, S2, _GAP]
_SAME_BACKGROUND_DB = 7.0
_SURE = 0.5  # the frame network's mean probability of a beat's S1 and S2
_STEP = BAND_RATE // FRAME_RATE


def sequence_probabilities(networks: Sequence[Weights], inputs: np.ndarray) -> np.ndarray:
    """Beats by outputs."""
    probabilities = expit(np.mean([forward(each, inputs[:, None])[:, 0] for each in networks], axis=0))
    # In a pause the chest sounds as in any diastole. With another background, the chest piece was lifted or rubbed.
    change = np.abs(inputs[:, _GROUP_OF_INPUT == "timbre of the gap"]).max(axis=1)
    probabilities[:, IN_PAUSE] *= change < _compressed(_SAME_BACKGROUND_DB)
    return probabilities


def beat_times_s(beats: np.ndarray) -> np.ndarray:
    """A moment in each beat, and in the one after the last. The mean of four edges is finer than a frame."""
    times = beats[:, :4] @ (0.35, 0.35, 0.15, 0.15)
    return np.append(times, times[-1] + np.ptp(beats[-1])) / FRAME_RATE


def beat_sequence(segmented: SegmentedSound) -> np.ndarray:
    """The network's input: a row for each beat that is not excluded."""
    kept = ~segmented.excluded
    beats, support = segmented.beats[kept], segmented.beat_support[kept]
    seconds = np.log(np.diff(beat_times_s(segmented.beats)))[kept]
    sure = support[:, [S1, S2]].mean(axis=1) > _SURE
    usual = sure if sure.sum() >= 2 else np.ones(len(sure), bool)

    def from_usual(values: np.ndarray) -> np.ndarray:
        return np.asarray(values - median(values[usual]))

    length, change = from_usual(seconds), np.diff(seconds, prepend=seconds[0])
    systole = from_usual(np.log(beats[:, 2:4].sum(axis=1) - beats[:, :2].sum(axis=1)))
    unexplained = np.log1p((1 - support[:, DIASTOLE]) * (beats[:, 4] - beats[:, DIASTOLE]))
    heartless = interval_means(segmented.no_heart, beats[:, [0, 4]].astype(float))[:, 0]
    sizes = np.log(np.abs([change, np.diff(change, prepend=0), length]) + 0.03) + 2.5
    throughout = [median(seconds[usual]), sure.mean(), 10 * np.abs(systole).mean(), median(sizes[0])]
    # Clear of the tail of S2 and of the rise of S1.
    ends = _STEP * beats[:, 4]
    edges = np.column_stack([_STEP * beats[:, :4], np.minimum(_STEP * beats[:, DIASTOLE] + 10, ends - 5), ends - 4])
    spectra = interval_means(segmented.sound.levels[:, _TIMBRE_BANDS], edges.astype(float))[:, _PARTS]
    timbre = _compressed(from_usual(spectra.reshape(len(beats), -1, 3).mean(axis=2)))
    heights = _heights(segmented, edges, usual)
    in_s1, _, in_gap = spectra[usual].mean(axis=2).T
    height = median(in_s1 - in_gap)
    groups: dict[str, ArrayLike] = {
        "intervals": [2 * length, np.tanh(8 * length), 2 * change, np.tanh(8 * change), *sizes, np.tanh(5 * systole)],
        "support": [*(4 * support.T - 3), *(4 * from_usual(support).T)],
        "gap": [unexplained - 1, from_usual(unexplained)],
        "noise": [2 * heartless, segmented.clean[kept]],
        "heights": [*heights, from_usual(heights[-1])],
        "cycle": [np.cos(2 * np.pi * np.exp(length))],
        **dict(zip(("timbre of S1", "timbre of S2", "timbre of the gap"), np.split(timbre.T, 3), strict=True)),
        "whole recording": np.outer([*throughout, height / 10, np.abs(timbre[usual]).mean()], np.ones(len(beats))),
    }
    return np.vstack([groups[name] for name in _INPUTS]).T.astype(np.float32)


def _compressed(change_db: np.ndarray | float) -> np.ndarray:
    return np.arcsinh(np.asarray(change_db) / 4)


def _heights(segmented: SegmentedSound, edges: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """S1, S2, the louder of them and the loudest moment of the gap, over the background, against the usual beat."""
    loudness = np.convolve(segmented.sound.levels[:, _SOUND_BANDS].mean(axis=1), np.ones(3) / 3, "same")
    loudness -= median(segmented.beat_levels[:, BINS[DIASTOLE], _SOUND_BANDS].mean(axis=(1, 2)))
    s1, s2, gap = np.maximum.reduceat(loudness, edges.ravel()).reshape(edges.shape)[:, _PARTS].T
    first, second = (max(float(median(each[usual])), 2) for each in (s1, s2))
    height = max(first, second)
    shares = [s1 / first - 1, s2 / second - 1, np.maximum(s1, s2) / height - 1, gap / height]
    return 2 * np.clip(shares, -2, 2)
