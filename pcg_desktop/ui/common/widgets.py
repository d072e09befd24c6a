"""Small widgets. Text is always plain: names and notes must never be read as markup."""

import html
from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QFont, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QTreeWidget,
    QVBoxLayout,
    QWidget,
)

W = TypeVar("W", bound=QWidget)
Item = QWidget | QLayout | None  # None is a stretch
_DIALOG_MARGIN = 14


class OneLine(QLabel):
    """Shortened with an ellipsis where it does not fit, so that it never widens the window."""

    def minimumSizeHint(self) -> QSize:
        return QSize(40, super().minimumSizeHint().height())

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        fitted = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() + 1)
        QPainter(self).drawText(self.rect(), self.alignment(), fitted)


def styled(widget: W, kind: str) -> W:
    """Gives it one of the kinds in resources/window.qss, such as "primary", "link", "card" or "muted"."""
    if (widget.property("kind") or "") != kind:
        widget.setProperty("kind", kind)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().unpolish(widget)
            widget.style().polish(widget)
            widget.updateGeometry()
    return widget


def named(widget: W, name: str) -> W:
    """Names a control that has no caption, for the pointer and for screen readers."""
    widget.setToolTip(name)
    widget.setAccessibleName(name)
    return widget


def tip(text: str) -> str:
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def shortened(text: str, longest: int) -> str:
    """On one line, and cut off with an ellipsis after so many characters."""
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[:longest]}…"


def label(text: str = "", scale: float = 1.0, bold: bool = False, wrap: bool = True) -> QLabel:
    widget = _with_font(QLabel(text), scale, bold)
    widget.setWordWrap(wrap)
    return widget


def muted(text: str = "", scale: float = 1.0, wrap: bool = True) -> QLabel:
    return styled(label(text, scale, wrap=wrap), "muted")


def one_line(scale: float = 1.0, bold: bool = False) -> QLabel:
    return _with_font(OneLine(), scale, bold)


def caution() -> QLabel:
    """For a warning within a dialog."""
    widget = styled(label(), "warning")
    widget.hide()
    return widget


def tell(widget: QLabel, text: str) -> None:
    """Sets a label's text, and hides the label if that is empty."""
    widget.setText(text)
    widget.setVisible(bool(text))


def button(action: QAction, text: str = "") -> QPushButton:
    """A button for an action, which follows its text unless it is given its own."""
    widget = _tab_button(text)
    widget.setEnabled(action.isEnabled())
    widget.setToolTip(action.shortcut().toString())
    action.enabledChanged.connect(widget.setEnabled)
    widget.clicked.connect(action.trigger)
    if not text:
        widget.setText(action.text().replace("&", ""))
        action.changed.connect(lambda: widget.setText(action.text().replace("&", "")))
    return widget


def link(text: str, act: Callable[[], object], kind: str = "link") -> QPushButton:
    """A button without an action, drawn as a link unless another kind is given."""
    widget = styled(_tab_button(text), kind)
    widget.clicked.connect(lambda: act())
    return widget


def menu_button(text: str, menu: QMenu) -> QPushButton:
    widget = _tab_button(text)
    widget.setMenu(menu)
    return widget


def leave_letters_to_menus(field: W) -> W:
    """For a number field, which would otherwise swallow the keys for Record, Loop and the rest."""
    field.installEventFilter(_LetterFilter(field))
    return field


def mirror(action: QAction, box: QCheckBox) -> None:
    """Keeps a check box and a checkable action in step."""
    box.setText(action.text())
    box.setChecked(action.isChecked())
    box.toggled.connect(action.setChecked)
    action.toggled.connect(box.setChecked)


def choice(name: str, options: Sequence[tuple[str, object]], chosen: object = None) -> QComboBox:
    box = named(QComboBox(), name)
    for text, value in options:
        box.addItem(text, value)
    choose(box, chosen)
    return box


def choose(box: QComboBox, value: object) -> None:
    box.setCurrentIndex(next((index for index in range(box.count()) if box.itemData(index) == value), 0))


def table(name: str, headers: Sequence[str]) -> QTreeWidget:
    widget = QTreeWidget()
    widget.setAccessibleName(name)
    widget.setRootIsDecorated(False)
    widget.setAllColumnsShowFocus(True)
    widget.setVerticalScrollMode(widget.ScrollMode.ScrollPerPixel)
    widget.setHeaderLabels(list(headers))
    return widget


def stretch_column(widget: QTreeWidget, wide: int) -> None:
    """One column takes the room that the others leave."""
    header = widget.header()
    header.setStretchLastSection(False)
    header.setSectionResizeMode(header.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(wide, header.ResizeMode.Stretch)
    header.setResizeContentsPrecision(50)


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(widget)
    return area


def row(*items: Item, on: QWidget | None = None) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, on)


def column(*items: Item, on: QWidget | None = None) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, on)


class _LetterFilter(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and event.text().isalpha()


def _tab_button(text: str) -> QPushButton:
    """A click does not take the focus. Enter presses it, since Space is taken by Play."""
    widget = QPushButton(text, autoDefault=True)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return widget


def _filled(layout: QBoxLayout, items: Sequence[Item], on: QWidget | None) -> QBoxLayout:
    if on:
        on.setLayout(layout)
    margin = _DIALOG_MARGIN if on and on.inherits("QDialog") else 0
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item)
        else:
            layout.addLayout(item)
    return layout


def _with_font(widget: QLabel, scale: float, bold: bool) -> QLabel:
    widget.setTextFormat(Qt.TextFormat.PlainText)
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    heavy = QFont.Weight.Bold if scale > 1.3 else QFont.Weight.DemiBold
    font.setWeight(heavy if bold else QFont.Weight.Normal)
    widget.setFont(font)
    return widget
