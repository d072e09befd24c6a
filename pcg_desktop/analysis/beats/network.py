"""A small dilated convolutional network that labels each 20 ms frame."""

from collections.abc import Mapping

import numpy as np
from scipy.linalg.blas import sgemm

from pcg_desktop.analysis.result import EXTRA_KINDS, MURMUR_KINDS

Weights = Mapping[str, np.ndarray]

DILATIONS = (1, 2, 4, 8, 16, 32, 3, 9)  # together they see 1.5 s to either side
PHASES = slice(0, 4)  # output columns: logits of S1, systole, S2, diastole,
MURMUR = 4  # of a murmur,
NO_HEART = 5  # of sound in which no heart can be heard,
EXTRAS = slice(6, 6 + len(EXTRA_KINDS))  # of each extra sound,
EARLY, MID, LATE, HOLO, BLOW, RUMBLE, CONTINUOUS, RUB = MURMUR_KINDS  # the first four are systolic
KINDS = slice(EXTRAS.stop, EXTRAS.stop + len(MURMUR_KINDS))  # and of what kind a murmur is, if there is one
TRUST = KINDS.stop  # From format 5 on: of how far the frame is to be believed,
CLUES = slice(TRUST + 1, TRUST + 17)  # and what it adds to the recording's evidence.
OUTPUTS = CLUES.stop


def dilations_of(weights: Weights) -> tuple[int, ...]:
    """The rhythm's network is built alike, with fewer layers."""
    return DILATIONS[: sum(name.startswith("taps") for name in weights) // 2]


def forward(weights: Weights, inputs: np.ndarray) -> np.ndarray:
    """The outputs for `inputs` of shape (frames, recordings, features). Training has a twin of this in PyTorch."""
    frames, batch, _ = inputs.shape
    # Time-major rows make a shift in time a contiguous slice.
    hidden = inputs.reshape(frames * batch, -1) @ weights["input"] + weights["input_bias"]
    hidden = np.ascontiguousarray(hidden, np.float32)
    active = np.empty_like(hidden)
    for layer, dilation in enumerate(dilations_of(weights)):
        shift = dilation * batch
        past, present, future = weights[f"taps{layer}"].reshape(3, hidden.shape[1], -1)
        active[:] = weights[f"taps{layer}_bias"]
        _add_product(active, hidden, present)
        if dilation < frames:
            _add_product(active[shift:], hidden[:-shift], past)
            _add_product(active[:-shift], hidden[shift:], future)
        np.maximum(active, 0, out=active)
        _add_product(hidden, active, weights[f"mix{layer}"])
    return (hidden @ weights["output"] + weights["output_bias"]).reshape(frames, batch, -1)


def _add_product(total: np.ndarray, rows: np.ndarray, matrix: np.ndarray) -> None:
    """`total += rows @ matrix`, but a tenth quicker. `total` must be contiguous and of float32.

    BLAS stores its matrices by columns, so it is given the transposes, which are views.
    """
    sgemm(alpha=1, a=matrix.T, b=rows.T, beta=1, c=total.T, overwrite_c=True)
