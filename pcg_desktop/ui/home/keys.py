"""The keyboard on Home. Letters are never commands here, since anyone would type a name to find it."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from .queue_view import QueueView

_COMMAND_MODIFIERS = (
    Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
)
_ROWS_MOVED = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
_ENTER = Qt.Key.Key_Return, Qt.Key.Key_Enter


class HomeKeys(QObject):
    """Takes the keys that reach the window while Home shows. Without a list, R still starts a quick recording."""

    def __init__(self, window: QWidget, home: QWidget, queue: QueueView, find: Callable[[str], object]) -> None:
        """`find` searches all patients, starting with the given text."""
        super().__init__(window)
        self._home = home
        self._queue = queue
        self._find = find
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and self._home.isVisible()):
            return False
        if event.type() == QEvent.Type.ShortcutOverride and self._is_typing(event):
            event.accept()
            return True
        return event.type() == QEvent.Type.KeyPress and self._press(event)

    def _is_typing(self, event: QKeyEvent) -> bool:
        if event.modifiers() & _COMMAND_MODIFIERS or not event.text().isalnum():
            return False
        return bool(self._queue.queue) or event.key() != Qt.Key.Key_R

    def _press(self, event: QKeyEvent) -> bool:
        """Returns whether the key was used."""
        queue = self._queue
        key = Qt.Key(event.key())
        if not queue.queue:
            if self._is_typing(event):
                self._find(event.text())
            return self._is_typing(event)
        if self._is_typing(event):
            queue.query.setFocus()
            queue.query.insert(event.text())
        elif key in _ENTER and not event.isAutoRepeat():
            queue.press_enter()
        elif key in _ROWS_MOVED:
            queue.move_call(_ROWS_MOVED[key])
        elif key == Qt.Key.Key_Escape:
            queue.query.clear()
        else:
            return False
        return True
