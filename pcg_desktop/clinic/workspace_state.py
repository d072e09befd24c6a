"""A snapshot of the workspace. It is immutable, so any thread can read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.common.palette import NO_MURMUR
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord, Recording
from pcg_desktop.records.open_steps import OpenStep, step_of

from .site_order import Place


class ClinicError(Exception):
    """An action that the rules refuse. The message says what to do instead."""


@dataclass(frozen=True)
class WorkspaceState:
    """Either an exam is open, or any number of loose recordings are: opened files and quick recordings."""

    open_exam: ExamRecord | None = None
    loose: tuple[ExamRecord, ...] = ()  # each holds one recording, and no patient
    shown_id: str | None = None  # in an exam, None shows its summary
    unlocked_id: str | None = None  # of the exam that was started, continued or opened for amending here
    next_place: Place | None = None  # where in the open exam the next recording goes
    is_repeat: bool = False  # whether `next_place` is one that the advice asks for, after the standard sites
    skipped: frozenset[str] = frozenset()
    failures: Mapping[str, str] = field(default_factory=dict)  # why a recording could not be analysed, by its id
    unfiled: tuple[str, ...] = ()  # the recordings that the records could not take yet
    undo: str = ""  # what Undo would take back
    background: Background = field(default_factory=Background)  # from the other exams of the open exam's patient

    @property
    def exams(self) -> tuple[ExamRecord, ...]:
        """All that are open: the one exam, or one for each loose recording."""
        if self.open_exam:
            return (self.open_exam,)
        return self.loose

    @property
    def open_exam_id(self) -> str:
        """Empty if no exam is open."""
        if self.open_exam:
            return self.open_exam.id
        return ""

    @property
    def shows_summary(self) -> bool:
        """An exam without recordings has no summary yet."""
        return bool(self.open_exam and self.open_exam.recordings) and self.shown_id is None

    @cached_property
    def listed(self) -> list[tuple[ExamRecord, Recording]]:
        """Every open recording, with its exam."""
        return [(exam, recording) for exam in self.exams for recording in exam.recordings]

    @cached_property
    def shown(self) -> Recording | None:
        """The recording that is drawn, if one is."""
        return next((recording for _, recording in self.listed if recording.id == self.shown_id), None)

    @cached_property
    def shown_exam(self) -> ExamRecord | None:
        """What the header, the report and the exports present."""
        return self.open_exam or next((exam for exam, recording in self.listed if recording.id == self.shown_id), None)

    @cached_property
    def summary(self) -> Exam | None:
        """Of `shown_exam`."""
        if self.shown_exam:
            return self.shown_exam.summary()
        return None

    @cached_property
    def open_step(self) -> OpenStep | None:
        """The open exam's own."""
        if self.open_exam:
            return step_of(self.open_exam)
        return None

    def in_context(self, mark: str) -> str:
        """The mark of a site of the open exam. It is not green if the patient has known disease or an open referral."""
        if mark == NORMAL and self.background.why_not_green:
            return NO_MURMUR
        return mark

    def can_change(self, exam: ExamRecord | None) -> bool:
        """An exam must have been unlocked. A loose recording need not be, until it is finished."""
        if exam is None:
            return False
        return exam.id == self.unlocked_id or (self.open_exam is None and not exam.finished)
