"""What goes on beside a recording: the heartbeat check and listen-through."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from ...analysis.result import Analysis
from ...audio.files import Audio
from ...audio.listen_through import ListenThrough
from ...audio.live import LiveSound
from ...clinic.guide import Place
from ...clinic.judging import analyse
from ...dsp.sampling import RATE
from ...language import tr
from ...records.inbox import Take
from ..common.session import Session
from ..common.worker import Job
from ..playback.controls import PlayControls
from .controls import Recorder
from .live_view import LiveView

_FIRST_CHECK_S = 3.0
_CHECK_EVERY_S = 1.0


class LiveMonitor(QObject):
    def __init__(self, view: LiveView, recorder: Recorder, player: PlayControls, session: Session) -> None:
        super().__init__(view)
        self._view, self._player, self._session = view, player, session
        # Off at every start: through a loudspeaker it would feed back into the recording.
        self.listen = QAction(tr("Listen while recording (headphones only)"), self, checkable=True)
        view.listen.setText(self.listen.text())
        view.listen.toggled.connect(self.listen.setChecked)
        self.listen.toggled.connect(view.listen.setChecked)
        self._through: ListenThrough | None = None
        self._check: Job | None = None
        self._heard: Analysis | None = None
        self._next_check_s = _FIRST_CHECK_S
        recorder.started.connect(self._start)
        recorder.ticked.connect(self.tick)
        recorder.finished.connect(self.stop)

    def tick(self, live: LiveSound, planned_s: float) -> None:
        samples, seconds = live.recent()
        if seconds >= self._next_check_s and not self._check:
            self._next_check_s = seconds + _CHECK_EVERY_S
            check = partial(analyse, Audio(samples, RATE))
            self._check = self._session.analyst.submit(check, self._hear, self._session.warn)
        self._view.draw(live, planned_s, self._heard)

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

    def stop(self) -> None:
        self._stop_listening()
        if self._check:
            self._check.cancelled = True
        self._check, self._heard, self._next_check_s = None, None, _FIRST_CHECK_S

    def _start(self, take: Take) -> None:
        self._view.place = str(Place(take.site, take.posture)) if take.site else tr("Recording")

    def _hear(self, analysis: Analysis) -> None:
        self._check, self._heard = None, analysis

    def _stop_listening(self) -> None:
        if self._through:
            self._through.stop()
        self._through = None
