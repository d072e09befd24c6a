"""The whole recipe, from recordings to models. Evaluation refits it with subjects and sources left out."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TypeVar

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from pcg_desktop.analysis.beats.frame_scores import score_frames
from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.beats.network import Weights
from pcg_desktop.analysis.beats.segmented_sound import segment_sound
from pcg_desktop.analysis.models.default_model import Models, RhythmModel, bundled_models, save_models
from pcg_desktop.analysis.models.model_files import model_name
from pcg_desktop.methods import DEFAULT
from pcg_desktop.training.cache import cached
from pcg_desktop.training.data.datasets import (
    BMD_HS,
    CIRCOR,
    NOISE,
    PHYSIONET,
    YASEEN,
    DataError,
    LabelledRecording,
    load_all,
)
from pcg_desktop.training.data.examples import TrainingExample, example_of, variants
from pcg_desktop.training.data.excerpts import LabelledExcerpt, batch, composed_excerpts, real_excerpts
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
_RHYTHM_STEPS, _FEWEST_RHYTHM_STEPS = 0.45, 150  # with fewer, the networks trust no beat and leave the SVM no data
_COMPOSED_SHARE = 0.25
_TRUNK_RATE, _RATE = 8e-3, 5e-3
T = TypeVar("T")


@dataclass(frozen=True)
class Trainer:
    recordings: Sequence[LabelledRecording]
    steps: int = STEPS
    cache: Path | None = None  # keeps the slow stages; it must be emptied when their code changes
    strips: Sequence[RhythmStrip] = ()
    in_bfloat16: bool = False

    @classmethod
    def from_folder(
        cls, data: Path, steps: int = STEPS, cache: Path | None = None, in_bfloat16: bool = False
    ) -> "Trainer":
        recordings = load_all(data)
        sources = {each.source for each in recordings}
        needs = {"circor": {CIRCOR}, "physionet2016": set(PHYSIONET), "noise": {NOISE}}
        if missing := [folder for folder, wanted in needs.items() if not wanted & sources]:
            raise DataError(f"No labelled recordings in {data}: {', '.join(missing)}. See docs/training.md.")
        return cls(recordings, steps, cache, load_strips(data), in_bfloat16)

    def fit(self, fold: Fold) -> Models:
        def fit() -> Models:
            models = fit_classifiers(self.network(fold), self.pooled_networks(fold), self.examples(fold))
            return replace(models, rhythm=self.rhythm(fold))

        return self.cached("models", self.fitted_on(fold), fit)

    def examples(self, fold: Fold) -> list[TrainingExample]:
        return [each for quarter in range(SUBJECT_FOLDS) for each in self._examples_of(quarter, [fold])[fold]]

    def _examples_of(self, quarter: int, folds: Sequence[Fold]) -> dict[Fold, list[TrainingExample]]:
        """Of a quarter of the subjects. Each sound is made once, and heard by the network of every fold."""

        @cache
        def segment_all() -> dict[Fold, list[TrainingExample]]:
            networks = {fold: self.network(fold) for fold in folds if fold.subjects != quarter}
            recordings = [each for each in self.fitted_on(SHIPPED) if each.fold(SUBJECT_FOLDS) == quarter]
            sounds = variants(recordings, self.strips, self.steps / STEPS) if networks else ()
            found: dict[Fold, list[TrainingExample]] = {fold: [] for fold in folds}
            for variant, samples in tqdm(sounds, desc="Features", leave=False):
                sound = prepare(samples)
                for fold in (each for each in networks if not each.holds_out(variant.recording)):
                    if sound and (segmented := segment_sound(sound, score_frames(sound, networks[fold]))):
                        found[fold].append(example_of(variant, segmented))
            return found

        def of(fold: Fold) -> list[TrainingExample]:
            return self.cached(f"examples {quarter}", self.fitted_on(fold), lambda: segment_all()[fold])

        return {fold: of(fold) for fold in folds}

    def network(self, fold: Fold) -> Weights:
        """The trunk, trained on with the fold's real recordings and a share of composed hearts."""

        def train() -> Weights:
            real = [each for each in self._real_pool() if each.recording and not fold.holds_out(each.recording)]
            batches = _batches((real, 1 - _COMPOSED_SHARE), (self._composed_pool(), _COMPOSED_SHARE))
            return self._trained("Network", batches, self.trunk(), self.steps, _RATE)

        return self.cached("network", self.fitted_on(fold), train)

    def pooled_networks(self, fold: Fold) -> tuple[Weights, ...]:
        def train() -> tuple[Weights, ...]:
            examples = [each for each in self._pooled_pool() if not (each.recording and fold.holds_out(each.recording))]
            return fit_pooled_networks(examples, round(_POOLED_STEPS * self.steps))

        return self.cached("pooled networks", self.fitted_on(fold), train)

    def rhythm(self, fold: Fold) -> RhythmModel:
        def train() -> RhythmModel:
            sequences = [each.sequence for each in self.examples(fold) if each.sequence]
            return fit_rhythm(sequences, max(round(_RHYTHM_STEPS * self.steps), _FEWEST_RHYTHM_STEPS))

        return self.cached("rhythm", self.fitted_on(fold), train)

    def trunk(self) -> Weights:
        """A network fitted on composed hearts alone, from which every fold starts."""
        steps = round(_TRUNK_STEPS * self.steps)
        return self.cached(
            "trunk", (), lambda: self._trained("Trunk", _batches((self._composed_pool(), 1)), None, steps, _TRUNK_RATE)
        )

    def share_work(self, folds: Sequence[Fold], jobs: int) -> None:
        """Fills the cache with what these folds share, so that processes do not each make their own."""
        stages: list[list[Callable[[], object]]] = [
            [self.trunk, self._published_pool],
            [self._labelled_pool, self._pooled_pool],
            [partial(self.network, fold) for fold in folds],
            [partial(self._examples_of, quarter, folds) for quarter in range(SUBJECT_FOLDS)],
        ]
        for tasks in stages if self.cache else ():
            Parallel(jobs)(delayed(_for_the_cache)(each) for each in tasks)

    def _composed_pool(self) -> list[LabelledExcerpt]:
        count = round(_COMPOSED_EXCERPTS * self.steps)
        return self.cached("composed", (), lambda: composed_excerpts(count, np.random.default_rng(1)))

    def _real_pool(self) -> list[LabelledExcerpt]:
        return self._published_pool() + self._labelled_pool()

    def _published_pool(self) -> list[LabelledExcerpt]:
        return self._excerpts("published", self._published, _PUBLISHED_EXCERPTS, 2)

    def _labelled_pool(self) -> list[LabelledExcerpt]:
        return self._excerpts("labelled", lambda: self._model_labelled, _LABELLED_EXCERPTS, 3)

    def _excerpts(
        self, stage: str, annotated: Callable[[], list[Annotated]], per_step: float, seed: int
    ) -> list[LabelledExcerpt]:
        usable = self.fitted_on(SHIPPED)

        def make() -> list[LabelledExcerpt]:
            hearts, noises, rng = annotated(), [e for e in usable if e.source == NOISE], np.random.default_rng(seed)
            return real_excerpts(hearts, noises, self.strips, round(per_step * self.steps), rng) if hearts else []

        return self.cached(stage, usable, make)

    def _pooled_pool(self) -> list[PooledExample]:
        usable = self.fitted_on(SHIPPED)

        def make() -> list[PooledExample]:
            hearts, noises = self._published() + self._model_labelled, [e for e in usable if e.source == NOISE]
            rng = np.random.default_rng(4)
            real = real_pooled(hearts, noises, self.trunk(), round(_POOLED_REAL * self.steps), rng)
            return real + composed_pooled(round(_POOLED_COMPOSED * self.steps), rng)

        return self.cached("pooled beats", usable, make)

    def _published(self) -> list[Annotated]:
        return [as_published(each) for each in self.fitted_on(SHIPPED) if len(each.phases) >= 8]

    @cached_property
    def _model_labelled(self) -> list[Annotated]:
        trunk, unannotated = self.trunk(), [e for e in self.recordings if e.source in (BMD_HS, YASEEN)]
        return [found for each in unannotated if (found := model_labelled(each, trunk))]

    def rebuild_all(self, methods: Sequence[str], folder: Path, jobs: int) -> list[str]:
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
        def measure() -> np.ndarray:
            progress = tqdm(recordings, desc=method, leave=False)
            return np.array([features_of(method, each.samples, network) for each in progress])

        return self.cached(model_name(method, dict(network)), recordings, measure)

    def held_out_features(self, method: str, recordings: Sequence[LabelledRecording]) -> np.ndarray:
        """Each recording is segmented by a network that was not fitted on its subject."""
        folds = [EVALUATION_FOLDS[each.fold(SUBJECT_FOLDS)] for each in recordings]
        found: dict[LabelledRecording, np.ndarray] = {}
        for fold in dict.fromkeys(folds):
            theirs = [each for each, own in zip(recordings, folds, strict=True) if own == fold]
            found.update(zip(theirs, self.method_features(method, theirs, self.network(fold)), strict=True))
        return np.array([found[each] for each in recordings])

    def _trained(self, title: str, batches: Batches, start: Weights | None, steps: int, rate: float) -> Weights:
        with tqdm(total=steps, desc=title, leave=False) as bar:
            return fit_network(batches, start, steps, rate, bar.update, self.in_bfloat16)

    def fitted_on(self, fold: Fold) -> list[LabelledRecording]:
        return [each for each in self.recordings if not fold.holds_out(each)]

    def cache_file(self, stage: str, fitted_on: Sequence[LabelledRecording]) -> Path | None:
        names = " ".join(f"{each.source}/{each.path.stem}" for each in fitted_on)
        key = hashlib.sha256(f"{self.steps} {names}".encode()).hexdigest()[:12]
        return self.cache / f"{stage}-{key}.pickle" if self.cache else None

    def cached(self, stage: str, fitted_on: Sequence[LabelledRecording], compute: Callable[[], T]) -> T:
        return cached(self.cache_file(stage, fitted_on), compute)


def _for_the_cache(task: Callable[[], object]) -> None:
    """The result is not sent back, since it can take gigabytes."""
    task()


def _batches(*pools: tuple[Sequence[LabelledExcerpt], float]) -> Batches:
    """Each pool is drawn on with its own odds."""

    def draw(size: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        chosen = (pools[index][0] for index in rng.choice(len(pools), size, p=[odds for _, odds in pools]))
        return batch((pool[rng.integers(len(pool))] for pool in chosen), rng)

    return draw
