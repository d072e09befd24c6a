"""Training on a user's own recordings. They cannot teach the segmenter, so the bundled one is kept."""

from collections.abc import Sequence

import numpy as np
from tqdm import tqdm

from pcg_desktop.analysis.beats.segmented_sound import segment_samples
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.audio.files.read_write import read_samples
from pcg_desktop.methods.method_model import MethodModel
from pcg_desktop.training.data.datasets import DataError
from pcg_desktop.training.data.own_sets import Labelled
from pcg_desktop.training.fitting.methods import Rows, features_of, fit_method

from .local_learning import Case, Improvement, improve


def case_of(samples: np.ndarray, patient: str, abnormal: bool, weight: float = 1.0) -> Case | None:
    """A confirmed recording, ready to be learnt from. `samples` is mono at RATE. None if it holds no beats."""
    segmented = segment_samples(samples, bundled_models().network)
    if segmented is None:
        return None
    return Case(patient, abnormal, segmented, weight)


def improve_with(recordings: Sequence[Labelled]) -> Improvement:
    """The bundled models, adapted to those of the recordings that hold beats. Any label but NORMAL is abnormal."""
    progress = tqdm(recordings, leave=False)
    cases = [case_of(read_samples(each.path), each.subject, each.label != NORMAL) for each in progress]
    return improve(bundled_models(), [each for each in cases if each])


def fit_method_on(method: str, recordings: Sequence[Labelled]) -> MethodModel:
    """A published method's classifier, fitted on the recordings' own classes. Raises DataError if too few serve."""
    network = bundled_models().network
    progress = tqdm(recordings, leave=False)
    rows = Rows(
        features=np.array([features_of(method, read_samples(each.path), network) for each in progress]),
        labels=np.array([each.label for each in recordings]),
        subjects=np.array([each.subject for each in recordings]),
        good_quality=np.ones(len(recordings), bool),
    )
    if NORMAL not in rows[rows.measured].labels:
        raise DataError("None of the normal recordings holds a usable heartbeat.")
    return fit_method(method, rows, calibrated=True)
