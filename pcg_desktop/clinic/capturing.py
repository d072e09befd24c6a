"""Where new sound goes. A take is bound to its patient and site when it starts, and nothing later changes that."""

from contextlib import suppress

from ..analysis.result import Analysis
from ..language import tr
from ..records import inbox
from ..records.inbox import Take
from ..records.model import Visit
from .desk import Desk
from .guide import Place
from .state import ClinicError

READ_ONLY, COMPLETE, IDLE = "read-only", "complete", "idle"


def doubt(desk: Desk) -> str | None:
    """Why the clinician must say whose sound comes next, if they must."""
    state = desk.state
    if state.exam is None:
        return None
    if not state.can_change(state.exam):
        return READ_ONLY
    return COMPLETE if state.next_place is None else IDLE if desk.is_idle else None


def begin(desk: Desk) -> Take:
    """For the open exam's next place, or else as a quick recording."""
    if desk.state.exam:
        desk.refresh(desk.state.exam.id)
    if doubt(desk):
        raise ClinicError(tr("Say whose recording this is first."))
    place = desk.state.next_place or Place(None)
    desk.confirm_presence()
    return inbox.announce(desk.incoming, desk.state.exam, place.site, place.posture)


def judge(desk: Desk, take: Take) -> Analysis | None:
    """The saved file's verdict, ahead of the slower filing, which stores it. On a failure `file` tries again."""
    with suppress(Exception):
        recording = take.as_recording()
        analysis = desk.judge(recording, inbox.visit_of(desk.store, take).age_years, ())
        desk.ledger.note_analysis(recording, analysis)
        return analysis
    return None


def file(desk: Desk, take: Take, whole: bool = True) -> None:
    """Files and judges the take. The guide moves on only if it is whole and usable.

    If the records cannot take it, it still shows and counts in its exam, and the error is raised.
    """
    desk.ledger.unfiled[take.id] = take
    desk.confirm_presence()
    try:
        _secure(desk, take.visit_id)
    finally:
        if visit := desk.ledger.visit(take.visit_id):
            _present(desk, visit, take, whole)


def recover(desk: Desk, take: Take) -> None:
    """Files a take that a crash cut off. Its exam opens, read-only, unless another one is open."""
    if not desk.state.exam and (inbox.visit_of(desk.store, take).patient or take.site):
        desk.ledger.unfiled[take.id] = take
        desk.open_exam(take.visit_id)
    file(desk, take, whole=False)


def retry(desk: Desk) -> None:
    """Files what a full disk kept out."""
    try:
        for visit_id in {take.visit_id for take in desk.ledger.unfiled.values()}:
            _secure(desk, visit_id)
    finally:
        desk.refresh()


def _secure(desk: Desk, visit_id: str) -> None:
    if visit := desk.ledger.visit(visit_id):
        desk.ledger.secure(visit)
        desk.commit([visit_id])


def _present(desk: Desk, visit: Visit, take: Take, whole: bool) -> None:
    recording = next((each for each in visit.recordings if each.id == take.id), None)
    if recording is None:  # it was filed before a crash, and has been moved since
        return
    if visit.result(recording) is None:
        # On any failure it stays unjudged: the exam cannot read normal, and the next try reports the cause.
        with suppress(Exception):
            desk.ledger.note_analysis(recording, desk.judge(recording, visit.age_years, ()))
    if any(each.id == visit.id for each in desk.state.visits):
        desk.refresh(visit.id)
        desk.show(take.id)
        visit, recording = desk.find(take.id)
        if desk.state.exam and desk.state.can_change(visit):
            desk.aim(None if whole and visit.is_usable(recording) else Place(take.site, take.posture))
    elif not (desk.state.exam or visit.patient or take.site) and len(visit.recordings) == 1:
        desk.add_loose([desk.ledger.visit(visit.id) or visit])
    else:
        desk.refresh(visit.id)
