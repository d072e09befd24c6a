"""The Research menu: the published methods' opinions and pictures, and learning from confirmed cases."""

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from pcg_desktop.audio.files.read_write import write_wav
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.worklists import advice_against_echo
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.recording_loader import Opened
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours
from pcg_desktop.ui.common.worker import Job
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.plots.time_plots import TimePlots

from .beats_dialog import BeatsDialog
from .echo_tally_dialog import EchoTallyDialog
from .learning_dialog import LearningDialog
from .opinions_dialog import OpinionsDialog

if TYPE_CHECKING:
    from pcg_desktop.methods.pictures import RepresentativeBeats

_WIGNER_VILLE = "wigner_ville_beat"
_EXPORTED_PEAK = 0.9  # of full scale


class ResearchCommands:
    def __init__(
        self,
        session: Session,
        store: Store,
        settings: QSettings,
        saver: Saver,
        plots: TimePlots,
        player: PlayControls,
        parent: QWidget,
    ) -> None:
        self._session = session
        self._store = store
        self._settings = settings
        self._saver = saver
        self._plots = plots
        self._player = player
        self._parent = parent
        self._drawn_for: Opened | None = None
        self._drawing: Job | None = None
        self._learning: LearningDialog | None = None
        self.pictures = QActionGroup(parent)
        choices = {
            None: tr("&Rényi-optimal window"),
            "fixed_window": tr("&Fixed 50 ms window"),
            "adaptive_window": tr("&Adaptive window: short on murmurs"),
            _WIGNER_VILLE: tr("&Wigner–Ville of the beat at the cursor"),
        }
        for function, name in choices.items():
            action = QAction(name, self.pictures, checkable=True)
            action.setData(function)
            action.setChecked(function is None)
        names = (tr("Fractal &dimension"), tr("Wavelet &envelope"))
        self.envelopes = [QAction(name, parent, checkable=True) for name in names]
        for action in (*self.pictures.actions(), *self.envelopes):
            action.triggered.connect(lambda: self.redraw())
        plots.sought.connect(self._follow_cursor)
        session.changed.connect(self._follow)

    def fill(self, menu: QMenu) -> None:
        """Adds the commands to the Research menu."""
        command = self._session.command
        menu.addAction(command(tr("&Published methods’ opinions…"), self.second_opinions, when=self._is_drawn))
        menu.addAction(command(tr("Representative &beats…"), self.representative_beats, when=self._is_drawn))
        menu.addSection(tr("Spectrogram"))
        menu.addActions(self.pictures.actions())
        menu.addSection(tr("On the waveform"))
        menu.addActions(self.envelopes)
        menu.addSeparator()
        menu.addAction(command(tr("Advice against e&chocardiograms…"), self._show_echo_tally))
        menu.addAction(command(tr("&Improve with my cases…"), self.improve))

    def offer_relearning(self) -> None:
        """Offers to refit the user's model if it was built on an older bundled one, once for each newer model."""

        def offer(newer: str) -> None:
            if newer and newer != self._settings.value("learning/declined"):
                text = tr(
                    "This release has a better model than the one that you improved, which is still in use. "
                    "Your cases can be learnt again on the new one. Stored results do not change."
                )
                decline = partial(self._settings.setValue, "learning/declined", newer)
                notice = Notice(
                    text,
                    tr("Learn again…"),
                    self.improve,
                    topic="model",
                    is_news=True,
                    dismissed=decline,
                    can_wait=True,
                )
                self._session.noticed.emit(notice)

        self._session.analysis_worker.submit(_newer_model, offer, self._session.warn)

    def _is_drawn(self) -> bool:
        return self._session.opened is not None

    def _follow_cursor(self, _time_s: float) -> None:
        if self._picture == _WIGNER_VILLE:
            self.redraw()

    def _follow(self) -> None:
        if self._session.opened is not self._drawn_for:
            self._drawn_for = self._session.opened
            if self._picture or any(each.isChecked() for each in self.envelopes):
                self.redraw()

    @property
    def _picture(self) -> str | None:
        return self.pictures.checkedAction().data()

    def redraw(self) -> None:
        """Works out the chosen picture and envelopes of the shown recording, off the UI thread."""
        if self._drawing:
            self._drawing.cancelled = True
        opened = self._session.opened
        plots = self._plots
        if not opened:
            return
        function = self._picture
        wanted = [each.isChecked() for each in self.envelopes]
        names = [each.iconText() for each in self.envelopes]

        def show(drawn: tuple[Any, list[Any]]) -> None:
            if opened is not self._session.opened:
                return
            picture, envelopes = drawn
            if function == _WIGNER_VILLE:
                plots.show_picture(picture, tr("Wigner–Ville"))
                plots.reveal(picture.start_s, picture.start_s + len(picture.levels) * picture.frame_s)
            else:
                plots.show_picture(picture, tr("Spectrogram"))
            curves = zip(names, (colours().accent, colours().extra), envelopes, strict=False)
            plots.show_envelopes([curve for curve, shown in zip(curves, wanted, strict=False) if shown])

        time_s = self._player.cursor_s
        if plots.selection:
            time_s = sum(plots.selection) / 2
        work = partial(_draw, opened, function, time_s, any(wanted))
        self._drawing = self._session.analysis_worker.submit(work, show, self._session.warn)

    def second_opinions(self) -> None:
        """Shows what each published method makes of the shown recording."""
        exam = self._session.state.shown_exam
        shown = self._session.state.shown
        if exam and shown:
            OpinionsDialog(exam, shown, self._session.analysis_worker, self._parent).open()

    def representative_beats(self) -> None:
        """Shows the fewest beats that stand for the shown recording."""

        def show(beats: "RepresentativeBeats") -> None:
            if not beats.pieces:
                self._session.warn(tr("No beats were found in this recording."))
            elif opened is self._session.opened:
                self._player.stop()
                dialog = BeatsDialog(self._session.state.shown_exam, beats, self._player, self._parent)
                sound = beats.joined()
                name = self._saver.recording_name(tr("beats"))
                write = partial(write_wav, samples=_EXPORTED_PEAK * sound / abs(sound).max(), rate=RATE)
                dialog.export.clicked.connect(
                    lambda: self._saver.save_as(tr("Export the beats"), name, ".wav", write, dialog)
                )
                dialog.open()

        opened = self._session.opened
        if opened:
            self._session.analysis_worker.submit(partial(_choose_beats, opened), show, self._session.warn)

    def _show_echo_tally(self) -> None:
        def show(tally: dict[str, dict[str, int]]) -> None:
            EchoTallyDialog(self._parent, tally).open()

        self._session.analysis_worker.submit(partial(advice_against_echo, self._store), show, self._session.warn)

    def improve(self) -> None:
        """Opens the dialog for learning from confirmed cases, which outlives its closing."""
        self._learning = self._learning or LearningDialog(self._store, self._parent)
        self._learning.show()

    def close(self) -> None:
        """Stops any learning, and waits for its thread."""
        if self._learning:
            self._learning.shut_down()


def _newer_model() -> str:
    from pcg_desktop.analysis.models import default_model

    if default_model.own_model_is_outdated():
        return default_model.bundled_models().name
    return ""


def _draw(opened: Opened, function: str | None, time_s: float, with_envelopes: bool) -> tuple[Any, list[Any]]:
    if not (function or with_envelopes):
        return opened.views.spectrogram, []
    from pcg_desktop.methods import pictures  # slow to import, so only once it is asked for

    picture = None
    if function:
        picture = getattr(pictures, function)(opened.views, opened.analysis, time_s)
    envelopes = []
    if with_envelopes:
        envelopes = pictures.envelopes(opened.views)
    return picture or opened.views.spectrogram, envelopes


def _choose_beats(opened: Opened) -> "RepresentativeBeats":
    from pcg_desktop.methods.pictures import representative_beats

    return representative_beats(opened.views, opened.analysis)
