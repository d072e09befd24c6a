"""The thread for checks and backups that nobody waits for."""

import threading

from PySide6.QtCore import QObject

from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.worker import Worker

from .dialogs import StoppedError

_LOOK_AGAIN_S = 0.02


class BackgroundWorker(Worker):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._closing = threading.Event()

    def give_way(self, seconds: float = 0) -> None:
        """Between a job's steps, waits out `seconds`, any recording and the user's actions. Raises on closing."""
        self._closing.wait(seconds)
        session = self._session
        while session.is_recording or not session.action_worker.is_idle:
            if self._closing.wait(_LOOK_AGAIN_S):
                break
        if self._closing.is_set():
            raise StoppedError

    def close(self) -> None:
        self._closing.set()
        super().close()
