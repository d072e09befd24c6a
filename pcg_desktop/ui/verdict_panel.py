"""The verdict, the murmur and the reasons."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ..analysis import phrases
from ..analysis.result import Analysis
from ..language import tr
from .theme import VERDICT_COLOURS, icon, label


class VerdictPanel(QWidget):
    example_wanted = Signal()

    def __init__(self, offer_example: bool = True) -> None:
        super().__init__()
        self._offer_example = offer_example
        self.corrections = label(bold=True)
        self.verdict, self.probability = label(scale=2.1, bold=True, wrap=False), label()
        self.headline, self.details = label(scale=1.25, bold=True), label()
        self.vitals, self.reasons = label(bold=True), label()
        self._icon = QLabel()
        self._banner = QFrame()
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(self.verdict)
        words.addWidget(self.probability)
        banner = QHBoxLayout(self._banner)
        banner.addWidget(self._icon)
        banner.addLayout(words, 1)
        self._example = QPushButton(tr("Go to the clearest beat"))
        self._example.clicked.connect(self.example_wanted)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (
            self._banner,
            self.vitals,
            self.headline,
            self.details,
            self.reasons,
            self.corrections,
            self._example,
        ):
            layout.addWidget(widget)

    def set_analysis(self, analysis: Analysis) -> None:
        colour = VERDICT_COLOURS[analysis.verdict]
        self._banner.setStyleSheet(f"QFrame {{ background: {colour}; color: white; border-radius: 6px; }}")
        self._icon.setPixmap(icon(analysis.verdict, "white").pixmap(44, 44))
        self.verdict.setText(tr(analysis.verdict).upper())
        texts = {
            self.probability: phrases.probability_line(analysis),
            self.vitals: phrases.vitals(analysis),
            self.headline: phrases.result_headline(analysis),
            self.details: "\n".join(phrases.details(analysis)),
            self.corrections: phrases.corrections_line(analysis),
            self.reasons: phrases.grounds(analysis),
        }
        for widget, text in texts.items():
            widget.setText(text)
            widget.setVisible(bool(text))
        has_murmur = self._offer_example and bool(analysis.murmur.findings)
        self._example.setVisible(has_murmur)
        self.setCursor(Qt.CursorShape.PointingHandCursor if has_murmur else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.example_wanted.emit()
