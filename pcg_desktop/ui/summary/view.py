"""The summary screen. What is known best stands at the top."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.clinic.conclusions import advice_note
from pcg_desktop.clinic.signing import set_advice_aside
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.take_filing import aim_at_repeat
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import also_heard
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.ui.common.cards import GAP, Card, LabelledRows
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import column, row, scrolling, styled
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.plots.beat_intervals import BeatIntervals

from .advice_card import AdviceCard
from .background_card import BackgroundCard
from .history_card import HistoryCard
from .known_card import KnownCard, is_known
from .site_cards import SiteCards

_ABOUT_HISTORY = tr("Each one that you add can raise the advice, and none lowers it.")
_GROWS = 20  # the stretch of the parts that take up the room left over


class SummaryView(QWidget):
    def __init__(
        self,
        session: Session,
        player: PlayControls,
        record: Callable[[Callable[[Workspace], object]], object],
        close_step: Callable[[OpenStep], object],
        after_the_exam: Sequence[QAction],
    ) -> None:
        """`record` starts a recording, once the action that it is given has set where that goes.

        `after_the_exam` close this exam's step, open it again, and enter the echocardiogram.
        """
        super().__init__()
        self._session = session
        self._record = record
        self._drawn: ExamRecord | None = None
        self.known = KnownCard(*after_the_exam)
        self.background = BackgroundCard(close_step)
        self.advice = AdviceCard(self._record_again, self._use_newer)
        self.sites = SiteCards(session, player)
        self.rows = LabelledRows(padding=5)
        self.intervals = BeatIntervals()
        self.intervals.setMaximumHeight(110)
        heard = Card(tr("Also heard"), self.rows, self.intervals, None)
        heard.body.setStretchFactor(self.intervals, 100)
        self.history = HistoryCard(session, tr("What the stethoscope cannot hear"), _ABOUT_HISTORY)

        lower = row(heard, self.history)
        lower.setSpacing(GAP)
        lower.setStretch(0, 1)
        lower.setStretch(1, 1)
        page = styled(QWidget(), "page")
        stack = column(self.known, self.background, self.advice, self.sites, lower, None, on=page)
        stack.setSpacing(GAP)
        stack.setStretchFactor(self.sites, _GROWS)
        self.scroller = scrolling(page)
        column(self.scroller, on=self)
        session.changed.connect(self._follow)

    def _follow(self) -> None:
        state = self._session.state
        can_change = self._session.can_change()
        exam = state.open_exam
        summary = state.summary
        if not (state.shows_summary and exam and summary):
            return
        if exam is not self._drawn:
            self._draw(exam, summary)
        self.known.show_exam(exam, state)
        self.background.show_background(state.background)
        is_outranked = is_known(exam) or bool(state.background.why_not_green)
        self.advice.show_advice(summary, leads=not is_outranked)
        repeats = summary.assessment.record_again_at if can_change else ()
        self.advice.offer_sites(repeats)
        self.advice.show_note(advice_note(exam), can_use_newer=can_change and bool(exam.newer_opinion))
        self.history.show_exam(exam)

    def _draw(self, exam: ExamRecord, summary: Exam) -> None:
        if not self._drawn or self._drawn.id != exam.id:
            self.scroller.verticalScrollBar().setValue(0)
        self._drawn = exam
        self.sites.show_exam(exam, summary)
        self.rows.show_rows(also_heard(summary))
        runs = []
        if any(each.irregular_rhythm for each in summary.recordings):
            for result in summary.recordings:
                name = str(Place(result.site)) if result.site else ""
                runs.append((name, result.beat_intervals))
        self.intervals.set_runs(runs)

    def _use_newer(self) -> None:
        if self._drawn:
            self._session.do(partial(set_advice_aside, exam_id=self._drawn.id))

    def _record_again(self, site: str) -> None:
        if self._drawn:
            self._record(partial(aim_at_repeat, exam=self._drawn, site=site))
