"""Correcting an identity, and merging two that are one person. Each is confirmed before it is done."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QRadioButton, QWidget

from pcg_desktop.clinic import patients, recording_edits
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Patient
from pcg_desktop.records.patient_records import FoundPatient
from pcg_desktop.records.same_person import Answer, same_person
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.dialogs import Dialog, ask, push
from pcg_desktop.ui.common.identity import in_full
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, label, row, tell

from .identity_form import IdentityForm


def history_text(listed: FoundPatient) -> str:
    """How many exams the patient has, and when the last was."""
    if not listed.exams:
        return tr("No exams")
    return tr("Exams: {count}, the last on {when}", count=listed.exams, when=time_text(listed.last_exam))


class EditDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget, patient: Patient, done: Callable[[], object]) -> None:
        super().__init__(parent, tr("Edit the patient’s details"), 520)
        self._session = session
        self._before = patient
        self.form = IdentityForm(patient)
        self.warning = caution()
        about = label(tr("For correcting a mistake. For another person, start a new exam instead."))
        buttons = row(None, push(tr("Save…"), self._check, default=True), push(tr("Cancel"), self.reject))
        column(about, self.form, self.warning, buttons, on=self)
        self.accepted.connect(lambda: done())

    def _check(self) -> None:
        self._session.do(lambda workspace: workspace.store.patients(), self._confirm, partial(tell, self.warning), self)

    def _confirm(self, known: list[Patient]) -> None:
        before = self._before
        after = self.form.patient

        def edit(workspace: Workspace) -> None:
            patients.edit(workspace.store, before, after)
            workspace.refresh()

        save = partial(self._session.do, edit, lambda _: self.accept(), partial(tell, self.warning), self)
        problem = self.form.problem or patients.refusal(after, known)
        if after == before and not self.form.problem:
            self.reject()
        elif problem:
            tell(self.warning, problem)
        elif after.details == before.details:
            save()
        else:
            detail = tr("From: {before}\nTo: {after}", before=in_full(before), after=in_full(after))
            alike = patients.similar(after, known)
            if alike:
                detail += "\n\n" + tr("Similar to: {patient}", patient=in_full(alike[0]))
            ask(
                self,
                tr("Change the details on all of this patient’s exams?"),
                detail,
                {tr("Change"): save},
                is_grave=True,
            )


class MergeDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget, pair: list[FoundPatient], done: Callable[[], object]) -> None:
        super().__init__(parent, tr("Merge two patients"), 600)
        self._session = session
        self._patients = [each.patient for each in pair if each.patient]
        texts = (f"{in_full(each.patient)}\n{history_text(each)}" for each in pair)
        self.options = [QRadioButton(text.replace("&", "&&")) for text in texts]
        self.options[0].setChecked(True)
        self.warning = caution()
        first, second = self._patients
        comparison = same_person(first, second)
        if comparison.answer != Answer.SAME:
            tell(self.warning, tr("{reason} Make sure that they are one person.", reason=comparison.reason))
        about = label(tr("All their exams will belong to one patient. Whose details are right?"))
        buttons = row(None, push(tr("Merge"), self._merge), push(tr("Cancel"), self.reject, default=True))
        column(about, *self.options, self.warning, buttons, on=self)
        self.accepted.connect(lambda: done())

    def _merge(self) -> None:
        if self.options[0].isChecked():
            keeper, duplicate = self._patients
        else:
            duplicate, keeper = self._patients
        merge = partial(recording_edits.merge, keeper=keeper, duplicate=duplicate)
        self._session.do(merge, lambda _: self.accept(), partial(tell, self.warning), self)
