"""Training of the frame network, in plain numpy, since the app ships no deep-learning runtime."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit, log_softmax

from ..analysis.frontend import INPUTS
from ..analysis.network import DILATIONS, MURMUR, NO_HEART, OUTPUTS, PHASES, Weights, forward
from .datasets import Recording
from .frame_examples import FrameExamples

WIDTH = 64
_BATCH = 16
_LEARNING_RATE = 8e-3
_WEIGHT_DECAY = 0.05
_LOSS_WEIGHTS = {MURMUR: 2.0, NO_HEART: 0.5}


def fit_network(
    recordings: Sequence[Recording], steps: int, seed: int, advance: Callable[[], object] = lambda: None
) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(seed)
    examples = FrameExamples(recordings, rng)
    weights = initial_weights(WIDTH, rng)
    optimiser = _Optimiser(weights)
    for step in range(steps):
        _, gradients = loss_and_gradients(weights, *examples.batch(_BATCH))
        optimiser.step(gradients, _LEARNING_RATE * min((step + 1) / 50, 1, (steps - step) / (0.7 * steps)))
        advance()
    return weights


def initial_weights(width: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    shapes = {"input": (INPUTS, width), "output": (width, OUTPUTS)}
    for layer in range(len(DILATIONS)):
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
    loss, error = _loss(logits, targets.reshape(-1, 3))
    ones = np.ones(len(error), error.dtype)  # a product sums rows much faster than sum() does
    gradients = {"output": trace.pop().T @ error, "output_bias": ones @ error}
    back = error @ weights["output"].T
    for layer in reversed(range(len(DILATIONS))):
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
    gradients |= {"input": inputs.reshape(-1, INPUTS).T @ back, "input_bias": ones @ back}
    return loss, gradients


def _loss(logits: np.ndarray, targets: np.ndarray) -> tuple[float, np.ndarray]:
    """Cross-entropy over the known targets, and its gradient by the logits."""
    error = np.zeros_like(logits)
    phase = targets[:, :1]
    # Without a heart, every phase is as likely as the next.
    wanted = (phase == np.arange(4)) + 0.25 * ((phase < 0) & (targets[:, 2:] == 1))
    log_probability = log_softmax(logits[:, PHASES], axis=1)
    loss = -np.sum(wanted * log_probability)
    error[:, PHASES] = np.exp(log_probability) * wanted.sum(axis=1, keepdims=True) - wanted
    for target, (column, weight) in zip(targets.T[1:], _LOSS_WEIGHTS.items(), strict=True):
        known, logit = weight * (target >= 0), logits[:, column]
        loss += np.sum(known * (np.logaddexp(0, logit) - target * logit))
        error[:, column] = known * (expit(logit) - target)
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
