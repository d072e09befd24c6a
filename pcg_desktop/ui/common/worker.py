"""A thread for slow work."""

import logging
import queue
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal

from pcg_desktop.common.translation import tr

# The order in which the thread takes its jobs.
_URGENT = 0
_CLOSING = 1
_CAN_WAIT = 2


@dataclass(eq=False)
class Job:
    work: Callable[[], Any]
    done: Callable[[Any], object]
    failed: Callable[[str], object]
    cancelled: bool = False  # a cancelled job is skipped, or its result dropped


class Worker(QThread):
    """`done` and `failed` are called on the UI thread."""

    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs: queue.PriorityQueue[tuple[int, int, Job | None]] = queue.PriorityQueue()
        self._order = count()
        self._closed = False
        self._unanswered = 0
        self._ended.connect(self._deliver)
        self.start()

    @property
    def is_idle(self) -> bool:
        """Whether every job has been answered."""
        return not self._unanswered

    def submit(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object],
        urgent: bool = True,
    ) -> Job:
        """Queues `work`. `done` gets its result, or `failed` a message. Urgent jobs go before all others."""
        job = Job(work, done, failed)
        self._unanswered += 1
        priority = _URGENT if urgent else _CAN_WAIT
        self._jobs.put((priority, next(self._order), job))
        return job

    def close(self) -> None:
        """Finishes the urgent jobs, which may be saving something, and drops the rest."""
        self._closed = True
        self._jobs.put((_CLOSING, next(self._order), None))
        self.wait()

    def run(self) -> None:
        while True:
            _, _, job = self._jobs.get()
            if job is None:
                return
            if job.cancelled:
                self._ended.emit(job, None, None)
                continue
            try:
                self._ended.emit(job, job.work(), None)
            except Exception as error:
                self._ended.emit(job, None, message_of(error))

    def _deliver(self, job: Job, result: Any, error: str | None) -> None:
        self._unanswered -= 1
        if self._closed or job.cancelled:
            return
        if error is None:
            job.done(result)
        else:
            job.failed(error)


def message_of(error: Exception) -> str:
    """What to tell the user of an error. An unexpected one is logged too."""
    if isinstance(error, OSError):
        cause = error.strerror or error
        if error.filename:
            return f"{cause}: {error.filename}."
        return f"{cause}."
    if type(error).__module__.startswith("pcg_desktop"):  # our own errors are written for the user
        return str(error)
    # Without the error's own text, which may quote a patient's name.
    where = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger(__name__).error("Unexpected %s in the worker\n%s", type(error).__name__, where)
    return tr(
        "Something went wrong inside the app ({name}). The recording itself is unchanged.", name=type(error).__name__
    )
