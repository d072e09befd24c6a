"""Who each row of a list is: a new patient, a known one, a repeat of an earlier row, or a question."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from math import ceil

from pcg_desktop.common.ages import DAYS_A_YEAR
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Patient, new_id
from pcg_desktop.records.pairing import Candidate, pair_up
from pcg_desktop.records.person_names import Likeness, likeness, name_key
from pcg_desktop.records.same_person import Answer, Detail, comparable, same_person

from .day_list import ListedPerson

_MOST_COMPARED = 20  # earlier rows of one name or number, so that the time grows only with the count of rows


@dataclass
class Match:
    """What becomes of one row. Without `known`, `candidates` or `repeats`, it is a new patient."""

    place: str  # such as "Row 7"
    patient: Patient  # as the file has them
    known: Patient | None = None
    candidates: list[Candidate] = field(default_factory=list)  # the user must say whether it is one of these
    is_correction: bool = False  # it is likely its only candidate, so one answer may serve for all such rows
    repeats: str = ""  # the place of an earlier row that is the same person
    remark: str = ""  # on an earlier row that it resembles, but is kept apart from


def match_people(people: Sequence[ListedPerson], known: Sequence[Patient]) -> list[Match]:
    """One match for each person, in their order. A known patient is matched to one row at most."""
    matches = [Match(each.place or tr("Row {number}", number=each.row), _as_patient(each)) for each in people]
    _compare_rows(matches)
    distinct = [each for each in matches if not each.repeats]
    is_open_list = _is_the_open_list(distinct, known)
    rows = [each.patient for each in distinct]
    if is_open_list:
        rows = _with_their_turns(distinct, known)
    for match, pairing in zip(distinct, pair_up(rows, known), strict=True):
        if pairing.same:
            match.known = pairing.same.patient
        match.candidates = pairing.candidates
    claims = Counter(candidate.patient.id for each in distinct for candidate in each.candidates)
    for match in distinct:
        if len(match.candidates) == 1 and claims[match.candidates[0].patient.id] == 1:
            match.is_correction = _is_likely(match.patient, match.candidates[0], is_open_list)
    return matches


def dropped_from_the_file(matches: Sequence[Match], known: Sequence[Patient]) -> list[Patient]:
    """Those on the open list whom a corrected copy of it no longer has. Nobody, if the file is another list."""
    if not _is_the_open_list(matches, known):
        return []
    found = {each.known.id for each in matches if each.known}
    found.update(candidate.patient.id for each in matches for candidate in each.candidates)
    return [each for each in known if each.listing and each.id not in found]


def completed(patient: Patient, source: Patient) -> Patient:
    """The patient, with each detail that only `source` has."""
    born = patient.born or source.born
    estimated_born = patient.estimated_born
    if not born and not estimated_born:
        estimated_born = source.estimated_born
    return replace(
        patient,
        born=born,
        estimated_born=estimated_born,
        identifier=patient.identifier or source.identifier,
        sex=patient.sex or source.sex,
        group=patient.group or source.group,
        contact=patient.contact or source.contact,
    )


def _as_patient(person: ListedPerson) -> Patient:
    estimated_born = ""
    if person.age_years is not None:
        estimated_born = (date.today() - timedelta(ceil(person.age_years * DAYS_A_YEAR))).isoformat()
    return Patient(
        id=new_id(),
        name=person.name,
        born=person.born,
        identifier=person.identifier,
        sex=person.sex,
        group=person.group,
        contact=person.contact,
        estimated_born=estimated_born,
    )


def _compare_rows(matches: list[Match]) -> None:
    """Two rows are two people, unless they are plainly the same one, or nothing would tell them apart when called."""
    earlier: dict[Hashable, list[Match]] = defaultdict(list)
    for match in matches:
        keys: list[Hashable] = [name_key(match.patient.name)]
        if match.patient.identifier:
            keys.append(("number", comparable(match.patient.identifier)))
        for other in [each for key in keys for each in earlier[key][-_MOST_COMPARED:]]:
            comparison = same_person(match.patient, other.patient)
            if comparison.answer == Answer.SAME or _every_detail(match.patient) == _every_detail(other.patient):
                match.repeats = other.place
                other.patient = completed(other.patient, match.patient)
                break
            if comparison.answer == Answer.ASK:
                text = tr("Like {name} ({row}), but kept apart.\n{reason}")
                match.remark = text.format(name=other.patient.name, row=other.place, reason=comparison.doubt)
        if not match.repeats:
            for key in keys:
                earlier[key].append(match)


def _is_the_open_list(matches: Sequence[Match], known: Sequence[Patient]) -> bool:
    """Whether most of the file's names are on it."""
    listed = {name_key(each.name) for each in known if each.listing}
    return 2 * sum(name_key(each.patient.name) in listed for each in matches) > len(matches)


def _with_their_turns(matches: list[Match], known: Sequence[Patient]) -> list[Patient]:
    """Each row with the turn that it got when it was last imported, which is all that a bare name can be known by."""
    listings = {_every_detail(each): each.listing for each in known if each.listing}
    return [replace(each.patient, listing=listings.get(_every_detail(each.patient))) for each in matches]


def _every_detail(patient: Patient) -> tuple[str, ...]:
    return *patient.details, patient.estimated_born, patient.sex, patient.group, patient.contact


def _is_likely(row: Patient, candidate: Candidate, is_open_list: bool) -> bool:
    """Twins share every detail but the name. So another name is likely only as a slip within the same list."""
    agreeing = set(candidate.comparison.agreeing)
    differing = candidate.comparison.differing
    is_listed = is_open_list and candidate.patient.listing is not None
    if Detail.NAME in differing:
        is_a_slip = likeness(row.name, candidate.patient.name) != Likeness.DIFFERENT
        return is_listed and is_a_slip and len(differing) == 1
    if len(differing) > len(agreeing):
        return False
    return is_listed or not agreeing.isdisjoint({Detail.BORN, Detail.AGE, Detail.NUMBER})
