"""Validating, finding, editing and merging patients."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from difflib import SequenceMatcher

from pcg_desktop.common.translation import tr
from pcg_desktop.common.words import plain
from pcg_desktop.records import patient_merges
from pcg_desktop.records.backup.identities import PossibleDuplicate
from pcg_desktop.records.entities import OLDEST_YEARS, FormerIdentity, Patient
from pcg_desktop.records.pairing import pair_up
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.records.same_person import comparable, identities, same_person
from pcg_desktop.records.store.lock import locked

from .workspace_state import ClinicError

_ALIKE = 0.85  # about one letter in seven


def refusal(patient: Patient, known: Sequence[Patient]) -> str:
    """Why these details cannot be stored, if they cannot. A number or name that is unchanged may be shared."""
    before = next((each for each in known if each.id == patient.id), None)
    others = [each for each in known if each.id != patient.id]
    if not patient.name.strip():
        return tr("Enter the patient’s name.")
    if patient.born > date.today().isoformat():
        return tr("The date of birth lies in the future.")
    if patient.born and patient.age_years(date.today()) is None:
        return tr("That date of birth is over {years} years ago. Check the year.", years=OLDEST_YEARS)
    is_renumbered = before is None or _number_key(before) != _number_key(patient)
    if is_renumbered and (reason := _number_refusal(patient, others)):
        return reason
    is_renamed = before is None or _identity(before) != _identity(patient)
    if is_renamed and any(_cannot_be_told_apart(patient, each) for each in others):
        return tr("This patient is already listed. If it is someone else, add a date of birth or a record number.")
    return ""


def similar(patient: Patient, known: Sequence[Patient]) -> list[Patient]:
    """The known patients who may be the same person, and those who are someone else but could be mistaken for them."""
    others = [each for each in known if each.id != patient.id]
    (pairing,) = pair_up([patient], others)
    may_be_them = {each.patient.id for each in [pairing.same, *pairing.candidates] if each}
    words = _words(patient.name)
    matcher = SequenceMatcher(b=" ".join(words))

    def could_be_mistaken(other: Patient) -> bool:
        theirs = _words(other.name)
        shared = set(words) & set(theirs)
        if shared and patient.born and patient.born == other.born:  # a twin, or a new family name
            return True
        if len(shared) >= 2 and len(shared) == min(len(words), len(theirs)):  # one has a middle name
            return True
        matcher.set_seq1(" ".join(theirs))
        return bool(words) and matcher.quick_ratio() >= _ALIKE and matcher.ratio() >= _ALIKE

    return [each for each in others if each.id in may_be_them or any(map(could_be_mistaken, identities(each)))]


def matching(text: str, known: Sequence[Patient]) -> list[Patient]:
    """The known patients whose name or number, or one merged into them, holds every word, whatever its case."""
    typed = _words(text)

    def holds_them(patient: Patient) -> bool:
        details = " ".join(f"{each.name} {each.identifier}" for each in (patient, *patient.aliases))
        theirs = " ".join(_words(details))
        return all(word in theirs for word in typed)

    return list(filter(holds_them, known))


def admission(store: Store, patient: Patient | None) -> list[Edit]:
    """The edits that add the patient to the records: none for a known one, whose details stay as they are."""
    if patient is None or store.patient(patient.id):
        return []
    if patient.changed:  # so it was read from the records
        raise ClinicError(tr("That patient has been deleted or merged in the meantime."))
    _check(store, patient)
    return [Edit(None, patient)]


def edit(store: Store, before: Patient, after: Patient) -> None:
    """The finished exams keep a note of the details that they were finished under."""
    _check(store, after)
    with locked(store.folder):
        stored = _stored(store, before)
        former = stored.former + note_of_change(store, stored, after)
        store.apply(Edit(replace(before, former=stored.former), replace(after, former=former)))


def merge(store: Store, keeper: Patient, duplicate: Patient) -> None:
    """The keeper gets the duplicate's exams, and any detail that only the duplicate has. `undo_merge` reverses it."""
    if keeper.id == duplicate.id:
        raise ClinicError(tr("Choose two different patients."))
    with locked(store.folder):  # an exam that another window added in between would go with the duplicate
        keeper, duplicate = _stored(store, keeper), _stored(store, duplicate)
        store.apply(*store.read(lambda reader: patient_merges.merge_edits(reader, keeper, duplicate)))


def join(store: Store, pair: PossibleDuplicate) -> None:
    """Merges two patients about whom a restore asked, and who are one person. `pair.keeper`'s details stay."""
    duplicate = pair.theirs if pair.keeper.id == pair.ours.id else pair.ours
    merge(store, pair.keeper, duplicate)


def undo_merge(store: Store, keeper: Patient, former: FormerIdentity | None = None) -> Patient:
    """Brings back one of `keeper.merges`, by default the last, with its exams. Exams begun since stay the keeper's."""
    with locked(store.folder):
        keeper = _stored(store, keeper)
        entries = [each for each in keeper.merges if former in (None, each)]
        if not entries:
            raise ClinicError(tr("That merge has already been undone."))
        store.apply(*store.read(lambda reader: patient_merges.undo_edits(reader, keeper, entries[-1])))
    return _stored(store, entries[-1].patient)


def note_of_change(store: Store, before: Patient, after: Patient) -> tuple[FormerIdentity, ...]:
    """The entry that keeps `before`'s details, if they change and a finished exam bears them."""
    if before.details == after.details:
        return ()
    return patient_merges.note_of_change(before, after, store.exams(before.id))


def _number_refusal(patient: Patient, others: Sequence[Patient]) -> str:
    number = _number_key(patient)
    if not number:
        return ""
    for holder in others:
        for alias in (holder, *holder.aliases):
            if _number_key(alias) == number:
                return tr("Record number {number} belongs to {name}.", number=alias.identifier, name=holder.name)
    return ""


def _stored(store: Store, patient: Patient) -> Patient:
    stored = store.patient(patient.id)
    if stored is None:
        raise ClinicError(tr("That patient has been deleted or merged in the meantime."))
    return stored


def _check(store: Store, patient: Patient) -> None:
    reason = refusal(patient, store.patients())
    if reason:
        raise ClinicError(reason)


def _words(text: str) -> list[str]:
    """Without case, accents or order: "Müller, Anna" is "anna muller"."""
    without_apostrophes = re.sub("['’]", "", plain(text))
    return sorted(re.findall(r"[^\s,.\-]+", without_apostrophes))


def _number_key(patient: Patient) -> str:
    return comparable(patient.identifier)


def _cannot_be_told_apart(patient: Patient, other: Patient) -> bool:
    return _identity(patient) == _identity(other) and not same_person(patient, other).differing


def _identity(patient: Patient) -> tuple[list[str], str, str]:
    return _words(patient.name), patient.born, _number_key(patient)
