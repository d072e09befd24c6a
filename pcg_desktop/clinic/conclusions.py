"""The clinician's conclusion in words, with the doubts about it and the notes on how its exam has changed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

from pcg_desktop.analysis.exam_result import ECHOCARDIOGRAM, RECORD_AGAIN, REFER, REFER_URGENTLY, Exam
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, BORDERLINE, NORMAL
from pcg_desktop.assessment.advice_wording import headline
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.care import (
    NOT_REFERRALS,
    TESTS_OF_STEP,
    Closure,
    HeardMurmur,
    NextStep,
    Urgency,
    advised_step,
    urgency_of,
)
from pcg_desktop.records.entities import (
    AMENDED,
    HIGHEST_GRADE,
    INNOCENT,
    RESTORE,
    Conclusion,
    Echo,
    ExamRecord,
    Patient,
    Superseded,
    local,
)

DayText = Callable[[date], str]  # writes a date as its reader does
_LOUDEST_INNOCENT = 2  # guidelines refer a murmur of a higher grade
_MURMUR_OF_PHASES = {
    frozenset({"systole"}): HeardMurmur.SYSTOLIC,
    frozenset({"diastole"}): HeardMurmur.DIASTOLIC,
    frozenset({"systole", "diastole"}): HeardMurmur.BOTH,
}


def starting_conclusion(exam: ExamRecord) -> Conclusion:
    """What was saved, with the app's murmur, step and urgency in its gaps. A signed conclusion stays as it is."""
    own, summary = exam.conclusion, exam.summary()
    if exam.finished:
        return own
    if not own.murmur:
        own = replace(own, murmur=_advised_murmur(summary), murmur_site=_loudest_site(summary))
    return replace(
        own,
        next_step=own.next_step or advised_step(summary),
        within=own.within or summary.assessment.within or Urgency.ROUTINE,
    )


def conclusion_line(conclusion: Conclusion) -> str:
    """Such as "Innocent murmur, grade 2/6"."""
    finding = titled(conclusion.finding)
    if not (finding and conclusion.grade):
        return finding
    return tr("{finding}, grade {grade}/{highest}", finding=finding, grade=conclusion.grade, highest=HIGHEST_GRADE)


def murmur_line(own: Conclusion, with_grade: bool = True) -> str:
    """The murmur as the clinician heard it. Empty if they did not say, or said both that there is one and none."""
    if own.murmur == HeardMurmur.NONE and not _implies_a_murmur(own):
        return tr("No murmur heard")
    if own.murmur in ("", HeardMurmur.NONE):
        return ""
    parts = [tr("{phase} murmur", phase=titled(own.murmur))]
    if own.grade and with_grade:
        parts.append(tr("grade {grade}/{highest}", grade=own.grade, highest=HIGHEST_GRADE))
    if own.murmur_site:
        parts.append(tr("loudest at the {site} site", site=tr(own.murmur_site)))
    return ", ".join(parts)


def echo_line(echo: Echo, day_text: DayText = date.isoformat) -> str:
    """Such as "Echocardiogram of 2020-01-02: normal". Empty if there is none."""
    if not echo.result:
        return ""
    if echo.day:
        return tr("Echocardiogram of {day}: {result}", day=_day(echo.day, day_text), result=tr(echo.result))
    return tr("Echocardiogram: {result}", result=tr(echo.result))


def closure_line(exam: ExamRecord, day_text: DayText = date.isoformat) -> str:
    """When, by whom and why the exam's step was closed. Empty unless someone closed it with a reason."""
    if exam.closure is None:
        return ""
    return _closing_words(exam.closure, day_text)


def record_notes(exam: ExamRecord, day_text: DayText = date.isoformat) -> list[str]:
    """A sentence for each thing that has happened to the exam since it was made."""
    notes = [unsettled_line(exam), advice_note(exam), *_identity_notes(exam, day_text)]
    notes += [superseded_line(exam, each, day_text) for each in exam.superseded]
    notes += [_closing_words(each, day_text) for each in exam.closures]
    return list(dict.fromkeys(filter(None, notes)))


def unsettled_line(exam: ExamRecord) -> str:
    """Names what a restore found in two versions. Empty once that is settled."""
    if not exam.unsettled:
        return ""
    names = ", ".join(map(tr, exam.unsettled))
    return tr("Two computers differ, and nobody has settled it yet: {names}.", names=names)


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
    newer = exam.newer_opinion
    if newer is None:
        return ""
    needs_analysing_again = not all(each.model for each in newer.recordings)
    if needs_analysing_again:
        return tr("The patient’s age has been corrected since this was signed, which may change what the S3 means.")
    text = tr("The advice shown is the one that was signed. Worked out today, it would be “{advice}”.")
    return text.format(advice=headline(newer))


