"""The last seconds of a recording, scrolling: the waveform with its phases and murmur, over the spectrogram.

Plotting it all for each frame would take most of a core. So it is drawn on a strip a few times a second, and a frame
only shifts that strip and adds the newest sound.
"""

import time
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.capture.live_buffer import LiveSound
from pcg_desktop.common.palette import spectrogram_colours
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import RATE, blocks
from pcg_desktop.ui.common.theme import base_colour, colours, follow_theme, text_colour
from pcg_desktop.ui.plots.overlay import RIBBON, Overlay, is_within, murmur_spans
from pcg_desktop.ui.plots.small_plot import write_left_of

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import Picture

SHOWN_S = 4  # any longer, and S2 is too narrow for its name on a small screen
_BLOCK = 10  # samples to each pair of drawn peaks
_TOP_HZ, _MARKED_HZ = 800, (100, 300, 500, 700)
_WAVEFORM_SHARE = 0.6
_MOST_DRIFT_S = 0.3  # of the view from the sound
_STEERING = 0.1  # the share of that drift which each frame takes back
_OLDEST_STRIP_S = 0.5
_GAP = 4  # pixels
_LOUD_QUANTILE, _MOST_OVER_LOUD = 0.996, 1.8
_LEAST_PEAK = 0.002  # of full scale, so that silence is not magnified
_HEADROOM = 1.15
_STEADY_RATIOS = 0.7, 1.2  # the scale stays while the sound's is within these of it


class _Spectrogram(NamedTuple):
    image: QImage
    start_s: float
    end_s: float


