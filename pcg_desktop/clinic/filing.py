"""Putting recordings right: their place, their patient, their corrections, and whether they count."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ..analysis.result import Correction
from ..audio.files import AudioError
from ..language import tr
from ..records.model import Patient, Recording, Visit, local, new_id, now
from ..records.store import Edit, LeftoverError
from . import patients
from .desk import Desk
from .examples import refuse_examples
from .guide import Place
from .judging import corrections_of
from .reading import standing_alone
from .state import ClinicError


def add_files(desk: Desk, visit_id: str, files: Sequence[tuple[Path, Place]]) -> list[str]:
    """Copies files into the open exam. Returns why any could not be read."""
    refuse_examples(path for path, _ in files)
    visit, added, problems = desk.secured(visit_id), [], []
    for path, place in files:
        recording = Recording(new_id(), path, path.stem, visit.id, place.site, place.posture, kept=now())
        try:
            added.append(replace(recording, analysis=desk.judge(recording, visit.age_years, ())))
        except AudioError as error:
            problems.append(str(error))
    if added:
        with ExitStack() as copies:
            desk.commit([visit.id], *(Edit(None, copies.enter_context(standing_alone(each))) for each in added))
        desk.show(added[0].id)
        discards = [Edit(each, replace(each, discarded=True)) for each in added]
        desk.remember(tr("adding the files"), lambda: desk.commit([visit.id], *discards))
    return problems


def keep(desk: Desk, recording_id: str) -> None:
    _secured(desk, recording_id)


def set_place(desk: Desk, recording_id: str, place: Place) -> None:
    before = _secured(desk, recording_id)
    _change(desk, tr("moving to {place}", place=place), [Edit(before, replace(before, **vars(place)))])


def set_discarded(desk: Desk, recording_ids: Sequence[str], discarded: bool) -> None:
    recordings = [_secured(desk, each) for each in recording_ids]
    edits = [Edit(each, replace(each, discarded=discarded)) for each in recordings]
    _change(desk, tr("discarding") if discarded else tr("restoring"), edits)


def move(desk: Desk, recording_ids: Sequence[str], patient: Patient, places: Sequence[Place] = ()) -> str:
    """Into the patient's unfinished exam of the same day, or else a new one, whose id it returns."""
    refuse_examples(desk.find(each)[1].path for each in recording_ids)
    admission = patients.admission(desk.store, patient)
    recordings = [_secured(desk, each) for each in recording_ids]
    sources = [desk.find_visit(each.visit_id) for each in recordings]
    if sources[0].patient and sources[0].patient.id == patient.id:
        raise ClinicError(tr("That recording is already this patient’s."))
    day = local(sources[0].started).date()
    same_day = (each for each in desk.store.visits(patient.id, empty_too=True) if local(each.started).date() == day)
    target = next((each for each in same_day if not each.finished), Visit(new_id(), sources[0].started, patient))
    places = places or [Place(each.site, each.posture) for each in recordings]
    edits = [
        Edit(each, replace(each, visit_id=target.id, **vars(place)))
        for each, place in zip(recordings, places, strict=True)
    ]
    touched, was_loose = [target.id, *(each.id for each in sources)], desk.state.exam is None
    desk.commit(touched, *admission, Edit(None, target), *edits)
    if not desk.state.visits:
        desk.open_exam(target.id, recordings[0].id)
        desk.unlock(target.id)

    def take_back() -> None:
        desk.commit(touched, *_reversed(edits))
        if was_loose:
            desk.add_loose([visit for each in sources if (visit := desk.ledger.visit(each.id))])
        desk.show(recordings[0].id)

    desk.remember(tr("moving to {name}", name=patient.name), take_back)
    return target.id


