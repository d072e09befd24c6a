"""The clinician's conclusion in words, with the doubts about it and the notes on how its exam has changed."""

from collections.abc import Iterator

from pcg_desktop.analysis.exam_result import ECG, ECHOCARDIOGRAM, NO_ACTION, RECORD_AGAIN, REFER, REFER_URGENTLY, Exam
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, NORMAL, UNUSUAL_RATE
from pcg_desktop.assessment.advice_wording import headline
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import (
    AMENDED,
    HIGHEST_GRADE,
    REFERRALS,
    RESTORE,
    Conclusion,
    Echo,
    ExamRecord,
    Patient,
    Superseded,
    local,
)

_LOUDEST_INNOCENT = 2  # guidelines refer a murmur of a higher grade
_NO_REFERRAL = ("no follow-up", "listen again")
_TESTS_OF = {"ECG": {ECG}, "echocardiogram": {ECHOCARDIOGRAM}, "echocardiogram and ECG": {ECHOCARDIOGRAM, ECG}}


def advised_step(summary: Exam) -> str:
    """The next step that follows the app's advice. There is none while it asks for another recording."""
    assessment = summary.assessment
    if assessment.advice in (REFER_URGENTLY, RECORD_AGAIN):
        return "urgent referral" if assessment.advice == REFER_URGENTLY else ""
    if assessment.tests:
        return next(step for step, tests in _TESTS_OF.items() if tests == set(assessment.tests))
    if assessment.advice == NO_ACTION:
        return {NORMAL: "no follow-up", UNUSUAL_RATE: "listen again"}.get(summary.outcome, "")
    return "cardiology referral" if assessment.advice == REFER else "listen again"


def conclusion_line(conclusion: Conclusion) -> str:
    """Such as "Innocent murmur, grade 2/6"."""
    finding = titled(conclusion.finding)
    if not (finding and conclusion.grade):
        return finding
    return tr("{finding}, grade {grade}/{highest}", finding=finding, grade=conclusion.grade, highest=HIGHEST_GRADE)


def echo_line(echo: Echo) -> str:
    if not echo.result:
        return ""
    if echo.day:
        return tr("Echocardiogram of {day}: {result}", day=echo.day, result=tr(echo.result))
    return tr("Echocardiogram: {result}", result=tr(echo.result))


def record_notes(exam: ExamRecord) -> list[str]:
    notes = [unsettled_line(exam), advice_note(exam)]
    if then := exam.former_identity:
        notes.append(tr("This exam was finished under other patient details: {details}.", details=_details(then)))
    known = {each.details for each in (then, exam.patient) if each}
    for each in exam.patient.former if exam.patient else ():
        if each.cause == RESTORE and each.patient.details not in known:
            notes.append(
                tr("Another copy of the records had this patient as {details}.", details=_details(each.patient))
            )
    return list(dict.fromkeys(filter(None, notes + [superseded_line(exam, each) for each in exam.superseded])))


def unsettled_line(exam: ExamRecord) -> str:
    names = ", ".join(map(tr, exam.unsettled))
    return names and tr("Two computers differ, and nobody has settled it yet: {names}.", names=names)


def advice_note(exam: ExamRecord) -> str:
    """Says so if the advice that shows is not the one that was signed, or if this release would advise otherwise."""
    if not (exam.finished and exam.recordings):
        return ""
    if not exam.signed:
        text = tr("The app’s advice was worked out after this exam was signed, by release {release}, and may differ.")
        return text.format(release=exam.assessed_by.release)
    if not exam.standing_advice:
        text = tr("The app’s advice was worked out again after a change. When the exam was signed, it was “{advice}”.")
        return text.format(advice=exam.signed.headline)
    if not (newer := exam.newer_opinion):
        return ""
    if not all(each.model for each in newer.recordings):
        return tr("The patient’s age has been corrected since this was signed, which may change what the S3 means.")
    text = tr("The advice shown is the one that was signed. Worked out today, it would be “{advice}”.")
    return text.format(advice=headline(newer))


def superseded_line(exam: ExamRecord, entry: Superseded) -> str:
    day = f"{local(entry.at):%Y-%m-%d}"
    advice = tr("The app’s advice was then “{advice}”.", advice=entry.advice.headline) if entry.advice else ""
    if entry.conclusion:
        if entry.cause == AMENDED:
            text = tr("Earlier conclusion, amended on {day}: {words}.")
        else:
            text = tr("Another version of the conclusion, set aside by a restore on {day}: {words}.")
        return f"{text.format(day=day, words=conclusion_words(entry.conclusion))} {advice}".strip()
    if entry.advice:
        return tr("Until {day}, the signed advice was “{advice}”.", day=day, advice=entry.advice.headline)
    if entry.patient_id:
        return _move_line(exam, entry, day)
    return tr("Not kept when a backup was restored on {day}: {value}.", day=day, value=entry.text)


