"""The phase ribbon, the tints of S1 and S2, extra sounds and noisy stretches, as one item: many would be slow."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPainter, QPen

from pcg_desktop.analysis.result import INCONCLUSIVE, Analysis, Interval, Segment, Stretch
from pcg_desktop.common.palette import EXTRA_TAGS
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.theme import colours, text_colour, tint

RIBBON = 22  # pixels, with the gap under it
_TAG_HEIGHT, _TAG_TEXT = 16, 11
_CLOSEST = 5  # pixels apart on average; closer phases are a blur and are left out, and closer marks are thinned
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
_SOUNDS = "S1", "S2"
_NAMES = {  # the longest first
    "S1": (tr("S1"),),
    "systole": (tr("systole"), tr("sys")),
    "S2": (tr("S2"),),
    "diastole": (tr("diastole"), tr("dia")),
}
_PROBED_SHARES = 0.15, 0.5, 0.85  # of a phase; it is coloured if the murmur is at any of them
_TAG_PADDING, _TAG_RADIUS = 8, 3
_SOUND_ALPHA, _MURMUR_ALPHA, _NOISY_ALPHA, _QUIET_ALPHA, _CHIP_ALPHA = 26, 36, 60, 80, 225


class _Spans:
    """Intervals in order. A `view` is in seconds, and an `area` in pixels."""

    def __init__(self, intervals: Sequence[Interval]) -> None:
        self.times = np.array([(each.start_s, each.end_s) for each in intervals]).reshape(-1, 2)

    def within(self, view: QRectF) -> range:
        """The indices of those that touch the view."""
        starts_s, ends_s = self.times.T
        return range(np.searchsorted(ends_s, view.left()), np.searchsorted(starts_s, view.right()))

    def boxes(self, view: QRectF, area: QRectF) -> Iterator[tuple[int, QRectF]]:
        """The index and the box of each in view. Where they crowd, only every so many."""
        scale = area.width() / view.width()
        shown = self.within(view)
        stride = int(len(shown) * _CLOSEST / area.width()) + 1
        for index in shown[::stride]:
            left, right = area.left() + (self.times[index] - view.left()) * scale
            yield index, QRectF(left, area.top(), right - left, area.height())


def murmur_spans(analysis: Analysis | None) -> np.ndarray:
    """The start and end of the murmur in each beat, in seconds and in order."""
    spans: list[Interval] = []
    if analysis:
        for finding in analysis.murmur.findings:
            spans += finding.intervals
    return _Spans(sorted(spans, key=lambda span: span.start_s)).times


def is_within(spans: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    """For each time, whether it lies in one of the spans, which are rows of a start and an end, in order."""
    if not len(spans):
        return np.zeros(len(times_s), bool)
    last_begun = np.searchsorted(spans[:, 0], times_s, side="right") - 1
    return (last_begun >= 0) & (times_s < spans[last_begun, 1])


def stretch_words(stretch: Stretch) -> str:
    """What was found in a part of a file that was judged apart."""
    if stretch.has_murmur:
        return tr("Holds the murmur")
    if stretch.verdict == INCONCLUSIVE:
        return tr("Could not be judged")
    return tr("No murmur heard")


class Overlay(pg.GraphicsObject):
    """`shaded` tints S1, S2 and noisy stretches. `labelled` draws the ribbon. `flagged` adds the flags and tags."""

    def __init__(self, shaded: bool = True, labelled: bool = True, flagged: bool = True) -> None:
        super().__init__()
        self.shaded = shaded
        self.labelled = labelled
        self.flagged = flagged
        self.title = ""  # the plot's name, in its corner
        self.names_stretches = False  # the parts of the file that were judged apart
        self.set_analysis(None)

    def set_analysis(self, analysis: Analysis | None) -> None:
        """With None, only the title is drawn."""
        self._segments: Sequence[Segment] = ()
        self._stretches: Sequence[Stretch] = ()
        self._noisy = _Spans(())
        self._extras: dict[str, _Spans] = {}  # by tag
        self.murmur_spans = murmur_spans(None)
        if analysis:
            self._take(analysis)
        self._phases = _Spans(self._segments)
        starts_s, ends_s = self._phases.times.T
        self._holds_murmur = np.zeros(len(starts_s), bool)
        for share in _PROBED_SHARES:
            self._holds_murmur |= is_within(self.murmur_spans, starts_s + share * (ends_s - starts_s))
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
        font = painter.font()
        font.setPixelSize(_TAG_TEXT)
        font.setWeight(QFont.Weight.DemiBold)
        painter.setFont(font)
        below = area
        if self.labelled:
            below = area.adjusted(0, RIBBON, 0, 0)

        if self.shaded:
            self._draw_shading(painter, view, below)
        if self.labelled:
            self._draw_ribbon(painter, view, QRectF(area.left(), area.top(), area.width(), RIBBON))
        if self.flagged:
            self._draw_flags(painter, view, below)
        self._draw_stretches(painter, view, area)
        if self.title:
            self._draw_title(painter, below)

    def _take(self, analysis: Analysis) -> None:
        self._segments = analysis.segments
        self._noisy = _Spans(analysis.quality.noisy_intervals)
        for sound in analysis.extra_sounds:
            instants = [Interval(start_s=time_s, end_s=time_s) for time_s in sorted(sound.times_s)]
            self._extras[EXTRA_TAGS[sound.kind]] = _Spans(instants)
        if self.labelled or self.flagged:
            self.murmur_spans = murmur_spans(analysis)
        if self.names_stretches:
            self._stretches = analysis.stretches

    def _phase_boxes(self, view: QRectF, area: QRectF) -> dict[int, QRectF]:
        """By the segment's index. Empty if they would be a blur."""
        if len(self._phases.within(view)) * _CLOSEST >= area.width():
            return {}
        return dict(self._phases.boxes(view, area))

    def _draw_shading(self, painter: QPainter, view: QRectF, area: QRectF) -> None:
        sounds = colours().sounds
        for index, box in self._phase_boxes(view, area).items():
            phase = self._segments[index].phase
            if phase in _SOUNDS:
                painter.fillRect(box, tint(sounds[phase], _SOUND_ALPHA))
        for _, box in self._noisy.boxes(view, area):
            painter.fillRect(box, QBrush(text_colour(_NOISY_ALPHA), Qt.BrushStyle.BDiagPattern))

    def _draw_ribbon(self, painter: QPainter, view: QRectF, band: QRectF) -> None:
        painter.fillRect(band.adjusted(-1, -1, 1, 0), QColor(colours().card))
        boxes = self._phase_boxes(view, band.adjusted(0, 1, 0, -3))
        self._widen_sounds(boxes, _width_of(painter, tr("S2")) + 2)
        names = {phase: self._names_of(painter, phase, boxes) for phase in _NAMES}
        for index, box in boxes.items():
            fill, ink = self._colours_of(index)
            tag = box.intersected(band).adjusted(0.5, 0, -0.5, 0)
            _tag(painter, tag, fill, ink, *names[self._segments[index].phase])

    def _widen_sounds(self, boxes: dict[int, QRectF], least: float) -> None:
        """A short sound's tag takes the room for its name from its neighbours. The tint below keeps its true width."""
        for index, box in boxes.items():
            lack = (least - box.width()) / 2  # on each side
            if self._segments[index].phase not in _SOUNDS or not 0 < lack < least / 3:
                continue
            before = boxes.get(index - 1)
            after = boxes.get(index + 1)
            if any(each.width() <= 2 * lack for each in (before, after) if each):
                continue
            box.adjust(-lack, 0, lack, 0)
            if before:
                before.setRight(min(before.right(), box.left()))
            if after:
                after.setLeft(max(after.left(), box.right()))

    def _names_of(self, painter: QPainter, phase: str, boxes: dict[int, QRectF]) -> tuple[str, ...]:
        """Without the long name unless it fits the narrowest box, so that a phase has the same name in every beat."""
        names = _NAMES[phase]
        widths = [box.width() for index, box in boxes.items() if self._segments[index].phase == phase]
        if len(names) > 1 and _width_of(painter, names[0]) + 3 > min(widths, default=0):
            return names[1:]
        return names

    def _colours_of(self, index: int) -> tuple[QColor, str]:
        """The fill and the ink of a segment's tag."""
        palette = colours()
        phase = self._segments[index].phase
        if phase in _SOUNDS:
            return QColor(palette.sounds[phase]), palette.ink_on(palette.sounds[phase])
        if self._holds_murmur[index]:
            return tint(palette.murmur, _MURMUR_ALPHA), palette.murmur
        return tint(palette.quiet, _QUIET_ALPHA), palette.muted

    def _draw_flags(self, painter: QPainter, view: QRectF, area: QRectF) -> None:
        palette = colours()
        for row, (name, times) in enumerate(self._extras.items(), 1):
            poles = [box for _, box in times.boxes(view, area)]
            _row_of_flags(painter, name, poles, row)
        for _, box in self._noisy.boxes(view, area):
            foot = box.intersected(area).adjusted(0, box.height() - _TAG_HEIGHT, 0, 0)
            _tag(painter, foot, QColor(palette.quiet), palette.text, tr("noisy: left out"), tr("noisy"))

    def _draw_stretches(self, painter: QPainter, view: QRectF, area: QRectF) -> None:
        palette = colours()
        for index, box in _Spans(self._stretches).boxes(view, area):
            if index > 0:
                divider = QRectF(box.left(), box.top(), 1, box.height())
                painter.fillRect(divider, QColor(palette.text))
            stretch = self._stretches[index]
            words = stretch_words(stretch)
            if _width_of(painter, words) + _TAG_PADDING + 4 < box.width():
                ink = palette.murmur if stretch.has_murmur else palette.muted
                _chip(painter, box.topLeft() + QPointF(2, 0), words, ink)

    def _draw_title(self, painter: QPainter, area: QRectF) -> None:
        palette = colours()
        title = _chip(painter, area.topLeft() + QPointF(4, 3), self.title, palette.muted)
        if self.flagged and len(self.murmur_spans):
            _chip(painter, title.topRight() + QPointF(2, 0), f"— {tr('murmur')}", palette.murmur)


