"""The two gates: is this a heart, and could this sound have erased a murmur, or feigned one?"""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from pcg_desktop.analysis.features import as_vector, by_group
from pcg_desktop.analysis.models.classifiers import Trees
from pcg_desktop.synthesis.erasers import ERASERS
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, YASEEN
from pcg_desktop.training.data.examples import (
    COMPOSED,
    DEGRADED,
    NOT_HEART,
    ORIGINAL,
    RECOLOURED,
    RETIMED,
    SPOILED,
    TrainingExample,
)

_HEART, _MASKED = 0.7, 0.6  # the thresholds; the second refuses about 3 % of healthy children's 8 s takes
NOISE_TOLERANCE = np.array([(-1.5, 0), (1, 0.35)])  # shares of the second, at these margins of the verdict
# The masking gate has many kinds of sound to tell apart, and does better on unheard stethoscopes with more trees.
_DEEPER = {"max_iter": 300, "max_depth": 6, "learning_rate": 0.06, "min_samples_leaf": 30}
# Given the spectrum too, it takes an unfamiliar sick heart for none.
_HEART_FEATURES = (
    "confidence",
    "duration scatter",
    "beat likeness",
    "murmur and period",
    "headroom",
    "repeated share",
    "own period",
    "voicing",
)
# Spoiled examples are cuts, so given the number of beats, the masking gate would refuse a take merely for being short.
# Given the segmenter's doubts, it refuses whatever an unfamiliar stethoscope hears.
_NOT_MASKING_FEATURES = "beats", "confidence", "duration scatter"
_AUDIBLE_SOURCES = CIRCOR, BMD_HS, "training-c"
_NEARLY_NORMAL = 1  # of the verdict's margin; a plainer murmur is heard however poor its recording
# The shares of murmurs that an eraser must take to count at all, and to count fully. Cutting alone takes some.
_LEAST_RISK, _FULL_RISK = 0.1, 0.3
# Those that most resemble a sound stethoscope need more weight to be noticed. A suppressor is noticed with less.
_ERASER_WEIGHTS = dict.fromkeys(ERASERS, 1.0) | {"hiss": 2.5, "second heart": 2.5, "low-pass": 1.5, "suppressor": 0.5}
# Recoloured sound counts most, so that neither a short recording nor a new stethoscope passes for a filter.
_HARMLESS_WEIGHTS = {RECOLOURED: 4, DEGRADED: 1.2, RETIMED: 0.16, SPOILED: 0.0}
_MURMUR_WEIGHT = 4  # of composed murmurs, which alone show the gate hearts whose S1 and S2 are buried
_SURVIVOR_WEIGHT, _POOR_WEIGHT, _COPY_WEIGHT = 0.3, 0.3, 0.4
_NOT_HEART_WEIGHT = 0.2  # an ECG beats like a heart, and only this gate reads the spectrum that betrays it
_MISREAD_WEIGHT, _MISREAD_RATIO = 1.5, 1.4  # the second is between the rate that was read and the true one
_TEACHING_WEIGHT = 0.3  # Yaseen's 1,000 clips stand for a handful of hearts


def fit_heart_gate(examples: Sequence[TrainingExample]) -> Trees:
    """Trees that tell a heart, however sick or spoiled, from sound without one, and from beats that are not its own."""
    rows = [each for each in examples if each.kind == NOT_HEART or each.recording.good_quality]
    weights = np.array([_heart_weight(each) for each in rows])
    features = _features(rows) * by_group(rows[0].quality, dict.fromkeys(_HEART_FEATURES, 1))
    is_heart = np.array([each.kind != NOT_HEART and not _is_misread(each) for each in rows])
    return as_trees(boosting().fit(features, is_heart, weights), _HEART)


def fit_masking_gate(examples: Sequence[TrainingExample], margins: np.ndarray) -> Trees:
    """`margins` are the verdict's scores over its threshold.

    Sound is masked if spoiling it erased a real murmur or feigned one, or if its annotators called it poor. The murmurs
    also show how many each eraser takes at each strength, and whatever sounds normal under it is masked by that risk.
    """
    kinds = np.array([each.kind for each in examples])
    sounds_normal = margins < 0
    had_murmur, was_healthy = _judged_rightly_unspoiled(examples, sounds_normal)
    is_erased, is_feigned = had_murmur & sounds_normal, was_healthy & ~sounds_normal
    is_wrong = np.isin(kinds, (SPOILED, DEGRADED)) & (is_erased | is_feigned)
    is_called_poor = np.array([not each.recording.good_quality for each in examples])
    is_poor = is_called_poor & (kinds == ORIGINAL) & (margins < _NEARLY_NORMAL)

    masked_weights = np.where(sounds_normal, _risks(examples, had_murmur, sounds_normal), 0)
    masked_weights[is_poor] = _POOR_WEIGHT
    masked_weights[is_wrong] = 1
    masked_weights[kinds == NOT_HEART] = _NOT_HEART_WEIGHT
    harmless_weights = np.array([_harmless_weight(each) for each in examples], float)
    harmless_weights[had_murmur & (kinds == SPOILED)] = _SURVIVOR_WEIGHT

    is_masked = masked_weights > 0
    weights = np.where(is_masked, masked_weights, harmless_weights)
    rows = weights > 0
    is_read = by_group(examples[0].quality, dict.fromkeys(_NOT_MASKING_FEATURES, 0), otherwise=1)
    features = _features(list(compress(examples, rows))) * is_read
    return as_trees(boosting().set_params(**_DEEPER).fit(features, is_masked[rows], weights[rows]), _MASKED)


