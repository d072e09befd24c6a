"""The whole recipe, from recordings to models. Evaluation refits it with subjects and sources left out."""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ..analysis.model_files import model_name
from ..analysis.models import Models, bundled_models, save_models
from ..analysis.network import Weights
from ..methods import DEFAULT
from .datasets import CIRCOR, NOISE, PHYSIONET, DataError, Recording, load_all
from .examples import Example, make_examples
from .fit_classifiers import fit_classifiers
from .fit_methods import RECIPES, features_of, fit_method, rows_of
from .fit_network import fit_network
from .fit_valves import fit_valves, lesions
from .folds import EVALUATION_FOLDS, SHIPPED, SUBJECT_FOLDS, Fold

STEPS = 7000
_SEED = 0
T = TypeVar("T")


@dataclass(frozen=True)
class Trainer:
    recordings: Sequence[Recording]
    steps: int = STEPS
    cache: Path | None = None  # keeps the slow stages; it must be emptied when their code changes

    @classmethod
    def from_folder(cls, data: Path, steps: int = STEPS, cache: Path | None = None) -> "Trainer":
        recordings = load_all(data)
        sources = {each.source for each in recordings}
        needs = {"circor": {CIRCOR}, "physionet2016": set(PHYSIONET), "noise": {NOISE}}
        if missing := [folder for folder, wanted in needs.items() if not wanted & sources]:
            raise DataError(f"No labelled recordings in {data}: {', '.join(missing)}. See docs/training.md.")
        return cls(recordings, steps, cache)

    def shipped_models(self) -> Models:
        models = self.fit(SHIPPED)
        return replace(models, valves=fit_valves(self.valve_examples(models.network)))

    def fit(self, fold: Fold) -> Models:
        fitted_on, network = self._fitted_on(fold), self.network(fold)
        noises = background_noises(fitted_on)

        def hear_all() -> list[Example]:
            progress = tqdm(fitted_on, desc="Features", leave=False)
            return [example for each in progress for example in make_examples(each, network, noises)]

        with threadpool_limits(1):
            return fit_classifiers(network, self._cached("examples", fitted_on, hear_all))

    def network(self, fold: Fold) -> Weights:
        def train() -> Weights:
            with tqdm(total=self.steps, desc="Network", leave=False) as bar:
                return fit_network(self._fitted_on(fold), self.steps, _SEED, bar.update)

        return self._cached("network", self._fitted_on(fold), train)

    def rebuild(self, method: str, network: Weights, folder: Path) -> str:
        """Writes one method's models, and says so. `network` is the one that will segment for it."""
        if method == DEFAULT:
            models = self.shipped_models()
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

    def method_features(self, method: str, recordings: Sequence[Recording], network: Weights) -> np.ndarray:
        def measure() -> np.ndarray:
            progress = tqdm(recordings, desc=method, leave=False)
            return np.array([features_of(method, each.samples, network) for each in progress])

        return self._cached(model_name(method, dict(network)), recordings, measure)

    def held_out_features(self, method: str, recordings: Sequence[Recording]) -> np.ndarray:
        """Each recording is segmented by a network that was not fitted on its subject."""
        folds = [
            SHIPPED if SHIPPED.holds_out(each) else EVALUATION_FOLDS[each.fold(SUBJECT_FOLDS)] for each in recordings
        ]
        found: dict[Recording, np.ndarray] = {}
        for fold in dict.fromkeys(folds):
            theirs = [each for each, own in zip(recordings, folds, strict=True) if own == fold]
            network = bundled_models().network if fold == SHIPPED else self.network(fold)
            found.update(zip(theirs, self.method_features(method, theirs, network), strict=True))
        return np.array([found[each] for each in recordings])

    def valve_examples(self, network: Weights) -> list[Example]:
        diseased = tqdm([each for each in self.recordings if lesions(each)], desc="Valves", leave=False)
        return [example for each in diseased for example in make_examples(each, network, (), altered=False)]

    def _fitted_on(self, fold: Fold) -> list[Recording]:
        return [each for each in self.recordings if not fold.holds_out(each)]

    def cache_file(self, stage: str, fitted_on: Sequence[Recording]) -> Path | None:
        names = " ".join(f"{each.source}/{each.path.stem}" for each in fitted_on)
        key = hashlib.sha256(f"{self.steps} {names}".encode()).hexdigest()[:12]
        return self.cache / f"{stage}-{key}.pickle" if self.cache else None

    def _cached(self, stage: str, fitted_on: Sequence[Recording], compute: Callable[[], T]) -> T:
        path = self.cache_file(stage, fitted_on)
        if path and path.exists():
            return pickle.loads(path.read_bytes())
        with threadpool_limits(1):  # one thread gives the same sums on any number of cores
            value = compute()
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".part").write_bytes(pickle.dumps(value))
            path.with_suffix(".part").replace(path)
        return value


def background_noises(recordings: Sequence[Recording]) -> list[Recording]:
    """The noise clips, with breathing made as likely as all the rest."""
    noises = [each for each in recordings if each.source == NOISE]
    return noises + 4 * [each for each in noises if each.facts["kind"] == "lung"]
