"""The words for sites and postures in files' names, and how a name is split into words."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import groupby

from pcg_desktop.common.words import plain

_SIDES = {  # as a word, and joined to an abbreviation of "intercostal space"
    "r": ("r|right|rechts|re|d", "rics|ricr|eid|eicd"),
    "l": ("l|left|links|li|g", "lics|licr|eii|eig|eie|eici|eicg|eice"),
}


def _space(rib: int, side: str) -> str:
    """An intercostal space, as in 2RICS, R2ICS, "2nd right intercostal space", "2 ICR rechts" or 2EID."""
    number = f"{rib}(?: (?:nd|rd|th|e|o))?"
    space = "(?:ics|icr|eic|intercostal(?: space)?)"
    words, joined = _SIDES[side]
    return f"{number} (?:{joined}|(?:{words}) {space}|{space} (?:{words}))|(?:{words}) {number} {space}"


def _border(level: str, side: str) -> str:
    initials = f"{side[0]}{level[0]}sb|{level[0]}{side[0]}sb"
    return f"{initials}|(?:{side} {level}|{level} {side}) stern(?:al|um)(?: border| edge)?"


# Patterns for whole words without case or accents, in English, Spanish, Portuguese, French and German.
SITES = {
    "aortic": rf"av|ao|aor|aort(?:a|ic[oa]?|al|ique|en(?:klappe|areal|punkt)?)?|{_border('upper', 'right')}|ruse|urse"
    rf"|{_space(2, 'r')}",
    "pulmonic": rf"pv|pul|pulm(?:onic|onary?|onaire|onale?|onalis|onal(?:is)?(?:klappe|areal|punkt))?"
    rf"|{_border('upper', 'left')}|luse|ulse|{_space(2, 'l')}",
    "tricuspid": rf"tv|tri|tric|tri[ck]uspid(?:e|eo|o|a|ien|ienne|al(?:is)?(?:klappe|areal|punkt)?)?"
    rf"|{_border('lower', 'left')}|llse|{_space(4, 'l')}",
    "mitral": rf"mv|mit|mitral(?:e|(?:is)?(?:klappe|areal|punkt)?)|apex|apical|apice|apexien|pointe|herzspitze"
    rf"|{_space(5, 'l')}",
    "erb": rf"erb(?: s|s|scher)?|{_border('mid', 'left')}|{_space(3, 'l')}",
    "carotid": r"[ck]aroti(?:ds?|de|da|deo|s)|neck|cuello|pescoco",
    "axilla": r"axill?(?:a|ar|ary)|aisselle|achsel",
    "infraclavicular": r"(?:infra|sub) ?[ck]lavi[ck]ular|sous claviculaire",
    # As a last word only: "dos" and "Costas" are also parts of names.
    "back": r"back(?! up)|interscapular|espalda|dorso|rue?cken|(?:dos|costas)(?=(?: \d)?$)",
}
POSTURES = {
    "sitting": r"sit|sitting|seated|sentad[oa]|assise?|sitzend",
    "supine": r"sup|supine|supino|couchee?|liegend|rue?ckenlage",
    "left lateral": r"left lateral(?: decubitus)?|lld|linksseitenlage",
    "leaning forward": r"lean(?:ing)? forward",
    "standing": r"standing|de pie|em pe|debout|stehend",
}
_VALVE = "(?:" + "|".join(SITES[each] for each in ("aortic", "pulmonic", "tricuspid", "mitral")) + ")"
_PLACE_NOUNS = r"valves?|valvula|valva|area|site|point|punkt|foco|foyer|klappe"
# A valve's name within a disease's says nothing of where the stethoscope was.
DISEASE = re.compile(
    r"\b(?:(?:estenos[ie]s?|insuficiencia|regurgitac(?:ion|ao)|prolapso|insuffisance|retrecissement|prolapsus|fuite"
    rf"|stenose|bicuspid|coarctation(?: of(?: the)?)?) (?:(?:de |da |la |valvula |valve )*){_VALVE}"
    rf"|{_VALVE}(?: valve)? (?:stenos[ie]s?|regurg\w*|insuffi\w+|incompetence|prolaps\w*|sclerosis|atresia|disease"
    r"|replacement|repair|hypertension|coarctation|block))\b"
)
BESIDE_THE_POINT = re.compile(rf"\b(?:{_PLACE_NOUNS}|bell|diaphragm|copy|repeat|again|(?:take|try) \d\d?)\b")
PLACES = re.compile(r"\b(?:" + "|".join((*SITES.values(), *POSTURES.values())) + r")\b")
# Words for a site or the chest piece that people are also called.
ALSO_NAMES = ("back", "bell", "erb", "neck", "ao", "tri", "mit", "costas", "pointe")
OF_A_NAME = "_"  # put after such a word where it is a name, so that no pattern matches it


def written_words(name: str) -> list[str]:
    """Runs of letters, with their vowel signs, and runs of digits. A capital starts a word, as in MitralValve."""
    composed = unicodedata.normalize("NFC", name)
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", composed)
    return ["".join(run) for kind, run in groupby(apart, _kind_of) if kind]


def words_of(name: str) -> str:
    """Its words without case or accents, for the patterns above. The "Back" of `Tom Back_AV` is marked as a name."""
    written = written_words(name)
    words = [plain(each) for each in written]
    for at, word in enumerate(words):
        is_an_aside = at > 0 and written[at].islower() and written[at - 1].istitle()  # as in Ana_bell_AV
        if word in ALSO_NAMES and not is_an_aside and _is_a_name(words, at):
            words[at] += OF_A_NAME
    return " ".join(words)


def matches_in(words: str, patterns: Mapping[str, str]) -> list[str]:
    """The keys of the patterns that are found as whole words."""
    return [key for key, pattern in patterns.items() if re.search(rf"\b(?:{pattern})\b", words)]


def _kind_of(character: str) -> str:
    if character.isdecimal():
        return "digit"
    if character.isalnum() or unicodedata.category(character).startswith("M"):
        return "letter"
    return ""


def _is_a_name(words: list[str], at: int) -> bool:
    """It is, if another word gives the site, and it follows neither a number nor a place."""
    before = words[at - 1] if at else ""
    if before.isdigit() or PLACES.fullmatch(before):
        return False
    others = [word for word in words[:at] if word not in ALSO_NAMES] + words[at + 1 :]
    other_sites = matches_in(DISEASE.sub("", " ".join(others)), SITES)
    return bool(set(other_sites) - set(matches_in(words[at], SITES)))
