"""Which column holds what, by its heading in English, Spanish, Portuguese, French or German."""

import re
from collections.abc import Sequence

from pcg_desktop.common.ages import unit_in_years
from pcg_desktop.common.words import plain

_PERSON = (
    r"(?:patient|pt|student|pupil|child|learner|participant|person|paciente|alumn[oa]|alun[oa]|estudiante|nin[oa]"
    r"|crianca|eleve|enfant|schuler|kind)s?"
)
_CARER = (
    r"(?:parent|guardian|carer|caregiver|mother|father|nextkin|padre|madre|tutor|apoderado|responsavel|mae|pai|mere"
    r"|pere|tuteur|eltern|mutter|vater)s?"
)
_NUMBER = r"(?:number|num|no|nr|n|numero|nummer|id|code)"
_FILLERS = {"of", "the", "or", "s", "de", "del", "do", "da", "du", "d", "l", "la", "des", "der", "y", "e", "et", "and"}
# Patterns for a heading's letters without its fillers. A bare "No." counts rows, so it is no record number.
_FIELDS = {
    "given": r"(first|given|fore|christian|middle|other)names?|first|given|prenoms?|vornamen?|prime?i?r?o?nom(br)?e",
    "family": r"(last|family|sur)names?|last|(primer|segundo)?apellidos?(paterno|materno)?|sobrenome|apelido"
    r"|nomfamille|nachname|familienname",
    "name": r"(full)?names?|nom(br)?es?(completo|apellidos?)?|apellidos?nombres?|nom(complet|prenoms?)?|namevorname"
    r"|(sur|last|first)name(sur|last|first|given)?name|namesurname",
    "born": r"(age)?(dob|datebirth|birth(date|day|year)?|yearbirth|born)(age|date)?|(fecha|data|f|dt)?nas?c(imi?ento)?"
    r"|(date)?naissance|nee?le|geburts(datum|tag)|geb(oren|datum)?(am)?",
    "age": r"age|edad|idade|alter",
    "identifier": rf"id|identifier|mrn|pid|uhid|{_NUMBER}?((medical)?record|hospital|nhs|chart|file|admission"
    rf"|registration|national|historia(clinica)?|expediente|prontuario|registro|matricul[ae]|dossier){_NUMBER}?"
    r"|nhc|dni|cpf|ipp",
    "sex": r"sex[eo]?|gender|genero|genre|geschlecht|mf|sexgender",
    "group": r"(group|class(room|e)?|grade|form|section|school|village|team|grupo|clase|curso|grado|escuela|turma"
    r"|escola|groupe|ecole|gruppe|klasse|schule)(name)?",
    "contact": rf"({_CARER})*(contact|contato|contacto|kontakt|(tele|cell|mobile)?phone|tel|mobile|cell|tele?fon[eo]?"
    rf"|celular|movil|portable|handy|whatsapp|e?mail|correo|address|adresse|direccion|endereco|{_CARER})+"
    rf"({_NUMBER}|name|details)?|(name|nom(br)?e?){_CARER}",
}


def columns_of(heading: Sequence[str]) -> dict[str, list[int]]:
    """The positions of each field's columns. Empty unless one of them holds names."""
    found: dict[str, list[int]] = {}
    for at, cell in enumerate(heading):
        if field := _field(cell):
            found.setdefault(field, []).append(at)
    return found if found.keys() & {"given", "name", "family"} else {}


def age_unit(heading: str) -> float:
    """In years: a twelfth for "Age (months)"."""
    return next(filter(None, (unit_in_years(word) for word in _words(heading)[1:])), 1.0)


def _field(heading: str) -> str | None:
    words = _words(re.sub(r"\(.*\)|\[.*\]|(?i:\b(dd|mm|yyyy)\b)", "", heading).replace("#", " no "))
    if words[:1] and re.fullmatch(_FIELDS["age"], words[0]) and all(w == "in" or unit_in_years(w) for w in words[1:]):
        return "age"
    whole = "".join(word for word in words if word not in _FILLERS)
    for letters in (whole, "".join(words)) if whole else ():
        if re.fullmatch(rf"{_PERSON}(en)?{_NUMBER}|{_NUMBER}{_PERSON}", letters):
            return "identifier"
        for field, pattern in _FIELDS.items():
            if re.fullmatch(rf"(?:{_PERSON})?(?:{pattern})(?:{_PERSON})?", letters):
                return field
    return None


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))
