"""The dialogs for a passphrase, for progress, and for the report of a check or restore."""

import threading
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QFont, QTextBlockFormat, QTextCharFormat, QTextCursor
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
        """None if no passphrase is wanted."""
        if self.wanted.isChecked():
            return self.first.text()
        return None

    @property
    def refusal(self) -> str:
        """Why the passphrase cannot be used, if it cannot."""
        if self.text is None:
            return ""
        if len(self.text) < SHORTEST:
            return TOO_SHORT
        if self.text != self.second.text():
            return tr("The two passphrases differ.")
        return ""


class BackupDialog(Dialog):
    def __init__(self, parent: QWidget, chosen: Callable[[str | None], object]) -> None:
        super().__init__(parent, tr("Back up the records"), 500)
        self.passphrase = NewPassphrase()
        self.warning = caution()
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
        self.line = named(QLineEdit(), title)
        self.warning = caution()
        buttons = row(None, push(verb, self.accept, True), push(tr("Cancel"), self.reject))
        column(label(about), self.line, self.warning, None, buttons, on=self)
        tell(self.warning, warning)
        self.accepted.connect(lambda: given(self.line.text()))


class ProgressDialog(Dialog):
    """Stays open until the work has ended, also after Cancel."""

    _moved = Signal(int)

    def __init__(self, parent: QWidget, title: str, stop: threading.Event) -> None:
        super().__init__(parent, title, 420)
        self._stop = stop
        self._percent = -1
        bar = named(QProgressBar(textVisible=False), title)
        self._title = title
        self._label = label(title)
        self._moved.connect(bar.setValue)
        self._moved.connect(self._show_percent)
        column(self._label, bar, row(None, push(tr("Cancel"), self.reject)), on=self)

    def reject(self) -> None:
        """Only asks the work to stop."""
        self._stop.set()

    def _show_percent(self, percent: int) -> None:
        self._label.setText(f"{self._title} {percent} %")

    def advance(self, share: float) -> None:
        """Called on the working thread. Raises once the user has cancelled."""
        if self._stop.is_set():
            raise StoppedError(tr("Cancelled. Nothing was saved or restored."))
        percent = round(100 * share)
        if percent != self._percent:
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
        self.summary = label(summary, bold=True)
        self.details = named(QTextEdit(readOnly=True), tr("Details"))
        cursor = self.details.textCursor()
        for name, entries in sections.items():
            if entries:
                _write_section(cursor, name, entries, stands_out=entries == alerts)
        self.details.moveCursor(cursor.MoveOperation.Start)
        buttons = [push(text, self._closing(act)) for text, act in offers.items()]
        column(self.summary, self.details, row(*buttons, None, push(tr("Close"), self.accept, True)), on=self)

    def _closing(self, act: Callable[[], object]) -> Callable[[], None]:
        def close_and_act() -> None:
            self.accept()
            act()

        return close_and_act


def _write_section(cursor: QTextCursor, name: str, entries: Sequence[str], stands_out: bool) -> None:
    """An entry's first line names it, and any further lines are indented under that."""
    block = QTextBlockFormat()
    if stands_out:
        block.setBackground(QColor(colours().warning_tint))
    plain = QTextCharFormat()
    bold = QTextCharFormat()
    bold.setFontWeight(QFont.Weight.Bold)

    def write(text: str, style: QTextCharFormat, indent: int, space_above: int) -> None:
        block.setLeftMargin(indent)
        block.setTopMargin(space_above)
        if cursor.atStart():
            cursor.setBlockFormat(block)
        else:
            cursor.insertBlock(block)
        cursor.insertText(text, style)

    write(f"{name} ({len(entries)})", bold, indent=0, space_above=14)
    for entry in entries:
        first, *further = entry.split("\n")
        write(first, plain, indent=16, space_above=8)
        for line in further:
            write(line, plain, indent=32, space_above=2)
