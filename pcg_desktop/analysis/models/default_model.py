"""The trained models behind the default verdict: the bundled ones, or the user's own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count, takewhile
from pathlib import Path

import numpy as np

from pcg_desktop.analysis import format_1
from pcg_desktop.analysis.beats.beat_sequence import SEQUENCE_INPUTS
from pcg_desktop.analysis.beats.frontend import INPUTS, Sound
from pcg_desktop.analysis.beats.network import Weights, forward
from pcg_desktop.analysis.beats.pooled_beat import POOLED_INPUTS, pooled_beat, pooled_logits
from pcg_desktop.analysis.beats.pooled_evidence import pools_evidence
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound, segment_sound, segmented_by
from pcg_desktop.analysis.features import Features, pooled_features, verdict_features
from pcg_desktop.analysis.result import Correction
from pcg_desktop.common import durable
from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.folders import data_root

from .classifiers import Linear, Svm, Trees
from .model_files import as_svm, complete, flat, model_name, read_arrays, write_arrays

MAIN_FILE = "default.npz"
_GATES = ("heart", "masking")
_DESCRIBERS = ("timing", "shape", "pitch", "loudness")


@dataclass(frozen=True)
class RhythmModel:
    networks: tuple[Weights, ...]  # they read the sequence of beats
    fibrillation: Svm  # it reads the intervals that they trust
    premature_limit: np.ndarray  # of `premature_score`


@dataclass(frozen=True)
class Models:
    network: Weights
    heart: Trees | Svm  # is this a heartbeat at all?
    masking: Trees | Svm  # could noise or a filter have erased a murmur, or feigned one?
    verdict: Svm
    murmur_calibration: np.ndarray  # the slope and offset that read the verdict's score as a murmur
    describers: dict[str, Linear]
    extra_thresholds: np.ndarray | None = None  # for each extra sound; a format 1 model hears none
    pooled_networks: tuple[Weights, ...] = ()  # in formats 3 and 4
    rhythm: RhythmModel | None = None  # from format 3 on
    kind: str = "default"  # "local" once it has learnt from the user's cases

    @cached_property
    def name(self) -> str:
        return model_name(self.kind, _arrays(self), self.format)

    @property
    def format(self) -> int:
        if pools_evidence(self.network):
            return 5
        if isinstance(self.heart, Trees):
            return 4
        if self.pooled_networks:
            return 3
        return 1 if format_1.is_format_1(self.network) else 2

    def segment(self, sound: Sound | None, corrections: Sequence[Correction] = ()) -> SegmentedSound | None:
        """None if there is no sound, or fewer than two beats."""
        if sound is None:
            return None
        if self.format == 1:
            return segmented_by(format_1.score_frames(sound, self.network), sound, self.network, corrections)
        return segment_sound(sound, self.network, corrections)

    def verdict_features(self, segmented: SegmentedSound) -> Features:
        features = (format_1.verdict_features if self.format == 1 else verdict_features)(segmented)
        if not self.pooled_networks:
            return features
        beat = pooled_beat(segmented.beat_levels, segmented.clean_beats)
        return features | pooled_features(pooled_logits(self.pooled_networks, beat[:, None])[0])

    def rhythm_model(self) -> RhythmModel:
        """It reads beats, not sound, so the bundled one serves a user's model that has none."""
        return self.rhythm or bundled_models().rhythm_model()


def own_models_folder() -> Path:
    return data_root() / "models"


def model_path(file: str) -> Path:
    """The user's own model takes the place of the bundled one, which is never overwritten."""
    return own if (own := own_models_folder() / file).exists() else bundled("models") / file


def bundled_models() -> Models:
    return _loaded(bundled("models"), 0)


def active_models() -> Models:
    own = own_models_folder() / MAIN_FILE
    return _loaded(own.parent, own.stat().st_mtime_ns) if own.exists() else bundled_models()


def own_model_is_outdated() -> bool:
    """Whether the model in use was improved on an earlier network than the bundled one."""
    own, newest = active_models().network, bundled_models().network
    return not np.array_equal(own["output"], newest["output"])


def adopt(models: Models) -> None:
    """Makes `models` the user's own. They are saved whole, to keep working when a release bundles another network."""
    own = own_models_folder() / MAIN_FILE
    if own.exists():
        durable.write_whole(own.with_stem(f"earlier-{len(_earlier_files())}"), own.read_bytes())
    save_models(models, own.parent)


def undo_adoption() -> None:
    own = own_models_folder() / MAIN_FILE
    if earlier := _earlier_files():
        durable.rename(earlier[-1], own)
    else:
        durable.delete(own)


def _earlier_files() -> list[Path]:
    return list(takewhile(Path.exists, (own_models_folder() / f"earlier-{index}.npz" for index in count())))


@lru_cache(maxsize=2)
def _loaded(folder: Path, _modified: int) -> Models:
    return load_models(folder)


def load_models(folder: Path) -> Models:
    with complete(folder / MAIN_FILE):
        models = _assembled(folder)
        forward(models.network, np.zeros((2, 1, INPUTS), np.float32))  # it reads every weight
        for network in models.pooled_networks:
            forward(network, np.zeros((2, 1, POOLED_INPUTS), np.float32))
        for network in models.rhythm.networks if models.rhythm else ():
            forward(network, np.zeros((2, 1, SEQUENCE_INPUTS), np.float32))
    return models


def _assembled(folder: Path) -> Models:
    main = read_arrays(folder / MAIN_FILE)
    return Models(
        network=main["network"],
        **{name: Trees(**main[name]) if "roots" in main[name] else as_svm(main[name]) for name in _GATES},
        verdict=as_svm(main["verdict"]),
        murmur_calibration=main["murmur"]["calibration"],
        describers={name: Linear(**main[name]) for name in _DESCRIBERS if name in main},
        extra_thresholds=main["extras"]["thresholds"] if "extras" in main else None,
        pooled_networks=_numbered(main, "pooled"),
        rhythm=RhythmModel(_numbered(main, "beats"), as_svm(main["fibrillation"]), main["premature"]["limit"])
        if "beats0" in main
        else None,
        kind=str(main["about"]["kind"]),
    )


def _numbered(parts: dict[str, dict[str, np.ndarray]], prefix: str) -> tuple[Weights, ...]:
    return tuple(parts[name] for name in sorted(parts) if name.startswith(prefix))


def save_models(models: Models, folder: Path) -> None:
    write_arrays(folder / MAIN_FILE, _arrays(models) | {"about.kind": np.array(models.kind)}, models.format)


def _arrays(models: Models) -> dict[str, np.ndarray]:
    arrays = {f"network.{name}": array for name, array in models.network.items()}
    for name, classifier in (
        {name: getattr(models, name) for name in (*_GATES, "verdict")} | models.describers
    ).items():
        arrays |= flat(name, classifier)
    for part, networks in (
        ("pooled", models.pooled_networks),
        ("beats", models.rhythm.networks if models.rhythm else ()),
    ):
        for index, network in enumerate(networks):
            arrays |= {f"{part}{index}.{name}": array for name, array in network.items()}
    if models.rhythm:
        arrays |= flat("fibrillation", models.rhythm.fibrillation) | {"premature.limit": models.rhythm.premature_limit}
    if models.extra_thresholds is not None:
        arrays["extras.thresholds"] = models.extra_thresholds
    return arrays | {"murmur.calibration": models.murmur_calibration}
