"""The command "Check my stethoscope", and its offer on a device's first use."""

from datetime import date
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.live.stethoscope_problems import CHECK_S, Check
from pcg_desktop.audio.devices.device_link import InputDevice
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session

from .check_dialog import CheckDialog
from .check_memory import CheckMemory, Remembered
from .controls import Recorder

_TOPIC = "stethoscope check"


class StethoscopeCheck:
    """The offer is a notice, so it never delays a recording. It is hidden while a patient's exam is open."""

    def __init__(self, session: Session, recorder: Recorder, settings: QSettings, window: QWidget) -> None:
        self._session = session
        self._recorder = recorder
        self._window = window
        self._memory = CheckMemory(settings)
        self._answered: set[InputDevice] = set()  # since the app started
        self._shown = ""
        self.action = session.command(tr("Chec&k my stethoscope…"), self._open)
        recorder.device_changed.connect(self._offer)
        session.changed.connect(self._offer)

    def _offer(self) -> None:
        device = self._recorder.device
        text = ""
        is_busy = self._session.is_recording or self._session.state.open_exam
        if device and device not in self._answered and not is_busy:
            text = _offer_text(device, self._memory.of(device))
        if text != self._shown:
            self._shown = text
            offer = tr("Check my stethoscope")
            notice = Notice(text, offer, self._open, _TOPIC, is_news=True, dismissed=self._decline, can_wait=True)
            self._session.noticed.emit(notice)

    def _decline(self) -> None:
        device = self._recorder.device
        if device:
            self._answered.add(device)
            if self._memory.of(device) is None:
                self._memory.keep(device, Remembered())
        self._offer()

    def _open(self) -> None:
        device = self._recorder.device
        last = None
        if device:
            self._answered.add(device)
            last = self._memory.of(device)
        self._offer()
        checked = partial(self._remember, device)
        CheckDialog(self._window, self._session.analysis_worker, self._recorder, last, checked).open()

    def _remember(self, device: InputDevice | None, check: Check) -> None:
        if device:
            self._memory.keep(device, Remembered(date.today(), check.problems))


def _offer_text(device: InputDevice, last: Remembered | None) -> str:
    if last is None:
        return tr(
            "{name} has not been checked yet. It takes {seconds} s, on your own chest.",
            name=device.name,
            seconds=CHECK_S,
        )
    if last.found:
        return tr("The last check of {name} found: {found}.", name=device.name, found=last.found)
    return ""
