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
_HEADLINE_SCALE = 1.3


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


def emphasised(widget: W, leads: bool) -> W:
    """Colours a button while it is the one to press next."""
    if leads:
        return styled(widget, "primary")
    return styled(widget, "")


def named(widget: W, name: str) -> W:
    """Names a control that has no caption, for the pointer and for screen readers."""
    widget.setToolTip(name)
    widget.setAccessibleName(name)
    return widget


def tip(text: str) -> str:
    """Plain text as a tool tip, which wraps and is never read as markup."""
    if not text:
        return ""
    return f"<qt>{html.escape(text)}</qt>"


def shortened(text: str, longest: int) -> str:
    """On one line, and cut off with an ellipsis after so many characters."""
    text = " ".join(text.split())
    if len(text) <= longest:
        return text
    return f"{text[:longest]}…"


def first_few(names: Sequence[str], most: int) -> str:
    """The names with commas between them, and an ellipsis for those beyond `most`."""
    listed = ", ".join(names[:most])
    if len(names) > most:
        return f"{listed}…"
    return listed


def label(text: str = "", scale: float = 1.0, bold: bool = False, wrap: bool = True) -> QLabel:
    """Plain text. `scale` is its size as a multiple of the usual."""
    widget = _with_font(QLabel(text), scale, bold)
    widget.setWordWrap(wrap)
    return widget


def muted(text: str = "", scale: float = 1.0, wrap: bool = True) -> QLabel:
    """A label in the paler colour of captions."""
    return styled(label(text, scale, wrap=wrap), "muted")


def one_line(scale: float = 1.0, bold: bool = False) -> QLabel:
    """A label that is cut short where it does not fit, with its whole text as a tool tip."""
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
    """A button that opens this menu."""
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
    """A box of options, each a text and its value. The one whose value is `chosen` is selected."""
    box = named(QComboBox(), name)
    for text, value in options:
        box.addItem(text, value)
    choose(box, chosen)
    return box


def choose(box: QComboBox, value: object) -> None:
    """Selects the option with this value, or else the first."""
    for index in range(box.count()):
        if box.itemData(index) == value:
            box.setCurrentIndex(index)
            return
    box.setCurrentIndex(0)


def table(name: str, headers: Sequence[str]) -> QTreeWidget:
    """A flat list with columns. `name` is for screen readers."""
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
    """Lets the widget scroll up and down when it does not fit."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(widget)
    return area


def row(*items: Item, on: QWidget | None = None) -> QBoxLayout:
    """Lays the items out from left to right, `on` a widget if one is given. None is a stretch."""
    return _filled(QHBoxLayout(), items, on)


def column(*items: Item, on: QWidget | None = None) -> QBoxLayout:
    """The same as `row`, from top to bottom."""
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
    margin = 0
    if on:
        on.setLayout(layout)
        if on.inherits("QDialog"):
            margin = _DIALOG_MARGIN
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
    if bold and scale > _HEADLINE_SCALE:
        font.setWeight(QFont.Weight.Bold)
    elif bold:
        font.setWeight(QFont.Weight.DemiBold)
    else:
        font.setWeight(QFont.Weight.Normal)
    widget.setFont(font)
    return widget
