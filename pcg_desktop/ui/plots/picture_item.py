"""A spectrogram of any length. Only the part in view is handed to Qt, whose images end at 32,767 pixels."""

from typing import TYPE_CHECKING

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from pcg_desktop.common.palette import spectrogram_colours
from pcg_desktop.dsp.sampling import RATE

from .trace_item import indices_in_view

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import Picture

_MOST_COLUMNS = 2000


class PictureItem(pg.ImageItem):
    def __init__(self, plot: pg.PlotItem) -> None:
        super().__init__(lut=spectrogram_colours())
        self._plot = plot
        self._picture: Picture | None = None
        self.setZValue(-20)
        plot.addItem(self, ignoreBounds=True)
        plot.sigXRangeChanged.connect(self._crop)

    def set_picture(self, picture: "Picture") -> None:
        """Shows this spectrogram in place of the last."""
        self._picture = picture
        self._crop()

    def _crop(self, *_: object) -> None:
        picture = self._picture
        if not picture:
            return
        first, last = indices_in_view(self._plot, picture.start_s, picture.frame_s, len(picture.levels))
        step = (last - first) // _MOST_COLUMNS + 1
        first -= first % step  # so that panning does not shimmer
        self.setVisible(last > first)
        if last > first:
            columns = picture.levels[first:last:step]
            self.setImage(columns, levels=(0, 255))
            left_s = picture.start_s + (first - 0.5) * picture.frame_s
            self.setRect(QRectF(left_s, 0, len(columns) * step * picture.frame_s, RATE / 2))
