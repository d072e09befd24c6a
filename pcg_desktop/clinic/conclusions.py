"""What the clinician adds to an exam: the history, the conclusion and the echocardiogram, and doubts about them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date

from pcg_desktop.analysis.exam_result import ECHOCARDIOGRAM, RECORD_AGAIN, REFER, REFER_URGENTLY, Exam
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, NORMAL
from pcg_desktop.assessment.history import history_items
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import (
    AMENDED,
    ECHO_RESULTS,
    HIGHEST_GRADE,
    RESTORE,
    Conclusion,
    Echo,
    ExamRecord,
    Patient,
    Superseded,
    local,
    now,
)
from pcg_desktop.records.patient_records import ConflictError, Edit

from .workspace import Workspace
from .workspace_state import ClinicError

_LOUDEST_INNOCENT = 2  # guidelines refer a murmur of a higher grade
_NO_REFERRAL = ("no follow-up", "listen again")


def conclude(workspace: Workspace, seen: ExamRecord, conclusion: Conclusion, finish: bool) -> None:
    """`seen` is the exam as it was when the clinician began to write. Finishing makes it read-only."""
    exam = workspace.secured(seen.id)
    if exam.conclusion not in (seen.conclusion, conclusion):
        raise ConflictError(tr("The conclusion was changed elsewhere while you were writing. Nothing was overwritten."))
    if (finish or exam.finished) and not conclusion.finding:
        raise ClinicError(tr("Choose a conclusion to finish the exam."))
    is_new_date = conclusion.follow_up not in ("", exam.conclusion.follow_up)
    if is_new_date and _day(conclusion.follow_up) < local(exam.started).date():
        raise ClinicError(tr("The follow-up date lies before the exam."))
    after = replace(exam, conclusion=conclusion, finished=exam.finished or (now() if finish else ""))
    if after != exam:
        workspace.commit([exam.id], Edit(exam, after))
    if finish:
        workspace.lock()


def set_history(workspace: Workspace, exam_id: str, items: Iterable[str]) -> None:
    exam = workspace.secured(exam_id)
    if (after := replace(exam, history=history_items(items))) != exam:
        workspace.commit([exam.id], Edit(exam, after))


def set_echo(workspace: Workspace, exam_id: str, echo: Echo) -> None:
    """For any stored exam. It is no amendment, since the conclusion stays as it was signed. `Echo()` clears it."""
    if echo != Echo() and echo.result not in ECHO_RESULTS:
        raise ClinicError(tr("Choose the echocardiogram’s result."))
    if echo.day and _day(echo.day) > date.today():
        raise ClinicError(tr("The echocardiogram’s date lies in the future."))
    exam = _stored(workspace, exam_id)
    workspace.store.apply(Edit(exam, replace(exam, echo=echo)))
    workspace.refresh(exam_id)


def close_follow_up(workspace: Workspace, exam_id: str, closed: bool = True) -> None:
    exam = _stored(workspace, exam_id)
    workspace.store.apply(Edit(exam, replace(exam, follow_up_closed=exam.conclusion.follow_up if closed else "")))
    workspace.refresh(exam_id)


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
    """A sentence for each thing that has changed since the exam was finished, or that a restore replaced."""
    notes = []
    if then := exam.former_identity:
        notes.append(tr("This exam was finished under other patient details: {details}.", details=_details(then)))
    for each in exam.patient.former if exam.patient else ():
        if each.cause == RESTORE and exam.patient and each.patient not in (then, exam.patient):
            notes.append(
                tr("Another copy of the records had this patient as {details}.", details=_details(each.patient))
            )
    return notes + [_superseded_line(each) for each in exam.superseded]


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
    elif is_loud and own.next_step in _NO_REFERRAL:
        yield tr("Guidelines refer a murmur of grade {grade}, but no referral is planned.", grade=grade)
    elif own.finding == "abnormal" and own.next_step == "no follow-up":
        yield tr("The conclusion is abnormal, but no follow-up is planned.")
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
    sends_home = own.next_step in _NO_REFERRAL or (is_reassuring and not own.next_step)
    planned = tr(own.next_step) or tr("not given")
    if advice == REFER_URGENTLY and (sends_home or own.next_step not in ("", "urgent referral")):
        text = tr("The app advises an urgent referral ({reasons}), but the next step is: {planned}.")
    elif advice == REFER and sends_home:
        text = tr("The app advises a referral ({reasons}), but the next step is: {planned}.")
    elif advice == RECORD_AGAIN and summary.recordings and is_reassuring and own.next_step in ("", "no follow-up"):
        text = tr("The app could not clear this patient, and advises recording again ({reasons}).")
    else:
        return ""
    return text.format(reasons=reasons, planned=planned)


def _superseded_line(entry: Superseded) -> str:
    day, then = f"{local(entry.at):%Y-%m-%d}", entry.conclusion
    if then is None:
        return tr("Not kept when a backup was restored on {day}: {value}.", day=day, value=entry.text)
    follow_up = then.follow_up and tr("follow-up on {day}", day=then.follow_up)
    parts = conclusion_line(then), tr(then.next_step), follow_up, then.notes and f"“{then.notes}”", then.clinician
    words = "; ".join(filter(None, parts))
    if entry.cause == AMENDED:
        return tr("Earlier conclusion, amended on {day}: {words}.", day=day, words=words)
    return tr("Another version of the conclusion, set aside by a restore on {day}: {words}.", day=day, words=words)


def _details(patient: Patient) -> str:
    born = patient.born and tr("born {day}", day=patient.born)
    number = patient.identifier and tr("no. {number}", number=patient.identifier)
    return ", ".join(filter(None, (patient.name, born, number)))


def _stored(workspace: Workspace, exam_id: str) -> ExamRecord:
    if not (exam := workspace.store.exam(exam_id)):
        raise ClinicError(tr("That exam is not in the records."))
    return exam


def _day(text: str) -> date:
    with suppress(ValueError):
        if (day := date.fromisoformat(text)).isoformat() == text:  # dates are compared as text
            return day
    raise ClinicError(tr("“{text}” is not a date.", text=text))
