"""The frame network's gradients by PyTorch in bfloat16, which halves the training on a processor that has it."""

from collections.abc import Callable

import numpy as np
import torch

from pcg_desktop.analysis.beats.network import Weights, dilations_of


def gradients(weights: Weights, inputs: np.ndarray, error_of: Callable[[np.ndarray], np.ndarray]) -> Weights:
    """As `forward` and `backpropagate`. `error_of` takes the logits, a row a frame, and gives the gradient by them.

    The backward pass is written out because PyTorch's own takes far longer on so small a network.
    """
    torch.set_num_threads(1)
    low = {name: torch.from_numpy(value).bfloat16() for name, value in weights.items()}
    rows = torch.from_numpy(inputs).bfloat16().flatten(0, 1)
    hidden, layers = torch.addmm(low["input_bias"], rows, low["input"]), []
    for layer, dilation in enumerate(dilations_of(weights)):
        shift, (past, present, future) = dilation * inputs.shape[1], low[f"taps{layer}"].chunk(3)
        active = torch.addmm(low[f"taps{layer}_bias"], hidden, present)
        active[shift:].addmm_(hidden[:-shift], past)
        active[:-shift].addmm_(hidden[shift:], future)
        layers.append((layer, shift, hidden, active.relu_()))
        hidden = torch.addmm(hidden, active, low[f"mix{layer}"])
    error = torch.from_numpy(error_of((hidden @ low["output"]).float().numpy() + weights["output_bias"])).bfloat16()
    found, back = {"output": hidden.T @ error, "output_bias": error.sum(0)}, error @ low["output"].T
    for layer, shift, hidden, active in reversed(layers):
        inner = torch.ops.aten.threshold_backward(back @ low[f"mix{layer}"].T, active, 0)
        taps = hidden[:-shift].T @ inner[shift:], hidden.T @ inner, hidden[shift:].T @ inner[:-shift]
        found |= {f"mix{layer}": active.T @ back, f"taps{layer}": torch.cat(taps), f"taps{layer}_bias": inner.sum(0)}
        past, present, future = low[f"taps{layer}"].chunk(3)
        back.addmm_(inner, present.T)
        back[:-shift].addmm_(inner[shift:], past.T)
        back[shift:].addmm_(inner[:-shift], future.T)
    found |= {"input": rows.T @ back, "input_bias": back.sum(0)}
    return {name: each.float().numpy() for name, each in found.items()}
