"""Fitting the network, in one stage: each frame's phase and findings, and the whole excerpt's evidence."""

from collections.abc import Sequence

import numpy as np
import torch
from torch.nn import functional
from tqdm import trange

from pcg_desktop.analysis.beats.frontend import INPUTS
from pcg_desktop.analysis.beats.network import (
    CLUES,
    DILATIONS,
    EXTRAS,
    KINDS,
    MURMUR,
    NO_HEART,
    OUTPUTS,
    PHASES,
    TRUST,
    Weights,
)
from pcg_desktop.analysis.beats.pooled_evidence import ANSWERS, EMPTY_FRAMES
from pcg_desktop.training.data.excerpt_stream import Batch, ExcerptStream
from pcg_desktop.training.data.folds import Fold
from pcg_desktop.training.data.frame_labels import HEARD, KIND, NO_HEART_LABEL, PERHAPS, PHASE, PROBABLY_NOT, SOUNDS

from .torch_network import Learner, Tensors, dense_layer, forward, initial_weights

_WIDTH, _WEIGHING_WIDTH = 80, 32
_RATE = 7e-3
# What each part of the loss counts for, against the phases.
_MURMUR_WEIGHT, _NO_HEART_WEIGHT, _KIND_WEIGHT, _EXTRA_WEIGHT = 2.0, 0.5, 0.5, 1.5
_EVIDENCE_WEIGHT = 0.35
_RARE_WEIGHT = 2.0  # of the few frames that hold an extra sound
_DOUBTFUL_WEIGHT = 0.25
_SMOOTHING = 0.01  # some labels are wrong, and noise hides some murmurs
_INAUDIBLE = 0.03  # how likely a lesion is to be there, though this recording holds no murmur


def fit_networks(
    stream: ExcerptStream, folds: Sequence[Fold], steps: int, seed: int, in_bfloat16: bool = False
) -> list[Weights]:
    """One for each fold. They are fitted side by side only to share the stream: each comes out as it would alone."""
    precision = torch.bfloat16 if in_bfloat16 else torch.float32
    rngs = [np.random.default_rng(seed) for _ in folds]
    learners = [Learner(new_network(rng), steps, _RATE) for rng in rngs]
    for step in trange(steps, desc="Networks", leave=False, mininterval=5):
        for fold, learner, rng in zip(folds, learners, rngs, strict=True):
            learner.step(loss_of(learner.weights, stream.batch(step, fold, rng), precision))
    return [each.arrays() for each in learners]


def new_network(rng: np.random.Generator, width: int = _WIDTH) -> dict[str, np.ndarray]:
    """With random weights."""
    pooled = (PHASES.stop - PHASES.start) * (CLUES.stop - CLUES.start)
    return (
        initial_weights(INPUTS, width, len(DILATIONS), OUTPUTS, rng)
        | dense_layer("weigh", pooled, _WEIGHING_WIDTH, 1, rng)
        | dense_layer("answer", _WEIGHING_WIDTH, ANSWERS, 0.3, rng)
    )


def loss_of(weights: Tensors, batch: Batch, precision: torch.dtype) -> torch.Tensor:
    """The whole loss on one batch: of the frames, and of the pooled evidence."""
    outputs = forward(weights, torch.from_numpy(batch.inputs), precision)
    labels, wanted = torch.from_numpy(batch.labels), torch.from_numpy(batch.answers)
    phases = outputs[..., PHASES].softmax(dim=2).detach()
    answers = pooled_evidence(weights, outputs[..., CLUES], phases * outputs[..., TRUST, None].sigmoid())
    return _frame_loss(outputs, labels) + _EVIDENCE_WEIGHT * murmur_loss(answers, wanted)


def pooled_evidence(weights: Tensors, clues: torch.Tensor, shares: torch.Tensor) -> torch.Tensor:
    """The twin of the app's `pooled_evidence`, for several excerpts at once."""
    means = shares.transpose(1, 2) @ clues / (shares.sum(dim=1)[..., None] + EMPTY_FRAMES)
    hidden = (means.flatten(1) @ weights["weigh"] + weights["weigh_bias"]).relu()
    return hidden @ weights["answer"] + weights["answer_bias"]


def _frame_loss(outputs: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """Cross-entropy over the labels that are known, for the mean frame."""
    phase, no_heart, sounds = labels[..., PHASE, None], labels[..., NO_HEART_LABEL], labels[..., SOUNDS]
    # Without a heart, every phase is as likely as the next.
    phases = (phase == torch.arange(4)) + 0.25 * ((phase < 0) & (no_heart[..., None] == 1))
    kinds = labels[..., KIND, None] == torch.arange(KINDS.stop - KINDS.start)
    rarity = torch.where(sounds > 0, _RARE_WEIGHT, 1)
    by_frame = (
        -(phases * outputs[..., PHASES].log_softmax(dim=2)).sum(dim=2)
        - _KIND_WEIGHT * (kinds * outputs[..., KINDS].log_softmax(dim=2)).sum(dim=2)
        + _MURMUR_WEIGHT * _known_loss(outputs[..., MURMUR], labels[..., HEARD])
        + _NO_HEART_WEIGHT * _known_loss(outputs[..., NO_HEART], no_heart)
        + _EXTRA_WEIGHT * (rarity * _known_loss(outputs[..., EXTRAS], sounds)).sum(dim=2)
    )
    return by_frame.mean()


def _known_loss(logits: torch.Tensor, wanted: torch.Tensor, smoothing: float = 0) -> torch.Tensor:
    """Each logit's cross-entropy. An unknown label counts for nothing, and PROBABLY_NOT as a weak no."""
    weight = (wanted >= 0) + _DOUBTFUL_WEIGHT * (wanted == PROBABLY_NOT)
    target = wanted.float().clamp(smoothing, 1 - smoothing)
    return functional.binary_cross_entropy_with_logits(logits, target, weight, reduction="none")


def murmur_loss(logits: torch.Tensor, wanted: torch.Tensor) -> torch.Tensor:
    """Of the log odds of a murmur in each phase, for the mean recording."""
    by_phase = _known_loss(logits, wanted, _SMOOTHING) + _perhaps_loss(logits.sigmoid(), wanted)
    return by_phase.sum(dim=1).mean()


def _perhaps_loss(probability: torch.Tensor, wanted: torch.Tensor) -> torch.Tensor:
    """For a lesion that need not be audible here. A faint sign of its murmur is encouraged, and silence is let be.

    Only the pooled evidence learns so. Teaching the frames too doubled the error in a murmur's length.
    """
    return -(wanted == PERHAPS).float() * torch.log(_INAUDIBLE + (1 - _INAUDIBLE) * probability)
