"""The dialogs for a passphrase, for progress, and for the report of a check or restore."""

import threading
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QFont, QTextBlockFormat, QTextCharFormat
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QProgressBar, QTextEdit, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.records.backup.passphrase import SHORTEST, TOO_SHORT
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.theme import colours
from pcg_desktop.ui.common.widgets import caution, column, label, named, row, tell


class StoppedError(Exception):
    pass


class NewPassphrase(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.wanted = QCheckBox(tr("&Protect with a passphrase"))
        self.first, self.second = (QLineEdit(echoMode=QLineEdit.EchoMode.Password) for _ in range(2))
        fields = QWidget()
        form = QFormLayout(fields)
        form.addRow(tr("Passphrase"), self.first)
        form.addRow(tr("Once more"), self.second)
        form.addRow(label(tr("Write it down somewhere safe. Without it, nobody can open the backup.")))
        fields.setEnabled(False)
        self.wanted.toggled.connect(fields.setEnabled)
        self.wanted.clicked.connect(lambda: self.first.setFocus())
        column(self.wanted, fields, on=self)

    @property
    def text(self) -> str | None:
        return self.first.text() if self.wanted.isChecked() else None

    @property
    def refusal(self) -> str:
        if self.text is None:
            return ""
        if len(self.text) < SHORTEST:
            return TOO_SHORT
        return "" if self.text == self.second.text() else tr("The two passphrases differ.")


class BackupDialog(Dialog):
    def __init__(self, parent: QWidget, chosen: Callable[[str | None], object]) -> None:
        super().__init__(parent, tr("Back up the records"), 500)
        self.passphrase, self.warning = NewPassphrase(), caution()
        about = tr(
            "One file will hold every patient, exam and recording, and your own models. Save it on another disk."
        )
        buttons = row(None, push(tr("Choose where to &save…"), self._go_on, True), push(tr("Cancel"), self.reject))
        column(label(about), self.passphrase, self.warning, None, buttons, on=self)
        self._chosen = chosen

    def _go_on(self) -> None:
        tell(self.warning, self.passphrase.refusal)
        if not self.passphrase.refusal:
            passphrase = self.passphrase.text
            self.accept()
            self._chosen(passphrase)


class LineDialog(Dialog):
    """Asks for one line of text."""

    def __init__(
        self, parent: QWidget, title: str, about: str, warning: str, verb: str, given: Callable[[str], object]
    ) -> None:
        super().__init__(parent, title, 500)
        self.line, self.warning = named(QLineEdit(), title), caution()
        buttons = row(None, push(verb, self.accept, True), push(tr("Cancel"), self.reject))
        column(label(about), self.line, self.warning, None, buttons, on=self)
        tell(self.warning, warning)
        self.accepted.connect(lambda: given(self.line.text()))


class ProgressDialog(Dialog):
    """Stays open until the work has ended, also after Cancel."""

    _moved = Signal(int)

    def __init__(self, parent: QWidget, title: str, stop: threading.Event) -> None:
        super().__init__(parent, title, 420)
        self._stop, self._percent, bar = stop, -1, named(QProgressBar(textVisible=False), title)
        self._title, self._label = title, label(title)
        self._moved.connect(bar.setValue)
        self._moved.connect(self._show_percent)
        column(self._label, bar, row(None, push(tr("Cancel"), self.reject)), on=self)

    def reject(self) -> None:
        self._stop.set()

    def _show_percent(self, percent: int) -> None:
        self._label.setText(f"{self._title} {percent} %")

    def advance(self, share: float) -> None:
        """Called on the working thread. Raises once the user has cancelled."""
        if self._stop.is_set():
            raise StoppedError(tr("Cancelled. Nothing was saved or restored."))
        if (percent := round(100 * share)) != self._percent:
            self._percent = percent
            self._moved.emit(percent)


class ReportDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        summary: str,
        sections: Mapping[str, Sequence[str]],
        offers: Mapping[str, Callable[[], object]],
        alerts: Sequence[str] = (),
    ) -> None:
        """The section that holds the `alerts` stands out."""
        super().__init__(parent, title, 720, 420)
        self.summary, self.details = label(summary, bold=True), named(QTextEdit(readOnly=True), tr("Details"))
        cursor, heading, block = self.details.textCursor(), QTextCharFormat(), QTextBlockFormat()
        heading.setFontWeight(QFont.Weight.Bold)
        for name, lines in sections.items():
            if alerts and lines == alerts:
                block.setBackground(QColor(colours().warning_tint))
            else:
                block.clearBackground()
            parts = [(2 if at else 1, part) for line in lines for at, part in enumerate(line.split("\n"))]
            for depth, text in [(0, f"{name} ({len(lines)})"), *parts] if lines else ():
                block.setLeftMargin(16 * depth)
                block.setTopMargin((14, 8, 2)[depth])
                if not cursor.atStart():
                    cursor.insertBlock(block)
                cursor.insertText(text, QTextCharFormat() if depth else heading)
        self.details.moveCursor(cursor.MoveOperation.Start)
        buttons = [push(text, self._closing(act)) for text, act in offers.items()]
        column(self.summary, self.details, row(*buttons, None, push(tr("Close"), self.accept, True)), on=self)

    def _closing(self, act: Callable[[], object]) -> Callable[[], None]:
        def close_and_act() -> None:
            self.accept()
            act()

        return close_and_act
