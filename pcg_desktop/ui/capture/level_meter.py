"""The input's level, in decibels."""

from math import log10

from PySide6.QtWidgets import QProgressBar, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.widgets import muted, named, row

_RANGE_DB = 60
_SILENCE = 1e-9  # 0 has no logarithm


class LevelMeter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._bar = named(QProgressBar(maximum=_RANGE_DB, textVisible=False), tr("Input level"))
        self._bar.setFixedSize(140, 8)
        row(muted(tr("Level"), wrap=False), self._bar, on=self)

    def value(self) -> int:
        """The level shown, in decibels over the meter's floor."""
        return self._bar.value()

    def show_peak(self, peak: float) -> None:
        """`peak` is a share of full scale."""
        over_the_floor_db = _RANGE_DB + 20 * log10(peak + _SILENCE)
        self._bar.setValue(round(min(max(over_the_floor_db, 0), _RANGE_DB)))
