"""One row of the time plots: its axes, its overlays and the playback cursor."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFont, QFontMetrics

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.ui.common.theme import colours

from .overlay import Overlay

_SHADING_DEPTH, _PLAYHEAD_DEPTH, _CAPTIONS_DEPTH = -10, 20, 30  # the curves are at 0


class _TimeView(pg.ViewBox):
    """Dragging pans; with Shift held it selects."""

    selected = Signal(float, float)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            event.accept()
            pressed_s = self.mapToView(event.buttonDownPos()).x()
            now_s = self.mapToView(event.pos()).x()
            self.selected.emit(min(pressed_s, now_s), max(pressed_s, now_s))
        else:
            super().mouseDragEvent(event, axis)


class TimeRow(pg.PlotItem):
    def __init__(self, title: str, font: QFont, is_shaded: bool) -> None:
        super().__init__(viewBox=_TimeView(), enableMenu=False)
        self.setMouseEnabled(True, False)
        self.disableAutoRange()
        self.hideButtons()
        self.setMinimumHeight(0.1)
        self.setPreferredHeight(1e4)  # it takes all that its maximum allows
        for side in ("left", "bottom"):
            self.getAxis(side).setStyle(tickLength=0, tickFont=font, maxTextLevel=0, maxTickLevel=0)
            self.getAxis(side).setPen(pg.mkPen(None))
        self.getAxis("left").setWidth(QFontMetrics(font).horizontalAdvance("000") + 8)
        self.getAxis("bottom").tickStrings = lambda values, *_: [f"{round(value, 3):g} s" for value in values]
        self.captions = Overlay(shaded=False, labelled=False, flagged=False)
        self.captions.title = title
        self._add_layer(self.captions, _CAPTIONS_DEPTH)
        self.playhead = pg.InfiniteLine()
        self._add_layer(self.playhead, _PLAYHEAD_DEPTH)
        self._overlays = [self.captions]
        if is_shaded:
            shading = Overlay(labelled=False, flagged=False)
            self._add_layer(shading, _SHADING_DEPTH)
            self._overlays.append(shading)

    def set_analysis(self, analysis: Analysis | None) -> None:
        """Marks its phases and findings, or nothing."""
        for overlay in self._overlays:
            overlay.set_analysis(analysis)

    def add_level(self, name: str, position: float, font: QFont) -> pg.InfiniteLine:
        """A level line, with its name at this share of the width."""
        line = pg.InfiniteLine(angle=0, label=name, labelOpts={"position": position, "anchors": [(1, 0.5)] * 2})
        line.label.setFont(font)
        self.addItem(line, ignoreBounds=True)
        return line

    def restyle(self) -> None:
        """Takes on the theme's colours."""
        self.playhead.setPen(colours().accent)
        for side in ("left", "bottom"):
            self.getAxis(side).setTextPen(colours().muted)

    def _add_layer(self, item: pg.GraphicsObject, depth: int) -> None:
        item.setZValue(depth)
        self.addItem(item, ignoreBounds=True)
