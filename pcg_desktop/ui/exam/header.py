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
from pcg_desktop.ui.common.widgets import button, column, label, one_line, row, styled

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
        self.name, self.details = one_line(scale=1.35, bold=True), styled(one_line(), "muted")
        self.anonymous = styled(label(tr("Identity left out of exports"), scale=0.9, wrap=False), "warning")
        self.anonymous.hide()
        anonymous.toggled.connect(self.anonymous.setVisible)
        self._home = button(commands.home, tr("‹ Home"))
        self._file_under = button(file_under, tr("File under a patient…"))
        self._exports = button(share, tr("Share")), button(report, tr("Report"))
        self._unlock, self._finish = button(commands.unlock, " "), button(commands.finish, tr("Finish exam"))
        self._new, self._sign = (
            button(commands.next),
            styled(button(commands.sign, tr("Sign as normal (G)")), "primary"),
        )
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
        exam, open_exam, is_open = state.shown_exam, state.open_exam, self._session.can_change()
        if exam:
            who = details_of(exam.patient, local(exam.started).date()) if exam.patient else ""
            self.name.setText(name_of(exam.patient))
            self.details.setText(" · ".join(filter(None, (who, exam_text(exam), self._status(exam, is_open)))))
        else:
            self.name.setText(QLocale().toString(QDate.currentDate(), QLocale.FormatType.LongFormat))
            self.details.setText(tr("No patient is open"))
        is_old = bool(open_exam and local(open_exam.started).date() != date.today())
        styled(self, "careful header" if is_old or (exam and exam.finished and is_open) else "header")
        for widget in (self._home, self._new, *self._exports):
            widget.setVisible(exam is not None)
        self._file_under.setVisible(bool(state.loose) and is_open)
        self._unlock.setVisible(bool(exam) and not is_open)
        self._unlock.setText(tr("Amend") if exam and exam.finished else tr("Continue"))
        self._finish.setVisible(is_open and bool(open_exam or (exam and exam.finished)))
        is_green = bool(open_exam and is_open and not why_not_green(open_exam, state.background))
        self._sign.setVisible(is_green)
        styled(self._finish, "" if state.next_place or is_green else "primary")
        is_to_continue = bool(open_exam and not (open_exam.finished or is_old))
        styled(self._unlock, "primary" if is_to_continue else "")
        styled(self._new, "" if (open_exam and is_open) or is_to_continue else "primary")

    def _status(self, exam: ExamRecord, is_open: bool) -> str:
        if exam.finished:
            locked = tr("Amended, read-only") if exam.amended else tr("Finished, read-only")
            return tr("Amending") if is_open else locked
        if not is_open:
            return tr("Unfinished, read-only")
        if self._session.state.open_exam:
            return progress(exam)
        return tr("Kept in the records") if exam.recordings[0].kept else tr("Not in the records")
