"""Text and pictures flowed down A4 pages."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPdfWriter, QTextLayout, QTextOption

from ...language import tr

DPI = 300
MM = DPI / 25.4
_FOOTER = 8 * MM


def font(points: float, bold: bool = False) -> QFont:
    """Sized in the page's pixels, whatever the screen's resolution."""
    sized = QFont()
    sized.setPixelSize(round(points * DPI / 72))
    sized.setBold(bold)
    sized.setFeature(QFont.Tag("liga"), 0)  # or a search of the PDF misses every name with ff or fi in it
    return sized


class Pages:
    def __init__(self, writer: QPdfWriter, footer: str) -> None:
        self.painter = QPainter(writer)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.width = float(writer.width())
        self._writer, self._footer = writer, footer
        self._top, self._page = 0.0, 1
        self._draw_footer()

    def need(self, height: float) -> None:
        """Starts a new page unless `height` still fits on this one."""
        if self._top + height > self._writer.height() - _FOOTER:
            self._writer.newPage()
            self._top, self._page = 0.0, self._page + 1
            self._draw_footer()

    def take(self, height: float) -> QRectF:
        self.need(height)
        self._top += height
        return QRectF(0, self._top - height, self.width, height)

    def skip(self, height: float) -> None:
        self._top += height

    def paragraph(self, text: str, points: float = 9.5, bold: bool = False, colour: str = "black") -> None:
        for part in text.splitlines():
            layout = QTextLayout(part, font(points, bold), self._writer)
            option = QTextOption()
            option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
            layout.setTextOption(option)
            layout.beginLayout()
            while (line := layout.createLine()).isValid():
                line.setLineWidth(self.width)
            layout.endLayout()
            for index in range(layout.lineCount()):
                line = layout.lineAt(index)
                top = self.take(line.height()).top()
                self.painter.setPen(QColor(colour))
                line.draw(self.painter, QPointF(0, top))

    def write(
        self,
        box: QRectF,
        text: str,
        points: float,
        bold: bool = False,
        colour: str = "black",
        align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
    ) -> None:
        """One line inside `box`."""
        self.painter.setFont(font(points, bold))
        self.painter.setPen(QColor(colour))
        fitted = self.painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        self.painter.drawText(box, align | Qt.AlignmentFlag.AlignVCenter, fitted)

    def _draw_footer(self) -> None:
        box = QRectF(0, self._writer.height() - 5 * MM, self.width, 5 * MM)
        self.write(box.adjusted(0, 0, -15 * MM, 0), self._footer, 8, colour="#555555")
        self.write(box, tr("Page {page}", page=self._page), 8, colour="#555555", align=Qt.AlignmentFlag.AlignRight)
