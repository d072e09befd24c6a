"""The segmenter, on probabilities that are made up, so that no network has a say."""

import numpy as np
import pytest

from pcg_desktop.analysis.beats.segmenter import segment, whole_beats

FRAMES = 600


def probabilities(lengths, sureness, seed=0):
    """Frames by phases, for a heart whose phases have these lengths. The true phase gets about `sureness`."""
    phases = np.resize(np.repeat(range(4), lengths), FRAMES)
    values = np.where(phases[:, None] == np.arange(4), sureness, (1 - sureness) / 3)
    values *= np.random.default_rng(seed).lognormal(0, 0.2, values.shape)
    return values / values.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("sureness", [0.55, 0.9])
@pytest.mark.parametrize("lengths", [(3, 2, 2, 3), (3, 3, 2, 3), (5, 6, 4, 8), (6, 9, 5, 22), (6, 11, 5, 60)])
def test_every_beat_is_found_from_37_to_300_bpm_though_the_network_is_unsure(lengths, sureness, seed):
    beats = whole_beats(segment(probabilities(lengths, sureness, seed)))
    assert np.diff(beats[:, 0]).mean() == pytest.approx(sum(lengths), rel=0.05)
