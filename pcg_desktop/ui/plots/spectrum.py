"""The spectrum of each phase."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.theme import colours

from .small_plot import SmallPlot

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import PlotData

_SHOWN_HZ, _MARKED_HZ = (20, 800), (200, 400, 600)
_DEEPEST_DB, _SHALLOWEST_DB = -80, -30  # of the plot's floor
_COARSE_GRID_UNDER_DB = -50
_KEY_LINE, _KEY_GAP, _KEY_SPACING = 12, 3, 9  # pixels


class SpectrumPlot(SmallPlot):
    def __init__(self) -> None:
        super().__init__(tr("Spectrum of each phase"), least_height=76)
        self.curves: dict[str, np.ndarray] = {}
        self._hz = np.zeros(0)
        self._with_murmur: set[str] = set()

    def set_recording(self, analysis: Analysis, views: "PlotData") -> None:
        """A phase that holds a murmur is drawn in the murmur's colour."""
        lowest_hz, highest_hz = _SHOWN_HZ
        shown = (views.spectrum_hz >= lowest_hz) & (views.spectrum_hz <= highest_hz)
        self._hz = views.spectrum_hz[shown]
        self._with_murmur = {each.phase for each in analysis.murmur.findings}
        self.curves = {name: np.maximum(levels[shown], _DEEPEST_DB) for name, levels in views.spectra_db.items()}
        self.update()

    def draw(self, painter: QPainter, box: QRectF) -> None:
        if not self.curves:
            return
        metrics = painter.fontMetrics()
        floor_db = min(_SHALLOWEST_DB, *(each.min() for each in self.curves.values()))
        area = box.adjusted(metrics.horizontalAdvance("−00") + 4, metrics.height() / 2, 0, -2 * metrics.height() - 2)
        self._draw_axes(painter, area, floor_db)
        xs = _x_of(self._hz, area)
        for name, levels_db in self.curves.items():
            points = zip(xs, _y_of(levels_db, area, floor_db), strict=True)
            painter.setPen(self._pen(name))
            painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in points]))
        self._draw_key(painter, box.left(), box.bottom() - metrics.height() / 2)

    def _draw_axes(self, painter: QPainter, area: QRectF, floor_db: float) -> None:
        step_db = 30 if floor_db < _COARSE_GRID_UNDER_DB else 20
        self.mark_level(painter, area, area.top(), "dB")
        for depth_db in range(step_db, int(-floor_db) + 1, step_db):
            self.mark_level(painter, area, float(_y_of(-depth_db, area, floor_db)), f"−{depth_db}")
        for hz in _MARKED_HZ:
            room = QRectF(float(_x_of(hz, area)) - 40, area.bottom(), 80, painter.fontMetrics().height())
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, f"{hz} Hz")

    def _draw_key(self, painter: QPainter, left: float, middle: float) -> None:
        for name in self.curves:
            painter.setPen(self._pen(name))
            painter.drawLine(QPointF(left, middle), QPointF(left + _KEY_LINE, middle))
            left += _KEY_LINE + _KEY_GAP
            painter.setPen(QColor(colours().muted))
            painter.drawText(QRectF(left, middle - 20, 200, 40), Qt.AlignmentFlag.AlignVCenter, tr(name))
            left += painter.fontMetrics().horizontalAdvance(tr(name)) + _KEY_SPACING

    def _pen(self, name: str) -> QPen:
        palette = colours()
        if name in ("S1", "S2"):
            colour = palette.sounds[name]
        elif name in self._with_murmur:
            colour = palette.murmur
        else:
            colour = palette.muted
        style = Qt.PenStyle.DotLine if name == "diastole" else Qt.PenStyle.SolidLine
        return QPen(QColor(colour), 1.5, style)


def _x_of(hz: np.ndarray | float, area: QRectF) -> np.ndarray:
    return np.asarray(np.interp(hz, _SHOWN_HZ, (area.left(), area.right())))


def _y_of(level_db: np.ndarray | float, area: QRectF, floor_db: float) -> np.ndarray:
    return np.asarray(np.interp(level_db, (floor_db, 0), (area.bottom(), area.top())))
