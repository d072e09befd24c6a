"""Decodes text files in UTF-8, UTF-16 or UTF-32, as Windows and spreadsheets save them."""

import codecs

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_JUDGED_BYTES = 200
_CLEARLY_MORE_ZEROS = 8


def encoding_of(start: bytes) -> str | None:
    """The form of Unicode that a file starting with these bytes is in, or None if it is in none."""
    encoding = _likeliest(start)
    try:
        codecs.getincrementaldecoder(encoding)().decode(start)
    except UnicodeError:
        return None
    return encoding


def unicode_text(raw: bytes) -> str | None:
    """The decoded text, or None if it is not Unicode."""
    try:
        return raw.decode(_likeliest(raw))
    except UnicodeError:
        return None


def _likeliest(start: bytes) -> str:
    """By its mark. Without one, UTF-16 shows by the zero in every second byte of Latin text."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even_zeros = start[0:_JUDGED_BYTES:2].count(0)
    odd_zeros = start[1:_JUDGED_BYTES:2].count(0)
    if odd_zeros > even_zeros + _CLEARLY_MORE_ZEROS:
        return "utf-16-le"
    if even_zeros > odd_zeros + _CLEARLY_MORE_ZEROS:
        return "utf-16-be"
    return "utf-8-sig"
