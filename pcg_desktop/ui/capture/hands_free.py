"""The hands-free exam: a tone after each site, and the next recording once the chest piece has moved."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QSettings, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QWidget

from pcg_desktop.audio.capture.live_buffer import InputMonitor
from pcg_desktop.audio.capture.to_wav import Captured
from pcg_desktop.audio.playback.tones import ALL_DONE, NEXT_SITE, TRY_AGAIN, Chime
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError, WorkspaceState
from pcg_desktop.common.translation import tr
from pcg_desktop.records.incoming_takes import Take
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.worker import Job
from pcg_desktop.ui.playback.controls import PlayControls

from .controls import Recorder
from .pedal import Pedal
from .take_handling import TakeHandler

if TYPE_CHECKING:
    from pcg_desktop.analysis.live.lift_detector import LiftDetector

PATIENCE_S = 30  # any longer, and the next heart might be someone else's
_KEY, _TOPIC = "record/hands_free", "hands-free"
_POLL_MS = 250
_LONGEST_CHIME_S = 2


class _Target(NamedTuple):
    """Where the next recording goes."""

    exam_id: str
    place: Place


@dataclass
class _Wait:
    """The state of one wait between two sites."""

    input: InputMonitor
    job: Job
    detector: "LiftDetector | None" = None
    is_busy: bool = True
    has_chimed: bool = False
    is_lifted: bool = False


class HandsFree(QObject):
    """Waits for a move only while the user does nothing else, and only for the exam and site that it announced."""

    def __init__(
        self,
        session: Session,
        recorder: Recorder,
        take_handler: TakeHandler,
        player: PlayControls,
        settings: QSettings,
        window: QWidget,
    ) -> None:
        super().__init__(window)
        self._session = session
        self._recorder = recorder
        self._take_handler = take_handler
        self._player = player
        self._window = window
        self.pedal = Pedal(session, take_handler.record, settings, window)
        self.action = QAction(tr("Hands-free exam"), self, checkable=True)
        self.action.setChecked(bool(settings.value(_KEY, False, bool)))
        self.action.toggled.connect(lambda on: settings.setValue(_KEY, on))
        self.action.toggled.connect(lambda _: self.stop())
        self._ended: tuple[Take, Captured] | None = None
        self._wait: _Wait | None = None
        self._chime: Chime | None = None
        self._target: _Target | None = None
        self._message = ""
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        recorder.finished.connect(self._note_end)
        session.changed.connect(self._follow)

    @property
    def is_waiting(self) -> bool:
        """Whether it listens for the chest piece to move."""
        return self._wait is not None

    def stop(self, message: str = "") -> None:
        """Stops waiting, and shows `message` in place of its last one."""
        wait = self._wait
        self._wait = None
        self._timer.stop()
        self._tell(message)
        if wait:
            wait.job.cancelled = True
            wait.input.stop()
            self._session.changed.emit()

    def cancel(self) -> None:
        """Stops waiting, and does not resume after a recording that is still being filed."""
        self._ended = None
        self.stop()

    def close(self) -> None:
        """Stops waiting, and lets a tone end."""
        self.stop()
        if self._chime and self._chime.is_alive():
            self._chime.join(_LONGEST_CHIME_S)

    def _note_end(self, take: Take, captured: Captured, cancelled: bool) -> None:
        self._ended = None
        if not cancelled:
            self._ended = take, captured

    def _follow(self) -> None:
        before = self._target
        target = _target_of(self._session.state)
        self._target = target
        is_same_exam = before and target and before.exam_id == target.exam_id
        if self._wait and is_same_exam and before != target:
            self._pause()  # the chest piece may be on its way to the site that was announced
        elif self._session.is_recording or before != target:
            self.stop()
        if self._ended and not self._session.is_recording:
            take, captured = self._ended
            self._ended = None
            self._go_on(take, captured)

    def _go_on(self, take: Take, captured: Captured) -> None:
        """Once a take is filed, a tone says what comes next."""
        state = self._session.state
        exam = state.open_exam
        if not (self.action.isChecked() and exam and exam.id == take.exam_id):
            return
        is_usable = any(each.id == take.id and exam.is_usable(each) for each in exam.recordings)
        if captured.failure or not is_usable:
            # No waiting here: if the user missed the tone and moved on, the next site would be filed as this one.
            self._sound(TRY_AGAIN)
            # After a failed repeat, the earlier recording still counts, and the take handler says so.
            place = Place(take.site, take.posture)
            if place == state.next_place:
                self._ask_again(place)
            elif state.next_place and take.site in exam.summary().missing_sites:
                self._pause(tr("{place} could not be judged in two tries, so listen there yourself.", place=place))
        elif not state.next_place:
            self._sound(ALL_DONE)
        elif state.is_repeat:  # no waiting: someone who counted four sites may go on to the next patient
            self._sound(TRY_AGAIN)
            self._ask_again(state.next_place)
        else:
            self._wait_for_a_move()

    def _wait_for_a_move(self) -> None:
        last_site, _ = self._recorder.live.recent()
        job = self._session.analysis_worker.submit(partial(_detector, last_site), self._watch_with, self.stop)
        self._wait = _Wait(self._recorder.monitor_input(), job)
        self._timer.start()
        self._session.changed.emit()

    def _ask_again(self, place: Place) -> None:
        self._tell(tr("{place} must be recorded again. Press {key} when ready.", place=place, key=self.pedal.key))

    def _watch_with(self, detector: "LiftDetector") -> None:
        if self._wait:
            self._wait.detector = detector
            self._wait.is_busy = False

    def _poll(self) -> None:
        wait = self._wait
        if not wait:
            return
        if self._is_interrupted():
            self._pause()
            return
        if wait.input.error or wait.input.sound.seconds > PATIENCE_S:
            self._sound(TRY_AGAIN)  # nobody is looking at the screen
            self._pause(wait.input.error or "")
            return
        if not wait.input.sound.seconds:
            return
        if not wait.has_chimed:  # only now, so that no lift is missed
            wait.has_chimed = True
            self._sound(NEXT_SITE)
        self._tell_next(wait.is_lifted)
        if wait.detector and not wait.is_busy:
            wait.is_busy = True
            update = partial(wait.detector.update, *wait.input.sound.recent())
            wait.job = self._session.analysis_worker.submit(update, self._moved, self.stop)

    def _tell_next(self, is_lifted: bool) -> None:
        if is_lifted:
            how = tr("Recording starts once a heartbeat is heard.")
        else:
            text = tr("Lift the chest piece and set it down there. Recording starts by itself, or with {key}.")
            how = text.format(key=self.pedal.key)
        where = tr("Next: {place}", place=self._session.state.next_place)
        self._tell(f"{where}. {how}")

    def _pause(self, cause: str = "") -> None:
        text = tr("Hands-free has paused. Next: {place}. Press {key} once the chest piece is there.")
        paused = text.format(place=self._session.state.next_place, key=self.pedal.key)
        self.stop(f"{cause} {paused}".strip())

    def _is_interrupted(self) -> bool:
        """A dialog or an open list may be about another patient or site, and the stethoscope could hear playback."""
        is_asking = QApplication.activeModalWidget() or QApplication.activePopupWidget()
        is_elsewhere = QApplication.activeWindow() not in (None, self._window)
        return bool(is_asking or is_elsewhere or self._player.is_playing)

    def _moved(self, state: str) -> None:
        from pcg_desktop.analysis.live.lift_detector import LIFTED, PLACED

        if not self._wait:
            return
        self._wait.is_busy = False
        self._wait.is_lifted = state == LIFTED
        if state == PLACED and not self._is_interrupted():
            self.stop()
            self._take_handler.record(partial(_require_target, self._target))

    def _sound(self, notes: tuple[int, ...]) -> None:
        self._chime = Chime(notes)
        self._chime.start()

    def _tell(self, text: str) -> None:
        if text != self._message:
            self._message = text
            self._session.noticed.emit(Notice(text, topic=_TOPIC, is_news=True, dismissed=self.stop))


def _target_of(state: WorkspaceState) -> _Target | None:
    if state.open_exam and state.next_place:
        return _Target(state.open_exam.id, state.next_place)
    return None


def _require_target(target: _Target | None, workspace: Workspace) -> None:
    """Refuses to record if a queued action changed the exam or the site after the heartbeat was detected."""
    if _target_of(workspace.state) != target:
        raise ClinicError(tr("The exam or the site changed just then, so nothing was recorded."))


def _detector(last_site: np.ndarray) -> "LiftDetector":
    # Imported late, so that the window shows before scipy loads.
    from pcg_desktop.analysis.live.lift_detector import LiftDetector
    from pcg_desktop.analysis.models.default_model import active_models

    return LiftDetector(last_site, active_models())
