"""What the dialogs share. None blocks: each opens over its parent and calls back."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QApplication, QDialog, QLabel, QMessageBox, QPushButton, QWidget

from pcg_desktop.analysis.result import BORDERLINE
from pcg_desktop.common.translation import tr

from .theme import outcome_icon
from .widgets import emphasised, label, styled

FRAME = QSize(16, 44)  # what a window manager adds at most
_SIGN = QSize(32, 32)
_REFUSAL_SCALE = 1.5  # of its type, which must be seen by someone who is already turning to the next patient
BACKUPS_KEEP = tr("Backups that were already made keep their copy. To be rid of it, delete those backups too.")


class Dialog(QDialog):
    """A dialog that fits the screen, and is deleted once it is closed."""

    def __init__(self, parent: QWidget, title: str, width: int, height: int = 0) -> None:
        """Without a `height`, it is as high as its contents."""
        self._fits_contents = not height
        super().__init__(parent)
        self.setWindowTitle(title)
        self.resize(QSize(width, height).boundedTo(self.screen().availableSize() - FRAME))
        self.finished.connect(self.deleteLater)

    def event(self, event: QEvent) -> bool:
        """Grows to fit wrapped lines and warnings that appear later, which Qt does not do by itself."""
        handled = super().event(event)
        if event.type() in (QEvent.Type.Show, QEvent.Type.LayoutRequest) and self._fits_contents:
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        return handled


def push(text: str, act: Callable[[], object], default: bool = False) -> QPushButton:
    """The default button, which Enter presses, is the coloured one."""
    widget = emphasised(QPushButton(text, autoDefault=default), default)
    widget.setDefault(default)
    widget.clicked.connect(lambda: act())
    return widget


def ask(
    parent: QWidget,
    question: str,
    detail: str,
    answers: Mapping[str, Callable[[], object]],
    cancel: str = "",
    is_grave: bool = False,
    cancelled: Callable[[], object] | None = None,
) -> QMessageBox:
    """Asks a question. Enter gives the first answer, or cancels if `is_grave`. Esc always cancels."""
    words = "\n\n".join(filter(None, (question, detail)))
    box = QMessageBox(QMessageBox.Icon.NoIcon, "PCG Desktop", words, parent=parent)
    if is_grave:
        _add_warning_sign(box)
    box.setTextFormat(Qt.TextFormat.PlainText)
    acts = {box.addButton(text, QMessageBox.ButtonRole.AcceptRole): act for text, act in answers.items()}
    way_out = box.addButton(cancel or tr("Cancel"), QMessageBox.ButtonRole.RejectRole)
    box.setEscapeButton(way_out)
    default = way_out
    if acts and not is_grave:
        default = next(iter(acts))
    box.setDefaultButton(styled(default, "primary"))
    for answer, act in acts.items():
        answer.clicked.connect(partial(_call, act))
    if cancelled:
        way_out.clicked.connect(partial(_call, cancelled))
    box.finished.connect(box.deleteLater)
    box.open()
    return box


def refuse(parent: QWidget, heading: str, detail: str, answers: Mapping[str, Callable[[], object]]) -> None:
    """Stops hurried hands: it sounds, and takes the keys that follow. Enter gives the first answer."""
    QApplication.beep()
    box = ask(parent, heading, detail, answers, tr("Go back"))
    _add_warning_sign(box)
    for words in box.findChildren(QLabel):
        words.setFont(label(scale=_REFUSAL_SCALE, bold=True).font())


def _add_warning_sign(box: QMessageBox) -> None:
    box.setIconPixmap(outcome_icon(BORDERLINE).pixmap(_SIGN, box.devicePixelRatio()))


def _call(act: Callable[[], object], *_: object) -> None:
    act()
