"""The history, as chips to tick. Only the items that fit the patient's age and sex are offered."""

from functools import partial

from PySide6.QtWidgets import QPushButton

from pcg_desktop.assessment.history import LABELS, items_for
from pcg_desktop.clinic.exam_entries import set_history
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common.cards import Card, Flow
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import link, muted, tell


class HistoryCard(Card):
    def __init__(self, session: Session, title: str, about: str = "") -> None:
        """`about` stands under the chips while they can be changed."""
        super().__init__(title)
        self._session = session
        self._about = about
        self._exam_id = ""
        self.chips: dict[str, QPushButton] = {}
        for item, words in LABELS.items():
            self.chips[item] = link(words, partial(self._toggle, item), "chip")
            self.chips[item].setCheckable(True)
        self._remark = muted(scale=0.92)
        self.body.addLayout(Flow(list(self.chips.values())))
        self.body.addWidget(self._remark)
        self.body.addStretch()

    def show_exam(self, exam: ExamRecord) -> None:
        """An item that is ticked, carried over or struck out shows even if it does not fit the age."""
        self._exam_id = exam.id
        can_change = self._session.can_change()
        sex = exam.patient.sex if exam.patient else ""
        asked = items_for(exam.age_years, sex)
        carried = self._session.state.background.lasting_history
        for item, chip in self.chips.items():
            is_ticked = item in exam.history
            chip.setChecked(is_ticked)
            sign = "✓" if is_ticked else "+"
            chip.setText(f"{sign} {LABELS[item]}")
            chip.setEnabled(can_change)
            chip.setVisible(is_ticked or (can_change and item in (*asked, *carried, *exam.struck_history)))
        tell(self._remark, self._remark_on(exam, can_change))

    def _remark_on(self, exam: ExamRecord, can_change: bool) -> str:
        if not can_change and exam.history:
            return ""
        if not can_change:
            return tr("None was entered.")
        carried = [LABELS[item] for item in self._session.state.background.lasting_history if item in exam.history]
        if carried:
            remark = tr("Carried over from other visits: {items}.", items="; ".join(carried))
            return f"{self._about} {remark}".strip()
        return self._about

    def _toggle(self, item: str) -> None:
        """Against the exam as it is stored by then, so that quick clicks add up."""

        def toggle(exam_id: str, workspace: Workspace) -> None:
            items = set(workspace.find_exam(exam_id).history) ^ {item}
            set_history(workspace, exam_id, items)

        self._session.do(partial(toggle, self._exam_id))