def superseded_line(exam: ExamRecord, entry: Superseded, day_text: DayText = date.isoformat) -> str:
    """What an amendment or a restore replaced, and when."""
    day = _day(entry.at, day_text)
    if entry.conclusion:
        if entry.cause == AMENDED:
            text = tr("Earlier conclusion, amended on {day}: {words}.")
        else:
            text = tr("Another version of the conclusion, set aside by a restore on {day}: {words}.")
        line = text.format(day=day, words=conclusion_words(entry.conclusion, day_text))
        if entry.advice:
            line += " " + tr("The app’s advice was then “{advice}”.", advice=entry.advice.headline)
        return line
    if entry.advice:
        return tr("Until {day}, the signed advice was “{advice}”.", day=day, advice=entry.advice.headline)
    if entry.patient_id:
        return _move_line(exam, entry, day_text)
    return tr("Not kept when a backup was restored on {day}: {value}.", day=day, value=entry.text)


def conclusion_words(own: Conclusion, day_text: DayText = date.isoformat) -> str:
    """The whole conclusion in one line."""
    parts = [conclusion_line(own), murmur_line(own, with_grade=False), tr(own.next_step), tr(own.within)]
    if own.follow_up:
        parts.append(tr("follow-up on {day}", day=_day(own.follow_up, day_text)))
    if own.notes:
        parts.append(f"“{own.notes}”")
    return "; ".join(filter(None, [*parts, own.clinician]))


def objections(exam: ExamRecord) -> list[str]:
    """A sentence for each way in which the conclusion contradicts itself, what the app heard, or the app's advice."""
    own, summary = exam.conclusion, exam.summary()
    sentences = [*_against_itself(own), _against_the_sound(own, summary), _against_the_advice(own, summary)]
    return [each for each in sentences if each]


def disagreement(exam: ExamRecord) -> str:
    """The objections as one paragraph, for a report."""
    return " ".join(objections(exam))


def _advised_murmur(summary: Exam) -> str:
    """Empty where the app could not tell."""
    phases = frozenset(each.phase for each in summary.assessment.murmurs)
    if phases:
        return _MURMUR_OF_PHASES.get(phases, HeardMurmur.CONTINUOUS)
    if summary.murmur.status == ABSENT:
        return HeardMurmur.NONE
    return ""


def _loudest_site(summary: Exam) -> str:
    murmurs = summary.assessment.murmurs
    if not murmurs:
        return ""
    return murmurs[0].loudest_site or ""


def _identity_notes(exam: ExamRecord, day_text: DayText) -> Iterator[str]:
    if exam.patient is None:
        return
    told = {exam.patient.details}
    then = exam.former_identity
    if then:
        told.add(then.details)
        yield tr("This exam was finished under other patient details: {details}.", details=_details(then, day_text))
    for former in exam.patient.former:
        if former.cause == RESTORE and former.patient.details not in told:
            details = _details(former.patient, day_text)
            yield tr("Another copy of the records had this patient as {details}.", details=details)


def _implies_a_murmur(own: Conclusion) -> bool:
    return bool(own.grade) or own.finding == INNOCENT


def _against_itself(own: Conclusion) -> Iterator[str]:
    is_loud = (own.grade or 0) > _LOUDEST_INNOCENT
    has_murmur = own.murmur not in ("", HeardMurmur.NONE)
    grade = f"{own.grade}/{HIGHEST_GRADE}"
    if own.finding == NORMAL and own.grade:
        yield tr("The conclusion is normal, but gives a murmur of grade {grade}.", grade=grade)
    elif own.finding == NORMAL and has_murmur:
        yield tr("The conclusion is normal, but gives a {phase} murmur.", phase=tr(own.murmur))
    elif own.finding == INNOCENT and is_loud:
        yield tr("A murmur of grade {grade} is too loud to be called innocent: guidelines refer it.", grade=grade)
    elif own.finding == INNOCENT and own.murmur in (HeardMurmur.DIASTOLIC, HeardMurmur.BOTH):
        yield tr("A diastolic murmur is not innocent: guidelines refer it.")
    elif is_loud and (not own.is_referral or own.next_step == NextStep.ECG):
        yield tr("Guidelines refer a murmur of grade {grade}, but no referral is planned.", grade=grade)
    elif own.finding == ABNORMAL and own.next_step == NextStep.NO_FOLLOW_UP:
        yield tr("The conclusion is abnormal, but no follow-up is planned.")
    elif own.finding == ABNORMAL and not (own.next_step or own.follow_up):
        yield tr("The conclusion is abnormal, but no next step is given.")
    if own.murmur == HeardMurmur.NONE and _implies_a_murmur(own):
        yield tr("The conclusion gives a murmur, but also says that none was heard.")
    if own.next_step == NextStep.NO_FOLLOW_UP and own.follow_up:
        yield tr("The next step is no follow-up, but a follow-up date is set.")
    if own.next_step == NextStep.URGENT_REFERRAL and own.within == Urgency.ROUTINE:
        yield tr("The next step is an urgent referral, but its urgency is routine.")


