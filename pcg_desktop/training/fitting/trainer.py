"""The whole recipe, from recordings to models. Evaluation refits it with subjects and sources left out."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from pcg_desktop.analysis.beats.network import Weights
from pcg_desktop.analysis.beats.segmented_sound import segment_samples
from pcg_desktop.analysis.models.default_model import Models, RhythmModel, save_models
from pcg_desktop.analysis.models.model_files import model_name
from pcg_desktop.methods import DEFAULT
from pcg_desktop.training.cache import cached
from pcg_desktop.training.data.beat_sequences import rhythm_sounds, sequence_of
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, NOISE, PHYSIONET, YASEEN, DataError, Recording, load_all
from pcg_desktop.training.data.examples import Example, example_of, variants
from pcg_desktop.training.data.excerpts import Excerpt, batch, composed_excerpts, real_excerpts
from pcg_desktop.training.data.folds import EVALUATION_FOLDS, SHIPPED, SUBJECT_FOLDS, Fold
from pcg_desktop.training.data.frame_labels import Annotated, as_published
from pcg_desktop.training.data.model_labels import model_labelled
from pcg_desktop.training.data.pooled_examples import PooledExample, composed_pooled, real_pooled
from pcg_desktop.training.data.rhythm_strips import RhythmStrip, load_strips

from .classifiers import fit_classifiers
from .methods import RECIPES, features_of, fit_method, rows_of
from .network import Batches, fit_network
from .pooled_network import fit_pooled_networks
from .rhythm import fit_rhythm

STEPS = 7500  # of each fold's network; the next counts are multiples of it
_TRUNK_STEPS = 1.6
_COMPOSED_EXCERPTS, _PUBLISHED_EXCERPTS, _LABELLED_EXCERPTS = 4.8, 28 / 3, 0.9
_POOLED_STEPS, _POOLED_REAL, _POOLED_COMPOSED = 0.2, 2.2, 0.55
_RHYTHM_STEPS, _FEWEST_RHYTHM_STEPS = 0.2, 150  # with fewer, the networks trust no beat and leave the SVM no data
_COMPOSED_SHARE = 0.25
_TRUNK_RATE, _RATE = 8e-3, 5e-3
T = TypeVar("T")


@dataclass(frozen=True)
class Trainer:
    recordings: Sequence[Recording]
    steps: int = STEPS
    cache: Path | None = None  # keeps the slow stages; it must be emptied when their code changes
    strips: Sequence[RhythmStrip] = ()

    @classmethod
    def from_folder(cls, data: Path, steps: int = STEPS, cache: Path | None = None) -> "Trainer":
        recordings = load_all(data)
        sources = {each.source for each in recordings}
        needs = {"circor": {CIRCOR}, "physionet2016": set(PHYSIONET), "noise": {NOISE}}
        if missing := [folder for folder, wanted in needs.items() if not wanted & sources]:
            raise DataError(f"No labelled recordings in {data}: {', '.join(missing)}. See docs/training.md.")
        return cls(recordings, steps, cache, load_strips(data))

    def fit(self, fold: Fold) -> Models:
        def fit() -> Models:
            models = fit_classifiers(self.network(fold), self.pooled_networks(fold), self.examples(fold))
            return replace(models, rhythm=self.rhythm(fold))

        return self._cached("models", self._fitted_on(fold), fit)

    def examples(self, fold: Fold) -> list[Example]:
        def segment_all() -> list[Example]:
            strips = [each for each in self.strips if each.fold(SUBJECT_FOLDS) != fold.subjects]
            network, sounds = (
                self.network(fold),
                tqdm(variants(self._fitted_on(fold), strips), desc="Features", leave=False),
            )
            return [
                example_of(variant, segmented)
                for variant, samples in sounds
                if (segmented := segment_samples(samples, network))
            ]

        return self._cached("examples", self._fitted_on(fold), segment_all)

    def network(self, fold: Fold) -> Weights:
        """The trunk, trained on with the fold's real recordings and a share of composed hearts."""

        def train() -> Weights:
            real = [each for each in self._real_pool() if each.recording and not fold.holds_out(each.recording)]
            batches = _batches((real, 1 - _COMPOSED_SHARE), (self._composed_pool(), _COMPOSED_SHARE))
            return _trained("Network", batches, self.trunk(), self.steps, _RATE)

        return self._cached("network", self._fitted_on(fold), train)

    def pooled_networks(self, fold: Fold) -> tuple[Weights, ...]:
        def train() -> tuple[Weights, ...]:
            examples = [each for each in self._pooled_pool() if not (each.recording and fold.holds_out(each.recording))]
            return fit_pooled_networks(examples, round(_POOLED_STEPS * self.steps))

        return self._cached("pooled networks", self._fitted_on(fold), train)

    def rhythm(self, fold: Fold) -> RhythmModel:
        def train() -> RhythmModel:
            network, sounds = self.network(fold), rhythm_sounds(self._fitted_on(fold), self.strips, self.steps / STEPS)
            sequences = [
                sequence_of(truth, segmented)
                for truth, samples in tqdm(sounds, desc="Rhythms", leave=False)
                if (segmented := segment_samples(samples, network))
            ]
            return fit_rhythm(sequences, max(round(_RHYTHM_STEPS * self.steps), _FEWEST_RHYTHM_STEPS))

        return self._cached("rhythm", self._fitted_on(fold), train)

    def trunk(self) -> Weights:
        """A network fitted on composed hearts alone, from which every fold starts."""
        steps = round(_TRUNK_STEPS * self.steps)
        return self._cached(
            "trunk", (), lambda: _trained("Trunk", _batches((self._composed_pool(), 1)), None, steps, _TRUNK_RATE)
        )

    def prepare(self) -> None:
        """Makes what all folds share, so that processes do not each make their own."""
        self._real_pool()
        self._pooled_pool()

    def _composed_pool(self) -> list[Excerpt]:
        count = round(_COMPOSED_EXCERPTS * self.steps)
        return self._cached("composed", (), lambda: composed_excerpts(count, np.random.default_rng(1)))

    def _real_pool(self) -> list[Excerpt]:
        usable = self._fitted_on(SHIPPED)
        noises = [each for each in usable if each.source == NOISE]

        def pool(hearts: Sequence[Annotated], per_step: float, seed: int) -> list[Excerpt]:
            rng = np.random.default_rng(seed)
            return real_excerpts(hearts, noises, self.strips, round(per_step * self.steps), rng) if hearts else []

        published = self._cached("published", usable, lambda: pool(self._published(), _PUBLISHED_EXCERPTS, 2))
        return published + self._cached("labelled", usable, lambda: pool(self._model_labelled, _LABELLED_EXCERPTS, 3))

    def _pooled_pool(self) -> list[PooledExample]:
        usable = self._fitted_on(SHIPPED)

        def make() -> list[PooledExample]:
            hearts, noises = self._published() + self._model_labelled, [e for e in usable if e.source == NOISE]
            rng = np.random.default_rng(4)
            real = real_pooled(hearts, noises, self.trunk(), round(_POOLED_REAL * self.steps), rng)
            return real + composed_pooled(round(_POOLED_COMPOSED * self.steps), rng)

        return self._cached("pooled beats", usable, make)

    def _published(self) -> list[Annotated]:
        return [as_published(each) for each in self._fitted_on(SHIPPED) if len(each.phases) >= 8]

    @cached_property
    def _model_labelled(self) -> list[Annotated]:
        trunk, unannotated = self.trunk(), [e for e in self.recordings if e.source in (BMD_HS, YASEEN)]
        return [found for each in unannotated if (found := model_labelled(each, trunk))]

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

    def method_features(self, method: str, recordings: Sequence[Recording], network: Weights) -> np.ndarray:
        def measure() -> np.ndarray:
            progress = tqdm(recordings, desc=method, leave=False)
            return np.array([features_of(method, each.samples, network) for each in progress])

        return self._cached(model_name(method, dict(network)), recordings, measure)

    def held_out_features(self, method: str, recordings: Sequence[Recording]) -> np.ndarray:
        """Each recording is segmented by a network that was not fitted on its subject."""
        folds = [EVALUATION_FOLDS[each.fold(SUBJECT_FOLDS)] for each in recordings]
        found: dict[Recording, np.ndarray] = {}
        for fold in dict.fromkeys(folds):
            theirs = [each for each, own in zip(recordings, folds, strict=True) if own == fold]
            found.update(zip(theirs, self.method_features(method, theirs, self.network(fold)), strict=True))
        return np.array([found[each] for each in recordings])

    def _fitted_on(self, fold: Fold) -> list[Recording]:
        return [each for each in self.recordings if not fold.holds_out(each)]

    def cache_file(self, stage: str, fitted_on: Sequence[Recording]) -> Path | None:
        names = " ".join(f"{each.source}/{each.path.stem}" for each in fitted_on)
        key = hashlib.sha256(f"{self.steps} {names}".encode()).hexdigest()[:12]
        return self.cache / f"{stage}-{key}.pickle" if self.cache else None

    def _cached(self, stage: str, fitted_on: Sequence[Recording], compute: Callable[[], T]) -> T:
        return cached(self.cache_file(stage, fitted_on), compute)


def _batches(*pools: tuple[Sequence[Excerpt], float]) -> Batches:
    """Each pool is drawn on with its own odds."""

    def draw(size: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        chosen = (pools[index][0] for index in rng.choice(len(pools), size, p=[odds for _, odds in pools]))
        return batch((pool[rng.integers(len(pool))] for pool in chosen), rng)

    return draw


def _trained(title: str, batches: Batches, start: Weights | None, steps: int, rate: float) -> Weights:
    with tqdm(total=steps, desc=title, leave=False) as bar:
        return fit_network(batches, start, steps, rate, bar.update)
