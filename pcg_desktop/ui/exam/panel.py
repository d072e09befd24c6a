"""The left of the window: the chest map, the guide, the recordings and what they add up to."""

from collections import Counter

from PySide6.QtWidgets import QWidget

from ...clinic.compare import weightiest
from ...clinic.concluding import conclusion_line
from ...clinic.opinion import opinion_of, site_outcomes
from ...language import tr
from ...records.model import Visit
from ..common.session import Session
from ..common.widgets import OutcomeChip, column, label, tell
from .chest_map import ChestMap
from .guide_box import GuideBox
from .recording_list import RecordingList

_LONGEST_NOTE = 160


class ExamPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.map, self.guide, self.recordings = ChestMap(), GuideBox(session), RecordingList(session)
        self.conclusion, self.notes = label(scale=1.1, bold=True), label()
        self.opinion, self.summary, self.counts = OutcomeChip(), label(), label()
        parts = (self.map, self.guide, self.conclusion, self.notes, self.counts, self.recordings)
        layout = column(*parts, self.opinion, self.summary, on=self)
        layout.setSpacing(4)
        layout.setStretchFactor(self.map, 5)
        layout.setStretchFactor(self.recordings, 2)
        self.map.chosen.connect(self._visit_site)
        session.changed.connect(self._follow)

    def _visit_site(self, site: str) -> None:
        """A site with a recording is shown. Only an empty one becomes the next."""
        exam = self._session.state.exam
        if not exam or self._session.is_recording:
            return
        if judged := weightiest(exam).get(site):
            self._session.show(judged[0].id)
        elif self._session.can_change():
            self._session.do(lambda desk: desk.aim(desk.place_at(site)))

    def _follow(self) -> None:
        state = self._session.state
        exam, visit = state.exam, state.visit
        self.map.setVisible(exam is not None)
        self._show_conclusion(visit)
        has_opinion = bool(exam and exam.counted())
        self.opinion.setVisible(has_opinion)
        tell(self.summary, self._show_opinion(exam) if exam and has_opinion else "")
        if exam:
            self.map.show_sites(site_outcomes(exam), state.next_place.site if state.next_place else None)
        tell(self.counts, "" if exam else _counts(self.recordings.statuses()))

    def _show_conclusion(self, visit: Visit | None) -> None:
        own = visit.conclusion if visit else None
        line = conclusion_line(own) if own else ""
        tell(self.conclusion, line and tr("Conclusion: {conclusion}", conclusion=line))
        notes = " ".join(own.notes.split()) if own else ""
        notes = notes if len(notes) <= _LONGEST_NOTE else f"{notes[:_LONGEST_NOTE]}…"
        step = tr("Next step: {step}.", step=tr(own.next_step)) if own and own.next_step else ""
        tell(self.notes, " ".join(filter(None, (step, notes))))

    def _show_opinion(self, exam: Visit) -> str:
        opinion = opinion_of(exam)
        self.opinion.show_outcome(opinion.outcome, tr("App: {words}", words=opinion.words), opinion.is_partial)
        gaps = "" if self._session.state.next_place else opinion.gaps  # the guide is still leading to them
        return "\n".join(filter(None, (*opinion.findings, " ".join(filter(None, (opinion.remarks, gaps))))))


def _counts(statuses: list[str]) -> str:
    if len(statuses) < 2:
        return ""
    counts = " · ".join(f"{count}\N{NO-BREAK SPACE}{status}" for status, count in Counter(statuses).items())
    return tr("{count} recordings: {counts}", count=len(statuses), counts=counts)
