"""The scrolling waveform and the level meter, while recording."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from ...analysis.result import Analysis
from ...audio.live import SHOWN_S, LiveSound
from ...dsp.sampling import RATE
from ...language import tr
from ...looks import NEUTRAL_COLOUR, OUTCOME_COLOURS
from ..common.theme import text_colour
from ..common.widgets import label, one_line, row

_METER_RANGE_DB = 60
_TOO_QUIET = 0.005  # of full scale


class LiveView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title, self.cue = one_line(scale=1.7, bold=True), label(scale=1.4, bold=True)
        self.place = tr("Recording")
        self.listen = QCheckBox()
        self.meter = QProgressBar(maximum=_METER_RANGE_DB, textVisible=False)
        self.meter.setAccessibleName(tr("Input level"))
        self.meter.setFixedWidth(180)
        self._elapsed = QProgressBar(maximum=1000, textVisible=False)
        self._elapsed.setAccessibleName(tr("Time recorded"))
        self._elapsed.setFixedHeight(8)
        self._plot = pg.PlotWidget(enableMenu=False)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        self._plot.setAccessibleName(tr("Live waveform"))
        self._plot.hideAxis("left")
        self._plot.setLabel("bottom", tr("Seconds"))
        self.trace = self._plot.plot(pen=pg.mkPen(text_colour()))
        self.trace.setDownsampling(auto=True, method="peak")

        top = QHBoxLayout()
        top.addWidget(self.title, 1)
        top.addWidget(label(tr("Level"), wrap=False))
        top.addWidget(self.meter)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self._elapsed)
        layout.addWidget(self.cue)
        layout.addWidget(self._plot, 1)
        layout.addLayout(row(self.listen, None, label(tr("R stops · Esc cancels"), wrap=False)))

    def draw(self, live: LiveSound, planned_s: float, heard: Analysis | None) -> None:
        samples, seconds = live.recent()
        self.title.setText(
            tr("{place}: {seconds:.0f} of {planned_s:g} s", place=self.place, seconds=seconds, planned_s=planned_s)
            if seconds
            else tr("Opening the input…")
        )
        self._elapsed.setValue(round(1000 * seconds / planned_s))
        self.meter.setValue(round(max(0, _METER_RANGE_DB + 20 * np.log10(live.peak + 1e-9))))
        words, outcome = _cue(live, heard)
        if words != self.cue.text():
            self.cue.setText(words)
            colour = OUTCOME_COLOURS.get(outcome, NEUTRAL_COLOUR)
            self.cue.setStyleSheet(f"background: {colour}; color: white; border-radius: 6px; padding: 8px")
        self.trace.setData(seconds + np.arange(-len(samples), 0) / RATE, samples)
        limit = 1.15 * float(np.abs(samples).max(initial=0.002))
        end = max(seconds, SHOWN_S)
        self._plot.setRange(xRange=(end - SHOWN_S, end), yRange=(-limit, limit), padding=0)


def _cue(live: LiveSound, heard: Analysis | None) -> tuple[str, str]:
    """What to tell the clinician, and the outcome whose colour suits it."""
    samples, seconds = live.recent()
    if live.is_clipping:
        return tr("Clipping: lower the input volume"), "abnormal"
    if seconds > 1 and not samples.any():
        return tr("No sound at all: the input is muted, or this app may not use it"), "abnormal"
    if heard is None:
        return tr("Listening: hold the chest piece still"), ""
    if heard.heart_rate_bpm and heard.quality.usable:
        return tr("Heartbeat found: {heart_rate_bpm:.0f} bpm", heart_rate_bpm=heard.heart_rate_bpm), "normal"
    if heard.quality.usable:
        return tr("Heart sounds found"), "normal"
    if np.abs(samples).max(initial=0) < _TOO_QUIET:
        return tr("Too quiet: press more firmly, or raise the input volume"), "borderline"
    advice = tr("Too noisy: quieten the room") if heard.heart_rate_bpm else tr("Too noisy: no heartbeat found yet")
    return advice, "borderline"
