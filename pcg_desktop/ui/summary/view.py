"""The summary screen."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pcg_desktop.assessment.history import LABELS
from pcg_desktop.clinic.conclusions import advice_note
from pcg_desktop.clinic.exam_entries import set_history
from pcg_desktop.clinic.signing import set_advice_aside
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.take_filing import aim_at_repeat
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import also_heard
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common.cards import GAP, Card, Flow, LabelledRows
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import column, link, muted, row, scrolling, styled
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.plots.beat_intervals import BeatIntervals

from .advice_card import AdviceCard
from .known_card import KnownCard, is_known
from .site_cards import SiteCards

_ABOUT_HISTORY = tr("Each one that you add can raise the advice, and none lowers it.")


class SummaryView(QWidget):
    def __init__(
        self,
        session: Session,
        player: PlayControls,
        record: Callable[[Callable[[Workspace], object]], object],
        notes: QAction,
        echo: QAction,
    ) -> None:
        """`record` starts a recording, once the action that it is given has set where that goes."""
        super().__init__()
        self._session, self._record = session, record
        self._drawn: ExamRecord | None = None
        self.advice, self.sites = AdviceCard(self._record_again, self._use_newer), SiteCards(session, player)
        self.rows, self.intervals = LabelledRows(padding=5), BeatIntervals()
        self.intervals.setMaximumHeight(110)
        heard = Card(tr("Also heard"), self.rows, self.intervals, None)
        heard.body.setStretchFactor(self.intervals, 100)
        self.history = {item: link(words, partial(self._toggle, item), "chip") for item, words in LABELS.items()}
        self._about_history = about = muted(scale=0.92)
        history = Card(
            tr("What the stethoscope cannot hear (optional)"), Flow(list(self.history.values())), about, None
        )
        self.known = KnownCard(notes, echo)
        self._right, page = column(history, self.known), styled(QWidget(), "page")
        lower = row(heard, self._right)
        self._page = column(self.advice, self.sites, lower, None, on=page)
        for layout, stretches in ((lower, (1, 1)), (self._page, (0, 20, 20, 0)), (self._right, (1, 0))):
            layout.setSpacing(GAP)
            for index, stretch in enumerate(stretches):
                layout.setStretch(index, stretch)
        for chip in self.history.values():
            chip.setCheckable(True)
        self.scroller = scrolling(page)
        column(self.scroller, on=self)
        session.changed.connect(self._follow)

    def _follow(self) -> None:
        state, can_change = self._session.state, self._session.can_change()
        if not (state.shows_summary and (exam := state.open_exam) and (summary := state.summary)):
            return
        if exam is not self._drawn:
            if not self._drawn or self._drawn.id != exam.id:
                self.scroller.verticalScrollBar().setValue(0)
            self._drawn = exam
            self.advice.show_advice(summary, leads=not is_known(exam))
            self.sites.show_exam(exam, summary)
            self.rows.show_rows(also_heard(summary))
            self.intervals.set_runs(
                [(str(Place(each.site)) if each.site else "", each.beat_intervals) for each in summary.recordings]
            )
            self._show_known(exam)
        self.advice.offer_sites(summary.assessment.record_again_at if can_change else ())
        self.advice.show_note(advice_note(exam), can_use_newer=can_change and bool(exam.newer_opinion))
        self.known.edit.setVisible(can_change)
        for item, chip in self.history.items():
            chip.setChecked(item in exam.history)
            chip.setText(f"{'✓' if item in exam.history else '+'} {LABELS[item]}")
            chip.setEnabled(can_change)
            chip.setVisible(can_change or item in exam.history)
        self._about_history.setText(_ABOUT_HISTORY if can_change else "" if exam.history else tr("None was entered."))

    def _show_known(self, exam: ExamRecord) -> None:
        """What is known best leads, so an echocardiogram or a conclusion stands above the advice."""
        self.known.show_exam(exam)
        for layout in (self._page, self._right):
            layout.removeWidget(self.known)
        self._page.insertWidget(0, self.known) if is_known(exam) else self._right.addWidget(self.known)

    def _toggle(self, item: str) -> None:
        """Against the exam as it is stored by then, so that quick clicks add up."""

        def toggle(exam_id: str, workspace: Workspace) -> None:
            items = set(workspace.find_exam(exam_id).history) ^ {item}
            set_history(workspace, exam_id, [each for each in LABELS if each in items])

        if self._drawn:
            self._session.do(partial(toggle, self._drawn.id))

    def _use_newer(self) -> None:
        if self._drawn:
            self._session.do(partial(set_advice_aside, exam_id=self._drawn.id))

    def _record_again(self, site: str) -> None:
        if self._drawn:
            self._record(partial(aim_at_repeat, exam=self._drawn, site=site))
