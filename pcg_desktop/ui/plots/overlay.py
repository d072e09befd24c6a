"""The phase ribbon, the tints of S1 and S2, extra sounds and noisy stretches, as one item: many would be slow."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPainter, QPen

from pcg_desktop.analysis.result import INCONCLUSIVE, Analysis, Interval, Stretch
from pcg_desktop.common.palette import EXTRA_TAGS
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.theme import colours, text_colour, tint

RIBBON = 22  # pixels, with the gap under it
_TAG_HEIGHT, _TAG_TEXT = 16, 11
_CLOSEST = 5  # pixels apart on average; closer phases are a blur and are left out, and closer marks are thinned
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
_NAMES = {
    "S1": (tr("S1"),),
    "systole": (tr("systole"), tr("sys")),
    "S2": (tr("S2"),),
    "diastole": (tr("diastole"), tr("dia")),
}


class _Spans:
    def __init__(self, intervals: Sequence[Interval]) -> None:
        self.times = np.array([(each.start_s, each.end_s) for each in intervals]).reshape(-1, 2)

    def within(self, view: QRectF) -> range:
        return range(np.searchsorted(self.times[:, 1], view.left()), np.searchsorted(self.times[:, 0], view.right()))

    def boxes(self, view: QRectF, area: QRectF) -> Iterator[tuple[int, QRectF]]:
        scale = area.width() / view.width()
        shown = self.within(view)
        for index in shown[:: int(len(shown) * _CLOSEST / area.width()) + 1]:
            left, right = area.left() + (self.times[index] - view.left()) * scale
            yield index, QRectF(left, area.top(), right - left, area.height())


def murmur_spans(analysis: Analysis | None) -> np.ndarray:
    """The start and end of the murmur in each beat, in seconds and in order."""
    spans = [span for each in analysis.murmur.findings for span in each.intervals] if analysis else []
    return _Spans(sorted(spans, key=lambda span: span.start_s)).times


def is_within(spans: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    if not len(spans):
        return np.zeros(len(times_s), bool)
    latest = np.searchsorted(spans[:, 0], times_s, side="right") - 1
    return (latest >= 0) & (times_s < spans[latest, 1])


def stretch_words(stretch: Stretch) -> str:
    if stretch.has_murmur:
        return tr("Holds the murmur")
    return tr("Could not be judged") if stretch.verdict == INCONCLUSIVE else tr("No murmur heard")


class Overlay(pg.GraphicsObject):
    """`shaded` tints S1, S2 and noisy stretches. `labelled` draws the ribbon. `flagged` adds the flags and tags."""

    def __init__(self, shaded: bool = True, labelled: bool = True, flagged: bool = True) -> None:
        super().__init__()
        self.shaded, self.labelled, self.flagged = shaded, labelled, flagged
        self.title = ""  # the plot's name, in its corner
        self.names_stretches = False  # the parts of the file that were judged apart
        self.set_analysis(None)

    def set_analysis(self, analysis: Analysis | None) -> None:
        self.murmur_spans = murmur_spans(analysis if self.labelled or self.flagged else None)
        self._segments = analysis.segments if analysis else ()
        self._stretches = analysis.stretches if analysis and self.names_stretches else ()
        self._phases = _Spans(self._segments)
        self._noisy = _Spans(analysis.quality.noisy_intervals if analysis else ())
        self._extras = {
            EXTRA_TAGS[each.kind]: _Spans([Interval(start_s=time, end_s=time) for time in sorted(each.times_s)])
            for each in (analysis.extra_sounds if analysis else ())
        }
        starts, ends = self._phases.times.T
        probes = (is_within(self.murmur_spans, starts + share * (ends - starts)) for share in (0.15, 0.5, 0.85))
        self._holds_murmur = np.any(list(probes), axis=0)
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
        self.draw(painter, view, area)

    def draw(self, painter: QPainter, view: QRectF, area: QRectF) -> None:
        """Draws the times that `view` spans over the pixels of `area`."""
        palette, font = colours(), painter.font()
        font.setPixelSize(_TAG_TEXT)
        font.setWeight(QFont.Weight.DemiBold)
        painter.setFont(font)
        below = area.adjusted(0, RIBBON * self.labelled, 0, 0)
        is_legible = len(self._phases.within(view)) * _CLOSEST < area.width()
        if self.shaded:
            for index, box in self._phases.boxes(view, below) if is_legible else ():
                if (phase := self._segments[index].phase) in ("S1", "S2"):
                    painter.fillRect(box, tint(palette.sounds[phase], 26))
            for _, box in self._noisy.boxes(view, below):
                painter.fillRect(box, QBrush(text_colour(60), Qt.BrushStyle.BDiagPattern))
        if self.labelled:
            band = QRectF(area.left(), area.top(), area.width(), RIBBON)
            painter.fillRect(band.adjusted(-1, -1, 1, 0), QColor(palette.card))
            boxes = dict(self._phases.boxes(view, band.adjusted(0, 1, 0, -3))) if is_legible else {}
            self._widen_sounds(boxes, painter.fontMetrics().horizontalAdvance(tr("S2")) + 2)
            narrowest = self._narrowest(boxes)  # so that a phase has the same name in every beat
            for index, box in boxes.items():
                self._phase(painter, index, box.intersected(band).adjusted(0.5, 0, -0.5, 0), narrowest)
        if self.flagged:
            for row, (name, times) in enumerate(self._extras.items(), 1):
                self._extra_sound(painter, name, [box for _, box in times.boxes(view, below)], row)
            for _, box in self._noisy.boxes(view, below):
                foot = box.intersected(area).adjusted(0, box.height() - _TAG_HEIGHT, 0, 0)
                _tag(painter, foot, QColor(palette.quiet), palette.text, tr("noisy: left out"), tr("noisy"))
        for index, box in _Spans(self._stretches).boxes(view, area):
            stretch = self._stretches[index]
            painter.fillRect(QRectF(box.left(), box.top(), bool(index), box.height()), QColor(palette.text))
            if painter.fontMetrics().horizontalAdvance(stretch_words(stretch)) + 12 < box.width():
                ink = palette.murmur if stretch.has_murmur else palette.muted
                _chip(painter, box.topLeft() + QPointF(2, 0), stretch_words(stretch), ink)
        if self.title:
            corner = _chip(painter, below.topLeft() + QPointF(4, 3), self.title, palette.muted)
            if self.flagged and len(self.murmur_spans):
                _chip(painter, corner.topRight() + QPointF(2, 0), f"— {tr('murmur')}", palette.murmur)

    def _narrowest(self, boxes: dict[int, QRectF]) -> dict[str, float]:
        return {
            phase: min((box.width() for at, box in boxes.items() if self._segments[at].phase == phase), default=0)
            for phase in _NAMES
        }

    def _widen_sounds(self, boxes: dict[int, QRectF], least: float) -> None:
        """A short sound's tag takes the room for its name from its neighbours. The tint below keeps its true width."""
        for at, box in boxes.items():
            before, after, lack = boxes.get(at - 1), boxes.get(at + 1), (least - box.width()) / 2
            has_room = all(each.width() > 2 * lack for each in (before, after) if each)
            if self._segments[at].phase in ("S1", "S2") and 0 < lack < least / 3 and has_room:
                box.adjust(-lack, 0, lack, 0)
                if before:
                    before.setRight(min(before.right(), box.left()))
                if after:
                    after.setLeft(max(after.left(), box.right()))

    def _phase(self, painter: QPainter, index: int, box: QRectF, narrowest: dict[str, float]) -> None:
        palette, phase = colours(), self._segments[index].phase
        if phase in ("S1", "S2"):
            fill, ink = QColor(palette.sounds[phase]), palette.ink_on(palette.sounds[phase])
        elif self._holds_murmur[index]:
            fill, ink = tint(palette.murmur, 36), palette.murmur
        else:
            fill, ink = tint(palette.quiet, 80), palette.muted
        is_short = len(phase) > 2 and painter.fontMetrics().horizontalAdvance(_NAMES[phase][0]) + 3 > narrowest[phase]
        _tag(painter, box, fill, ink, *_NAMES[phase][is_short:])

    def _extra_sound(self, painter: QPainter, name: str, lines: list[QRectF], row: int) -> None:
        """A flag on a dashed pole. Flags that would overlap are left off."""
        palette, width, free = colours(), painter.fontMetrics().horizontalAdvance(name) + 8, -np.inf
        for line in lines:
            top = QPointF(line.left(), line.top() + 4 + row * (_TAG_HEIGHT + 1))
            painter.setPen(QPen(QColor(palette.extra), 1, Qt.PenStyle.DashLine))
            painter.drawLine(top, line.bottomLeft())
            if top.x() > free:
                flag = QRectF(top.x(), top.y(), width, _TAG_HEIGHT)
                _tag(painter, flag, QColor(palette.extra), palette.on_bright, name)
                free = top.x() + width


def _chip(painter: QPainter, corner: QPointF, text: str, ink: str) -> QRectF:
    box = QRectF(corner.x(), corner.y(), painter.fontMetrics().horizontalAdvance(text) + 8, _TAG_HEIGHT)
    _tag(painter, box, tint(colours().card, 225), ink, text)
    return box


def _tag(painter: QPainter, box: QRectF, fill: QColor, ink: str, *names: str) -> None:
    """A rounded label with the first of the names that fits whole."""
    if box.width() < 2 * _CLOSEST:
        painter.fillRect(box, fill)
        return
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(fill)
    painter.drawRoundedRect(box, 3, 3)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for name in names:
        if painter.fontMetrics().horizontalAdvance(name) <= box.width() - (2 if len(name) > 2 else 0):
            painter.setPen(QColor(ink))
            painter.drawText(box, _CENTRED, name)
            return
