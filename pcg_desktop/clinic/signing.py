"""Saving and signing a conclusion, together with the advice that the clinician saw."""

from dataclasses import replace

from pcg_desktop.analysis.exam_result import NO_ACTION
from pcg_desktop.analysis.result import ABNORMAL, NORMAL
from pcg_desktop.common.translation import tr
from pcg_desktop.records.background import Background, background_of
from pcg_desktop.records.care import LEFT_AFTER_ECHO, HeardMurmur, NextStep
from pcg_desktop.records.entities import Conclusion, Dispute, ExamRecord, local, now
from pcg_desktop.records.patient_records import ConflictError, Edit
from pcg_desktop.records.store.lock import locked

from .exam_entries import checked_day
from .workspace import Workspace
from .workspace_state import ClinicError


def conclude(workspace: Workspace, seen: ExamRecord, conclusion: Conclusion, finish: bool) -> None:
    """`seen` is the exam as the clinician saw it. Finishing signs its advice too, and makes it read-only.

    Saving an exam that is already finished signs it again.
    """
    conclusion = _without_leftovers(conclusion)
    with locked(workspace.store.folder):  # so that no other window adds to the exam between the check and the signing
        exam = workspace.stored_for_change(seen.id)
        is_signing = finish or bool(exam.finished)
        _check(exam, seen, conclusion, is_signing)
        after = _with_conclusion(exam, conclusion)
        if is_signing:
            after = _signed(exam, after)
        changed_ids = [exam.id] if after != exam else []
        if is_signing:  # settling alone is no amendment
            after = after.settled(Dispute.CONCLUSION, Dispute.FOLLOW_UP)
        if after != exam:
            workspace.commit(changed_ids, Edit(exam, after))
            workspace.refresh(exam.id)
    if finish:
        workspace.lock()


def why_not_green(exam: ExamRecord, background: Background | None = None) -> str:
    """Why the exam cannot be signed as normal with one key, if it cannot. `background` is of the other exams."""
    summary, own = exam.summary(), exam.conclusion
    if exam.finished:
        return tr("This exam is already finished.")
    if background and background.why_not_green:
        return tr("{reason} So this exam needs your own conclusion.", reason=background.why_not_green)
    if summary.outcome != NORMAL or summary.assessment.advice != NO_ACTION:
        return tr("This exam is not green, so it needs your own conclusion.")
    if summary.missing_sites:
        return tr("Not every site has been heard, so this exam needs your own conclusion.")
    has_a_finding = own.finding not in ("", NORMAL) or own.grade or own.murmur not in ("", HeardMurmur.NONE)
    if has_a_finding or own.has_step or exam.echo.result == ABNORMAL or exam.unsettled:
        return tr("Something has been entered that is not normal, so this exam needs your own conclusion.")
    return ""


def sign_as_normal(workspace: Workspace, seen: ExamRecord, clinician: str) -> None:
    """Signs a green exam, with any notes that it has, and closes it."""
    exam = workspace.stored_for_change(seen.id)
    background = None
    if exam.patient:
        background = background_of(workspace.store, exam.patient.id, exam.id)
    reason = why_not_green(exam, background)
    if reason:
        raise ClinicError(reason)
    own = replace(
        seen.conclusion, finding=NORMAL, murmur=HeardMurmur.NONE, next_step=NextStep.NO_FOLLOW_UP, clinician=clinician
    )
    conclude(workspace, seen, own, finish=True)
    workspace.clear()


def set_advice_aside(workspace: Workspace, exam_id: str) -> None:
    """An amendment, after which the newer opinion shows. The signed advice stays on record."""
    exam = workspace.stored_for_change(exam_id)
    workspace.commit([exam.id], Edit(exam, exam.with_advice_set_aside()))


def _signed(before: ExamRecord, after: ExamRecord) -> ExamRecord:
    after = replace(after, finished=after.finished or now())
    is_old_and_untouched = after == before and not before.signed and not before.amended
    if is_old_and_untouched:  # finished before release 0.4.0: today's advice is not what was signed
        return after
    return replace(after, signed=before.advice_to_sign())


def _without_leftovers(conclusion: Conclusion) -> Conclusion:
    """Only a referral has an urgency, and only a murmur has a site."""
    if not conclusion.is_referral:
        conclusion = replace(conclusion, within="")
    if conclusion.murmur in ("", HeardMurmur.NONE):
        conclusion = replace(conclusion, murmur_site="")
    return conclusion


def _with_conclusion(exam: ExamRecord, conclusion: Conclusion) -> ExamRecord:
    """Another plan is a new step. What closed the old one does not close it, nor does an echocardiogram from before."""
    after = replace(exam, conclusion=conclusion)
    if conclusion.plan == exam.conclusion.plan or not conclusion.has_step:
        return after
    if conclusion.next_step in LEFT_AFTER_ECHO:
        return after.with_step_reopened()
    return after.with_closures_taken_back()


def _check(exam: ExamRecord, seen: ExamRecord, conclusion: Conclusion, is_signing: bool) -> None:
    if exam.conclusion not in (seen.conclusion, conclusion):
        raise ConflictError(tr("The conclusion was changed elsewhere while you were writing. Nothing was overwritten."))
    if is_signing and not conclusion.finding:
        raise ClinicError(tr("Choose a conclusion to finish the exam."))
    if is_signing and _as_signed(exam) != _as_signed(seen):
        raise ConflictError(
            tr("The recordings, the history or the patient changed meanwhile, so nothing was signed. Look again first.")
        )
    is_new_date = conclusion.follow_up not in ("", exam.conclusion.follow_up)
    if is_new_date and checked_day(conclusion.follow_up) < local(exam.started).date():
        raise ClinicError(tr("The follow-up date lies before the exam."))


def _as_signed(exam: ExamRecord) -> tuple[object, ...]:
    return exam.basis, exam.age_years, exam.patient and (exam.patient.id, exam.patient.details)
