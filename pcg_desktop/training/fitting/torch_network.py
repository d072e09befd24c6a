"""The networks in PyTorch, which only training needs. Their weights are the plain arrays that the app runs on."""

import numpy as np
import torch
from torch.nn import functional

from pcg_desktop.analysis.beats.network import dilations_of

from .muon import Muon

Tensors = dict[str, torch.Tensor]
_WEIGHT_DECAY, _MOMENTUM = 0.05, 0.92
_WARM_UP_STEPS = 50
_FALLING_SHARE = 0.7  # of the steps, over which the rate falls to nothing


def initial_weights(
    inputs: int, width: int, layers: int, outputs: int, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Random weights for a dilated network. Each layer starts by changing little."""
    weights = dense_layer("input", inputs, width, 1, rng) | dense_layer("output", width, outputs, 0.3, rng)
    for layer in range(layers):
        weights |= dense_layer(f"taps{layer}", 3 * width, width, 1, rng)
        weights[f"mix{layer}"] = _random_matrix(width, width, 0.3, rng)
    return weights


def dense_layer(name: str, inputs: int, outputs: int, gain: float, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """A layer's random matrix and its bias of zeros, by name."""
    return {name: _random_matrix(inputs, outputs, gain, rng), f"{name}_bias": np.zeros(outputs, np.float32)}


def _random_matrix(rows: int, columns: int, gain: float, rng: np.random.Generator) -> np.ndarray:
    return rng.normal(0, gain / np.sqrt(rows), (rows, columns)).astype(np.float32)


def forward(weights: Tensors, inputs: torch.Tensor, precision: torch.dtype = torch.float32) -> torch.Tensor:
    """The twin of the app's `forward`, but for `inputs` of shape (recordings, frames, features)."""
    weights = {name: each.to(precision) for name, each in weights.items()}
    hidden = inputs.to(precision) @ weights["input"] + weights["input_bias"]
    width = hidden.shape[2]
    # As a picture one row high with its channels last, for which PyTorch has its quickest convolutions.
    hidden = hidden[:, None].permute(0, 3, 1, 2)
    for layer, dilation in enumerate(dilations_of(weights)):
        taps = weights[f"taps{layer}"].view(1, 3, width, width).permute(3, 2, 0, 1)
        bias = weights[f"taps{layer}_bias"]
        active = functional.conv2d(hidden, taps, bias, padding=(0, dilation), dilation=(1, dilation)).relu_()
        hidden = hidden + functional.conv2d(active, weights[f"mix{layer}"].T[:, :, None, None])
    hidden = hidden.permute(0, 2, 3, 1)[:, 0]
    return (hidden @ weights["output"] + weights["output_bias"]).float()


class Learner:
    """Weights on their way down a loss: by Muon for the hidden matrices, and Adam for the rest."""

    def __init__(self, start: dict[str, np.ndarray], steps: int, rate: float) -> None:
        torch.set_num_threads(1)  # one thread gives the same sums on any number of cores
        self.weights = {name: torch.tensor(each, requires_grad=True) for name, each in start.items()}
        hidden = {name for name, each in start.items() if each.ndim == 2 and name.startswith(("taps", "mix"))}
        matrices = [each for name, each in self.weights.items() if name in hidden]
        others = [each for name, each in self.weights.items() if name not in hidden]
        self._optimisers = (
            Muon(matrices, rate, _WEIGHT_DECAY, _MOMENTUM),
            torch.optim.AdamW(others, rate, betas=(_MOMENTUM, 0.99), weight_decay=_WEIGHT_DECAY, fused=True),
        )

        def share_of_rate(step: int) -> float:
            return min((step + 1) / _WARM_UP_STEPS, 1, (steps - step) / (_FALLING_SHARE * steps))

        self._schedules = [torch.optim.lr_scheduler.LambdaLR(each, share_of_rate) for each in self._optimisers]

    def step(self, loss: torch.Tensor) -> None:
        """One step down this loss. Raises FloatingPointError, since one bad excerpt would spoil every weight."""
        if not loss.isfinite():
            raise FloatingPointError("The loss is not a finite number.")
        loss.backward()
        for optimiser, schedule in zip(self._optimisers, self._schedules, strict=True):
            optimiser.step()
            optimiser.zero_grad()
            schedule.step()

    def arrays(self) -> dict[str, np.ndarray]:
        """The weights as the app stores them."""
        return {name: each.detach().numpy().copy() for name, each in self.weights.items()}
