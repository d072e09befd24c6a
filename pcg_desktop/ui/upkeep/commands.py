"""Backups by hand, restores and checks, and the notices that the records themselves post."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from ...clinic.desk import Desk
from ...language import tr
from ...records import fhir_codes, notices, upkeep
from ...records.backup import Saved, back_up
from ...records.passphrase import PassphraseError, padlock_for
from ...records.restore import Restored, restore
from ...records.store import Store
from ..common.notices import Notice
from ..common.saving import Saver
from ..common.session import Session
from ..common.worker import Worker
from .automatic import AutomaticBackups
from .dialogs import AccountDialog, PassphraseDialog, ask_text


class UpkeepCommands:
    """It has a worker of its own, so that recording and analysis carry on meanwhile."""

    def __init__(self, session: Session, store: Store, saver: Saver, parent: QWidget) -> None:
        self._session, self._store, self._saver, self._parent = session, store, saver, parent
        self.worker = Worker(parent)
        self.automatic = AutomaticBackups(session, store, self.worker, parent)
        self._standing: list[str] = []
        self.automatic.timer.timeout.connect(self.show_notices)

    def fill(self, menu: QMenu) -> None:
        for text, run in (
            (tr("&Back up the records…"), self._ask_for_backup),
            (tr("&Automatic backups…"), self.automatic.set_up),
            (tr("&Restore a backup…"), self._choose_backup),
            (tr("&Check the records"), self._check),
            (tr("Record number &system…"), self._ask_for_system),
        ):
            menu.addAction(self._session.command(text, run))

    def start(self) -> None:
        """The records are checked, and mended if need be, before anything else uses them."""
        self._session.do(lambda desk: desk.store.check_once(), lambda _: self._checked())

    def show_notices(self) -> None:
        def show(standing: list[str]) -> None:
            if standing != self._standing:
                self._standing = standing
                dismiss = partial(self._session.do, lambda _: notices.dismiss(self._store.folder, standing))
                self._session.noticed.emit(Notice("\n".join(standing), topic="records", dismissed=dismiss))

        self.worker.submit(partial(notices.standing, self._store.folder), show, self._session.warn)

    def close(self) -> None:
        self.automatic.stop()
        self.worker.close()

    def _checked(self) -> None:
        self.show_notices()
        self.automatic.run()

    def _ask_for_backup(self) -> None:
        about = tr("One file will hold every patient, recording and model of your own.")
        PassphraseDialog(self._parent, tr("Back up the records"), about, tr("Save…"), self._back_up).open()

    def _back_up(self, passphrase: str) -> None:
        def told(saved: Saved) -> None:
            summary = " ".join([saved.summary, *saved.remarks])
            self._tell(summary, {tr("Missing or damaged"): saved.faults})

        name = tr("PCG records {date}", date=date.today())
        if path := self._saver.choose(tr("Back up the records"), name, ".zip"):
            self._session.inform(tr("Backing up…"))
            work = partial(back_up, self._store, path)
            self.worker.submit(lambda: work(padlock_for(passphrase) if passphrase else None), told, self._session.warn)

    def _choose_backup(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._parent, tr("Restore a backup"), self._saver.folder, "*.zip")
        if name:
            self._restore(Path(name))

    def _restore(self, path: Path, passphrase: str | None = None, with_deleted: bool = False) -> None:
        def run(desk: Desk) -> Restored | str:
            try:
                return restore(desk.store, path, passphrase, with_deleted)
            except PassphraseError as error:
                return str(error)
            finally:
                desk.forget_undos()
                desk.refresh()

        def told(report: Restored | str) -> None:
            if isinstance(report, str):
                self._session.inform("")
                ask_text(self._parent, report, "", partial(self._restore, path), secret=True)
            elif (account := self._tell(report.summary, report.sections)) and report.left_deleted:
                account.offer(tr("&Bring the deleted ones back"), partial(self._restore, path, passphrase, True))

        self._session.inform(tr("Restoring…"))
        self._session.do(run, told)

    def _check(self) -> None:
        def told(checked: upkeep.Checked) -> None:
            summary = tr("Something is wrong with the records.") if checked.faults else tr("The records are sound.")
            self._tell(summary, {tr("Mended"): checked.mended, tr("Still wrong"): checked.faults})
            self._session.do(Desk.refresh)
            self.show_notices()

        self._session.inform(tr("Checking the records…"))
        self.worker.submit(partial(upkeep.check, self._store.folder, thorough=True), told, self._session.warn)

    def _ask_for_system(self) -> None:
        def store(system: str) -> None:
            self._session.do(lambda _: fhir_codes.set_record_number_system(system.strip()))

        question = tr("The URI of your clinic’s record numbers, for FHIR exports:")
        self._session.do(
            lambda _: fhir_codes.record_number_system(), lambda now: ask_text(self._parent, question, now, store)
        )

    def _tell(self, summary: str, sections: dict[str, list[str]]) -> AccountDialog | None:
        self._session.inform(summary)
        if not any(sections.values()):
            return None
        account = AccountDialog(self._parent, summary, sections)
        account.open()
        return account
