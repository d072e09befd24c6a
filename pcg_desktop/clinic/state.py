"""What lies on the clinician's desk at one moment. It is immutable, so any thread can present it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ..records.model import Recording, Visit
from .guide import Place


class ClinicError(Exception):
    """An action that the rules refuse. The message says what to do instead."""


@dataclass(frozen=True)
class State:
    """Either an exam is open, or any number of loose recordings are: opened files and quick recordings."""

    exam: Visit | None = None
    loose: tuple[Visit, ...] = ()  # each holds one recording, and no patient
    shown_id: str | None = None
    unlocked_id: str | None = None  # of the exam that was started, continued or opened for amending here
    next_place: Place | None = None  # where in the open exam the next recording goes
    skipped: frozenset[str] = frozenset()
    failures: Mapping[str, str] = field(default_factory=dict)  # why a recording could not be analysed, by its id
    unfiled: tuple[str, ...] = ()  # the recordings that the records could not take yet
    undo: str = ""  # what Undo would take back

    @property
    def visits(self) -> tuple[Visit, ...]:
        return (self.exam,) if self.exam else self.loose

    @cached_property
    def listed(self) -> list[tuple[Visit, Recording]]:
        return [(visit, recording) for visit in self.visits for recording in visit.recordings]

    @cached_property
    def shown(self) -> Recording | None:
        return next((recording for _, recording in self.listed if recording.id == self.shown_id), None)

    @cached_property
    def visit(self) -> Visit | None:
        """What the banner, the report and the exports present."""
        return self.exam or next((visit for visit, recording in self.listed if recording.id == self.shown_id), None)

    def can_change(self, visit: Visit | None) -> bool:
        if visit is None:
            return False
        return visit.id == self.unlocked_id or (self.exam is None and not visit.finished)
