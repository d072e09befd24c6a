"""One analysed recording: the plots, with the verdict beside them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from ..analysis.result import Analysis
from .jobs import Opened
from .plots.summary_plots import AverageBeatPlot, SpectrumPlot
from .plots.time_plots import TimePlots
from .verdict_panel import VerdictPanel


class RecordingView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots, self.panel = TimePlots(), VerdictPanel()
        self.average_beat, self.spectrum = AverageBeatPlot(), SpectrumPlot()
        self._analysis: Analysis | None = None
        self._take_id: str | None = None
        self.panel.example_wanted.connect(self.go_to_example)

        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.panel)
        for plot in (self.average_beat, self.spectrum):
            plot.setMaximumHeight(260)
            plot.setSizePolicy(plot.sizePolicy().Policy.Ignored, plot.sizePolicy().Policy.Ignored)
            column.addWidget(plot, 10)
        column.addStretch()
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 47)
        scroller.setWidget(side)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plots, 1)
        layout.addWidget(scroller)

    def set_recording(self, opened: Opened, take_id: str | None) -> None:
        same, looked_at = take_id is not None and take_id == self._take_id, self.plots.visible_range
        self._take_id = take_id
        self._analysis = opened.analysis
        self.panel.set_analysis(opened.analysis)
        self.plots.set_recording(opened.analysis, opened.views)
        if same:  # after a correction, stay where the clinician was working
            self.plots.show_range(*looked_at)
        self.average_beat.set_recording(opened.analysis, opened.views)
        self.spectrum.set_recording(opened.views)

    def go_to_example(self) -> None:
        if self._analysis and self._analysis.murmur.findings:
            clearest = self._analysis.murmur.findings[0].clearest
            self.plots.show_beats((clearest.start_s + clearest.end_s) / 2, beats=2)
            self.plots.sought.emit(self.plots.visible_range[0])
