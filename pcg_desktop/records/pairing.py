"""Who is who between two sets of people, such as a list or a backup and the records.

It asks `same_person`, but only about people who share a number or a spelling, so its time grows with their count.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .entities import Patient
from .person_names import name_key, spellings
from .same_person import Answer, Comparison, comparable, identities, same_person

_Keys = Callable[[Patient], Iterable[Hashable]]


class Candidate(NamedTuple):
    patient: Patient
    comparison: Comparison


@dataclass
class Pairing:
    """With neither `same` nor `candidates`, the newcomer is none of the known people."""

    newcomer: Patient
    same: Candidate | None = None
    candidates: list[Candidate] = field(default_factory=list)  # someone must say whether it is one of these


def pair_up(newcomers: Sequence[Patient], known: Sequence[Patient]) -> list[Pairing]:
    """One pairing for each newcomer, in their order. The people within each set are taken to be different people.

    A known patient is `same` for one newcomer at most, and is then no candidate for another. So twins who are in both
    sets raise no question. Where two fit equally well, someone must be asked.
    """
    pairings = [Pairing(each) for each in newcomers]
    free = {each.id: each for each in known}
    for keys in (_every_detail, _name):
        _pair_the_certain(pairings, free, keys)
    for pairing, candidates in _compared(pairings, free, _number_and_spellings):
        pairing.candidates = [each for each in candidates if each.comparison.answer != Answer.ANOTHER]
    return pairings


def _pair_the_certain(pairings: list[Pairing], free: dict[str, Patient], keys: _Keys) -> None:
    """Pairs those who are the same as each other and as nobody else, and takes them out of `free`."""
    claims = []
    claimed: Counter[str] = Counter()
    for pairing, candidates in _compared(pairings, free, keys):
        same = [each for each in candidates if each.comparison.answer == Answer.SAME]
        claimed.update(each.patient.id for each in same)
        if len(same) == 1:
            claims.append((pairing, same[0]))
    for pairing, candidate in claims:
        if claimed[candidate.patient.id] == 1:
            pairing.same = candidate
            del free[candidate.patient.id]


def _compared(pairings: list[Pairing], free: dict[str, Patient], keys: _Keys) -> list[tuple[Pairing, list[Candidate]]]:
    """Each newcomer who is not yet paired, with the free patients who share one of their keys."""
    unpaired = [each for each in pairings if not each.same]
    if not (unpaired and free):
        return []
    index = defaultdict(list)
    for patient in free.values():
        for key in _keys_of(patient, keys):
            index[key].append(patient.id)
    found = []
    for pairing in unpaired:
        ids: set[str] = set()
        for key in _keys_of(pairing.newcomer, keys):
            ids.update(index.get(key, ()))
        candidates = [Candidate(free[each], same_person(pairing.newcomer, free[each])) for each in sorted(ids)]
        found.append((pairing, candidates))
    return found


def _keys_of(patient: Patient, keys: _Keys) -> set[Hashable]:
    return {key for identity in identities(patient) for key in keys(identity)}


def _every_detail(patient: Patient) -> list[Hashable]:
    return [(*patient.details, bool(patient.estimated_born), patient.sex, patient.group, patient.contact)]


def _name(patient: Patient) -> list[Hashable]:
    return [name_key(patient.name)]


def _number_and_spellings(patient: Patient) -> list[Hashable]:
    keys: list[Hashable] = list(spellings(patient.name))
    if patient.identifier:
        keys.append(("number", comparable(patient.identifier)))
    return keys
