"""What fills the window when a recording is awaited, or cannot be drawn."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton

from pcg_desktop.ui.common.cards import Card
from pcg_desktop.ui.common.widgets import button, label, muted, row


class MessageView(Card):
    def __init__(self) -> None:
        super().__init__()
        self.heading = label(scale=1.9, bold=True)
        self.text = muted(scale=1.15)
        self._offers = row(None, None)
        self._buttons: dict[QAction, QPushButton] = {}
        self.body.setSpacing(16)
        self.body.addStretch(2)
        for widget in (self.heading, self.text):
            widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
            self.body.addWidget(widget)
        self.body.addLayout(self._offers)
        self.body.addStretch(3)

    def say(self, heading: str, text: str, offers: Sequence[QAction] = ()) -> None:
        """With a button for each of the offers that can be used."""
        self.heading.setText(heading)
        self.text.setText(text)
        for action in offers:
            if action not in self._buttons:
                self._buttons[action] = button(action)
                before_the_stretch = self._offers.count() - 1
                self._offers.insertWidget(before_the_stretch, self._buttons[action])
        for action, widget in self._buttons.items():
            widget.setVisible(action in offers and action.isEnabled())
