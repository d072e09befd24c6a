"""The guided exam: the patient, the chest map, the next step and the exam's verdict."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ..analysis.result import SITES
from ..language import tr
from .bridge.model import Visit
from .chest_map import LANDMARKS, ChestMap
from .session import Session
from .theme import VERDICT_COLOURS, label


class ExamPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._visit_id: str | None = None
        self._skipped: set[str] = set()
        self._picked: str | None = None  # a site that the clinician chose out of turn
        self.start = QPushButton(tr("New exam…"))
        self.patient, self.step = label(bold=True), label()
        self.verdict, self.summary = label(scale=1.1, bold=True), label()
        self.map = ChestMap()
        self.skip, self.finish = QPushButton(tr("Skip site")), QPushButton(tr("End exam"))
        self._exam = QWidget()

        self._buttons = QWidget()
        buttons = QHBoxLayout(self._buttons)
        buttons.setContentsMargins(0, 0, 0, 0)
        buttons.addWidget(self.skip)
        buttons.addWidget(self.finish)
        column = QVBoxLayout(self._exam)
        column.setContentsMargins(2, 0, 2, 0)
        column.addWidget(self.patient)
        column.addWidget(self.map, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addWidget(self.step)
        column.addWidget(self._buttons)
        column.addWidget(self.verdict)
        column.addWidget(self.summary)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.start)
        layout.addWidget(self._exam)

        self.map.chosen.connect(self._pick)
        self.skip.clicked.connect(self._skip)
        self.finish.clicked.connect(session.close_visit)
        for signal in (session.listed, session.updated):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def next_site(self) -> str | None:
        if not self._session.visit:
            return None
        passed = self._skipped | {entry.take.site for entry in self._session.entries}
        return self._picked or next((site for site in SITES if site not in passed), None)

    def lock(self, locked: bool) -> None:
        """While recording the guidance stays legible, but the site cannot change."""
        for control in (self.start, self.map, self._buttons):
            control.setEnabled(not locked)

    def move_on(self) -> None:
        self._picked = None

    def _pick(self, site: str) -> None:
        self._picked = site
        takes = [entry for entry in self._session.entries if entry.take.site == site]
        if takes:
            self._session.select(takes[-1])
        self._refresh()

    def _skip(self) -> None:
        self._skipped.add(self.next_site or "")
        self.move_on()
        self._refresh()

    def _refresh(self, *_: object) -> None:
        visit = self._session.whole_visit()
        if self._session.visit_id != self._visit_id:
            self._visit_id, self._skipped, self._picked = self._session.visit_id, set(), None
        self.start.setVisible(visit is None)
        self._exam.setVisible(visit is not None)
        if visit:
            self._show(visit)

    def _show(self, visit: Visit) -> None:
        self.patient.setText(str(visit.patient or tr("No patient chosen")))
        results = [analysis for _, analysis in visit.counted()]
        by_weight = sorted(results, key=lambda each: ("inconclusive", "normal", "abnormal").index(each.verdict))
        verdicts = {each.site: each.verdict for each in by_weight if each.site}
        site = self.next_site
        self.map.show_sites(verdicts, site)
        self.skip.setEnabled(site is not None)
        if site:
            where = tr(site) + ", " + LANDMARKS[site]
            self.step.setText(
                tr("Retake: {site}.", site=where) if site in verdicts else tr("Next: {site}.", site=where)
            )
        else:
            self.step.setText(tr("To retake a site, click it."))
        for widget in (self.verdict, self.summary):
            widget.setVisible(bool(results))
        exam = visit.summary()
        partial = tr("{count} of 4 sites", count=len(verdicts)) if 0 < len(verdicts) < len(SITES) else tr("Exam")
        self.verdict.setText(f"{partial}: {tr(exam.verdict)}")
        colour = VERDICT_COLOURS[exam.verdict]
        self.verdict.setStyleSheet(f"background: {colour}; color: white; border-radius: 4px; padding: 5px")
        conclusion = visit.conclusion and tr("Your conclusion: {conclusion}.", conclusion=tr(visit.conclusion))
        self.summary.setText(f"{exam.explanation} {conclusion}")
