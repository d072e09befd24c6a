"""Draws a few beats on a page: the phase ribbon, and the waveform, spectrogram and entropy under it."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPolygonF

from pcg_desktop.common.palette import LIGHT, spectrogram_colours
from pcg_desktop.exports.beat_strip import HEART_SOUNDS, MURMUR_LEGEND, NOISY_LABELS, ROW_NAMES, Curve, Phase, Strip
from pcg_desktop.ui.common.theme import tint

from .pages import CENTRE, MM, Style, write

_RIBBON, _AXIS, _GAP = 3.8 * MM, 4 * MM, 0.8 * MM
# Where the rows meet, as shares of the plots' height.
_TWO_ROWS, _THREE_ROWS = (0, 0.56, 1), (0, 0.48, 0.82, 1)
_LABEL = Style(6.5, True, LIGHT.muted, CENTRE)
_TICK_LABEL = Style(7, False, LIGHT.muted, CENTRE)
_TICK_LABEL_WIDTH = 16 * MM
_LINE = 0.15 * MM
_TAG_HEIGHT, _TAG_RADIUS = 0.9 * _RIBBON, 0.6 * MM
_FLAG_ROW = _RIBBON + 0.4 * MM
_CHIP_HEIGHT, _CHIP_MARGIN = 3.2 * MM, 0.6 * MM
_SOUND_ALPHA, _MURMUR_ALPHA, _NOISY_ALPHA, _QUIET_ALPHA, _CHIP_ALPHA = 26, 36, 50, 80, 230


def paint_strip(painter: QPainter, area: QRectF, strip: Strip, with_entropy: bool = False) -> None:
    """Fills `area`, from the ribbon at its top to the time axis at its bottom."""
    plots = area.adjusted(0, _RIBBON + _GAP, 0, -_AXIS)
    rows = _rows(plots, _THREE_ROWS if with_entropy else _TWO_ROWS)
    _ribbon(painter, QRectF(area.left(), area.top(), area.width(), _RIBBON), strip)
    _waveform(painter, rows[0], strip)
    _spectrogram(painter, rows[1], strip)
    if with_entropy:
        _entropy(painter, rows[2], strip)
    _axis(painter, plots, strip)


def _rows(plots: QRectF, edges: tuple[float, ...]) -> list[QRectF]:
    rows = []
    for upper, lower in pairwise(edges):
        top = plots.top() + upper * plots.height()
        rows.append(QRectF(plots.left(), top, plots.width(), (lower - upper) * plots.height() - _GAP))
    return rows


def _ribbon(painter: QPainter, box: QRectF, strip: Strip) -> None:
    labels = strip.labels(lambda label: (_LABEL.width_of(label) + 0.3 * MM) / box.width())
    for phase in strip.phases:
        fill, ink = _colours_of(phase)
        tag = _between(box, phase.left, phase.right).adjusted(0.1 * MM, 0, -0.1 * MM, 0)
        _tag(painter, tag, fill, ink, labels[phase.name])


def _colours_of(phase: Phase) -> tuple[QColor, str]:
    """Its tag's fill and ink."""
    if phase.name in HEART_SOUNDS:
        colour = LIGHT.sounds[phase.name]
        return QColor(colour), LIGHT.ink_on(colour)
    if phase.holds_murmur:
        return tint(LIGHT.murmur, _MURMUR_ALPHA), LIGHT.murmur
    return tint(LIGHT.quiet, _QUIET_ALPHA), LIGHT.muted


def _waveform(painter: QPainter, box: QRectF, strip: Strip) -> None:
    _tints(painter, box, strip)
    for curve in strip.waveform:
        _curve(painter, box, curve, LIGHT.murmur if curve.is_murmur else LIGHT.text)
    _flags(painter, box, strip)
    for left, right in strip.noisy:
        foot = _between(box, left, right).adjusted(0, box.height() - _TAG_HEIGHT, 0, 0)
        _tag(painter, foot, QColor(LIGHT.quiet), LIGHT.text, *NOISY_LABELS)
    name = _name(painter, box, ROW_NAMES[0])
    if strip.has_murmur:
        _chip(painter, name.topRight() + QPointF(_CHIP_MARGIN, 0), MURMUR_LEGEND, LIGHT.murmur)


