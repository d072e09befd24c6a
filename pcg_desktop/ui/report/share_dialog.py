"""Saving an exam as a web page, with or without the patient's identity."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from ...language import tr
from ...records.model import Visit
from ..common.dialogs import Dialog, push
from ..common.identity import IdentityStrip, heading_of
from ..common.saving import Saver
from ..common.session import Session
from ..common.widgets import PRIMARY, caution, column, label, row, tell

_ABOUT = tr(
    "One file holds the findings, the sounds and their plots. A colleague opens it in any browser, "
    "also offline or on a phone. The app sends nothing: you pass the file on yourself."
)
_NAMED = tr("The file will hold the patient’s details and your notes, and is not encrypted.")
_UNNAMED = tr(
    "The name, date of birth, record number, notes and file names are left out. "
    "The exam’s date, your name and any speech in the sound remain."
)


class ShareDialog(Dialog):
    def __init__(self, session: Session, saver: Saver, parent: QWidget, visit: Visit) -> None:
        super().__init__(parent, tr("Share for a second opinion"), 640)
        self._session, self._saver, self._visit = session, saver, visit
        self.anonymous, self._contents, self.warning = QCheckBox(tr("&Leave out the identity")), label(), caution()
        self.anonymous.setChecked(saver.anonymous.isChecked())
        self.anonymous.toggled.connect(saver.anonymous.setChecked)
        self.anonymous.toggled.connect(self._follow)
        self._contents.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        save = push(tr("&Save the page…"), self._save, default=True)
        save.setStyleSheet(PRIMARY)
        buttons = row(None, save, push(tr("Cancel"), self.reject))
        parts = IdentityStrip(visit), label(_ABOUT), self.anonymous, self._contents, self.warning, buttons
        column(*parts, on=self).setSpacing(10)
        session.changed.connect(self._follow)
        self.setFixedWidth(self.width())
        self._follow()
        save.setFocus()

    def _follow(self) -> None:
        """An analysis may still arrive."""
        visit = self._session.state.visit
        if not visit or visit.id != self._visit.id:
            self.reject()
            return
        self._visit = visit
        self._contents.setText(_UNNAMED if self.anonymous.isChecked() else _NAMED)
        waiting = tr("A recording has not been analysed, so its sound will be missing.")
        tell(self.warning, waiting if visit.unjudged() else "")
        self.setMinimumHeight(self.heightForWidth(self.width()))

    def _save(self) -> None:
        def write(path: Path) -> None:
            from ...sharing.page import write_page  # needs scipy, so not at start-up

            write_page(visit, heading_of, path)

        visit = self._saver.presented(self._visit)
        if self._saver.save_as(tr("Save the page"), self._saver.exam_name(), ".html", write, self):
            self.accept()
