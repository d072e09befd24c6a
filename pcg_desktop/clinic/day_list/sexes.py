"""Words and letters for a person's sex."""

import re

from pcg_desktop.common.words import plain

_WORDS = {
    "female": r"f|w|g|fem|female|girl|woman|femenino|feminino|feminin|mujer|mulher|nina|menina|femme|fille|weiblich"
    r"|madchen",
    "male": r"m|h|v|b|j|masc|male|boy|man|masculino|masculin|hombre|varon|homem|nino|menino|homme|garcon"
    r"|mannlich|junge",
    "other": r"x|d|o|other|divers|intersex|non-?binary|otro|outro|autre",
}
# As a title above names. Nina and Man are names, so most singulars are missing.
TITLES = {
    "female": r"girls|females?|women|ladies|ninas|chicas|mujeres|meninas|mulheres|filles|femmes|madchen|frauen",
    "male": r"boys|males?|men|ninos|chicos|varones|hombres|meninos|homens|garcons|hommes|jungen|buben|manner",
}


def read_sexes(texts: set[str]) -> dict[str, str]:
    """What each text of a list means, or "" if that is not known. One letter can show how the others are meant."""
    words = {text: plain(text).rstrip(".") for text in texts}
    letters = set(words.values())
    meanings = {}
    if letters & {"h", "v", "j"} and not letters & {"f", "w"}:
        meanings["m"] = "female"  # beside hombre, varón or Junge, M is mujer or Mädchen
    if "b" not in letters:  # G is a girl beside a boy, but a garçon beside a fille
        meanings["g"] = "male" if "f" in letters else ""
    return {text: meanings.get(word, _sex(word)) for text, word in words.items()}


def _sex(word: str) -> str:
    return next((sex for sex, pattern in _WORDS.items() if re.fullmatch(pattern, word)), "")
