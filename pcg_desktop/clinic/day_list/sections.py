"""Titles such as "Class 3A" or "Girls", which hold for the people below them."""

import re

from pcg_desktop.common.words import plain

from .headings import GROUP_WORDS, Field
from .sexes import TITLES

_COUNT = r"\(\d+\)"  # as in "Girls (12)"
_GROUP_WORD = rf"(?:{GROUP_WORDS}|year|standard|std)"
_CLASS = re.compile(
    rf"{_GROUP_WORD}[\s:]+(?P<name>\w{{0,2}}\d.{{0,12}}|[a-z]|[ivx]+(?:[ -][a-z])?)"
    r"|(?:class|classe|klasse|turma|group|grupo)[\s:]+(?P<word>(?!list|reg|teach)\w+)"
    r"|(?P<short>\d\d?[ -]?[a-z])"
)
_KEPT_WITH_ITS_WORD = re.compile(r"(?i)\s*(grade|form|year|standard|std|grado)")


def read_title(text: str) -> dict[Field, str]:
    """What the title says of those below it. Empty if it is no such title, or says anything else too."""
    said = {}
    words = []
    for word in re.sub(_COUNT, "", text).split():
        sexes = [sex for sex, pattern in TITLES.items() if re.fullmatch(pattern, plain(word).strip(":,()"))]
        if sexes and Field.SEX in said:
            return {}
        if sexes:
            said[Field.SEX] = sexes[0]
        else:
            words.append(word)
    rest = " ".join(words).strip(" :,-–")
    if not rest:
        return said
    found = _CLASS.fullmatch(plain(rest))
    if not found:
        return {}
    name = found["name"] or found["word"] or found["short"]
    group = rest if _KEPT_WITH_ITS_WORD.match(rest) else rest[-len(name) :]
    return {Field.GROUP: group} | said


class Sections:
    """The titles that hold at one place in a list."""

    def __init__(self) -> None:
        self.current: dict[Field, str] = {}  # the outermost first

    def start(self, said: dict[Field, str]) -> None:
        """A new class ends the "Boys" within the last one, but not the "Boys" that all classes stand under."""
        for field, value in said.items():
            if field in self.current and next(iter(self.current)) == field:
                self.current = {}
            self.current[field] = value
