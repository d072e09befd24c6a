"""Whether two sets of details are one person's. Lists, folders and restores all ask here."""

import unicodedata
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

from pcg_desktop.common.ages import DAYS_A_YEAR
from pcg_desktop.common.translation import tr
from pcg_desktop.common.words import plain

from .entities import Patient
from .person_names import Likeness, likeness

_NEAR_YEARS = 1.5  # a stated age is rounded down, and may be last term's
_AGREEING_YEARS = 0.5
_INFANT_YEARS = 2  # below it, ages are given in months
_AGREEING_INFANT_YEARS = 1 / 15


class Answer(StrEnum):
    SAME = "the same person"
    ASK = "ask"
    ANOTHER = "another person"


class Detail(StrEnum):
    NAME = "name"
    BORN = "born"
    AGE = "age"  # compared where a date of birth is missing
    NUMBER = "identifier"
    SEX = "sex"
    GROUP = "group"
    CONTACT = "contact"


@dataclass(frozen=True)
class Comparison:
    """A detail that only one of the two has neither agrees nor differs."""

    answer: Answer
    agreeing: tuple[Detail, ...]
    differing: tuple[Detail, ...]

    @property
    def reason(self) -> str:
        """For the user, as in "Same name and age. Different group."."""
        if not self.agreeing:
            return self.doubt
        agreement = tr("Same {details}.", details=_in_words(self.agreeing))
        return f"{agreement} {self.doubt}".strip()

    @property
    def doubt(self) -> str:
        """The part of the reason that says why they are not simply the same."""
        if self.differing:
            return tr("Different {details}.", details=_in_words(self.differing))
        if self.answer == Answer.ASK:
            return tr("That is too little to tell.")
        return ""


def same_person(one: Patient, other: Patient) -> Comparison:
    """Whether the two are the same person, another person, or someone must be asked. Their order does not matter.

    They are the same only if the names are identical, something beside the name and the sex agrees, and nothing
    differs. The details of a duplicate who was merged into either of them count too. Ids are not looked at.
    """
    comparisons = [_compare(ours, theirs) for ours in identities(one) for theirs in identities(other)]
    return min(comparisons, key=lambda each: list(Answer).index(each.answer))


def identities(patient: Patient) -> list[Patient]:
    """The patient, and each duplicate who was merged into them. A duplicate's gaps are filled from the patient."""
    found = [patient]
    for alias in patient.aliases:
        filled = replace(
            alias,
            born=alias.born or patient.born,
            identifier=alias.identifier or patient.identifier,
            sex=alias.sex or patient.sex,
            group=alias.group or patient.group,
        )
        found.append(filled)
    return found


def comparable(text: str) -> str:
    """A record number, a group or a phone number without its case, spaces and punctuation."""
    return "".join(each for each in plain(text) if unicodedata.category(each)[0] in "LMN")


def detail_name(detail: Detail) -> str:
    """The detail as it is called within a sentence."""
    names = {
        Detail.NAME: tr("name"),
        Detail.BORN: tr("date of birth"),
        Detail.AGE: tr("age"),
        Detail.NUMBER: tr("record number"),
        Detail.SEX: tr("sex"),
        Detail.GROUP: tr("group"),
        Detail.CONTACT: tr("contact"),
    }
    return names[detail]


def _compare(one: Patient, other: Patient) -> Comparison:
    names = likeness(one.name, other.name)
    agreement = {Detail.NAME: names == Likeness.IDENTICAL} | _agreement(one, other)
    agreeing = tuple(detail for detail, agrees in agreement.items() if agrees)
    differing = tuple(detail for detail, agrees in agreement.items() if not agrees)
    support = set(agreeing) - {Detail.NAME, Detail.SEX}

    if not differing and (support or _have_one_turn(one, other)):
        answer = Answer.SAME
    elif Detail.NUMBER in support:
        answer = Answer.ASK  # a correction, or relatives who share a family's file
    elif names == Likeness.DIFFERENT:
        answer = Answer.ANOTHER
    elif names == Likeness.ALIKE:
        answer = _for_alike_names(support, differing)
    else:
        answer = _for_namesakes(support, differing, _are_born_far_apart(one, other))
    return Comparison(answer, agreeing, differing)


def _for_alike_names(support: set[Detail], differing: tuple[Detail, ...]) -> Answer:
    if Detail.BORN in support or differing == (Detail.NAME,):
        return Answer.ASK
    return Answer.ANOTHER


def _for_namesakes(support: set[Detail], differing: tuple[Detail, ...], are_born_far_apart: bool) -> Answer:
    if support & {Detail.BORN, Detail.GROUP, Detail.CONTACT}:
        return Answer.ASK
    if are_born_far_apart or Detail.NUMBER in differing:
        return Answer.ANOTHER
    return Answer.ASK


def _agreement(one: Patient, other: Patient) -> dict[Detail, bool]:
    """Whether they agree, for each detail beside the name that both have."""
    found = {}
    if one.born and other.born:
        found[Detail.BORN] = one.born == other.born
    elif _birth(one) and _birth(other):
        found[Detail.AGE] = _ages_agree(one, other)
    for detail in (Detail.NUMBER, Detail.SEX, Detail.GROUP, Detail.CONTACT):
        ours = getattr(one, detail)
        theirs = getattr(other, detail)
        if ours and theirs:
            found[detail] = ours == theirs or comparable(ours) == comparable(theirs)
    return found


def _have_one_turn(one: Patient, other: Patient) -> bool:
    """Two computers that import a list of bare names give each name the same turn."""
    return bool(one.listing and other.listing and one.listing.turn == other.listing.turn)


def _birth(patient: Patient) -> str:
    return patient.born or patient.estimated_born


def _years_between(earlier: str, later: str) -> float:
    return (date.fromisoformat(later) - date.fromisoformat(earlier)).days / DAYS_A_YEAR


def _ages_agree(one: Patient, other: Patient) -> bool:
    if other.born:
        one, other = other, one
    gap = _years_between(_birth(one), _birth(other))
    if _years_between(max(_birth(one), _birth(other)), date.today().isoformat()) < _INFANT_YEARS:
        return abs(gap) < _AGREEING_INFANT_YEARS
    if one.born:
        # A child who is said to be 9 was born between 9 and 10 years ago.
        return -_AGREEING_INFANT_YEARS < gap < 1
    return abs(gap) < _AGREEING_YEARS


def _are_born_far_apart(one: Patient, other: Patient) -> bool:
    """A date with the day and the month swapped, or with one part mistyped, is not far."""
    if one.born and other.born:
        ours = one.born.split("-")
        theirs = other.born.split("-")
        wrong_parts = sum(mine != yours for mine, yours in zip(ours, theirs, strict=True))
        return wrong_parts > 1 and sorted(ours) != sorted(theirs)
    if _birth(one) and _birth(other):
        return abs(_years_between(_birth(one), _birth(other))) >= _NEAR_YEARS
    return False


def _in_words(details: tuple[Detail, ...]) -> str:
    *others, last = map(detail_name, details)
    if not others:
        return last
    return tr("{others} and {last}", others=", ".join(others), last=last)
