"""A workbook's number as its cell shows it, as far as a list needs: dates, and leading zeros."""

import re
from datetime import date, timedelta

DAY_ZERO = date(1899, 12, 30)
MAC_DAY_ZERO = date(1904, 1, 1)
_BUILT_IN_DATES = {*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)}
_LAST_DAY = 2_900_000  # near the year 9999
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general)|.')
_PLACEHOLDERS = ("0", "#", "?", "general")
_OF_QUANTITIES = set(".,%/@ehs:")


def built_in_format(number: int) -> str:
    """The code of a format that a workbook names by its number alone."""
    if number in _BUILT_IN_DATES:
        return "yyyy-mm-dd"
    return ""


def shown_number(value: float, code: str, day_zero: date) -> str:
    """A date comes as ISO text. 7 in the format 000 is "007"."""
    tokens = _tokens(code)
    is_date = any(token.lower() in ("d", "y") for token in tokens)
    if is_date and 1 <= value <= _LAST_DAY:
        return (day_zero + timedelta(int(value))).isoformat()
    if not value.is_integer():
        return str(value)
    digits = str(int(value))
    kinds = {token.lower() for token in tokens}
    if value <= 0 or is_date or kinds & _OF_QUANTITIES or kinds.isdisjoint(_PLACEHOLDERS):
        return digits
    return _filled_in(tokens, digits)


def _tokens(code: str) -> list[str]:
    """Of the format's section for positive numbers, without colours and padding."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        elif token[0] not in "[_*":
            sections[-1].append(token)
    if "[<" in code:  # a phone number's format, whose last section is for the longest numbers
        return sections[-1]
    return sections[0]


def _filled_in(tokens: list[str], digits: str) -> str:
    """The digits take the placeholders from the right, and the first placeholder takes all that are left."""
    first = next(at for at, token in enumerate(tokens) if token.lower() in _PLACEHOLDERS)
    shown = ""
    for at, token in reversed(list(enumerate(tokens))):
        if token.lower() not in _PLACEHOLDERS:
            shown = token.removeprefix("\\").strip('"') + shown
        elif digits:
            count = len(digits) if at == first else 1
            shown = digits[-count:] + shown
            digits = digits[:-count]
        elif token == "0":
            shown = "0" + shown
    return shown.strip()
