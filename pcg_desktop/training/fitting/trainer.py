"""The whole recipe, from recordings to models. Evaluation refits it with subjects and sources left out.

It has three stages. The network is fitted on a stream of excerpts. It then hears whole recordings, as they are and
altered, which gives the examples. The pooled beat's networks, the verdict, the gates and the rhythm's model are fitted
on those.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from pcg_desktop.analysis.beats.network import Weights
from pcg_desktop.analysis.models.default_model import Models, bundled_models, save_models
from pcg_desktop.analysis.models.model_files import model_name
from pcg_desktop.methods import DEFAULT, method_named
from pcg_desktop.training.cache import Cache, code_digest, digest
from pcg_desktop.training.data import examples as example_code
from pcg_desktop.training.data import pooled_examples as pooled_code
from pcg_desktop.training.data.datasets import CIRCOR, NOISE, PHYSIONET, DataError, LabelledRecording, load_all
from pcg_desktop.training.data.examples import TrainingExample, examples_by_network
from pcg_desktop.training.data.excerpt_stream import ExcerptStream
from pcg_desktop.training.data.folds import EVALUATION_FOLDS, SHIPPED, SUBJECT_FOLDS, Fold
from pcg_desktop.training.data.rhythm_strips import RhythmStrip, load_strips

from . import classifiers as classifier_code
from . import methods as method_code
from . import network as network_code
from .methods import RECIPES, features_of, fit_method, rows_of

STEPS = 9_000
_POOLED_PARTS = 2  # so that two processes can make them


@dataclass(frozen=True)
class Trainer:
    recordings: Sequence[LabelledRecording]
    steps: int = STEPS
    cache: Cache = field(default_factory=Cache)
    strips: Sequence[RhythmStrip] = ()
    in_bfloat16: bool = False
    seed: int = 0

    @classmethod
    def from_folder(cls, data: Path, steps: int, cache: Cache, in_bfloat16: bool, seed: int) -> "Trainer":
        """Raises DataError if the folder lacks a set that the recipe needs."""
        recordings = load_all(data)
        sources = {each.source for each in recordings}
        needs = {"circor": {CIRCOR}, "physionet2016": set(PHYSIONET), "noise": {NOISE}}
        missing = [folder for folder, wanted in needs.items() if not wanted & sources]
        if missing:
            raise DataError(f"No labelled recordings in {data}: {', '.join(missing)}. See docs/training.md.")
        return cls(recordings, steps, cache, load_strips(data), in_bfloat16, seed)

    def fit(self, fold: Fold) -> Models:
        """The default model, without what the fold holds out."""
        network = self.network(fold)

        def fit() -> Models:
            by_quarter = [self._examples(quarter, {fold: network})[fold] for quarter in range(SUBJECT_FOLDS)]
            examples = [each for quarter in by_quarter for each in quarter]
            copies = [each for part in range(_POOLED_PARTS) for each in self._pooled_copies(part)]
            copies = [each for each in copies if each.recording is None or not fold.holds_out(each.recording)]
            return classifier_code.fit_classifiers(network, examples, copies, self.steps / STEPS)

        return self.cache.kept("models", classifier_code, self._heard_by(fold, network), fit)

    def network(self, fold: Fold) -> Weights:
        """The fold's network, from the cache if it is there."""
        return self._networks([fold])[fold]

    def share_work(self, folds: Sequence[Fold], jobs: int) -> None:
        """Fills the cache for all these folds at once, so that each sound is altered once and not for every fold."""
        if self.cache.folder is None:
            return
        Parallel(jobs)(delayed(self._networks)(folds[job::jobs]) for job in range(jobs))
        networks = self._networks(folds)
        Parallel(jobs)(delayed(self._keep_examples)(quarter, networks) for quarter in range(SUBJECT_FOLDS))
        Parallel(jobs)(delayed(self._keep_pooled_copies)(part) for part in range(_POOLED_PARTS))

    def _networks(self, folds: Sequence[Fold]) -> dict[Fold, Weights]:
        settings = {fold: (self._data, self.steps, self.seed, self.in_bfloat16, fold) for fold in folds}
        missing = [fold for fold in folds if not self.cache.holds("network", network_code, settings[fold])]

        @cache
        def fit_missing() -> list[Weights]:
            stream = ExcerptStream(self.recordings, self.strips, self.seed)
            return network_code.fit_networks(stream, missing, self.steps, self.seed, self.in_bfloat16)

        def fitted(fold: Fold) -> Weights:
            return fit_missing()[missing.index(fold)]

        return {fold: self.cache.kept("network", network_code, settings[fold], partial(fitted, fold)) for fold in folds}

    def _examples(self, quarter: int, networks: dict[Fold, Weights]) -> dict[Fold, list[TrainingExample]]:
        """Of a quarter of the subjects."""
        settings = {fold: (self._heard_by(fold, network), quarter) for fold, network in networks.items()}
        missing = {
            fold: network
            for fold, network in networks.items()
            if not self.cache.holds("examples", example_code, settings[fold])
        }

        @cache
        def hear_missing() -> dict[Fold, list[TrainingExample]]:
            recordings = [each for each in self.recordings if each.fold(SUBJECT_FOLDS) == quarter]
            return examples_by_network(recordings, self.strips, missing, self.steps / STEPS)

        def heard(fold: Fold) -> list[TrainingExample]:
            return hear_missing()[fold]

        return {
            fold: self.cache.kept("examples", example_code, settings[fold], partial(heard, fold)) for fold in networks
        }

    def _keep_examples(self, quarter: int, networks: dict[Fold, Weights]) -> None:
        """They are not sent back from the process, since they are large."""
        self._examples(quarter, networks)

    def _pooled_copies(self, part: int) -> list[pooled_code.PooledExample]:
        usable = [each for each in self.recordings if not SHIPPED.holds_out(each)]
        make = partial(pooled_code.pooled_examples, usable, part, _POOLED_PARTS, self.steps / STEPS)
        return self.cache.kept("pooled beats", pooled_code, (self._data, self.steps, part), make)

    def _keep_pooled_copies(self, part: int) -> None:
        self._pooled_copies(part)

    def _heard_by(self, fold: Fold, network: Weights) -> tuple[object, ...]:
        return self._data, self.steps, fold, model_name("network", dict(network))

    @property
    def _data(self) -> str:
        return digest((_names(self.recordings), len(self.strips)))

    def rebuild_all(self, methods: Sequence[str], folder: Path, jobs: int) -> list[str]:
        """Writes these methods' models, and gives a line about each."""
        if DEFAULT in methods:
            self.share_work([SHIPPED], jobs)
        network = self.network(SHIPPED) if DEFAULT in methods else bundled_models().network
        return Parallel(jobs)(delayed(self.rebuild)(each, network, folder) for each in methods)

    def rebuild(self, method: str, network: Weights, folder: Path) -> str:
        """Writes one method's models, and says so. `network` is the one that will segment for it."""
        if method == DEFAULT:
            models = self.fit(SHIPPED)
            save_models(models, folder)
            return f"Wrote {models.name} to {folder}"
        label = RECIPES[method].label
        recordings = [each for each in self.recordings if label(each)]
        if not recordings:
            return f"Left {method} as it was: the data folder lacks the sets that it is fitted on."
        with threadpool_limits(1):
            features = self.method_features(method, recordings, network)
            model = fit_method(method, rows_of(recordings, features, label), calibrated=True)
        model.save(folder)
        return f"Wrote {model.name} to {folder}"

    def method_features(self, method: str, recordings: Sequence[LabelledRecording], network: Weights) -> np.ndarray:
        """A published method's features, a row for each recording."""

        def measure() -> np.ndarray:
            progress = tqdm(recordings, desc=method, leave=False, mininterval=5)
            return np.array([features_of(method, each.samples, network) for each in progress])

        own_code = code_digest(method_named(method).measure.__module__)
        settings = _names(recordings), model_name("network", dict(network)), own_code
        return self.cache.kept(method, method_code, settings, measure)

    def held_out_features(self, method: str, recordings: Sequence[LabelledRecording]) -> np.ndarray:
        """Each recording is segmented by a network that was not fitted on its subject."""
        found: dict[LabelledRecording, np.ndarray] = {}
        for quarter in sorted({each.fold(SUBJECT_FOLDS) for each in recordings}):
            theirs = [each for each in recordings if each.fold(SUBJECT_FOLDS) == quarter]
            features = self.method_features(method, theirs, self.network(EVALUATION_FOLDS[quarter]))
            found.update(zip(theirs, features, strict=True))
        return np.array([found[each] for each in recordings])


def _names(recordings: Sequence[LabelledRecording]) -> list[str]:
    return [f"{each.source}/{each.path.stem}" for each in recordings]
