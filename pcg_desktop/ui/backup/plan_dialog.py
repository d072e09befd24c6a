"""Choosing where the automatic backups go, and their passphrase."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.records.backup import automatic
from pcg_desktop.records.backup.automatic import Plan
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.widgets import caution, column, label, named, row, tell

from .dialogs import NewPassphrase


class PlanDialog(Dialog):
    def __init__(self, parent: QWidget, plan: Plan, chosen: Callable[[Path | None, str | None], object]) -> None:
        super().__init__(parent, tr("Automatic backups"), 560)
        self._plan, self._chosen = plan, chosen
        self.folder = named(QLineEdit(plan.folder, placeholderText=tr("A folder on another disk")), tr("Backup folder"))
        self.passphrase, self.warning = NewPassphrase(), caution()
        self.passphrase.wanted.setChecked(bool(plan.backup_key))
        for field in (self.passphrase.first, self.passphrase.second) if plan.backup_key else ():
            field.setPlaceholderText(tr("Unchanged"))
        about = tr(
            "While the app is open, it backs up every {hours} hours if anything has changed, and keeps the last {days} "
            "days’ backups.",
            hours=automatic.EVERY.seconds // 3600,
            days=automatic.DAYS_KEPT,
        )
        last = [label(tr("Last backup: {time}", time=time_text(plan.last, True)), bold=True)] if plan.last else []
        off = [push(tr("Switch &off"), lambda: chosen(None, None))] if plan.folder or plan.problem else []
        buttons = row(*off, None, push(tr("&Save and back up now"), self._save, True), push(tr("Cancel"), self.reject))
        where = row(label(tr("Folder"), wrap=False), self.folder, push(tr("&Choose…"), self._browse))
        column(label(about), *last, where, self.passphrase, self.warning, None, buttons, on=self)
        tell(self.warning, plan.problem)

    def _browse(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, tr("Backup folder"), self.folder.text()):
            self.folder.setText(name)

    def _save(self) -> None:
        folder, passphrase = self.folder.text().strip(), self.passphrase
        is_kept = self._plan.backup_key and passphrase.text == passphrase.second.text() == ""
        refusal = tr("Choose a folder.") if not folder else "" if is_kept else passphrase.refusal
        tell(self.warning, refusal)
        if not refusal:
            self._chosen(Path(folder).expanduser(), passphrase.text)
