"""Choosing a known patient or entering a new one."""

from datetime import date
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QListWidget, QWidget

from ...language import tr
from ..bridge.model import Patient
from ..bridge.store import Store, new_id
from ..theme import label
from ..worker import Worker


class PatientDialog(QDialog):
    chosen = Signal(object)  # a Patient, or None

    def __init__(self, store: Store, worker: Worker, patient: Patient | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Patient"))
        self.resize(460, 400)
        self._store, self._worker = store, worker
        self._matches: list[Patient] = []
        self._known: Patient | None = None
        self.name, self.identifier = QLineEdit(placeholderText=tr("Leave empty for no patient")), QLineEdit()
        self.born = QLineEdit(placeholderText=tr("YYYY-MM-DD"))
        self.matches, self.hint = QListWidget(), label()
        self.matches.setAccessibleName(tr("Known patients"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._another = buttons.addButton(tr("Someone else"), QDialogButtonBox.ButtonRole.ResetRole)
        form = QFormLayout(self)
        form.addRow(tr("&Name"), self.name)
        form.addRow(tr("&Date of birth"), self.born)
        form.addRow(tr("&Record number"), self.identifier)
        for widget in (self.hint, self.matches, buttons):
            form.addRow(widget)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._another.clicked.connect(lambda: self._fill(None))
        self.matches.currentRowChanged.connect(lambda row: self._fill(self._matches[row]) if row >= 0 else None)
        for field in (self.name, self.identifier):
            field.textEdited.connect(self._search)
        self._fill(patient)

    def accept(self) -> None:
        name, born, identifier = (field.text().strip() for field in (self.name, self.born, self.identifier))
        try:
            born = born and date.fromisoformat(born).isoformat()
        except ValueError:
            self.hint.setText(tr("“{born}” is not a date. Write the year, month and day, as in 2015-03-28.", born=born))
            return
        if born > date.today().isoformat():
            self.hint.setText(tr("The date of birth lies in the future."))
        elif not name and (born or identifier):
            self.hint.setText(tr("Enter a name too, or clear the other fields."))
        else:
            self.chosen.emit(
                Patient(self._known.id if self._known else new_id(), name, born, identifier) if name else None
            )
            super().accept()

    def _fill(self, patient: Patient | None) -> None:
        self._known = patient
        for field, key in ((self.name, "name"), (self.born, "born"), (self.identifier, "identifier")):
            field.setText(getattr(patient, key, ""))
        self._another.setVisible(patient is not None)
        if patient:
            self.hint.setText(tr("A known patient: changes here update their details."))
        else:
            self.hint.setText(tr("A new patient, unless you choose a known one:"))
            self._search()

    def _search(self) -> None:
        query = f"{self.name.text()} {self.identifier.text()}"
        self._worker.submit(partial(self._store.patients, query), self._list, self.hint.setText)

    def _list(self, patients: list[Patient]) -> None:
        self.matches.clear()
        self._matches = patients
        self.matches.addItems([str(patient) for patient in patients])
