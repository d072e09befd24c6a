"""Choosing an input and recording from it."""

import threading
import time

from PySide6.QtCore import QObject, QSettings, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QComboBox

from pcg_desktop.audio.capture.live_buffer import InputMonitor, LiveSound
from pcg_desktop.audio.capture.to_wav import Captured, capture, disk_failure
from pcg_desktop.audio.devices.device_link import DeviceError, InputDevice, find_input, list_inputs, recognise
from pcg_desktop.common.translation import tr
from pcg_desktop.records.incoming_takes import Take
from pcg_desktop.ui.common.widgets import named, tip
from pcg_desktop.ui.common.worker import message_of

from .length import LengthBox

_RELIST_S = 4
_FRAME_MS = 32
_CAPTURE_CLOSING_S, _LISTER_CLOSING_S = 3, 1  # the longest waits for those threads
_SOME_SOUND_S = 0.01  # stands for a length that is unknown, so that the file is not thrown away


class Recorder(QObject):
    wanted = Signal()  # Record was pressed; `start` answers it
    started = Signal(Take)
    ticked = Signal(LiveSound)  # for each frame
    finished = Signal(Take, Captured, bool)  # and whether it was cancelled
    device_changed = Signal()
    _ended = Signal()
    _listed = Signal(object)

    def __init__(self, settings: QSettings, parent: QObject) -> None:
        super().__init__(parent)
        self._is_cancelled = False
        self._pressed_at = 0.0
        self._press_was_stop = False
        self._outcome: tuple[Take, Captured] | None = None
        self._settings = settings
        self.action = QAction(self)
        self.action.setShortcut("R")
        self.action.setAutoRepeat(False)
        self.action.triggered.connect(self._toggle)
        self.devices = named(QComboBox(placeholderText=tr("No input found")), tr("Input device"))
        self.devices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.devices.setMinimumContentsLength(14)
        self.devices.activated.connect(self._remember_device)
        self.devices.activated.connect(self.device_changed)
        self.device_changed.connect(self._show_full_name)
        self.seconds = LengthBox(settings)
        self._chosen = _remembered_device(settings)
        self._inputs: list[InputDevice] = []
        self._connected = 0  # how many of them; the chosen one comes last while it is unplugged

        self.live = LiveSound()
        self._capturing: threading.Thread | None = None
        self._input_monitor: InputMonitor | None = None
        self._stop = threading.Event()
        self._closing = threading.Event()
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._ended.connect(self._finish)
        self._listed.connect(self._show_devices)
        self._show_state()
        self._lister = threading.Thread(target=self._keep_listing, daemon=True)
        self._lister.start()

    @property
    def is_recording(self) -> bool:
        """From `start` until `finished` is emitted."""
        return self._capturing is not None

    @property
    def device(self) -> InputDevice | None:
        """The input that Record would use, if it is connected."""
        row = self.devices.currentIndex()
        if 0 <= row < self._connected:
            return self._inputs[row]
        return None

    def close(self) -> None:
        """Ends the threads. A recording under way is finished, so that its sound is kept."""
        self._closing.set()
        self._stop.set()
        self._timer.stop()
        if self._capturing:
            self._capturing.join(_CAPTURE_CLOSING_S)
            self._finish()
        self._lister.join(_LISTER_CLOSING_S)
        self._free_input()

    def start(self, take: Take) -> None:
        """Records from the chosen input into the take's file, on a thread of its own."""
        self._remember_device(self.devices.currentIndex())
        self.live = LiveSound()
        self._stop = threading.Event()
        self._is_cancelled = False
        arguments = self._chosen, self.seconds.longest_s, take
        self._capturing = threading.Thread(target=self._capture, args=arguments, daemon=True)
        self._capturing.start()
        self._show_state()
        self.started.emit(take)
        self._tick()
        self._timer.start()

    def monitor_input(self) -> InputMonitor:
        """Buffers the chosen input until the monitor is stopped or a recording starts."""
        self._remember_device(self.devices.currentIndex())
        self._input_monitor = InputMonitor(self._chosen)
        self._input_monitor.start()
        return self._input_monitor

    def stop(self) -> None:
        """Ends the recording, to be kept."""
        self._stop.set()

    def cancel(self) -> None:
        """Ends the recording, to be thrown away."""
        self._is_cancelled = True
        self._stop.set()

    def _toggle(self) -> None:
        """The second half of a double click does not take back the first."""
        now = time.monotonic()
        is_soon = now - self._pressed_at < QApplication.doubleClickInterval() / 1000
        would_undo = self._press_was_stop != self.is_recording
        if is_soon and would_undo:
            return
        self._pressed_at = now
        self._press_was_stop = self.is_recording
        if self.is_recording:
            self.stop()
        else:
            self.wanted.emit()

    def _free_input(self) -> None:
        if self._input_monitor:
            self._input_monitor.stop()
            self._input_monitor.join(_CAPTURE_CLOSING_S)

    def _capture(self, device: InputDevice | None, seconds: int, take: Take) -> None:
        try:
            self._free_input()
            captured = capture(device or find_input(None), take.path, seconds, self._stop, self.live.add)
        except Exception as error:  # after any error, Record must work again and the sound so far be filed
            kept_s = 0.0
            if take.path.exists():
                kept_s = max(self.live.seconds, _SOME_SOUND_S)
            captured = Captured(take.path, kept_s, _cause_of(error), ())
        self._outcome = take, captured
        if not self._closing.is_set():
            self._ended.emit()

    def _tick(self) -> None:
        self.ticked.emit(self.live)

    def _finish(self) -> None:
        if not self._outcome:
            return
        take, captured = self._outcome
        self._timer.stop()
        self._capturing = None
        self._outcome = None
        self._show_state()
        self.finished.emit(take, captured, self._is_cancelled)

    def _show_state(self) -> None:
        self.action.setText(tr("Stop") if self.is_recording else tr("Record"))
        for widget in (self.devices, self.seconds):
            widget.setEnabled(not self.is_recording)

    def _keep_listing(self) -> None:
        while not self._closing.is_set():
            is_monitoring = self._input_monitor and self._input_monitor.is_alive()
            if not (self.is_recording or is_monitoring):
                try:
                    inputs = list_inputs()
                except DeviceError:
                    inputs = []  # the error is reported when Record is pressed
                if not self._closing.is_set():
                    self._listed.emit(inputs)
            self._closing.wait(_RELIST_S)

    def _show_devices(self, inputs: list[InputDevice]) -> None:
        """The chosen device keeps its place while unplugged: another microphone must never stand in."""
        listed = list(inputs)
        names = [each.name for each in inputs]
        chosen_row = 0
        if self._chosen:
            present = recognise(self._chosen, inputs)
            if present:
                chosen_row = inputs.index(present)
            else:
                chosen_row = len(inputs)
                listed.append(self._chosen)
                names.append(tr("Not connected: {name}", name=self._chosen.name))

        shown_names = [self.devices.itemText(row) for row in range(self.devices.count())]
        if names == shown_names and [each.key for each in listed] == [each.key for each in self._inputs]:
            return
        self._inputs = listed
        self._connected = len(inputs)
        with QSignalBlocker(self.devices):
            self.devices.clear()
            self.devices.addItems(names)
            self.devices.setCurrentIndex(chosen_row)
        self.device_changed.emit()

    def _show_full_name(self) -> None:
        self.devices.setToolTip(tip(tr("Input device: {name}", name=self.devices.currentText() or tr("none"))))

    def _remember_device(self, row: int) -> None:
        if row >= 0:
            self._chosen = self._inputs[row]
            self._settings.setValue("record/device", self._chosen.name)
            self._settings.setValue("record/host_api", self._chosen.host_api)
            self._settings.setValue("record/key", self._chosen.key)


def _remembered_device(settings: QSettings) -> InputDevice | None:
    name = str(settings.value("record/device", ""))
    if not name:
        return None
    return InputDevice(name, str(settings.value("record/host_api", "")), str(settings.value("record/key", "")))


def _cause_of(error: Exception) -> str:
    if isinstance(error, OSError):
        return disk_failure(error)
    return message_of(error)
