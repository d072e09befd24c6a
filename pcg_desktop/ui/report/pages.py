"""Pages that are laid out once, and then drawn alike into a PDF, onto a printer or as a preview."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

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
GAP = 3 * MM  # between cards
WIDE_GAP = 7 * MM  # between columns of text

_SIDE_MARGIN, _TOP_MARGIN, _BOTTOM_MARGIN = 16 * MM, 14 * MM, 20 * MM
_PIXELS_PER_POINT = DPI / 72
_LINE_SPACING = 1.4
_ICON_SIDE, _ICON_INDENT = 0.8, 1.08  # in lines
_HAIRLINE = 0.2 * MM
_CARD_RADIUS, _CARD_EDGE, _CARD_INDENT = 2.2 * MM, 1.4 * MM, 3.5 * MM
_LOWEST_CARD = 15 * MM

Mark = Callable[[QPainter], object]


class Column(NamedTuple):
    fill: Callable[[], object]  # lays out the column's content
    share: float = 1  # of the width, against the other columns' shares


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
        font.setPixelSize(round(self.points * _PIXELS_PER_POINT))
        font.setWeight(QFont.Weight.DemiBold if self.bold else QFont.Weight.Normal)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        for feature in ("liga", "calt", "ccmp"):  # a search of the PDF misses text with substituted glyphs
            font.setFeature(QFont.Tag(feature), 0)
        return font

    @property
    def line_height(self) -> float:
        """In page pixels."""
        return _LINE_SPACING * self.points * _PIXELS_PER_POINT

    def width_of(self, text: str) -> float:
        """In page pixels."""
        return QFontMetricsF(self.font).horizontalAdvance(text)

    def wrapped(self, text: str, width: float) -> list[str]:
        """The text, broken into lines that fit `width`."""
        lines = []
        for paragraph in text.expandtabs(4).splitlines():
            lines += self._wrapped_paragraph(paragraph, width)
        return lines

    def _wrapped_paragraph(self, paragraph: str, width: float) -> list[str]:
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = QTextLayout(paragraph, self.font)
        layout.setTextOption(option)
        utf16 = paragraph.encode("utf-16-le", "replace")  # Qt counts in units of two bytes
        lines = []
        layout.beginLayout()
        line = layout.createLine()
        while line.isValid():
            line.setLineWidth(width)
            start = 2 * line.textStart()
            end = start + 2 * line.textLength()
            lines.append(utf16[start:end].decode("utf-16-le", "replace").rstrip())
            line = layout.createLine()
        layout.endLayout()
        return lines


BODY = Style()
STRONG = Style(bold=True)
SMALL = Style(8.5)
QUIET = Style(8.5, colour=LIGHT.muted)
CAPTION = Style(8, True, LIGHT.muted)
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
    outline.addRoundedRect(box, _CARD_RADIUS, _CARD_RADIUS)
    bar.addRect(box.left() - MM, box.top(), _CARD_EDGE + MM, box.height())
    if fill:
        painter.fillPath(outline, QColor(fill))
    else:
        painter.strokePath(outline, QPen(QColor(LIGHT.outline), _HAIRLINE))
    if edge:
        painter.fillPath(outline.intersected(bar), QColor(edge))


class Pages:
    """A list of drawing calls for each page. Coordinates are pixels at DPI, from the top left of the text area.

    Text flows down the current column, which starts at `left` and is `width` wide.
    """

    def __init__(self, paper: str) -> None:
        self.paper_name = paper
        self.paper = QPageSize(PAPERS[paper])
        self.size = self.paper.size(QPageSize.Unit.Millimeter) * MM
        self.width = self.size.width() - 2 * _SIDE_MARGIN
        self.height = self.size.height() - _TOP_MARGIN - _BOTTOM_MARGIN
        self.left = self.top = 0.0
        self.marks: list[list[Mark]] = [[]]

    @property
    def count(self) -> int:
        """How many pages there are so far."""
        return len(self.marks)

    @property
    def room(self) -> float:
        """The height that is still free on the last page."""
        return self.height - self.top

    def new_page(self) -> None:
        """Goes on at the top of a further page."""
        self.marks.append([])
        self.top = 0

    def need(self, height: float) -> None:
        """Starts a new page unless `height` still fits on this one."""
        if height > self.room + 1:
            self.new_page()

    def take(self, height: float) -> QRectF:
        """The next free box of this height, in the current column."""
        self.need(height)
        self.top += height
        return QRectF(self.left, self.top - height, self.width, height)

    def skip(self, height: float) -> None:
        """Leaves this much height empty."""
        self.top += height

    def mark(self, mark: Mark) -> None:
        """Adds a drawing call to the last page."""
        self.marks[-1].append(mark)

    def rule(self, colour: str = LIGHT.line) -> None:
        """A hairline across the current column."""
        box = QRectF(self.left, self.top, self.width, _HAIRLINE)
        self.mark(lambda painter: painter.fillRect(box, QColor(colour)))

    def write(self, box: QRectF, text: str, style: Style) -> None:
        """One line in `box`, which does not move the flow."""
        self.mark(partial(write, box=box, text=text, style=style))

    def paragraph(self, text: str, style: Style = BODY, icon: str = "") -> None:
        """`icon` stands before the first line, in the text's colour."""
        indent = _ICON_INDENT * style.line_height if icon else 0
        for index, line in enumerate(style.wrapped(text, self.width - indent)):
            box = self.take(style.line_height)
            self.write(box.adjusted(indent, 0, 0, 0), line, style)
            if icon and index == 0:
                side = _ICON_SIDE * style.line_height
                sign = QRectF(box.left(), box.center().y() - side / 2, side, side)
                self.mark(partial(paint_icon, box=sign, name=icon, colour=style.colour))

    def height_of(self, fill: Callable[["Pages"], object]) -> float:
        """The height that `fill` would take in the current column. Nothing is drawn."""
        trial = Pages(self.paper_name)
        trial.width = self.width
        fill(trial)
        return (trial.count - 1) * trial.height + trial.top

    @contextmanager
    def column(self, indent: float, width: float) -> Iterator[None]:
        """Narrows the flow to a column that starts `indent` to the right."""
        outer = self.left, self.width
        self.left += indent
        self.width = width
        yield
        self.left, self.width = outer

    def side_by_side(self, columns: Sequence[Column], gap: float = GAP) -> None:
        """The flow goes on below them all. Once a column has run onto the next page, the others follow it there."""
        gaps = gap * (len(columns) - 1)
        width_of_a_share = (self.width - gaps) / sum(column.share for column in columns)
        first_page = self.count
        top = bottom = self.top
        indent = 0.0
        for column in columns:
            if self.count == first_page:
                self.top = top
            width = column.share * width_of_a_share
            with self.column(indent, width):
                column.fill()
            bottom = max(bottom, self.top)
            indent += width + gap
        if self.count == first_page:
            self.top = bottom

    @contextmanager
    def card(self, edge: str = "", fill: str = "", padding: float = 3 * MM) -> Iterator[None]:
        """Frames what is laid out within it. A card that runs onto further pages is framed on each."""
        self.need(_LOWEST_CARD)
        first_page = self.count - 1
        first_mark = len(self.marks[first_page])
        top = self.top
        indent = _CARD_INDENT
        if edge:
            indent += _CARD_EDGE
        self.skip(padding)
        with self.column(indent, self.width - indent - _CARD_INDENT):
            yield
        self.skip(padding)
        for page in range(first_page, self.count):
            bottom = self.top
            if page < self.count - 1:  # it goes on overleaf
                bottom = self.height + MM
            box = QRectF(self.left, top, self.width, bottom - top)
            self.marks[page].insert(first_mark, partial(paint_frame, box=box, edge=edge, fill=fill))
            top, first_mark = -padding, 0

    def draw(self, painter: QPainter, page: int, target: QRectF) -> None:
        """Draws one page, scaled to fit `target`."""
        scale = min(target.width() / self.size.width(), target.height() / self.size.height())
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.translate(target.topLeft())
        painter.scale(scale, scale)
        painter.translate(_SIDE_MARGIN, _TOP_MARGIN)
        for mark in self.marks[page]:
            mark(painter)
        painter.restore()
