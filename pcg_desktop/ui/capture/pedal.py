"""One key that records the next site. A USB foot pedal is a keyboard with one key."""

from collections.abc import Callable

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, label, row, tell

_KEY, _DEFAULT = "record/pedal", "B"
_MODIFIERS = (Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_Meta, Qt.Key.Key_unknown)


class Pedal:
    def __init__(self, session: Session, record: Callable[[], object], settings: QSettings, window: QWidget) -> None:
        self._settings = settings
        self._window = window
        # Unlike R it never stops, so a foot that comes a moment after the automatic start does no harm.
        key = str(settings.value(_KEY, _DEFAULT))
        self.action = session.command(tr("Record the next site"), record, key, lambda: session.state.next_place)
        self.action.setAutoRepeat(False)
        self.choose = session.command(tr("Set the foot pedal…"), lambda: _PedalDialog(window, self._take).open())

    @property
    def key(self) -> str:
        """The pedal's key, as this system writes it."""
        return self.action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)

    def claim_key(self) -> None:
        """A key that was given to the pedal stays the pedal's, even if a later release has found a use for it."""
        for other in self._users_of(self.action.shortcut()):
            other.setShortcut(QKeySequence())

    def _users_of(self, key: QKeySequence) -> list[QAction]:
        actions = self._window.findChildren(QAction)
        return [each for each in actions if each is not self.action and key in each.shortcuts()]

    def _take(self, key: QKeySequence) -> str:
        """Returns why not, if the key has another use."""
        others = self._users_of(key)
        if others:
            return tr(
                "{key} is the key for “{use}”. Give the pedal another key, with its maker’s program.",
                key=key.toString(QKeySequence.SequenceFormat.NativeText),
                use=others[0].text().replace("&", ""),
            )
        self.action.setShortcut(key)
        self._settings.setValue(_KEY, key.toString())
        return ""


class _PedalDialog(Dialog):
    def __init__(self, parent: QWidget, take: Callable[[QKeySequence], str]) -> None:
        super().__init__(parent, tr("Foot pedal"), 420)
        self._take = take
        self._refusal = caution()
        cancel = push(tr("Cancel"), self.reject)
        cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        request = label(tr("Press the pedal, or the key that is to record the next site. Esc cancels."))
        column(request, self._refusal, row(None, cancel), on=self)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.reject()
        elif event.key() not in _MODIFIERS:
            refusal = self._take(QKeySequence(event.keyCombination()))
            tell(self._refusal, refusal)
            if not refusal:
                self.accept()
