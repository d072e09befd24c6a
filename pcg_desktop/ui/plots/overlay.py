"""Phases, murmurs and noisy stretches, drawn over a plot as one item: thousands of regions would be slow."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter

from ...analysis.result import Analysis, Interval
from ...language import titled, tr
from ..theme import MURMUR_COLOUR, PHASE_COLOURS, text_colour, tint

RIBBON = 17  # pixels
_CLOSEST = 5  # pixels apart on average; closer phases are a blur and are left out, and closer marks are thinned


class _Spans:
    def __init__(self, intervals: Sequence[Interval]) -> None:
        self._times = np.array([(each.start_s, each.end_s) for each in intervals]).reshape(-1, 2)

    def within(self, view: QRectF) -> range:
        return range(np.searchsorted(self._times[:, 1], view.left()), np.searchsorted(self._times[:, 0], view.right()))

    def boxes(self, view: QRectF, area: QRectF) -> Iterator[tuple[int, QRectF]]:
        scale = area.width() / view.width()
        shown = self.within(view)
        for index in shown[:: int(len(shown) * _CLOSEST / area.width()) + 1]:
            left, right = area.left() + (self._times[index] - view.left()) * scale
            yield index, QRectF(left, area.top(), right - left, area.height())


class Overlay(pg.GraphicsObject):
    """With `shaded` it tints whole phases; without, it only marks their edges, which suits a picture."""

    def __init__(self, shaded: bool = True, labelled: bool = True) -> None:
        super().__init__()
        self._shaded, self._labelled = shaded, labelled
        self.set_analysis(None)

    def set_analysis(self, analysis: Analysis | None) -> None:
        self._segments = analysis.segments if analysis else ()
        self._phases = _Spans(self._segments)
        self._murmurs = [_Spans(each.intervals) for each in analysis.murmur.findings] if analysis else []
        self._noisy = _Spans(analysis.quality.noisy_intervals if analysis else ())
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        view = self.boundingRect()
        if view.width() <= 0:
            return
        area = painter.transform().mapRect(view)
        if area.width() < 1:
            return
        painter.resetTransform()
        ribbon = RIBBON if self._labelled else 4
        if len(self._phases.within(view)) * _CLOSEST < area.width() and (self._labelled or not self._shaded):
            for index, box in self._phases.boxes(view, area):
                self._phase(painter, self._segments[index].phase, box, ribbon)
        for murmur in self._murmurs:
            for _index, box in murmur.boxes(view, area):
                if self._shaded:
                    painter.fillRect(box.adjusted(0, ribbon, 0, 0), tint(MURMUR_COLOUR, 45))
                self._tag(
                    painter,
                    box.adjusted(0, box.height() - ribbon, 0, 0),
                    MURMUR_COLOUR,
                    tr("murmur"),
                    titled("murmur")[0],
                )
        for _index, box in self._noisy.boxes(view, area):
            painter.fillRect(box, tint("#808080", 70))
            painter.fillRect(box, QBrush(text_colour(70), Qt.BrushStyle.BDiagPattern))
            box = box.intersected(area)
            self._tag(
                painter, box.adjusted(0, box.height() - ribbon, 0, 0), "#5F6B7A", tr("noisy: left out"), tr("noisy")
            )

    def _phase(self, painter: QPainter, phase: str, box: QRectF, ribbon: int) -> None:
        colour = PHASE_COLOURS[phase]
        if self._shaded:
            painter.fillRect(box, tint(colour, 12 if phase == "diastole" else 36))
        elif box.width() > 6:
            painter.fillRect(QRectF(box.left(), box.top(), 1, box.height()), tint("white", 90))
        self._tag(painter, box.adjusted(0, 0, 0, ribbon - box.height()), colour, tr(phase), tr(phase)[:3])

    def _tag(self, painter: QPainter, box: QRectF, colour: str, *names: str) -> None:
        painter.fillRect(box, tint(colour, 255))
        if not self._labelled or box.width() < _CLOSEST:
            return
        if fitting := [name for name in names if painter.fontMetrics().horizontalAdvance(name) <= box.width()]:
            painter.setPen(tint("black" if colour == PHASE_COLOURS["systole"] else "white", 255))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, fitting[0])
