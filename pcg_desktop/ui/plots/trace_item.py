"""An evenly sampled curve of any length. Only the part in view is drawn, thinned so that its peaks stay."""

import numpy as np
import pyqtgraph as pg

from pcg_desktop.dsp.sampling import blocks

from .overlay import is_within

_MOST_BLOCKS = 1000
_SMALLEST_BLOCK = 3  # samples; each block is drawn as two points
_MOST_SMOOTHED = 8000  # samples in view; denser lines are slow to smooth, and gain nothing by it
_NO_SPANS = np.zeros((0, 2))


def indices_in_view(plot: pg.PlotItem, start_s: float, step_s: float, count: int) -> tuple[int, int]:
    """The bounds of the slice of evenly spaced values that fills the plot, with one more beyond each edge."""
    left_s, right_s = plot.viewRange()[0]
    first = (left_s - start_s) / step_s - 1
    last = (right_s - start_s) / step_s + 2
    return int(np.clip(first, 0, count)), int(np.clip(last, 0, count))


class TraceItem(pg.PlotCurveItem):
    """`marked`, a curve of its own, draws the parts that lie within the spans given to `set_values`."""

    def __init__(self, plot: pg.PlotItem, name: str | None = None) -> None:
        super().__init__(name=name)
        self._plot = plot
        self.marked = pg.PlotCurveItem()
        self.marked.setParentItem(self)
        self._values = np.zeros(0)
        self._step_s = 1.0
        self._spans = _NO_SPANS
        plot.addItem(self, ignoreBounds=True)

    def set_values(self, values: np.ndarray, step_s: float, spans: np.ndarray = _NO_SPANS) -> None:
        """The values are `step_s` apart, from 0 s. `spans` are rows of a start and an end, in seconds."""
        self._values = values
        self._step_s = step_s
        self._spans = spans
        self.viewRangeChanged()

    def viewRangeChanged(self, *_: object) -> None:
        first, last = indices_in_view(self._plot, 0, self._step_s, len(self._values))
        drawn = self._drawn_indices(first, last)
        times_s = drawn * self._step_s
        values = self._values[drawn]
        is_smooth = last - first < _MOST_SMOOTHED
        inside = is_within(self._spans, times_s)
        has_marks = bool(inside.any())
        self.marked.setVisible(has_marks)
        if has_marks:
            self.marked.setData(times_s, values, connect=inside, antialias=is_smooth, skipFiniteCheck=True)
            self.setData(times_s, values, connect=~inside, antialias=is_smooth, skipFiniteCheck=True)
        else:
            self.setData(times_s, values, connect="all", antialias=is_smooth, skipFiniteCheck=True)

    def _drawn_indices(self, first: int, last: int) -> np.ndarray:
        """All of a short stretch. Of a long one, the lowest and the highest of each block, in their order."""
        size = (last - first) // _MOST_BLOCKS
        if size < _SMALLEST_BLOCK:
            return np.arange(first, last)
        first -= first % size  # so that panning does not shimmer
        pieces = blocks(self._values[first:last], size)
        extremes = np.sort(np.column_stack([pieces.argmin(axis=1), pieces.argmax(axis=1)]), axis=1)
        starts = first + size * np.arange(len(pieces))
        return (starts[:, None] + extremes).ravel()
