"""One recording's result: its outcome, what was heard, any warnings, and the measurements under Details."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import BORDERLINE, INCONCLUSIVE, IRREGULAR, NORMAL, UNUSUAL_RATE, Analysis
from pcg_desktop.assessment import advice_wording
from pcg_desktop.clinic.marks import advice_mark, site_mark
from pcg_desktop.common.palette import NO_MURMUR, URGENT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports import record_wording
from pcg_desktop.ui.common.cards import Card, LabelledRows, OutcomeLabel
from pcg_desktop.ui.common.widgets import caution, label, link, muted, one_line, row, styled, tell

from .finding_rows import finding_rows


class FindingCard(Card):
    example_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.place = styled(one_line(scale=0.92, bold=True), "muted")
        self.status = muted()
        self.verdict = OutcomeLabel(scale=1.7, wrap=True)
        self.headline = label(scale=1.15, bold=True)
        self.advice = muted()
        self.warnings = caution()
        self.rows = LabelledRows(padding=5)
        self.corrections = label()
        self.probability = label()
        self.details = muted()
        self._example = link(tr("Clearest beat"), self.example_wanted.emit)
        self.more = link("", lambda: None)
        self.more.setCheckable(True)
        self.more.toggled.connect(self._show_details)
        for part in (self.place, self.status, self.verdict, self.headline, self.advice, self.warnings, self.rows):
            self.body.addWidget(part)
        self.body.addWidget(self.corrections)
        self.body.addLayout(row(self._example, None, self.more))
        self.body.addWidget(self.probability)
        self.body.addWidget(self.details)
        self.body.setSpacing(4)
        self.status.hide()
        self._show_details()

    def set_analysis(self, analysis: Analysis, exam: Exam, is_alone: bool, is_known_ill: bool) -> None:
        """Shows the result as it counts within `exam`. One that `is_alone` also gives the advice and the pulse."""
        mark = site_mark(analysis, exam)
        if is_alone and advice_mark(exam) == URGENT:
            self.verdict.show_outcome(URGENT, titled(mark))
        else:
            # One normal site must not show large and green in an exam that needs attention.
            needs_attention = exam.outcome != NORMAL or is_known_ill
            self.verdict.show_outcome(mark, is_uncoloured=mark == NORMAL and needs_attention)
        self.headline.setText(record_wording.finding_words(analysis, exam))
        tell(self.advice, _advice(analysis, exam, is_alone))
        tell(self.warnings, " ".join(advice_wording.warnings_of(analysis, exam)))
        with_pulse = is_alone or mark in (IRREGULAR, UNUSUAL_RATE)
        if advice_wording.is_set_aside(analysis, exam):
            self.rows.show_rows([])
        else:
            self.rows.show_rows(finding_rows(record_wording.as_weighed(analysis, exam), with_pulse))
        tell(self.corrections, recording_wording.corrections_line(analysis))
        self.probability.setText(recording_wording.probability_line(analysis))
        self.details.setText("\n".join([*recording_wording.details(analysis), analysis.explanation]))
        self._show_details()
        has_example = bool(analysis.murmur.findings or analysis.extra_sounds)
        self._example.setVisible(has_example)
        self.setCursor(Qt.CursorShape.PointingHandCursor if has_example else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.example_wanted.emit()

    def _show_details(self) -> None:
        is_open = self.more.isChecked()
        self.more.setText(tr("Hide details") if is_open else tr("Details ›"))
        for part in (self.probability, self.details):
            part.setVisible(is_open and bool(part.text()))


def _advice(analysis: Analysis, exam: Exam, is_alone: bool) -> str:
    outcome = exam.outcome_of(analysis)
    if advice_wording.is_set_aside(analysis, exam):
        return record_wording.NOT_COUNTED
    if analysis.verdict == INCONCLUSIVE:
        return recording_wording.grounds(analysis)
    if is_alone and exam.outcome != NORMAL:
        advice = advice_wording.headline(exam).removeprefix(f"{titled(outcome)}: ")  # that word stands above it
        return f"{advice[:1].upper()}{advice[1:]}."
    if site_mark(analysis, exam) in (NORMAL, NO_MURMUR) and exam.outcome != NORMAL:
        return tr("At this site only: see the summary.")
    if analysis.borderline:
        return tr("Too close to call: listen yourself.")
    if analysis.verdict == NORMAL and outcome == BORDERLINE:
        return record_wording.NORMAL_ALONE
    if is_alone:
        return f"{tr('One recording is not a whole exam.')} {recording_wording.NORMAL_CAVEAT}"
    if outcome == NORMAL:
        return recording_wording.NORMAL_CAVEAT
    return ""
