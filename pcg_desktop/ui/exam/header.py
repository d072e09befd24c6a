"""The top of the window: whose exam is open, of when, and what can be done with it."""

from datetime import date

from PySide6.QtCore import QDate, QLocale
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame

from pcg_desktop.clinic.signing import why_not_green
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import progress
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.ui.common.identity import details_of, exam_text, name_of
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import button, column, emphasised, label, one_line, row, styled

from .commands import ExamCommands


class Header(QFrame):
    """It turns amber for an exam of another day, and while a finished one is amended."""

    def __init__(
        self,
        session: Session,
        commands: ExamCommands,
        *,
        file_under: QAction,
        share: QAction,
        report: QAction,
        anonymous: QAction,
    ) -> None:
        super().__init__()
        self._session = session
        self.name = one_line(scale=1.35, bold=True)
        self.details = styled(one_line(), "muted")
        self.anonymous = styled(label(tr("Identity left out of exports"), scale=0.9, wrap=False), "warning")
        self.anonymous.hide()
        anonymous.toggled.connect(self.anonymous.setVisible)
        self._home = button(commands.home, tr("‹ Home"))
        self._file_under = button(file_under, tr("File under a patient…"))
        self._exports = button(share, tr("Share")), button(report, tr("Report"))
        self._unlock = button(commands.unlock, " ")
        self._finish = button(commands.finish, tr("Finish exam"))
        self._new = button(commands.next)
        self._sign = styled(button(commands.sign, tr("Sign as normal (G)")), "primary")
        who = column(self.name, self.details)
        who.setSpacing(0)
        who.setContentsMargins(6, 0, 0, 0)
        buttons = self._file_under, *self._exports, self._unlock, self._new, self._finish, self._sign
        line = row(self._home, who, row(self.anonymous), *buttons, on=self)
        line.setStretch(1, 1)
        line.setSpacing(8)
        line.setContentsMargins(14, 6, 14, 9)
        session.changed.connect(self._follow)

    def _follow(self) -> None:
        state = self._session.state
        exam = state.shown_exam
        self._show_who(exam)
        is_old = bool(state.open_exam and local(state.open_exam.started).date() != date.today())
        is_amending = bool(exam and exam.finished and self._session.can_change())
        if is_old or is_amending:
            styled(self, "careful header")
        else:
            styled(self, "header")
        self._show_buttons(is_old)

    def _show_who(self, exam: ExamRecord | None) -> None:
        if not exam:
            self.name.setText(QLocale().toString(QDate.currentDate(), QLocale.FormatType.LongFormat))
            self.details.setText(tr("No patient is open"))
            return
        details = [exam_text(exam), self._status(exam)]
        if exam.patient:
            details.insert(0, details_of(exam.patient, local(exam.started).date()))
        self.name.setText(name_of(exam.patient))
        self.details.setText(" · ".join(filter(None, details)))

    def _show_buttons(self, is_old: bool) -> None:
        state = self._session.state
        exam = state.shown_exam
        can_change = self._session.can_change()
        is_finished = bool(exam and exam.finished)
        is_under_way = bool(state.open_exam and can_change)
        is_green = bool(state.open_exam and can_change and not why_not_green(state.open_exam, state.background))
        is_to_continue = bool(state.open_exam and not is_finished and not is_old)

        for widget in (self._home, self._new, *self._exports):
            widget.setVisible(exam is not None)
        self._file_under.setVisible(bool(state.loose) and can_change)
        self._unlock.setVisible(exam is not None and not can_change)
        self._unlock.setText(tr("Amend") if is_finished else tr("Continue"))
        self._finish.setVisible(is_under_way or (can_change and is_finished))
        self._sign.setVisible(is_green)
        emphasised(self._finish, not (state.next_place or is_green))
        emphasised(self._unlock, is_to_continue)
        emphasised(self._new, not (is_under_way or is_to_continue))

    def _status(self, exam: ExamRecord) -> str:
        if not self._session.can_change():
            return _why_read_only(exam)
        if exam.finished:
            return tr("Amending")
        if self._session.state.open_exam:
            return progress(exam)
        if exam.recordings[0].kept:
            return tr("Kept in the records")
        return tr("Not in the records")


def _why_read_only(exam: ExamRecord) -> str:
    if not exam.finished:
        return tr("Unfinished, read-only")
    if exam.amended:
        return tr("Amended, read-only")
    return tr("Finished, read-only")
