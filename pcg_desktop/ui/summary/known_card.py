"""What is known better than the app can hear: the echocardiogram, then the clinician's conclusion and its step."""

from dataclasses import replace

from PySide6.QtGui import QAction

from pcg_desktop.analysis.result import ABNORMAL, CAUTION, NORMAL
from pcg_desktop.clinic.best_known import best_known
from pcg_desktop.clinic.conclusions import (
    advice_note,
    conclusion_line,
    disagreement,
    echo_line,
    murmur_line,
    record_notes,
    unsettled_line,
)
from pcg_desktop.clinic.workspace_state import WorkspaceState
from pcg_desktop.common.palette import URGENT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import Echo, ExamRecord
from pcg_desktop.ui.common.cards import Card, OutcomeLabel
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.steps import due_text, mark_of_step
from pcg_desktop.ui.common.widgets import button, caution, label, muted, row, shortened, styled, tell

_LONGEST_NOTE = 400
_LEADING = 1.7  # the scale of the type of what is known best
_SECOND = 1.15


def is_known(exam: ExamRecord) -> bool:
    """Whether the exam has something that outranks the app's advice."""
    return bool(exam.echo.result or exam.conclusion.finding)


class KnownCard(Card):
    """It hides while the clinician has entered nothing."""

    def __init__(self, close_step: QAction, reopen_step: QAction, echo: QAction) -> None:
        super().__init__(tr("Your conclusion"))
        self.echo = OutcomeLabel(_LEADING, wrap=True)
        self.echo_notes = label()
        self.conclusion = OutcomeLabel(wrap=True)
        self.step = OutcomeLabel(_SECOND, wrap=True)
        self.notes = label()
        self.doubts = caution()
        self.changes = muted(scale=0.92)
        self._close = styled(button(close_step, tr("Close the step…")), "link")
        self._reopen = styled(button(reopen_step, tr("Open the step again")), "link")
        self._edit_echo = styled(button(echo, " "), "link")
        for part in (self.echo, self.echo_notes, self.conclusion, self.step, self.notes, self.doubts, self.changes):
            self.body.addWidget(part)
        links = row(self._close, self._reopen, self._edit_echo, None)
        links.setSpacing(16)
        self.body.addLayout(links)
        self.body.setSpacing(4)

    def show_exam(self, exam: ExamRecord, state: WorkspaceState) -> None:
        own = exam.conclusion
        echo = exam.echo
        self.title.setVisible(not echo.result)
        self.echo.show_outcome(echo.result, echo_line(echo, day_text), _is_outweighed(echo.result, state))
        self.echo.setVisible(bool(echo.result))
        tell(self.echo_notes, shortened(echo.notes, _LONGEST_NOTE))
        self._show_conclusion(exam, state)
        step = None
        if exam.finished or own.has_step:
            step = state.open_step
        if step:
            self.step.show_outcome(mark_of_step(step), tr("Open: {step} · {due}", step=step.words, due=due_text(step)))
        self.step.setVisible(step is not None)
        tell(self.notes, shortened(own.notes, _LONGEST_NOTE))
        tell(self.doubts, f"{unsettled_line(exam)} {disagreement(exam)}".strip())
        told_elsewhere = unsettled_line(exam), advice_note(exam)
        changes = [each for each in record_notes(exam, day_text) if each not in told_elsewhere]
        tell(self.changes, "\n".join(changes))

        self._close.setVisible(step is not None)
        self._reopen.setVisible(self._reopen.isEnabled())
        if echo.result:
            self._edit_echo.setText(tr("Change the echocardiogram’s result"))
        else:
            self._edit_echo.setText(tr("Enter an echocardiogram’s result"))
        self.setVisible(bool(is_known(exam) or step or own.notes or changes or self.doubts.text()))

    def _show_conclusion(self, exam: ExamRecord, state: WorkspaceState) -> None:
        own = exam.conclusion
        has_echo = bool(exam.echo.result)
        parts = [conclusion_line(own)]
        if own.finding != NORMAL:
            parts.append(murmur_line(own, with_grade=False))
        if not state.open_step:  # an open one has its own line
            parts.append(titled(own.next_step))
        words = " · ".join(filter(None, parts))
        scale = _LEADING
        if has_echo:
            words = tr("Your conclusion: {words}", words=words)
            scale = _SECOND
        mark = _mark_of_conclusion(exam)
        self.conclusion.set_scale(scale)
        self.conclusion.setVisible(bool(own.finding))
        self.conclusion.show_outcome(mark, words, has_echo or _is_outweighed(mark, state))


def _mark_of_conclusion(exam: ExamRecord) -> str:
    """It is never filled in as urgent, since the step's own line is."""
    known = best_known(replace(exam, echo=Echo(), unsettled=()), exam.summary().assessment.advice)
    if not known:
        return "waiting"
    if known.outcome == URGENT and exam.conclusion.finding == ABNORMAL:
        return ABNORMAL
    if known.outcome == URGENT or (known.outcome == NORMAL and disagreement(exam)):
        return CAUTION
    return known.outcome


def _is_outweighed(mark: str, state: WorkspaceState) -> bool:
    """Nothing is green while a step is open, or another visit has shown disease."""
    return mark == NORMAL and bool(state.open_step or state.background.why_not_green)
