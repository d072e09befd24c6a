"""The trained models, and their files: named arrays with a format version, and no pickle."""

import hashlib
import zipfile
from dataclasses import dataclass, fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..bundled import bundled
from .classifiers import Linear, Svm
from .network import Weights

FORMAT = 1
MAIN_FILE, VALVES_FILE = "default.npz", "valves.npz"
_SVMS = ("heart", "masking", "verdict")
_DESCRIBERS = ("timing", "shape", "pitch", "loudness")


class ModelError(Exception):
    """A model file is missing, damaged or from a newer release."""


@dataclass(frozen=True)
class Models:
    network: Weights
    heart: Svm  # is this a heartbeat at all?
    masking: Svm  # could the noise be hiding a murmur?
    verdict: Svm
    murmur_calibration: np.ndarray  # slope, offset and threshold that read the verdict's score as a murmur
    describers: dict[str, Linear]
    valves: Linear | None

    @cached_property
    def name(self) -> str:
        """Changes whenever the weights behind the verdict do."""
        digest = hashlib.sha256(b"".join(array.tobytes() for _, array in sorted(_arrays(self).items())))
        return f"default-{FORMAT}-{digest.hexdigest()[:8]}"


@cache
def bundled_models() -> Models:
    return load_models(bundled("models"))


def load_models(folder: Path) -> Models:
    main = _read(folder / MAIN_FILE)
    return Models(
        network=main["network"],
        **{name: as_svm(main[name]) for name in _SVMS},
        murmur_calibration=main["murmur"]["calibration"],
        describers={name: Linear(**main[name]) for name in _DESCRIBERS if name in main},
        valves=Linear(**_read(folder / VALVES_FILE)["valves"]) if (folder / VALVES_FILE).exists() else None,
    )


def save_models(models: Models, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    _write(folder / MAIN_FILE, _arrays(models))
    if models.valves:
        _write(folder / VALVES_FILE, _flat("valves", models.valves))
    else:
        (folder / VALVES_FILE).unlink(missing_ok=True)  # it was fitted on another network's outputs


def as_svm(arrays: dict[str, Any]) -> Svm:
    return Svm(**arrays | {"kernel": str(arrays.get("kernel", "rbf"))})


def _flat(name: str, classifier: Svm | Linear) -> dict[str, np.ndarray]:
    return {f"{name}.{field.name}": np.asarray(getattr(classifier, field.name)) for field in fields(classifier)}


def _arrays(models: Models) -> dict[str, np.ndarray]:
    arrays = {f"network.{name}": array for name, array in models.network.items()}
    for name, classifier in ({name: getattr(models, name) for name in _SVMS} | models.describers).items():
        arrays |= _flat(name, classifier)
    return arrays | {"murmur.calibration": models.murmur_calibration}


def _write(path: Path, arrays: dict[str, Any]) -> None:
    unfinished = path.with_suffix(".part.npz")
    np.savez_compressed(unfinished, format=FORMAT, **arrays)
    unfinished.replace(path)


def _read(path: Path) -> dict[str, dict[str, np.ndarray]]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        version = int(arrays.pop("format"))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise ModelError(f"The model file {path} is missing or damaged. Reinstall the app.") from error
    if version != FORMAT:
        raise ModelError(f"The model file {path} has format {version}; this release reads format {FORMAT}.")
    parts: dict[str, dict[str, np.ndarray]] = {}
    for key, array in arrays.items():
        part, _, name = key.partition(".")
        parts.setdefault(part, {})[name] = array
    return parts
