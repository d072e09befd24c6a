"""What changed at each site, above the two sounds of the chosen one."""

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from ...analysis import phrases
from ...clinic.compare import pairs
from ...language import titled, tr
from ...records.model import Visit, local
from ..common.dates import day_text
from ..common.dialogs import Dialog, push
from ..common.identity import IdentityStrip
from ..common.session import Session
from ..common.theme import outcome_icon
from ..common.widgets import column, row, stretch_column, table, tip
from ..playback.controls import PlayControls
from .side import Side

_MOST_ROWS_SHOWN = 5


class CompareWindow(Dialog):
    def __init__(self, session: Session, player: PlayControls, parent: QWidget, earlier: Visit, later: Visit) -> None:
        super().__init__(parent, tr("Compare two exams"), 1320, 680)
        player.stop()
        self._pairs = pairs(earlier, later)
        first, second = (day_text(local(each.started).date()) for each in (earlier, later))
        self.identity = IdentityStrip(later)
        self.identity.when.setText(tr("Exams of {first} and {second}", first=first, second=second))
        self.identity.line.addWidget(push(tr("Close"), self.reject))
        headers = [tr("Site"), tr("Earlier: {day}", day=first), tr("Later: {day}", day=second), tr("What changed")]
        self.table = table(tr("Sites"), headers)
        stretch_column(self.table, 3)
        for pair in self._pairs:
            line = QTreeWidgetItem(
                self.table, [f"{pair.place}  ", tr("Not recorded"), tr("Not recorded"), " ".join(pair.changes)]
            )
            line.setToolTip(3, tip(line.text(3)))
            for index, judged in enumerate((pair.earlier, pair.later), 1):
                if judged:
                    line.setText(index, titled(judged[1].outcome))
                    line.setToolTip(index, tip(phrases.result_headline(judged[1])))
                    line.setIcon(index, outcome_icon(judged[1].outcome))
        rows = min(len(self._pairs), _MOST_ROWS_SHOWN)
        self.table.setFixedHeight(self.table.header().sizeHint().height() + rows * self.table.sizeHintForRow(0) + 6)
        self.sides = [Side(session, player, visit) for visit in (earlier, later)]
        both = row(*self.sides)
        both.setSpacing(12)
        for index, side in enumerate(self.sides):
            both.setStretch(index, 1)
            side.playing.connect(self.sides[1 - index].stop)
        column(self.identity, self.table, both, on=self).setStretch(2, 1)
        self.table.currentItemChanged.connect(self._show_site)
        self.finished.connect(lambda: self._show_site(None))
        changed = (index for index, pair in enumerate(self._pairs) if pair.differs)
        if telling := self.table.topLevelItem(next(changed, 0)):
            self.table.setCurrentItem(telling)
        self.table.setFocus()

    def _show_site(self, line: QTreeWidgetItem | None) -> None:
        pair = self._pairs[self.table.indexOfTopLevelItem(line)] if line else None
        self.sides[0].show_recording(pair.earlier if pair else None)
        self.sides[1].show_recording(pair.later if pair else None)
