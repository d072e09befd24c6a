"""The pieces that the screens are built from: cards, labelled rows, an outcome's word, and chips that wrap."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QLayout, QLayoutItem, QSizePolicy, QWidget

from pcg_desktop.common.palette import URGENT
from pcg_desktop.common.translation import titled

from .theme import colours, outcome_colour, paint_fill, paint_icon
from .widgets import Item, column, label, muted, row, styled

GAP = 12  # between cards


def caption(text: str = "") -> QLabel:
    """The small capitals at the top of a card."""
    widget = styled(label(text, scale=0.84, bold=True, wrap=False), "muted")
    font = widget.font()
    font.setCapitalization(QFont.Capitalization.AllUppercase)
    font.setLetterSpacing(QFont.SpacingType.PercentageSpacing, 103)
    widget.setFont(font)
    return widget


def rule() -> QFrame:
    """A thin line between rows."""
    line = styled(QFrame(), "rule")
    line.setFixedHeight(1)
    return line


class Card(QFrame):
    """A rounded panel. `body` is its column, which starts with the title if it has one."""

    def __init__(self, title: str = "", *items: Item) -> None:
        super().__init__()
        styled(self, "card")
        self.title = caption(title)
        self.body = column(self.title, *items, on=self)
        self.body.setContentsMargins(16, 12, 16, 12)
        self.title.setVisible(bool(title))


class OutcomeLabel(QLabel):
    """An outcome's icon and words, in its colour. An urgent one is filled in."""

    def __init__(self, scale: float = 1.0, wrap: bool = False) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        self.outcome = ""
        self._is_plain = False
        self.set_scale(scale)

    def set_scale(self, scale: float) -> None:
        """Sets the size of its type, as a multiple of the usual."""
        self.setFont(label(scale=scale, bold=True).font())
        self._side = round(0.88 * self.fontMetrics().height())
        self._make_room()

    def show_outcome(self, outcome: str, words: str = "", is_uncoloured: bool = False) -> None:
        """`is_uncoloured` takes the colour away: an incomplete exam must not look like a clean bill."""
        self.outcome = outcome
        self._is_plain = is_uncoloured
        self.setText(words or titled(outcome))
        self._make_room()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = outcome_colour(self.outcome)
        if self._is_plain or not self.outcome:
            colour = colours().text
        flags: int = Qt.AlignmentFlag.AlignVCenter
        if self.wordWrap():
            flags |= Qt.TextFlag.TextWordWrap
        padding = self._padding
        with QPainter(self) as painter:
            words = QRectF(painter.boundingRect(self.contentsRect(), flags, self.text()))
            if padding:
                fill = words.adjusted(-words.left(), -padding / 2, padding, padding / 2)
                paint_fill(painter, fill, colour)
                colour = colours().on_colour
            painter.setPen(colour)
            painter.drawText(self.contentsRect(), flags, self.text())
            if self.outcome:
                top = words.top() + (self.fontMetrics().height() - self._side) / 2
                paint_icon(painter, QRectF(padding, top, self._side, self._side), self.outcome, colour)

    @property
    def _padding(self) -> int:
        is_filled = self.outcome == URGENT and not self._is_plain
        if is_filled:
            return self._side // 3
        return 0

    def _make_room(self) -> None:
        padding = self._padding
        self.setContentsMargins(padding + round(1.35 * self._side), padding // 2, padding, padding // 2)


class LabelledRows(QWidget):
    """Names on the left and values on the right, with a rule above each."""

    def __init__(self, padding: int = 6) -> None:
        super().__init__()
        self.rows: Sequence[tuple[str, str]] = ()
        self._padding = padding
        self._column = column(on=self)
        self._column.setSpacing(0)
        self._lines: list[tuple[QWidget, QLabel, QLabel]] = []

    def show_rows(self, rows: Sequence[tuple[str, str]]) -> None:
        """Each row is a name and its value."""
        self.rows = rows
        while len(self._lines) < len(rows):
            line = QWidget()
            name = muted(wrap=False)
            value = label()
            name.setAlignment(Qt.AlignmentFlag.AlignTop)
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop)
            pair = row(name, value)
            pair.setStretch(1, 1)
            pair.setSpacing(10)
            pair.setContentsMargins(0, self._padding, 0, self._padding)
            column(rule(), pair, on=line).setSpacing(0)
            self._column.addWidget(line)
            self._lines.append((line, name, value))
        for index, (line, name, value) in enumerate(self._lines):
            if index < len(rows):
                name.setText(rows[index][0])
                value.setText(rows[index][1])
            line.setVisible(index < len(rows))


class Flow(QLayout):
    """Lays widgets out left to right, and wraps them as words are wrapped."""

    def __init__(self, widgets: Sequence[QWidget] = (), on: QWidget | None = None, spacing: int = 6) -> None:
        super().__init__(on)
        self._items: list[QLayoutItem] = []
        self.setSpacing(spacing)
        self.setContentsMargins(0, 0, 0, 0)
        for widget in widgets:
            widget.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            self.addWidget(widget)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        if 0 <= index < len(self._items):
            return self._items[index]
        return None

    def takeAt(self, index: int) -> QLayoutItem | None:
        if 0 <= index < len(self._items):
            return self._items.pop(index)
        return None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return max((box.bottom() + 1 for _, box in self._placed(QRect(0, 0, width, 0))), default=0)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def minimumSize(self) -> QSize:
        sizes = [each.sizeHint() for each in self._items] or [QSize(0, 0)]
        return QSize(max(each.width() for each in sizes), max(each.height() for each in sizes))

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        for item, box in self._placed(area):
            item.setGeometry(box)

    def _placed(self, area: QRect) -> list[tuple[QLayoutItem, QRect]]:
        placed = []
        x = area.left()
        y = area.top()
        height = self.minimumSize().height()
        for item in self._items:
            if item.isEmpty():
                continue
            width = item.sizeHint().width()
            if x > area.left() and x + width > area.right() + 1:
                x = area.left()
                y = y + height + self.spacing()
            placed.append((item, QRect(x, y, width, height)))
            x += width + self.spacing()
        return placed
