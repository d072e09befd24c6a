"""The cards that lead a document: the echocardiogram, the other visits and the clinician's conclusion.

They hold only what people found or entered, and none of the app's words.
"""

from dataclasses import replace
from datetime import date

from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, CAUTION, NORMAL
from pcg_desktop.clinic.conclusions import DayText, conclusion_line, echo_line, murmur_line, objections
from pcg_desktop.clinic.marks import step_mark
from pcg_desktop.common.palette import NO_MURMUR, URGENT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.earlier_visits import is_clouded
from pcg_desktop.exports.record_wording import history_words
from pcg_desktop.exports.referral_wording import URGENCY_WORDS, has_heard_a_murmur, time_limit
from pcg_desktop.records.background import Background
from pcg_desktop.records.care import NextStep, Urgency
from pcg_desktop.records.entities import REFERRALS, UNCERTAIN, Echo, ExamRecord, local
from pcg_desktop.records.open_steps import OpenStep, step_of

from .parts import Card, Line, Role, lines_of


def clinical_cards(exam: ExamRecord, background: Background, day_text: DayText) -> list[Card]:
    """Those that have anything to say, the best known first."""
    cards = [
        _echo_card(exam, background, day_text),
        _other_visits_card(exam, background, day_text),
        _conclusion_card(exam, background, day_text),
    ]
    return [card for card in cards if card.lines]


def _echo_card(exam: ExamRecord, background: Background, day_text: DayText) -> Card:
    mark = exam.echo.result
    if mark == NORMAL and (is_clouded(exam, background) or exam.remaining_step in REFERRALS):
        mark = NO_MURMUR
    lines = lines_of((Role.VERDICT, echo_line(exam.echo, day_text)), (Role.NOTES, exam.echo.notes))
    return Card("echo", mark, lines, aside=[])


def _other_visits_card(exam: ExamRecord, background: Background, day_text: DayText) -> Card:
    """Known disease or an open referral is its verdict, and so leads the page."""
    echo = Echo()
    if background.echo_exam:
        echo = background.echo_exam.echo
    if exam.is_anonymous:
        echo = replace(echo, notes="")
    step_lines = [Line(Role.STRONG, _open_step_line(step, day_text)) for step in background.open_steps]
    if echo.result == ABNORMAL:
        lines = lines_of((Role.VERDICT, echo_line(echo, day_text)), (Role.NOTES, echo.notes))
        lines += step_lines
    else:
        lines = lines_of((Role.VERDICT, background.why_not_green.removesuffix(".")))
        lines += step_lines
        lines += lines_of((Role.STRONG, echo_line(echo, day_text)), (Role.NOTES, echo.notes))
    if lines:
        lines.insert(0, Line(Role.CAPTION, tr("Known from other visits")))
    return Card("other-visits", _other_visits_mark(background), lines, aside=[])


def _other_visits_mark(background: Background) -> str:
    if not background.why_not_green:
        return ""
    if any(step.urgency != Urgency.ROUTINE for step in background.open_steps):
        return URGENT
    return ABNORMAL


def _open_step_line(step: OpenStep, day_text: DayText) -> str:
    examined = day_text(local(step.exam.started).date())
    if step.due:
        text = tr("Still open from the exam of {examined}: {step}, due {due}.")
        return text.format(examined=examined, step=step.words, due=day_text(step.due))
    return tr("Still open from the exam of {examined}: {step}.", examined=examined, step=step.words)


def _conclusion_card(exam: ExamRecord, background: Background, day_text: DayText) -> Card:
    own = exam.conclusion
    finding_role = Role.VERDICT if own.finding else Role.STRONG
    lines = lines_of(
        (Role.CAPTION, tr("Clinician’s conclusion")),
        (finding_role, _finding_line(exam, background)),
        (Role.STRONG, _sentence(murmur_line(own, with_grade=not own.finding))),
        (Role.STRONG, _plan(exam, background, day_text)),
        (Role.TEXT, tr("History: {items}.", items=history_words(exam.history))),
        (Role.NOTES, own.notes),
    )
    return Card("conclusion", _conclusion_mark(exam, background), lines, aside=[])


def _sentence(words: str) -> str:
    if not words:
        return ""
    return f"{words}."


def _finding_line(exam: ExamRecord, background: Background) -> str:
    own = exam.conclusion
    if not own.finding:
        return tr("None recorded")
    if own.finding == NORMAL and is_clouded(exam, background) and not has_heard_a_murmur(own):
        return tr("Nothing abnormal heard at this visit")
    return conclusion_line(own)


def _plan(exam: ExamRecord, background: Background, day_text: DayText) -> str:
    own = exam.conclusion
    sentences = []
    if own.next_step == NextStep.NO_FOLLOW_UP and (is_clouded(exam, background) or background.open_steps):
        sentences.append(tr("This visit adds no step. What was known or planned before still stands."))
    elif own.is_referral and own.within:
        sentences.append(tr("Next step: {step}, {when}.", step=tr(own.next_step), when=URGENCY_WORDS[own.within]))
    elif own.next_step:
        sentences.append(tr("Next step: {step}.", step=tr(own.next_step)))
    if exam.is_closed and own.has_step:
        sentences.append(tr("That step has been closed since."))
    elif own.follow_up:
        sentences.append(tr("Follow-up on {day}.", day=day_text(date.fromisoformat(own.follow_up))))
    return " ".join(sentences)


def _conclusion_mark(exam: ExamRecord, background: Background) -> str:
    """It follows the urgency, and is green only if nothing at all needs attention."""
    own = exam.conclusion
    if not own.finding:
        return ""
    if exam.remaining_step in REFERRALS:
        return step_mark(exam.remaining_step, time_limit(exam.urgency))
    if own.finding == ABNORMAL:
        return ABNORMAL
    if own.finding == UNCERTAIN:
        return BORDERLINE
    if step_of(exam) or objections(exam):
        return CAUTION
    if is_clouded(exam, background) or background.open_steps or own.is_referral:
        return NO_MURMUR
    return NORMAL
