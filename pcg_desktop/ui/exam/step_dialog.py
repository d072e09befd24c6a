"""Closing an open step, with its result or with the reason why there is none."""

from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFormLayout, QLineEdit, QRadioButton, QWidget

from pcg_desktop.clinic.step_closing import close_step
from pcg_desktop.common.translation import tr
from pcg_desktop.records.care import ClosingReason, NextStep
from pcg_desktop.records.entities import Echo
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.ui.common.cards import OutcomeLabel, rule
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import CLINICIAN, IdentityStrip
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.steps import due_text, mark_of_step
from pcg_desktop.ui.common.widgets import caution, column, row, tell
from pcg_desktop.ui.patients.echo_dialog import EchoForm

_REASONS = {
    ClosingReason.DONE: tr("&Done"),
    ClosingReason.DONE_ELSEWHERE: tr("Done &elsewhere"),
    ClosingReason.DECLINED: tr("De&clined"),
    ClosingReason.NOT_NEEDED: tr("&Not needed"),
    ClosingReason.LOST: tr("&Lost to follow-up"),
}
_WITH_A_RESULT = ClosingReason.DONE, ClosingReason.DONE_ELSEWHERE
_LONGEST_NOTE = 500


class StepDialog(Dialog):
    def __init__(self, session: Session, settings: QSettings, parent: QWidget, step: OpenStep) -> None:
        super().__init__(parent, tr("Close the step"), 660)
        self._session = session
        self._settings = settings
        self._step = step
        what = OutcomeLabel(scale=1.15, wrap=True)
        what.show_outcome(mark_of_step(step), f"{step.words} · {due_text(step)}")
        self.reasons = {reason: QRadioButton(text) for reason, text in _REASONS.items()}
        self.echo_form = EchoForm(Echo())
        self.warning = caution()
        self.note = QLineEdit(maxLength=_LONGEST_NOTE)
        self.clinician = QLineEdit(str(settings.value(CLINICIAN, "")))

        form = QFormLayout()
        form.addRow(tr("&Result or reason"), self.note)
        form.addRow(tr("Closed &by"), self.clinician)
        self._close = push(tr("Close the &step"), self._save, default=True)
        buttons = row(None, self._close, push(tr("Cancel"), self.reject))
        reasons = row(*self.reasons.values(), None)
        parts = IdentityStrip(step.exam), what, reasons, rule(), self.echo_form, form, self.warning
        column(*parts, None, buttons, on=self).setSpacing(10)

        self._may_end_in_an_echo = step.step not in (NextStep.ECG, NextStep.LISTEN_AGAIN)
        self.echo_form.setVisible(self._may_end_in_an_echo)
        for option in self.reasons.values():
            option.toggled.connect(lambda: self._follow_reason())
        self.reasons[ClosingReason.DONE].setChecked(True)
        self.finished.connect(session.changed)

    @property
    def _reason(self) -> ClosingReason:
        return next((reason for reason, option in self.reasons.items() if option.isChecked()), ClosingReason.DONE)

    def _follow_reason(self) -> None:
        self.echo_form.setEnabled(self._reason in _WITH_A_RESULT)
        self.note.setPlaceholderText(self._what_to_note())

    def _what_to_note(self) -> str:
        if self._reason != ClosingReason.DONE:
            return tr("Optional")
        if self._step.step == NextStep.ECHO_AND_ECG:
            return tr("The ECG’s result. Without it, the ECG stays open")
        if self._may_end_in_an_echo:
            return tr("Needed only if there is no echocardiogram to enter")
        return tr("What was found")

    def _save(self) -> None:
        echo = Echo()
        if self.echo_form.isEnabled():
            echo = self.echo_form.echo
        clinician = self.clinician.text().strip()

        def closed(_: object) -> None:
            self._settings.setValue(CLINICIAN, clinician)
            self.accept()

        if echo.result and self.echo_form.day.problem:
            tell(self.warning, self.echo_form.day.problem)
        elif echo.notes and not echo.result:
            tell(self.warning, tr("Choose whether the echocardiogram was normal or abnormal."))
        else:
            note = self.note.text()
            close = partial(close_step, seen=self._step, reason=self._reason, by=clinician, note=note, echo=echo)
            self._session.do(close, closed, partial(tell, self.warning), self)
