"""Every trial of the evaluation: each fold's held-out recordings meet the models that were fitted without them."""

from joblib import Parallel, delayed
from tqdm import tqdm

from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.training.data.composed_lesions import composed_lesions
from pcg_desktop.training.data.datasets import TEST_ONLY
from pcg_desktop.training.data.examples import COMPOSED
from pcg_desktop.training.data.folds import EVALUATION_FOLDS, SHIPPED, SUBJECT_FOLDS, Fold
from pcg_desktop.training.fitting.trainer import Trainer

from .rhythm_metrics import rhythm_trials
from .spoiled_sound import spoiled_trials
from .trials import Trial, analysed, trials_of, without_times

_FULL_FOLD = 800  # recordings; a smaller fold gets fewer re-timed and spoiled trials
_SPOILED, _COMPOSED = 50, 200


def run_trials(trainer: Trainer, shipped: Models | None, jobs: int) -> list[Trial]:
    """The sets that nothing is fitted on meet the `shipped` models; without any, those fitted on all the rest."""
    trainer.share_work(EVALUATION_FOLDS if shipped else (SHIPPED, *EVALUATION_FOLDS), jobs)
    work = [delayed(_test_set_trials)(trainer, shipped), *(delayed(fold_trials)(trainer, e) for e in EVALUATION_FOLDS)]
    batches = tqdm(Parallel(jobs, return_as="generator")(work), desc="Folds", total=len(work))
    return [trial for batch in batches for trial in batch]


def _test_set_trials(trainer: Trainer, shipped: Models | None) -> list[Trial]:
    return trials_of([each for each in trainer.recordings if each.source in TEST_ONLY], shipped or trainer.fit(SHIPPED))


def fold_trials(trainer: Trainer, fold: Fold) -> list[Trial]:
    return trainer.cached("trials", trainer.fitted_on(fold), lambda: _trials(trainer, fold, trainer.fit(fold)))


def _trials(trainer: Trainer, fold: Fold, models: Models) -> list[Trial]:
    held_out = [each for each in fold.tested(trainer.recordings) if each.source not in TEST_ONLY]
    new_subjects = [each for each in held_out if fold.has_subject(each)]
    strips = [each for each in trainer.strips if each.fold(SUBJECT_FOLDS) == fold.subjects]
    scale = min(len(new_subjects) / _FULL_FOLD, 1)
    composed = composed_lesions(round(_COMPOSED * scale), fold.subjects or 0)
    return [
        *trials_of(held_out, models, fold),
        *rhythm_trials(new_subjects, strips, models, scale),
        *spoiled_trials(new_subjects, models, count=round(_SPOILED * scale)),
        *(Trial(each, without_times(analysed(samples, models)), True, False, COMPOSED) for each, samples in composed),
    ]
