"""Saving and signing a conclusion, together with the advice that the clinician saw."""

from dataclasses import replace

from pcg_desktop.analysis.exam_result import NO_ACTION
from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import (
    CONCLUSION,
    FOLLOW_UP,
    Conclusion,
    ExamRecord,
    local,
    now,
)
from pcg_desktop.records.patient_records import ConflictError, Edit
from pcg_desktop.records.store.lock import locked

from .exam_entries import checked_day
from .workspace import Workspace
from .workspace_state import ClinicError


def conclude(workspace: Workspace, seen: ExamRecord, conclusion: Conclusion, finish: bool) -> None:
    """`seen` is the exam as the clinician saw it. Finishing signs its advice too, and makes it read-only."""
    with locked(workspace.store.folder):  # so that no other window adds to the exam between the check and the signing
        exam = workspace.stored_for_change(seen.id)
        _check(exam, seen, conclusion, is_signing := finish or bool(exam.finished))
        after = replace(exam, conclusion=conclusion, finished=exam.finished or (now() if finish else ""))
        if is_signing and (after != exam or exam.signed or exam.amended):
            after = replace(after, signed=exam.advice_to_sign())
        edit = Edit(exam, after.settled(CONCLUSION, FOLLOW_UP) if is_signing else after)
        if edit.after != exam:
            workspace.commit([exam.id] if after != exam else [], edit)
            workspace.refresh(exam.id)
    if finish:
        workspace.lock()


def why_not_green(exam: ExamRecord) -> str:
    """Why the exam cannot be signed as normal with one key, if it cannot."""
    summary, own = exam.summary(), exam.conclusion
    if exam.finished:
        return tr("This exam is already finished.")
    if summary.outcome != NORMAL or summary.assessment.advice != NO_ACTION:
        return tr("This exam is not green, so it needs your own conclusion.")
    if summary.missing_sites:
        return tr("Not every site has been heard, so this exam needs your own conclusion.")
    is_plain = own.finding in ("", "normal") and own.next_step in ("", "no follow-up")
    if not is_plain or own.grade or own.follow_up or exam.echo.result == "abnormal" or exam.unsettled:
        return tr("Something has been entered that is not normal, so this exam needs your own conclusion.")
    return ""


def sign_as_normal(workspace: Workspace, seen: ExamRecord, clinician: str) -> None:
    """Signs a green exam, with any notes that it has, and closes it."""
    if reason := why_not_green(workspace.stored_for_change(seen.id)):
        raise ClinicError(reason)
    own = replace(seen.conclusion, finding="normal", next_step="no follow-up", clinician=clinician)
    conclude(workspace, seen, own, finish=True)
    workspace.clear()


def set_advice_aside(workspace: Workspace, exam_id: str) -> None:
    """An amendment, after which the newer opinion shows. The signed advice stays on record."""
    exam = workspace.stored_for_change(exam_id)
    workspace.commit([exam.id], Edit(exam, exam.with_advice_set_aside()))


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
