"""The clinician's conclusion and notes, beside the app's opinion. What was typed is never dropped unasked."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QRadioButton, QWidget

from pcg_desktop.assessment import advice_wording
from pcg_desktop.clinic.conclusions import advised_step, conclusion_line, disagreement, objections
from pcg_desktop.clinic.signing import conclude
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.record_wording import opinion_of
from pcg_desktop.records.entities import CONCLUSIONS, HIGHEST_GRADE, NEXT_STEPS, Conclusion, ExamRecord
from pcg_desktop.ui.common.cards import OutcomeLabel
from pcg_desktop.ui.common.date_field import DateField
from pcg_desktop.ui.common.dialogs import Dialog, ask, push
from pcg_desktop.ui.common.identity import CLINICIAN, IdentityStrip
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, choice, choose, column, label, link, muted, row, tell

_FINDINGS = dict(
    zip(CONCLUSIONS, (tr("N&ormal"), tr("&Innocent murmur"), tr("&Abnormal"), tr("&Uncertain")), strict=True)
)
_FOLLOW_UP_DAYS = {tr("2 weeks"): 14, tr("3 months"): 91, tr("1 year"): 365}


class ConclusionDialog(Dialog):
    def __init__(
        self,
        session: Session,
        settings: QSettings,
        parent: QWidget,
        exam: ExamRecord,
        finishing: bool,
        finished: Callable[[bool], object],
    ) -> None:
        """`finished` is told whether the report is wanted too."""
        super().__init__(parent, tr("Finish the exam") if finishing else tr("Notes and conclusion"), 720, 520)
        self._session, self._settings, self._seen, self._on_finished = session, settings, exam, finished
        own = exam.conclusion
        self.findings = {finding: QRadioButton(text) for finding, text in _FINDINGS.items()}
        grades = [(f"{grade}/{HIGHEST_GRADE}", grade) for grade in range(1, HIGHEST_GRADE + 1)]
        self.grade = choice(tr("Grade of the murmur"), [(tr("Not graded"), None), *grades], own.grade)
        steps = [(tr("Not stated"), ""), *((titled(each), each) for each in NEXT_STEPS)]
        self.next_step = choice(tr("Next step"), steps, own.next_step)
        self.clinician = QLineEdit(own.clinician or str(settings.value(CLINICIAN, "")))
        self.notes, self.warning = QPlainTextEdit(), caution()
        self.notes.setPlainText(own.notes)
        self.notes.setTabChangesFocus(True)
        self.notes.setMinimumHeight(48)
        self.follow_up = DateField(tr("Follow-up date"), own.follow_up)
        for words, days in _FOLLOW_UP_DAYS.items():
            due = (date.today() + timedelta(days)).isoformat()
            self.follow_up.line.addWidget(link(words, partial(self.follow_up.set_date, due), "chip"))
        self.finish = push(tr("&Finish the exam"), lambda: self._save(finish=True), default=finishing)
        self._with_report = push(tr("Finish and save the &report…"), lambda: self._save(finish=True, with_report=True))
        self._save_button = push(tr("&Save for later"), lambda: self._save(finish=False), default=not finishing)
        self._identity, self._advice, self._heard = IdentityStrip(exam), OutcomeLabel(scale=1.1, wrap=True), muted()
        self._suggested_step = ""
        self._lay_out()
        for finding, option in self.findings.items():
            option.setChecked(finding == own.finding)
            option.toggled.connect(self._suggest_step)
            option.toggled.connect(self._check)
        self._show_advice()
        for box in (self.grade, self.next_step):
            box.currentIndexChanged.connect(self._check)
        self.follow_up.edit.textChanged.connect(self._check)
        self._check()
        self._untouched = self._written()
        (self.findings.get(own.finding, self.findings["normal"]) if finishing else self.notes).setFocus()

    def reject(self) -> None:
        if self._written() == self._untouched:
            super().reject()
            return
        answers: dict[str, Callable[[], object]] = {
            tr("&Save"): lambda: self._save(finish=False),
            tr("&Discard"): lambda: self.done(0),
        }
        ask(self, tr("Save what you have written?"), "", answers, cancel=tr("Keep writing"))

    def _show_advice(self) -> None:
        exam, summary = self._seen, self._seen.summary()
        self._identity.show_exam(exam)
        self._advice.show_outcome(
            summary.outcome, advice_wording.headline(summary), advice_wording.is_normal_so_far(summary)
        )
        self._heard.setText(" ".join(filter(None, (advice_wording.heard(summary), opinion_of(exam).gaps))))
        self._suggest_step()

    def _suggest_step(self) -> None:
        """It follows the advice until the clinician chooses one, but never sends home someone whom they doubt."""
        exam, step = self._seen, advised_step(self._seen.summary())
        if not (exam.finished or exam.conclusion.next_step) and self.next_step.currentData() == self._suggested_step:
            is_doubted = self._written().finding in ("abnormal", "uncertain")
            self._suggested_step = "" if is_doubted and step == "no follow-up" else step
            choose(self.next_step, self._suggested_step)

    def _lay_out(self) -> None:
        form = QFormLayout(verticalSpacing=9, horizontalSpacing=14)
        form.addRow(tr("The app’s advice"), column(self._advice, self._heard))
        form.addRow(label(tr("Your conclusion"), bold=True, wrap=False), row(*self.findings.values(), None))
        form.addRow(tr("Murmur &grade"), self.grade)
        form.addRow(tr("Ne&xt step"), self.next_step)
        form.addRow(tr("Follo&w-up"), self.follow_up)
        form.addRow(tr("&Notes"), self.notes)
        form.addRow(tr("&Clinician"), self.clinician)
        buttons = row(push(tr("Cancel"), self.reject), self._save_button, None, self._with_report, self.finish)
        column(self._identity, self.warning, buttons, on=self).insertLayout(1, form, 1)

    def _written(self) -> Conclusion:
        finding = next((key for key, option in self.findings.items() if option.isChecked()), "")
        grade = None if finding == "normal" else self.grade.currentData()
        texts = self.clinician.text().strip(), self.notes.toPlainText().strip()
        return Conclusion(finding, grade, self.next_step.currentData(), *texts, self.follow_up.iso_date)

    def _check(self) -> None:
        written = self._written()
        self.grade.setEnabled(written.finding != "normal")
        tell(self.warning, disagreement(replace(self._seen, conclusion=written)))

    def _save(self, finish: bool, with_report: bool = False) -> None:
        """A conclusion that contradicts itself or the advice is questioned before it becomes final."""
        written, store = self._written(), partial(self._store, finish, with_report)
        is_new = replace(written, notes="", clinician="") != replace(self._seen.conclusion, notes="", clinician="")
        is_final = finish or (bool(self._seen.finished) and is_new)
        if problem := self._date_problem():
            tell(self.warning, problem)
        elif is_final and (doubts := objections(replace(self._seen, conclusion=written))):
            detail = "\n".join([*doubts, "", tr("If you keep it, the report will say so.")])
            ask(self, tr("Is this conclusion right?"), detail, {tr("&Keep it"): store}, tr("Go back"), is_grave=True)
        else:
            store()

    def _date_problem(self) -> str:
        due, is_changed = self.follow_up.day, self.follow_up.iso_date != self._seen.conclusion.follow_up
        return (
            tr("The follow-up date has passed.")
            if due and is_changed and due < date.today()
            else self.follow_up.problem
        )

    def _store(self, finish: bool, with_report: bool) -> None:
        seen, written = self._seen, self._written()
        if not finish and written.next_step == self._suggested_step:  # a draft goes on following the advice
            written = replace(written, next_step="")

        def saved(_: object) -> None:
            self._settings.setValue(CLINICIAN, written.clinician)
            self.accept()
            if finish:
                self._on_finished(with_report)

        self._set_busy(True)
        self._session.do(lambda workspace: conclude(workspace, seen, written, finish), saved, self._not_saved, self)

    def _not_saved(self, problem: str) -> None:
        """After a clash the newer text and advice are shown, so that saving again is done knowingly."""
        self._set_busy(False)
        newer = self._session.state.shown_exam
        if newer and newer.id == self._seen.id:
            if (own := newer.conclusion) != self._seen.conclusion:
                stored = " · ".join(filter(None, (conclusion_line(own), own.notes[:300], own.clinician)))
                problem += " " + tr("It now reads: “{stored}”. Save again to replace that.", stored=stored)
            self._seen = newer
            self._show_advice()
        tell(self.warning, problem)

    def _set_busy(self, busy: bool) -> None:
        for widget in (self.finish, self._with_report, self._save_button):
            widget.setEnabled(not busy)
