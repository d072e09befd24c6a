"""Text made comparable, however it was typed."""

import re
import unicodedata

# Accents, and the vowel points of Hebrew and Arabic, which writers leave out. The signs of other scripts are letters.
_OPTIONAL_MARKS = re.compile("[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670]")


def plain(text: str) -> str:
    """Without case, accents or full-width forms: "Aórtico" is "aortico"."""
    if text.isascii():
        return text.lower()
    unmarked = _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return unicodedata.normalize("NFC", unmarked)
