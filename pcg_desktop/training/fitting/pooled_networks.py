"""Fitting the small networks that read the pooled beat.

Each is fitted without one share of the subjects. Their mean judges a new recording, and the verdict is fitted on the
scores of the one that did not see the subject.
"""

from collections.abc import Sequence

import numpy as np
import torch

from pcg_desktop.analysis.beats.network import Weights
from pcg_desktop.analysis.beats.pooled_beat import PHASE_MEANS, POOLED_INPUTS, pooled_logits
from pcg_desktop.training.data.datasets import lesions
from pcg_desktop.training.data.examples import COMPOSED, NOT_HEART, SPOILED, TrainingExample
from pcg_desktop.training.data.folds import SHARES, share_of
from pcg_desktop.training.data.frame_labels import UNKNOWN, answers_for, as_published, murmurs_expected
from pcg_desktop.training.data.pooled_examples import PooledExample

from .network import murmur_loss
from .torch_network import Learner, forward, initial_weights

_WIDTH, _LAYERS = 32, 4
_STEPS, _FEWEST_STEPS, _BATCH, _RATE = 1800, 20, 64, 5e-3
_VALVE_DISEASE_ODDS = 2  # those hearts have no annotated beats, and so no copies


def fit_pooled_networks(
    copies: Sequence[PooledExample], examples: Sequence[TrainingExample], scale: float
) -> tuple[Weights, ...]:
    """On the `copies`, and on the `examples`, whose beats the segmenter found. `scale` shrinks the training."""
    heard = [PooledExample(each.pooled_beat, _answers(each), each.recording) for each in examples]
    usable = [each for each in (*copies, *heard) if set(each.answers) != {UNKNOWN}]
    steps = max(round(scale * _STEPS), _FEWEST_STEPS)
    networks = []
    for share in range(SHARES):
        others = [each for each in usable if each.recording is None or share_of(each.recording) != share]
        networks.append(_fit(others, steps, share))
    return tuple(networks)


def held_out_logits(networks: Sequence[Weights], examples: Sequence[TrainingExample]) -> np.ndarray:
    """A row for each example, from the network that was not fitted on its subject."""
    shares = np.array([share_of(each.recording) for each in examples])
    inputs = np.stack([each.pooled_beat for each in examples], axis=1)
    logits = np.zeros((len(examples), len(PHASE_MEANS)))
    for share in np.unique(shares):
        logits[shares == share] = pooled_logits([networks[share]], inputs[:, shares == share].astype(np.float32))
    return logits


def _answers(example: TrainingExample) -> list[int]:
    may_have_been_given_a_murmur = example.truth is not None and example.truth.is_altered
    may_have_lost_a_murmur = example.kind == SPOILED and example.recording.abnormal
    if example.kind == NOT_HEART or may_have_been_given_a_murmur or may_have_lost_a_murmur:
        return [UNKNOWN, UNKNOWN]
    if example.kind == COMPOSED:
        return answers_for(example.murmurs)
    return murmurs_expected(as_published(example.recording))


def _fit(examples: Sequence[PooledExample], steps: int, seed: int) -> Weights:
    rng = np.random.default_rng(seed)
    inputs = torch.from_numpy(np.stack([each.inputs for each in examples]))
    answers = torch.tensor([each.answers for each in examples], dtype=torch.float32)
    odds = np.where([bool(each.recording and lesions(each.recording)) for each in examples], _VALVE_DISEASE_ODDS, 1)
    learner = Learner(initial_weights(POOLED_INPUTS, _WIDTH, _LAYERS, 1, rng), steps, _RATE)
    for rows in rng.choice(len(examples), (steps, _BATCH), p=odds / odds.sum()):
        by_bin = forward(learner.weights, inputs[rows])[..., 0]
        learner.step(murmur_loss(by_bin @ torch.from_numpy(PHASE_MEANS).T, answers[rows]))
    return learner.arrays()
