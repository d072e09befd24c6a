"""Runs the rolling analysis, which can end the recording, and listen-through while a recording is made."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from pcg_desktop.analysis.live.stop_rule import ENOUGH
from pcg_desktop.audio.capture.listen_through import ListenThrough
from pcg_desktop.audio.capture.live_buffer import LiveSound
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.incoming_takes import Take
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import mirror
from pcg_desktop.ui.common.worker import Job
from pcg_desktop.ui.playback.controls import PlayControls

from .controls import Recorder
from .live_plots import SHOWN_S
from .live_view import LiveView

if TYPE_CHECKING:
    from pcg_desktop.analysis.live.rolling_analysis import LiveResult, RollingAnalysis
    from pcg_desktop.analysis.plot_data import Picture

_FIRST_ANALYSIS_S, _ANALYSE_EVERY_S = 1.5, 0.25
_PAINT_EVERY_S = 0.07


class LiveMonitor(QObject):
    def __init__(self, view: LiveView, recorder: Recorder, player: PlayControls, session: Session) -> None:
        super().__init__(view)
        self._view, self._recorder, self._player, self._session = view, recorder, player, session
        # Off at every start: through a loudspeaker it would feed back into the recording.
        self.listen = QAction(tr("Listen while recording (headphones only)"), self, checkable=True)
        mirror(self.listen, view.listen)
        self._through: ListenThrough | None = None
        self._rolling: RollingAnalysis | None = None
        self._analysing: Job | None = None  # after a failure it stays, so that the warning comes once
        self._painting: Job | None = None
        self._next_analysis_s = self._next_paint_s = 0.0
        recorder.started.connect(self._start)
        recorder.ticked.connect(self._tick)
        recorder.finished.connect(self._stop)

    def _start(self, take: Take) -> None:
        place = str(Place(take.site, take.posture)) if take.site else tr("Recording")
        self._view.begin(place, None if self._recorder.seconds.is_automatic else self._recorder.seconds.value())
        self._next_analysis_s, self._next_paint_s = _FIRST_ANALYSIS_S, _PAINT_EVERY_S
        exam = self._session.state.open_exam
        make = partial(_rolling_analysis, self._recorder.live, take.site, exam)
        self._analysing = self._session.analysis_worker.submit(make, self._set_rolling, self._session.warn)

    def _set_rolling(self, rolling: "RollingAnalysis") -> None:
        self._rolling, self._analysing = rolling, None

    def _tick(self, live: LiveSound) -> None:
        submit, end_s = self._session.analysis_worker.submit, live.recent()[1]
        if self._rolling and not self._painting and end_s >= self._next_paint_s:
            self._next_paint_s = end_s + _PAINT_EVERY_S
            self._painting = submit(partial(self._rolling.picture, SHOWN_S + 1), self._paint, self._session.warn)
        if self._rolling and not self._analysing and end_s >= self._next_analysis_s:
            self._next_analysis_s = (end_s // _ANALYSE_EVERY_S + 1) * _ANALYSE_EVERY_S
            self._analysing = submit(self._rolling.update, self._show_result, self._session.warn)
        self._view.draw(live)
        self._pass_through(live)

    def _paint(self, picture: "Picture") -> None:
        self._painting = None
        self._view.plots.set_picture(picture)

    def _show_result(self, result: "LiveResult") -> None:
        self._analysing = None
        self._view.show_result(result)
        if result.state == ENOUGH and self._recorder.seconds.is_automatic:
            self._recorder.stop()

    def _stop(self) -> None:
        self._stop_listening()
        for job in filter(None, (self._analysing, self._painting)):
            job.cancelled = True
        self._rolling = self._analysing = self._painting = None

    def _pass_through(self, live: LiveSound) -> None:
        if not self.listen.isChecked():
            self._stop_listening()
        elif self._through is None:
            self._through = ListenThrough()
            self._through.start()
        elif self._through.error:
            self._session.warn(self._through.error)
            self.listen.setChecked(False)
        else:
            self._through.band_hz, self._through.volume = self._player.listening.band_hz, self._player.gain
        live.listener = self._through.add if self._through else None

    def _stop_listening(self) -> None:
        if self._through:
            self._through.stop()
        self._through = None


def _rolling_analysis(live: LiveSound, site: str | None, exam: ExamRecord | None) -> "RollingAnalysis":
    # Imported late, so that the window shows before scipy loads.
    from pcg_desktop.analysis.live.rolling_analysis import RollingAnalysis
    from pcg_desktop.analysis.models.default_model import active_models

    if exam is None:
        return RollingAnalysis(live, active_models(), site, None)
    earlier = [result for recording, result in exam.counted() if site and recording.site == site]
    return RollingAnalysis(live, active_models(), site, exam.age_years, earlier)
