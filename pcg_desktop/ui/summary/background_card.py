"""What the patient's other visits have shown: the last echocardiogram, the last conclusion, and the open steps."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.result import CAUTION, NORMAL
from pcg_desktop.clinic.conclusions import closure_line, conclusion_line, echo_line, murmur_line
from pcg_desktop.common.translation import tr
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord, local
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.ui.common.cards import Card, OutcomeLabel
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.steps import mark_of_step, step_text
from pcg_desktop.ui.common.widgets import column, label, link, row, shortened

_LEADING = 1.3  # the scale of what needs attention
_LONGEST_NOTE = 160


class BackgroundCard(Card):
    """It hides for a patient who has not been seen before."""

    def __init__(self, close_step: Callable[[OpenStep], object]) -> None:
        super().__init__(tr("Known from other visits"))
        self._close_step = close_step
        self._shown = Background()
        self._lines = QWidget()
        self.body.addWidget(self._lines)
        self.body.setSpacing(4)
        self.hide()

    def show_background(self, background: Background) -> None:
        if background == self._shown:
            return
        self._shown = background
        lines = QWidget()
        stack = column(on=lines)
        stack.setSpacing(4)
        if background.echo_exam:
            stack.addWidget(_echo(background.echo_exam))
        for step in background.open_steps:
            words = _marked(mark_of_step(step), tr("Still open: {step}", step=step_text(step)), _LEADING)
            line = row(words, link(tr("Close the step…"), partial(self._close_step, step)))
            line.setStretch(0, 1)
            stack.addLayout(line)
        is_explained = background.open_steps or background.echo_exam
        if background.why_not_green and not is_explained:
            stack.addWidget(_marked(CAUTION, background.why_not_green, _LEADING))
        if background.concluded_exam:
            stack.addWidget(label(_last_conclusion(background.concluded_exam)))
        self.body.replaceWidget(self._lines, lines)
        self._lines.hide()
        self._lines.deleteLater()
        self._lines = lines
        self.setVisible(stack.count() > 0)


def _marked(mark: str, words: str, scale: float) -> OutcomeLabel:
    """An earlier normal says little about today, so it is not green."""
    line = OutcomeLabel(scale, wrap=True)
    line.show_outcome(mark, words, is_uncoloured=mark == NORMAL)
    return line


def _echo(exam: ExamRecord) -> OutcomeLabel:
    echo = exam.echo
    words = ". ".join(filter(None, (echo_line(echo, day_text), shortened(echo.notes, _LONGEST_NOTE))))
    if echo.result == NORMAL:
        return _marked(NORMAL, words, scale=1.0)
    return _marked(echo.result, words, _LEADING)


def _last_conclusion(exam: ExamRecord) -> str:
    own = exam.conclusion
    parts = (
        conclusion_line(own),
        murmur_line(own, with_grade=False),
        shortened(own.notes, _LONGEST_NOTE),
        own.clinician,
        closure_line(exam, day_text),
    )
    day = day_text(local(exam.started).date())
    return tr("Concluded on {day}: {words}", day=day, words=" · ".join(filter(None, parts)))
