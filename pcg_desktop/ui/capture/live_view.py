"""The screen during a recording: the sound with its phases, the clean beats so far, and what to do."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.findings.faults.effects import CAUSES, FAULT_NAMES
from pcg_desktop.analysis.live import stop_rule
from pcg_desktop.analysis.result import ABNORMAL, CAUTION, INCONCLUSIVE, Analysis
from pcg_desktop.audio.capture.live_buffer import LiveSound
from pcg_desktop.clinic.workspace_state import WorkspaceState
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.ui.common.cards import GAP, Card, Flow, rule
from pcg_desktop.ui.common.theme import colours, follow_theme
from pcg_desktop.ui.common.widgets import column, label, muted, named, one_line, row, tell
from pcg_desktop.ui.plots.typical_beat import TypicalBeat

from .level_meter import LevelMeter
from .live_plots import SHOWN_S, LivePlots

if TYPE_CHECKING:
    from pcg_desktop.analysis.live.rolling_analysis import LiveResult

_TOO_QUIET = 0.005  # of full scale
_PATIENCE_S = 5  # before the lack of a heartbeat is a fault
_WORDS_EVERY_S = 0.1
_SIDE_DIGITS = 33
_FOUND, _FINDING = "found", "finding"  # with the outcomes, the cue's tones
_WHY_LONGER = {
    stop_rule.GATHERING: tr("Stops by itself once enough is heard."),
    stop_rule.NOISY: tr("Some of it is unclear: listening longer."),
    stop_rule.CLOSE: tr("A close call: listening longer."),
    stop_rule.UNEVEN: tr("Checking the rhythm: listening longer."),
    stop_rule.ENOUGH: tr("Enough has been heard."),
}


class _Cue(NamedTuple):
    words: str
    tone: str
    advice: str = ""


_LISTENING = _Cue(tr("Listening: hold the chest piece still"), INCONCLUSIVE)


class LiveView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title = one_line(scale=1.5, bold=True)
        self.cue = label(scale=1.3, bold=True)
        self.cue.setMargin(9)
        self.meter = LevelMeter()
        self.plots = LivePlots()
        self.average_beat = TypicalBeat()
        self._elapsed = _thin_bar(tr("Time recorded"))
        self._beat_meter = _thin_bar(tr("Clean beats"))
        self.beats = one_line(scale=1.5, bold=True)
        self.ending = muted()
        self.advice = label()
        self.listen = QCheckBox()
        self.hands_free = QCheckBox()
        self.shows_verdict = False
        self._tone: str = INCONCLUSIVE

        top = row(self.title, self.meter)
        top.setStretch(0, 1)
        bottom = Flow([self.listen, self.hands_free], spacing=16)
        sound = Card("", top, self._elapsed, self.cue, self.plots, rule(), bottom)
        sound.body.setSpacing(10)
        sound.body.setStretchFactor(self.plots, 1)
        self._advice_card = Card(tr("What to do"), self.advice)
        typical = Card(tr("Typical beat"), self.average_beat)
        typical.body.setStretch(1, 1)
        typical.setMaximumHeight(190)
        side = QWidget()
        side.setFixedWidth(_SIDE_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        cards = column(
            Card(tr("Recording"), self.beats, self._beat_meter, self.ending, muted(tr("R stops · Esc cancels"))),
            typical,
            self._advice_card,
            None,
            on=side,
        )
        cards.setSpacing(GAP)
        cards.setStretchFactor(typical, 100)
        whole = row(sound, side, on=self)
        whole.setSpacing(GAP)
        whole.setStretch(0, 1)
        self.begin(tr("Recording"), None)
        follow_theme(self, self._colour_cue)

    def begin(self, place: str, fixed_s: int | None) -> None:
        """Clears all of the last recording, since it may have been another patient's."""
        self._place = place
        self._fixed_s = fixed_s
        self._next_words_s = 0.0
        self._latest: LiveResult | None = None
        self.shows_verdict = False
        self._elapsed.setVisible(fixed_s is not None)
        self._elapsed.setValue(0)
        self.ending.setVisible(fixed_s is None)
        self._set_cue(*_LISTENING)
        self.plots.reset()
        self.average_beat.set_beat(None)
        self._count(0, stop_rule.GATHERING)

    def show_result(self, latest: "LiveResult") -> None:
        """Beats are marked only once a heartbeat is found, and a murmur only once the cue names it."""
        self._latest = latest
        self.plots.set_analysis(latest.shown, latest.start_s)
        self._count(latest.clean_beats, latest.state)
        if latest.average_beat is not self.average_beat.beat:
            self.average_beat.set_beat(latest.average_beat)

    def show_verdict(self, result: Analysis | None, state: WorkspaceState) -> None:
        """Shows the saved file's verdict while the file is being filed and its plots are drawn."""
        if result:
            self.shows_verdict = True
            words = f"{titled(result.outcome)} · {recording_wording.result_headline(result)}"
            self._set_cue(words, state.in_context(result.outcome))

    def draw(self, live: LiveSound) -> None:
        """Shows one frame. The words change less often than the plots."""
        self.plots.follow(live)
        if live.seconds >= self._next_words_s:
            if live.seconds:  # the first sound is told at once
                self._next_words_s = live.seconds + _WORDS_EVERY_S
            self._update_texts(live)

    def _update_texts(self, live: LiveSound) -> None:
        if not live.seconds:
            title = tr("Opening the input…")
        elif self._fixed_s:
            title = tr("{place}: {seconds} of {all} s", place=self._place, seconds=int(live.seconds), all=self._fixed_s)
            self._elapsed.setValue(round(self._elapsed.maximum() * live.seconds / self._fixed_s))
        else:
            title = tr("{place}: {seconds} s", place=self._place, seconds=int(live.seconds))
        if title != self.title.text():
            self.title.setText(title)
        self.meter.show_peak(live.peak)
        self._set_cue(*_cue(live, self._latest))

    def _set_cue(self, words: str, tone: str, advice: str = "") -> None:
        if words != self.cue.text():
            self.cue.setText(words)
        if advice != self.advice.text() or not advice:
            tell(self.advice, advice)
            self._advice_card.setVisible(bool(advice))
        if tone != self._tone:
            self._tone = tone
            self._colour_cue()

    def _colour_cue(self) -> None:
        palette = colours()
        fill = {**palette.outcomes, _FOUND: palette.accent, _FINDING: palette.murmur}[self._tone]
        self.cue.setStyleSheet(f"QLabel {{ background: {fill}; color: {palette.on_colour}; border-radius: 8px }}")

    def _count(self, beats: int, state: stop_rule.StopState) -> None:
        words = tr("Clean beats: {count}", count=beats)
        if words != self.beats.text():
            self.beats.setText(words)
        self._beat_meter.setMaximum(stop_rule.FEWEST_BEATS)
        self._beat_meter.setValue(min(beats, stop_rule.FEWEST_BEATS))
        self.ending.setText(_WHY_LONGER[state])


