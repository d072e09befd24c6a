"""The clinician's conclusion, and how it stands to the app's opinion."""

from dataclasses import replace

from ..analysis.result import ABNORMAL, NORMAL, PRESENT
from ..language import titled, tr
from ..records.model import HIGHEST_GRADE, Conclusion, Visit, now
from ..records.store import ConflictError, Edit
from .desk import Desk
from .state import ClinicError


def conclude(desk: Desk, seen: Visit, conclusion: Conclusion, finish: bool) -> None:
    """`seen` is the exam as it was when the clinician began to write. Finishing makes it read-only."""
    visit = desk.secured(seen.id)
    if visit.conclusion not in (seen.conclusion, conclusion):
        raise ConflictError(tr("The conclusion was changed elsewhere while you were writing. Nothing was overwritten."))
    if (finish or visit.finished) and not conclusion.finding:
        raise ClinicError(tr("Choose a conclusion to finish the exam."))
    after = replace(visit, conclusion=conclusion, finished=visit.finished or (now() if finish else ""))
    if after != visit:
        desk.commit([visit.id], Edit(visit, after))
    if finish:
        desk.lock()


def conclusion_line(conclusion: Conclusion) -> str:
    """Such as "Innocent murmur, grade 2/6"."""
    finding = titled(conclusion.finding)
    if not (finding and conclusion.grade):
        return finding
    return tr("{finding}, grade {grade}/{highest}", finding=finding, grade=conclusion.grade, highest=HIGHEST_GRADE)


def disagreement(visit: Visit) -> str:
    """What a reader must be told if the app heard otherwise."""
    exam, finding = visit.summary(), visit.conclusion.finding
    if finding in ("abnormal", "innocent murmur") and exam.verdict == NORMAL:
        return tr("The clinician and the app disagree: the app heard no murmur in the recordings.")
    if finding == "normal" and exam.verdict == ABNORMAL:
        if exam.borderline:
            return tr("The clinician and the app differ: the app found the sound borderline.")
        heard = tr("a murmur") if exam.murmur.status == PRESENT else tr("an abnormal sound")
        return tr("The clinician and the app disagree: the app heard {heard}.", heard=heard)
    if finding == "innocent murmur" and any(each.phase in ("diastole", "continuous") for each in exam.findings):
        return tr("The clinician and the app disagree: the app heard a murmur in diastole, which is rarely innocent.")
    return ""
