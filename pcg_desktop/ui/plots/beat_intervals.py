"""The time from each beat to the next. A regular rhythm is a level row of dots, and fibrillation a scatter."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from pcg_desktop.analysis.result import Interval
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.theme import colours, tint

from .small_plot import SmallPlot

_LEAST_SPREAD = 0.3  # of the median to either side, so that a steady rhythm is not magnified into an uneven one
_MOST_BEATS = 240
_GAP = 4  # beats' widths between two recordings
_SMALLEST_DOT, _LARGEST_DOT = 2.5, 4.5  # pixels
_LINE_ALPHA = 70


class BeatIntervals(SmallPlot):
    def __init__(self) -> None:
        super().__init__(tr("Time from each beat to the next"), least_height=70)
        self.runs: list[tuple[str, np.ndarray]] = []

    def set_runs(self, runs: Sequence[tuple[str, Sequence[Interval]]]) -> None:
        """Each recording's name and beat intervals. Without any, the plot hides."""
        most = _MOST_BEATS // max(1, len(runs))
        self.runs = []
        for name, beats in runs:
            if beats:
                intervals_s = np.array([each.end_s - each.start_s for each in beats])
                self.runs.append((name, _around_the_oddest(intervals_s, most)))
        self.setVisible(bool(self.runs))
        self.update()

    def draw(self, painter: QPainter, box: QRectF) -> None:
        if not self.runs:
            return
        metrics = painter.fontMetrics()
        every = np.concatenate([intervals_s for _, intervals_s in self.runs])
        low_s, high_s = _range_s(every)
        area = box.adjusted(metrics.horizontalAdvance("0.0 s") + 6, metrics.height() + 1, -3, -metrics.height())
        self.mark_level(painter, area, area.bottom(), f"{low_s:.1f} s")
        self.mark_level(painter, area, area.top(), f"{high_s:.1f} s")
        painter.drawText(box.adjusted(area.left(), 0, 0, 0), tr("Time between beats"))

        step = area.width() / (len(every) + _GAP * (len(self.runs) - 1))
        left = area.left()
        for name, intervals_s in self.runs:
            ys = np.interp(intervals_s, (low_s, high_s), (area.bottom(), area.top()))
            _draw_dots(painter, ys, left, step)
            _draw_name(painter, QRectF(left - step, area.bottom() + 1, step * (len(ys) + 2), metrics.height()), name)
            left += step * (len(ys) + _GAP)


def _range_s(intervals_s: np.ndarray) -> tuple[float, float]:
    """The range to plot, widened to whole tenths of a second."""
    usual_s = np.median(intervals_s)
    low_s = min(intervals_s.min(), (1 - _LEAST_SPREAD) * usual_s)
    high_s = max(intervals_s.max(), (1 + _LEAST_SPREAD) * usual_s)
    return np.floor(10 * low_s) / 10, np.ceil(10 * high_s) / 10


def _draw_dots(painter: QPainter, ys: np.ndarray, left: float, step: float) -> None:
    accent = colours().accent
    points = QPolygonF([QPointF(left + step * (index + 0.5), y) for index, y in enumerate(ys)])
    painter.setPen(QPen(tint(accent, _LINE_ALPHA), 1))
    painter.drawPolyline(points)
    size = min(max(step, _SMALLEST_DOT), _LARGEST_DOT)
    painter.setPen(QPen(QColor(accent), size, c=Qt.PenCapStyle.RoundCap))
    painter.drawPoints(points)


def _draw_name(painter: QPainter, room: QRectF, name: str) -> None:
    if painter.fontMetrics().horizontalAdvance(name) >= room.width():
        name = name[:1]
    painter.setPen(QColor(colours().muted))
    painter.drawText(room, Qt.AlignmentFlag.AlignCenter, name)


def _around_the_oddest(intervals: np.ndarray, most: int) -> np.ndarray:
    """Of a long recording, the stretch that holds the interval furthest from the usual one."""
    oddest = int(np.abs(intervals - np.median(intervals)).argmax())
    first = max(0, min(oddest - most // 2, len(intervals) - most))
    return intervals[first : first + most]
