"""The whole recipe, from recordings to models. Evaluation refits it with subjects and sources left out."""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ..analysis.models import Models
from ..analysis.network import Weights
from .datasets import CIRCOR, NOISE, PHYSIONET, DataError, Recording, load_all
from .examples import Example, make_examples
from .fit_classifiers import fit_classifiers
from .fit_network import fit_network
from .fit_valves import fit_valves, lesions
from .folds import SHIPPED, Fold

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
        fitted_on = [each for each in self.recordings if not fold.holds_out(each)]
        noises = background_noises(fitted_on)

        def train_network() -> Weights:
            with tqdm(total=self.steps, desc="Network", leave=False) as bar:
                return fit_network(fitted_on, self.steps, _SEED, bar.update)

        def hear_all() -> list[Example]:
            progress = tqdm(fitted_on, desc="Features", leave=False)
            return [example for each in progress for example in make_examples(each, network, noises)]

        # One thread gives the same sums on any number of cores, and these matrices are small.
        with threadpool_limits(1):
            network = self._cached("network", fitted_on, train_network)
            return fit_classifiers(network, self._cached("examples", fitted_on, hear_all))

    def valve_examples(self, network: Weights) -> list[Example]:
        diseased = tqdm([each for each in self.recordings if lesions(each)], desc="Valves", leave=False)
        return [example for each in diseased for example in make_examples(each, network, (), altered=False)]

    def cache_file(self, stage: str, fitted_on: Sequence[Recording]) -> Path | None:
        names = " ".join(f"{each.source}/{each.path.stem}" for each in fitted_on)
        key = hashlib.sha256(f"{self.steps} {names}".encode()).hexdigest()[:12]
        return self.cache / f"{stage}-{key}.pickle" if self.cache else None

    def _cached(self, stage: str, fitted_on: Sequence[Recording], compute: Callable[[], T]) -> T:
        path = self.cache_file(stage, fitted_on)
        if path and path.exists():
            return pickle.loads(path.read_bytes())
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
