"""Training of the pooled beat's networks.

There are several, each fitted without one share of the subjects. Their mean judges a new recording, and the verdict
is fitted on scores from the one that did not see the subject.
"""

import zlib
from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.network import Weights, forward
from pcg_desktop.analysis.beats.pooled_beat import PHASE_MEANS, POOLED_INPUTS, pooled_logits
from pcg_desktop.training.data.datasets import LabelledRecording
from pcg_desktop.training.data.pooled_examples import PooledExample

from .network import backpropagate, descend, initial_weights

SHARES = 3
_WIDTH, _LAYERS = 32, 4
_BATCH, _RATE = 64, 5e-3
_SMOOTHING = 0.01  # some labels are wrong, and noise hides some murmurs


def fit_pooled_networks(examples: Sequence[PooledExample], steps: int) -> tuple[Weights, ...]:
    return tuple(
        _fit([each for each in examples if not each.recording or share_of(each.recording) != share], steps, share)
        for share in range(SHARES)
    )


def held_out_logits(
    networks: Sequence[Weights], recordings: Sequence[LabelledRecording], inputs: np.ndarray
) -> np.ndarray:
    """`inputs` is recordings by bins by features."""
    shares, logits = np.array([share_of(each) for each in recordings]), np.zeros((len(inputs), 2))
    for share in np.unique(shares):
        logits[shares == share] = pooled_logits([networks[share]], _bins_first(inputs[shares == share]))
    return logits


def share_of(recording: LabelledRecording) -> int:
    return zlib.crc32(f"pooled {recording.subject}".encode()) % SHARES


def _bins_first(inputs: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(inputs.transpose(1, 0, 2), np.float32)


def _fit(examples: Sequence[PooledExample], steps: int, seed: int) -> Weights:
    rng = np.random.default_rng(seed)
    inputs, labels = np.array([each.inputs for each in examples]), np.array([each.labels for each in examples])

    def gradients(weights: Weights) -> Weights:
        rows = rng.integers(len(inputs), size=_BATCH)
        batch, wanted, trace = _bins_first(inputs[rows]), labels[rows].T, list[np.ndarray]()
        logits = PHASE_MEANS @ forward(weights, batch, trace)[:, :, 0]
        error = (expit(logits) - wanted.clip(_SMOOTHING, 1 - _SMOOTHING)) * (wanted >= 0) / _BATCH
        return backpropagate(weights, batch, trace, (PHASE_MEANS.T @ error).astype(np.float32).reshape(-1, 1))

    return descend(initial_weights(_WIDTH, rng, POOLED_INPUTS, 1, _LAYERS), gradients, steps, _RATE)
