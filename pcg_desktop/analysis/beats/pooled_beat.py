"""The clean beats pooled into one, and a second network that looks for a murmur in it.

The frame network decides within 1.5 s. A faint murmur under breathing shows only once many beats add up.
The offsets and divisors bring each input near to 0, with a spread near to 1.
"""

from collections.abc import Sequence

import numpy as np

from pcg_desktop.dsp.bands import CENTRES_HZ

from .network import Weights, forward
from .segmented_sound import BINS, over_quietest
from .segmenter import DIASTOLE, S1, SYSTOLE

_CYCLE = np.r_[: BINS[DIASTOLE].stop, BINS[S1]]  # S1 stands at both ends, so that diastole has a neighbour
_PHASE_OF_BIN = np.repeat(np.eye(4), [bins.stop - bins.start for bins in BINS], axis=0)
_BETWEEN_SOUNDS = np.r_[BINS[SYSTOLE], BINS[DIASTOLE]]
_DISTRUST_PER_DB = 0.15  # of a beat's raised background, as a power of ten
_USUAL_LENGTHS = (8, 14)  # of systole and diastole, in frames
# Three shapes and a spread for each band; the number of beats in four ranges of pitch; two lengths; the bin's phase.
POOLED_INPUTS = 4 * len(CENTRES_HZ) + 4 + 2 + 4
_SHARE_OF_PHASE = _PHASE_OF_BIN / _PHASE_OF_BIN.sum(axis=0)
PHASE_MEANS = _SHARE_OF_PHASE[_CYCLE][:, [SYSTOLE, DIASTOLE]].T.astype(np.float32)  # weights that average over each


def weighted_beat(beat_levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean beat, band by band without the beats whose background is raised; and the effective number of beats."""
    background = beat_levels[:, _BETWEEN_SOUNDS].mean(axis=1)
    lower_quartile = np.sort(background, axis=0)[len(background) // 4]
    excess_db = np.maximum(background - lower_quartile, 0)
    weights = 10 ** (-_DISTRUST_PER_DB * excess_db)
    weights /= weights.sum(axis=0)
    mean = np.einsum("bf,btf->tf", weights, beat_levels)
    return mean, 1 / np.sum(weights**2, axis=0)


def pooled_beat(beat_levels: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """The network's input, bins by features. `beat_levels` is beats by bins by bands, and `beats` their edges."""
    mean, effective_beats = weighted_beat(beat_levels)
    ranked = np.sort(beat_levels, axis=0)
    typical_beats = mean, _at_share(ranked, 0.2), _at_share(ranked, 0.5)
    shapes = [np.arcsinh(over_quietest(beat) / 3) / 1.5 for beat in typical_beats]
    spread = beat_levels.std(axis=0) / 4 - 1

    counts = np.log(effective_beats.reshape(4, -1).mean(axis=1)) - 2
    lengths = np.log(np.diff(beats).mean(axis=0)[[SYSTOLE, DIASTOLE]] / _USUAL_LENGTHS)
    in_every_bin = np.tile(np.append(counts, lengths), (len(mean), 1))
    columns = np.hstack([*shapes, spread, in_every_bin, _PHASE_OF_BIN])
    return columns[_CYCLE].astype(np.float32)


def _at_share(ranked: np.ndarray, share: float) -> np.ndarray:
    """The mean of the two rows on either side of this quantile."""
    rank = share * (len(ranked) - 1)
    return (ranked[int(rank)] + ranked[int(np.ceil(rank))]) / 2


def pooled_logits(networks: Sequence[Weights], inputs: np.ndarray) -> np.ndarray:
    """The log odds of a murmur in systole and in diastole, a row for each of `inputs` (bins, recordings, features)."""
    by_network = []
    for network in networks:
        by_bin = forward(network, inputs)[:, :, 0]
        by_network.append((PHASE_MEANS @ by_bin).T)
    return np.mean(by_network, axis=0)