def conclusion_words(own: Conclusion) -> str:
    follow_up = own.follow_up and tr("follow-up on {day}", day=own.follow_up)
    parts = conclusion_line(own), tr(own.next_step), follow_up, own.notes and f"“{own.notes}”", own.clinician
    return "; ".join(filter(None, parts))


def objections(exam: ExamRecord) -> list[str]:
    """A sentence for each way in which the conclusion contradicts itself, what the app heard, or the app's advice."""
    own, summary = exam.conclusion, exam.summary()
    return [*_against_itself(own), *filter(None, (_against_the_sound(own, summary), _against_the_advice(own, summary)))]


def disagreement(exam: ExamRecord) -> str:
    """The objections as one paragraph, for a report."""
    return " ".join(objections(exam))


def _against_itself(own: Conclusion) -> Iterator[str]:
    is_loud = (own.grade or 0) > _LOUDEST_INNOCENT
    grade = f"{own.grade}/{HIGHEST_GRADE}"
    if own.finding == "normal" and own.grade:
        yield tr("The conclusion is normal, but gives a murmur of grade {grade}.", grade=grade)
    elif own.finding == "innocent murmur" and is_loud:
        yield tr("A murmur of grade {grade} is too loud to be called innocent: guidelines refer it.", grade=grade)
    elif is_loud and (own.next_step not in REFERRALS or own.next_step == "ECG"):
        yield tr("Guidelines refer a murmur of grade {grade}, but no referral is planned.", grade=grade)
    elif own.finding == "abnormal" and own.next_step == "no follow-up":
        yield tr("The conclusion is abnormal, but no follow-up is planned.")
    elif own.finding == "abnormal" and not (own.next_step or own.follow_up):
        yield tr("The conclusion is abnormal, but no next step is given.")
    if own.next_step == "no follow-up" and own.follow_up:
        yield tr("The next step is no follow-up, but a follow-up date is set.")


def _against_the_sound(own: Conclusion, summary: Exam) -> str:
    assessment = summary.assessment
    is_referred = assessment.advice in (REFER, REFER_URGENTLY)
    if summary.verdict == NORMAL and (
        own.finding == "innocent murmur" or (own.finding == "abnormal" and not is_referred)
    ):
        return tr("The clinician and the app disagree: the app heard no murmur in the recordings.")
    if own.finding == "normal" and (assessment.murmurs or summary.outcome == ABNORMAL):
        heard = tr("a murmur") if assessment.murmurs else tr("an abnormal sound")
        return tr("The clinician and the app disagree: the app heard {heard}.", heard=heard)
    if own.finding == "normal" and summary.outcome == BORDERLINE:
        return tr("The clinician and the app differ: the app found the sound borderline.")
    if own.finding == "innocent murmur" and is_referred and ECHOCARDIOGRAM in assessment.tests:
        return tr(
            "The clinician and the app disagree: the app does not take the murmur for innocent ({reasons}).",
            reasons=", ".join(assessment.reasons),
        )
    return ""


def _against_the_advice(own: Conclusion, summary: Exam) -> str:
    advice, reasons = summary.assessment.advice, ", ".join(summary.assessment.reasons)
    is_reassuring = own.finding in ("normal", "innocent murmur")
    sends_home = own.next_step in _NO_REFERRAL or bool(own.finding and not own.next_step)
    lacks_a_test = own.next_step in _TESTS_OF and not _TESTS_OF[own.next_step] >= set(summary.assessment.tests)
    planned = tr(own.next_step) or tr("not given")
    if advice == REFER_URGENTLY and (sends_home or own.next_step not in ("", "urgent referral")):
        text = tr("The app advises an urgent referral ({reasons}), but the next step is: {planned}.")
    elif advice == REFER and sends_home:
        text = tr("The app advises a referral ({reasons}), but the next step is: {planned}.")
    elif advice == REFER and lacks_a_test:
        text = tr("The app advises another test too ({reasons}), but the next step is: {planned}.")
    elif advice == RECORD_AGAIN and summary.recordings and is_reassuring and own.next_step in ("", "no follow-up"):
        text = tr("The app could not clear this patient, and advises recording again ({reasons}).")
    else:
        return ""
    return text.format(reasons=reasons, planned=planned)


def _move_line(exam: ExamRecord, entry: Superseded, day: str) -> str:
    """Only a merged duplicate is named, since anyone else's details do not belong in this patient's report."""
    if exam.patient and exam.patient.id == entry.patient_id:
        return tr("For a time around {day}, this exam was filed under another patient.", day=day)
    alias = next((each for each in exam.patient.aliases if each.id == entry.patient_id), None) if exam.patient else None
    whom = _details(alias) if alias else tr("another patient")
    if entry.cause == AMENDED:
        return tr("Until {day}, this exam was filed under {whom}.", day=day, whom=whom)
    return tr("Before a restore on {day}, one copy of the records had this exam under {whom}.", day=day, whom=whom)


def _details(patient: Patient) -> str:
    born = patient.born and tr("born {day}", day=patient.born)
    number = patient.identifier and tr("no. {number}", number=patient.identifier)
    return ", ".join(filter(None, (patient.name, born, number)))
