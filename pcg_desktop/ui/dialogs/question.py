"""A question with one answer that acts."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget


def confirm(parent: QWidget, question: str, answer: str, act: Callable[[], object]) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, answer, question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.addButton(answer, QMessageBox.ButtonRole.DestructiveRole).clicked.connect(lambda: act())
    box.open()