def reassign(desk: Desk, visit_id: str, patient: Patient) -> None:
    """The whole exam, with its conclusion, was someone else's or nobody's."""
    refuse_examples(each.path for each in desk.find_visit(visit_id).recordings)
    admission = patients.admission(desk.store, patient)
    before, shown_id, was_loose = desk.secured(visit_id), desk.state.shown_id, desk.state.exam is None
    edit = Edit(before, replace(before, patient=patient))
    desk.commit([visit_id], *admission, edit)
    if not desk.state.visits:
        desk.open_exam(visit_id, shown_id)
        desk.unlock(visit_id)

    def take_back() -> None:
        desk.commit([visit_id], *_reversed([edit]))
        if was_loose and (visit := desk.ledger.visit(visit_id)) and len(visit.recordings) == 1:
            desk.add_loose([visit])

    desk.remember(tr("moving to {name}", name=patient.name), take_back)


def revise(desk: Desk, recording_id: str, add: Correction | None = None, drop_last: bool = False) -> None:
    """Stores one more analysis, by today's model, with the corrections so far and this change to them."""
    visit, recording = desk.find(recording_id)
    desk.changeable(visit.id)
    corrections = (*corrections_of(recording)[: -1 if drop_last else None], *([add] if add else []))
    revised, earlier = desk.judge(recording, visit.age_years, corrections), recording.analysis
    _secured(desk, recording_id)
    if corrections and not (earlier and earlier.model == revised.model):  # the model's own word goes on record too
        desk.store.add_analysis(recording_id, desk.judge(recording, visit.age_years, ()))
    desk.store.add_analysis(recording_id, revised)
    desk.try_again(recording_id)
    desk.commit([visit.id])
    if earlier:
        deed = tr("the correction") if add else tr("removing the correction") if drop_last else tr("analysing again")
        desk.remember(deed, lambda: desk.store.add_analysis(recording_id, earlier))


def choose_channel(desk: Desk, recording_id: str, channel: int) -> None:
    """The channel stays with the analysis. Corrections go, since they were made to another sound."""
    visit, recording = desk.find(recording_id)
    desk.changeable(visit.id)
    if recording.analysis and recording.analysis.channel != channel:
        other = replace(recording, analysis=replace(recording.analysis, channel=channel))
        desk.ledger.note_analysis(recording, desk.judge(other, visit.age_years, ()))
        desk.commit([visit.id])


def give_rate(desk: Desk, recording_id: str, rate: float) -> None:
    visit, recording = desk.find(recording_id)
    if not recording.kept:
        desk.ledger.give_rate(visit.id, rate)
        desk.refresh(visit.id)


def merge(desk: Desk, keeper: Patient, duplicate: Patient) -> None:
    patients.merge(desk.store, keeper, duplicate)
    desk.forget_undos()
    desk.refresh()


def erase(desk: Desk, thing: Patient | Visit | Recording) -> None:
    """For good, with the audio."""
    recordings, leftover = _recordings_of(desk, thing), None
    touched = [desk.changeable(desk.find(thing.id)[0].id).id] if isinstance(thing, Recording) else []
    try:
        desk.commit(touched, Edit(thing, None))
    except LeftoverError as error:
        leftover = error
    desk.ledger.drop_takes(recordings)
    desk.forget_undos()
    desk.refresh()
    if leftover:
        raise leftover


def _recordings_of(desk: Desk, thing: Patient | Visit | Recording) -> list[Recording]:
    """Also those that are not filed yet."""
    if isinstance(thing, Recording):
        return [thing]
    stored = desk.store.visits(thing.id, empty_too=True) if isinstance(thing, Patient) else [thing]
    return [recording for each in stored if (visit := desk.ledger.visit(each.id)) for recording in visit.recordings]


def _secured(desk: Desk, recording_id: str) -> Recording:
    desk.secured(desk.find(recording_id)[0].id)
    return desk.find(recording_id)[1]


def _change(desk: Desk, deed: str, edits: Sequence[Edit]) -> None:
    visit_ids = [each.before.visit_id for each in edits if isinstance(each.before, Recording)]
    desk.commit(visit_ids, *edits)
    desk.remember(deed, lambda: desk.commit(visit_ids, *_reversed(edits)))


def _reversed(edits: Sequence[Edit]) -> list[Edit]:
    return [Edit(each.after, each.before) for each in reversed(edits)]
