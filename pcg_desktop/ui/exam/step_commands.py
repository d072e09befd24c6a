"""What follows an exam: closing its step, opening that again, and entering the echocardiogram."""

from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from pcg_desktop.clinic.step_closing import can_reopen, reopen_step
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.open_steps import OpenStep, step_of
from pcg_desktop.ui.common.identity import name_of
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.patients.echo_dialog import EchoDialog

from .step_dialog import StepDialog


class StepCommands:
    def __init__(self, session: Session, settings: QSettings, parent: QWidget) -> None:
        self._session = session
        self._settings = settings
        self._parent = parent
        self.close = session.command(tr("Close this exam’s s&tep…"), self._close_own, when=self._own_step)
        self.reopen = session.command(tr("Open its step again"), self._reopen_own, when=self._can_reopen)
        self.echo = session.command(
            tr("Echocardio&gram’s result…"), self._enter_echo, when=lambda: session.state.open_exam
        )

    def ask_to_close(self, step: OpenStep) -> None:
        """For any open step, whichever exam is open."""
        dialog = StepDialog(self._session, self._settings, self._parent, step)
        dialog.accepted.connect(partial(self._session.do, partial(self._news, step), self._session.noticed.emit))
        dialog.open()

    def _news(self, closed: OpenStep, workspace: Workspace) -> Notice:
        exam = workspace.store.exam(closed.exam.id)
        text = tr("Closed for {name}: {step}.", name=name_of(closed.patient), step=closed.words)
        left = exam and step_of(exam)
        if left:
            text = tr("Saved for {name}. Still open: {step}.", name=name_of(closed.patient), step=left.words)
        return Notice(text, tr("Open it again"), partial(self._reopen, closed.exam.id), is_news=True)

    def _own_step(self) -> OpenStep | None:
        return self._session.state.open_step

    def _can_reopen(self) -> bool:
        exam = self._session.state.open_exam
        return bool(exam and (exam.closures or exam.echo.result or exam.follow_up_closed) and can_reopen(exam))

    def _close_own(self) -> None:
        step = self._own_step()
        if step:
            self.ask_to_close(step)

    def _reopen_own(self) -> None:
        exam = self._session.state.open_exam
        if exam:
            self._reopen(exam.id)

    def _reopen(self, exam_id: str) -> None:
        self._session.do(partial(reopen_step, exam_id=exam_id))

    def _enter_echo(self) -> None:
        exam = self._session.state.open_exam
        if exam:
            EchoDialog(self._session, self._parent, exam).open()
