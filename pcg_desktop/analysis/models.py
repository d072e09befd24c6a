"""The trained models behind the default verdict: the bundled ones, or the user's own."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count, takewhile
from pathlib import Path

import numpy as np

from ..bundled import bundled
from ..folders import data_root
from .classifiers import Linear, Svm
from .model_files import as_svm, flat, model_name, read_arrays, write_arrays
from .network import Weights

MAIN_FILE, VALVES_FILE = "default.npz", "valves.npz"
_SVMS = ("heart", "masking", "verdict")
_DESCRIBERS = ("timing", "shape", "pitch", "loudness")


@dataclass(frozen=True)
class Models:
    network: Weights
    heart: Svm  # is this a heartbeat at all?
    masking: Svm  # could the noise be hiding a murmur?
    verdict: Svm
    murmur_calibration: np.ndarray  # slope, offset and threshold that read the verdict's score as a murmur
    describers: dict[str, Linear]
    valves: Linear | None
    kind: str = "default"  # "local" once it has learnt from the user's cases

    @cached_property
    def name(self) -> str:
        return model_name(self.kind, _arrays(self))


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
    """It is saved whole, so that it keeps working when a later release bundles another network."""
    own = own_models_folder() / MAIN_FILE
    if own.exists():
        own.with_stem(f"earlier-{len(_earlier_files())}").write_bytes(own.read_bytes())
    save_models(models, own.parent)


def undo_adoption() -> None:
    own = own_models_folder() / MAIN_FILE
    if earlier := _earlier_files():
        earlier[-1].replace(own)
    else:
        own.unlink(missing_ok=True)


def _earlier_files() -> list[Path]:
    return list(takewhile(Path.exists, (own_models_folder() / f"earlier-{index}.npz" for index in count())))


@lru_cache(maxsize=2)
def _loaded(folder: Path, _modified: int) -> Models:
    return load_models(folder)


def load_models(folder: Path) -> Models:
    main = read_arrays(folder / MAIN_FILE)
    return Models(
        network=main["network"],
        **{name: as_svm(main[name]) for name in _SVMS},
        murmur_calibration=main["murmur"]["calibration"],
        describers={name: Linear(**main[name]) for name in _DESCRIBERS if name in main},
        valves=Linear(**read_arrays(folder / VALVES_FILE)["valves"]) if (folder / VALVES_FILE).exists() else None,
        kind=str(main["about"]["kind"]),
    )


def save_models(models: Models, folder: Path) -> None:
    write_arrays(folder / MAIN_FILE, _arrays(models) | {"about.kind": np.array(models.kind)})
    if models.valves:
        write_arrays(folder / VALVES_FILE, flat("valves", models.valves))
    else:
        (folder / VALVES_FILE).unlink(missing_ok=True)  # it was fitted on another network's outputs


def _arrays(models: Models) -> dict[str, np.ndarray]:
    arrays = {f"network.{name}": array for name, array in models.network.items()}
    for name, classifier in ({name: getattr(models, name) for name in _SVMS} | models.describers).items():
        arrays |= flat(name, classifier)
    return arrays | {"murmur.calibration": models.murmur_calibration}
