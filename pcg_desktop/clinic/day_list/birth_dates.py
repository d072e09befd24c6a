"""Dates of birth as lists have them, and whether a list puts the day or the month first."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from pcg_desktop.common.words import plain

_MONTHS = (  # how each begins, in English, Spanish, Portuguese, French and German
    *("jan|ene", "feb|fev", "mar|mrz|maer", "apr|abr|avr", "may|mai", "jun|juin", "jul|juil", "aug|ago|aou"),
    *("sep|set", "oct|out|okt", "nov", "dec|dic|dez"),
)
_SPREADSHEET_ZERO = date(1899, 12, 30)
_TIME_OF_DAY = r"[t ,]+\d\d?:\d\d.*"


class Readings(NamedTuple):
    """A written date under each order. The two are equal where the order is plain, and None where it is no date."""

    day_first: date | None = None
    month_first: date | None = None

    @property
    def is_unclear(self) -> bool:
        return None not in self and self.day_first != self.month_first

    def taken(self, day_first: bool) -> date | None:
        return (self.day_first or self.month_first) if day_first else (self.month_first or self.day_first)


def readings(text: str, today: date) -> Readings:
    text = re.sub(_TIME_OF_DAY, "", plain(text))
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?", text):  # a date cell that lost its format
        return Readings(*[_SPREADSHEET_ZERO + timedelta(int(serial[1]))] * 2)
    if re.fullmatch(r"\d{8}", text):
        is_year_first = text[:2] in ("19", "20") and int(text[4:6]) <= 12
        text = f"{text[:4]} {text[4:6]} {text[6:]}" if is_year_first else f"{text[:2]} {text[2:4]} {text[4:]}"
    numbers = re.findall(r"\d+", text)
    months = [at for at, start in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z])({start})", text)]
    if len(months) == 1 and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return Readings(*[_date(year, str(months[0]), day, today)] * 2)
    if months or len(numbers) != 3 or re.search("[a-z]", text):
        return Readings()
    first, second, third = numbers
    if len(first) == 4:
        return Readings(*[_date(first, second, third, today)] * 2)
    return Readings(_date(third, second, first, today), _date(third, first, second, today))


def is_day_first(dates: Iterable[Readings]) -> bool | None:
    """None unless some dates can be read in one order only, and all of those agree."""
    orders = {each.month_first is None for each in dates if each.count(None) == 1}
    return orders.pop() if len(orders) == 1 else None


def as_typed_before_a_spreadsheet(texts: list[str], today: date) -> dict[str, str]:
    """The dates that a spreadsheet may have turned round, each with the text that it would have come from.

    Set to the other order, it makes dates of 03/04/2015 and its like, wrongly, and leaves 25/04/2015 as text.
    """
    converted = [each for each in texts if re.fullmatch(r"\d{4}-\d\d-\d\d", each)]
    if not converted or any(int(each[8:]) > 12 for each in converted):
        return {}
    left = [readings(each, today) for each in set(texts) - set(converted)]
    if (day_first := is_day_first(left)) is None or any(each.is_unclear for each in left):
        return {}
    form = "{1}/{2}/{0}" if day_first else "{2}/{1}/{0}"
    return {each: form.format(*each.split("-")) for each in converted}


def _date(year: str, month: str, day: str, today: date) -> date | None:
    """A year of two digits is the latest that is not still to come."""
    with suppress(ValueError, OverflowError):
        if len(year) == 2:
            return date(today.year - (today.year - int(year)) % 100, int(month), int(day))
        if len(year) == 4:
            return date(int(year), int(month), int(day))
    return None
