"""Two recordings side by side."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from ...language import tr
from ..jobs import Opened
from ..plots.time_plots import TimePlots
from ..theme import label
from ..verdict_panel import VerdictPanel

_SHOWN_S = 3.0  # the same on both sides, so that durations compare by eye


class CompareWindow(QDialog):
    def __init__(self, titles: Sequence[str], pair: Sequence[Opened], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Compare"))
        self.resize(QSize(1340, 730).boundedTo(self.screen().availableSize()))
        grid = QGridLayout(self)
        grid.setRowStretch(2, 1)
        for column, (title, opened) in enumerate(zip(titles, pair, strict=True)):
            panel, plots = VerdictPanel(offer_example=False), TimePlots()
            grid.addWidget(label(title, scale=1.15, bold=True), 0, column)
            grid.addWidget(panel, 1, column, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(plots, 2, column)
            grid.setColumnStretch(column, 1)
            panel.set_analysis(opened.analysis)
            plots.set_recording(opened.analysis, opened.views)
            plots.show_range(plots.visible_range[0], plots.visible_range[0] + _SHOWN_S)
