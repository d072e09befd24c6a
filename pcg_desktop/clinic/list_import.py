"""Putting the people of a file on the screening list, without doubling a known patient or mistaking one for another."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import ceil

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Listing, Patient, new_id
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.store.lock import locked

from . import patients
from .day_list import ListedPerson
from .workspace_state import ClinicError

NEW = "new"  # an answer: the row is none of the known patients
_SAME_AGE_YEARS, _LIKELY_AGE_YEARS = 0.5, 1.5  # a stated age is rounded down, and may be last term's


@dataclass
class Match:
    """What becomes of one row. With none of the last three, it is a new patient."""

    row: int
    patient: Patient  # as the file has them
    known: Patient | None = None
    candidates: tuple[Patient, ...] = ()  # the user must say whether it is one of these
    refusal: str = ""


def match_people(people: Sequence[ListedPerson], known: Sequence[Patient]) -> list[Match]:
    """The surest kinds of match are made first, and each known patient is matched to one row at most."""
    matcher = _Matcher([Match(each.row, _as_patient(each)) for each in people], known)
    matcher.refuse_repeats()
    matcher.match_numbers()
    matcher.match_names(_is_listed_alike)
    matcher.match_names(lambda row, other: bool(row.born) and row.born == other.born)
    matcher.match_names(lambda row, other: _years_apart(row, other) < _LIKELY_AGE_YEARS)
    matcher.find_candidates()
    return matcher.matches


def import_people(
    store: Store, people: Sequence[ListedPerson], answers: Mapping[int, str], close_earlier: bool = False
) -> int:
    """Returns how many joined the list. `answers` has a patient's id, or NEW, by the index of each doubtful person."""
    with locked(store.folder):
        known = store.patients()
        before = {each.id: each for each in known}
        after = {each.id: replace(each, listing=None) for each in known if close_earlier and each.listing}
        rows: dict[str, Match] = {}  # by the known patient's id
        turn = first_turn = max((each.listing.turn for each in known if each.listing), default=0)
        for index, match in enumerate(match_people(people, known)):
            if match.refusal:
                continue
            if found := _answered(match, answers.get(index)):
                if rows.setdefault(found.id, match) is not match:
                    text = tr("Rows {one} and {other} cannot both be {name}. Nothing was imported.")
                    raise ClinicError(text.format(one=rows[found.id].row, other=match.row, name=found.name))
                patient = _completed(store, after.get(found.id, found), match.patient)
            else:
                patient = match.patient
            if not patient.listing:
                turn += 1
                patient = replace(patient, listing=Listing(date.today().isoformat(), turn))
            after[patient.id] = patient
        changed = (each for each in after.values() if each != before.get(each.id))
        if edits := [Edit(before.get(each.id), each) for each in changed]:
            store.apply(*edits)
    return turn - first_turn


class _Matcher:
    def __init__(self, matches: list[Match], known: Sequence[Patient]) -> None:
        self.matches = matches
        self._taken: dict[str, Match] = {}
        self._by_number: dict[str, list[Patient]] = defaultdict(list)
        self._by_birth: dict[str, list[Patient]] = defaultdict(list)
        # Each entry has the details that bear the name, and the patient: a merged duplicate's details find the keeper.
        self._by_name: dict[str, list[tuple[Patient, Patient]]] = defaultdict(list)
        for patient in known:
            self._by_birth[patient.born].append(patient)
            for alias in (patient, *patient.aliases):
                self._by_number[patients.number_key(alias)].append(patient)
                self._by_name[patients.name_key(alias)].append((alias, patient))

    def match_numbers(self) -> None:
        for match in self._open():
            row = match.patient
            if not (row.identifier and (holders := self._by_number.get(patients.number_key(row)))):
                continue
            same = [each for each in holders if patients.is_named_alike(row, each) and _may_be_born_alike(row, each)]
            if not same:
                holder = ", ".join(filter(None, (holders[0].name, holders[0].born)))
                match.refusal = tr("Record number {number} belongs to {name}.", number=row.identifier, name=holder)
            elif earlier := self._taken.get(same[0].id):
                match.refusal = tr("This is the same patient as row {row}.", row=earlier.row)
            else:
                self._take(match, same[0])

    def match_names(self, fits: Callable[[Patient, Patient], bool]) -> None:
        """Where one row fits one patient of its name, and no other row fits them."""
        found = [(match, self._namesakes(match.patient, fits)) for match in self._open()]
        wanted = Counter(each.id for _, namesakes in found for each in namesakes)
        for match, namesakes in found:
            if len(namesakes) == 1 and wanted[namesakes[0].id] == 1:
                self._take(match, namesakes[0])

    def refuse_repeats(self) -> None:
        """Nothing would tell the two apart when they are called."""
        seen: dict[tuple[str, ...], Match] = {}
        for match in self.matches:
            row = match.patient
            others = () if row.born else (row.estimated_born, row.sex, row.group, row.contact)
            first = seen.setdefault((patients.name_key(row), row.born, patients.number_key(row), *others), match)
            if first is not match:
                match.refusal = tr("This is the same patient as row {row}.", row=first.row)

    def find_candidates(self) -> None:
        for match in self._open():
            row = match.patient
            namesakes = self._namesakes(row, _may_be_as_old)
            # The same name and date of birth under another number may be a new number, or a namesake.
            misspelt = [
                each
                for each in (self._by_birth.get(row.born, ()) if row.born else ())
                if each.id not in self._taken and patients.is_named_alike(row, each)
            ]
            match.candidates = tuple({each.id: each for each in namesakes + misspelt}.values())

    def _open(self) -> list[Match]:
        return [each for each in self.matches if not (each.known or each.refusal)]

    def _take(self, match: Match, patient: Patient) -> None:
        match.known, self._taken[patient.id] = patient, match

    def _is_free(self, row: Patient, other: Patient) -> bool:
        """A row whose number nobody has is not someone who has another number."""
        return other.id not in self._taken and not (row.identifier and other.identifier)

    def _namesakes(self, row: Patient, fits: Callable[[Patient, Patient], bool]) -> list[Patient]:
        entries = self._by_name.get(patients.name_key(row), ())
        return list(
            {each.id: each for alias, each in entries if self._is_free(row, each) and fits(row, alias)}.values()
        )


