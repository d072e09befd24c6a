"""The network's evidence for a whole recording: its frames' clues, averaged in each phase over the frames it trusts.

A frame sees only 1.5 s to either side. A faint murmur under breathing shows only once many beats add up.
"""

import numpy as np

from .network import Weights

ANSWERS = 2  # the log odds of a murmur in systole, and of one in diastole
EMPTY_FRAMES = 0.5  # added to each phase's average, so that a phase without a trusted frame says nothing


def pools_evidence(network: Weights) -> bool:
    """Networks before format 5 do not."""
    return "answer" in network


def pooled_evidence(network: Weights, clues: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The ANSWERS, as log odds. `shares` is frames by phases: how much each frame's clues count for each phase."""
    means = shares.T @ clues / (shares.sum(axis=0)[:, None] + EMPTY_FRAMES)
    hidden = np.maximum(means.ravel() @ network["weigh"] + network["weigh_bias"], 0)
    return hidden @ network["answer"] + network["answer_bias"]
