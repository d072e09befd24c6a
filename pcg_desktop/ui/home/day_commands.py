"""The beginning and the end of a screening day, and printing what is still owed."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from pcg_desktop.clinic.day_list import LIST_SUFFIXES
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.session import Session

from .import_dialog import ImportDialog


class DayCommands:
    def __init__(
        self,
        session: Session,
        settings: QSettings,
        days_end: Callable[[], object],
        print_steps: Callable[[], object],
        parent: QWidget,
    ) -> None:
        self._session = session
        self._settings = settings
        self._parent = parent
        self._folder = str(Path.home())
        self.import_list = session.command(tr("Import a list of peop&le…"), self._choose_file)
        self.days_end = session.command(tr("The &day’s end…"), days_end)
        self.print_steps = session.command(tr("Print the open steps…"), print_steps)

    def _choose_file(self) -> None:
        kinds = tr("Lists ({patterns});;All files (*)", patterns=" ".join(f"*{each}" for each in LIST_SUFFIXES))
        name, _ = QFileDialog.getOpenFileName(self._parent, tr("Import a list of people"), self._folder, kinds)
        if name:
            self._folder = str(Path(name).parent)
            ImportDialog(self._session, self._settings, self._parent, Path(name)).open()
