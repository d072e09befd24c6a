"""The published methods, each measured as its paper did, by subject, and on an unseen source."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.model_selection import GroupKFold, KFold, StratifiedShuffleSplit

from pcg_desktop.analysis.result import ABNORMAL, INCONCLUSIVE, NORMAL
from pcg_desktop.methods.method_analysis import analyze_by
from pcg_desktop.methods.method_model import POOR_QUALITY, MethodModel
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, LabelledRecording
from pcg_desktop.training.data.folds import WITHOUT_CIRCOR
from pcg_desktop.training.fitting.methods import RECIPES, Recipe, Rows, fit_method, rows_of, verdict_label
from pcg_desktop.training.fitting.trainer import Trainer

from .metrics import scores
from .metrics.metric import Metric

Splits = Iterable[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Protocol:
    reported: str
    description: str
    splits: Callable[[Rows], Splits]
    unseen: str = BMD_HS


@dataclass(frozen=True)
class Comparison:
    rows: Rows
    as_in_paper: Metric
    by_subject: Metric
    unseen: Metric


def random_splits(rows: Rows, repeats: int = 20) -> Splits:
    return StratifiedShuffleSplit(repeats, test_size=0.1, random_state=0).split(rows.features, rows.labels)


def subject_folds(rows: Rows, folds: int = 8) -> Splits:
    return GroupKFold(min(folds, len(set(rows.subjects)))).split(rows.features, groups=rows.subjects)


def _random_folds(folds: int) -> Callable[[Rows], Splits]:
    return lambda rows: KFold(folds, shuffle=True, random_state=0).split(rows.features)


def _small_draws(fitted: int, tested: int) -> Callable[[Rows], Splits]:
    """Fifty draws of so many recordings of each class."""

    def splits(rows: Rows) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        rng, classes = np.random.default_rng(0), [np.flatnonzero(rows.labels == each) for each in (NORMAL, ABNORMAL)]
        for _ in range(50):
            drawn = [rng.permutation(each)[: fitted + tested] for each in classes]
            halves = [np.split(each, [len(each) * fitted // (fitted + tested)]) for each in drawn]
            yield np.concatenate([each[0] for each in halves]), np.concatenate([each[1] for each in halves])

    return splits


PROTOCOLS = {
    "sample-entropy": Protocol("0.967", "60 recordings fitted, 60 tested", _small_draws(30, 30)),
    "renyi": Protocol("none", "10 random folds", _random_folds(10), unseen=CIRCOR),
    "multidomain": Protocol("0.88", "random 90/10 splits", random_splits),
    "mfcc": Protocol("0.93–0.95", "60 recordings fitted, 40 tested", _small_draws(30, 20)),
    "newborn": Protocol("0.922", "8 random folds", _random_folds(8)),
}


def compare(method: str, trainer: Trainer, shipped: MethodModel) -> Comparison:
    label, protocol = RECIPES[method].label, PROTOCOLS[method]
    recordings = [each for each in trainer.recordings if label(each)]
    if method == "newborn":  # the paper's question arises only once there is a murmur
        recordings = [each for each in recordings if each.abnormal]
    rows = rows_of(recordings, trainer.held_out_features(method, recordings), label)

    strangers = [each for each in trainer.recordings if verdict_label(protocol.unseen)(each)]
    if protocol.unseen == CIRCOR:
        features = trainer.method_features(method, strangers, trainer.network(WITHOUT_CIRCOR))
    else:  # the segmenter has heard this stethoscope, but not the patient
        features = trainer.held_out_features(method, strangers)
    outside = rows_of(strangers, features, verdict_label(protocol.unseen))
    answers = _answers(shipped, outside)
    verdicts = np.where(np.isin(answers, (NORMAL, INCONCLUSIVE)), answers, ABNORMAL)
    return Comparison(
        rows,
        cross_validated(method, rows, protocol.splits(rows)),
        cross_validated(method, rows, subject_folds(rows)),
        _score(outside, verdicts),
    )


def cross_validated(
    method: str, rows: Rows, splits: Splits, recipe: Recipe | None = None, tested_on: Rows | None = None
) -> Metric:
    """`tested_on` holds the same recordings in another condition."""
    tested, answers = [], []
    for fitted, left_out in splits:
        tested.append(left_out)
        answers.append(_answers(fit_method(method, rows[fitted], recipe), (tested_on or rows)[left_out]))
    return _score(rows[np.concatenate(tested)], np.concatenate(answers))


def seconds_per_recording(method: str, recordings: Sequence[LabelledRecording]) -> float:
    times = []
    for samples in [each.samples for each in recordings if each.source == BMD_HS][::40]:
        start = time.process_time()
        analyze_by(method, samples)
        times.append(time.process_time() - start)
    return float(np.median(times))


def _answers(model: MethodModel, rows: Rows) -> np.ndarray:
    found = [
        model.classify(row)[0] if measured else POOR_QUALITY
        for row, measured in zip(rows.features, rows.measured, strict=True)
    ]
    return np.array([INCONCLUSIVE if each == POOR_QUALITY else each for each in found])


def _score(rows: Rows, answers: np.ndarray) -> Metric:
    right = (answers == rows.labels) | ((answers == INCONCLUSIVE) & ~rows.good_quality)
    classes = np.unique(rows.labels, return_inverse=True)[1]
    return Metric("", scores.bootstrap(scores.mean_recall, rows.subjects.tolist(), classes, right), len(right))
