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
from pcg_desktop.analysis.features import POOLED_BEAT, Features, verdict_features, with_either
from pcg_desktop.analysis.result import Correction
from pcg_desktop.common import durable
from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.folders import data_root

from .classifiers import Linear, Svm, Trees
from .model_files import as_svm, complete, flat, model_name, read_arrays, write_arrays

MAIN_FILE = "default.npz"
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
    pooled_networks: tuple[Weights, ...] = ()  # they read the pooled beat; from format 3 on
    rhythm: RhythmModel | None = None  # from format 3 on
    noise_tolerance: np.ndarray | None = None  # a row of the verdict's margins, and one of shares; from format 5 on
    kind: str = "default"  # "local" once it has learnt from the user's cases

    @cached_property
    def name(self) -> str:
        """The kind, the format and a hash of the weights, such as `default-4-1a2b3c4d`."""
        return model_name(self.kind, _arrays(self), self.format)

    @property
    def format(self) -> int:
        """The number of its file's format, told by the parts that it has."""
        if pools_evidence(self.network):
            return 5
        if isinstance(self.heart, Trees):
            return 4
        if self.pooled_networks:
            return 3
        if format_1.is_format_1(self.network):
            return 1
        return 2

    def segment(self, sound: Sound | None, corrections: Sequence[Correction] = ()) -> SegmentedSound | None:
        """The sound cut into beats. None if there is no sound, or fewer than two beats."""
        if sound is None:
            return None
        if self.format == 1:
            scores = format_1.score_frames(sound, self.network)
            return segmented_by(scores, sound, self.network, corrections)
        return segment_sound(sound, self.network, corrections)

    def verdict_features(self, segmented: SegmentedSound) -> Features:
        """What the verdict's SVM reads, which differs among the formats."""
        if self.format == 1:
            return format_1.verdict_features(segmented)
        features = verdict_features(segmented)
        if self.pooled_networks:
            beat = pooled_beat(segmented.beat_levels, segmented.clean_beats)
            logits = pooled_logits(self.pooled_networks, beat[:, None])[0]
            features[POOLED_BEAT] = with_either(logits)
        return features

    def tolerance_of_noise(self, score: float) -> float:
        """The share of the masking gate's threshold that holds for a sound with this score from the verdict.

        Noise seldom takes a murmur far below the verdict's threshold, so less of it is borne just under that.
        """
        margin = score - self.verdict.limit
        if self.noise_tolerance is None or margin >= 0:
            return 1
        margins, shares = self.noise_tolerance
        return float(np.interp(margin, margins, shares))

    def rhythm_model(self) -> RhythmModel:
        """It reads beats, not sound, so the bundled one serves a user's model that has none."""
        return self.rhythm or bundled_models().rhythm_model()


def own_models_folder() -> Path:
    """Where the user's own models are kept. It may not exist yet."""
    return data_root() / "models"


def model_path(file: str) -> Path:
    """The user's own model takes the place of the bundled one, which is never overwritten."""
    own = own_models_folder() / file
    if own.exists():
        return own
    return bundled("models") / file


def bundled_models() -> Models:
    """The models that came with the app. They are loaded once."""
    return _loaded(bundled("models"), 0)


def active_models() -> Models:
    """The user's own models if there are any, or else the bundled ones. A file that has changed is loaded anew."""
    own = own_models_folder() / MAIN_FILE
    if own.exists():
        return _loaded(own.parent, own.stat().st_mtime_ns)
    return bundled_models()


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
    """Goes back to the models that were in use before the last `adopt`."""
    own = own_models_folder() / MAIN_FILE
    earlier = _earlier_files()
    if earlier:
        durable.rename(earlier[-1], own)
    else:
        durable.delete(own)


def _earlier_files() -> list[Path]:
    """The models that `adopt` replaced, oldest first."""
    numbered = (own_models_folder() / f"earlier-{index}.npz" for index in count())
    return list(takewhile(Path.exists, numbered))


@lru_cache(maxsize=2)
def _loaded(folder: Path, _modified: int) -> Models:
    return load_models(folder)


def load_models(folder: Path) -> Models:
    """The models in `folder`. Raises ModelError if their file is missing, damaged or from a newer release."""
    with complete(folder / MAIN_FILE):
        models = _assembled(folder)
        _try_out(models.network, INPUTS)
        for network in models.pooled_networks:
            _try_out(network, POOLED_INPUTS)
        if models.rhythm:
            for network in models.rhythm.networks:
                _try_out(network, SEQUENCE_INPUTS)
    return models


def _try_out(network: Weights, inputs: int) -> None:
    """Raises if a weight is missing or misshapen, since one pass reads them all."""
    forward(network, np.zeros((2, 1, inputs), np.float32))


def _assembled(folder: Path) -> Models:
    parts = read_arrays(folder / MAIN_FILE)
    extra_thresholds = None
    if "extras" in parts:
        extra_thresholds = parts["extras"]["thresholds"]
    rhythm = None
    if "beats0" in parts:
        rhythm = RhythmModel(_numbered(parts, "beats"), as_svm(parts["fibrillation"]), parts["premature"]["limit"])
    return Models(
        network=parts["network"],
        heart=_as_gate(parts["heart"]),
        masking=_as_gate(parts["masking"]),
        verdict=as_svm(parts["verdict"]),
        murmur_calibration=parts["murmur"]["calibration"],
        describers={name: Linear(**parts[name]) for name in _DESCRIBERS if name in parts},
        extra_thresholds=extra_thresholds,
        pooled_networks=_numbered(parts, "pooled"),
        rhythm=rhythm,
        noise_tolerance=parts.get("noise", {}).get("tolerance"),
        kind=str(parts["about"]["kind"]),
    )


def _as_gate(arrays: dict[str, np.ndarray]) -> Trees | Svm:
    if "roots" in arrays:
        return Trees(**arrays)
    return as_svm(arrays)  # before format 4


def _numbered(parts: dict[str, dict[str, np.ndarray]], prefix: str) -> tuple[Weights, ...]:
    return tuple(parts[name] for name in sorted(parts) if name.startswith(prefix))


def save_models(models: Models, folder: Path) -> None:
    """Writes them to MAIN_FILE in `folder`, whole or not at all."""
    arrays = _arrays(models) | {"about.kind": np.array(models.kind)}
    write_arrays(folder / MAIN_FILE, arrays, models.format)


def _arrays(models: Models) -> dict[str, np.ndarray]:
    arrays = _prefixed("network", models.network)
    arrays |= flat("heart", models.heart)
    arrays |= flat("masking", models.masking)
    arrays |= flat("verdict", models.verdict)
    for name, describer in models.describers.items():
        arrays |= flat(name, describer)
    for index, network in enumerate(models.pooled_networks):
        arrays |= _prefixed(f"pooled{index}", network)
    if models.rhythm:
        for index, network in enumerate(models.rhythm.networks):
            arrays |= _prefixed(f"beats{index}", network)
        arrays |= flat("fibrillation", models.rhythm.fibrillation)
        arrays["premature.limit"] = models.rhythm.premature_limit
    if models.extra_thresholds is not None:
        arrays["extras.thresholds"] = models.extra_thresholds
    if models.noise_tolerance is not None:
        arrays["noise.tolerance"] = models.noise_tolerance
    arrays["murmur.calibration"] = models.murmur_calibration
    return arrays


def _prefixed(part: str, network: Weights) -> dict[str, np.ndarray]:
    return {f"{part}.{name}": array for name, array in network.items()}
