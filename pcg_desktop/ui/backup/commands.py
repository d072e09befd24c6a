"""The menu commands that back up, restore and check the records."""

import threading
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QLineEdit, QMenu, QWidget

from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.exports import fhir_codes
from pcg_desktop.records.backup.passphrase import PassphraseError, backup_key_for
from pcg_desktop.records.backup.restore import Restored, restore
from pcg_desktop.records.backup.writing import Saved, back_up
from pcg_desktop.records.entities import Progress
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.recovery import integrity_check
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session

from .automatic import AutomaticBackups
from .background import BackgroundWorker
from .dialogs import BackupDialog, LineDialog, ProgressDialog, ReportDialog
from .records_watch import RecordsWatch
from .same_person_dialog import SamePersonDialog


class BackupCommands:
    def __init__(self, session: Session, store: Store, saver: Saver, parent: QWidget) -> None:
        self._session = session
        self._store = store
        self._saver = saver
        self._parent = parent
        self._worker = BackgroundWorker(session, parent)
        self._watch = RecordsWatch(session, store, self._worker, parent)
        self.automatic = AutomaticBackups(session, store, self._worker, parent)
        self._stop = threading.Event()

    def fill(self, menu: QMenu) -> None:
        """Adds the commands to the menu of records and backups."""
        command = self._session.command
        menu.addAction(command(tr("&Back up the records…"), lambda: BackupDialog(self._parent, self._back_up).open()))
        menu.addAction(self.automatic.action)
        menu.addAction(command(tr("&Restore a backup…"), self._choose_backup))
        menu.addAction(command(tr("&Check the records"), self._check))
        menu.addSeparator()
        menu.addAction(command(tr("Record &number system for FHIR…"), self._choose_system))

    def start(self) -> None:
        """Starts the background check and the automatic backups."""
        self._watch.start()
        self.automatic.start()

    def close(self) -> None:
        """Stops whatever is under way, and waits for its thread."""
        self._stop.set()
        self._watch.close()
        self.automatic.close()
        self._worker.close()

    def _back_up(self, passphrase: str | None) -> None:
        title = tr("Back up the records")
        path = self._saver.choose(title, tr("PCG records {date}", date=date.today()), ".zip")
        if not path:
            return

        def work(_: Workspace, progress: Progress) -> Saved:
            backup_key = None
            if passphrase is not None:
                backup_key = backup_key_for(passphrase)
            return back_up(self._store, path, backup_key, progress)

        def done(saved: Saved) -> None:
            if saved.faults:
                self._report(title, saved.summary, {tr("Missing or damaged"): saved.faults, tr("Notes"): saved.remarks})
            else:
                self._session.inform(" ".join([f"{path.name}: {saved.summary}", *saved.remarks]))

        self._run(tr("Backing up and verifying…"), work, done)

    def _choose_backup(self) -> None:
        folder = self.automatic.folder or str(self._saver.saving_folder)
        kinds = tr("Backups (*.zip);;All files (*)")
        name, _ = QFileDialog.getOpenFileName(self._parent, tr("Restore a backup"), folder, kinds)
        if name:
            self._restore(Path(name))

    def _restore(self, path: Path, passphrase: str | None = None, with_deleted: bool = False) -> None:
        def work(workspace: Workspace, progress: Progress) -> Restored | PassphraseError:
            try:
                report = restore(self._store, path, passphrase, with_deleted, progress)
            except PassphraseError as error:
                return error
            if report.updated:
                workspace.forget_undos()
            workspace.refresh()
            return report

        def done(report: Restored | PassphraseError) -> None:
            if isinstance(report, PassphraseError):
                was_wrong = passphrase is not None
                self._ask_passphrase(path, str(report) if was_wrong else "")
                return
            if report.sounds and self._session.problem and self._session.state.shown_id:
                self._session.show(self._session.state.shown_id)
            if report.questions:
                questions = SamePersonDialog(self._session, self._parent, report.questions)
                questions.finished.connect(lambda _: sum_up(report))
                questions.open()
            else:
                sum_up(report)

        def sum_up(report: Restored) -> None:
            if report.sections:
                offers = {}
                if report.left_deleted:
                    offers[tr("&Bring the deleted back too")] = partial(
                        self._restore, path, passphrase, with_deleted=True
                    )
                ReportDialog(self._parent, path.name, report.summary, report.sections, offers, report.alerts).open()
            else:
                self._session.inform(tr("Restored from {name}. {summary}", name=path.name, summary=report.summary))

        self._run(tr("Restoring…"), work, done)

    def _ask_passphrase(self, path: Path, warning: str) -> None:
        about = tr("{name} is protected. Enter its passphrase.", name=path.name)
        dialog = LineDialog(
            self._parent, tr("Passphrase"), about, warning, tr("&Restore"), partial(self._restore, path)
        )
        dialog.line.setEchoMode(QLineEdit.EchoMode.Password)
        dialog.open()

    def _check(self) -> None:
        def done(checked: integrity_check.Checked) -> None:
            if checked.faults:
                summary = tr("Something is wrong with the records. A backup can bring back missing or damaged sounds.")
                offers = {tr("&Restore a backup…"): self._choose_backup}
                self._report(tr("Check the records"), summary, {tr("Still wrong"): checked.faults}, offers)
            else:
                self._session.inform(tr("Every entry and every sound was read. The records are sound."))

        self._run(
            tr("Checking the records…"),
            lambda _, progress: integrity_check.check(self._store.folder, True, progress),
            done,
        )

    def _choose_system(self) -> None:
        def ask_for(system: str, warning: str = "") -> None:
            about = tr(
                "A FHIR export says who issued the patient’s record number. Enter the identifier system (a URL or URN) "
                "that your clinic’s health record uses."
            )
            dialog = LineDialog(self._parent, tr("Record number system"), about, warning, tr("&Save"), save)
            dialog.line.setText(system)
            dialog.open()

        def save(system: str) -> None:
            self._session.do(
                lambda _: fhir_codes.set_record_number_system(system.strip()), None, partial(ask_for, system)
            )

        self._session.do(lambda _: fhir_codes.record_number_system(), ask_for)

    def _run(self, title: str, work: Callable[[Workspace, Progress], Any], done: Callable[[Any], object]) -> None:
        """Runs `work` behind a modal progress dialog, so that nothing is recorded or changed meanwhile."""
        stop = self._stop = threading.Event()
        dialog = ProgressDialog(self._parent, title, stop)

        def failed(problem: str) -> None:
            if stop.is_set():
                self._session.inform(problem)
            else:
                ask(self._parent, problem, "", {}, tr("Close"), is_grave=True)

        def end(tell: Callable[[Any], object], outcome: object) -> None:
            dialog.accept()
            self._watch.poll()
            self._watch.cache_advice()
            tell(outcome)

        dialog.open()
        self._session.do(lambda workspace: work(workspace, dialog.advance), partial(end, done), partial(end, failed))

    def _report(
        self,
        title: str,
        summary: str,
        sections: Mapping[str, Sequence[str]],
        offers: Mapping[str, Callable[[], object]] | None = None,
    ) -> None:
        ReportDialog(self._parent, title, summary, sections, offers or {}).open()
