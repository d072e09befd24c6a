"""An exam before its first recording: what is known, the history, and where to listen.

It asks for no key of its own. With nothing to tick, Record starts at once.
"""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.exam_result import REFER, REFER_URGENTLY
from pcg_desktop.assessment.sentence_parts import capitalised
from pcg_desktop.clinic.marks import advice_mark
from pcg_desktop.clinic.site_order import instruction
from pcg_desktop.common.translation import tr
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.ui.common.cards import GAP, Card, OutcomeLabel
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import column, scrolling, styled
from pcg_desktop.ui.recording.message_view import MessageView

from .background_card import BackgroundCard
from .history_card import HistoryCard


class StartView(QWidget):
    def __init__(
        self, session: Session, close_step: Callable[[OpenStep], object], ways_to_start: Sequence[QAction]
    ) -> None:
        super().__init__()
        self._session = session
        self._ways_to_start = ways_to_start
        self.background = BackgroundCard(close_step)
        about = tr("Tick any that apply. If none does, just record.")
        self.history = HistoryCard(session, tr("Ask before you listen"), about)
        self.advice = OutcomeLabel(scale=1.5, wrap=True)
        self._advice_card = Card(tr("From the history alone"), self.advice)
        self.message = MessageView()
        page = styled(QWidget(), "page")
        stack = column(self.background, self.history, self._advice_card, self.message, on=page)
        stack.setSpacing(GAP)
        stack.setStretchFactor(self.message, 1)
        column(scrolling(page), on=self)
        session.changed.connect(self._follow)

    def _follow(self) -> None:
        state = self._session.state
        exam = state.open_exam
        summary = state.summary
        if not (exam and summary) or exam.recordings:
            return
        self.background.show_background(state.background)
        self.history.show_exam(exam)
        assessment = summary.assessment
        is_referred = assessment.advice in (REFER, REFER_URGENTLY)
        self._advice_card.setVisible(is_referred)
        if is_referred:
            words = f"{capitalised(assessment.reasons[0])}: {assessment.action}"
            self.advice.show_outcome(advice_mark(summary), words)
        place = state.next_place
        if place:
            how = tr("{where}\nHold the chest piece still and click Record.", where=instruction(place))
            self.message.say(tr("Listen here: {place}", place=place), how, self._ways_to_start)
        else:
            self.message.say(tr("No recordings"), tr("This exam holds no sound."))
