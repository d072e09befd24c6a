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
_SMALL_DRAWS = 50
_TIMED = slice(None, None, 40)  # a dozen of BMD-HS's recordings, which last 20 s each


@dataclass(frozen=True)
class Protocol:
    """How a paper measured its method, and a source that the method is not fitted on."""

    reported: str  # the paper's own figure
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
    """The rows to fit and to test, nine to one, with no regard to their subjects."""
    return StratifiedShuffleSplit(repeats, test_size=0.1, random_state=0).split(rows.features, rows.labels)


def subject_folds(rows: Rows, folds: int = 8) -> Splits:
    """The rows to fit and to test, such that no subject is in both."""
    return GroupKFold(min(folds, len(set(rows.subjects)))).split(rows.features, groups=rows.subjects)


def _random_folds(folds: int) -> Callable[[Rows], Splits]:
    return lambda rows: KFold(folds, shuffle=True, random_state=0).split(rows.features)


def _small_draws(fitted: int, tested: int) -> Callable[[Rows], Splits]:
    """Fifty draws of so many recordings of each class."""

    def splits(rows: Rows) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        rng = np.random.default_rng(0)
        for _ in range(_SMALL_DRAWS):
            to_fit, to_test = [], []
            for label in (NORMAL, ABNORMAL):
                drawn = rng.permutation(np.flatnonzero(rows.labels == label))[: fitted + tested]
                cut = len(drawn) * fitted // (fitted + tested)  # a class may have too few
                to_fit.append(drawn[:cut])
                to_test.append(drawn[cut:])
            yield np.concatenate(to_fit), np.concatenate(to_test)

    return splits


PROTOCOLS = {
    "sample-entropy": Protocol("0.967", "60 recordings fitted, 60 tested", _small_draws(30, 30)),
    "renyi": Protocol("none", "10 random folds", _random_folds(10), unseen=CIRCOR),
    "multidomain": Protocol("0.88", "random 90/10 splits", random_splits),
    "mfcc": Protocol("0.93–0.95", "60 recordings fitted, 40 tested", _small_draws(30, 20)),
    "newborn": Protocol("0.922", "8 random folds", _random_folds(8)),
}


def compare(method: str, trainer: Trainer, shipped: MethodModel) -> Comparison:
    """The method's balanced accuracy by its paper's protocol and by subject, and the `shipped` model's elsewhere."""
    label, protocol = RECIPES[method].label, PROTOCOLS[method]
    recordings = [each for each in trainer.recordings if label(each)]
    if method == "newborn":  # the paper's question arises only once there is a murmur
        recordings = [each for each in recordings if each.abnormal]
    rows = rows_of(recordings, trainer.held_out_features(method, recordings), label)

    unseen_label = verdict_label(protocol.unseen)
    strangers = [each for each in trainer.recordings if unseen_label(each)]
    if protocol.unseen == CIRCOR:
        features = trainer.method_features(method, strangers, trainer.network(WITHOUT_CIRCOR))
    else:  # the segmenter has heard this stethoscope, but not the patient
        features = trainer.held_out_features(method, strangers)
    outside = rows_of(strangers, features, unseen_label)
    answers = _answers(shipped, outside)
    verdicts = np.where(np.isin(answers, (NORMAL, INCONCLUSIVE)), answers, ABNORMAL)
    return Comparison(
        rows,
        as_in_paper=cross_validated(method, rows, protocol.splits(rows)),
        by_subject=cross_validated(method, rows, subject_folds(rows)),
        unseen=_score(outside, verdicts),
    )


def cross_validated(
    method: str, rows: Rows, splits: Splits, recipe: Recipe | None = None, tested_on: Rows | None = None
) -> Metric:
    """The balanced accuracy over the splits. `tested_on` holds the same recordings in another condition."""
    tested_on = tested_on or rows
    tested, answers = [], []
    for fitted, left_out in splits:
        tested.append(left_out)
        model = fit_method(method, rows[fitted], recipe)
        answers.append(_answers(model, tested_on[left_out]))
    return _score(rows[np.concatenate(tested)], np.concatenate(answers))


def seconds_per_recording(method: str, recordings: Sequence[LabelledRecording]) -> float:
    """The median processor time that the method takes for 20 s of sound."""
    timed = [each for each in recordings if each.source == BMD_HS][_TIMED]
    times = []
    for recording in timed:
        samples = recording.samples  # read before the clock starts
        start = time.process_time()
        analyze_by(method, samples)
        times.append(time.process_time() - start)
    return float(np.median(times))


def _answers(model: MethodModel, rows: Rows) -> np.ndarray:
    answers = []
    for features, is_measured in zip(rows.features, rows.measured, strict=True):
        label = POOR_QUALITY
        if is_measured:
            label, _ = model.classify(features)
        if label == POOR_QUALITY:
            label = INCONCLUSIVE
        answers.append(label)
    return np.array(answers)


def _score(rows: Rows, answers: np.ndarray) -> Metric:
    """The balanced accuracy. Refusing a poor recording counts as right."""
    right = (answers == rows.labels) | ((answers == INCONCLUSIVE) & ~rows.good_quality)
    _, classes = np.unique(rows.labels, return_inverse=True)
    values = scores.bootstrap(scores.mean_recall, rows.subjects.tolist(), classes, right)
    return Metric("", values, len(right))
