"""The typical beat: its envelope, mirrored, in the colours of S1, S2 and the murmur."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from pcg_desktop.common.palette import EXTRA_TAGS, Palette
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.theme import colours

from .small_plot import SmallPlot

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import AverageBeat

_THINNEST = 0.02  # of the half height, so that a silent phase still shows as a line


def paint_typical_beat(painter: QPainter, box: QRectF, beat: "AverageBeat", palette: Palette) -> None:
    """With the names of its sounds underneath, in the painter's font."""
    area = box.adjusted(0, 0, 0, -painter.fontMetrics().height() - 1)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    _paint_envelope(painter, area, beat, palette)
    _paint_names(painter, area, beat, palette)
    _paint_flags(painter, area, beat, palette)
    painter.restore()


def _x_of(time_ms: np.ndarray | float, area: QRectF, beat: "AverageBeat") -> np.ndarray:
    return np.asarray(np.interp(time_ms, beat.time_ms[[0, -1]], (area.left(), area.right())))


def _paint_envelope(painter: QPainter, area: QRectF, beat: "AverageBeat", palette: Palette) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    middle = area.center().y()
    for piece in beat.pieces:
        xs = _x_of(piece.time_ms, area, beat)
        heights = np.maximum(piece.height, _THINNEST) * area.height() / 2
        lower = [QPointF(x, middle + height) for x, height in zip(xs, heights, strict=True)]
        upper = [QPointF(x, middle - height) for x, height in zip(xs, heights, strict=True)]
        painter.setBrush(QColor(palette.sounds[piece.kind]))
        painter.drawPolygon(QPolygonF(lower + upper[::-1]))


def _paint_names(painter: QPainter, area: QRectF, beat: "AverageBeat", palette: Palette) -> None:
    """S1 and S2 get their room first. A murmur then gets its name, or its initial, or nothing."""
    sounds = [piece for piece in beat.pieces if piece.kind in ("S1", "S2")]
    murmurs = [piece for piece in beat.pieces if piece.kind == "murmur" and piece.time_ms[0] >= 0]
    metrics = painter.fontMetrics()
    taken: list[QRectF] = []
    for piece in sounds + murmurs:
        middle = float(_x_of(piece.time_ms, area, beat).mean())
        names = [tr(piece.kind)]
        ink = palette.muted
        if piece.kind == "murmur":
            names.append(names[0][0].upper())
            ink = palette.murmur
        for name in names:
            width = metrics.horizontalAdvance(name) + 0.2 * metrics.height()
            room = QRectF(min(middle - width / 2, area.right() - width), area.bottom() + 1, width, metrics.height())
            if not any(room.intersects(each) for each in taken):
                taken.append(room)
                painter.setPen(QColor(ink))
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter, name)
                break


def _paint_flags(painter: QPainter, area: QRectF, beat: "AverageBeat", palette: Palette) -> None:
    """Each extra sound's flag has a row of its own."""
    metrics = painter.fontMetrics()
    for row, (kind, time_ms) in enumerate(beat.extra_ms.items()):
        x = float(_x_of(time_ms, area, beat))
        width = metrics.horizontalAdvance(EXTRA_TAGS[kind]) + 0.5 * metrics.height()
        flag = QRectF(min(x, area.right() - width), area.top() + row * metrics.height(), width, metrics.height())
        painter.setPen(QPen(QColor(palette.extra), metrics.height() / 9))
        painter.drawLine(QPointF(x, flag.top()), QPointF(x, area.center().y()))
        painter.fillRect(flag, QColor(palette.extra))
        painter.setPen(QColor(palette.on_bright))
        painter.drawText(flag, Qt.AlignmentFlag.AlignCenter, EXTRA_TAGS[kind])


class TypicalBeat(SmallPlot):
    def __init__(self) -> None:
        super().__init__(tr("Typical beat"), least_height=60)
        self.beat: AverageBeat | None = None

    def set_beat(self, beat: "AverageBeat | None") -> None:
        """With None, the plot is blank."""
        self.beat = beat
        self.update()

    def draw(self, painter: QPainter, box: QRectF) -> None:
        if self.beat:
            paint_typical_beat(painter, box, self.beat, colours())
