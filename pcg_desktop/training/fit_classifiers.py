"""The quality gate, the verdict and the murmur's description, fitted on the network's view of examples.

Every threshold and calibration comes from scores of subjects that the SVM in question had not seen.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from ..analysis.classifiers import LINEAR, RBF, Linear, Svm
from ..analysis.features import HEART_FEATURES, VERDICT_GROUPS
from ..analysis.models import Models
from ..analysis.network import Weights
from ..analysis.segment import SYSTOLE
from .datasets import CIRCOR, circor_description
from .examples import ADDED, DEGRADED, NOISY, NOT_HEART, ORIGINAL, Example
from .fit_svm import calibrate, fit_and_score, fit_linear, fit_svm

_FALSE_ALARMS = 0.08  # share of normal recordings that the verdict's threshold calls abnormal
_HEARTS_REFUSED = 0.001  # shares of good recordings that the two gates turn away
_MASKED_REFUSED = 0.018
_FALSE_MURMURS = 0.04  # below this line an abnormal recording has no definite murmur
# How far "abnormal" can be heard in each source. In training-b and -e it is coronary disease, which cannot.
_AUDIBLE = {CIRCOR: 1.0, "training-c": 1.0, "training-a": 0.15, "training-d": 0.3, "training-f": 0.3}
_KERNEL = {"network": 0.03, "shape": 0.02, "systole": 0.01, "intervals": 0.015}  # each group's share of gamma


def fit_classifiers(network: Weights, examples: Sequence[Example]) -> Models:
    verdict, murmur_calibration = fit_verdict(examples)
    return Models(
        network=network,
        heart=fit_heart_gate(examples),
        masking=fit_masking_gate(examples),
        verdict=verdict,
        murmur_calibration=murmur_calibration,
        describers=fit_describers(examples),
        valves=None,
    )


def fit_verdict(examples: Sequence[Example]) -> tuple[Svm, np.ndarray]:
    rows = [each for each in examples if _verdict_weight(each) > 0]
    features = np.array([each.verdict for each in rows])
    abnormal = np.array([each.kind == ADDED or bool(each.recording.abnormal) for each in rows])
    weights = np.array([_verdict_weight(each) for each in rows])
    emphasis = np.concatenate([np.full(size, (_KERNEL[group] / size) ** 0.5) for group, size in VERDICT_GROUPS.items()])
    svm, scores = _fit(rows, features, abnormal, weights, emphasis, RBF)

    real = np.array([each.kind == ORIGINAL for each in rows])
    calibration = calibrate(scores[real], abnormal[real])
    # Set on normals alone: they are many, and unlike the murmurs they score alike on unseen stethoscopes.
    threshold = expit(calibration @ (np.quantile(scores[real & ~abnormal], 1 - _FALSE_ALARMS), 1))
    murmur_known = real & (~abnormal | (weights == 1))
    murmur = calibrate(scores[murmur_known], abnormal[murmur_known])
    murmur = np.append(murmur, expit(murmur @ (np.quantile(scores[real & ~abnormal], 1 - _FALSE_MURMURS), 1)))
    return replace(svm, calibration=calibration, threshold=threshold), murmur


def fit_heart_gate(examples: Sequence[Example]) -> Svm:
    rows = [each for each in examples if each.kind == NOT_HEART or (each.kind != NOISY and each.recording.good_quality)]
    heart = np.array([each.kind != NOT_HEART for each in rows])
    # Linear, so that a heart that is cleaner than any in training is not taken for a stranger.
    emphasis = 0.3 * (np.arange(len(rows[0].quality)) < HEART_FEATURES)
    return _fit_gate(rows, heart, np.ones(len(rows)), emphasis, LINEAR, _HEARTS_REFUSED)


def fit_masking_gate(examples: Sequence[Example]) -> Svm:
    rows = [each for each in examples if each.kind not in (NOT_HEART, ADDED)]
    masked = np.array([each.kind == NOISY or not each.recording.good_quality for each in rows])
    weights = np.array([0.3 if each.kind == DEGRADED else 1.0 if each.recording.good_quality else 2.0 for each in rows])
    return _fit_gate(rows, masked, weights, 0.056, RBF, 1 - _MASKED_REFUSED)


def fit_describers(examples: Sequence[Example]) -> dict[str, Linear]:
    """CirCor's annotators set the words. Added murmurs supply the kinds that it lacks, such as late-systolic."""
    describers = {}
    for aspect in ("timing", "shape", "pitch", "loudness"):
        rows = [(each, label) for each in examples if (label := _description(each).get(aspect))]
        if len({label for _, label in rows}) > 1:
            features = np.array([each.description for each, _ in rows])
            weights = np.array([1.0 if each.kind == ORIGINAL else 0.3 for each, _ in rows])
            describers[aspect] = fit_linear(features, np.array([label for _, label in rows]), weights, cost=0.02)
    return describers


def _fit_gate(
    rows: Sequence[Example],
    positive: np.ndarray,
    weights: np.ndarray,
    emphasis: np.ndarray | float,
    kernel: str,
    quantile: float,
) -> Svm:
    """The threshold lies at `quantile` of the good recordings, with small sources given a louder voice."""
    svm, scores = _fit(rows, np.array([each.quality for each in rows]), positive, weights, emphasis, kernel)
    calibration = calibrate(scores, positive)
    good = [index for index, each in enumerate(rows) if each.kind == ORIGINAL and each.recording.good_quality]
    sizes = Counter(rows[index].recording.source for index in good)
    voice = [sizes[rows[index].recording.source] ** -0.3 for index in good]
    limit = np.quantile(scores[good], quantile, weights=voice, method="inverted_cdf")
    return replace(svm, calibration=calibration, threshold=expit(calibration @ (limit, 1)))


def _verdict_weight(example: Example) -> float:
    recording = example.recording
    if recording.abnormal is None or example.kind == NOISY:
        return 0.0
    audible = _AUDIBLE.get(recording.source, 0.0) if recording.abnormal else 1.0
    return audible * (1.0 if example.kind in (ORIGINAL, ADDED) else 0.5)


def _description(example: Example) -> dict[str, str]:
    if example.added:
        phase, timing, shape = example.added
        return {"timing": timing, "shape": shape} if phase == SYSTOLE else {}
    return circor_description(example.recording) if example.kind != NOISY else {}


def _fit(
    rows: Sequence[Example],
    features: np.ndarray,
    positive: np.ndarray,
    weights: np.ndarray,
    emphasis: np.ndarray | float,
    kernel: str,
) -> tuple[Svm, np.ndarray]:
    def fit(chosen: np.ndarray) -> Svm:
        return fit_svm(features[chosen], positive[chosen], weights[chosen], emphasis, 1.0, kernel)

    return fit_and_score(fit, features, [each.recording.subject for each in rows])
