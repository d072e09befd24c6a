"""The Methods menu: other pictures, second opinions, representative beats and learning."""

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QActionGroup

from ..audio.files import write_wav
from ..dsp.sampling import RATE
from ..language import tr
from .commands import Commands
from .dialogs.beats_dialog import BeatsDialog
from .dialogs.learning_dialog import LearningDialog
from .dialogs.opinions_dialog import OpinionsDialog
from .jobs import Opened
from .worker import Job

if TYPE_CHECKING:
    from ..methods.pictures import RepresentativeBeats
    from .main_window import MainWindow

_WIGNER_VILLE = "wigner_ville_beat"
_ENVELOPE_COLOURS = ("#7048E8", "#D55E00")


class MethodCommands(Commands):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._drawing: Job | None = None
        self._learning: LearningDialog | None = None
        self.pictures = QActionGroup(window)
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
        self.envelopes = [QAction(name, window, checkable=True) for name in names]
        for action in (*self.pictures.actions(), *self.envelopes):
            action.triggered.connect(lambda: self.redraw())
        window.view.plots.sought.connect(lambda _: self.redraw() if self._picture == _WIGNER_VILLE else None)

    @property
    def _picture(self) -> str | None:
        return self.pictures.checkedAction().data()

    def redraw(self) -> None:
        if self._drawing:
            self._drawing.cancelled = True
        opened, plots = self._session.opened, self._window.view.plots
        if not opened:
            return
        function, wanted = self._picture, [each.isChecked() for each in self.envelopes]
        names = [each.iconText() for each in self.envelopes]

        def show(drawn: tuple[Any, list[Any]]) -> None:
            if opened is self._session.opened:
                plots.show_picture(drawn[0], tr("Wigner–Ville") if function == _WIGNER_VILLE else tr("Spectrogram"))
                if function == _WIGNER_VILLE:
                    plots.reveal(drawn[0].start_s, drawn[0].start_s + len(drawn[0].levels) * drawn[0].frame_s)
                curves = zip(names, _ENVELOPE_COLOURS, drawn[1], strict=False)
                plots.show_envelopes([curve for curve, shown in zip(curves, wanted, strict=False) if shown])

        time_s = sum(plots.selection) / 2 if plots.selection else self._window.player.position_s
        work = partial(_draw, opened, function, time_s, any(wanted))
        self._drawing = self._window.worker.submit(work, show, self._window.notice.say)

    def second_opinions(self) -> None:
        if entry := self._session.current:
            OpinionsDialog(entry.take, self._window.worker, self._window).open()

    def representative_beats(self) -> None:
        def show(beats: "RepresentativeBeats") -> None:
            if not beats.pieces:
                self._window.notice.say(tr("No beats were found in this recording."))
            elif opened is self._session.opened:
                self._window.player.stop()
                dialog = BeatsDialog(beats, self._window.player, self._window)
                sound = beats.joined()
                write = partial(write_wav, samples=0.9 * sound / abs(sound).max(), rate=RATE)
                dialog.export.clicked.connect(
                    lambda: self._save_as(tr("Export the beats"), tr("Referral"), ".wav", write)
                )
                dialog.open()

        if opened := self._session.opened:
            self._run(partial(_choose_beats, opened), show)

    def improve(self) -> None:
        self._learning = self._learning or LearningDialog(self._store, self._window)
        self._learning.show()

    def close(self) -> None:
        if self._learning:
            self._learning.shut_down()


def _draw(opened: Opened, function: str | None, time_s: float, with_envelopes: bool) -> tuple[Any, list[Any]]:
    if not (function or with_envelopes):
        return opened.views.spectrogram, []
    from ..methods import pictures  # slow to import, so only once it is asked for

    picture = getattr(pictures, function)(opened.views, opened.analysis, time_s) if function else None
    return picture or opened.views.spectrogram, pictures.envelopes(opened.views) if with_envelopes else []


def _choose_beats(opened: Opened) -> "RepresentativeBeats":
    from ..methods.pictures import representative_beats

    return representative_beats(opened.views, opened.analysis)
