"""The left of the window: the way to the summary, the chest map, the recordings, the next site and Record."""

from collections import Counter
from dataclasses import replace
from textwrap import shorten

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSpinBox, QWidget

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import CAUTION, NORMAL
from pcg_desktop.assessment.advice_wording import is_normal_so_far, short_advice
from pcg_desktop.clinic.best_known import Known, best_known
from pcg_desktop.clinic.compare import most_significant
from pcg_desktop.clinic.conclusions import conclusion_line
from pcg_desktop.clinic.marks import advice_mark
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.palette import URGENT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.record_wording import site_outcomes
from pcg_desktop.records.entities import Conclusion, ExamRecord
from pcg_desktop.ui.common.cards import OutcomeLabel
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours, follow_theme, icon, outcome_colour
from pcg_desktop.ui.common.widgets import button, column, label, leave_letters_to_menus, muted, row, styled, tell

from .chest_map import ChestMap
from .guide_box import GuideBox
from .recording_list import RecordingList

_LONGEST_NOTE = 160


class SideBar(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._described: ExamRecord | None = None
        self._background = session.state.background
        self.map = ChestMap()
        self.guide = GuideBox(session)
        self.recordings = RecordingList(session)
        self.summary_action = session.command(
            tr("&Summary"),
            lambda: session.do(Workspace.show_summary),
            "U",
            lambda: session.state.open_exam and session.state.listed,
        )
        self.summary = styled(button(self.summary_action), "entry")
        self.opinion = OutcomeLabel()
        self.counts = muted()
        self.summary.setCheckable(True)
        row(None, self.opinion, on=self.summary).setContentsMargins(0, 0, 8, 0)
        self.conclusion = label()  # of a recording without an exam, which has no summary to show it
        self._places = QWidget()
        self._place_list = column(on=self._places)
        self._place_list.setSpacing(2)
        self._layout = column(self._places, self.summary, self.map, self.counts, self.recordings, on=self)
        other = row(self.guide.other, None)
        self._layout.addLayout(other)
        other.setContentsMargins(6, 0, 0, 0)
        self._layout.addStretch(1)
        self._layout.addWidget(self.conclusion)
        self._layout.addWidget(self.guide)
        self._layout.setSpacing(5)
        self._layout.setContentsMargins(12, 10, 12, 4)
        self._layout.setStretchFactor(self.map, 60)
        self._layout.setStretchFactor(self.recordings, 100)
        self.map.chosen.connect(self._choose_site)
        session.changed.connect(self._follow)

    def add_place(self, action: QAction, name: str, shape: str) -> None:
        """Somewhere to go from Home, with its icon."""
        entry = styled(button(action, f" {name}"), "entry")
        follow_theme(entry, lambda: entry.setIcon(icon(shape, colours().accent)))
        self._place_list.addWidget(entry)

    def add_record(self, action: QAction, devices: QComboBox, length: QSpinBox) -> None:
        """Puts Record at the bottom, over the choice of the device and the length."""

        def restyle() -> None:
            shape = "stop" if action.text() == tr("Stop") else "record"
            self.record.setIcon(icon(shape, outcome_colour(URGENT)))

        self.record = styled(button(action), "large")
        self.record.setIconSize(QSize(18, 18))
        follow_theme(self.record, restyle)
        action.changed.connect(restyle)
        devices.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        length.setFixedWidth(8 * self.fontMetrics().horizontalAdvance("0"))
        settings = row(styled(devices, "plain"), styled(leave_letters_to_menus(length), "plain"))
        settings.setStretch(0, 1)
        settings.setSpacing(0)
        self._layout.addSpacing(2)
        self._layout.addWidget(self.record)
        self._layout.addLayout(settings)

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit_map()
        return handled

    def _choose_site(self, site: str) -> None:
        """A site with a recording is shown. Only an empty one becomes the next."""
        exam = self._session.state.open_exam
        if not exam or self._session.is_recording:
            return
        judged = most_significant(exam)
        if site in judged:
            recording, _ = judged[site]
            self._session.show(recording.id)
        elif self._session.can_change():
            self._session.do(lambda workspace: workspace.aim(workspace.place_at(site)))

    def _follow(self) -> None:
        state = self._session.state
        exam = state.open_exam
        self._places.setVisible(not state.exams)
        self.recordings.setVisible(bool(state.listed))
        self.summary.setVisible(bool(exam and exam.recordings))
        self.summary.setChecked(state.shows_summary and not self._session.is_recording)
        if state.shown_exam and not exam:
            tell(self.conclusion, _conclusion(state.shown_exam.conclusion))
            tell(self.counts, _counts(self.recordings.statuses()))
        else:
            tell(self.conclusion, "")
            tell(self.counts, "")
        if exam and state.summary and (exam is not self._described or state.background != self._background):
            self._describe(exam, state.summary)
        self._described = exam
        self._background = state.background
        self.map.ring(state.next_place.site if state.next_place else None)
        self._fit_map()

    def _describe(self, exam: ExamRecord, summary: Exam) -> None:
        state = self._session.state
        ungraded = replace(exam, conclusion=replace(exam.conclusion, grade=None))  # there is no room for the grade
        known = best_known(ungraded, summary.assessment.advice) or Known(advice_mark(summary), short_advice(summary))
        if known.outcome == NORMAL and state.background.why_not_green:
            self.opinion.show_outcome(CAUTION, tr("See other visits"))
        elif is_normal_so_far(summary) and not (exam.finished or exam.echo.result):
            self.opinion.show_outcome(NORMAL, tr("Normal so far"), is_uncoloured=True)
        else:
            self.opinion.show_outcome(*known)
        self.summary.setAccessibleDescription(self.opinion.text())
        marks = {site: state.in_context(mark) for site, mark in site_outcomes(exam).items()}
        self.map.show_sites(marks, next((each.loudest_site for each in summary.assessment.murmurs), None))

    def _fit_map(self) -> None:
        """In a low window the map gives way to the list, which names the same sites and results."""
        needed = self._layout.minimumHeightForWidth(self.width())
        if not self.map.isVisibleTo(self):
            needed += self.map.minimumHeight() + self._layout.spacing()
        has_room = needed <= (self.parentWidget() or self).height()
        self.map.setVisible(self._session.state.open_exam is not None and has_room)


def _conclusion(own: Conclusion) -> str:
    line = conclusion_line(own)
    parts = (
        line and tr("Conclusion: {conclusion}", conclusion=line),
        titled(own.next_step),
        shorten(own.notes, _LONGEST_NOTE, placeholder="…"),
    )
    return "\n".join(filter(None, parts))


def _counts(statuses: list[str]) -> str:
    if len(statuses) < 2:
        return ""
    counts = " · ".join(f"{count}\N{NO-BREAK SPACE}{status}" for status, count in Counter(statuses).items())
    return tr("{count} recordings: {counts}", count=len(statuses), counts=counts)
