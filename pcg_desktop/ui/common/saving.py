"""Asking where to open and save, and under which name."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, local, without_identity
from pcg_desktop.records.file_names import safe_file_name

from .session import Session

_LONGEST_NAME = 32  # characters of a patient's name in a file's


class Saver:
    """It remembers folders only while the app runs. One may be named after a patient, and would outlast them."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        self._session = session
        self._parent = parent
        self.folder = str(Path.home())  # where sounds were last opened from
        self._last_saved_in = ""
        self._whose: tuple[str, ...] = ()
        # It holds for one exam only, and the banner shows it meanwhile.
        self.anonymous = QAction(tr("&Leave out this patient’s identity"), parent, checkable=True)
        session.changed.connect(self._follow)
        self._follow()

    def remember(self, folder: Path) -> None:
        """The next dialog for opening sounds starts in this folder."""
        self.folder = str(folder)

    @property
    def saving_folder(self) -> Path:
        """Never where sounds came from, which may be a recorder's card or another patient's folder."""
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        for folder in (self._last_saved_in, documents):
            if folder and Path(folder).is_dir():
                return Path(folder)
        return Path.home()

    def presented(self, exam: ExamRecord) -> ExamRecord:
        """The exam as it may leave the app."""
        if self.anonymous.isChecked():
            return without_identity(exam)
        return exam

    def exam_name(self) -> str:
        """Every suggested file name starts with this."""
        exam = self._session.state.shown_exam
        shown = self._session.state.shown
        if exam and not self.anonymous.isChecked():
            if exam.patient:
                return f"{exam.patient.name[:_LONGEST_NAME]} {local(exam.started).date()}"
            if shown:
                return shown.name
        return tr("Heart sounds")

    def recording_name(self, kind: str = "") -> str:
        """A file name for the shown recording, or for a `kind` of export of it."""
        shown = self._session.state.shown
        site = tr(shown.site) if shown else ""
        return " ".join(filter(None, (self.exam_name(), site, kind)))

    def choose(self, title: str, name: str, suffix: str, parent: QWidget | None = None) -> Path | None:
        """Asks where to save a file, and suggests this name. Returns None if the user cancels."""
        suggested = str(Path(self.saving_folder, safe_file_name(name) + suffix))
        chosen, _ = QFileDialog.getSaveFileName(parent or self._parent, title, suggested, f"*{suffix}")
        if not chosen:
            return None
        self._last_saved_in = str(Path(chosen).parent)
        return _with_ending(Path(chosen), suffix)

    def choose_folder(self, title: str) -> Path | None:
        """Asks for a folder to save in. Returns None if the user cancels."""
        chosen = QFileDialog.getExistingDirectory(self._parent, title, str(self.saving_folder))
        if not chosen:
            return None
        self._last_saved_in = chosen
        return Path(chosen)

    def save_as(
        self, title: str, name: str, suffix: str, write: Callable[[Path], object], parent: QWidget | None = None
    ) -> bool:
        """Asks where, and then calls `write` off the UI thread. Returns whether a place was chosen."""
        path = self.choose(title, name, suffix, parent)
        if not path:
            return False
        session = self._session
        saved = tr("Saved {name} in {folder}.", name=path.name, folder=path.parent)
        session.analysis_worker.submit(partial(write, path), lambda _: session.inform(saved), session.warn)
        return True

    def _follow(self) -> None:
        exam = self._session.state.shown_exam
        whose: tuple[str, ...] = ()
        if exam and exam.patient:
            whose = exam.id, exam.patient.id
        elif exam:
            whose = (exam.id,)
        if whose != self._whose:
            self.anonymous.setChecked(False)
        self._whose = whose
        self.anonymous.setEnabled(exam is not None)


def _with_ending(path: Path, suffix: str) -> Path:
    """Adds the suffix, which Linux's dialogs omit. They checked only the typed name, so an unused one is chosen."""
    if path.exists() or re.fullmatch(r"\.\d?[A-Za-z][A-Za-z0-9]{0,3}", path.suffix):
        return path
    unused = path.with_name(path.name + suffix)
    number = 1
    while unused.exists():
        number += 1
        unused = path.with_name(f"{path.name} ({number}){suffix}")
    return unused
