"""What the makers of all sets share: the choice of subjects, and how sound and tables are read and written."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import soundfile

from pcg_desktop.dsp.sampling import RATE, resample

from .downloads import Downloads, SetError, progress
from .subjects import listed, subject_of

Row = dict[str, str]


@dataclass(frozen=True)
class Making:
    """One set on its way into `folder`."""

    name: str
    folder: Path
    downloads: Downloads
    all_subjects: bool

    def wants(self, subject: str) -> bool:
        return self.all_subjects or subject in listed()[self.name]

    def wants_file(self, name: str) -> bool:
        return self.wants(subject_of(self.name, Path(name)))

    def write(self, name: str, content: bytes) -> None:
        self._path(name).write_bytes(content)

    def write_table(self, name: str, rows: Iterable[Iterable[object]]) -> None:
        self.write(name, table_text(rows).encode())

    def write_rows(self, name: str, rows: Sequence[Row]) -> None:
        if rows:
            self.write_table(name, [rows[0], *(row.values() for row in rows)])

    def write_samples(self, name: str, samples: np.ndarray, rate: float) -> None:
        """Writes `name`.flac at the analysis rate."""
        soundfile.write(self._path(f"{name}.flac"), resample(samples, rate).clip(-1, 1), RATE, "PCM_16")

    def write_sound(self, name: str, content: bytes) -> None:
        # Through a file, because soundfile swallows Ctrl+C while it reads or writes memory.
        (original := self._path(f"{name}.original")).write_bytes(content)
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
    return 0.9 * centred / (np.abs(centred).max() or 1)


def members(archive: ZipFile, pattern: str) -> Iterator[re.Match[str]]:
    """The matches of `pattern` with the ends of an archive's paths. Each one's `string` is the whole path."""
    names = (name for name in sorted(archive.namelist()) if not name.startswith("__MACOSX"))
    return progress([match for name in names if (match := re.search(rf"(?:^|/){pattern}$", name))])


def member(archive: ZipFile, pattern: str) -> bytes:
    for match in members(archive, pattern):
        return archive.read(match.string)
    raise SetError(f"{archive.filename} holds nothing like {pattern}")


def read_rows(text: str, *needed: str) -> list[Row]:
    """A table's rows, without its unnamed columns. Its headings are in the first line that has all the `needed`."""
    lines = [[" ".join(cell.split()) for cell in line] for line in csv.reader(io.StringIO(text, newline=None))]
    for at, headings in enumerate(lines):
        if set(needed) <= set(headings):
            padded = (line + [""] * len(headings) for line in lines[at + 1 :] if any(line))
            return [{key: cell for key, cell in zip(headings, line, strict=False) if key} for line in padded]
    raise SetError(f"a table lacks one of the columns {', '.join(needed)}")


def table_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
