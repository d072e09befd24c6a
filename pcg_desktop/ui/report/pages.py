"""Pages that are laid out once, and then drawn alike into a PDF, onto a printer or as a preview."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPageSize,
    QPainter,
    QPainterPath,
    QPen,
    QTextLayout,
    QTextOption,
)

from pcg_desktop.common.palette import LIGHT
from pcg_desktop.ui.common.theme import paint_icon, typeface

DPI = 300
MM = DPI / 25.4
LEFT, CENTRE, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight
PAPERS = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}
_SIDE, _TOP, _BOTTOM = 16 * MM, 14 * MM, 20 * MM
_RADIUS, _EDGE = 2.2 * MM, 1.4 * MM

Mark = Callable[[QPainter], object]


@dataclass(frozen=True)
class Style:
    points: float = 9.5
    bold: bool = False
    colour: str = LIGHT.text
    align: Qt.AlignmentFlag = LEFT

    @property
    def font(self) -> QFont:
        """Sized in page pixels, so that the screen's resolution does not affect the layout."""
        font = QFont(typeface())
        font.setPixelSize(round(self.points * DPI / 72))
        font.setWeight(QFont.Weight.DemiBold if self.bold else QFont.Weight.Normal)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        for feature in ("liga", "calt", "ccmp"):  # a search of the PDF misses text with substituted glyphs
            font.setFeature(QFont.Tag(feature), 0)
        return font

    @property
    def line_height(self) -> float:
        return 1.4 * self.points * DPI / 72

    def width_of(self, text: str) -> float:
        return QFontMetricsF(self.font).horizontalAdvance(text)

    def wrapped(self, text: str, width: float) -> list[str]:
        lines, option = [], QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        for part in text.expandtabs(4).splitlines():
            layout, units = QTextLayout(part, self.font), part.encode("utf-16-le", "replace")  # as Qt counts
            layout.setTextOption(option)
            layout.beginLayout()
            while (line := layout.createLine()).isValid():
                line.setLineWidth(width)
                piece = units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())]
                lines.append(piece.decode("utf-16-le", "replace").rstrip())
            layout.endLayout()
        return lines


BODY, STRONG = Style(), Style(bold=True)
SMALL, QUIET, CAPTION = Style(8.5), Style(8.5, colour=LIGHT.muted), Style(8, True, LIGHT.muted)
SMALL_PRINT = Style(7.5, colour=LIGHT.muted)


def write(painter: QPainter, box: QRectF, text: str, style: Style) -> None:
    """Draws one line of text in `box`, elided if it is too long."""
    painter.setFont(style.font)
    painter.setPen(QColor(style.colour))
    fitted = QFontMetricsF(style.font).elidedText(text, Qt.TextElideMode.ElideRight, box.width() + MM)
    painter.drawText(box, style.align | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, fitted)


def paint_frame(painter: QPainter, box: QRectF, edge: str = "", fill: str = "") -> None:
    """A rounded card, outlined unless it is filled, with a bar of the colour `edge` down its left side."""
    outline, bar = QPainterPath(), QPainterPath()
    outline.addRoundedRect(box, _RADIUS, _RADIUS)
    bar.addRect(box.left() - MM, box.top(), _EDGE + MM, box.height())
    if fill:
        painter.fillPath(outline, QColor(fill))
    else:
        painter.strokePath(outline, QPen(QColor(LIGHT.outline), 0.2 * MM))
    if edge:
        painter.fillPath(outline.intersected(bar), QColor(edge))


class Pages:
    """A list of drawing calls for each page. Coordinates are pixels at DPI, from the top left of the text area.

    Text flows down the current column, which starts at `left` and is `width` wide.
    """

    def __init__(self, paper: str) -> None:
        self.paper_name, self.paper = paper, QPageSize(PAPERS[paper])
        self.size = self.paper.size(QPageSize.Unit.Millimeter) * MM
        self.width, self.height = self.size.width() - 2 * _SIDE, self.size.height() - _TOP - _BOTTOM
        self.left = self.top = 0.0
        self.marks: list[list[Mark]] = [[]]

    @property
    def room(self) -> float:
        return self.height - self.top

    def new_page(self) -> None:
        self.marks.append([])
        self.top = 0

    def need(self, height: float) -> None:
        """Starts a new page unless `height` still fits on this one."""
        if height > self.room + 1:
            self.new_page()

    def take(self, height: float) -> QRectF:
        self.need(height)
        self.top += height
        return QRectF(self.left, self.top - height, self.width, height)

    def skip(self, height: float) -> None:
        self.top += height

    def mark(self, mark: Mark) -> None:
        self.marks[-1].append(mark)

    def rule(self, colour: str = LIGHT.line) -> None:
        box = QRectF(self.left, self.top, self.width, 0.2 * MM)
        self.mark(lambda painter: painter.fillRect(box, QColor(colour)))

    def write(self, box: QRectF, text: str, style: Style) -> None:
        self.mark(partial(write, box=box, text=text, style=style))

    def paragraph(self, text: str, style: Style = BODY, icon: str = "") -> None:
        """`icon` stands before the first line, in the text's colour."""
        side = 0.8 * style.line_height if icon else 0
        for index, line in enumerate(style.wrapped(text, self.width - 1.35 * side)):
            box = self.take(style.line_height)
            self.write(box.adjusted(1.35 * side, 0, 0, 0), line, style)
            if icon and not index:
                sign = QRectF(box.left(), box.center().y() - side / 2, side, side)
                self.mark(partial(paint_icon, box=sign, name=icon, colour=style.colour))

    @contextmanager
    def column(self, indent: float, width: float) -> Iterator[None]:
        outer = self.left, self.width
        self.left, self.width = self.left + indent, width
        yield
        self.left, self.width = outer

    def side_by_side(self, gap: float, *columns: tuple[float, Callable[[], object]]) -> None:
        """Each column is its share of the width, and the function that fills it. The flow goes on below them all."""
        unit = (self.width - gap * (len(columns) - 1)) / sum(share for share, _ in columns)
        page, top, bottom, indent = len(self.marks), self.top, self.top, 0.0
        for share, fill in columns:
            if len(self.marks) == page:
                self.top = top
            with self.column(indent, share * unit):
                fill()
            bottom, indent = max(bottom, self.top), indent + share * unit + gap
        if len(self.marks) == page:
            self.top = bottom

    @contextmanager
    def card(self, edge: str = "", fill: str = "", padding: float = 3 * MM) -> Iterator[None]:
        """Frames what is laid out within it. A card that runs onto the next page is framed on its first only."""
        self.need(15 * MM)
        marks, first, top, indent = self.marks[-1], len(self.marks[-1]), self.top, 3.5 * MM + _EDGE * bool(edge)
        self.skip(padding)
        with self.column(indent, self.width - indent - 3.5 * MM):
            yield
        self.skip(padding)
        box = QRectF(self.left, top, self.width, (self.top if marks is self.marks[-1] else self.height) - top)
        marks.insert(first, partial(paint_frame, box=box, edge=edge, fill=fill))

    def draw(self, painter: QPainter, page: int, target: QRectF) -> None:
        """Draws one page, scaled to fit `target`."""
        scale = min(target.width() / self.size.width(), target.height() / self.size.height())
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.translate(target.topLeft())
        painter.scale(scale, scale)
        painter.translate(_SIDE, _TOP)
        for mark in self.marks[page]:
            mark(painter)
        painter.restore()
