"""Taking a new recording into the records, and offering back those that a crash cut off."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile
from PySide6.QtWidgets import QMessageBox

from ..audio.capture import Captured
from ..folders import data_folder
from ..language import titled, tr
from .bridge import inbox
from .bridge.model import Take
from .commands import Commands
from .session import Entry

if TYPE_CHECKING:
    from .main_window import MainWindow


class Intake(Commands):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._locks: dict[str | None, QLockFile] = {}  # they tell another open app that a file is in use

    def announce(self, visit_id: str | None, site: str | None) -> Take:
        take = inbox.announce(data_folder("incoming"), visit_id, site)
        self._claim(take)
        return take

    def finish(self, take: Take | None, captured: Captured) -> None:
        kept = (
            tr("The first {seconds:.0f} s were kept.", seconds=captured.seconds)
            if captured.failure and captured.seconds
            else None
        )
        notice = " ".join(filter(None, (captured.failure, kept, *captured.warnings)))
        if take and captured.seconds:
            # A recording that was cut short does not replace a whole one.
            self._file(take, notice, retake=not captured.failure)
            return
        if take:
            self._run(partial(self._discard, [take]))
        self._session.shown.emit()
        self._window.notice.say(notice)

    def offer_recovery(self) -> None:
        def find() -> list[Take]:
            return [take for take in inbox.waiting(data_folder("incoming")) if self._claim(take)]

        self._run(find, self._offer)

    def close(self) -> None:
        for lock in self._locks.values():
            lock.unlock()

    def _offer(self, takes: Sequence[Take]) -> None:
        if not takes:
            return
        names = "\n".join(" ".join(filter(None, (take.name, titled(take.site)))) for take in takes)
        text = tr("The app closed before it had filed this sound:\n\n{names}", names=names)
        box = QMessageBox(QMessageBox.Icon.Question, tr("Recover"), text, parent=self._window)
        recover = box.addButton(tr("Recover"), QMessageBox.ButtonRole.AcceptRole)
        discard = box.addButton(tr("Discard"), QMessageBox.ButtonRole.DestructiveRole)
        box.setEscapeButton(box.addButton(tr("Later"), QMessageBox.ButtonRole.RejectRole))
        box.setDefaultButton(recover)
        recover.clicked.connect(lambda: self._recover(takes))
        discard.clicked.connect(lambda: self._run(partial(self._discard, takes)))
        box.open()

    def _recover(self, takes: Sequence[Take]) -> None:
        for take in takes:
            self._file(take, tr("Recovered after a crash."), retake=False)

    def _file(self, take: Take, notice: str, retake: bool) -> None:
        def show(kept: Take) -> None:
            self._release(take)
            self._window.exam.move_on()
            if take.visit_id:
                show_visit = partial(self._session.show_visit, take_id=kept.id, notice=notice)
                self._run(partial(self._store.visit, take.visit_id), show_visit)
            else:
                self._session.add([Entry(kept, notice)])

        def show_unfiled(problem: str) -> None:
            unfiled = tr(
                "{notice} It is not in the records yet, and will be offered again at the next start. {problem}",
                notice=notice,
                problem=problem,
            )
            self._session.add([Entry(replace(take, id=None, visit_id=None), unfiled.strip())])

        self._window.worker.submit(partial(inbox.file_away, self._store, take, retake), show, show_unfiled)

    def _discard(self, takes: Sequence[Take]) -> None:
        for take in takes:
            inbox.discard(take)
            self._release(take)

    def _claim(self, take: Take) -> bool:
        lock = QLockFile(str(take.path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only once its owner has died
        if claimed := lock.tryLock(0):
            self._locks[take.id] = lock
        return claimed

    def _release(self, take: Take) -> None:
        if lock := self._locks.pop(take.id, None):
            lock.unlock()