def _against_the_sound(own: Conclusion, summary: Exam) -> str:
    assessment = summary.assessment
    is_referred = assessment.advice in (REFER, REFER_URGENTLY)
    rests_on_a_sound = own.finding == INNOCENT or (own.finding == ABNORMAL and not is_referred)
    if rests_on_a_sound and summary.verdict == NORMAL:
        return tr("The clinician and the app disagree: the app heard no murmur in the recordings.")
    if own.finding == NORMAL and (assessment.murmurs or summary.outcome == ABNORMAL):
        heard = tr("a murmur") if assessment.murmurs else tr("an abnormal sound")
        return tr("The clinician and the app disagree: the app heard {heard}.", heard=heard)
    if own.finding == NORMAL and summary.outcome == BORDERLINE:
        return tr("The clinician and the app differ: the app found the sound borderline.")
    if own.finding == INNOCENT and is_referred and ECHOCARDIOGRAM in assessment.tests:
        return tr(
            "The clinician and the app disagree: the app does not take the murmur for innocent ({reasons}).",
            reasons=", ".join(assessment.reasons),
        )
    return ""


def _against_the_advice(own: Conclusion, summary: Exam) -> str:
    assessment = summary.assessment
    advice = assessment.advice
    is_reassuring = own.finding in (NORMAL, INNOCENT)
    sends_home = own.next_step in NOT_REFERRALS or bool(own.finding and not own.next_step)
    lacks_a_test = own.next_step in TESTS_OF_STEP and not TESTS_OF_STEP[own.next_step] >= set(assessment.tests)
    has_no_urgency = own.is_referral and not own.within and own.next_step != NextStep.URGENT_REFERRAL
    advised_urgency = urgency_of("", "", assessment.within)
    own_urgency = urgency_of(own.next_step, own.within, assessment.within)
    is_later = own.is_referral and own_urgency.rank > advised_urgency.rank
    is_cleared = is_reassuring and own.next_step in ("", NextStep.NO_FOLLOW_UP)
    if advice == REFER_URGENTLY and (sends_home or has_no_urgency):
        text = tr("The app advises an urgent referral ({reasons}), but the next step is: {planned}.")
    elif is_later:
        text = tr("The app’s urgency is “{advised}” ({reasons}), but the clinician’s is “{within}”.")
    elif advice == REFER and sends_home:
        text = tr("The app advises a referral ({reasons}), but the next step is: {planned}.")
    elif advice in (REFER, REFER_URGENTLY) and lacks_a_test:
        text = tr("The app advises another test too ({reasons}), but the next step is: {planned}.")
    elif advice == RECORD_AGAIN and summary.recordings and is_cleared:
        text = tr("The app could not clear this patient, and advises recording again ({reasons}).")
    else:
        return ""
    return text.format(
        reasons=", ".join(assessment.reasons),
        planned=tr(own.next_step) or tr("not given"),
        advised=tr(advised_urgency),
        within=tr(own.within),
    )


def _closing_words(closure: Closure, day_text: DayText) -> str:
    text = tr("Step closed on {day} by {by}: {why}.") if closure.by else tr("Step closed on {day}: {why}.")
    why = tr(closure.reason)
    if closure.note:
        why = f"{why}, “{closure.note}”"
    words = text.format(day=_day(closure.at, day_text), by=closure.by, why=why)
    if closure.reopened:
        return tr("{closed} Opened again on {day}.", closed=words, day=_day(closure.reopened, day_text))
    return words


def _move_line(exam: ExamRecord, entry: Superseded, day_text: DayText) -> str:
    """Only a merged duplicate is named, since anyone else's details do not belong in this patient's report."""
    day = _day(entry.at, day_text)
    whom = tr("another patient")
    if exam.patient:
        if exam.patient.id == entry.patient_id:
            return tr("For a time around {day}, this exam was filed under another patient.", day=day)
        aliases = {each.id: each for each in exam.patient.aliases}
        duplicate = aliases.get(entry.patient_id)
        if duplicate and duplicate.details == exam.patient.details:
            return ""  # two computers had entered the same person
        if duplicate:
            whom = _details(duplicate, day_text)
    if entry.cause == AMENDED:
        return tr("Until {day}, this exam was filed under {whom}.", day=day, whom=whom)
    return tr("Before a restore on {day}, one copy of the records had this exam under {whom}.", day=day, whom=whom)


def _details(patient: Patient, day_text: DayText) -> str:
    born = patient.born and tr("born {day}", day=_day(patient.born, day_text))
    number = patient.identifier and tr("no. {number}", number=patient.identifier)
    return ", ".join(filter(None, (patient.name, born, number)))


def _day(stored: str, day_text: DayText) -> str:
    """A stored date, or the local day of a stored time."""
    if len(stored) == len("2000-01-01"):
        return day_text(date.fromisoformat(stored))
    return day_text(local(stored).date())
