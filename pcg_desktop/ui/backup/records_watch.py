"""Checks the records in the background after the start, and shows the notices that any window or command stored."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.durable import delete, write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import new_id
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.recovery import integrity_check
from pcg_desktop.records.store import notices
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session

from .background import BackgroundWorker

_POLL_MS = 3000
_REPAIRED = "records repaired"
_UNUSABLE = "records unusable"
_MIGRATING = "records migrating"
_LARGE_BYTES = 2 * 1024 * 1024
_LAUNCH_S = 3  # the check of a large database leaves the launch alone for this long
_NOTICES_AT_ONCE = 3
_STEP_PERCENT = 5


class RecordsWatch(QObject):
    _migrated = Signal(int)  # percent

    def __init__(self, session: Session, store: Store, worker: BackgroundWorker, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._store = store
        self._worker = worker
        store.defer_check()
        self._migrated.connect(self._show_migration)
        self._shown: list[str] = []
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll_if_idle)

    def start(self) -> None:
        """Checks the records in the background, and begins to look for stored notices."""
        self._worker.submit(self._check, self._checked, self._failed)
        self.poll()
        self._timer.start()

    def poll(self) -> None:
        """Shows the notices that stand in the data folder now."""
        self._session.action_worker.submit(
            partial(notices.standing, self._store.folder), self._show, self._session.warn
        )

    def cache_advice(self) -> None:
        """Works out what an update or a restore left uncached, so that Home and the patients' filter need not."""

        def work() -> bool:
            steps: list[float] = []

            def advance(share: float) -> None:
                steps.append(share)
                self._worker.give_way()

            self._store.advice(self._store.exam_ids()[::-1], progress=advance)
            return len(steps) > 1

        def done(was_much: bool) -> None:
            if was_much:
                self._session.do(Workspace.refresh)

        self._worker.submit(work, done, self._warn, urgent=False)

    def close(self) -> None:
        self._timer.stop()

    def _poll_if_idle(self) -> None:
        if self._session.action_worker.is_idle:
            self.poll()

    def _check(self) -> tuple[str, bool]:
        """Returns why the records cannot be written, if so, and whether they were repaired."""
        store = self._store
        worker = self._worker
        shown = -1

        def advance(share: float) -> None:
            nonlocal shown
            percent = int(100 * share / _STEP_PERCENT) * _STEP_PERCENT
            if is_migrating and percent != shown:
                shown = percent
                self._migrated.emit(percent)
            worker.give_way()

        problem = self._problem()
        if problem:
            return problem, False
        is_migrating = integrity_check.is_migrating(store.folder)
        advance(0)
        if store.database.exists() and store.database.stat().st_size > _LARGE_BYTES:
            worker.give_way(_LAUNCH_S)
        return "", bool(store.check_once(advance).repaired)

    def _checked(self, outcome: tuple[str, bool]) -> None:
        problem, was_repaired = outcome
        self._failed(problem)
        if was_repaired:
            self._session.do(Workspace.refresh)
            self.poll()
        if not problem:
            self.cache_advice()

    def _failed(self, problem: str) -> None:
        self._session.noticed.emit(Notice(topic=_MIGRATING))
        self._warn(problem)

    def _show_migration(self, percent: int) -> None:
        text = tr("Updating the records for this release: {percent} %. You can go on working.", percent=percent)
        self._session.noticed.emit(Notice(text, topic=_MIGRATING, is_news=True, can_wait=True))

    def _problem(self) -> str:
        probe = self._store.folder / f".records.{new_id()}.part"
        try:
            write_whole(probe, b"test")
            delete(probe)
        except FileNotFoundError:
            if not self._store.folder.is_dir():  # or else another program has tidied the probe away
                return self._unwritable(tr("it cannot be created"))
        except OSError as error:
            return self._unwritable(error.strerror)
        return ""

    def _unwritable(self, cause: str | None) -> str:
        return tr(
            "Nothing can be recorded or saved: the data folder {folder} cannot be written to ({cause}). "
            "Files can still be opened.",
            folder=self._store.folder,
            cause=cause,
        )

    def _warn(self, text: str) -> None:
        self._session.noticed.emit(Notice(text, tr("Try again"), self._try_again, _UNUSABLE, is_root_cause=True))

    def _try_again(self) -> None:
        self._session.action_worker.submit(self._store.make_folders, lambda _: self.start(), self._warn)

    def _show(self, standing: list[str]) -> None:
        if standing != self._shown:
            self._shown = standing
            newest = standing[-_NOTICES_AT_ONCE:]  # any others show next
            dismiss = partial(self._dismiss, newest)
            self._session.noticed.emit(Notice("\n".join(newest), topic=_REPAIRED, dismissed=dismiss))

    def _dismiss(self, seen: list[str]) -> None:
        self._shown = []
        self._session.do(lambda _: notices.dismiss(self._store.folder, seen))
