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
_LONGEST_FINDINGS = 500


class EchoForm(QWidget):
    def __init__(self, echo: Echo) -> None:
        super().__init__()
        self.results = {result: QRadioButton(text) for result, text in _RESULTS.items()}
        for result, option in self.results.items():
            option.setChecked(result == echo.result)
        self.day = DateField(tr("Date"), echo.day or date.today().isoformat())
        self.notes = QLineEdit(echo.notes, maxLength=_LONGEST_FINDINGS)
        self.notes.setPlaceholderText(tr("Such as: small muscular septal defect"))
        about = tr("Call it abnormal if it shows a defect or disease of the heart, and not for a normal variant.")
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("Echocardiogram"), row(*self.results.values(), None))
        form.addRow(tr("Da&te"), self.day)
        form.addRow(tr("&Findings"), self.notes)
        form.addRow(muted(about))

    @property
    def echo(self) -> Echo:
        """As entered. Its result is empty while none is chosen."""
        result = next((key for key, option in self.results.items() if option.isChecked()), "")
        return Echo(result, self.day.iso_date, self.notes.text().strip())


class EchoDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget, exam: ExamRecord) -> None:
        super().__init__(parent, tr("Echocardiogram"), 620)
        self._session = session
        self._exam = exam
        self.form = EchoForm(exam.echo)
        self.warning = caution()
        buttons = row(None, push(tr("&Save"), self._save, default=True), push(tr("Cancel"), self.reject))
        if exam.echo.result:
            buttons.insertWidget(0, push(tr("&Remove the result"), partial(self._store, Echo())))
        column(IdentityStrip(exam), self.form, self.warning, buttons, on=self).setSpacing(10)
        self.finished.connect(session.changed)

    def _save(self) -> None:
        if self.form.day.problem:
            tell(self.warning, self.form.day.problem)
        elif not self.form.echo.result:
            tell(self.warning, tr("Choose the result."))
        else:
            self._store(self.form.echo)

    def _store(self, echo: Echo) -> None:
        store = partial(set_echo, exam_id=self._exam.id, echo=echo)
        self._session.do(store, lambda _: self.accept(), partial(tell, self.warning), self)
