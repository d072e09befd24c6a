"""The fields that say who a patient is, and how to reach them."""

from dataclasses import replace
from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import SEXES, Patient
from pcg_desktop.ui.common.date_field import DateField
from pcg_desktop.ui.common.identity import age_text
from pcg_desktop.ui.common.widgets import choice, muted, named, row


class IdentityForm(QWidget):
    edited = Signal()

    def __init__(self, patient: Patient) -> None:
        super().__init__()
        self._patient = patient
        self.name = QLineEdit(patient.name, maxLength=200)
        self.identifier = QLineEdit(patient.identifier, maxLength=60)
        self.born = DateField(tr("Date of birth"), patient.born)
        self._age = muted(wrap=False)
        self.born.line.insertWidget(2, self._age)
        self.sex = choice(tr("Sex"), [(tr("Not stated"), ""), *((titled(each), each) for each in SEXES)], patient.sex)
        self.group = named(QLineEdit(patient.group, maxLength=100, placeholderText=tr("Class or village")), tr("Group"))
        self.contact = QLineEdit(
            patient.contact, maxLength=300, placeholderText=tr("Optional, for the referral letter")
        )
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("&Name"), self.name)
        form.addRow(tr("&Date of birth"), self.born)
        form.addRow(tr("&Record number"), self.identifier)
        form.addRow(tr("Sex and group"), row(self.sex, self.group))
        form.addRow(tr("&Contact"), self.contact)
        for field in (self.name, self.born.edit, self.identifier):
            field.textChanged.connect(self._changed)
        self._changed()

    @property
    def patient(self) -> Patient:
        """As typed so far."""
        name = " ".join(self.name.text().split())
        identifier = self.identifier.text().strip()
        patient = replace(self._patient, name=name, born=self.born.iso_date, identifier=identifier)
        group = self.group.text().strip()
        contact = self.contact.text().strip()
        return replace(patient, sex=self.sex.currentData(), group=group, contact=contact)

    @property
    def problem(self) -> str:
        """Why what is typed cannot be stored, if it cannot."""
        return self.born.problem

    def _changed(self) -> None:
        age = age_text(self.patient, date.today())
        self._age.setText(age and f"({age})")
        self.edited.emit()
