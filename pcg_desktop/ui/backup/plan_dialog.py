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
        self._plan = plan
        self._chosen = chosen
        self.folder = named(QLineEdit(plan.folder, placeholderText=tr("A folder on another disk")), tr("Backup folder"))
        self.passphrase = NewPassphrase()
        self.warning = caution()
        self.passphrase.wanted.setChecked(bool(plan.backup_key))
        if plan.backup_key:
            self.passphrase.first.setPlaceholderText(tr("Unchanged"))
            self.passphrase.second.setPlaceholderText(tr("Unchanged"))
        about = tr(
            "While the app is open, it backs up every {hours} hours if anything has changed, and keeps the last {days} "
            "days’ backups.",
            hours=automatic.EVERY.seconds // 3600,
            days=automatic.DAYS_KEPT,
        )
        buttons = row()
        if plan.folder or plan.problem:
            buttons.addWidget(push(tr("Switch &off"), lambda: chosen(None, None)))
        buttons.addStretch(1)
        buttons.addWidget(push(tr("&Save and back up now"), self._save, default=True))
        buttons.addWidget(push(tr("Cancel"), self.reject))
        where = row(label(tr("Folder"), wrap=False), self.folder, push(tr("&Choose…"), self._browse))
        layout = column(label(about), where, self.passphrase, self.warning, None, buttons, on=self)
        if plan.last:
            last = tr("Last backup: {time}", time=time_text(plan.last, relative=True))
            layout.insertWidget(1, label(last, bold=True))
        tell(self.warning, plan.problem)

    def _browse(self) -> None:
        name = QFileDialog.getExistingDirectory(self, tr("Backup folder"), self.folder.text())
        if name:
            self.folder.setText(name)

    def _save(self) -> None:
        folder = self.folder.text().strip()
        passphrase = self.passphrase
        is_kept = self._plan.backup_key and passphrase.text == passphrase.second.text() == ""
        refusal = ""
        if not folder:
            refusal = tr("Choose a folder.")
        elif not is_kept:
            refusal = passphrase.refusal
        tell(self.warning, refusal)
        if not refusal:
            self._chosen(Path(folder).expanduser(), passphrase.text)
