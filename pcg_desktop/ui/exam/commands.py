"""Starting, concluding, amending and closing an exam."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from pcg_desktop.clinic import recording_edits
from pcg_desktop.clinic.second_listen import close_second_listens, second_listens
from pcg_desktop.clinic.signing import sign_as_normal
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Patient, local, new_id
from pcg_desktop.ui.common.dialogs import ask, refuse
from pcg_desktop.ui.common.identity import CLINICIAN, exam_text, in_full, name_of
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.patients.chooser import PatientChooser

from .conclusion_dialog import ConclusionDialog


class ExamCommands:
    def __init__(
        self,
        session: Session,
        settings: QSettings,
        save_report: Callable[[ExamRecord], object],
        has_list: Callable[[], bool],
        parent: QWidget,
    ) -> None:
        self._has_list = has_list
        self._session = session
        self._settings = settings
        self._save_report = save_report
        self._parent = parent
        command = session.command
        can_change = session.can_change
        self.new = command(tr("&New exam…"), self.new_exam, "Ctrl+N")
        self.next = command(tr("Next patient"), self.next_patient)
        self.sign = command(
            tr("Sign as normal and call the ne&xt"),
            self._sign,
            "G",
            when=lambda: session.state.open_exam,
            while_recording=True,
        )
        self.sign.setAutoRepeat(False)
        self.finish = command(tr("&Finish the exam, or add notes…"), self._conclude, "F", can_change)
        self.unlock = command(
            tr("&Amend or continue"), self._unlock, when=lambda: session.state.shown_exam and not can_change()
        )
        self.reassign = command(
            tr("This exam is an&other patient’s…"),
            self._reassign,
            when=lambda: session.state.open_exam and can_change(),
        )
        self.close = command(tr("Clos&e"), self._close, "Ctrl+W", lambda: session.state.shown_exam)
        self.home = command(tr("&Home"), partial(self.leave, Workspace.clear), "Alt+Home", lambda: session.state.exams)
        self.close_all = command(
            tr("Close all f&iles"), partial(session.do, Workspace.clear), "Ctrl+Shift+W", lambda: session.state.loose
        )

    def next_patient(self) -> None:
        """Home calls the next person on the list."""
        if self._has_list():
            self.leave(Workspace.clear)
        else:
            self.new_exam()

    def new_exam(self) -> None:
        """Asks for the patient, and then starts their exam."""
        self._session.do(Workspace.doubt_presence)
        title = tr("New exam")
        answer = tr("Start the exam")
        PatientChooser(self._session, self._parent, title, answer, self.start, nobody=tr("&Without a patient")).open()

    def start(self, patient: Patient | None) -> None:
        """Leaves whatever is open, and starts this patient's exam."""
        self.leave(lambda workspace: workspace.start_exam(patient))

    def open(self, exam_id: str) -> None:
        """Leaves whatever is open, and shows a stored exam read-only."""
        self.leave(lambda workspace: workspace.open_exam(exam_id))

    def leave(self, action: Callable[[Workspace], object]) -> None:
        """For an action that closes the exam. If that was under way, a notice offers the way back."""
        left = None
        if self._session.can_change():
            left = self._session.state.open_exam

        def go_back(workspace: Workspace) -> None:
            assert left
            workspace.open_exam(left.id)
            workspace.unlock(left.id)

        def act(workspace: Workspace) -> Notice | None:
            action(workspace)
            if not left or left.finished or workspace.state.open_exam_id == left.id:
                return None
            if left.recordings:
                text = tr("The exam before this is saved, but not finished: {name}.", name=name_of(left.patient))
                return Notice(text, tr("Go back to it"), partial(self.leave, go_back), is_news=True)
            if left.patient and not workspace.store.patient(left.patient.id):
                text = tr("Nothing was recorded, so {name} was not added to the patients.", name=left.patient.name)
                typed = replace(left.patient, id=new_id(), changed="")
                return Notice(text, tr("Go back to them"), partial(self.start, typed), is_news=True)
            return None

        def done(notice: Notice | None) -> None:
            if notice:
                self._session.noticed.emit(notice)

        self._session.do(act, done)

    def _close(self) -> None:
        state = self._session.state
        if state.open_exam:
            self.leave(Workspace.clear)
        else:
            self.leave(lambda workspace: workspace.close_loose([state.shown_id or ""]))

    def _conclude(self) -> None:
        exam = self._session.state.shown_exam
        if exam:
            finished = partial(self._after_finishing, exam.id)
            ConclusionDialog(self._session, self._settings, self._parent, exam, finished).open()

    def _after_finishing(self, exam_id: str, with_report: bool) -> None:
        self._session.inform(tr("The exam is finished."))
        stored = self._session.state.shown_exam
        if with_report and stored and stored.id == exam_id:
            self._save_report(stored)

    def _sign(self) -> None:
        exam = self._session.state.open_exam
        if not exam:
            return
        self._session.do(Workspace.doubt_presence)  # unless it is signed, the next sound may be the next person's
        if self._session.is_recording:
            self._refuse_to_sign(exam, tr("A recording is still under way."))
            return
        clinician = exam.conclusion.clinician or str(self._settings.value(CLINICIAN, ""))
        news = self._news_of_signing(exam, clinician)
        sign = partial(sign_as_normal, seen=exam, clinician=clinician)
        self._session.do(sign, lambda _: self._session.noticed.emit(news), partial(self._refuse_to_sign, exam))

    def _news_of_signing(self, exam: ExamRecord, clinician: str) -> Notice:
        name = name_of(exam.patient)
        text = tr("Signed as normal: {name}.", name=name)
        if clinician:
            text = tr("Signed as normal by {clinician}: {name}.", clinician=clinician, name=name)
        listens = second_listens(self._session.state.background)
        if not listens:
            return Notice(text, tr("Open it"), partial(self.open, exam.id), is_news=True)
        close = partial(self._session.do, partial(close_second_listens, steps=listens, exam_id=exam.id))
        text += " " + tr("Their step “Listen again” is still open.")
        return Notice(text, tr("Close the step"), close, is_news=True)

    def _refuse_to_sign(self, exam: ExamRecord, reason: str) -> None:
        if self._session.state.open_exam_id != exam.id:
            return  # a second press, after the first had signed it
        answers: dict[str, Callable[[], object]] = {}
        if self.finish.isEnabled():
            answers[tr("Give my conclusion…")] = self.finish.trigger
        heading = tr("NOT SIGNED. The exam of {name} is still open.", name=name_of(exam.patient))
        refuse(self._parent, heading, reason, answers)

    def _unlock(self) -> None:
        exam = self._session.state.shown_exam
        if not exam:
            return
        unlock = partial(self._session.do, lambda workspace: workspace.unlock(exam.id))
        if exam.finished:
            question = tr("Amend this finished exam? Its report will say that it was amended.")
            answer = tr("Amend")
        elif local(exam.started).date() != date.today():
            question = tr("This exam is not today’s. Continue it all the same?")
            answer = tr("Continue")
        else:
            unlock()
            return
        ask(self._parent, question, _described(exam), {answer: unlock})

    def _reassign(self) -> None:
        def chosen(exam: ExamRecord, patient: Patient | None) -> None:
            if patient:
                news = tr("The exam is now filed under {patient}.", patient=in_full(patient))
                self._session.change(lambda workspace: recording_edits.reassign(workspace, exam.id, patient), news)

        open_exam = self._session.state.open_exam
        if open_exam:
            title = tr("Whose exam is this?")
            PatientChooser(self._session, self._parent, title, tr("Move the exam"), partial(chosen, open_exam)).open()


def _described(exam: ExamRecord) -> str:
    return f"{in_full(exam.patient)}\n{exam_text(exam)}"
