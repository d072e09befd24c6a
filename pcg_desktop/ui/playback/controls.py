"""Playback and its filters."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QSlider, QSpinBox

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.audio.playback.listening_filters import BAND_NAMES, BANDS_HZ, Listening
from pcg_desktop.audio.playback.player import Playback
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.widgets import named
from pcg_desktop.ui.plots.time_plots import TimePlots

from .part_choice import PartChoice
from .playhead import Playhead

_NARROWEST_BAND_HZ = 10
_FIRST_SETTINGS = {"play/low": 40, "play/high": 400, "play/volume": 90}  # in Hz, and percent


class PlayControls(QObject):
    failed = Signal(str)

    def __init__(self, plots: TimePlots, settings: QSettings, parent: QObject) -> None:
        super().__init__(parent)
        self._plots = plots
        self._settings = settings
        self._audio: Audio | None = None
        self._head = Playhead(plots, self)
        self._play_other: Callable[[], object] | None = None

        self.action = QAction(self)
        self.action.setShortcut("Space")
        self.action.triggered.connect(self._toggle)
        self.loop = self._switch(tr("Loop"), "L", tr("Repeat the selection (Shift+drag), or else the beats in view"))
        self.half_speed = self._switch(tr("Half speed"), "H", tr("Play at half speed, at the same pitch"))
        self.raised_pitch = self._switch(tr("Raise pitch"), "P", tr("Make heart sounds audible on laptop speakers"))
        self.filter = named(QComboBox(), tr("Listening filter"))
        for key, name in BAND_NAMES.items():
            self.filter.addItem(name, key)
        self.filter.addItem(tr("Custom band"), "custom")
        self.low = named(QSpinBox(minimum=10, maximum=1900, singleStep=10, suffix=" Hz"), tr("Lower edge of the band"))
        self.high = named(QSpinBox(minimum=20, maximum=2000, singleStep=10, suffix=" Hz"), tr("Upper edge of the band"))
        self.part = PartChoice()
        self.volume = named(QSlider(Qt.Orientation.Horizontal), tr("Volume"))
        self.volume.setMaximum(100)
        self.volume.setMinimumWidth(110)

        self.filter.setCurrentIndex(max(0, self.filter.findData(settings.value("play/filter", "raw"))))
        self.raised_pitch.setChecked(bool(settings.value("play/raised_pitch", False, bool)))
        self._numbers: dict[str, QSpinBox | QSlider] = {
            "play/low": self.low,
            "play/high": self.high,
            "play/volume": self.volume,
        }
        for key, widget in self._numbers.items():
            widget.setValue(int(str(settings.value(key, _FIRST_SETTINGS[key], int))))
            widget.valueChanged.connect(self._apply)
        for edge in (self.low, self.high):
            edge.setKeyboardTracking(False)
        for box in (self.filter, self.part):
            box.currentIndexChanged.connect(self._apply)
        for switch in (self.loop, self.half_speed, self.raised_pitch):
            switch.toggled.connect(self._apply)
        plots.sought.connect(self._apply)
        plots.selection_changed.connect(self._apply)
        self._head.ended.connect(self._end)
        self.high.setMinimum(self.low.value() + _NARROWEST_BAND_HZ)
        self.set_audio(None)

    @property
    def is_playing(self) -> bool:
        """Whether it plays the plotted recording or any other sound."""
        return self._head.playback is not None

    @property
    def position_s(self) -> float:
        """The cursor's time in the plotted recording."""
        return self._head.position_s

    @property
    def cursor_s(self) -> float:
        """Where the user is looking: the cursor, or the start of the view if the cursor is out of sight."""
        start, end = self._plots.visible_range
        if start <= self.position_s <= end:
            return self.position_s
        return start

    @property
    def listening(self) -> Listening:
        """The filter, speed and pitch that are chosen. They fit any sound."""
        band = BANDS_HZ.get(self.filter.currentData(), (self.low.value(), self.high.value()))
        return Listening(band, self.half_speed.isChecked(), self.raised_pitch.isChecked())

    @property
    def as_heard(self) -> Listening:
        """With the chosen part of each beat, which fits only the shown recording."""
        return replace(self.listening, only=self.part.spans)

    def set_audio(self, audio: Audio | None, analysis: Analysis | None = None) -> None:
        """Stops, and makes this the sound that Play starts from its beginning."""
        self.stop()
        self.part.offer(analysis)
        self._audio = audio
        self._head.position_s = 0.0
        self._show_state()

    def play_unplotted(self, audio: Audio, start_s: float) -> None:
        """Plays a sound from the summary, where no recording is plotted."""
        self.stop()
        self._head.play(Playback(audio, self.listening, start_s, self.gain, None))
        self._show_state()

    def offer_unplotted(self, play: Callable[[], object] | None) -> None:
        """What Play does while no recording is plotted."""
        self._play_other = play
        self._show_state()

    def seek(self, time_s: float) -> None:
        """Moves the cursor, and the sound with it if it is playing."""
        self._head.seek(time_s)
        if self.is_playing:
            self._apply()

    def nudge(self, step_s: float) -> None:
        """Moves the cursor by this many seconds, forward or back."""
        self.seek(self.cursor_s + step_s)

    def stop(self) -> None:
        """The cursor stays where it is."""
        self._head.stop()
        self._show_state()

    def _switch(self, name: str, key: str, tip: str) -> QAction:
        action = QAction(name, self, checkable=True, toolTip=f"{name} ({key}): {tip}")
        action.setShortcut(key)
        return action

    def _toggle(self) -> None:
        if self.is_playing:
            self.stop()
        elif self._audio:
            self._head.play(Playback(self._audio, self.as_heard, self.position_s, self.gain, self._looped_span()))
            self._show_state()
        elif self._play_other:
            self._play_other()

    @property
    def gain(self) -> float:
        """The factor for the samples, from 0 to 1."""
        return (self.volume.value() / 100) ** 2  # nearer to loudness than a straight line is

    def _looped_span(self) -> tuple[float, float] | None:
        if self.loop.isChecked() and self._audio:
            return self._plots.selection or self._plots.visible_range
        return None

    def _apply(self) -> None:
        self.high.setMinimum(self.low.value() + _NARROWEST_BAND_HZ)
        self._settings.setValue("play/filter", self.filter.currentData())
        self._settings.setValue("play/raised_pitch", self.raised_pitch.isChecked())
        for key, widget in self._numbers.items():
            self._settings.setValue(key, widget.value())
        playback = self._head.playback
        if playback:
            playback.listening = self.as_heard
            playback.volume = self.gain
            playback.loop = self._looped_span()

    def _end(self, error: str) -> None:
        self._show_state()
        if error:
            self.failed.emit(error)
        else:
            self.seek(0)

    def _show_state(self) -> None:
        self.action.setText(tr("Pause") if self.is_playing else tr("Play"))
        self.action.setEnabled(self.is_playing or bool(self._audio or self._play_other))
