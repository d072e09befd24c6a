"""Draws a few beats on a page: the phase ribbon, and the waveform, spectrogram and entropy under it."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPolygonF

from pcg_desktop.common.palette import LIGHT, spectrogram_colours
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.beat_strip import NOISY_LABELS, PHASE_LABELS, ROW_NAMES, Curve, Strip
from pcg_desktop.ui.common.theme import tint

from .pages import CENTRE, MM, Style, write

_RIBBON, _AXIS, _GAP = 3.8 * MM, 4 * MM, 0.8 * MM
_LABEL = Style(6.5, True, LIGHT.muted, CENTRE)


def paint_strip(painter: QPainter, area: QRectF, strip: Strip, with_entropy: bool = False) -> None:
    plots = area.adjusted(0, _RIBBON + _GAP, 0, -_AXIS)
    edges = plots.top() + np.array([0, 0.48, 0.82, 1] if with_entropy else [0, 0.56, 1, 1]) * plots.height()
    wave, picture, entropy = (
        QRectF(plots.left(), edges[row], plots.width(), edges[row + 1] - edges[row] - _GAP) for row in range(3)
    )
    _ribbon(painter, QRectF(area.left(), area.top(), area.width(), _RIBBON), strip)
    rows = (wave, picture, entropy)[: 2 + with_entropy]
    for box in rows[::2]:
        for phase in (each for each in strip.phases if each.name in ("S1", "S2")):
            painter.fillRect(_between(box, phase.left, phase.right), tint(LIGHT.sounds[phase.name], 26))
        for left, right in strip.noisy:
            painter.fillRect(_between(box, left, right), tint(LIGHT.muted, 50))
    for curve in strip.waveform:
        _curve(painter, wave, curve, LIGHT.murmur if curve.is_murmur else LIGHT.text)
    pixels = np.ascontiguousarray(spectrogram_colours()[strip.spectrogram].repeat(2, axis=0).repeat(2, axis=1))
    height, width, _ = pixels.shape
    painter.drawImage(picture, QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888).copy())
    if with_entropy:
        _curve(painter, entropy, strip.entropy, LIGHT.muted)
    _flags(painter, wave, strip)
    for box, name in zip(rows, ROW_NAMES, strict=False):
        chip = _chip(painter, box.topLeft() + QPointF(0.6 * MM, 0.6 * MM), name, LIGHT.muted)
        if box is wave and any(each.is_murmur for each in strip.waveform):
            _chip(painter, chip.topRight() + QPointF(0.6 * MM, 0), f"— {tr('murmur')}", LIGHT.murmur)
    for x, text in strip.ticks.items():
        foot = _between(QRectF(area.left(), plots.bottom() - _GAP, area.width(), 0.8 * MM), x, x)
        painter.fillRect(foot.adjusted(0, 0, 0.15 * MM, 0), QColor(LIGHT.muted))
        write(
            painter,
            QRectF(foot.x() - 8 * MM, plots.bottom(), 16 * MM, _AXIS),
            text,
            Style(7, False, LIGHT.muted, CENTRE),
        )


def _between(box: QRectF, left: float, right: float) -> QRectF:
    return QRectF(box.left() + left * box.width(), box.top(), (right - left) * box.width(), box.height())


def _ribbon(painter: QPainter, box: QRectF, strip: Strip) -> None:
    widths = {each: (_LABEL.width_of(each) + 0.3 * MM) / box.width() for pair in PHASE_LABELS.values() for each in pair}
    labels = strip.labels(widths)
    for phase in strip.phases:
        if phase.name in ("S1", "S2"):
            fill, ink = QColor(LIGHT.sounds[phase.name]), LIGHT.ink_on(LIGHT.sounds[phase.name])
        else:
            fill, ink = (
                (tint(LIGHT.murmur, 36), LIGHT.murmur) if phase.holds_murmur else (tint(LIGHT.quiet, 80), LIGHT.muted)
            )
        tag = _between(box, phase.left, phase.right).adjusted(0.1 * MM, 0, -0.1 * MM, 0)
        _tag(painter, tag, fill, ink, labels[phase.name])


def _flags(painter: QPainter, box: QRectF, strip: Strip) -> None:
    for row, (name, places) in enumerate(strip.extras.items(), 1):
        width, top = _LABEL.width_of(name) + 1.5 * MM, box.top() + row * (_RIBBON + 0.4 * MM)
        for x in (box.left() + each * box.width() for each in places):
            painter.setPen(QPen(QColor(LIGHT.extra), 0.25 * MM, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(x, top), QPointF(x, box.bottom()))
            flag = QRectF(min(x, box.right() - width), top, width, 0.9 * _RIBBON)
            _tag(painter, flag, QColor(LIGHT.extra), LIGHT.on_bright, name)
    for left, right in strip.noisy:
        foot = _between(box, left, right).adjusted(0, box.height() - 0.9 * _RIBBON, 0, 0)
        _tag(painter, foot, QColor(LIGHT.quiet), LIGHT.text, *NOISY_LABELS)


def _chip(painter: QPainter, corner: QPointF, text: str, ink: str) -> QRectF:
    box = QRectF(corner.x(), corner.y(), _LABEL.width_of(text) + 1.6 * MM, 3.2 * MM)
    _tag(painter, box, tint(LIGHT.card, 230), ink, text)
    return box


def _tag(painter: QPainter, box: QRectF, fill: QColor, ink: str, *names: str) -> None:
    """A rounded label with the first of the names that fits whole."""
    outline = QPainterPath()
    outline.addRoundedRect(box, 0.6 * MM, 0.6 * MM)
    painter.fillPath(outline, fill)
    if fitting := [each for each in names if _LABEL.width_of(each) <= box.width()]:
        write(painter, box, fitting[0], Style(_LABEL.points, True, ink, CENTRE))


def _curve(painter: QPainter, box: QRectF, curve: Curve, colour: str) -> None:
    points = zip(box.left() + curve.x * box.width(), box.top() + curve.y * box.height(), strict=True)
    painter.setPen(QPen(QColor(colour), 0.15 * MM))
    painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in points]))
