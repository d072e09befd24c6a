"""What a heading means, in English, Spanish, Portuguese, French or German."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache

from pcg_desktop.common.ages import unit_in_years
from pcg_desktop.common.words import plain

from .grid import Row


class Field(StrEnum):
    """What a column is read as."""

    UNUSED = "unused"
    NAME = "name"
    GIVEN = "given"
    FAMILY = "family"
    BORN = "born"
    BIRTH_DAY = "birth day"
    BIRTH_MONTH = "birth month"
    BIRTH_YEAR = "birth year"
    AGE = "age"
    AGE_MONTHS = "age in months"
    NUMBER = "identifier"
    SEX = "sex"
    GROUP = "group"
    CONTACT = "contact"


NAME_PARTS = (Field.GIVEN, Field.NAME, Field.FAMILY)  # in the order in which they are joined
DATE_PARTS = (Field.BIRTH_YEAR, Field.BIRTH_MONTH, Field.BIRTH_DAY)
JOINED_FIELDS = (Field.GIVEN, Field.FAMILY, Field.GROUP, Field.CONTACT)  # a person may have several columns of these
GROUP_WORDS = (
    r"group|class(?:room|e)?|grade|form|section|school|village|team|grupo|clase|curso|grado|escuela|turma|escola"
    r"|groupe|ecole|gruppe|klasse|schule"
)

_LONGEST_HEADING = 120
_PERSON = (
    r"(?:patient|pt|student|pupil|child|learner|participant|person|paciente|alumn[oa]|alun[oa]|estudiante|nin[oa]"
    r"|crianca|eleve|enfant|schuler|kind)s?"
)
_CARER = (
    r"(?:parent|guardian|carer|caregiver|mother|father|mum|mom|dad|spouse|husband|wife|relative|nextkin|emergency"
    r"|padre|madre|tutor|apoderado|responsavel|responsable|mae|pai|mere|pere|tuteur|eltern|mutter|vater)s?"
)
_STAFF = r"(?:(?:class)?teacher|doctor|nurse|gp|profesora?|professora?|maestr[oa]|enseignante?|lehrer(?:in)?)s?"
_NUMBER = r"(?:number|num|no|nr|n|numero|nummer|id|code)"
_BIRTH = r"(?:birth|dob|born|nas?cimi?ento|naissance|geburts?)"
_FILLERS = {"of", "the", "or", "s", "de", "del", "do", "da", "du", "d", "l", "la", "des", "der", "y", "e", "et", "and"}
_BRACKETS = r"\(.*\)|\[.*\]"
# Such as dd/mm/yyyy, jj/mm/aa or TT.MM.JJ.
_DATE_PATTERN = re.compile(
    r"(?<![a-z])(?:(?:d+|j+|t+|y+|a+)\W*m+\W*(?:d+|j+|t+|y+|a+)|m+\W*d+(?:\W*y+)?|dd\W*mm"
    r"|day\W+month\W+year|month\W+day\W+year|year\W+month\W+day)(?![a-z])"
)
# Patterns for a heading's letters without its fillers. A bare "No." counts rows, so it is no record number.
_FIELDS = {
    Field.GIVEN: r"(first|given|fore|christian|middle|other)names?|first|given|prenoms?|vornamen?"
    r"|prime?i?r?o?nom(br)?e",
    Field.FAMILY: r"(last|family|sur)names?|last|(primer|segundo)?apellidos?(paterno|materno)?|sobrenome|apelido"
    r"|nomfamille|nachname|familienname",
    Field.NAME: r"(full)?names?|nom(br)?es?(completo|apellidos?)?|apellidos?nombres?|nom(complet|prenoms?)?"
    r"|namevorname|(sur|last|first)name(sur|last|first|given)?name|namesurname",
    Field.BIRTH_DAY: rf"{_BIRTH}?(day|dd|dia|jour|tag){_BIRTH}?",
    Field.BIRTH_MONTH: rf"{_BIRTH}?(month|mm|mes|mois|monat){_BIRTH}?",
    Field.BIRTH_YEAR: rf"{_BIRTH}?(year|yy|yyyy|ano|aaaa|annee|jahr){_BIRTH}?|yob",
    Field.BORN: r"(age)?(dob|datebirth|birth(date)?|born)(age|date)?|(fecha|data|f|dt)?nas?c(imi?ento)?"
    r"|(date)?naissance|nee?le|geburtsdatum|geb(oren|datum)?(am)?",
    Field.NUMBER: rf"id|identifier|mrn|pid|uhid|{_NUMBER}?((medical)?record|hospital|nhs|chart|(family)?file|admission"
    rf"|registration|national|historia(clinica)?|expediente|prontuario|registro|matricul[ae]|dossier){_NUMBER}?"
    r"|nhc|dni|cpf|ipp",
    Field.SEX: r"sex[eo]?|gender|genero|genre|geschlecht|mf|sexgender",
    Field.GROUP: rf"({GROUP_WORDS})(name)?",
    Field.CONTACT: rf"({_CARER})*(contact|contato|contacto|kontakt|(tele|cell|mobile)?phone|tel|mobile|cell"
    rf"|tele?fon[eo]?|celular|movil|portable|handy|whatsapp|e?mail|correo|address|adresse|direccion|endereco|{_CARER})+"
    rf"({_NUMBER}|name|details)?|(name|nom(br)?e?){_CARER}",
}
_AGE = r"age|edad|idade|alter"
_PARTS_OF_A_DATE = {"d": Field.BIRTH_DAY, "m": Field.BIRTH_MONTH, "y": Field.BIRTH_YEAR}


@dataclass(frozen=True)
class Heading:
    text: str
    above: str = ""  # a heading that spans this one, such as "Parent" above "Name" and "Phone"

    def __str__(self) -> str:
        return " ".join(filter(None, (self.above, self.text)))

    @cached_property
    def field(self) -> Field:
        """By its words alone. A parent's name is a contact, and their other details are not used."""
        field = self._field_for_anyone()
        if self._is_qualified_by(_STAFF):
            return Field.UNUSED
        if not self._is_qualified_by(_CARER) or field == Field.GROUP:
            return field
        if field in (*NAME_PARTS, Field.CONTACT):
            return Field.CONTACT
        return Field.UNUSED

    @cached_property
    def names_a_carer(self) -> bool:
        """Such as "Mother" or "Parent's first name", but not "Parent's phone"."""
        rest, count = re.subn(_CARER, "", _letters(str(self)))
        return count > 0 and (not rest or _field_of(rest) in NAME_PARTS)

    @cached_property
    def is_the_patients(self) -> bool:
        """Whether it says so, as "Pupil's name" does."""
        return any(re.fullmatch(_PERSON, word) for word in _words(str(self)))

    @cached_property
    def is_only_the_patient(self) -> bool:
        """Such as "Pupil", which may stand above names or above numbers."""
        return bool(re.fullmatch(_PERSON, _letters(self.text)))

    @cached_property
    def mentions_birth(self) -> bool:
        """As "Birth year" does, and "Year" does not."""
        return bool(re.search(f"{_BIRTH}|yob", _letters(str(self))))

    @cached_property
    def mentions_age(self) -> bool:
        """As "DOB / age" does."""
        return any(re.fullmatch(_AGE, word) for word in _words(str(self)))

    @cached_property
    def date_pattern(self) -> str:
        """The "mm/dd/yy" of "DOB (mm/dd/yy)", or nothing."""
        found = _DATE_PATTERN.search(plain(str(self)))
        return found[0] if found else ""

    @cached_property
    def age_unit_years(self) -> float:
        """A twelfth for "Age (months)"."""
        units = (unit_in_years(word) for word in _words(str(self)))
        return next(filter(None, units), 1.0)

    def _field_for_anyone(self) -> Field:
        above = _field_of(self.above)
        if above == Field.AGE and unit_in_years(plain(self.text)):
            return _field_of(str(self))
        if above in (Field.BORN, Field.BIRTH_DAY) and plain(self.text) in _PARTS_OF_A_DATE:
            return _PARTS_OF_A_DATE[plain(self.text)]
        return _field_of(self.text)

    def _is_qualified_by(self, whose: str) -> bool:
        pattern = rf"({whose})+(contact)?(details|information|info|name)?"
        return any(re.fullmatch(pattern, _letters(each)) for each in (self.above, _bracketed(self.text)))


