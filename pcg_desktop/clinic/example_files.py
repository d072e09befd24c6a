"""Composed examples as files. Each says in its header what it is, so that no copy of it can become a patient's."""

import io
from collections.abc import Iterable
from pathlib import Path

import soundfile

from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.folders import data_folder, data_root
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import RATE

from .workspace_state import ClinicError

COMPOSED = tr("Simulated example, not a patient’s sound")
_MARK = "Composed by PCG Desktop. Not a recording of a patient."
_FOLDER = "examples"
_HEADER_BYTES = 512


def write_example(key: str) -> Path:
    """Composes the example with that key in `synthesis.library`, and returns its file."""
    from pcg_desktop.synthesis.library import EXAMPLES  # needs scipy, so not at start-up
    from pcg_desktop.synthesis.library_audio import compose

    encoded = io.BytesIO()
    with soundfile.SoundFile(encoded, "w", RATE, 1, format="WAV") as file:
        file.comment = _MARK
        file.write(compose(EXAMPLES[key]).samples)
    path = data_folder(_FOLDER) / (tr("Simulated example – {name}", name=EXAMPLES[key].name) + ".wav")
    write_whole(path, encoded.getvalue())
    return path


def is_example(path: Path) -> bool:
    """Judged by the mark in its header, so a copy or a renamed file is known too."""
    try:
        with path.open("rb") as file:
            return _MARK.encode() in file.read(_HEADER_BYTES)
    except OSError:
        return False


def is_among_the_examples(path: Path) -> bool:
    """Judged by its folder alone, so the file is not read."""
    return path.parent == data_root() / _FOLDER


def refuse_examples(paths: Iterable[Path]) -> None:
    """Raises if any of these files is a composed example."""
    if any(map(is_example, paths)):
        raise ClinicError(tr("A simulated example is nobody’s heart, so it cannot be filed under a patient."))
