"""What a referral asks of the colleague, and how soon."""

from pcg_desktop.common.translation import tr
from pcg_desktop.records.care import HeardMurmur, NextStep, Urgency
from pcg_desktop.records.entities import INNOCENT, REFERRALS, Conclusion, ExamRecord
from pcg_desktop.records.open_steps import OpenStep, StepKind, step_of

URGENCY_WORDS: dict[str, str] = {
    Urgency.TODAY: tr("today"),
    Urgency.TWO_WEEKS: tr("within 2 weeks"),
    Urgency.ROUTINE: tr("routine"),
}
_REQUESTS: dict[str, str] = {
    NextStep.ECG: tr("Dear colleague, I would be grateful for an ECG for this patient{when}."),
    NextStep.ECHO: tr("Dear colleague, I would be grateful for an echocardiogram for this patient{when}."),
    NextStep.ECHO_AND_ECG: tr(
        "Dear colleague, I would be grateful for an echocardiogram and an ECG for this patient{when}."
    ),
    NextStep.CARDIOLOGY: tr("Dear colleague, I would be grateful if you would see this patient{when}."),
    NextStep.URGENT_REFERRAL: tr("Dear colleague, please see this patient urgently{when}."),
}
_WHEN = {
    Urgency.TODAY: tr(", on the day of this exam"),
    Urgency.TWO_WEEKS: tr(", no later than 2 weeks after this exam"),
    Urgency.ROUTINE: "",
}
_UNSIGNED = tr("No clinician has signed a referral yet. The app advises one, for the reasons in its box below.")


def time_limit(urgency: Urgency) -> str | None:
    """None for a routine step."""
    if urgency == Urgency.ROUTINE:
        return None
    return urgency


def has_heard_a_murmur(own: Conclusion) -> bool:
    """By the clinician's own word."""
    return own.murmur not in ("", HeardMurmur.NONE) or bool(own.grade) or own.finding == INNOCENT


def request_of(exam: ExamRecord) -> str:
    """The letter's first sentence. Empty unless a referral is open, be it the clinician's or an unanswered advice."""
    if exam.remaining_step in REFERRALS:
        return _REQUESTS[exam.remaining_step].format(when=_WHEN[exam.urgency])
    if _unsigned_referral(exam):
        return _UNSIGNED
    return ""


def letter_title(exam: ExamRecord) -> str:
    """The urgency stands in it, for whoever sorts the post."""
    if exam.remaining_step in REFERRALS:
        if exam.urgency != Urgency.ROUTINE:
            return tr("Urgent referral: {when}", when=URGENCY_WORDS[exam.urgency])
        if exam.remaining_step == NextStep.URGENT_REFERRAL:
            return tr("Urgent referral")
        return tr("Referral and heart sound report")
    unsigned = _unsigned_referral(exam)
    if unsigned:
        return tr("Not signed: referral advised ({when})", when=URGENCY_WORDS[unsigned.urgency])
    return tr("Heart sound report")


def is_urgent(exam: ExamRecord) -> bool:
    """Whether the letter's title asks for haste."""
    if exam.remaining_step in REFERRALS:
        return exam.urgency != Urgency.ROUTINE or exam.remaining_step == NextStep.URGENT_REFERRAL
    unsigned = _unsigned_referral(exam)
    return unsigned is not None and unsigned.urgency != Urgency.ROUTINE


def _unsigned_referral(exam: ExamRecord) -> OpenStep | None:
    step = step_of(exam)
    if step and step.kind == StepKind.UNSIGNED and step.is_referral:
        return step
    return None
