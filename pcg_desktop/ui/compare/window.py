"""What changed at each site, above the two sounds of the chosen one."""

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from pcg_desktop.analysis import recording_wording
from pcg_desktop.clinic.compare import pairs
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.outcome_column import OutcomeColumn, set_outcome
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import column, row, stretch_column, table, tip
from pcg_desktop.ui.playback.controls import PlayControls

from .exam_column import ExamColumn

_MOST_ROWS_SHOWN = 5


class CompareWindow(Dialog):
    def __init__(
        self, session: Session, player: PlayControls, parent: QWidget, earlier: ExamRecord, later: ExamRecord
    ) -> None:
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
        OutcomeColumn(self.table, 1, 2)
        summaries = earlier.summary(), later.summary()
        for pair in self._pairs:
            line = QTreeWidgetItem(
                self.table, [f"{pair.place}  ", tr("Not recorded"), tr("Not recorded"), " ".join(pair.changes)]
            )
            line.setToolTip(3, tip(line.text(3)))
            for index, judged, summary in zip((1, 2), (pair.earlier, pair.later), summaries, strict=True):
                if judged:
                    _, result = judged
                    outcome = summary.outcome_of(result)
                    set_outcome(line, index, outcome, titled(outcome))
                    line.setToolTip(index, tip(recording_wording.result_headline(result)))
        rows = min(len(self._pairs), _MOST_ROWS_SHOWN)
        self.table.setFixedHeight(self.table.header().sizeHint().height() + rows * self.table.sizeHintForRow(0) + 8)
        self.sides = [ExamColumn(session, player, exam) for exam in (earlier, later)]
        both = row(*self.sides)
        both.setSpacing(12)
        for index, side in enumerate(self.sides):
            both.setStretch(index, 1)
            side.playing.connect(self.sides[1 - index].stop)
        column(self.identity, self.table, both, on=self).setStretch(2, 1)
        self.table.currentItemChanged.connect(self._show_site)
        self.finished.connect(lambda: self._show_site(None))
        changed = (index for index, pair in enumerate(self._pairs) if pair.differs)
        first_changed = self.table.topLevelItem(next(changed, 0))
        if first_changed:
            self.table.setCurrentItem(first_changed)
        self.table.setFocus()

    def _show_site(self, line: QTreeWidgetItem | None) -> None:
        earlier, later = self.sides
        if line:
            pair = self._pairs[self.table.indexOfTopLevelItem(line)]
            earlier.show_recording(pair.earlier)
            later.show_recording(pair.later)
        else:
            earlier.show_recording(None)
            later.show_recording(None)
