"""Connects the window to the workspace: runs actions on it in order, and announces each new state."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence
from shiboken6 import isValid

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.clinic.recording_analysis import corrections_of
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError, WorkspaceState
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Progress, Recording
from pcg_desktop.records.patient_records import Store

from .notices import Notice
from .recording_loader import Opened, open_recording
from .worker import Job, Worker, message_of

CANCELLED = tr("The analysis was cancelled.")
_LONG_ACTION = "long action"


class Session(QObject):
    """Only `action_worker` touches the workspace, and `analysis_worker` does the slow work. No exam rule is here."""

    changed = Signal()  # `state`, `opened`, `is_recording` or the progress
    noticed = Signal(Notice)

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.state: WorkspaceState = workspace.state
        self.opened: Opened | None = None  # always the shown recording's
        self.problem = ""  # why the shown recording cannot be opened
        self.is_recording = False
        self.action_worker = Worker(self)
        self.analysis_worker = Worker(self)
        self._workspace = workspace
        self._opening: Job | None = None
        self._analysing: dict[str, Job] = {}
        self._fully_analysed: dict[str, ExamRecord] = {}  # by id, so that they are not searched again
        self._requested = 0
        self._actions_under_way = 0
        self._long_actions: list[threading.Event] = []  # setting one cancels its action

    @property
    def store(self) -> Store:
        """For reading on a worker. Changes go through `do`."""
        return self._workspace.store

    @property
    def result(self) -> Analysis | None:
        """The analysis of the recording that is drawn."""
        exam = self.state.shown_exam
        shown = self.state.shown
        if self.opened and exam and shown:
            return exam.result(shown)
        return None

    @property
    def progress(self) -> tuple[int, int]:
        """How many recordings have been analysed, and how many were requested."""
        return self._requested - self._waiting, self._requested + len(self._long_actions)

    @property
    def is_acting(self) -> bool:
        """Whether an action is under way. Its end is announced by `changed`."""
        return self._actions_under_way > 0

    @property
    def has_long_action(self) -> bool:
        """Whether one that was begun with `do_long` is under way."""
        return bool(self._long_actions)

    def can_change(self) -> bool:
        """Whether the shown exam can be changed."""
        return self.state.can_change(self.state.shown_exam)

    def do(
        self,
        action: Callable[[Workspace], Any],
        done: Callable[[Any], object] | None = None,
        failed: Callable[[str], object] | None = None,
        owner: QObject | None = None,
    ) -> None:
        """Calls back once the new state is shown. If `owner` was closed meanwhile, only a failure is reported."""

        def work() -> tuple[WorkspaceState, Any, str | None]:
            try:
                result = action(self._workspace)
                problem = None
            except Exception as error:
                result = None
                problem = message_of(error)
            return self._workspace.state, result, problem

        def deliver(outcome: tuple[WorkspaceState, Any, str | None]) -> None:
            state, result, problem = outcome
            self._actions_under_way -= 1
            self._adopt(state)
            is_wanted = owner is None or isValid(owner)
            if problem is None:
                if done and is_wanted:
                    done(result)
            elif failed and is_wanted:
                failed(problem)
            else:
                self.warn(problem)

        self._actions_under_way += 1
        self.action_worker.submit(work, deliver, self.warn)

    def do_long(self, text: str, action: Callable[[Workspace, Progress], Any], done: Callable[[Any], object]) -> None:
        """An action that shows `text` while it runs. After `cancel`, the progress function it was given raises."""
        cancelled = threading.Event()

        def progress(_: float) -> None:
            if cancelled.is_set():
                raise ClinicError(tr("Cancelled. Nothing was changed."))

        def end(report: Callable[[Any], object], outcome: Any) -> None:
            self._long_actions.remove(cancelled)
            self.noticed.emit(Notice(topic=_LONG_ACTION))
            self.changed.emit()
            report(outcome)

        self._long_actions.append(cancelled)
        self.noticed.emit(Notice(text, tr("Cancel"), self.cancel, _LONG_ACTION, is_news=True))
        self.changed.emit()
        self.do(lambda workspace: action(workspace, progress), partial(end, done), partial(end, self.warn))

    def change(self, action: Callable[[Workspace], Any], news: str = "") -> None:
        """An action that can be undone. `news` says what it did, beside an Undo button."""
        self.do(action, lambda _: self.noticed.emit(Notice(news, tr("Undo"), self.undo, is_news=True)))

    def undo(self) -> None:
        """Takes back the last change, and says which that was."""
        news = ""
        if self.state.undo:
            news = tr("Undone: {action_name}.", action_name=self.state.undo)
        self.do(Workspace.undo, lambda _: self.inform(news))

    def show(self, recording_id: str) -> None:
        """Shows a recording, and retries it if it could not be opened or analysed."""

        def show(workspace: Workspace) -> None:
            workspace.clear_failure(recording_id)
            workspace.show(recording_id)

        self.problem = ""
        self.do(show)

    def cancel(self) -> None:
        """Stops the analyses and any long action. Recordings stay unjudged until they are clicked."""
        for cancelled in self._long_actions:
            cancelled.set()
            self.noticed.emit(Notice(tr("Cancelling…"), topic=_LONG_ACTION, is_news=True))
        ids = list(self._analysing)
        if self._opening:
            ids.append(self.state.shown_id or "")
            self._opening.cancelled = True
            self._opening = None
            self.problem = CANCELLED
        for job in self._analysing.values():
            job.cancelled = True
        self.do(lambda workspace: workspace.note_failure(ids, CANCELLED), lambda _: self._end_jobs(*ids))

    def set_recording(self, is_recording: bool) -> None:
        """Most commands are disabled during a recording."""
        self.is_recording = is_recording
        self.changed.emit()

    def warn(self, text: str) -> None:
        """Shows a warning in the banner, in place of the last plain message. An empty one clears it."""
        self.noticed.emit(Notice(text))

    def inform(self, text: str) -> None:
        """The same as `warn`, for news that needs no action."""
        self.noticed.emit(Notice(text, is_news=True))

    def command(
        self,
        text: str,
        run: Callable[[], object],
        key: str | QKeySequence.StandardKey = "",
        when: Callable[[], object] = lambda: True,
        while_recording: bool = False,
    ) -> QAction:
        """A menu action that is enabled only `when` it applies."""

        def enable() -> None:
            action.setEnabled((while_recording or not self.is_recording) and bool(when()))

        action = QAction(text, self)
        action.setShortcut(QKeySequence(key))
        action.triggered.connect(lambda: run())
        self.changed.connect(enable)
        enable()
        return action

    def close(self) -> None:
        """Waits for the actions that are queued, and stops both workers."""
        self.action_worker.close()
        self.analysis_worker.close()

    @property
    def _waiting(self) -> int:
        if self._opening:
            return len(self._analysing) + 1
        return len(self._analysing)

    def _adopt(self, state: WorkspaceState) -> None:
        before = self.state
        self.state = state
        if state is before:
            self.changed.emit()
            return
        if before.open_exam_id != state.open_exam_id:
            self.warn("")  # it was about someone else
        if state.shown_id != before.shown_id:
            if self._opening:
                self._opening.cancelled = True
            self.opened = None
            self._opening = None
            self.problem = ""
        self._start_pending_work()

    def _start_pending_work(self) -> None:
        self._open_shown()
        self._analyse_others()
        if self._waiting:
            self._requested = max(self._requested, self._waiting)
        else:
            self._requested = 0
        self.changed.emit()

    def _open_shown(self) -> None:
        exam = self.state.shown_exam
        shown = self.state.shown
        if not (exam and shown):
            return
        is_judged = exam.result(shown) is not None
        if not is_judged:
            self.opened = None
            self.problem = self.state.failures.get(shown.id, self.problem)
        if self._opening or self.problem or (self.opened and self.opened.analysis == shown.analysis):
            return

        def ready(opened: Opened) -> None:
            if is_judged:
                end(opened, "")
            else:
                self.do(lambda workspace: workspace.judged(shown.id, opened.analysis), lambda _: end(opened, ""))

        def failed(problem: str) -> None:
            self.do(lambda workspace: workspace.note_failure([shown.id], problem), lambda _: end(None, problem))

        def end(opened: Opened | None, problem: str) -> None:
            if self._opening is job:
                self._opening = None
                self.opened = opened
                self.problem = problem
                self._start_pending_work()

        job = self.analysis_worker.submit(partial(open_recording, exam, shown), ready, failed)
        self._opening = job

    def _unjudged(self) -> dict[str, tuple[ExamRecord, Recording]]:
        """The open recordings that await an analysis, by their ids."""
        unjudged = {}
        fully_analysed = {}
        for exam in self.state.exams:
            waiting: Sequence[Recording] = ()
            if self._fully_analysed.get(exam.id) is not exam:
                waiting = exam.unjudged()
            if not waiting:
                fully_analysed[exam.id] = exam
            for recording in waiting:
                if recording.id not in self.state.failures:
                    unjudged[recording.id] = exam, recording
        self._fully_analysed = fully_analysed
        return unjudged

    def _analyse_others(self) -> None:
        wanted = self._unjudged()
        wanted.pop(self.state.shown_id or "", None)
        for key in self._analysing.keys() - wanted.keys():
            self._analysing.pop(key).cancelled = True
        for key, (exam, recording) in wanted.items():
            if key not in self._analysing:
                work = partial(self._workspace.judge, recording, exam.age_years, corrections_of(recording))
                done = partial(self._judged, key)
                failed = partial(self._not_judged, key)
                self._analysing[key] = self.analysis_worker.submit(work, done, failed, urgent=False)

    def _judged(self, key: str, analysis: Analysis) -> None:
        self.do(lambda workspace: workspace.judged(key, analysis), lambda _: self._end_jobs(key))

    def _not_judged(self, key: str, problem: str) -> None:
        self.do(lambda workspace: workspace.note_failure([key], problem), lambda _: self._end_jobs(key))

    def _end_jobs(self, *keys: str) -> None:
        """Looks for work again, since a result is already out of date if the patient's age changed meanwhile."""
        was_dropped_already = len(keys) == 1 and keys[0] not in self._analysing
        for key in keys:
            self._analysing.pop(key, None)
        if not was_dropped_already:
            self._start_pending_work()
