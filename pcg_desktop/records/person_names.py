"""How alike two people's names are."""

import re
import unicodedata
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from pcg_desktop.common.words import plain

_SHORTEST_WITH_A_SLIP = 5  # letters. In a shorter name, one letter makes another name
_LONGEST_WITH_A_SLIP = 60
_REMEMBERED = 256  # names. Each is compared with several others in a row


class Likeness(IntEnum):
    DIFFERENT = 0
    ALIKE = 1  # a slip of the pen, another accent or vowel, or a middle name
    REORDERED = 2  # "Ali Hassan" and "Hassan Ali"
    IDENTICAL = 3  # but for case, punctuation, and accents that were left out


def likeness(one: str, other: str) -> Likeness:
    """A comma puts the family name first, so "LIMA, Ana" is identical to "Ana Lima"."""
    ours = _words(one)
    theirs = _words(other)
    if _are_identical(ours, theirs):
        return Likeness.IDENTICAL
    if _are_identical(sorted(ours, key=plain), sorted(theirs, key=plain)):
        return Likeness.REORDERED
    if spellings(one) & spellings(other):
        return Likeness.ALIKE
    return Likeness.DIFFERENT


def name_key(name: str) -> str:
    """What all identical and reordered names share."""
    return " ".join(sorted(plain(word) for word in _words(name)))


@lru_cache(maxsize=_REMEMBERED)
def spellings(name: str) -> frozenset[str]:
    """Shortened forms of a name. Names are alike if they share one, so alike names can be looked up in an index."""
    words = [plain(word) for word in _words(name)]
    joined = "".join(words)
    forms = {name_key(name), joined}
    if _SHORTEST_WITH_A_SLIP <= len(joined) <= _LONGEST_WITH_A_SLIP:
        forms.add("consonants: " + " ".join(map(_consonants, words)))
        for at, letter in enumerate(joined):
            if not letter.isdigit():
                forms.add(joined[:at] + joined[at + 1 :])
    if len(words) > 2 and not re.search(r"\d", joined):
        forms.add(words[0] + words[-1])
        forms.add("".join(words[:-1]))  # without a second family name
    return frozenset(forms)


def _consonants(word: str) -> str:
    """What "Mohammed" and "Muhamad" share."""
    without_vowels = word[:1] + re.sub("[aeiouy]", "", word[1:])
    return re.sub(r"([a-z])\1+", r"\1", without_vowels)


@lru_cache(maxsize=_REMEMBERED)
def _words(name: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", name).casefold()
    text = re.sub("['’`\u200b-\u200f]", "", text)
    if text.count(",") == 1:
        family, given = text.split(",")
        text = f"{given} {family}"
    return tuple(re.findall(r"[^\s,._\-]+", text))


def _are_identical(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    return len(ours) == len(theirs) and all(map(_is_one_word, ours, theirs))


def _is_one_word(one: str, other: str) -> bool:
    """People leave accents out. But two different accents, as in Hà and Hạ, make two names."""
    if one.isascii() or other.isascii():
        return plain(one) == plain(other)
    return one == other