def _spectrogram(painter: QPainter, box: QRectF, strip: Strip) -> None:
    doubled = spectrogram_colours()[strip.spectrogram].repeat(2, axis=0).repeat(2, axis=1)
    pixels = np.ascontiguousarray(doubled)
    height, width, channels = pixels.shape
    painter.drawImage(box, QImage(pixels.data, width, height, channels * width, QImage.Format.Format_RGB888).copy())
    _name(painter, box, ROW_NAMES[1])


def _entropy(painter: QPainter, box: QRectF, strip: Strip) -> None:
    _tints(painter, box, strip)
    _curve(painter, box, strip.entropy, LIGHT.muted)
    _name(painter, box, ROW_NAMES[2])


def _axis(painter: QPainter, plots: QRectF, strip: Strip) -> None:
    for share, text in strip.ticks.items():
        x = plots.left() + share * plots.width()
        painter.fillRect(QRectF(x, plots.bottom() - _GAP, _LINE, _GAP), QColor(LIGHT.muted))
        write(painter, QRectF(x - _TICK_LABEL_WIDTH / 2, plots.bottom(), _TICK_LABEL_WIDTH, _AXIS), text, _TICK_LABEL)


def _tints(painter: QPainter, box: QRectF, strip: Strip) -> None:
    for phase in strip.phases:
        if phase.name in HEART_SOUNDS:
            painter.fillRect(_between(box, phase.left, phase.right), tint(LIGHT.sounds[phase.name], _SOUND_ALPHA))
    for left, right in strip.noisy:
        painter.fillRect(_between(box, left, right), tint(LIGHT.muted, _NOISY_ALPHA))


def _flags(painter: QPainter, box: QRectF, strip: Strip) -> None:
    """Each kind of extra sound has a row of flags on dashed poles."""
    for row, (name, places) in enumerate(strip.extras.items(), 1):
        width = _LABEL.width_of(name) + 1.5 * MM
        top = box.top() + row * _FLAG_ROW
        for share in places:
            x = box.left() + share * box.width()
            painter.setPen(QPen(QColor(LIGHT.extra), 0.25 * MM, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(x, top), QPointF(x, box.bottom()))
            flag = QRectF(min(x, box.right() - width), top, width, _TAG_HEIGHT)
            _tag(painter, flag, QColor(LIGHT.extra), LIGHT.on_bright, name)


def _between(box: QRectF, left: float, right: float) -> QRectF:
    return QRectF(box.left() + left * box.width(), box.top(), (right - left) * box.width(), box.height())


def _name(painter: QPainter, row: QRectF, name: str) -> QRectF:
    return _chip(painter, row.topLeft() + QPointF(_CHIP_MARGIN, _CHIP_MARGIN), name, LIGHT.muted)


def _chip(painter: QPainter, corner: QPointF, text: str, ink: str) -> QRectF:
    box = QRectF(corner.x(), corner.y(), _LABEL.width_of(text) + 1.6 * MM, _CHIP_HEIGHT)
    _tag(painter, box, tint(LIGHT.card, _CHIP_ALPHA), ink, text)
    return box


def _tag(painter: QPainter, box: QRectF, fill: QColor, ink: str, *names: str) -> None:
    """A rounded label with the first of the names that fits whole."""
    outline = QPainterPath()
    outline.addRoundedRect(box, _TAG_RADIUS, _TAG_RADIUS)
    painter.fillPath(outline, fill)
    fitting = [each for each in names if _LABEL.width_of(each) <= box.width()]
    if fitting:
        write(painter, box, fitting[0], Style(_LABEL.points, True, ink, CENTRE))


def _curve(painter: QPainter, box: QRectF, curve: Curve, colour: str) -> None:
    points = zip(box.left() + curve.x * box.width(), box.top() + curve.y * box.height(), strict=True)
    painter.setPen(QPen(QColor(colour), _LINE))
    painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in points]))
