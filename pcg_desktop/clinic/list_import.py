"""Putting the people of a file on the screening list, and taking that back."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Listing, Patient, now
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.same_person import Detail, same_person
from pcg_desktop.records.store.lock import locked

from . import patients
from .day_list import ListedPerson
from .list_matching import Match, completed, match_people
from .workspace_state import ClinicError

__all__ = ["LEAVE_OUT", "NEW", "Imported", "import_people", "match_people", "undo_import"]
# The answers that are no patient's id.
NEW = "new"
LEAVE_OUT = "leave out"


@dataclass(frozen=True)
class Imported:
    joined: int  # how many were put on the list
    corrected: int  # how many known patients had a detail replaced
    at: str
    changes: tuple[tuple[Patient | None, Patient], ...]  # each patient before and after


def import_people(
    store: Store,
    people: Sequence[ListedPerson],
    answers: Mapping[int, str],
    close_earlier: bool = False,
    keep_details: Collection[int] = (),
) -> Imported:
    """Imports all or nothing. Raises ClinicError if a question is unanswered, or two rows are said to be one patient.

    `answers` has a patient's id, NEW or LEAVE_OUT, by a person's index. A known patient takes the row's details where
    they differ, unless its index is in `keep_details`.
    """
    with locked(store.folder):
        known = {each.id: each for each in store.patients()}
        after = {}
        if close_earlier:
            after = {each.id: replace(each, listing=None) for each in known.values() if each.listing}
        last_turn = max((each.listing.turn for each in known.values() if each.listing), default=0)
        joined = corrected = 0
        places: dict[str, str] = {}  # of the row that each known patient was taken for
        for index, match in enumerate(match_people(people, list(known.values()))):
            if match.repeats or answers.get(index) == LEAVE_OUT:
                continue
            patient = match.patient
            found = _known_patient(match, answers.get(index))
            if found:
                _claim(found, match, places)
                found = after.get(found.id, found)
                patient = filled = completed(found, match.patient)
                if not match.known and index not in keep_details:
                    patient = _corrected(filled, match.patient)
                if patient != filled:
                    corrected += 1
                patient = replace(patient, former=found.former + patients.note_of_change(store, found, patient))
            if not patient.listing:
                joined += 1
                patient = replace(patient, listing=Listing(date.today().isoformat(), last_turn + joined))
            after[patient.id] = patient
        changes = tuple((known.get(key), patient) for key, patient in after.items() if patient != known.get(key))
        if changes:
            store.apply(*(Edit(before, patient) for before, patient in changes))
    return Imported(joined, corrected, now(), changes)


def undo_import(store: Store, imported: Imported) -> None:
    """Puts everyone back as they were. Raises ClinicError, and changes nothing, once any of them has been seen."""
    with locked(store.folder):
        stored = {each.id: each for each in store.patients()}
        edits = []
        for before, after in imported.changes:
            if after.id not in stored:
                continue
            exams = store.exams(after.id, most=1, empty_too=True)
            is_examined = bool(exams) and (before is None or exams[0].started > imported.at)
            if is_examined or replace(stored[after.id], listing=after.listing) != after:
                text = tr("{name} has been examined or changed since the import, so it cannot be undone.")
                raise ClinicError(text.format(name=stored[after.id].name))
            edits.append(Edit(stored[after.id], before))
        store.apply(*edits)


def _known_patient(match: Match, answer: str | None) -> Patient | None:
    if answer == NEW:
        return None
    if not match.candidates:
        return match.known
    for candidate in match.candidates:
        if candidate.patient.id == answer:
            return candidate.patient
    text = tr("Say whether {name} ({row}) is a known patient. Nothing was imported.")
    raise ClinicError(text.format(name=match.patient.name, row=match.place))


def _claim(patient: Patient, match: Match, places: dict[str, str]) -> None:
    if patient.id in places:
        text = tr("{one} and {other} cannot both be {name}. Nothing was imported.")
        raise ClinicError(text.format(one=places[patient.id], other=match.place, name=patient.name))
    places[patient.id] = match.place


def _corrected(known: Patient, row: Patient) -> Patient:
    """With the row's details where they differ. A mere age never replaces a date of birth."""
    for detail in same_person(replace(known, former=()), row).differing:
        if detail != Detail.AGE:
            known = replace(known, **{detail.value: getattr(row, detail)})
        elif not row.born and not known.born:
            known = replace(known, estimated_born=row.estimated_born)
    return known
