"""The verdict, the extra sounds' thresholds and the murmur's description, fitted on the network's view of examples.

Every threshold and calibration comes from scores of subjects that the SVM in question had not seen.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.network import EARLY, HOLO, LATE, MID, Weights
from pcg_desktop.analysis.features import POOLED_BEAT, POOLED_FRAMES, as_vector, by_group, with_either
from pcg_desktop.analysis.findings.murmur import LEARNT_WORDS
from pcg_desktop.analysis.models.classifiers import Linear, Svm
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import CLICK, EXTRA_KINDS, S3, S4, SNAP, SPLIT_S2
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, YASEEN, circor_description
from pcg_desktop.training.data.examples import COMPOSED, ORIGINAL, RETIMED, SPOILED, TrainingExample
from pcg_desktop.training.data.pooled_examples import PooledExample

from .gates import NOISE_TOLERANCE, fit_heart_gate, fit_masking_gate
from .pooled_networks import fit_pooled_networks, held_out_logits
from .rhythm import fit_rhythm
from .svm import calibrate, fit_and_score, fit_linear, fit_svm

_FALSE_ALARMS = 0.032  # share of normal recordings that the verdict's threshold calls abnormal
# How far "abnormal" can be heard in each source. In training-b and -e it is coronary disease, which cannot.
_AUDIBLE = {CIRCOR: 1.0, "training-c": 1.0, "training-a": 0.15, "training-d": 0.3, "training-f": 0.3}
_AUDIBLE |= {BMD_HS: 1.0, YASEEN: 1.0}
_TEACHING_WEIGHT = 0.15  # Yaseen's 1,000 clips stand for a handful of hearts
_COMPOSED_WEIGHT, _RETIMED_WEIGHT, _ALTERED_WEIGHT = 0.7, 0.2, 0.5
_ROUGH_COST, _COST = 0.2, 1.0  # of the first SVM, which only sorts each patient's recordings, and of the verdict's
_ALTERED_WORDS_WEIGHT, _WORDS_COST = 0.3, 0.02
# Shares of healthy adults' recordings in which each extra sound is named. Some do have an S3 or a split S2.
_FALSE_EXTRAS = {S3: 0.02, S4: 0.002, CLICK: 0.004, SNAP: 0.004, SPLIT_S2: 0.025}
# The network has seen those adults, so its scores for them run low. No threshold goes below these.
_LEAST_EXTRA_SCORES = {S3: 0.35, S4: 0.3, CLICK: 0.25, SNAP: 0.32, SPLIT_S2: 0.3}
# Each group's share of gamma. The frames' own scores rise with breathing and on unheard stethoscopes, so they get less.
_KERNEL = {"murmur scores": 0.002, "murmur kinds": 0.004, POOLED_FRAMES: 0.03, POOLED_BEAT: 0.006}
_TIMING_FEATURES = "edges", "timing scores", "score profile", "level by band"


def fit_classifiers(
    network: Weights, examples: Sequence[TrainingExample], copies: Sequence[PooledExample], scale: float
) -> Models:
    """The rest of the default model, on `examples` that this `network` heard. `scale` shrinks the training."""
    pooled_networks = fit_pooled_networks(copies, examples, scale)
    examples = with_pooled_beat(examples, pooled_networks)
    verdict, murmur_calibration = fit_verdict(examples)
    margins = [verdict.score(as_vector(each.verdict)) - verdict.limit for each in examples]
    return Models(
        network=network,
        heart=fit_heart_gate(examples),
        masking=fit_masking_gate(examples, np.array(margins)),
        verdict=verdict,
        murmur_calibration=murmur_calibration,
        describers=fit_describers(examples),
        extra_thresholds=fit_extra_thresholds(examples),
        pooled_networks=pooled_networks,
        rhythm=fit_rhythm([each.sequence for each in examples if each.sequence], scale),
        noise_tolerance=NOISE_TOLERANCE,
    )


def with_pooled_beat(examples: Sequence[TrainingExample], networks: Sequence[Weights]) -> list[TrainingExample]:
    """The examples with the last group of the verdict's features."""
    pairs = zip(examples, held_out_logits(networks, examples), strict=True)
    return [replace(each, verdict=each.verdict | {POOLED_BEAT: with_either(logits)}) for each, logits in pairs]


