"""A message that stays in sight until it is dismissed, without blocking the window."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from ..language import tr
from .theme import label


class NoticeBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.text = label()
        self.setStyleSheet("QFrame { background: #FFF1C2; color: #3D2B00; border-radius: 4px; }")
        dismiss = QPushButton(tr("Dismiss"))
        dismiss.clicked.connect(lambda: self.say(""))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.addWidget(self.text, 1)
        layout.addWidget(dismiss)
        self.hide()

    def say(self, message: str) -> None:
        self.text.setText(message)
        self.setVisible(bool(message))
