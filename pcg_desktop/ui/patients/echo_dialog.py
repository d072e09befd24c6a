"""Entering an echocardiogram's result, which may come long after the exam was finished."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QFormLayout, QLineEdit, QRadioButton, QWidget

from pcg_desktop.clinic.exam_entries import set_echo
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ECHO_RESULTS, Echo, ExamRecord
from pcg_desktop.ui.common.date_field import DateField
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, muted, row, tell

_RESULTS = dict(zip(ECHO_RESULTS, (tr("N&ormal"), tr("&Abnormal")), strict=True))


class EchoDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget, exam: ExamRecord) -> None:
        super().__init__(parent, tr("Echocardiogram"), 620)
        self._session, self._exam, echo = session, exam, exam.echo
        self.results = {result: QRadioButton(text) for result, text in _RESULTS.items()}
        for result, option in self.results.items():
            option.setChecked(result == echo.result)
        self.day, self.warning = DateField(tr("Date"), echo.day or date.today().isoformat()), caution()
        self.notes = QLineEdit(echo.notes, placeholderText=tr("Such as: small muscular septal defect"), maxLength=500)
        form = QFormLayout()
        form.addRow(tr("Result"), row(*self.results.values(), None))
        form.addRow(tr("&Date"), self.day)
        form.addRow(tr("&Findings"), self.notes)
        about = muted(
            tr("Call it abnormal if it shows a defect or disease of the heart, and not for a normal variant.")
        )
        buttons = row(None, push(tr("&Save"), self._save, default=True), push(tr("Cancel"), self.reject))
        if echo.result:
            buttons.insertWidget(0, push(tr("&Remove the result"), partial(self._store, Echo())))
        column(IdentityStrip(exam), form, about, self.warning, buttons, on=self).setSpacing(10)
        self.finished.connect(session.changed)

    def _save(self) -> None:
        result = next((key for key, option in self.results.items() if option.isChecked()), "")
        if problem := self.day.problem or ("" if result else tr("Choose the result.")):
            tell(self.warning, problem)
        else:
            self._store(Echo(result, self.day.iso_date, self.notes.text().strip()))

    def _store(self, echo: Echo) -> None:
        store = partial(set_echo, exam_id=self._exam.id, echo=echo)
        self._session.do(store, lambda _: self.accept(), partial(tell, self.warning), self)
