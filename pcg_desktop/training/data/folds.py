"""Which recordings a model is fitted on, and which are kept from it."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

from .datasets import CIRCOR, TEST_ONLY, LabelledRecording

SUBJECT_FOLDS = 4
SHARES = 3  # of the subjects within one fit


@dataclass(frozen=True)
class Fold:
    """Keeps a quarter of every source's subjects, and whole sources, away from every stage of fitting.

    One refit thus answers two questions: how it does on new subjects, and how on a new stethoscope.
    """

    subjects: int | None
    sources: tuple[str, ...]

    def holds_out(self, recording: LabelledRecording) -> bool:
        """Whether no stage may be fitted on this recording."""
        return recording.source in (*TEST_ONLY, *self.sources) or self.has_subject(recording)

    def tested(self, recordings: Sequence[LabelledRecording]) -> list[LabelledRecording]:
        """Not all that is held out: a subject of a held-out source may have an ECG among the fitted noises."""
        fitted = {each.subject for each in recordings if not self.holds_out(each)}
        return [each for each in recordings if each.subject not in fitted]

    def has_subject(self, recording: LabelledRecording) -> bool:
        """Whether it is in this fold's quarter of the subjects."""
        return recording.fold(SUBJECT_FOLDS) == self.subjects


SHIPPED = Fold(None, ())
WITHOUT_CIRCOR = Fold(None, (CIRCOR,))
EVALUATION_FOLDS = (
    Fold(0, ("training-b", "training-c")),
    Fold(1, ("training-d", "training-e")),
    Fold(2, ("training-f",)),
    Fold(3, ("training-a",)),
    WITHOUT_CIRCOR,
)


def share_of(recording: LabelledRecording) -> int:
    """One of SHARES. A small network is fitted without each, so that every subject has one that never saw it."""
    return zlib.crc32(f"pooled {recording.subject}".encode()) % SHARES
