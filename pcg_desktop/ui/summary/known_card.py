"""What is known better than the app can hear: the echocardiogram, and then the clinician's conclusion."""

from datetime import date

from PySide6.QtGui import QAction

from pcg_desktop.clinic.conclusions import (
    advice_note,
    conclusion_line,
    disagreement,
    echo_line,
    record_notes,
    unsettled_line,
)
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports.record_wording import conclusion_mark
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.ui.common.cards import Card, OutcomeLabel
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.theme import colours
from pcg_desktop.ui.common.widgets import button, caution, label, muted, row, styled, tell

_LONGEST_NOTE = 400
_LEADING, _SECOND = 1.7, 1.15  # scales of type


def is_known(exam: ExamRecord) -> bool:
    return bool(exam.echo.result or exam.conclusion.finding)


class KnownCard(Card):
    def __init__(self, notes: QAction, echo: QAction) -> None:
        super().__init__(tr("Your conclusion"))
        self.echo, self.echo_notes = OutcomeLabel(_LEADING, wrap=True), label()
        self.conclusion, self.notes = OutcomeLabel(wrap=True), label()
        self.doubts, self.changes = caution(), muted(scale=0.92)
        self.edit, self._edit_echo = styled(button(notes, " "), "link"), styled(button(echo, " "), "link")
        for part in (self.echo, self.echo_notes, self.conclusion, self.notes, self.doubts, self.changes):
            self.body.addWidget(part)
        self.body.addLayout(links := row(self.edit, self._edit_echo, None))
        links.setSpacing(16)
        self.body.setSpacing(4)

    def show_exam(self, exam: ExamRecord) -> None:
        own, echo = exam.conclusion, exam.echo
        self.title.setVisible(not echo.result)
        self.echo.show_outcome(echo.result, echo_line(echo))
        self.echo.setVisible(bool(echo.result))
        tell(self.echo_notes, _shortened(echo.notes))
        due = own.follow_up and tr("follow-up on {day}", day=day_text(date.fromisoformat(own.follow_up)))
        words = " · ".join(filter(None, (conclusion_line(own), titled(own.next_step), due)))
        icon, colour = conclusion_mark(exam, colours())
        is_plain = bool(echo.result) or colour != colours().outcomes.get(icon)
        self.conclusion.set_scale(_LEADING if own.finding and not echo.result else _SECOND)
        self.conclusion.show_outcome(
            icon, tr("Your conclusion: {words}", words=words) if echo.result else words, is_plain
        )
        self.conclusion.setVisible(bool(words))
        tell(self.notes, _shortened(own.notes))
        tell(self.doubts, f"{unsettled_line(exam)} {disagreement(exam)}".strip())
        told_elsewhere = unsettled_line(exam), advice_note(exam)
        tell(self.changes, "\n".join(each for each in record_notes(exam) if each not in told_elsewhere))
        self.edit.setText(tr("Edit") if own.finding or own.notes else tr("Add notes"))
        self._edit_echo.setText(
            tr("Change the echocardiogram’s result") if echo.result else tr("Enter an echocardiogram’s result")
        )


def _shortened(notes: str) -> str:
    notes = " ".join(notes.split())
    return notes if len(notes) <= _LONGEST_NOTE else f"{notes[:_LONGEST_NOTE]}…"