class LivePlots(QWidget):
    """Unless it is the widget's own, an x counts the pixels since the recording began."""

    def __init__(self, has_spectrogram: bool = True) -> None:
        super().__init__()
        self._has_spectrogram = has_spectrogram
        self.setAccessibleName(tr("Live waveform and spectrogram") if has_spectrogram else tr("Live waveform"))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(200, 140)
        self._overlay = Overlay(labelled=has_spectrogram)
        # Each colour is packed into one number, since looking up a pixel's four bytes at once is faster.
        opaque = np.pad(spectrogram_colours(), ((0, 0), (0, 1)), constant_values=255)
        self._colours = opaque.view(np.uint32).ravel()
        self.reset()
        follow_theme(self, self._redraw)

    def reset(self) -> None:
        """Forgets all of the last recording."""
        self._samples = np.zeros(0, np.float32)
        self._end_s = 0.0  # of the samples
        self._limit = 0.0  # the waveform's height to either side
        self._edge_s = 0.0  # the time at the view's right edge
        self._moved_at = time.monotonic()
        self._picture: _Spectrogram | None = None
        self._strip = QPixmap()
        self._strip_left = 0
        self._strip_end_s = 0.0  # later sound is drawn afresh for each frame
        self.set_analysis(None, 0)
        self.update()

    def set_analysis(self, analysis: Analysis | None, start_s: float) -> None:
        """Marks the phases and the murmur of an analysis that starts `start_s` into the recording."""
        self._overlay.set_analysis(analysis)
        self._murmur_s = murmur_spans(analysis) + start_s
        self._analysis_start_s = start_s
        self._is_stale = True

    def set_picture(self, picture: "Picture") -> None:
        """Takes the spectrogram of the latest seconds."""
        frames, bands = picture.levels.shape
        top_band = round(bands * _TOP_HZ / (RATE / 2))
        pixels = self._colours.take(picture.levels.T[top_band::-1])
        image = QImage(pixels.tobytes(), frames, top_band + 1, QImage.Format.Format_RGBX8888)
        start_s = picture.start_s - picture.frame_s / 2
        end_s = start_s + frames * picture.frame_s
        self._picture = _Spectrogram(image.convertToFormat(QImage.Format.Format_RGB32), start_s, end_s)

    def follow(self, live: LiveSound) -> None:
        """Sound arrives in bursts, so the view moves with the clock and is only steered by the sound."""
        self._samples, self._end_s = live.recent(SHOWN_S + _MOST_DRIFT_S)
        now = time.monotonic()
        elapsed_s = now - self._moved_at
        self._moved_at = now
        drift_s = self._end_s - self._edge_s
        edge_s = self._edge_s + elapsed_s + _STEERING * drift_s
        self._edge_s = min(max(edge_s, self._end_s - _MOST_DRIFT_S), self._end_s + _MOST_DRIFT_S)
        self.update(self._area)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._is_stale = True

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self._area
        left = round(max(0.0, self._edge_s - SHOWN_S) * self._scale)
        is_old = self._end_s > self._strip_end_s + _OLDEST_STRIP_S
        if self._is_stale or is_old or left < self._strip_left:
            self._draw_strip(left)
        with QPainter(self) as painter:
            if event.rect().left() < area.left():
                self._draw_axis(painter)
            painter.setClipRect(area)
            painter.translate(area.left() - left, 0)
            painter.drawPixmap(self._strip_left, 0, self._strip)
            seam = min(int(self._strip_end_s * self._scale), self._strip_left + area.width())
            fresh = QRect(seam, 0, left + area.width() - seam, area.height())
            if fresh.isValid():
                painter.setClipRect(fresh, Qt.ClipOperation.IntersectClip)
                self._draw_sound(painter, fresh)

    def _redraw(self) -> None:
        self._is_stale = True
        self.update()

    @property
    def _area(self) -> QRect:
        """The widget, less its axis."""
        if not self._has_spectrogram:
            return self.rect()
        axis = self.fontMetrics().horizontalAdvance("000 Hz") + 10
        return self.rect().adjusted(axis, 0, 0, 0)

    @property
    def _scale(self) -> float:
        """Pixels a second."""
        return self._area.width() / SHOWN_S

    @property
    def _divide(self) -> int:
        """Where the waveform ends and the spectrogram begins."""
        if not self._has_spectrogram:
            return self.height()
        return round(_WAVEFORM_SHARE * self.height())

    def _draw_strip(self, left: int) -> None:
        area = self._area
        ratio = self.devicePixelRatioF()
        if len(self._samples):
            self._fit_the_scale()
        if self._strip.size() != area.size() * ratio:
            self._strip = QPixmap(area.size() * ratio)
        self._strip.setDevicePixelRatio(ratio)
        self._strip_left = left
        self._is_stale = False
        pictured_s = self._picture.end_s if self._picture else 0
        self._strip_end_s = max(pictured_s, self._end_s - _OLDEST_STRIP_S / 2)
        with QPainter(self._strip) as painter:
            painter.setFont(self.font())
            painter.translate(-left, 0)
            self._draw_sound(painter, QRect(left, 0, area.width(), area.height()), with_phases=True)

    def _fit_the_scale(self) -> None:
        """Scales to the beats and lets a knock run off the plot. Small changes would only shake the trace."""
        ranked = np.sort(np.abs(self._samples - self._samples.mean()))
        loud = ranked[int(_LOUD_QUANTILE * len(ranked))]
        peak = min(ranked[-1], _MOST_OVER_LOUD * loud)
        limit = float(_HEADROOM * max(peak, _LEAST_PEAK))
        least, most = _STEADY_RATIOS
        if not least * self._limit < limit < most * self._limit:
            self._limit = limit

    def _draw_sound(self, painter: QPainter, box: QRect, with_phases: bool = False) -> None:
        scale = self._scale
        divide = self._divide
        upper = QRectF(box.left(), 0, box.width(), divide - _GAP)
        painter.fillRect(box, base_colour())
        if self._picture:
            image, start_s, end_s = self._picture
            painter.drawImage(QRectF(start_s * scale, divide, (end_s - start_s) * scale, box.height() - divide), image)
        if with_phases:
            times = QRectF(box.left() / scale - self._analysis_start_s, 0, box.width() / scale, 1)
            self._overlay.draw(painter, times, upper)
        self._draw_waveform(painter, upper)

    def _draw_waveform(self, painter: QPainter, box: QRectF) -> None:
        """Each block of samples is drawn as its lowest and its highest, from the box's left to the newest."""
        length_s = self._end_s - box.left() / self._scale
        count = min(len(self._samples) // _BLOCK, int(length_s * RATE / _BLOCK) + 2)
        if count <= 0 or not self._limit:
            return
        # A block in each column, since numpy finds the extremes of many short columns faster than those of rows.
        pieces = np.ascontiguousarray(blocks(self._samples[-count * _BLOCK :], _BLOCK).T) - self._samples.mean()
        peaks = np.column_stack([pieces.min(axis=0), pieces.max(axis=0)]).ravel() / self._limit
        times_s = self._end_s + np.arange(-len(peaks), 0) * (_BLOCK / 2 / RATE)
        middle = box.center().y() + RIBBON / 2
        half_height = (box.height() - RIBBON - _GAP) / 2
        y = middle - np.clip(peaks, -1, 1) * half_height
        in_murmur = is_within(self._murmur_s, times_s)
        for joined, colour in ((~in_murmur, text_colour()), (in_murmur, colours().murmur)):
            if joined.any():
                painter.setPen(pg.mkPen(colour))
                painter.drawPath(pg.arrayToQPath(times_s * self._scale, y, joined, finiteCheck=False))

    def _draw_axis(self, painter: QPainter) -> None:
        width = self._area.left()
        spectrogram_height = self.height() - self._divide
        painter.fillRect(0, 0, width, self.height(), base_colour())
        painter.setPen(QColor(colours().muted))
        for hz in _MARKED_HZ:
            write_left_of(painter, width - 5, self.height() - spectrogram_height * hz / _TOP_HZ, f"{hz} Hz")