def _row_of_flags(painter: QPainter, name: str, poles: list[QRectF], row: int) -> None:
    """Each stands on a dashed pole. Flags that would overlap are left off."""
    palette = colours()
    width = _width_of(painter, name) + _TAG_PADDING
    taken_up_to = -np.inf
    for pole in poles:
        top = QPointF(pole.left(), pole.top() + 4 + row * (_TAG_HEIGHT + 1))
        painter.setPen(QPen(QColor(palette.extra), 1, Qt.PenStyle.DashLine))
        painter.drawLine(top, pole.bottomLeft())
        if top.x() > taken_up_to:
            flag = QRectF(top.x(), top.y(), width, _TAG_HEIGHT)
            _tag(painter, flag, QColor(palette.extra), palette.on_bright, name)
            taken_up_to = flag.right()


def _chip(painter: QPainter, corner: QPointF, text: str, ink: str) -> QRectF:
    box = QRectF(corner.x(), corner.y(), _width_of(painter, text) + _TAG_PADDING, _TAG_HEIGHT)
    _tag(painter, box, tint(colours().card, _CHIP_ALPHA), ink, text)
    return box


def _tag(painter: QPainter, box: QRectF, fill: QColor, ink: str, *names: str) -> None:
    """A rounded label with the first of the names that fits whole."""
    if box.width() < 2 * _CLOSEST:
        painter.fillRect(box, fill)
        return
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(fill)
    painter.drawRoundedRect(box, _TAG_RADIUS, _TAG_RADIUS)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for name in names:
        margin = 2 if len(name) > len("S1") else 0  # the shortest names may touch the edges
        if _width_of(painter, name) + margin <= box.width():
            painter.setPen(QColor(ink))
            painter.drawText(box, _CENTRED, name)
            return


def _width_of(painter: QPainter, text: str) -> int:
    return painter.fontMetrics().horizontalAdvance(text)
