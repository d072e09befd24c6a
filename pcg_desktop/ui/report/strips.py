"""A few beats of waveform, spectrogram and RME, drawn on a page."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPen, QPolygonF

from ...analysis.focus import best_time_s
from ...analysis.result import Analysis, Interval
from ...analysis.views import Views
from ...dsp.sampling import RATE
from ...language import titled, tr
from ..theme import MURMUR_COLOUR, PHASE_COLOURS, tint
from .pages import MM, Pages

_SHOWN_S = 4.0
_TOP_HZ = 800
_CENTRE, _RIGHT = Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight


class Strips:
    def __init__(self, pages: Pages, analysis: Analysis, views: Views) -> None:
        self._pages, self._analysis, self._views = pages, analysis, views
        self._start = max(0.0, min(best_time_s(analysis) - _SHOWN_S / 2, views.duration_s - _SHOWN_S))
        self._end = min(self._start + _SHOWN_S, views.duration_s)
        self._frames = slice(round(self._start / views.frame_s), round(self._end / views.frame_s))

    def draw(self, height: float) -> None:
        views = self._views
        area = self._pages.take(height).adjusted(22 * MM, 0, 0, -5 * MM)
        shares = np.array([0, 0.42, 0.78, 1]) * area.height()
        wave, picture, entropy = (
            QRectF(area.left(), area.top() + shares[row], area.width(), shares[row + 1] - shares[row] - MM)
            for row in range(3)
        )
        self._phases(wave, labelled=True)
        samples = views.waveform[round(self._start * RATE) : round(self._end * RATE)]
        self._curve(wave.adjusted(0, 4 * MM, 0, -4 * MM), samples, -views.waveform_limit, views.waveform_limit)
        self._spectrogram(picture)
        self._phases(entropy, labelled=False)
        rme = views.rme[self._frames]
        self._curve(entropy, rme, rme.min() - 1, min(rme.max(), rme.min() + 40) + 1)
        for box, name in ((wave, tr("Waveform")), (picture, f"0–{_TOP_HZ} Hz"), (entropy, tr("Rényi entropy"))):
            self._pages.write(QRectF(0, box.top(), 20.5 * MM, box.height()), name, 7.5, align=_RIGHT)
        for tick in np.arange(np.ceil(2 * self._start + 0.3) / 2, self._end - 0.1, 0.5):
            x = self._span(area, Interval(start_s=tick, end_s=tick)).left()
            self._pages.painter.drawLine(QPointF(x, area.bottom() - MM), QPointF(x, area.bottom()))
            self._pages.write(QRectF(x - 8 * MM, area.bottom(), 16 * MM, 4 * MM), f"{tick:g} s", 7.5, align=_CENTRE)

    def _span(self, box: QRectF, span: Interval) -> QRectF:
        left, right = np.interp((span.start_s, span.end_s), (self._start, self._end), (box.left(), box.right()))
        return QRectF(left, box.top(), right - left, box.height())

    def _phases(self, box: QRectF, labelled: bool) -> None:
        analysis = self._analysis
        top, bottom = box.adjusted(0, 0, 0, 4 * MM - box.height()), box.adjusted(0, box.height() - 4 * MM, 0, 0)
        marks: list[tuple[Interval, str, str, QRectF]] = [
            *((each, PHASE_COLOURS[each.phase], each.phase, top) for each in analysis.segments),
            *((span, MURMUR_COLOUR, "murmur", bottom) for each in analysis.murmur.findings for span in each.intervals),
            *((span, "#444444", tr("left out"), bottom) for span in analysis.quality.noisy_intervals),
        ]
        for span, colour, name, ribbon in marks:
            if span.end_s > self._start and span.start_s < self._end:
                self._pages.painter.fillRect(self._span(box, span), tint(colour, 10 if name == "diastole" else 40))
                if labelled:
                    self._tag(self._span(ribbon, span), colour, name)

    def _tag(self, box: QRectF, colour: str, name: str) -> None:
        self._pages.painter.fillRect(box, QColor(colour))
        short = titled(name)[0] if name == "murmur" else tr(name)[:3]
        fitting = [each for each in (tr(name), short) if len(each) * 1.45 * MM < box.width()]
        if fitting:
            self._pages.write(box, fitting[0], 6.5, colour="black" if name == "systole" else "white", align=_CENTRE)

    def _curve(self, box: QRectF, values: np.ndarray, low: float, high: float) -> None:
        xs = np.linspace(box.left(), box.right(), len(values))
        ys = np.interp(values, (low, high), (box.bottom(), box.top()))
        self._pages.painter.setPen(QPen(QColor("black"), 0.15 * MM))
        self._pages.painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in zip(xs, ys, strict=True)]))

    def _spectrogram(self, box: QRectF) -> None:
        levels = self._views.spectrogram.levels[self._frames]
        levels = levels[:, : round(levels.shape[1] * _TOP_HZ / (RATE / 2))].T[::-1]
        pixels = np.ascontiguousarray(pg.colormap.get("inferno").getLookupTable(nPts=256, alpha=False)[levels])
        height, width, _ = pixels.shape
        self._pages.painter.drawImage(
            box, QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888).copy()
        )
