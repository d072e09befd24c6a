"""What the patient or parent is told, in plain words. It follows the clinician's word, and not the app's."""

from datetime import date, timedelta
from typing import NamedTuple

from pcg_desktop.analysis.heart_rate import is_a_child, is_mildly_fast
from pcg_desktop.analysis.result import ABNORMAL, FAST, NORMAL, REGULAR, SLOW
from pcg_desktop.assessment.history import CARDIAC_SYMPTOMS, FAINTING
from pcg_desktop.clinic.conclusions import DayText
from pcg_desktop.common.translation import tr
from pcg_desktop.records.background import Background
from pcg_desktop.records.care import NextStep, Urgency
from pcg_desktop.records.entities import INNOCENT, REFERRALS, ExamRecord, local
from pcg_desktop.records.open_steps import OpenStep, StepKind, step_of

from .earlier_visits import NO_BACKGROUND, has_known_disease, is_clouded
from .referral_wording import has_heard_a_murmur

HELP_HEADING = tr("Get medical help the same day, without waiting for an appointment, if there is")
EMERGENCY = tr("If it is severe, call emergency services.")
SLIP_TEXT = tr(
    "We heard nothing unusual, and no further check is needed now. Listening cannot find every heart problem."
)
_INFANT_YEARS = 1
_TWO_WEEKS = timedelta(weeks=2)
_TAKE_THE_LETTER = tr("Take our letter with you.")
_SCAN = tr("A heart scan (echocardiogram) is needed. It uses sound waves, and does not hurt.")
_TRACING = tr("A heart tracing (ECG) is needed. It is taken with stickers on the skin, and does not hurt.")
_STEPS: dict[str, str] = {
    NextStep.LISTEN_AGAIN: tr("We would like to listen again at another visit."),
    NextStep.ECG: _TRACING,
    NextStep.ECHO: _SCAN,
    NextStep.ECHO_AND_ECG: f"{_SCAN} {_TRACING}",
    NextStep.CARDIOLOGY: tr("A heart specialist should take a closer look."),
    NextStep.URGENT_REFERRAL: tr("A doctor should take a closer look urgently."),
}
# The symptoms for which the guidelines in docs/advice.md refer urgently. The choice and the words are ours.
_INFANT_SIGNS = (
    tr("blue or grey lips or tongue"),
    tr("fast or hard breathing"),
    tr("sweating or breathlessness during feeds, or feeding poorly"),
    tr("unusual sleepiness or floppiness"),
)
_LATER_SIGNS = (
    tr("fainting, above all during exercise"),
    tr("chest pain, or a racing heart that does not settle"),
    tr("unusual shortness of breath, or blue lips"),
    tr("a fever that does not go away, or comes with swollen joints"),
)


class FamilyNote(NamedTuple):
    title: str
    deadline: str  # it leads the sheet; empty unless the clinician referred urgently
    sections: list[tuple[str, str]]  # a heading and its text
    signs: tuple[str, ...]  # for which to get help


def family_note(
    exam: ExamRecord, day_text: DayText, background: Background = NO_BACKGROUND, addressee: str = ""
) -> FamilyNote | None:
    """It gives the clinician's word, so there is none until that is signed. `addressee` is where referrals go."""
    if not (exam.patient and exam.finished and exam.conclusion.finding):
        return None
    # What is still owed comes first, since a parent may stop reading at "We heard nothing unusual".
    sections = [(tr("Still to be done"), _still_open(step, day_text)) for step in background.open_steps]
    sections += [
        (tr("What we heard"), _heard(exam)),
        (tr("What that means"), _meaning(exam, background)),
        (tr("What happens next"), _next(exam, background, day_text)),
    ]
    if _is_referred(exam, background) and addressee.strip():
        sections.append((tr("Where"), addressee.strip()))
    deadline = _deadline(exam, day_text) or _earlier_deadline(background)
    return FamilyNote(title_for(exam), deadline, sections, signs_for(exam))


def title_for(exam: ExamRecord) -> str:
    """Whom the sheet is for, by the age."""
    if is_a_child(exam.age_years):
        return tr("For the parent or carer")
    return tr("For the patient")


def signs_for(exam: ExamRecord) -> tuple[str, ...]:
    """The signs for which to get help at this patient's age."""
    if exam.age_years is not None and exam.age_years < _INFANT_YEARS:
        return _INFANT_SIGNS
    return _LATER_SIGNS


def _is_referred(exam: ExamRecord, background: Background) -> bool:
    """By a clinician, at this visit or another."""
    earlier = [step for step in background.open_steps if step.kind == StepKind.PLANNED]
    return exam.remaining_step in REFERRALS or any(step.is_referral for step in earlier)


def _deadline(exam: ExamRecord, day_text: DayText) -> str:
    """With its date, since the sheet may be read days later."""
    if exam.remaining_step not in REFERRALS:
        return ""
    examined = local(exam.started).date()
    urgency = exam.urgency
    if urgency == Urgency.TODAY:
        return tr("Please go today, {day}. If that day has passed, go at once.", day=day_text(examined))
    if urgency == Urgency.TWO_WEEKS:
        return tr("Please go within 2 weeks: by {day} at the latest.", day=day_text(examined + _TWO_WEEKS))
    if exam.remaining_step == NextStep.URGENT_REFERRAL:
        return tr("Please arrange it today.")
    return ""


