"""Starting, concluding, amending and closing an exam."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ...clinic import filing
from ...clinic.desk import Desk
from ...language import tr
from ...records.model import Patient, Visit, local
from ..common.dialogs import ask
from ..common.identity import exam_text, in_full, name_of
from ..common.notices import Notice
from ..common.session import Session
from ..patients.chooser import PatientChooser
from .conclusion_dialog import ConclusionDialog


class ExamCommands:
    def __init__(self, session: Session, settings: QSettings, report: QAction, parent: QWidget) -> None:
        self._session, self._settings, self._report, self._parent = session, settings, report, parent
        command, can_change = session.command, session.can_change
        self.new = command(tr("&New exam…"), self.new_exam, "Ctrl+N")
        self.notes = command(tr("Notes and &conclusion…"), partial(self._conclude, False), "N", can_change)
        self.finish = command(tr("&Finish the exam…"), partial(self._conclude, True), "F", can_change)
        self.unlock = command(
            tr("&Amend or continue"), self._unlock, when=lambda: session.state.visit and not can_change()
        )
        self.reassign = command(
            tr("This exam is another &patient’s…"), self._reassign, when=lambda: session.state.exam and can_change()
        )
        self.close = command(tr("C&lose"), self._close, "Ctrl+W", lambda: session.state.visit)
        self.close_all = command(
            tr("Close all f&iles"), partial(session.do, Desk.clear), "Ctrl+Shift+W", lambda: session.state.loose
        )

    def new_exam(self) -> None:
        title, answer = tr("New exam"), tr("Start the exam")
        PatientChooser(self._session, self._parent, title, answer, self.start, nobody=tr("&Without a patient")).open()

    def start(self, patient: Patient | None) -> None:
        self.leave(lambda desk: desk.start_exam(patient))

    def open(self, visit_id: str) -> None:
        self.leave(lambda desk: desk.open_exam(visit_id))

    def leave(self, action: Callable[[Desk], object]) -> None:
        """For an action that closes the exam. If that was under way, a notice offers the way back."""
        left = self._session.state.exam if self._session.can_change() else None

        def go_back(desk: Desk) -> None:
            assert left
            desk.open_exam(left.id)
            desk.unlock(left.id)

        def done(_: object) -> None:
            exam = self._session.state.exam
            if left and left.recordings and not left.finished and not (exam and exam.id == left.id):
                text = tr("The exam before this is saved, but not finished: {name}.", name=name_of(left.patient))
                self._session.noticed.emit(
                    Notice(text, tr("Go back to it"), partial(self.leave, go_back), is_news=True)
                )

        self._session.do(action, done)

    def _close(self) -> None:
        state = self._session.state
        self.leave(Desk.clear if state.exam else lambda desk: desk.close_loose([state.shown_id or ""]))

    def _conclude(self, finishing: bool) -> None:
        def finished() -> None:
            self._session.noticed.emit(
                Notice(tr("The exam is finished."), tr("Report…"), self._report.trigger, is_news=True)
            )

        if visit := self._session.state.visit:
            ConclusionDialog(self._session, self._settings, self._parent, visit, finishing, finished).open()

    def _unlock(self) -> None:
        if not (visit := self._session.state.visit):
            return
        unlock = partial(self._session.do, lambda desk: desk.unlock(visit.id))
        if visit.finished:
            question, answer = tr("Amend this finished exam? Its report will say that it was amended."), tr("Amend")
        elif local(visit.started).date() != date.today():
            question, answer = tr("This exam is not today’s. Continue it all the same?"), tr("Continue")
        else:
            unlock()
            return
        ask(self._parent, question, _described(visit), {answer: unlock})

    def _reassign(self) -> None:
        def chosen(visit: Visit, patient: Patient | None) -> None:
            if patient:
                news = tr("The exam is now filed under {patient}.", patient=in_full(patient))
                self._session.change(lambda desk: filing.reassign(desk, visit.id, patient), news)

        if exam := self._session.state.exam:
            title = tr("Whose exam is this?")
            PatientChooser(self._session, self._parent, title, tr("Move the exam"), partial(chosen, exam)).open()


def _described(visit: Visit) -> str:
    return f"{in_full(visit.patient)}\n{exam_text(visit)}"
