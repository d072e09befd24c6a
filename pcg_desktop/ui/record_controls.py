"""Choosing an input and recording from it."""

import threading
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QSignalBlocker, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QSpinBox, QToolBar

from ..audio.capture import DEFAULT_SECONDS, Captured, capture, disk_failure
from ..audio.devices import DeviceError, InputDevice, find_input, list_inputs
from ..audio.live import LiveSound
from ..language import tr
from .bridge.model import Take
from .theme import VERDICT_COLOURS, icon, named

_RELIST_S = 4


class RecordControls(QObject):
    started = Signal()
    ticked = Signal(LiveSound, float)  # with the planned length in seconds
    finished = Signal(object, Captured)  # with its Take, if it got that far
    _ended = Signal()
    _listed = Signal(object)

    def __init__(self, settings: QSettings, destination: Callable[[], Callable[[], Take]], parent: QObject) -> None:
        """`destination` is asked when Record is clicked; what it returns makes the file, on the capture thread."""
        super().__init__(parent)
        self._destination = destination
        self._outcome: tuple[Take | None, Captured] | None = None
        self._settings = settings
        self.action = QAction(self)
        self.action.setShortcut("R")
        self.action.triggered.connect(self._toggle)
        self.devices = named(QComboBox(placeholderText=tr("No input found")), tr("Input device"))
        self.devices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.devices.setMinimumContentsLength(18)
        self.devices.activated.connect(self._remember_device)
        self.seconds = named(QSpinBox(minimum=3, maximum=600, suffix=" s"), tr("Length of a recording"))
        self.seconds.setValue(int(str(settings.value("record/seconds", DEFAULT_SECONDS, int))))
        self.seconds.valueChanged.connect(lambda value: settings.setValue("record/seconds", value))
        name, host_api = (str(settings.value(f"record/{key}", "")) for key in ("device", "host_api"))
        self._chosen = InputDevice(name, host_api) if name else None
        self._inputs: list[InputDevice] = []

        self.live = LiveSound()
        self._capturing: threading.Thread | None = None
        self._stop, self._closing = threading.Event(), threading.Event()
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self._tick)
        self._ended.connect(self._finish)
        self._listed.connect(self._show_devices)
        self._show_state()
        self._lister = threading.Thread(target=self._keep_listing, daemon=True)
        self._lister.start()

    @property
    def is_recording(self) -> bool:
        return self._capturing is not None

    def add_to(self, bar: QToolBar) -> None:
        bar.addAction(self.action)
        bar.addWidget(self.devices)
        bar.addWidget(self.seconds)

    def close(self) -> None:
        self._closing.set()
        self._stop.set()
        self._timer.stop()
        if self._capturing:
            self._capturing.join(3)
            self._finish()
        self._lister.join(1)
        self.live = LiveSound()  # soxr complains of a resampler that is still alive at exit

    def _toggle(self) -> None:
        if self.is_recording:
            self._stop.set()
            return
        self._remember_device(self.devices.currentIndex())
        self.live, self._stop = LiveSound(), threading.Event()
        self._capturing = threading.Thread(
            target=self._capture, args=(self._chosen, self.seconds.value(), self._destination()), daemon=True
        )
        self._capturing.start()
        self._show_state()
        self.started.emit()
        self._tick()
        self._timer.start()

    def _capture(self, device: InputDevice | None, seconds: int, announce: Callable[[], Take]) -> None:
        try:
            device, take = device or find_input(None), announce()
            self._outcome = take, capture(device, take.path, seconds, self._stop, self.live.add)
        except DeviceError as error:
            self._outcome = None, Captured(Path(), 0, str(error), ())
        except OSError as error:
            self._outcome = None, Captured(Path(), 0, disk_failure(error), ())
        if not self._closing.is_set():
            self._ended.emit()

    def _tick(self) -> None:
        self.ticked.emit(self.live, self.seconds.value())

    def _finish(self) -> None:
        if outcome := self._outcome:
            self._timer.stop()
            self._capturing = self._outcome = None
            self._show_state()
            self.finished.emit(*outcome)

    def _show_state(self) -> None:
        self.action.setText(tr("Stop") if self.is_recording else tr("Record"))
        self.action.setIcon(icon("stop" if self.is_recording else "record", VERDICT_COLOURS["abnormal"]))
        for widget in (self.devices, self.seconds):
            widget.setEnabled(not self.is_recording)

    def _keep_listing(self) -> None:
        while not self._closing.is_set():
            if not self.is_recording:
                try:
                    inputs = list_inputs()
                except DeviceError:
                    inputs = []  # Record says why
                if not self._closing.is_set():
                    self._listed.emit(inputs)
            self._closing.wait(_RELIST_S)

    def _show_devices(self, inputs: list[InputDevice]) -> None:
        """The chosen device keeps its place while unplugged: another microphone must never stand in."""
        absent = [self._chosen] if self._chosen and self._chosen not in inputs else []
        several_apis = len({each.host_api for each in inputs}) > 1
        names = [f"{each.name} ({each.host_api})" if several_apis else each.name for each in inputs]
        names += [tr("Not connected: {name}", name=each.name) for each in absent]
        if names != [self.devices.itemText(row) for row in range(self.devices.count())]:
            self._inputs = inputs + absent
            with QSignalBlocker(self.devices):
                self.devices.clear()
                self.devices.addItems(names)
                self.devices.setCurrentIndex(self._inputs.index(self._chosen) if self._chosen else 0)

    def _remember_device(self, row: int) -> None:
        if row >= 0:
            self._chosen = self._inputs[row]
            self._settings.setValue("record/device", self._chosen.name)
            self._settings.setValue("record/host_api", self._chosen.host_api)