def _earlier_deadline(background: Background) -> str:
    for step in background.open_steps:
        if step.kind == StepKind.PLANNED and step.urgency != Urgency.ROUTINE:
            return tr("An urgent check from another visit is still to be done.")
    return ""


def _heard(exam: ExamRecord) -> str:
    own = exam.conclusion
    if own.finding == INNOCENT:
        sound = tr("We heard a soft sound of flowing blood, called a murmur. We think it is the harmless kind.")
    elif has_heard_a_murmur(own):
        sound = tr("We heard a sound of flowing blood, called a murmur. Some are harmless, and some need treatment.")
    elif own.finding == NORMAL:
        sound = tr("We heard nothing unusual in the heart’s sounds.")
    elif own.finding == ABNORMAL:
        sound = tr("We noticed something about the heart that should be checked.")
    else:
        sound = tr("We could not be sure whether the heart sounds as usual.")
    if own.next_step == NextStep.NO_FOLLOW_UP:  # the clinician has weighed the rest, and let it go
        return sound
    sentences = [sound, _heartbeat(exam)]
    if set(exam.history) & set(CARDIAC_SYMPTOMS):
        sentences.append(tr("The symptoms that you told us about matter too."))
    return " ".join(filter(None, sentences))


def _heartbeat(exam: ExamRecord) -> str:
    """The clinician has no field for the rate or the rhythm, so these are told as the recording's."""
    assessment = exam.summary().assessment
    if assessment.rhythm not in (None, REGULAR):
        return tr("In the recording, the heartbeat was uneven.")
    if assessment.rate_for_age == FAST and not is_mildly_fast(assessment.heart_rate_bpm, exam.age_years):
        return tr("In the recording, the heartbeat was fast for the age.")
    if assessment.rate_for_age == SLOW:
        return tr("In the recording, the heartbeat was slow for the age.")
    return ""


def _meaning(exam: ExamRecord, background: Background) -> str:
    if exam.echo.result == ABNORMAL:
        return tr("The heart scan (echocardiogram) showed something that your doctor will explain to you.")
    if has_known_disease(exam, background):
        return tr("The heart condition that is already known still needs its care, whatever we heard this time.")
    if exam.echo.result == NORMAL:
        return tr("The heart scan (echocardiogram) was normal. It tells more than listening can.")
    if is_clouded(exam, background):
        return tr("This visit does not take the place of the check that was advised before.")
    if exam.conclusion.finding == NORMAL and exam.remaining_step not in REFERRALS:
        return tr("This is not a diagnosis. Listening cannot find every heart problem, so the signs below matter.")
    return tr("This is not a diagnosis. Listening alone cannot show for certain whether anything is wrong.")


def _next(exam: ExamRecord, background: Background, day_text: DayText) -> str:
    step = exam.remaining_step
    sentences = [_STEPS.get(step, "")]
    if step in REFERRALS:
        sentences.append(_TAKE_THE_LETTER)
        if exam.conclusion.within == Urgency.ROUTINE and step != NextStep.URGENT_REFERRAL:
            sentences.append(tr("It is not an emergency. Tell us if you get no appointment."))
        if FAINTING in exam.history:
            sentences.append(tr("Until then, no sport or hard exercise."))
    if exam.conclusion.follow_up and not exam.is_closed:
        day = day_text(date.fromisoformat(exam.conclusion.follow_up))
        sentences.append(tr("Please come back to us on {day}.", day=day))
    own_step = step_of(exam)
    if own_step and own_step.kind != StepKind.PLANNED:
        sentences.append(tr("We have yet to decide whether more is needed. Please ask us about it."))
    planned = " ".join(filter(None, sentences))
    if planned:
        return planned
    if background.open_steps:
        return tr("Please do what is still to be done, above. This visit adds nothing to it.")
    if has_known_disease(exam, background):
        return tr("Keep the appointments with the heart doctor. If none is planned, please tell us.")
    if step == NextStep.NO_FOLLOW_UP and not is_clouded(exam, background):
        return tr("No further check is needed now.")
    return tr("Ask us whether anything more is needed.")


def _still_open(step: OpenStep, day_text: DayText) -> str:
    """Only a step that a clinician chose is named."""
    examined = day_text(local(step.exam.started).date())
    if step.kind != StepKind.PLANNED:
        return tr("The check of {day} is not complete yet. Please ask us about it.", day=examined)
    sentences = [tr("From the visit of {day}:", day=examined), _STEPS.get(step.step, tr("Please come back to us."))]
    if step.is_referral:
        sentences.append(_TAKE_THE_LETTER)
    if step.due:
        sentences.append(tr("It is due by {day}. If that day has passed, call us at once.", day=day_text(step.due)))
    return " ".join(sentences)
