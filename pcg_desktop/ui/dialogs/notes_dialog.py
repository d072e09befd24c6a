"""The clinician's notes and conclusion, beside the model's results."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QListWidget, QPlainTextEdit, QWidget

from ...analysis.result import Analysis
from ...language import titled, tr
from ..bridge.model import CONCLUSIONS, Visit, local_time
from ..theme import label


class NotesDialog(QDialog):
    def __init__(self, visit: Visit, history: Sequence[tuple[str, Analysis]], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Notes and conclusion"))
        self.resize(620, 440)
        self.conclusion, self.notes, self.history = QComboBox(), QPlainTextEdit(), QListWidget()
        for conclusion in ("", *CONCLUSIONS):
            self.conclusion.addItem(titled(conclusion) or tr("None yet"), conclusion)
        self.conclusion.setCurrentIndex(self.conclusion.findData(visit.conclusion))
        self.notes.setPlainText(visit.notes)
        self.notes.setTabChangesFocus(True)
        self.history.setMaximumHeight(100)
        for made, analysis in reversed(history):
            corrected = tr(", with your corrections") if analysis.corrections else ""
            self.history.addItem(
                tr(
                    "{made}: {verdict}, by model {model}{corrected}",
                    made=local_time(made),
                    verdict=tr(analysis.verdict),
                    model=analysis.model,
                    corrected=corrected,
                )
            )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        exam = visit.summary()
        form = QFormLayout(self)
        form.addRow(tr("Model"), label(f"{titled(exam.verdict)}. {exam.explanation}"))
        form.addRow(tr("Your &conclusion"), self.conclusion)
        form.addRow(tr("&Notes"), self.notes)
        form.addRow(tr("This recording’s\n&analyses"), self.history)
        form.addRow(buttons)
