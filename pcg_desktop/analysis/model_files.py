"""Model files: named plain arrays with a format version, and no pickle."""

import hashlib
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ..language import tr
from .classifiers import Linear, Svm

FORMAT = 1


class ModelError(Exception):
    """A model file is missing, damaged or from a newer release."""


def flat(name: str, classifier: Svm | Linear) -> dict[str, np.ndarray]:
    return {f"{name}.{field.name}": np.asarray(getattr(classifier, field.name)) for field in fields(classifier)}


def as_svm(arrays: dict[str, Any]) -> Svm:
    return Svm(**arrays | {"kernel": str(arrays["kernel"])})


def model_name(kind: str, arrays: dict[str, np.ndarray]) -> str:
    """It changes whenever the weights do."""
    digest = hashlib.sha256(b"".join(array.tobytes() for _, array in sorted(arrays.items())))
    return f"{kind}-{FORMAT}-{digest.hexdigest()[:8]}"


def write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(".part.npz")
    np.savez_compressed(unfinished, format=FORMAT, **arrays)
    unfinished.replace(path)


def read_arrays(path: Path) -> dict[str, dict[str, np.ndarray]]:
    """By the part of each name before its dot, then by the rest."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        version = int(arrays.pop("format"))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        remedy = tr("Reinstall the app, or delete the file if it is a model of your own.")
        raise ModelError(
            tr("The model file {path} is missing or damaged. {remedy}", path=path, remedy=remedy)
        ) from error
    if version != FORMAT:
        raise ModelError(
            tr(
                "The model file {path} has format {version}; this release reads format {format}.",
                path=path,
                version=version,
                format=FORMAT,
            )
        )
    parts: dict[str, dict[str, np.ndarray]] = {}
    for key, array in arrays.items():
        part, _, name = key.partition(".")
        parts.setdefault(part, {})[name] = array
    return parts
