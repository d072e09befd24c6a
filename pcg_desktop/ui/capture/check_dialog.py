"""The dialog that checks a stethoscope. Its sound stays in memory, so it can never be filed."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLayout, QProgressBar, QWidget

from pcg_desktop.analysis.live.stethoscope_problems import CHECK_S, PASSED, TITLES, Check, remedy
from pcg_desktop.analysis.result import CAUTION, NORMAL
from pcg_desktop.audio.capture.live_buffer import InputMonitor
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.cards import OutcomeLabel
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.widgets import caution, column, label, muted, named, row, scrolling, tell
from pcg_desktop.ui.common.worker import Job, Worker

from .check_memory import Remembered
from .controls import Recorder
from .level_meter import LevelMeter
from .live_plots import LivePlots

_SETTLING_S = 1  # left out at the start, where the click on Start may be heard
_TICK_MS = 40
_STEPS_A_SECOND = 10  # of the progress bar
_CLOSING_S = 3  # the longest wait for the input to close


class CheckDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        worker: Worker,
        recorder: Recorder,
        last: Remembered | None,
        checked: Callable[[Check], object],
    ) -> None:
        super().__init__(parent, tr("Check my stethoscope"), 600, 440)
        self._worker = worker
        self._recorder = recorder
        self._checked = checked
        self._input: InputMonitor | None = None
        self._job: Job | None = None
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        self.finished.connect(self._stop)

        name = label(tr("No input found"), scale=1.25, bold=True)
        if recorder.device:
            name.setText(recorder.device.name)
        self.how = label(
            tr(
                "Hold the chest piece firmly on your own bare chest, just left of the breastbone. Keep still and quiet "
                "for {seconds} s. This tests the equipment, not your heart, and the sound is not saved.",
                seconds=CHECK_S,
            )
        )
        self.error = caution()
        self.last = muted()
        tell(self.last, _last_text(last))
        self.meter = LevelMeter()
        self.plots = LivePlots(has_spectrogram=False)
        self.progress = named(QProgressBar(maximum=_STEPS_A_SECOND * CHECK_S, textVisible=False), tr("Time recorded"))
        self.progress.setFixedHeight(8)
        self._listening = QWidget()
        column(self.plots, self.progress, row(None, self.meter), on=self._listening).setStretch(0, 1)
        self.findings = scrolling(QWidget())
        self.findings.hide()
        self.start = push(tr("&Start"), self._start, default=True)
        self._close = push(tr("Close"), self.reject)
        buttons = row(None, self._close, self.start)
        layout = column(name, self.how, self.last, self.error, self._listening, self.findings, buttons, on=self)
        layout.setSpacing(10)
        for stretched in (self._listening, self.findings):
            layout.setStretchFactor(stretched, 1)

    def _start(self) -> None:
        self._input = self._recorder.monitor_input()
        for widget in (self.error, self.last, self.findings):
            widget.hide()
        self.how.show()
        self._listening.show()
        self.plots.reset()
        self.start.setEnabled(False)
        self._close.setText(tr("Cancel"))
        self._timer.start()

    def _tick(self) -> None:
        if not self._input:
            return
        monitor = self._input
        sound = monitor.sound
        self.plots.follow(sound)
        self.meter.show_peak(sound.peak)
        heard_s = min(max(0, sound.seconds - _SETTLING_S), CHECK_S)
        self.progress.setValue(round(_STEPS_A_SECOND * heard_s))
        if monitor.error:
            self._fail(monitor.error)
        elif sound.seconds >= CHECK_S + _SETTLING_S:
            self._stop()
            self._job = self._worker.submit(partial(_check, monitor), self._show, self._fail)

    def _stop(self) -> None:
        self._timer.stop()
        if self._input:
            self._input.stop()
        if self._job:
            self._job.cancelled = True
        self._input = self._job = None

    def _fail(self, problem: str) -> None:
        self._offer_again()
        tell(self.error, problem)

    def _offer_again(self) -> None:
        self._stop()
        self.start.setText(tr("&Check again"))
        self.start.setEnabled(True)
        self._close.setText(tr("Close"))

    def _show(self, check: Check) -> None:
        self._offer_again()
        self._checked(check)
        page = QWidget()
        column(*_findings(check), None, on=page).setSpacing(8)
        self.findings.setWidget(page)
        self.how.hide()
        self._listening.hide()
        self.findings.show()
        next_button = self.start if check.problems else self._close
        next_button.setFocus(Qt.FocusReason.OtherFocusReason)


def _findings(check: Check) -> list[QWidget | QLayout]:
    def line(outcome: str, words: str, scale: float = 1.0) -> OutcomeLabel:
        widget = OutcomeLabel(scale)
        widget.show_outcome(outcome, words)
        return widget

    items: list[QWidget | QLayout] = []
    if not check.problems:
        items.append(line(NORMAL, tr("The stethoscope is ready"), 1.4))
    for problem in check.problems:
        items += [line(CAUTION, TITLES[problem], 1.1), label(remedy(problem))]
    if check.heart_rate_bpm:  # without a heartbeat, the other tests have shown little
        passed = [tr("Heartbeat found: {rate:.0f} bpm", rate=check.heart_rate_bpm)]
        passed += [words for problem, words in PASSED.items() if problem not in check.problems]
        if check.problems:
            items.append(muted(" · ".join(passed)))
        else:
            items += [label(f"✓  {each}") for each in passed]
    return items


def _last_text(last: Remembered | None) -> str:
    if not (last and last.day):
        return ""
    found = last.found or tr("no fault")
    return tr("The last check, on {day}, found: {found}.", day=day_text(last.day), found=found)


def _check(monitor: InputMonitor) -> Check:
    # Imported late, so that the window shows before scipy loads.
    from pcg_desktop.analysis.live.stethoscope_check import check_stethoscope
    from pcg_desktop.analysis.models.default_model import active_models

    monitor.join(_CLOSING_S)
    monitor.sound.choose_channel()
    samples, _ = monitor.sound.recent(CHECK_S)
    return check_stethoscope(samples.copy(), active_models(), monitor.dropped_sound)
