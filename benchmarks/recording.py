"""Benchmarks recording in the real window, from the system's default input, which must carry a heart sound."""

import os
import statistics
import time
from collections.abc import Callable, Iterator

from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from pcg_desktop.analysis.live.stop_rule import LONGEST_S
from pcg_desktop.audio.capture.to_wav import DROPPED, Captured
from pcg_desktop.ui.main_window import MainWindow

_STOPS, _STOPPED_AT_S = 7, 12


class Paints(QObject):
    """The times at which a widget is painted, whenever `counts` is true."""

    def __init__(self, widget: QWidget, counts: Callable[[], object] = lambda: True) -> None:
        super().__init__(widget)
        self.times: list[float] = []
        self._counts = counts
        widget.installEventFilter(self)

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._counts():
            self.times.append(time.perf_counter())
        return False


def until(is_done: Callable[[], object]) -> None:
    loop, timer = QEventLoop(), QTimer(interval=50)
    timer.timeout.connect(lambda: is_done() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


def recording_rows(main: MainWindow) -> Iterator[tuple[str, str]]:
    recorder, session = main.recorder, main.session
    outcomes: list[Captured] = []
    recorder.finished.connect(lambda _take, captured, _cancelled: outcomes.append(captured))
    frames, plots = Paints(main.live.plots), Paints(main.view.plots.viewport())
    verdicts = Paints(main.live.cue, lambda: main.live.shows_verdict)

    def record(seconds: float) -> None:
        count = len(outcomes)
        recorder.action.trigger()
        until(lambda: len(outcomes) > count or (recorder.is_recording and recorder.live.seconds >= seconds))
        if len(outcomes) > count and outcomes[-1].failure:
            raise SystemExit(outcomes[-1].failure)

    def shown() -> None:
        until(lambda: not session.is_recording and session.opened and plots.times)
        if not session.opened.analysis.segments:
            raise SystemExit("The default input carries no heart sound. Play one into it, or leave out `recording`.")

    recorder.seconds.setValue(LONGEST_S)
    start, used = time.perf_counter(), sum(os.times()[:4])  # with the device's process
    plots.times.clear()
    record(LONGEST_S + 1)
    load = (sum(os.times()[:4]) - used) / (time.perf_counter() - start)
    rate = (len(frames.times) - 1) / (frames.times[-1] - frames.times[0])
    dropped = "some sound was dropped" if DROPPED in outcomes[-1].warnings else "no dropped block"
    yield f"Live view with analysis, over {LONGEST_S} s", f"{rate:.0f} frames/s, {dropped}, {load:.2f} of a core"
    shown()

    waits = []
    for stop in range(_STOPS):
        time.sleep(QApplication.doubleClickInterval() / 1000)  # or Record counts as the second half of a click on Stop
        record(_STOPPED_AT_S + 0.16 * stop)
        verdicts.times.clear()
        plots.times.clear()
        start = time.perf_counter()
        recorder.action.trigger()
        shown()
        waits.append((min(verdicts.times + plots.times) - start, plots.times[0] - start))
    verdict, whole = (1000 * statistics.median(each) for each in zip(*waits, strict=True))
    yield f"Stop after {_STOPPED_AT_S} s to the verdict on screen; to its plots", f"{verdict:.0f} ms; {whole:.0f} ms"
