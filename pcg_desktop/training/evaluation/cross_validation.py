"""Every trial of the evaluation: each fold's held-out recordings meet the models that were fitted without them."""

from collections.abc import Sequence

from joblib import Parallel, delayed

from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.training.data.datasets import TEST_ONLY
from pcg_desktop.training.data.folds import EVALUATION_FOLDS, SHIPPED, SUBJECT_FOLDS, Fold
from pcg_desktop.training.fitting.trainer import Trainer

from . import trials
from .bench import Bench, Trial

HARDEST_SOURCES = "training-b", "training-e", "training-f"


def run_trials(
    trainer: Trainer, shipped: Models | None, jobs: int, folds: Sequence[Fold] = EVALUATION_FOLDS
) -> list[Trial]:
    """The sets that nothing is fitted on meet the `shipped` models; without any, those fitted on all the rest."""
    trainer.share_work(folds if shipped else (SHIPPED, *folds), jobs)
    work = [delayed(fold_trials)(trainer, each) for each in folds]
    work.append(delayed(_test_set_trials)(trainer, shipped))
    return [trial for batch in Parallel(jobs)(work) for trial in batch]


def unheard_trials(trainer: Trainer, jobs: int) -> list[Trial]:
    """Only the healthy recordings of the stethoscopes on which runs differ most, as they are."""
    folds = [each for each in EVALUATION_FOLDS if set(each.sources) & set(HARDEST_SOURCES)]
    trainer.share_work(folds, jobs)
    return [trial for batch in Parallel(jobs)(delayed(_unheard)(trainer, each) for each in folds) for trial in batch]


def _unheard(trainer: Trainer, fold: Fold) -> list[Trial]:
    bench = Bench(trainer.fit(fold), fold)
    unheard = [each for each in fold.tested(trainer.recordings) if each.source in fold.sources]
    return [bench.trial(each) for each in unheard if each.source in HARDEST_SOURCES and each.abnormal is False]


def fold_trials(trainer: Trainer, fold: Fold) -> list[Trial]:
    """Fits the fold's models, unless they are in the cache, and tries them on all that it holds out."""
    models = trainer.fit(fold)

    def run() -> list[Trial]:
        held_out = [each for each in fold.tested(trainer.recordings) if each.source not in TEST_ONLY]
        strips = [each for each in trainer.strips if each.fold(SUBJECT_FOLDS) == fold.subjects]
        return trials.all_trials(held_out, strips, Bench(models, fold))

    return trainer.cache.kept("trials", trials, (models.name, fold), run)


def _test_set_trials(trainer: Trainer, shipped: Models | None) -> list[Trial]:
    test_sets = [each for each in trainer.recordings if each.source in TEST_ONLY]
    return trials.all_trials(test_sets, (), Bench(shipped or trainer.fit(SHIPPED)))
