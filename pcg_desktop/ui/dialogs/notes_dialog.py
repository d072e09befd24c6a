"""The clinician's notes and conclusion, beside the model's results."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QListWidget, QPlainTextEdit, QWidget

from ...analysis.result import Analysis
from ...records.model import CONCLUSIONS, Visit, local_time
from ..theme import label


class NotesDialog(QDialog):
    def __init__(self, visit: Visit, history: Sequence[tuple[str, Analysis]], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Notes and conclusion")
        self.resize(620, 440)
        self.conclusion, self.notes, self.history = QComboBox(), QPlainTextEdit(), QListWidget()
        for conclusion in ("", *CONCLUSIONS):
            self.conclusion.addItem(conclusion.capitalize() or "None yet", conclusion)
        self.conclusion.setCurrentIndex(self.conclusion.findData(visit.conclusion))
        self.notes.setPlainText(visit.notes)
        self.notes.setTabChangesFocus(True)
        self.history.setMaximumHeight(100)
        for made, analysis in reversed(history):
            corrected = ", with your corrections" if analysis.corrections else ""
            self.history.addItem(f"{local_time(made)}: {analysis.verdict}, by model {analysis.model}{corrected}")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        exam = visit.summary()
        form = QFormLayout(self)
        form.addRow("Model", label(f"{exam.verdict.capitalize()}. {exam.explanation}"))
        form.addRow("Your &conclusion", self.conclusion)
        form.addRow("&Notes", self.notes)
        form.addRow("This recording’s\n&analyses", self.history)
        form.addRow(buttons)