def fields_in(row: Row) -> set[Field]:
    """The fields that the row's cells would name, if they were headings."""
    return set(map(_field_of, row.cells.values())) - {Field.UNUSED}


def spans_headings(text: str) -> bool:
    """Whether it says whose the columns below it are, or what they are parts of."""
    is_whose = re.fullmatch(rf"({_PERSON}|{_CARER}|{_STAFF})+(contact)?(details|information|info)?", _letters(text))
    return bool(is_whose) or _field_of(text) != Field.UNUSED


@lru_cache(maxsize=1024)
def _field_of(heading: str) -> Field:
    if len(heading) > _LONGEST_HEADING:
        return Field.UNUSED
    words = _words(re.sub(_BRACKETS, "", heading).replace("#", " no "))
    if _name_an_age(words):
        if Heading(heading).age_unit_years == unit_in_years("months"):
            return Field.AGE_MONTHS
        return Field.AGE
    if _bracketed(heading):
        in_brackets = _field_of(_bracketed(heading))
        if in_brackets in DATE_PARTS and _field_of(" ".join(words)) in (Field.BORN, Field.BIRTH_DAY):
            return in_brackets  # as in "DOB (month)"
    without_pattern = _words(_DATE_PATTERN.sub("", " ".join(words)))
    for letters in (_letters(" ".join(without_pattern)), "".join(without_pattern)):
        if re.fullmatch(rf"{_PERSON}(en)?{_NUMBER}|{_NUMBER}{_PERSON}", letters):
            return Field.NUMBER
        for field, pattern in _FIELDS.items():
            if re.fullmatch(rf"(?:{_PERSON})?(?:{pattern})(?:{_PERSON})?", letters):
                return field
    return Field.UNUSED


def _name_an_age(words: list[str]) -> bool:
    """As "age" and "age in months" do."""
    if not words or not re.fullmatch(_AGE, words[0]):
        return False
    return all(word == "in" or unit_in_years(word) for word in words[1:])


def _bracketed(heading: str) -> str:
    found = re.search(_BRACKETS, heading)
    return found[0][1:-1] if found else ""


def _letters(heading: str) -> str:
    return "".join(word for word in _words(heading[:_LONGEST_HEADING]) if word not in _FILLERS)


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))
