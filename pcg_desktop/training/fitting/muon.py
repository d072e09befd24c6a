"""The Muon optimiser (Jordan et al. 2024), in float32.

PyTorch's own works in bfloat16. On a processor without that, its step takes 120 ms, and this one takes 10.
"""

from collections.abc import Sequence
from typing import Any

import torch

_ITERATIONS = 5
_LINEAR, _CUBIC, _QUINTIC = 3.4445, -4.775, 2.0315  # the paper's polynomial
_ADAMS_STEP = 0.2  # the usual RMS of Adam's update; matching it lets both optimisers share one rate


class Muon(torch.optim.Optimizer):
    """Nesterov's momentum, with each matrix's update made nearly orthogonal. No matrix may be wider than it is tall."""

    def __init__(self, matrices: Sequence[torch.Tensor], rate: float, weight_decay: float, momentum: float) -> None:
        super().__init__(matrices, {"lr": rate})
        self._weight_decay, self._momentum = weight_decay, momentum
        self._velocities = [torch.zeros_like(each) for each in matrices]

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for matrix, velocity in zip(group["params"], self._velocities, strict=True):
            velocity.lerp_(matrix.grad, 1 - self._momentum)
            update = _orthogonalised(matrix.grad.lerp(velocity, self._momentum))
            matrix *= 1 - group["lr"] * self._weight_decay
            matrix -= group["lr"] * _ADAMS_STEP * len(matrix) ** 0.5 * update


def _orthogonalised(matrix: torch.Tensor) -> torch.Tensor:
    """Newton and Schulz's iteration, which brings every singular value near to 1."""
    matrix = matrix / matrix.norm().clamp(min=1e-7)
    for _ in range(_ITERATIONS):
        gram = matrix.T @ matrix
        higher_terms = torch.addmm(gram, gram, gram, beta=_CUBIC, alpha=_QUINTIC)
        matrix = torch.addmm(matrix, matrix, higher_terms, beta=_LINEAR)
    return matrix
