"""The library of examples. Its sounds exist only here: none is a file, a recording or part of an exam."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QCheckBox, QSlider, QSpinBox, QTreeWidgetItem, QWidget

from pcg_desktop.analysis.plot_data import make_plot_data
from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.audio.playback.listening_filters import BAND_NAMES, BANDS_HZ, Listening
from pcg_desktop.audio.playback.player import Playback
from pcg_desktop.clinic.example_files import COMPOSED
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.ground_truth import as_composed
from pcg_desktop.synthesis.library import EXAMPLES, GROUPS, Example
from pcg_desktop.synthesis.library_audio import FASTEST_BPM, SLOWEST_BPM, SPLICE_S, USUAL_BPM, compose, spliced
from pcg_desktop.synthesis.rhythm import SINUS
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.recording_loader import Opened
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours, icon
from pcg_desktop.ui.common.widgets import caution, choice, column, label, muted, named, row, table, tell
from pcg_desktop.ui.common.worker import Job
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.playback.part_choice import PartChoice
from pcg_desktop.ui.playback.playhead import Playhead
from pcg_desktop.ui.plots.time_plots import TimePlots

_KEY = Qt.ItemDataRole.UserRole
_SPARE_BEATS = 5  # around the loop, for its splice and for an uneven rhythm
_BEATS_SHOWN = 3
_BEATS_HEARD = 12


class LearnWindow(Dialog):
    def __init__(self, session: Session, player: PlayControls, parent: QWidget, key: str, bpm: float | None) -> None:
        super().__init__(parent, tr("Learn by ear"), 1080, 660)
        player.stop()
        self._session = session
        self._player = player
        self._job: Job | None = None
        self._is_on = False  # it plays, or will once the example is composed
        self.opened: Opened | None = None

        self.list = table(tr("Examples"), [""])
        self.name = label(scale=1.5, bold=True)
        self.sound = label(scale=1.1)
        self.setting = muted()
        self.mark = caution()
        self.problem = caution()
        self.plots = TimePlots()
        tell(self.mark, COMPOSED)
        self.head = Playhead(self.plots, self, scrolls_in_a_loop=True)
        self.play = push("", self.toggle, default=True)
        self.part = PartChoice()
        bands = [(name, band) for band, name in BAND_NAMES.items()]
        self.filter = choice(tr("Listening filter"), bands, player.filter.currentData())
        self.raised_pitch = QCheckBox(tr("Raise pitch"))
        self.raised_pitch.setChecked(player.raised_pitch.isChecked())
        self.rate = named(QSpinBox(suffix=" " + tr("bpm")), tr("Heart rate"))
        self.rate.setKeyboardTracking(False)
        self._slider = named(QSlider(Qt.Orientation.Horizontal), tr("Heart rate"))
        self._slider.setTracking(False)
        for widget in (self.rate, self._slider):
            widget.setRange(SLOWEST_BPM, FASTEST_BPM)
            widget.setValue(round(bpm or USUAL_BPM))
        self._fill_list(key)
        self._lay_out()

        self.head.ended.connect(self._fail)
        self._slider.valueChanged.connect(self.rate.setValue)
        self.rate.valueChanged.connect(self._slider.setValue)
        self.rate.valueChanged.connect(lambda: self._compose(keep_part=True))
        self.list.currentItemChanged.connect(lambda: self._compose(keep_part=False))
        for signal in (self.filter.currentIndexChanged, self.part.currentIndexChanged, self.raised_pitch.toggled):
            signal.connect(self._apply)
        QShortcut(Qt.Key.Key_Space, self).activated.connect(self.toggle)
        session.changed.connect(self._yield_to_recording)
        self.finished.connect(self._drop)
        self._apply()
        self._compose(keep_part=False)

    def toggle(self) -> None:
        """Plays or pauses. An example that is still being composed plays once it is ready."""
        self._is_on = not self._is_on
        self._apply()

    def _fill_list(self, key: str) -> None:
        self.list.setHeaderHidden(True)
        self.list.setIndentation(10)
        self.list.setItemsExpandable(False)
        for title, examples in GROUPS.items():
            group = QTreeWidgetItem(self.list, [title])
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setFont(0, label(bold=True).font())
            group.setExpanded(True)
            for example in examples:
                line = QTreeWidgetItem(group, [example.name])
                line.setData(0, _KEY, example.key)
                if example.key == key:
                    self.list.setCurrentItem(line)
        self.list.setFixedWidth(self.list.sizeHintForColumn(0) + 34)

    def _lay_out(self) -> None:
        self.plots.hide_plots({"entropy", "overview"})
        listening = row(self.play, self.filter, self.part, self.raised_pitch, None)
        pace = row(label(tr("Heart rate"), wrap=False), self._slider, self.rate, push(tr("Close"), self.reject))
        right = column(self.mark, self.name, self.sound, self.setting, self.plots, self.problem, listening, pace)
        right.setStretch(4, 1)
        row(self.list, right, on=self).setStretch(1, 1)
        self.list.setFocus()

    def _compose(self, keep_part: bool) -> None:
        line = self.list.currentItem()
        if not line or line.data(0, _KEY) not in EXAMPLES:  # a group's title
            return
        example = EXAMPLES[line.data(0, _KEY)]
        self._drop()
        work = partial(_composed, example, self.rate.value())
        self._job = self._session.analysis_worker.submit(work, partial(self._show, example, keep_part), self._fail)

    def _show(self, example: Example, keep_part: bool, opened: Opened) -> None:
        """Shows the example's text only now that its sound is ready, so the two always match."""
        self.opened = opened
        self.name.setText(example.name)
        self.sound.setText(example.sound)
        self.setting.setText(example.setting)
        self.part.offer(opened.analysis, keep_part)
        self.plots.set_recording(opened.analysis, opened.views)
        edges = _beat_edges(opened.analysis)
        beats = _BEATS_SHOWN
        if example.rhythm != SINUS:
            beats *= 2  # an uneven rhythm needs more to show
        self.plots.show_range(edges[0], edges[beats])
        self._apply()

    def _apply(self) -> None:
        if self._is_on:
            self.play.setText(tr("Pause"))
            self.play.setIcon(icon("pause", colours().on_colour))
        else:
            self.play.setText(tr("Play"))
            self.play.setIcon(icon("play", colours().on_colour))
        if not (self._is_on and self.opened):
            self.head.stop()
            return
        listening = Listening(
            BANDS_HZ[self.filter.currentData()], False, self.raised_pitch.isChecked(), self.part.spans
        )
        if self.head.playback:
            self.head.playback.listening = listening
            return
        edges = _beat_edges(self.opened.analysis)
        start_s = self.plots.visible_range[0]
        loop = (edges[0], edges[_BEATS_HEARD])
        self.head.play(Playback(self.opened.audio, listening, start_s, self._player.gain, loop))
        tell(self.problem, "")

    def _fail(self, problem: str) -> None:
        tell(self.problem, problem)
        self._is_on = False
        self._apply()

    def _yield_to_recording(self) -> None:
        """The stethoscope could pick an example up from the speakers."""
        if self._session.is_recording:
            self.reject()

    def _drop(self) -> None:
        if self._job:
            self._job.cancelled = True
        self.opened = None
        self.head.stop()


def _composed(example: Example, bpm: int) -> Opened:
    heart = compose(example, bpm, seconds=60 * (_BEATS_HEARD + _SPARE_BEATS) / bpm)
    truth = as_composed(heart)
    edges = _beat_edges(truth)
    samples = spliced(heart.samples, edges[0], edges[_BEATS_HEARD])
    return Opened("", Audio(samples, RATE), truth, make_plot_data(samples, truth))


def _beat_edges(truth: Analysis) -> list[float]:
    """Where each S1 starts. A loop between two of them keeps the rhythm."""
    return [each.start_s for each in truth.segments if each.phase == "S1" and each.start_s > SPLICE_S]
