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
        self._last_press = 0.0, False  # its time, and whether it stopped a recording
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
        name, host_api, key = (str(settings.value(f"record/{each}", "")) for each in ("device", "host_api", "key"))
        self._chosen = InputDevice(name, host_api, key) if name else None
        self._inputs: list[InputDevice] = []
        self._connected = 0  # how many of them; the chosen one comes last while it is unplugged

        self.live = LiveSound()
        self._capturing: threading.Thread | None = None
        self._input_monitor: InputMonitor | None = None
        self._stop, self._closing = threading.Event(), threading.Event()
        self._timer = QTimer(self, interval=32, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._ended.connect(self._finish)
        self._listed.connect(self._show_devices)
        self._show_state()
        self._lister = threading.Thread(target=self._keep_listing, daemon=True)
        self._lister.start()

    @property
    def is_recording(self) -> bool:
        return self._capturing is not None

    @property
    def device(self) -> InputDevice | None:
        """The input that Record would use, if it is connected."""
        return self._inputs[row] if 0 <= (row := self.devices.currentIndex()) < self._connected else None

    def close(self) -> None:
        self._closing.set()
        self._stop.set()
        self._timer.stop()
        if self._capturing:
            self._capturing.join(3)
            self._finish()
        self._lister.join(1)
        self._free_input()

    def start(self, take: Take) -> None:
        self._remember_device(self.devices.currentIndex())
        self.live, self._stop, self._is_cancelled = LiveSound(), threading.Event(), False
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
        self._stop.set()

    def cancel(self) -> None:
        self._is_cancelled = True
        self._stop.set()

    def _toggle(self) -> None:
        """The second half of a double click does not take back the first."""
        pressed_at, was_stop = self._last_press
        if was_stop != self.is_recording and time.monotonic() - pressed_at < QApplication.doubleClickInterval() / 1000:
            return
        self._last_press = time.monotonic(), self.is_recording
        if self.is_recording:
            self.stop()
        else:
            self.wanted.emit()

    def _free_input(self) -> None:
        if self._input_monitor:
            self._input_monitor.stop()
            self._input_monitor.join(3)

    def _capture(self, device: InputDevice | None, seconds: int, take: Take) -> None:
        try:
            self._free_input()
            captured = capture(device or find_input(None), take.path, seconds, self._stop, self.live.add)
        except Exception as error:  # after any error, Record must work again and the sound so far be filed
            cause = disk_failure(error) if isinstance(error, OSError) else message_of(error)
            captured = Captured(take.path, max(self.live.seconds, 0.01) if take.path.exists() else 0, cause, ())
        self._outcome = take, captured
        if not self._closing.is_set():
            self._ended.emit()

    def _tick(self) -> None:
        self.ticked.emit(self.live)

    def _finish(self) -> None:
        if outcome := self._outcome:
            self._timer.stop()
            self._capturing = self._outcome = None
            self._show_state()
            self.finished.emit(*outcome, self._is_cancelled)

    def _show_state(self) -> None:
        self.action.setText(tr("Stop") if self.is_recording else tr("Record"))
        for widget in (self.devices, self.seconds):
            widget.setEnabled(not self.is_recording)

    def _keep_listing(self) -> None:
        while not self._closing.is_set():
            if not (self.is_recording or (self._input_monitor and self._input_monitor.is_alive())):
                try:
                    inputs = list_inputs()
                except DeviceError:
                    inputs = []  # the error is reported when Record is pressed
                if not self._closing.is_set():
                    self._listed.emit(inputs)
            self._closing.wait(_RELIST_S)

    def _show_devices(self, inputs: list[InputDevice]) -> None:
        """The chosen device keeps its place while unplugged: another microphone must never stand in."""
        present = recognise(self._chosen, inputs) if self._chosen else None
        absent = [self._chosen] if self._chosen and not present else []
        names = [each.name for each in inputs]
        names += [tr("Not connected: {name}", name=each.name) for each in absent]
        if [(each.name, each.key) for each in inputs + absent] != [(each.name, each.key) for each in self._inputs] or (
            names != [self.devices.itemText(row) for row in range(self.devices.count())]
        ):
            self._inputs, self._connected = inputs + absent, len(inputs)
            with QSignalBlocker(self.devices):
                self.devices.clear()
                self.devices.addItems(names)
                self.devices.setCurrentIndex(inputs.index(present) if present else len(inputs) if absent else 0)
            self.device_changed.emit()

    def _show_full_name(self) -> None:
        self.devices.setToolTip(tip(tr("Input device: {name}", name=self.devices.currentText() or tr("none"))))

    def _remember_device(self, row: int) -> None:
        if row >= 0:
            self._chosen = self._inputs[row]
            self._settings.setValue("record/device", self._chosen.name)
            self._settings.setValue("record/host_api", self._chosen.host_api)
            self._settings.setValue("record/key", self._chosen.key)
