"""Running the automatic backups, and their line in the status bar."""

import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QPushButton, QWidget
from shiboken6 import isValid

from pcg_desktop.common.translation import tr
from pcg_desktop.records.backup import automatic
from pcg_desktop.records.backup.automatic import Plan
from pcg_desktop.records.backup.passphrase import backup_key_for
from pcg_desktop.records.entities import RecordsError
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import styled, tell, tip

from .background import BackgroundWorker
from .dialogs import StoppedError
from .plan_dialog import PlanDialog

_TRY_MS = 5 * 60_000
_TOPIC = "automatic backup"


class AutomaticBackups(QObject):
    def __init__(self, session: Session, store: Store, worker: BackgroundWorker, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self._store = store
        self._parent = parent
        self.worker = worker
        self._plan = Plan()
        self._shown_problem = ""
        self._interrupted = threading.Event()
        self.action = session.command(tr("&Automatic backups…"), self._ask)
        self.status = styled(QPushButton(tr("Backups"), autoDefault=True), "link")
        self.status.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.status.clicked.connect(self.action.trigger)
        self._timer = QTimer(self, interval=_TRY_MS)
        self._timer.timeout.connect(self._run_if_idle)

    @property
    def folder(self) -> str:
        """Where the automatic backups go. Empty while they are off."""
        return self._plan.folder

    def start(self) -> None:
        """Reads the plan, backs up if that is due, and keeps checking whether it is."""

        def begin(plan: Plan) -> None:
            self._show(plan, quietly=True)  # an old problem may be gone
            self.run()

        self._session.action_worker.submit(partial(automatic.load, self._store), begin, self._session.warn)
        self._timer.start()

    def run(self, at_once: bool = False) -> None:
        """Backs up in the background if that is due, or `at_once` in any case."""

        def work() -> tuple[Plan, str]:
            problem = ""
            try:
                with suppress(StoppedError):
                    automatic.run(self._store, at_once, self._give_way)
            except (RecordsError, OSError) as error:
                problem = str(error)
            return automatic.load(self._store), problem

        if at_once:
            self._shown_problem = ""
            self.status.setText(tr("Backing up…"))
        self.worker.submit(work, lambda outcome: self._show(*outcome), lambda text: self._show(self._plan, text))

    def close(self) -> None:
        self._timer.stop()

    def _run_if_idle(self) -> None:
        if self.worker.is_idle:
            self.run()

    def _give_way(self, _: float) -> None:
        self.worker.give_way()
        if self._interrupted.is_set():
            raise StoppedError

    def _show(self, plan: Plan, problem: str = "", quietly: bool = False) -> None:
        self._plan = plan
        problem = problem or plan.problem
        if not plan.folder:
            state = tr("Automatic backup is off")
        elif plan.last:
            state = tr("Last backup: {time}", time=time_text(plan.last, relative=True))
        else:
            state = tr("No backup yet")
        if problem:
            state = f"⚠ {state}"
        self.status.setText(state)
        self.status.setToolTip(tip(problem or plan.folder))
        if problem != self._shown_problem and not quietly:
            self._shown_problem = problem
            text = problem and tr("Automatic backup: {problem}", problem=problem)
            self._session.noticed.emit(Notice(text, tr("Try again"), partial(self.run, True), _TOPIC))

    def _ask(self) -> None:
        dialog = PlanDialog(self._parent, self._plan, lambda *choice: self._change(dialog, *choice))
        dialog.open()

    def _change(self, dialog: PlanDialog, folder: Path | None, passphrase: str | None) -> None:
        """An empty passphrase keeps the present one."""
        present = self._plan.backup_key

        def work(_: object) -> None:
            if folder is None:
                automatic.switch_off(self._store)
            elif passphrase is None:
                automatic.set_up(self._store, folder, None)
            elif passphrase:
                automatic.set_up(self._store, folder, backup_key_for(passphrase))
            else:
                automatic.set_up(self._store, folder, present)

        def changed(_: object) -> None:
            if isValid(dialog):
                dialog.accept()
            self._interrupted.set()  # a backup under way has the old settings
            self.worker.submit(self._interrupted.clear, lambda _: self.run(at_once=True), self._session.warn)

        def refused(problem: str) -> None:
            if isValid(dialog):
                tell(dialog.warning, problem)
            else:
                self._session.warn(problem)

        self._session.do(work, changed, refused)