def fit_verdict(examples: Sequence[TrainingExample]) -> tuple[Svm, np.ndarray]:
    """An extra sound alone counts as normal here: what it means depends on its kind and the patient's age."""
    rows = [each for each in examples if _verdict_weight(each) > 0]
    features = np.array([as_vector(each.verdict) for each in rows])
    abnormal = np.array([bool(each.murmurs or each.recording.abnormal) for each in rows])
    weights = np.array([_verdict_weight(each) for each in rows])
    groups = rows[0].verdict
    emphasis = by_group(groups, {name: np.sqrt(_KERNEL[name] / len(group)) for name, group in groups.items()})
    rough = fit_svm(features, abnormal, weights, emphasis, _ROUGH_COST)
    kept = _likeliest_of_each_patient(rows, rough.score(features))
    rows, features, abnormal, weights = list(compress(rows, kept)), features[kept], abnormal[kept], weights[kept]

    def fit(chosen: np.ndarray) -> Svm:
        return fit_svm(features[chosen], abnormal[chosen], weights[chosen], emphasis, _COST)

    svm, scores = fit_and_score(fit, features, [each.recording.subject for each in rows])

    real = np.array([each.kind == ORIGINAL and each.recording.source != YASEEN for each in rows])
    calibration = calibrate(scores[real], abnormal[real])
    # Set on normals alone: they are many, and unlike the murmurs they score alike on unseen stethoscopes.
    limit = np.quantile(scores[real & ~abnormal], 1 - _FALSE_ALARMS)
    murmur_known = real & (~abnormal | (weights == 1))
    murmur = calibrate(scores[murmur_known], abnormal[murmur_known])
    return replace(svm, calibration=calibration, threshold=expit(calibration @ (limit, 1))), murmur


def _likeliest_of_each_patient(rows: Sequence[TrainingExample], scores: np.ndarray) -> np.ndarray:
    """BMD-HS labels the patient, and a lesion is seldom audible at every site: the likelier half is learnt from."""
    indices_by_patient = defaultdict(list)
    for index, each in enumerate(rows):
        if each.recording.source == BMD_HS and each.recording.abnormal:
            indices_by_patient[each.recording.subject].append(index)
    kept = np.ones(len(rows), bool)
    for indices in indices_by_patient.values():
        kept[indices] = scores[indices] >= np.median(scores[indices])
    return kept


def fit_extra_thresholds(examples: Sequence[TrainingExample]) -> np.ndarray:
    """Set on healthy adults. CirCor holds children, and Yaseen's many clips a handful of hearts."""
    originals = [each for each in examples if each.kind == ORIGINAL and each.recording.source not in (CIRCOR, YASEEN)]
    healthy = np.array([each.extras for each in originals if each.recording.abnormal is False])
    limits = [np.quantile(healthy[:, index], 1 - _FALSE_EXTRAS[kind]) for index, kind in enumerate(EXTRA_KINDS)]
    return np.maximum(limits, [_LEAST_EXTRA_SCORES[kind] for kind in EXTRA_KINDS])


def fit_describers(examples: Sequence[TrainingExample]) -> dict[str, Linear]:
    """CirCor's annotators set the words. Composed murmurs supply the kinds that it lacks, such as late-systolic."""
    describers = {}
    for aspect in LEARNT_WORDS:
        rows = [each for each in examples if aspect in _description(each)]
        labels = np.array([_description(each)[aspect] for each in rows])
        if len(set(labels)) < 2:
            continue
        features = np.array([as_vector(each.description) for each in rows])
        if aspect == "timing":
            features *= by_group(rows[0].description, dict.fromkeys(_TIMING_FEATURES, 1))
        weights = np.where([each.kind == ORIGINAL for each in rows], 1, _ALTERED_WORDS_WEIGHT)
        describers[aspect] = fit_linear(features, labels, weights, _WORDS_COST)
    return describers


def _verdict_weight(example: TrainingExample) -> float:
    recording = example.recording
    if example.kind == COMPOSED:
        return _COMPOSED_WEIGHT
    if example.truth and example.kind == RETIMED:  # an altered one may have been given a murmur
        return 0.0 if example.truth.is_altered else _RETIMED_WEIGHT
    if recording.abnormal is None or example.kind == SPOILED:
        return 0.0
    weight = 1.0
    if recording.source == YASEEN:
        weight = _TEACHING_WEIGHT
    elif example.kind != ORIGINAL:
        weight = _ALTERED_WEIGHT
    if recording.abnormal:
        weight *= _AUDIBLE.get(recording.source, 0.0)
    return weight


def _description(example: TrainingExample) -> dict[str, str]:
    if example.kind == SPOILED:
        return {}
    if example.kind != COMPOSED:
        return circor_description(example.recording)
    systolic = [kind for kind in example.murmurs if kind in (EARLY, MID, LATE, HOLO)]
    return {"timing": systolic[0]} if systolic else {}