def _thin_bar(name: str) -> QProgressBar:
    bar = named(QProgressBar(maximum=200, textVisible=False), name)
    bar.setFixedHeight(8)
    return bar


def _cue(live: LiveSound, latest: "LiveResult | None") -> _Cue:
    """It is never green: only a whole recording is called normal."""
    samples, seconds = live.recent(SHOWN_S)
    if live.is_clipping:
        return _Cue(tr("Clipping: lower the input volume"), ABNORMAL)
    if seconds > 1 and not samples.any():
        return _Cue(tr("No sound at all"), ABNORMAL, tr("The input is muted, or this app may not use it."))
    if not latest:
        return _LISTENING
    heard = latest.cue
    found = tr("Heartbeat found: {rate:.0f} bpm", rate=heard.bpm or 0)
    if heard.finding:
        words = tr("{found} · So far: {finding}", found=found, finding=heard.finding)
        return _Cue(words, _FINDING, CAUSES.get(heard.fault, ""))
    if heard.fault:
        return _Cue(FAULT_NAMES[heard.fault], CAUTION, CAUSES[heard.fault])
    if heard.bpm and heard.is_noisy:
        return _Cue(tr("Too noisy: quieten the room"), CAUTION)
    if heard.bpm:
        return _Cue(found, _FOUND)
    if seconds < _PATIENCE_S:
        return _LISTENING
    if np.ptp(samples) < 2 * _TOO_QUIET:
        return _Cue(tr("Too quiet: press more firmly, or raise the input volume"), CAUTION)
    advice = tr("Press the chest piece firmly on bare skin, and ask for quiet.")
    return _Cue(tr("No heartbeat found yet"), CAUTION, advice)