def _is_misread(example: TrainingExample) -> bool:
    """Whether the segmenter found far too few beats in a re-timed heart, or far too many."""
    if example.sequence is None or example.sequence.truth.rhythm is None:
        return False
    found_s, true_s = np.diff(example.sequence.times_s), np.diff(example.sequence.truth.s1_s)
    return not 1 / _MISREAD_RATIO < found_s.mean() / true_s.mean() < _MISREAD_RATIO


def _judged_rightly_unspoiled(
    examples: Sequence[TrainingExample], sounds_normal: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each example: whether its recording, as it is, has a murmur that is heard; and is healthy and sounds so."""
    murmurs, healthy = set(), set()
    for each, is_normal in zip(examples, sounds_normal, strict=True):
        recording = each.recording
        if each.kind != ORIGINAL:
            continue
        if recording.abnormal and recording.source in _AUDIBLE_SOURCES and not is_normal:
            murmurs.add(recording)
        if recording.abnormal is False and is_normal:
            healthy.add(recording)
    had_murmur = np.array([each.recording in murmurs for each in examples])
    was_healthy = np.array([each.recording in healthy for each in examples])
    return had_murmur, was_healthy


def boosting() -> HistGradientBoostingClassifier:
    """Not yet fitted, with the gates' usual settings."""
    settings = {"max_iter": 200, "max_depth": 4, "learning_rate": 0.12, "max_bins": 63, "max_features": 0.2}
    return HistGradientBoostingClassifier(**settings, l2_regularization=3, early_stopping=False, random_state=0)


def as_trees(fitted: HistGradientBoostingClassifier, threshold: float) -> Trees:
    """scikit-learn gives these trees no public name, so a test holds the two predictions equal."""
    trees = [each.nodes for (each,) in fitted._predictors]
    sizes = [len(each) for each in trees]
    nodes, roots = np.concatenate(trees), np.cumsum([0, *sizes[:-1]])
    children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
    children = np.where(nodes["is_leaf"][:, None], np.arange(len(nodes))[:, None], children)
    values = nodes["value"] + fitted._baseline_prediction.item() / len(trees)
    features = nodes["feature_idx"].astype(np.int16)
    return Trees(roots, features, nodes["num_threshold"].copy(), children.astype(np.int32), values, np.array(threshold))


def _risks(examples: Sequence[TrainingExample], had_murmur: np.ndarray, is_lost: np.ndarray) -> np.ndarray:
    """The weight of each example's eraser at its strength, by a line through the murmurs' fates; 0 without one."""
    erasers = [each.eraser or ("", 0) for each in examples]
    names = np.array([name for name, _ in erasers])
    strengths = np.array([strength for _, strength in erasers])
    risks = np.zeros(len(examples))
    for name, weight in _ERASER_WEIGHTS.items():
        is_its = names == name
        tried = is_its & had_murmur
        if tried.sum() > 2:
            line = np.polyfit(strengths[tried], is_lost[tried], 1)
            risk = np.polyval(line, strengths[is_its])
            risks[is_its] = weight * np.interp(risk, (_LEAST_RISK, _FULL_RISK), (0, 1))
    return risks


def _heart_weight(example: TrainingExample) -> float:
    if _is_misread(example):
        return _MISREAD_WEIGHT
    if example.murmurs:
        return _MURMUR_WEIGHT
    if example.kind in (RETIMED, SPOILED):
        return _COPY_WEIGHT
    return 1


def _harmless_weight(example: TrainingExample) -> float:
    if not (example.recording.good_quality or example.kind == COMPOSED):
        return 0
    if example.recording.source == YASEEN:
        return _TEACHING_WEIGHT
    return _HARMLESS_WEIGHTS.get(example.kind, 1)


def _features(examples: Sequence[TrainingExample]) -> np.ndarray:
    return np.array([as_vector(each.quality) for each in examples])
