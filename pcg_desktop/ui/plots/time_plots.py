"""Waveform, spectrogram and RME on one time axis, under one ribbon of phases and above an overview strip."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.clinic.clearest_beats import clean_span
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.ui.common.theme import base_colour, colours, follow_theme, text_colour, tint

from .overlay import RIBBON, murmur_spans
from .picture_item import PictureItem
from .small_plot import small_font
from .time_row import TimeRow
from .trace_item import TraceItem

if TYPE_CHECKING:
    from pcg_desktop.analysis.plot_data import Picture, PlotData

_BEATS_SHOWN = 4
_NARROW_WINDOW = 1150  # pixels; below this, four beats leave no room for the phases' names
_UNPHASED_S = 8  # shown of a recording without beats
_SHARES = {"waveform": 42, "spectrogram": 27, "entropy": 22, "overview": 9}  # of the height
_SPACING = 4
_REFIT_RATIO = 1.6  # the waveform keeps its scale while the sound in view stays within this of it
_SHORTEST_VIEW_S = 0.05
_SHOWN_HZ, _MARKED_HZ = (20, 800), (100, 300, 500, 700)
_OVERVIEW_HEADROOM = 1.2
_ENTROPY_PERCENTILES = 0.2, 99
_MOST_ENTROPY_FRAMES = 4000  # that its range is worked out from
_WIDEST_ENTROPY_BITS = 45  # digital silence would otherwise flatten the rest
_REVEALED_MARGIN = 0.3  # of a revealed span's length, on each side
_WIDEST_REVEALED = 3  # times its length
_REGION_ALPHA, _OVERVIEW_MURMUR_ALPHA, _EDGE_ALPHA, _LABEL_ALPHA = 45, 130, 150, 200


class TimePlots(pg.GraphicsLayoutWidget):
    sought = Signal(float)
    selection_changed = Signal()
    pointed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Waveform, spectrogram and Rényi marginal entropy"))
        self._views: PlotData | None = None
        self._analysis: Analysis | None = None
        self._rows: dict[TimeRow, str] = {}
        self._is_sharing = False
        self._limit = 1.0  # the waveform's height to either side
        self._hidden: Collection[str] = ()
        self._shows_levels = False

    def build(self) -> None:
        """Makes the plots, unless they exist. That is slow, so it waits until after the window has appeared."""
        if self._rows:
            return
        self.ci.setSpacing(_SPACING)
        self.ci.setContentsMargins(0, 0, 0, 0)
        self.waveform = self._add_plot("waveform", tr("Waveform"))
        self.spectrogram = self._add_plot("spectrogram", tr("Spectrogram"))
        self.entropy = self._add_plot("entropy", tr("Rényi entropy (bits)"))
        self._overview = self._add_plot("overview", "")
        self._on_one_axis = self.waveform, self.spectrogram, self.entropy
        for plot in self._on_one_axis:  # not by pyqtgraph's links, which go by where a hidden plot last was
            plot.sigXRangeChanged.connect(self._share_range)
        for plot in (self.waveform, self._overview):
            plot.getAxis("left").setTicks([[]])
        self.spectrogram.getAxis("left").setTicks([[(hz, str(hz)) for hz in _MARKED_HZ]])
        self.entropy.getAxis("left").setTickSpacing(levels=[(10, 0)])
        self._overview.setMouseEnabled(False, False)
        self._overview.hideAxis("bottom")
        self._overview.captions.names_stretches = True

        self._trace = TraceItem(self.waveform)
        self._rme = TraceItem(self.entropy)
        self._outline = TraceItem(self._overview)
        self.picture = PictureItem(self.spectrogram)
        self.envelopes: list[TraceItem] = []
        self.threshold = self.entropy.add_level(tr("threshold"), 1, small_font(self))
        self.bound = self.entropy.add_level(tr("bound"), 0.6, small_font(self))
        self._window = pg.LinearRegionItem()  # marks on the overview what is in view
        self._overview.addItem(self._window)
        self._selection = pg.LinearRegionItem()
        self._selection.hide()
        self.waveform.addItem(self._selection, ignoreBounds=True)

        self._window.sigRegionChanged.connect(lambda: self.show_range(*self._window.getRegion()))
        self.waveform.sigXRangeChanged.connect(lambda _, span: self._window.setRegion(span))
        self.waveform.vb.sigResized.connect(self._scale_waveform)
        self._selection.sigRegionChanged.connect(lambda: self.selection_changed.emit())
        self.scene().sigMouseClicked.connect(self._clicked)
        self.scene().sigMouseMoved.connect(self._moved)
        self.hide_plots(self._hidden)
        self.sigDeviceRangeChanged.connect(self._share_height)
        follow_theme(self, self._restyle)

    @property
    def visible_range(self) -> tuple[float, float]:
        """The start and end of what is in view, in seconds."""
        if not self._rows:
            return 0, 1
        start, end = self.waveform.viewRange()[0]
        return start, end

    @property
    def selection(self) -> tuple[float, float] | None:
        """Its start and end in seconds, if there is one."""
        if self._rows and self._selection.isVisible():
            return self._selection.getRegion()
        return None

    def set_recording(self, analysis: Analysis, views: "PlotData") -> None:
        """Draws the recording, and opens on a few of its clean beats."""
        self.build()
        self._analysis = analysis
        self._views = views
        for plot in self._rows:
            plot.set_analysis(analysis)
        murmur = murmur_spans(analysis)
        for trace in (self._trace, self._outline):
            trace.set_values(views.waveform, 1 / RATE, murmur)
        self._rme.set_values(views.rme, views.frame_s)
        self.show_picture(views.spectrogram, tr("Spectrogram"))
        self.show_envelopes(())
        self.show_levels(self._shows_levels)
        self._set_bounds(views)
        self.select(None)
        self.set_cursor(0)
        self.show_range(*clean_span(analysis, views, self._opening_length_s(analysis)))
        self._limit = views.limit_within(*self.visible_range)
        self._scale_waveform()

    def show_picture(self, picture: "Picture", name: str) -> None:
        """Puts this picture in the spectrogram's row."""
        self.picture.set_picture(picture)
        self.spectrogram.captions.title = f"{name} (Hz)"
        self.spectrogram.captions.update()

    def show_levels(self, shown: bool) -> None:
        """The entropy's threshold and bound, which decide nothing and so are among the details."""
        self._shows_levels = shown
        views = self._views
        if not views:
            return
        for line, level in ((self.bound, views.rme_bound), (self.threshold, views.rme_threshold)):
            line.setPos(level or 0)
            line.setVisible(shown and level is not None)
        stride = len(views.rme) // _MOST_ENTROPY_FRAMES + 1
        low, high = np.percentile(views.rme[::stride], _ENTROPY_PERCENTILES)
        if shown:
            low = min(views.rme_bound, low)
        high = min(high, low + _WIDEST_ENTROPY_BITS)
        margin_below = 0.1 * (high - low)
        room_for_the_title = 0.25 * (high - low) + 1
        self.entropy.setYRange(low - margin_below, high + room_for_the_title, padding=0)

    def hide_plots(self, keys: Collection[str]) -> None:
        """The others share the room. The highest takes the ribbon, and the lowest the time axis."""
        self._hidden = keys
        if not self._rows:
            return
        for plot, key in self._rows.items():
            plot.setVisible(key not in keys)
        shown = [plot for plot in self._on_one_axis if plot.isVisible()]
        for plot in self._on_one_axis:
            plot.showAxis("bottom", plot in shown[-1:])
            plot.captions.labelled = plot.captions.flagged = plot in shown[:1]
            plot.set_analysis(self._analysis)
        self._share_height()

    def show_envelopes(self, envelopes: Sequence[tuple[str, str, np.ndarray]]) -> None:
        """Each with its name and colour, sampled as the RME is."""
        for curve in self.envelopes:
            self.waveform.removeItem(curve)
        if envelopes or self.waveform.legend:
            legend = self.waveform.addLegend(offset=(-4, -4), colCount=2)
            legend.setLabelTextColor(text_colour())
            legend.setBrush(tint(base_colour(), _LABEL_ALPHA))
            legend.setVisible(bool(envelopes))
        frame_s = self._views.frame_s if self._views else 1
        self.envelopes = []
        for name, colour, heights in envelopes:
            curve = TraceItem(self.waveform, name)
            curve.setPen(colour, width=2)
            curve.set_values(heights, frame_s)
            self.envelopes.append(curve)

    def show_range(self, start: float, end: float) -> None:
        """Fills the view with these seconds."""
        self.waveform.setXRange(start, end, padding=0)

    def reveal(self, start: float, end: float) -> None:
        """Moves the view to these seconds, unless they already show whole and large enough."""
        first, last = self.visible_range
        length = end - start
        if start < first or end > last or last - first > _WIDEST_REVEALED * length:
            self.show_range(start - _REVEALED_MARGIN * length, end + _REVEALED_MARGIN * length)

    def show_all(self) -> None:
        """Fills the view with the whole recording."""
        self.show_range(0, self._views.duration_s if self._views else 1)

    def show_beats(self, centre: float, beats: float = _BEATS_SHOWN) -> None:
        """Shows so many beats around this second. Without a heart rate, it shows all."""
        if self._analysis and self._analysis.heart_rate_bpm:
            length = 60 * beats / self._analysis.heart_rate_bpm
            self.show_range(centre - length / 2, centre + length / 2)
        else:
            self.show_all()

    def zoom(self, factor: float) -> None:
        """Multiplies the time in view, so a factor under 1 zooms in."""
        self.waveform.vb.scaleBy(x=factor)

    def pan(self, screens: float) -> None:
        """Moves later by so many of the view's widths."""
        start, end = self.visible_range
        self.waveform.vb.translateBy(x=screens * (end - start))

    def select(self, span: tuple[float, float] | None) -> None:
        """Selects these seconds, or nothing."""
        self._selection.setVisible(span is not None)
        if span:
            self._selection.setRegion(span)
        self.selection_changed.emit()

    def select_edge(self, time_s: float, is_start: bool) -> None:
        """Moves one end of the selection. Without one, the other end is the view's."""
        start, end = self.selection or self.visible_range
        if is_start:
            self.select((time_s, max(end, time_s)))
        else:
            self.select((min(start, time_s), time_s))

    def set_cursor(self, time_s: float, follow: bool = False) -> None:
        """With `follow`, the view turns the page once the cursor leaves it."""
        for plot in self._rows:
            plot.playhead.setPos(time_s)
        start, end = self.visible_range
        if follow and not start <= time_s <= end:
            self.show_range(time_s, time_s + end - start)

    def _set_bounds(self, views: "PlotData") -> None:
        whole = 0, views.duration_s
        self.spectrogram.setYRange(*_SHOWN_HZ, padding=0)
        for plot in self._on_one_axis:
            plot.setLimits(xMin=0, xMax=views.duration_s, minXRange=_SHORTEST_VIEW_S)
        limit = _OVERVIEW_HEADROOM * views.waveform_limit
        self._overview.setRange(xRange=whole, yRange=(-limit, limit), padding=0)
        self._selection.setBounds(whole)
        self._window.setBounds(whole)

    def _opening_length_s(self, analysis: Analysis) -> float:
        if not analysis.heart_rate_bpm:
            return _UNPHASED_S
        length_s = 60 * _BEATS_SHOWN / analysis.heart_rate_bpm
        if self.window().width() <= _NARROW_WINDOW:
            return length_s / 2
        return length_s

    def _share_height(self) -> None:
        """Qt's stretch factors give small rows too much, and the waveform too little."""
        shares = {plot: _SHARES[key] for plot, key in self._rows.items() if plot.isVisible()}
        total = sum(shares.values()) or 1
        room = max(0, self.height() - _SPACING * (len(self._rows) - 1))
        for plot in self._rows:
            plot.setMaximumHeight(room * shares.get(plot, 0) / total)
        self.ci.layout.activate()
        self.ci.resize(self.width(), self.height())  # the old maxima may have held it smaller

    def _add_plot(self, key: str, title: str) -> TimeRow:
        plot = TimeRow(title, small_font(self), is_shaded=key in ("waveform", "entropy"))
        plot.vb.selected.connect(lambda start, end: self.select((start, end)))
        self.addItem(plot, len(self._rows), 0)
        self._rows[plot] = key
        return plot

    def _restyle(self) -> None:
        palette = colours()
        self.setBackground(palette.card)
        for plot in self._rows:
            plot.restyle()
        self._trace.setPen(palette.text)
        self._trace.marked.setPen(palette.murmur)
        self._rme.setPen(palette.muted)
        self._outline.setPen(palette.disabled)
        self._outline.marked.setPen(tint(palette.murmur, _OVERVIEW_MURMUR_ALPHA))
        for region in (self._window, self._selection):
            region.setBrush(tint(palette.accent, _REGION_ALPHA))
            for edge in region.lines:
                edge.setPen(tint(palette.accent, _EDGE_ALPHA))
        for line, style in ((self.threshold, Qt.PenStyle.DashLine), (self.bound, Qt.PenStyle.DotLine)):
            line.setPen(palette.muted, style=style)
            line.label.setColor(palette.text)
            line.label.fill = pg.mkBrush(tint(palette.card, _LABEL_ALPHA))

    def _share_range(self, _: object, span: tuple[float, float]) -> None:
        if self._is_sharing:
            return
        self._is_sharing = True
        for plot in self._on_one_axis:
            plot.setXRange(*span, padding=0)
        self._is_sharing = False
        if self._views:
            limit = self._views.limit_within(*span)
            if not 1 / _REFIT_RATIO < limit / self._limit < _REFIT_RATIO:
                self._limit = limit
                self._scale_waveform()

    def _scale_waveform(self) -> None:
        """With room above it for the ribbon."""
        ribbon_share = RIBBON / max(self.waveform.vb.height() - RIBBON, RIBBON)
        self.waveform.setYRange(-self._limit, self._limit * (1 + 2 * ribbon_share), padding=0)

    def _plot_at(self, position: QPointF) -> pg.PlotItem | None:
        for plot in self._rows:
            if plot.isVisible() and plot.vb.sceneBoundingRect().contains(position):
                return plot
        return None

    def _clicked(self, event: Any) -> None:
        plot = self._plot_at(event.scenePos())
        if not plot:
            return
        time_s = plot.vb.mapSceneToView(event.scenePos()).x()
        if plot is self._overview:
            start, end = self.visible_range
            self.show_range(time_s - (end - start) / 2, time_s + (end - start) / 2)
        if self.selection and not self.selection[0] <= time_s <= self.selection[1]:
            self.select(None)
        self.sought.emit(time_s)

    def _moved(self, position: QPointF) -> None:
        plot = self._plot_at(position)
        if not (plot and self._views and self._analysis):
            self.pointed.emit("")
            return
        point = plot.vb.mapSceneToView(position)
        time_s = point.x()
        parts = [f"{time_s:.3f} s"]
        parts += [tr(each.phase) for each in self._analysis.segments if each.start_s <= time_s < each.end_s]
        if plot is self.spectrogram:
            parts.append(f"{point.y():.0f} Hz")
        else:
            frame = int(np.clip(time_s / self._views.frame_s, 0, len(self._views.rme) - 1))
            parts.append(tr("RME {rme:.1f} bits", rme=self._views.rme[frame]))
        if self.selection:
            start, end = self.selection
            parts.append(tr("selection {selection:.0f} ms", selection=1000 * (end - start)))
        self.pointed.emit(" · ".join(parts))
