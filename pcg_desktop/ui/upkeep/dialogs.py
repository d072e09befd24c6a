"""The dialogs of backups and checks."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtWidgets import QFormLayout, QInputDialog, QLineEdit, QPlainTextEdit, QWidget

from ...language import tr
from ...records.passphrase import SHORTEST
from ..common.dialogs import Dialog, push
from ..common.widgets import caution, column, label, named, row, tell


class PassphraseDialog(Dialog):
    """For a new backup. An empty passphrase leaves it unencrypted."""

    def __init__(self, parent: QWidget, title: str, about: str, answer: str, chosen: Callable[[str], object]) -> None:
        super().__init__(parent, title, 520)
        self.passphrase, self.again = (QLineEdit(echoMode=QLineEdit.EchoMode.Password) for _ in range(2))
        self.passphrase.setPlaceholderText(tr("Optional"))
        self.warning, form = caution(), QFormLayout()
        form.addRow(tr("&Passphrase"), self.passphrase)
        form.addRow(tr("&Again"), self.again)
        risk = tr("A passphrase encrypts the backup. If it is forgotten, nobody can open the backup.")
        self.buttons = row(None, push(answer, self._check, default=True), push(tr("Cancel"), self.reject))
        column(label(f"{about}\n\n{risk}"), form, self.warning, self.buttons, on=self)
        self.accepted.connect(lambda: chosen(self.passphrase.text()))

    def _check(self) -> None:
        if self.passphrase.text() != self.again.text():
            tell(self.warning, tr("The two passphrases differ."))
        elif 0 < len(self.passphrase.text()) < SHORTEST:
            tell(self.warning, tr("Use a passphrase of at least {count} characters.", count=SHORTEST))
        else:
            self.accept()


class AccountDialog(Dialog):
    """What a backup, a restore or a check found, however long that is."""

    def __init__(self, parent: QWidget, summary: str, sections: Mapping[str, Sequence[str]]) -> None:
        super().__init__(parent, tr("Records"), 720, 400)
        self.details = named(QPlainTextEdit(readOnly=True), tr("Details"))
        parts = ("\n  • ".join([f"{title}:", *lines]) for title, lines in sections.items() if lines)
        self.details.setPlainText("\n\n".join(parts))
        self.buttons = row(None, push(tr("Close"), self.reject, default=True))
        column(label(summary, bold=True), self.details, self.buttons, on=self)

    def offer(self, text: str, act: Callable[[], object]) -> None:
        self.buttons.insertWidget(0, push(text, self.accept))
        self.accepted.connect(lambda: act())


def ask_text(parent: QWidget, question: str, text: str, given: Callable[[str], object], secret: bool = False) -> None:
    box = QInputDialog(parent)
    box.setWindowTitle("PCG Desktop")
    box.setLabelText(question)
    box.setTextValue(text)
    box.setTextEchoMode(QLineEdit.EchoMode.Password if secret else QLineEdit.EchoMode.Normal)
    box.textValueSelected.connect(given)
    box.finished.connect(box.deleteLater)
    box.open()
