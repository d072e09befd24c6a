"""Finishing an exam: the conclusion and notes, under the app's opinion. Nothing typed is dropped unasked."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QCheckBox, QWidget

from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.assessment import advice_wording
from pcg_desktop.clinic.conclusions import conclusion_line, disagreement, objections
from pcg_desktop.clinic.marks import advice_mark
from pcg_desktop.clinic.second_listen import close_second_listens, second_listens
from pcg_desktop.clinic.signing import conclude
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import OPINION_TITLE, opinion_of
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common.cards import Card, OutcomeLabel
from pcg_desktop.ui.common.dialogs import Dialog, ask, push
from pcg_desktop.ui.common.identity import CLINICIAN, IdentityStrip
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, muted, row, tell

from .conclusion_form import ConclusionForm

_QUOTED_NOTES = 300  # characters


class ConclusionDialog(Dialog):
    def __init__(
        self,
        session: Session,
        settings: QSettings,
        parent: QWidget,
        exam: ExamRecord,
        finished: Callable[[bool], object],
    ) -> None:
        """`finished` is told whether the report is wanted too."""
        super().__init__(parent, tr("Finish the exam"), 760, 590)
        self._session = session
        self._settings = settings
        self._seen = exam
        self._on_finished = finished
        self._background = session.state.background
        self.fields = ConclusionForm(exam, str(settings.value(CLINICIAN, "")))
        self._identity = IdentityStrip(exam)
        self.warning = caution()
        self._advice = OutcomeLabel(scale=1.1, wrap=True)
        self._heard = muted()
        self._listens = []
        if not exam.finished:
            self._listens = second_listens(self._background)
        self.closes_listen = QCheckBox(tr("This exam is the second listen that was asked for. Close that step"))
        self.closes_listen.setChecked(True)
        self.finish = push(tr("&Finish the exam"), partial(self._save, finish=True), default=True)
        self._with_report = push(tr("Finish and save the &report…"), partial(self._save, True, with_report=True))
        self._save_button = push(tr("&Save for later"), partial(self._save, finish=False))

        opinion = Card(OPINION_TITLE, self._advice, self._heard)
        opinion.body.setSpacing(3)
        buttons = row(push(tr("Cancel"), self.reject), self._save_button, None, self._with_report, self.finish)
        parts = self._identity, opinion, self.fields, self.closes_listen, self.warning, buttons
        column(*parts, on=self).setStretchFactor(self.fields, 1)
        self.closes_listen.setVisible(bool(self._listens))

        self._show_advice()
        self.fields.edited.connect(self._check)
        self._check()
        self._untouched = self.fields.written
        self.fields.findings[exam.conclusion.finding or NORMAL].setFocus()

    def reject(self) -> None:
        """Asks first if anything has been written."""
        if self.fields.written == self._untouched:
            super().reject()
            return
        answers: dict[str, Callable[[], object]] = {
            tr("&Save"): lambda: self._save(finish=False),
            tr("&Discard"): lambda: self.done(0),
        }
        ask(self, tr("Save what you have written?"), "", answers, cancel=tr("Keep writing"))

    def _show_advice(self) -> None:
        exam = self._seen
        summary = self._seen.summary()
        self._identity.show_exam(exam)
        is_outweighed = summary.outcome == NORMAL and bool(self._background.why_not_green)
        is_uncoloured = is_outweighed or advice_wording.is_normal_so_far(summary)
        self._advice.show_outcome(advice_mark(summary), advice_wording.headline(summary), is_uncoloured)
        self._heard.setText(" ".join(filter(None, (advice_wording.heard(summary), opinion_of(exam).gaps))))

    def _check(self) -> None:
        doubts = disagreement(replace(self._seen, conclusion=self.fields.written))
        tell(self.warning, f"{self._background.why_not_green} {doubts}".strip())

    def _save(self, finish: bool, with_report: bool = False) -> None:
        """A conclusion that contradicts itself or the advice is questioned before it becomes final."""
        written = self.fields.written
        store = partial(self._store, finish, with_report)
        is_new = replace(written, notes="", clinician="") != replace(self._seen.conclusion, notes="", clinician="")
        is_final = finish or (bool(self._seen.finished) and is_new)
        doubts = objections(replace(self._seen, conclusion=written))
        problem = self._date_problem()
        if problem:
            tell(self.warning, problem)
        elif is_final and doubts:
            detail = "\n".join([*doubts, "", tr("If you keep it, the report will say so.")])
            ask(self, tr("Is this conclusion right?"), detail, {tr("&Keep it"): store}, tr("Go back"), is_grave=True)
        else:
            store()

    def _date_problem(self) -> str:
        field = self.fields.follow_up
        is_changed = field.iso_date != self._seen.conclusion.follow_up
        if is_changed and field.day and field.day < date.today():
            return tr("The follow-up date has passed.")
        return field.problem

    def _store(self, finish: bool, with_report: bool) -> None:
        seen = self._seen
        written = self.fields.draft
        answered = []
        if finish:
            written = self.fields.written
            if self.closes_listen.isChecked():
                answered = self._listens

        def store(workspace: Workspace) -> None:
            conclude(workspace, seen, written, finish)
            close_second_listens(workspace, answered, seen.id)

        def saved(_: object) -> None:
            self._settings.setValue(CLINICIAN, written.clinician)
            self.accept()
            if finish:
                self._on_finished(with_report)

        self._set_busy(True)
        self._session.do(store, saved, self._not_saved, self)

    def _not_saved(self, problem: str) -> None:
        """After a clash the newer text and advice are shown, so that saving again is done knowingly."""
        self._set_busy(False)
        newer = self._session.state.shown_exam
        if newer and newer.id == self._seen.id:
            own = newer.conclusion
            if own != self._seen.conclusion:
                stored = " · ".join(filter(None, (conclusion_line(own), own.notes[:_QUOTED_NOTES], own.clinician)))
                problem += " " + tr("It now reads: “{stored}”. Save again to replace that.", stored=stored)
            self._seen = newer
            self._show_advice()
            self.fields.follow_advice(newer)
        tell(self.warning, problem)

    def _set_busy(self, busy: bool) -> None:
        for widget in (self.finish, self._with_report, self._save_button):
            widget.setEnabled(not busy)
