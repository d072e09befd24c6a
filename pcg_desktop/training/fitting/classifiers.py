"""The quality gate, the verdict and the murmur's description, fitted on the network's view of examples.

Every threshold and calibration comes from scores of subjects that the SVM in question had not seen.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.network import MURMUR_KINDS, Weights
from pcg_desktop.analysis.features import as_vector, by_group, pooled_features
from pcg_desktop.analysis.findings.murmur import LEARNT_WORDS
from pcg_desktop.analysis.models.classifiers import Linear, Svm
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import CLICK, EXTRA_KINDS, S3, S4, SNAP, SPLIT_S2
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, YASEEN, circor_description
from pcg_desktop.training.data.examples import COMPOSED, DEGRADED, NOISY, NOT_HEART, ORIGINAL, Example

from .pooled_network import held_out_logits
from .svm import calibrate, fit_and_score, fit_linear, fit_svm
from .valves import fit_valves

_FALSE_ALARMS = 0.05  # share of normal recordings that the verdict's threshold calls abnormal
_HEARTS_REFUSED = 0.0008  # shares of good recordings that the two gates turn away
_MASKED_REFUSED = 0.0125
# How far "abnormal" can be heard in each source. In training-b and -e it is coronary disease, which cannot.
_AUDIBLE = {CIRCOR: 1.0, "training-c": 1.0, "training-a": 0.15, "training-d": 0.3, "training-f": 0.3}
_AUDIBLE |= {BMD_HS: 1.0, YASEEN: 1.0}
_TEACHING_WEIGHT = 0.15  # Yaseen's 1,000 clips stand for a handful of hearts
_COMPOSED_WEIGHT = 0.7
# Shares of healthy adults' recordings in which each extra sound is named. Some do have an S3 or a split S2.
_FALSE_EXTRAS = {S3: 0.02, S4: 0.002, CLICK: 0.004, SNAP: 0.004, SPLIT_S2: 0.025}
# The network has seen those adults, so its scores for them run low. No threshold goes below these.
_LEAST_EXTRA_SCORES = dict.fromkeys(EXTRA_KINDS, 0.3) | {SNAP: 0.27}
_KERNEL = {"murmur scores": 0.03, "murmur kinds": 0.04, "pooled beat": 0.04}  # each group's share of gamma
_HEART_GATE_FEATURES = "confidence", "duration scatter", "beat likeness", "murmur and period"
_TIMING_FEATURES = "edges", "timing scores", "score profile", "level by band"


def fit_classifiers(network: Weights, pooled_networks: tuple[Weights, ...], examples: Sequence[Example]) -> Models:
    inputs = np.array([each.pooled for each in examples])
    logits = held_out_logits(pooled_networks, [each.recording for each in examples], inputs)
    examples = [replace(e, verdict=e.verdict | pooled_features(row)) for e, row in zip(examples, logits, strict=True)]
    verdict, murmur_calibration = fit_verdict(examples)
    return Models(
        network=network,
        heart=fit_heart_gate(examples),
        masking=fit_masking_gate(examples),
        verdict=verdict,
        murmur_calibration=murmur_calibration,
        describers=fit_describers(examples),
        valves=fit_valves(examples),
        extra_thresholds=fit_extra_thresholds(examples),
        pooled_networks=pooled_networks,
    )


def fit_verdict(examples: Sequence[Example]) -> tuple[Svm, np.ndarray]:
    """An extra sound alone counts as normal here: what it means depends on its kind and the patient's age."""
    rows = [each for each in examples if _verdict_weight(each) > 0]
    features = np.array([as_vector(each.verdict) for each in rows])
    abnormal = np.array([bool(each.murmurs or each.recording.abnormal) for each in rows])
    weights = np.array([_verdict_weight(each) for each in rows])
    emphasis = by_group(
        rows[0].verdict, {name: (_KERNEL[name] / len(group)) ** 0.5 for name, group in rows[0].verdict.items()}
    )
    kept = _likeliest_of_each_patient(rows, fit_svm(features, abnormal, weights, emphasis, 0.2).score(features))
    rows, features, abnormal, weights = list(compress(rows, kept)), features[kept], abnormal[kept], weights[kept]
    svm, scores = _fit(rows, features, abnormal, weights, emphasis)

    real = np.array([each.kind == ORIGINAL and each.recording.source != YASEEN for each in rows])
    calibration = calibrate(scores[real], abnormal[real])
    # Set on normals alone: they are many, and unlike the murmurs they score alike on unseen stethoscopes.
    limit = np.quantile(scores[real & ~abnormal], 1 - _FALSE_ALARMS)
    murmur_known = real & (~abnormal | (weights == 1))
    murmur = calibrate(scores[murmur_known], abnormal[murmur_known])
    murmur = np.append(murmur, expit(murmur @ (limit, 1)))
    return replace(svm, calibration=calibration, threshold=expit(calibration @ (limit, 1))), murmur


