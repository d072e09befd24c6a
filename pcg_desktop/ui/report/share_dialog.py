"""Saving an exam as a web page, with or without the patient's identity."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.exports.earlier_visits import other_visits
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, label, muted, row, tell

from .heading import heading_of

_ABOUT = tr(
    "One file holds the findings, the sounds and their plots. A colleague opens it in any browser, "
    "also offline or on a phone. The app sends nothing: you pass the file on yourself."
)
_NAMED = tr("The file will hold the patient’s details and your notes, and is not encrypted.")
_UNNAMED = tr(
    "The name, date of birth, record number, contact, notes, file names and times of day are left out. "
    "The rounded age, the history, the exam’s date, your name and any speech in the sound remain."
)


class ShareDialog(Dialog):
    def __init__(self, session: Session, saver: Saver, parent: QWidget, exam: ExamRecord) -> None:
        super().__init__(parent, tr("Share for a second opinion"), 640)
        self._session = session
        self._saver = saver
        self._exam = exam
        self._contents = muted()
        self.warning = caution()
        self.anonymous = QCheckBox(tr("&Leave out the identity"))
        self.anonymous.setChecked(saver.anonymous.isChecked())
        self.anonymous.toggled.connect(saver.anonymous.setChecked)
        self.anonymous.toggled.connect(self._follow)
        self._contents.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        save = push(tr("&Save the page…"), self._save, default=True)
        buttons = row(None, save, push(tr("Cancel"), self.reject))
        parts = IdentityStrip(exam), label(_ABOUT), self.anonymous, self._contents, self.warning, buttons
        column(*parts, on=self).setSpacing(10)
        session.changed.connect(self._follow)
        self.setFixedWidth(self.width())
        self._follow()
        save.setFocus()

    def _follow(self) -> None:
        """Keeps up with the exam, which changes when a pending analysis finishes, and closes if another is shown."""
        exam = self._session.state.shown_exam
        if not exam or exam.id != self._exam.id:
            self.reject()
            return
        self._exam = exam
        self._contents.setText(_UNNAMED if self.anonymous.isChecked() else _NAMED)
        warning = ""
        if exam.unjudged():
            warning = tr("A recording has not been analysed, so its sound will be missing.")
        tell(self.warning, warning)
        self.setMinimumHeight(self.heightForWidth(self.width()))

    def _save(self) -> None:
        def write(path: Path) -> None:
            from pcg_desktop.exports.web_page.page import write_page  # needs scipy, so not at start-up

            write_page(presented, heading_of(presented), path, other_visits(store, exam))

        store = self._session.store
        exam = self._exam
        presented = self._saver.presented(exam)
        if self._saver.save_as(tr("Save the page"), self._saver.exam_name(), ".html", write, self):
            self.accept()
