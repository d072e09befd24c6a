"""Training of the networks, in plain numpy, since the app ships no deep-learning runtime."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, log_softmax

from pcg_desktop.analysis.beats.frontend import INPUTS
from pcg_desktop.analysis.beats.network import (
    DILATIONS,
    EXTRAS,
    KINDS,
    MURMUR,
    NO_HEART,
    OUTPUTS,
    PHASES,
    Weights,
    dilations_of,
    forward,
)
from pcg_desktop.training.data.frame_labels import HEARD, KIND, NO_HEART_LABEL, PHASE, PROBABLY_NOT, SOUNDS

WIDTH = 80
Batches = Callable[[int, np.random.Generator], tuple[np.ndarray, np.ndarray]]
_BATCH = 16
_PARTS = 2  # a batch is worked through in parts that fit the processor's cache
_WEIGHT_DECAY = 0.05
_MURMUR_WEIGHT, _NO_HEART_WEIGHT, _KIND_WEIGHT = 2.0, 0.5, 0.5
_EXTRA_WEIGHT, _RARE_WEIGHT = 1.5, 2.0  # the second is for the few frames that hold an extra sound
_DOUBTFUL_WEIGHT = 0.25


def fit_network(
    batches: Batches,
    start: Weights | None,
    steps: int,
    rate: float,
    advance: Callable[[], object] = lambda: None,
    in_bfloat16: bool = False,
) -> dict[str, np.ndarray]:
    """The frame network, from the weights `start` or else from random ones."""
    rng = np.random.default_rng(steps)

    def gradients(weights: Weights) -> Weights:
        advance()
        if in_bfloat16:
            return bfloat16_gradients(weights, *batches(_BATCH, rng))
        parts = [loss_and_gradients(weights, *batches(_BATCH // _PARTS, rng))[1] for _ in range(_PARTS)]
        return {name: sum((part[name] for part in parts[1:]), parts[0][name]) for name in weights}

    return descend(start or initial_weights(WIDTH, rng), gradients, steps, rate)


def bfloat16_gradients(weights: Weights, inputs: np.ndarray, targets: np.ndarray) -> Weights:
    from . import bfloat16  # PyTorch comes only with the "train" extra

    rows = targets.reshape(-1, targets.shape[2])
    return bfloat16.gradients(weights, inputs, lambda logits: _loss(logits.reshape(-1, OUTPUTS), rows)[1])


def descend(start: Weights, gradients: Callable[[Weights], Weights], steps: int, rate: float) -> dict[str, np.ndarray]:
    """The rate warms up, holds and then falls to nothing."""
    weights = {name: value.copy() for name, value in start.items()}
    optimiser = _Optimiser(weights)
    for step in range(steps):
        optimiser.step(gradients(weights), rate * min((step + 1) / 50, 1, (steps - step) / (0.7 * steps)))
    return weights


def initial_weights(
    width: int, rng: np.random.Generator, inputs: int = INPUTS, outputs: int = OUTPUTS, layers: int = len(DILATIONS)
) -> dict[str, np.ndarray]:
    shapes = {"input": (inputs, width), "output": (width, outputs)}
    for layer in range(layers):
        shapes |= {f"taps{layer}": (3 * width, width), f"mix{layer}": (width, width)}
    weights = {}
    for name, shape in shapes.items():
        scale = (1.0 if name.startswith(("input", "taps")) else 0.3) / np.sqrt(shape[0])
        weights[name] = rng.normal(0, scale, shape).astype(np.float32)
        if not name.startswith("mix"):
            weights[f"{name}_bias"] = np.zeros(shape[1], np.float32)
    return weights


def loss_and_gradients(
    weights: Weights, inputs: np.ndarray, targets: np.ndarray
) -> tuple[float, dict[str, np.ndarray]]:
    trace: list[np.ndarray] = []
    logits = forward(weights, inputs, trace).reshape(-1, OUTPUTS)
    loss, error = _loss(logits, targets.reshape(len(logits), -1))
    return loss, backpropagate(weights, inputs, trace, error)


def backpropagate(
    weights: Weights, inputs: np.ndarray, trace: list[np.ndarray], error: np.ndarray
) -> dict[str, np.ndarray]:
    """The gradients by the weights, from the `trace` of a forward pass and the gradient by its logits."""
    ones = np.ones(len(error), error.dtype)  # a product sums rows much faster than sum() does
    gradients = {"output": trace.pop().T @ error, "output_bias": ones @ error}
    back = error @ weights["output"].T
    for layer in reversed(range(len(dilations_of(weights)))):
        shift = DILATIONS[layer] * inputs.shape[1]
        active, hidden = trace.pop(), trace.pop()
        gradients[f"mix{layer}"] = active.T @ back
        inner = back @ weights[f"mix{layer}"].T
        inner *= active > 0
        gradients[f"taps{layer}_bias"] = ones @ inner
        gradients[f"taps{layer}"] = np.vstack(
            [hidden[:-shift].T @ inner[shift:], hidden.T @ inner, hidden[shift:].T @ inner[:-shift]]
        )
        past, present, future = np.split(weights[f"taps{layer}"], 3)
        back += inner @ present.T
        back[:-shift] += inner[shift:] @ past.T
        back[shift:] += inner[:-shift] @ future.T
    gradients |= {"input": inputs.reshape(len(back), -1).T @ back, "input_bias": ones @ back}
    return gradients


def _loss(logits: np.ndarray, targets: np.ndarray) -> tuple[float, np.ndarray]:
    """Cross-entropy over the known targets, and its gradient by the logits."""
    error, loss = np.zeros_like(logits), 0.0
    phase, no_heart, sounds = targets[:, PHASE, None], targets[:, NO_HEART_LABEL, None], targets[:, SOUNDS]
    # Without a heart, every phase is as likely as the next.
    phases = (phase == np.arange(4)) + 0.25 * ((phase < 0) & (no_heart == 1))
    kinds = _KIND_WEIGHT * (targets[:, KIND, None] == np.arange(KINDS.stop - KINDS.start))
    for columns, wanted in ((PHASES, phases), (KINDS, kinds)):
        log_probability = log_softmax(logits[:, columns], axis=1)
        loss -= np.sum(wanted * log_probability)
        error[:, columns] = np.exp(log_probability) * wanted.sum(axis=1, keepdims=True) - wanted
    for columns, target, weight in (
        (slice(MURMUR, MURMUR + 1), targets[:, HEARD, None], _MURMUR_WEIGHT),
        (slice(NO_HEART, NO_HEART + 1), no_heart, _NO_HEART_WEIGHT),
        (EXTRAS, sounds, _EXTRA_WEIGHT * np.where(sounds > 0, _RARE_WEIGHT, 1)),
    ):
        known = weight * ((target >= 0) + _DOUBTFUL_WEIGHT * (target == PROBABLY_NOT))
        logit, wanted = logits[:, columns], np.maximum(target, 0)
        probability = expit(logit)
        loss += np.sum(
            known * (np.maximum(logit, 0) - np.log(np.maximum(probability, 1 - probability)) - wanted * logit)
        )
        error[:, columns] = known * (probability - wanted)
    return float(loss) / len(logits), error / len(logits)


class _Optimiser:
    """Muon (orthogonalised momentum; Jordan et al. 2024) for the hidden matrices, Adam for the rest."""

    def __init__(self, weights: dict[str, np.ndarray]) -> None:
        self._weights = weights
        self._mean = {name: np.zeros_like(value) for name, value in weights.items()}
        self._square = {name: np.zeros_like(value) for name, value in weights.items()}
        self._steps = 0

    def step(self, gradients: Weights, rate: float) -> None:
        self._steps += 1
        for name, gradient in gradients.items():
            weight, mean, square = self._weights[name], self._mean[name], self._square[name]
            mean += 0.08 * (gradient - mean)
            if gradient.ndim == 2 and name.startswith(("taps", "mix")):
                direction = _orthogonalised(mean + 0.08 * gradient) * (0.2 * len(weight) ** 0.5)
            else:
                square += 0.01 * (gradient**2 - square)
                direction = mean / (np.sqrt(square / (1 - 0.99**self._steps)) + 1e-8)
            weight -= rate * (direction + _WEIGHT_DECAY * weight)


def _orthogonalised(matrix: np.ndarray) -> np.ndarray:
    """Newton–Schulz steps that push every singular value towards one."""
    matrix = matrix / (np.linalg.norm(matrix) + 1e-12)
    for _ in range(5):
        gram = matrix.T @ matrix
        matrix = 3.4445 * matrix + matrix @ (2.0315 * gram @ gram - 4.775 * gram)
    return matrix
