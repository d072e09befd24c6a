"""Backing the records up, and restoring them."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from ...clinic.desk import Desk
from ...language import tr
from ...records.backup import back_up
from ...records.restore import restore
from ...records.store import Store
from ..common.saving import Saver
from ..common.session import Session


class BackupCommands:
    def __init__(self, session: Session, store: Store, saver: Saver, parent: QWidget) -> None:
        self._session, self._store, self._saver, self._parent = session, store, saver, parent

    def fill(self, menu: QMenu) -> None:
        menu.addAction(self._session.command(tr("&Back up…"), self._back_up))
        menu.addAction(self._session.command(tr("&Restore a backup…"), self._restore))

    def _back_up(self) -> None:
        name = tr("PCG records {date}", date=date.today())
        self._saver.save_as(tr("Back up the records"), name, ".zip", partial(back_up, self._store))

    def _restore(self) -> None:
        def run(desk: Desk) -> str:
            added = restore(desk.store, Path(name)).summary
            desk.refresh()
            return added

        name, _ = QFileDialog.getOpenFileName(self._parent, tr("Restore a backup"), self._saver.folder, "*.zip")
        if name:
            self._session.do(run, self._session.inform)
