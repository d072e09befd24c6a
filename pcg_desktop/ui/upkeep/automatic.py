"""Backups that the app makes by itself, and the line that says when it last did."""

import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog, QWidget

from ...language import tr
from ...records import automatic
from ...records.automatic import Plan
from ...records.model import RecordsError
from ...records.passphrase import padlock_for
from ...records.store import Store
from ..common.dates import time_text
from ..common.dialogs import push
from ..common.notices import Notice
from ..common.session import Session
from ..common.widgets import label
from ..common.worker import Worker
from .dialogs import PassphraseDialog

_LOOK_EVERY_MS = 5 * 60_000


class _ClosingError(Exception):
    """The window is closing; the next start backs up."""


class AutomaticBackups:
    def __init__(self, session: Session, store: Store, worker: Worker, parent: QWidget) -> None:
        self._session, self._store, self._worker, self._parent = session, store, worker, parent
        self._plan, self._closing = Plan(), threading.Event()
        self.status = label(wrap=False)
        self.timer = QTimer(parent, interval=_LOOK_EVERY_MS)
        self.timer.timeout.connect(self.run)
        self.timer.start()

    def run(self, at_once: bool = False) -> None:
        def work() -> Plan:
            with suppress(RecordsError, OSError, _ClosingError):  # the plan keeps the cause
                automatic.run(self._store, at_once, self._go_on)
            return automatic.load(self._store)

        if at_once or not self._session.is_recording:
            self._worker.submit(work, self._show, self._session.warn)

    def set_up(self) -> None:
        about = tr("The app will back the records up to a folder of your choice, best on another disk.")
        if self._plan.folder:
            about = tr("The records are backed up to {folder}. You can set that up anew.", folder=self._plan.folder)
        dialog = PassphraseDialog(self._parent, tr("Automatic backups"), about, tr("Choose the folder…"), self._start)
        if self._plan.folder:
            dialog.buttons.insertWidget(0, push(tr("Switch &off"), partial(self._switch_off, dialog)))
        dialog.open()

    def stop(self) -> None:
        self.timer.stop()
        self._closing.set()

    def _start(self, passphrase: str) -> None:
        def work() -> None:
            automatic.set_up(self._store, Path(folder), padlock_for(passphrase) if passphrase else None)

        if folder := QFileDialog.getExistingDirectory(self._parent, tr("Folder for backups"), self._plan.folder):
            self._worker.submit(work, lambda _: self.run(at_once=True), self._session.warn)

    def _switch_off(self, dialog: PassphraseDialog) -> None:
        dialog.reject()
        self._worker.submit(partial(automatic.switch_off, self._store), lambda _: self.run(), self._session.warn)

    def _go_on(self, _: float) -> None:
        if self._closing.is_set():
            raise _ClosingError

    def _show(self, plan: Plan) -> None:
        if plan.problem != self._plan.problem:
            text = plan.problem and tr("Automatic backup: {problem}", problem=plan.problem)
            self._session.noticed.emit(Notice(text, tr("Try again"), self._try_again, "backup"))
        self._plan = plan
        if plan.last:
            self.status.setText(tr("Last backup: {when}", when=time_text(plan.last, relative=True)))
        else:
            self.status.setText(tr("No backup yet") if plan.folder else tr("Automatic backups are off"))

    def _try_again(self) -> None:
        self._plan = Plan()  # so that the same problem is told again
        self.run(at_once=True)
