"""Which part of each beat is played."""

from PySide6.QtWidgets import QComboBox

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.playback.listening_filters import Spans
from pcg_desktop.clinic.beat_parts import PART_NAMES, WHOLE_BEAT, parts_of
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.widgets import choose, named


class PartChoice(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        named(self, tr("Part of the beat to play"))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._parts: dict[str, Spans] = {}
        self.offer(None)

    @property
    def spans(self) -> Spans | None:
        """The times of the chosen part in each beat, or None for the whole beat."""
        return self._parts.get(self.currentData())

    def offer(self, analysis: Analysis | None, keep: bool = False) -> None:
        """Lists the recording's parts, and resets to the whole beat: a leftover choice could hide a murmur."""
        chosen = None
        if keep:
            chosen = self.currentData()
        self._parts = {}
        if analysis:
            self._parts = parts_of(analysis)
        self.blockSignals(True)
        self.clear()
        self.addItem(WHOLE_BEAT)
        for part in self._parts:
            self.addItem(PART_NAMES[part], part)
        choose(self, chosen)
        self.blockSignals(False)
        self.setEnabled(bool(self._parts))
