"""The recording screen: the playback controls and the plots, with the finding beside them."""

from PySide6.QtGui import QImage, QResizeEvent
from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import Analysis
from pcg_desktop.clinic.clearest_beats import as_drawn, clearest_time_s
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.cards import GAP, Card
from pcg_desktop.ui.common.recording_loader import Opened
from pcg_desktop.ui.common.widgets import column, label, row, scrolling, styled
from pcg_desktop.ui.plots.beat_intervals import BeatIntervals
from pcg_desktop.ui.plots.spectrum import SpectrumPlot
from pcg_desktop.ui.plots.time_plots import TimePlots
from pcg_desktop.ui.plots.typical_beat import TypicalBeat

from .finding_card import FindingCard

_SIDE_SHARE, _SIDE_DIGITS = 0.285, (31, 44)
_LOW = 470  # pixels


class RecordingView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        styled(self, "page")
        self.plots, self.panel, self._controls = TimePlots(), FindingCard(), QWidget()
        self.average_beat, self.spectrum, self.intervals = TypicalBeat(), SpectrumPlot(), BeatIntervals()
        self.typical = label(scale=0.88)  # for links to the library of examples
        self._opened: Opened | None = None
        self._drawn: Analysis | None = None
        self._hidden: set[str] = set()
        self.panel.example_wanted.connect(self.go_to_example)
        self.panel.more.toggled.connect(self.plots.show_levels)
        self.panel.body.insertWidget(self.panel.body.indexOf(self.panel.corrections), self.intervals)

        self._cards = {
            "average_beat": Card(tr("Typical beat"), self.average_beat, self.typical),
            "spectrum": Card(tr("Spectrum"), self.spectrum),
        }
        side = styled(QWidget(), "page")
        self._stack = stack = column(self.panel, on=side)
        stack.setSpacing(GAP - 2)
        for card in self._cards.values():
            card.setMaximumHeight(280)
            card.body.setSpacing(3)
            card.body.setContentsMargins(16, 10, 16, 8)
            stack.addWidget(card, 10)
        stack.addStretch()
        self.side, main = scrolling(side), Card("", self._controls, self.plots)
        main.body.setContentsMargins(12, 12, 14, 10)
        main.body.setSpacing(10)
        main.body.setStretchFactor(self.plots, 1)
        both = row(main, self.side, on=self)
        both.setSpacing(GAP)
        both.setStretch(0, 1)

    def add_controls(self, playback: QWidget, actions: QWidget) -> None:
        row(playback, column(actions, None), on=self._controls).setStretch(0, 1)

    def set_recording(self, opened: Opened, result: Analysis, exam: Exam, is_alone: bool, is_known_ill: bool) -> None:
        """A recording that `is_alone` has no summary screen, so its advice is given here."""
        before, self._opened, looked_at = self._opened, opened, self.plots.visible_range
        self.panel.set_analysis(result, exam, is_alone, is_known_ill)
        self.intervals.set_runs([("", result.beat_intervals)] if result.irregular_rhythm else [])
        was_drawn, drawn = self._drawn, as_drawn(opened.analysis, exam.outcome_of(result))
        if opened is before and drawn == was_drawn:
            return
        self._drawn, beat = drawn, opened.views.average_beat
        self.plots.set_recording(drawn, opened.views)
        if before and before.recording_id == opened.recording_id:  # after a correction, stay at the same beats
            self.plots.show_range(*looked_at)
        self.average_beat.set_beat(beat if drawn.murmur.findings or not beat else beat.without_murmur())
        self.spectrum.set_recording(drawn, opened.views)
        self._arrange()

    def set_plot_shown(self, name: str, shown: bool) -> None:
        self._hidden = self._hidden - {name} if shown else self._hidden | {name}
        self.plots.hide_plots(self._hidden)
        self._arrange()

    def go_to_example(self) -> None:
        if self._opened and (time_s := clearest_time_s(self._opened.analysis)) is not None:
            self.plots.show_beats(time_s, beats=2)
            self.plots.sought.emit(self.plots.visible_range[0])

    def picture(self) -> QImage:
        """For export: without the controls, and without the recording's name, which may name the patient."""
        left_out = self._controls, self.panel.place
        for widget in left_out:
            widget.hide()
        image = self.grab().toImage()
        for widget in left_out:
            widget.show()
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        least, most = (digits * self.fontMetrics().horizontalAdvance("0") for digits in _SIDE_DIGITS)
        self.side.setFixedWidth(min(max(round(_SIDE_SHARE * self.width()), least), most))
        # Where not all fit, the spectrum comes before the typical beat, which the summary also shows.
        self._stack.insertWidget(1, self._cards["spectrum" if self.height() < _LOW else "average_beat"], 10)

    def _arrange(self) -> None:
        for name, card in self._cards.items():
            card.setVisible(name not in self._hidden and (name == "spectrum" or self.average_beat.beat is not None))
