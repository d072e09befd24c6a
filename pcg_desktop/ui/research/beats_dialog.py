"""The fewest beats that stand for the recording."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QDialogButtonBox, QVBoxLayout, QWidget

from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.audio.playback.player import Playback
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common.dialogs import Dialog
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.theme import colours, text_colour
from pcg_desktop.ui.common.widgets import label
from pcg_desktop.ui.playback.controls import PlayControls

if TYPE_CHECKING:
    from pcg_desktop.methods.pictures import RepresentativeBeats

_MOST_DRAWN = 6
_IN_A_ROW = 3


class BeatsDialog(Dialog):
    def __init__(
        self, exam: ExamRecord | None, beats: "RepresentativeBeats", player: PlayControls, parent: QWidget
    ) -> None:
        super().__init__(parent, tr("Representative beats"), 900, 470)
        self._audio = Audio(beats.joined(), RATE)
        self._player = player
        self.playback: Playback | None = None
        plots = pg.GraphicsLayoutWidget()
        plots.setBackground(None)
        plots.setAccessibleName(tr("Representative beats"))
        limit = float(np.abs(self._audio.samples).max())
        for index, piece in enumerate(beats.pieces[:_MOST_DRAWN]):
            title = tr(
                "At {starts_s:.1f} s; stands for {stands_for}",
                starts_s=beats.starts_s[index],
                stands_for=beats.stands_for[index],
            )
            plot = plots.addPlot(index // _IN_A_ROW, index % _IN_A_ROW, enableMenu=False)
            plot.plot(1000 * np.arange(len(piece)) / RATE, piece, pen=pg.mkPen(text_colour()))
            plot.setLabel("bottom", "ms", color=colours().muted)
            plot.setTitle(title, color=colours().text)
            plot.getAxis("bottom").setTextPen(colours().muted)
            plot.setYRange(-limit, limit)
            plot.setMouseEnabled(False, False)
            plot.hideAxis("left")
            plot.hideButtons()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.addButton(tr("&Play"), QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(self._play)
        self.export = buttons.addButton(tr("&Export for a referral…"), QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._stop)
        layout = QVBoxLayout(self)
        layout.addWidget(IdentityStrip(exam))
        about = tr("Beats compared: {stands_for}. Needed to stand for them all: {count}.")
        layout.addWidget(label(about.format(stands_for=sum(beats.stands_for), count=len(beats.pieces))))
        layout.addWidget(plots)
        layout.addWidget(buttons)

    def _play(self) -> None:
        self._stop()
        self.playback = Playback(self._audio, self._player.listening, 0, self._player.gain, None)
        self.playback.start()

    def _stop(self) -> None:
        if self.playback:
            self.playback.stop()
