"""What the small plots share. They are painted directly, which starts and draws far faster than a pyqtgraph view."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from pcg_desktop.ui.common.theme import colours

_FONT_SCALE = 0.84


class SmallPlot(QWidget):
    def __init__(self, name: str, least_height: int) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(least_height)

    def sizeHint(self) -> QSize:
        return QSize(200, self.minimumHeight())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(small_font(self))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter, QRectF(self.rect()))

    def draw(self, painter: QPainter, box: QRectF) -> None:
        """A subclass paints itself into `box`."""
        raise NotImplementedError

    def mark_level(self, painter: QPainter, area: QRectF, y: float, text: str) -> None:
        """A grid line across the area, with its value on the left."""
        y = round(y) + 0.5
        painter.setPen(QColor(colours().line))
        painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
        painter.setPen(QColor(colours().muted))
        write_left_of(painter, area.left() - 4, y, text)


def write_left_of(painter: QPainter, right: float, middle: float, text: str) -> None:
    """A label of an axis, which ends at `right` and is centred on the height `middle`."""
    width, height = 100, 40  # more than any label needs
    alignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
    painter.drawText(QRectF(right - width, middle - height / 2, width, height), alignment, text)


def small_font(widget: QWidget) -> QFont:
    """For the labels within a plot."""
    font = QFont(widget.font())
    font.setPointSizeF(_FONT_SCALE * font.pointSizeF())
    return font
