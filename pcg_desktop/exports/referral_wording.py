"""What a referral asks of the colleague, and what the patient or parent is told in plain words."""

from typing import NamedTuple

from pcg_desktop.analysis.exam_result import TODAY, TWO_WEEKS
from pcg_desktop.analysis.result import ABNORMAL, FAST, NORMAL, REGULAR, SLOW
from pcg_desktop.assessment.history import CARDIAC_SYMPTOMS, FAINTING
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import REFERRALS, ExamRecord

URGENT = "urgent referral"
_ADULT_YEARS = 18
_REQUESTS = {
    "ECG": tr("Dear colleague, I would be grateful for an ECG for this patient{when}."),
    "echocardiogram": tr("Dear colleague, I would be grateful for an echocardiogram for this patient{when}."),
    "echocardiogram and ECG": tr(
        "Dear colleague, I would be grateful for an echocardiogram and an ECG for this patient{when}."
    ),
    "cardiology referral": tr("Dear colleague, I would be grateful if you would see this patient{when}."),
    URGENT: tr("Dear colleague, please see this patient urgently{when}."),
}
_WHEN = {TODAY: tr("on the day of this exam"), TWO_WEEKS: tr("no later than 2 weeks after this exam")}
_SCAN = tr("A heart scan (echocardiogram) is needed. It uses sound waves, and does not hurt.")
_TRACING = tr("A heart tracing (ECG) is needed. It is taken with stickers on the skin, and does not hurt.")
_STEPS = {
    "no follow-up": tr("No further check is needed now."),
    "listen again": tr("We would like to listen again at another visit."),
    "ECG": _TRACING,
    "echocardiogram": _SCAN,
    "echocardiogram and ECG": f"{_SCAN} {_TRACING}",
    "cardiology referral": tr("A heart specialist should take a closer look."),
    URGENT: tr("A doctor should take a closer look urgently."),
}
_GO = {TODAY: tr("Please go today."), TWO_WEEKS: tr("This should be within 2 weeks at the latest.")}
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
    sections: list[tuple[str, str]]  # a heading and its text
    help_heading: str
    signs: tuple[str, ...]


def open_step(exam: ExamRecord) -> str:
    """The clinician's next step, less an echocardiogram whose result is in."""
    step = exam.conclusion.next_step
    return {"echocardiogram": "", "echocardiogram and ECG": "ECG"}.get(step, step) if exam.echo.result else step


def request_of(exam: ExamRecord) -> str:
    """Empty unless the clinician chose to refer. The time is the app's advice, where it gives one."""
    within = exam.summary().assessment.within
    return _REQUESTS.get(open_step(exam), "").format(when=f", {_WHEN[within]}" if within else "")


def family_note(exam: ExamRecord, follow_up: str) -> FamilyNote | None:
    """It gives the clinician's word, so there is none until that is signed. `follow_up` is that date, in words."""
    if not (exam.patient and exam.finished and exam.conclusion.finding):
        return None
    age = exam.age_years
    is_clear = exam.conclusion.finding == NORMAL and open_step(exam) not in REFERRALS
    meaning = tr("This is not a diagnosis. Listening alone cannot show for certain whether anything is wrong.")
    if is_clear:
        meaning = tr(
            "This is not a diagnosis. Listening cannot find every heart problem, so the signs below still matter."
        )
    sections = [(tr("What we heard"), _heard(exam)), (tr("What that means"), _scan_words(exam) or meaning)]
    return FamilyNote(
        tr("For the parent or carer") if age is not None and age < _ADULT_YEARS else tr("For the patient"),
        [*sections, (tr("What happens next"), _next(exam, follow_up))],
        tr("Get medical help the same day, without waiting for an appointment, if there is"),
        _INFANT_SIGNS if age is not None and age < 1 else _LATER_SIGNS,
    )


def _heard(exam: ExamRecord) -> str:
    own, assessment = exam.conclusion, exam.summary().assessment
    if own.finding == "innocent murmur":
        lines = [tr("We heard a soft sound of flowing blood, called a murmur. We think it is the harmless kind.")]
    elif own.finding == NORMAL:
        lines = [tr("We heard nothing unusual in the heart’s sounds.")]
    elif own.finding != ABNORMAL:
        lines = [tr("We could not be sure whether the heart sounds as usual.")]
    elif own.grade or assessment.murmurs:
        lines = [tr("We heard a sound of flowing blood, called a murmur. Some are harmless, and some need treatment.")]
    else:
        lines = [tr("We noticed something about the heart that should be checked.")]
    if own.next_step != "no follow-up":  # or else the clinician has weighed these, and let them go
        if assessment.rhythm not in (None, REGULAR):
            lines.append(tr("The heartbeat was uneven."))
        elif assessment.rate_for_age in (FAST, SLOW):
            is_fast = assessment.rate_for_age == FAST
            lines.append(
                tr("The heartbeat was fast for the age.") if is_fast else tr("The heartbeat was slow for the age.")
            )
        if set(exam.history) & set(CARDIAC_SYMPTOMS):
            lines.append(tr("The symptoms that you told us about matter too."))
    return " ".join(lines)


def _scan_words(exam: ExamRecord) -> str:
    return {
        NORMAL: tr("The heart scan (echocardiogram) was normal. It tells more than listening can."),
        ABNORMAL: tr("The heart scan (echocardiogram) showed something that your doctor will explain to you."),
    }.get(exam.echo.result, "")


def _next(exam: ExamRecord, follow_up: str) -> str:
    step = open_step(exam)
    if step == "no follow-up" and (follow_up or exam.echo.result == ABNORMAL):
        step = ""
    lines = [_STEPS.get(step, "")]
    if step in REFERRALS:
        soon = tr("Please arrange it today.") if step == URGENT else ""
        lines += [_GO.get(exam.summary().assessment.within or "", soon), tr("Take our letter with you.")]
        lines += [tr("Until then, no sport or hard exercise.")] * (FAINTING in exam.history)
    if follow_up:
        lines.append(tr("Please come back to us on {day}.", day=follow_up))
    return " ".join(filter(None, lines)) or tr("Ask us whether anything more is needed.")
