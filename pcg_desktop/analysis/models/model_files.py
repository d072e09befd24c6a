"""Model files: named plain arrays with a format version, and no pickle."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from pcg_desktop.common.durable import whole_file
from pcg_desktop.common.translation import tr

from .classifiers import Linear, Svm, Trees

# Format 2 adds extra sounds and kinds of murmur, and 3 the pooled beat and the rhythm. In 4 the gates are trees, not
# SVMs. In 5 the network pools its own evidence, in place of the pooled beat. Published methods stay at 1.
NEWEST_FORMAT = 5


class ModelError(Exception):
    """A model file is missing, damaged or from a newer release."""


def flat(name: str, classifier: Svm | Trees | Linear) -> dict[str, np.ndarray]:
    """The classifier's fields as arrays, each under a key such as `verdict.mean`."""
    return {f"{name}.{field.name}": np.asarray(getattr(classifier, field.name)) for field in fields(classifier)}


def as_svm(arrays: dict[str, Any]) -> Svm:
    """The SVM that one part of a model file holds."""
    numbers = {name: array for name, array in arrays.items() if name != "kernel"}
    return Svm(**numbers, kernel=str(arrays["kernel"]))


def model_name(kind: str, arrays: dict[str, np.ndarray], version: int = 1) -> str:
    """A name that ends in a hash of the arrays, so it changes whenever the weights do."""
    digest = hashlib.sha256()
    for name in sorted(arrays):
        digest.update(arrays[name].tobytes())
    return f"{kind}-{version}-{digest.hexdigest()[:8]}"


def write_arrays(path: Path, arrays: dict[str, Any], version: int = 1) -> None:
    """Writes a model file of format `version`, whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path, private=False) as file:
        np.savez_compressed(file, format=version, **arrays)


@contextmanager
def complete(path: Path) -> Iterator[None]:
    """Turns any failure to load the model at `path` into a ModelError that names the file."""
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        remedy = tr("Reinstall the app, or delete the file if it is a model of your own.")
        raise ModelError(
            tr("The model file {path} is missing or damaged. {remedy}", path=path, remedy=remedy)
        ) from error


def read_arrays(path: Path) -> dict[str, dict[str, np.ndarray]]:
    """The file's arrays, nested by name: `verdict.mean` is at ["verdict"]["mean"]."""
    with complete(path), path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        arrays = dict(archive)
        version = int(arrays.pop("format"))
    if not 1 <= version <= NEWEST_FORMAT:
        raise ModelError(
            tr(
                "The model file {path} has format {version}; this release reads formats up to {format}.",
                path=path,
                version=version,
                format=NEWEST_FORMAT,
            )
        )
    parts: dict[str, dict[str, np.ndarray]] = {}
    for key, array in arrays.items():
        part, _, name = key.partition(".")
        parts.setdefault(part, {})[name] = array
    return parts
