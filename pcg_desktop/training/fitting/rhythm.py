"""The rhythm's model, fitted on re-timed hearts and on real ones in sinus rhythm.

Each network is fitted without one share of the subjects, and what follows is fitted on the outputs of the one that did
not see the subject.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch
from scipy.special import expit
from torch.nn import functional

from pcg_desktop.analysis.beats.beat_sequence import SEQUENCE_INPUTS, SEQUENCE_OUTPUTS, sequence_probabilities
from pcg_desktop.analysis.beats.intervals import BeatIntervals, beat_intervals, interval_features
from pcg_desktop.analysis.beats.network import Weights
from pcg_desktop.analysis.findings.rhythm import premature_score
from pcg_desktop.analysis.models.classifiers import Svm
from pcg_desktop.analysis.models.default_model import RhythmModel
from pcg_desktop.training.data.beat_sequences import BeatSequence, Truth
from pcg_desktop.training.data.folds import SHARES, share_of

from .svm import calibrate, fit_and_score, fit_svm
from .torch_network import Learner, forward, initial_weights

_FALSE_FIBRILLATION, _FALSE_PREMATURE = 0.0125, 0.018  # shares of the yardstick
_ONE_SURE_BEAT = 1.0  # of the premature score: it takes more to make a rhythm irregular
_WIDTH, _LAYERS = 24, 4
_BATCH, _RATE = 48, 5e-3
_EMPHASIS, _COST = 0.14, 4
_PREMATURE_WEIGHT = 0.05  # frequent premature beats taken for fibrillation do little harm: both need an ECG
_SWINGING = 0.07  # the spread of a child's log intervals
_STEPS, _FEWEST_STEPS = 3000, 150  # with fewer, the networks trust no beat and leave the SVM no data
_COPIES = 2


def fit_rhythm(sequences: Sequence[BeatSequence], scale: float) -> RhythmModel:
    """`scale` is the share of the full training's steps."""
    steps = max(round(scale * _STEPS), _FEWEST_STEPS)
    networks = []
    for share in range(SHARES):
        others = [each for each in sequences if share_of(each.truth.recording) != share]
        networks.append(_fit_network(others, steps, share))
    scores, intervals = [], []
    for each in sequences:
        held_out = sequence_probabilities([networks[share_of(each.truth.recording)]], each.inputs)
        scores.append(premature_score(held_out))
        intervals.append((each.truth, beat_intervals(each.times_s, held_out)))
    regular_scores = np.array(scores)[_yardstick([each.truth for each in sequences])]
    premature_limit = np.maximum(np.quantile(regular_scores, 1 - _FALSE_PREMATURE), _ONE_SURE_BEAT)
    return RhythmModel(tuple(networks), _fit_fibrillation(intervals), premature_limit)


def _yardstick(truths: Sequence[Truth]) -> np.ndarray:
    """The real children, whose rates swing widely with breathing; or, without any, all real recordings."""
    children = np.array([each.is_real_child for each in truths])
    if children.any():
        return children
    return np.array([each.rhythm is None for each in truths])


def _fit_network(sequences: Sequence[BeatSequence], steps: int, seed: int) -> Weights:
    rng = np.random.default_rng(seed)
    by_length = sorted(sequences, key=lambda each: (len(each.inputs), rng.random()))
    learner = Learner(initial_weights(SEQUENCE_INPUTS, _WIDTH, _LAYERS, SEQUENCE_OUTPUTS, rng), steps, _RATE)
    for _ in range(steps):
        # A batch holds sequences of about one length, cut to the shortest, so that none needs padding.
        rows = rng.integers(len(by_length)) + rng.integers(-4 * _BATCH, 4 * _BATCH, _BATCH)
        chosen = [by_length[row] for row in rows.clip(0, len(by_length) - 1)]
        beats = min(len(each.inputs) for each in chosen)
        inputs = torch.from_numpy(np.stack([each.inputs[:beats] for each in chosen]))
        labels = torch.from_numpy(np.stack([each.labels[:beats] for each in chosen])).float()
        logits, is_known = forward(learner.weights, inputs), (labels >= 0).float()
        loss = functional.binary_cross_entropy_with_logits(logits, labels.clamp(0), is_known, reduction="sum")
        learner.step(loss / _BATCH)
    return learner.arrays()


def _fit_fibrillation(examples: Sequence[tuple[Truth, BeatIntervals]]) -> Svm:
    rng = np.random.default_rng(0)
    truths, rows, is_original = [], [], []
    for truth, intervals in examples:
        for copy, (seconds, used) in enumerate(_with_copies(truth, intervals, rng)):
            features = interval_features(seconds, used)
            if features is not None:
                truths.append(truth)
                rows.append(features)
                is_original.append(copy == 0)
    inputs, positive = np.array(rows), np.array([each.fibrillates for each in truths])
    weights = np.where([each.has_premature_beats for each in truths], _PREMATURE_WEIGHT, 1.0)

    def fit(chosen: np.ndarray) -> Svm:
        return fit_svm(inputs[chosen], positive[chosen], weights[chosen], _EMPHASIS, _COST)

    svm, scores = fit_and_score(fit, inputs, [each.recording.subject for each in truths])
    regular = _yardstick(truths) & is_original
    calibration, limit = calibrate(scores, positive), np.quantile(scores[regular], 1 - _FALSE_FIBRILLATION)
    return replace(svm, calibration=calibration, threshold=expit(calibration @ (limit, 1)))


def _with_copies(
    truth: Truth, intervals: BeatIntervals, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The two kinds that lie closest are scarce: fibrillation that varies little, and children who vary much."""
    used, logs = intervals.trusted & ~intervals.pauses, np.log(intervals.seconds)
    yield intervals.seconds, used
    if used.any() and (truth.fibrillates or (truth.is_real_child and logs[used].std() > _SWINGING)):
        for _ in range(_COPIES):
            scale = rng.uniform(0.6, 1.1) if truth.fibrillates else rng.uniform(0.9, 1.35)
            changed = np.median(logs) + rng.normal(0, 0.08) + scale * (logs - np.median(logs))
            first = rng.integers(len(logs) // 3 + 1)
            yield np.exp(changed + rng.normal(0, 0.008, len(logs)))[first:], used[first:]