def _as_patient(person: ListedPerson) -> Patient:
    estimate = "" if person.age_years is None else str(date.today() - timedelta(ceil(person.age_years * 365.25)))
    more = {"sex": person.sex, "group": person.group, "contact": person.contact, "estimated_born": estimate}
    return Patient(new_id(), person.name, person.born, person.identifier, "", (), listing=None, **more)


def _is_listed_alike(row: Patient, other: Patient) -> bool:
    """Whether an earlier import of this very row would have left these details."""
    if (row.born, row.identifier) != (other.born, other.identifier):
        return False
    is_as_old = not (row.estimated_born or other.estimated_born) or _years_apart(row, other) < _SAME_AGE_YEARS
    return bool(row.born) or (
        is_as_old and (row.sex, row.group, row.contact) == (other.sex, other.group, other.contact)
    )


def _years_apart(row: Patient, other: Patient) -> float:
    """Infinite if an age is unknown, or if the dates of birth or the sexes differ."""
    one, two = (each.born or each.estimated_born for each in (row, other))
    if not (one and two) or _differ(row.born, other.born) or _differ(row.sex, other.sex):
        return float("inf")
    return abs((date.fromisoformat(one) - date.fromisoformat(two)).days) / 365.25


def _may_be_as_old(row: Patient, other: Patient) -> bool:
    """A date with the day and the month swapped, or with one part mistyped, may be the same person's."""
    if row.born and other.born:
        one, two = row.born.split("-"), other.born.split("-")
        return sorted(one) == sorted(two) or sum(a == b for a, b in zip(one, two, strict=True)) >= 2
    is_known = all(each.born or each.estimated_born for each in (row, other))
    return not is_known or _years_apart(replace(row, sex=""), other) < _LIKELY_AGE_YEARS


def _may_be_born_alike(row: Patient, other: Patient) -> bool:
    return any(not _differ(row.born, each.born) and _may_be_as_old(row, each) for each in (other, *other.aliases))


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and one != other


def _answered(match: Match, answer: str | None) -> Patient | None:
    if not match.candidates or answer == NEW:
        return match.known
    if chosen := next((each for each in match.candidates if each.id == answer), None):
        return chosen
    text = tr("Say whether {name}, in row {row}, is a known patient. Nothing was imported.")
    raise ClinicError(text.format(name=match.patient.name, row=match.row))


def _completed(store: Store, known: Patient, row: Patient) -> Patient:
    """The file fills what is empty. It replaces only the group and the contact, which change over the years."""
    patient = replace(
        known,
        born=known.born or row.born,
        identifier=known.identifier or row.identifier,
        sex=known.sex or row.sex,
        estimated_born=known.estimated_born or ("" if known.born else row.estimated_born),
        group=row.group or known.group,
        contact=row.contact or known.contact,
    )
    return replace(patient, former=known.former + patients.note_of_change(store, known, patient))
