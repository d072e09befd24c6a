"""The network's scores for each frame of a sound, and the phases that the segmenter decodes from them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, softmax

from .frontend import Sound, network_input
from .network import CLUES, EXTRAS, KINDS, MURMUR, NO_HEART, OUTPUTS, PHASES, TRUST, Weights, forward
from .segmenter import path_support, segment

_NEVER = -20  # the logit of an output that an earlier format's network lacks
_ANY_PHASE = 0.25  # the probability of each of the four, in a gap of the sound


@dataclass(frozen=True)
class FrameScores:
    murmur_logit: np.ndarray  # for each frame
    no_heart: np.ndarray  # likewise: the probability that no heart is heard
    path: np.ndarray  # rows of (start frame, end frame, phase)
    support: np.ndarray  # for each row of the path
    extras: np.ndarray  # frames by extra sounds, as probabilities
    kinds: np.ndarray  # frames by kinds of murmur, likewise
    clues: np.ndarray  # frames by clues to the recording's evidence
    shares: np.ndarray  # frames by phases: the probability of the phase, times the trust in the frame


def frame_outputs(sound: Sound, network: Weights) -> np.ndarray:
    """Frames by the network's outputs."""
    batch_of_one = network_input(sound.levels)[:, None]
    return forward(network, batch_of_one)[:, 0]


def score_frames(sound: Sound, network: Weights) -> FrameScores:
    """Runs the network over the whole sound, and decodes its phases."""
    return scores_from_outputs(sound, frame_outputs(sound, network))


def scores_from_outputs(sound: Sound, outputs: np.ndarray) -> FrameScores:
    """Decodes the phases from the network's `outputs` for the sound."""
    lacking = OUTPUTS - outputs.shape[1]
    if lacking > 0:
        outputs = np.pad(outputs, ((0, 0), (0, lacking)), constant_values=_NEVER)
    live = sound.live[::2]  # two band frames make one of the network's
    probability = np.where(live[:, None], softmax(outputs[:, PHASES], axis=1), _ANY_PHASE)
    path = segment(probability)
    return FrameScores(
        murmur_logit=outputs[:, MURMUR],
        no_heart=np.where(live, expit(outputs[:, NO_HEART]), 1.0),
        path=path,
        support=path_support(probability, path),
        extras=expit(outputs[:, EXTRAS]),
        kinds=softmax(outputs[:, KINDS], axis=1),
        clues=outputs[:, CLUES],
        shares=probability * expit(outputs[:, TRUST, None]),
    )
