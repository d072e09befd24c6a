"""What the makers of all sets share: the choice of subjects, and how sound and tables are read and written."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import soundfile

from pcg_desktop.dsp.sampling import RATE, resample

from .downloads import Downloads, SetError, progress
from .subjects import listed, subject_of

Row = dict[str, str]
_PEAK = 0.9


@dataclass(frozen=True)
class Making:
    """One set on its way into `folder`."""

    name: str
    folder: Path
    downloads: Downloads
    all_subjects: bool

    def wants(self, subject: str) -> bool:
        """Whether the subject is listed, or all are wanted."""
        return self.all_subjects or subject in listed()[self.name]

    def wants_file(self, name: str) -> bool:
        """Whether the subject of this sound file is wanted."""
        return self.wants(subject_of(self.name, Path(name)))

    def write(self, name: str, content: bytes) -> None:
        """`name` is a path within the set's folder."""
        self._path(name).write_bytes(content)

    def write_table(self, name: str, rows: Iterable[Iterable[object]]) -> None:
        """Writes the rows as CSV."""
        self.write(name, table_text(rows).encode())

    def write_rows(self, name: str, rows: Sequence[Row]) -> None:
        """Writes the rows as CSV under their keys, or nothing if there are none."""
        if rows:
            self.write_table(name, [rows[0], *(row.values() for row in rows)])

    def write_samples(self, name: str, samples: np.ndarray, rate: float) -> None:
        """Writes `name`.flac at the analysis rate."""
        soundfile.write(self._path(f"{name}.flac"), resample(samples, rate).clip(-1, 1), RATE, "PCM_16")

    def write_sound(self, name: str, content: bytes) -> None:
        """Converts a sound file's content to `name`.flac, in mono at the analysis rate."""
        # Through a file, because soundfile swallows Ctrl+C while it reads or writes memory.
        original = self._path(f"{name}.original")
        original.write_bytes(content)
        try:
            samples, rate = soundfile.read(original, dtype="float32", always_2d=True)
        except soundfile.SoundFileError as error:
            raise SetError(f"the download of {name} is not a sound file") from error
        original.unlink()
        self.write_samples(name, samples.mean(axis=1), rate)

    def _path(self, name: str) -> Path:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name


def at_full_scale(signal: np.ndarray) -> np.ndarray:
    """A signal in a sensor's own units, centred and with its peak at 0.9. A missing sample becomes zero."""
    centred = np.nan_to_num(signal - np.nanmean(signal))
    return _PEAK * centred / (np.abs(centred).max() or 1)


def members(archive: ZipFile, pattern: str) -> Iterator[re.Match[str]]:
    """The matches of `pattern` with the ends of an archive's paths. Each one's `string` is the whole path."""
    names = (name for name in sorted(archive.namelist()) if not name.startswith("__MACOSX"))
    matches = (re.search(rf"(?:^|/){pattern}$", name) for name in names)
    return progress([each for each in matches if each])


def member(archive: ZipFile, pattern: str) -> bytes:
    """The content of the first file whose path ends as `pattern` says."""
    for match in members(archive, pattern):
        return archive.read(match.string)
    raise SetError(f"{archive.filename} holds nothing like {pattern}")


def read_rows(text: str, *needed: str) -> list[Row]:
    """A table's rows, without its unnamed columns. Its headings are in the first line that has all the `needed`."""
    lines = [_tidied(line) for line in csv.reader(io.StringIO(text, newline=None))]
    for at, headings in enumerate(lines):
        if set(needed) <= set(headings):
            return [_row(headings, line) for line in lines[at + 1 :] if any(line)]
    raise SetError(f"a table lacks one of the columns {', '.join(needed)}")


def _tidied(cells: list[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in cells]


def _row(headings: list[str], cells: list[str]) -> Row:
    return {heading: cell for heading, cell in zip_longest(headings, cells, fillvalue="") if heading}


def table_text(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
