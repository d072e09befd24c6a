"""Real people's beat intervals, from ECG records. They hold no sound."""

import csv
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

_SAME_PERSON = {"mitdb/202": "mitdb/201"}


@dataclass(frozen=True)
class RhythmStrip:
    subject: str
    rhythm: str  # regular, fibrillation, premature beats or bigeminy
    beats: str  # a letter for each: N normal, A or V premature, ? not given
    intervals_s: np.ndarray

    def fold(self, folds: int) -> int:
        """Which of so many folds its subject is in. It is the same in every run."""
        return zlib.crc32(self.subject.encode()) % folds


def load_strips(data: Path) -> list[RhythmStrip]:
    """The strips in the folder of public sets, if it has any."""
    path = data / "rhythms" / "strips.csv"
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [_strip(row) for row in csv.DictReader(file)]


def _strip(row: dict[str, str]) -> RhythmStrip:
    subject = _SAME_PERSON.get(row["record"], row["record"])
    intervals_s = np.array(row["intervals_ms"].split(), float) / 1000
    return RhythmStrip(subject, row["rhythm"], row["beats"], intervals_s)
