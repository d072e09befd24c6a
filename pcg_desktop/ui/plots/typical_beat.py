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
    metrics = painter.fontMetrics()
    area = box.adjusted(0, 0, 0, -metrics.height() - 1)

    def x_of(time_ms: np.ndarray) -> np.ndarray:
        return np.interp(time_ms, beat.time_ms[[0, -1]], (area.left(), area.right()))

    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    names = {}
    for piece in beat.pieces:
        xs, heights = x_of(piece.time_ms), np.maximum(piece.height, _THINNEST) * area.height() / 2
        points = zip(np.r_[xs, xs[::-1]], area.center().y() + np.r_[heights, -heights[::-1]], strict=True)
        painter.setBrush(QColor(palette.sounds[piece.kind]))
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in points]))
        if piece.kind in ("S1", "S2") or (piece.kind == "murmur" and piece.time_ms[0] >= 0):
            names[float(xs.mean())] = piece.kind
    taken: list[QRectF] = []
    for x, kind in sorted(names.items(), key=lambda named: named[1]):  # S1 and S2 come first
        for name in (tr(kind), tr(kind)[0].upper())[: 1 + (kind == "murmur")]:
            width = metrics.horizontalAdvance(name) + 0.2 * metrics.height()
            room = QRectF(min(x - width / 2, box.right() - width), area.bottom() + 1, width, metrics.height())
            if not any(room.intersects(each) for each in taken):
                taken.append(room)
                painter.setPen(QColor(palette.murmur if kind == "murmur" else palette.muted))
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter, name)
                break
    for index, (kind, at_ms) in enumerate(beat.extra_ms.items()):
        x, width = float(x_of(np.array(at_ms))), metrics.horizontalAdvance(EXTRA_TAGS[kind]) + 0.5 * metrics.height()
        flag = QRectF(min(x, box.right() - width), area.top() + index * metrics.height(), width, metrics.height())
        painter.setPen(QPen(QColor(palette.extra), metrics.height() / 9))
        painter.drawLine(QPointF(x, flag.top()), QPointF(x, area.center().y()))
        painter.fillRect(flag, QColor(palette.extra))
        painter.setPen(QColor(palette.on_bright))
        painter.drawText(flag, Qt.AlignmentFlag.AlignCenter, EXTRA_TAGS[kind])
    painter.restore()


class TypicalBeat(SmallPlot):
    def __init__(self) -> None:
        super().__init__(tr("Typical beat"), least_height=60)
        self.beat: AverageBeat | None = None

    def set_beat(self, beat: "AverageBeat | None") -> None:
        self.beat = beat
        self.update()

    def draw(self, painter: QPainter, box: QRectF) -> None:
        if self.beat:
            paint_typical_beat(painter, box, self.beat, colours())
