"""The copies that the pooled beat's networks learn from, and what they learn."""

import numpy as np
import pytest

from pcg_desktop.analysis.beats.pooled_beat import POOLED_INPUTS, pooled_logits
from pcg_desktop.training.data.datasets import load_all
from pcg_desktop.training.data.frame_labels import answers_for
from pcg_desktop.training.data.pooled_examples import pooled_examples
from pcg_desktop.training.evaluation.metrics.scores import auc
from pcg_desktop.training.fitting.pooled_networks import fit_pooled_networks


@pytest.mark.parametrize(
    ("kinds", "answers"),
    [((), [0, 0]), (("holo",), [1, 0]), (("rumble",), [0, 1]), (("continuous",), [1, 1]), (("mid", "blow"), [1, 1])],
)
def test_a_composed_murmur_is_labelled_in_its_phases(kinds, answers):
    assert answers_for(kinds) == answers


def test_networks_fitted_on_some_children_hear_the_murmurs_of_others(data):
    children = [each for each in load_all(data) if each.source == "circor"][::8]
    copies = pooled_examples(children, part=0, parts=1, scale=0.02)
    assert all(each.inputs.shape[1] == POOLED_INPUTS and np.isfinite(each.inputs).all() for each in copies)
    others = [each for each in copies if each.recording and each.recording.fold(2)]
    fitted_on = [each for each in copies if not (each.recording and each.recording.fold(2))]
    networks = fit_pooled_networks(fitted_on, [], scale=0.04)
    logits = pooled_logits(networks, np.stack([each.inputs for each in others], axis=1).astype(np.float32))
    assert auc(np.array([each.answers[0] == 1 for each in others]), logits[:, 0]) > 0.7
