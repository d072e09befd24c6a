"""Text made comparable, however it was typed."""

import unicodedata


def plain(text: str) -> str:
    """Without case, accents or full-width forms: "Aórtico" is "aortico"."""
    if text.isascii():
        return text.lower()
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