def _likeliest_of_each_patient(rows: Sequence[Example], scores: np.ndarray) -> np.ndarray:
    """BMD-HS labels the patient, and a lesion is seldom audible at every site: the likelier half is learnt from."""
    patients = np.array(
        [e.recording.subject if e.recording.source == BMD_HS and e.recording.abnormal else "" for e in rows]
    )
    limits = {patient: np.median(scores[patients == patient]) if patient else -np.inf for patient in set(patients)}
    return scores >= [limits[patient] for patient in patients]


def fit_extra_thresholds(examples: Sequence[Example]) -> np.ndarray:
    """Set on healthy adults. CirCor holds children, and Yaseen's many clips a handful of hearts."""
    originals = [each for each in examples if each.kind == ORIGINAL and each.recording.source not in (CIRCOR, YASEEN)]
    healthy = np.array([each.extras for each in originals if each.recording.abnormal is False])
    limits = [np.quantile(healthy[:, index], 1 - _FALSE_EXTRAS[kind]) for index, kind in enumerate(EXTRA_KINDS)]
    return np.maximum(limits, list(_LEAST_EXTRA_SCORES.values()))


def fit_heart_gate(examples: Sequence[Example]) -> Svm:
    rows = [each for each in examples if each.kind == NOT_HEART or (each.kind != NOISY and each.recording.good_quality)]
    heart = np.array([each.kind != NOT_HEART for each in rows])
    emphasis = by_group(rows[0].quality, dict.fromkeys(_HEART_GATE_FEATURES, 0.15))
    return _fit_gate(rows, heart, np.ones(len(rows)), emphasis, _HEARTS_REFUSED)


def fit_masking_gate(examples: Sequence[Example]) -> Svm:
    rows = [each for each in examples if each.kind != NOT_HEART and not each.murmurs]
    masked = np.array([each.kind == NOISY or not each.recording.good_quality for each in rows])
    weights = np.array([{DEGRADED: 0.3, NOISY: 1.3}.get(each.kind, 1.0) for each in rows])
    emphasis = by_group(rows[0].quality, {"hiss": 0.12, "murmur and period": 0}, otherwise=0.056)
    return _fit_gate(rows, masked, weights, emphasis, 1 - _MASKED_REFUSED)


def fit_describers(examples: Sequence[Example]) -> dict[str, Linear]:
    """CirCor's annotators set the words. Composed murmurs supply the kinds that it lacks, such as late-systolic."""
    describers = {}
    for aspect in LEARNT_WORDS:
        rows = [(each, label) for each in examples if (label := _description(each).get(aspect))]
        if len({label for _, label in rows}) > 1:
            features = np.array([as_vector(each.description) for each, _ in rows])
            if aspect == "timing":
                features *= by_group(examples[0].description, dict.fromkeys(_TIMING_FEATURES, 1))
            weights = np.array([1.0 if each.kind == ORIGINAL else 0.3 for each, _ in rows])
            describers[aspect] = fit_linear(features, np.array([label for _, label in rows]), weights, cost=0.02)
    return describers


def _fit_gate(
    rows: Sequence[Example],
    positive: np.ndarray,
    weights: np.ndarray,
    emphasis: np.ndarray | float,
    quantile: float,
) -> Svm:
    """The threshold lies at `quantile` of the good recordings, with small sources weighted up."""
    svm, scores = _fit(rows, np.array([as_vector(each.quality) for each in rows]), positive, weights, emphasis)
    calibration = calibrate(scores, positive)
    good = [index for index, each in enumerate(rows) if each.kind == ORIGINAL and each.recording.good_quality]
    sizes = Counter(rows[index].recording.source for index in good)
    source_weights = [sizes[rows[index].recording.source] ** -0.3 for index in good]
    limit = np.quantile(scores[good], quantile, weights=source_weights, method="inverted_cdf")
    return replace(svm, calibration=calibration, threshold=expit(calibration @ (limit, 1)))


def _verdict_weight(example: Example) -> float:
    recording = example.recording
    if example.kind == COMPOSED:
        return _COMPOSED_WEIGHT
    if recording.abnormal is None or example.kind == NOISY:
        return 0.0
    audible = _AUDIBLE.get(recording.source, 0.0) if recording.abnormal else 1.0
    return audible * (_TEACHING_WEIGHT if recording.source == YASEEN else 1.0 if example.kind == ORIGINAL else 0.5)


def _description(example: Example) -> dict[str, str]:
    if example.kind == COMPOSED:
        systolic = [kind for kind in example.murmurs if kind in MURMUR_KINDS[:4]]
        return {"timing": systolic[0]} if systolic else {}
    return circor_description(example.recording) if example.kind != NOISY else {}


def _fit(
    rows: Sequence[Example],
    features: np.ndarray,
    positive: np.ndarray,
    weights: np.ndarray,
    emphasis: np.ndarray | float,
) -> tuple[Svm, np.ndarray]:
    def fit(chosen: np.ndarray) -> Svm:
        return fit_svm(features[chosen], positive[chosen], weights[chosen], emphasis, 1.0)

    return fit_and_score(fit, features, [each.recording.subject for each in rows])
