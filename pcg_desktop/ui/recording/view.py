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

_SIDE_SHARE = 0.285  # of the width
_NARROWEST_SIDE, _WIDEST_SIDE = 31, 44  # in digits
_LOW = 470  # pixels; a lower view has room for only one of the small plots
_CARD_STRETCH = 10


class RecordingView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        styled(self, "page")
        self.plots = TimePlots()
        self.panel = FindingCard()
        self._controls = QWidget()
        self.average_beat = TypicalBeat()
        self.spectrum = SpectrumPlot()
        self.intervals = BeatIntervals()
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
        self._stack = column(self.panel, on=side)
        self._stack.setSpacing(GAP - 2)
        for card in self._cards.values():
            card.setMaximumHeight(280)
            card.body.setSpacing(3)
            card.body.setContentsMargins(16, 10, 16, 8)
            self._stack.addWidget(card, _CARD_STRETCH)
        self._stack.addStretch()
        self.side = scrolling(side)

        main = Card("", self._controls, self.plots)
        main.body.setContentsMargins(12, 12, 14, 10)
        main.body.setSpacing(10)
        main.body.setStretchFactor(self.plots, 1)
        both = row(main, self.side, on=self)
        both.setSpacing(GAP)
        both.setStretch(0, 1)

    def add_controls(self, playback: QWidget, actions: QWidget) -> None:
        """Puts these above the plots."""
        row(playback, column(actions, None), on=self._controls).setStretch(0, 1)

    def set_recording(self, opened: Opened, result: Analysis, exam: Exam, is_alone: bool, is_known_ill: bool) -> None:
        """A recording that `is_alone` has no summary screen, so its advice is given here."""
        before = self._opened
        looked_at = self.plots.visible_range
        self._opened = opened
        self.panel.set_analysis(result, exam, is_alone, is_known_ill)
        if result.irregular_rhythm:
            self.intervals.set_runs([("", result.beat_intervals)])
        else:
            self.intervals.set_runs([])

        drawn = as_drawn(opened.analysis, exam.outcome_of(result))
        if opened is before and drawn == self._drawn:
            return
        self._drawn = drawn
        self.plots.set_recording(drawn, opened.views)
        if before and before.recording_id == opened.recording_id:  # after a correction, stay at the same beats
            self.plots.show_range(*looked_at)
        beat = opened.views.average_beat
        if beat and not drawn.murmur.findings:
            beat = beat.without_murmur()
        self.average_beat.set_beat(beat)
        self.spectrum.set_recording(drawn, opened.views)
        self._arrange()

    def set_plot_shown(self, name: str, shown: bool) -> None:
        """Shows or hides one of the time plots or the small ones."""
        if shown:
            self._hidden.discard(name)
        else:
            self._hidden.add(name)
        self.plots.hide_plots(self._hidden)
        self._arrange()

    def go_to_example(self) -> None:
        """Moves the view and the cursor to the beat in which the finding is clearest, if there is one."""
        if not self._opened:
            return
        time_s = clearest_time_s(self._opened.analysis)
        if time_s is not None:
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
        digit = self.fontMetrics().horizontalAdvance("0")
        wanted = round(_SIDE_SHARE * self.width())
        self.side.setFixedWidth(min(max(wanted, _NARROWEST_SIDE * digit), _WIDEST_SIDE * digit))
        # Where not all fit, the spectrum comes before the typical beat, which the summary also shows.
        first = "spectrum" if self.height() < _LOW else "average_beat"
        self._stack.insertWidget(1, self._cards[first], _CARD_STRETCH)

    def _arrange(self) -> None:
        has_beat = self.average_beat.beat is not None
        self._cards["average_beat"].setVisible(has_beat and "average_beat" not in self._hidden)
        self._cards["spectrum"].setVisible("spectrum" not in self._hidden)
