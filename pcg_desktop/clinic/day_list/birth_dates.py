"""Dates of birth as lists have them, and the order in which a list puts the day, the month and the year."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, timedelta
from enum import StrEnum

from pcg_desktop.common.ages import DAYS_A_YEAR, read_age
from pcg_desktop.common.words import plain

from .number_formats import DAY_ZERO


class Order(StrEnum):
    DAY_FIRST = "day first"
    MONTH_FIRST = "month first"
    YEAR_FIRST = "year first"


Readings = dict[Order, date]  # a written date under each order in which it is one
_USUAL_ORDERS = (Order.DAY_FIRST, Order.MONTH_FIRST)
_MONTHS = (  # how each begins, in English, Spanish, Portuguese, French and German
    *("jan|ene", "feb|fev", "mar|mrz|maer", "apr|abr|avr", "may|mai", "jun|juin", "jul|juil", "aug|ago|aou"),
    *("sep|set", "oct|out|okt", "nov", "dec|dic|dez"),
)
_TIME_OF_DAY = r"[t ,]+\d\d?:\d\d.*"
# Zeros, and the days that spreadsheets and databases show for a zero.
_NO_DATE = re.compile(r"[0\W]+|1899-12-3[01]|1900-01-0[01]|0001-01-01|0?[01]\W0?[01]\W1900|(3[01]\W12|12\W3[01])\W1899")
_FEWEST_TO_COMPARE = 3
_MUCH_NARROWER = 3


class BirthDates:
    """Reads a list's dates together, since one of them can show how the others are meant."""

    def __init__(self, texts: Collection[str], pattern: str, chosen: Order | None, today: date) -> None:
        """`pattern` is the heading's, such as mm/dd/yy, if it has one. `chosen` is the user's order."""
        self._typed = _as_typed_before_a_spreadsheet(texts, today)
        were_turned = bool(self._typed)
        self._typed |= _with_their_leading_zero(texts, pattern)
        self._readings = {each: _readings(self.as_typed(each), today) for each in texts}
        self._possible = _possible_orders(self._readings.values(), _stated_order(pattern), were_turned)
        if chosen:
            self._possible = [chosen]

    def as_typed(self, text: str) -> str:
        """The text before a spreadsheet turned it round or dropped its leading zero."""
        return self._typed.get(text, text)

    def day(self, text: str) -> date | None:
        """By the likeliest order in which it is a date."""
        readings = self._readings[text]
        return next((readings[each] for each in (*self._possible, *_USUAL_ORDERS) if each in readings), None)

    def doubts(self, text: str) -> Readings:
        """The dates that it may be, if the list leaves that open."""
        possible = {order: day for order, day in self._readings[text].items() if order in self._possible}
        if len(set(possible.values())) < 2:
            return {}
        return possible

    def order_of(self, text: str) -> Order | None:
        """The order in which it is read, if another would give another date."""
        readings = self._readings[text]
        if len(set(readings.values())) < 2:
            return None
        return next(each for each in (*self._possible, *_USUAL_ORDERS) if each in readings)


def stands_for_no_date(text: str) -> bool:
    """Whether it is a zero, or a day that programs show for one."""
    return bool(_NO_DATE.fullmatch(re.sub(_TIME_OF_DAY, "", plain(text))))


def joined_date(year: str, month: str, day: str, today: date) -> str:
    """Three columns' texts as one, which can be read in one way only."""
    if re.fullmatch(r"\d\d?", year) and not stands_for_no_date(year + month + day):
        year = str(_full_year(int(year), today))
    return " ".join(filter(None, (year, month, day)))


def rough_age(text: str, today: date) -> float | None:
    """In years, from a date in any order, a year or an age."""
    for day in _readings(text, today).values():
        return (today - day).days / DAYS_A_YEAR
    if is_a_year(text):
        return today.year - int(text)
    with suppress(ValueError):
        return read_age(text)
    return None


def is_a_year(text: str) -> bool:
    """Whether it is only a year that someone alive may be born in, such as "2015"."""
    return bool(re.fullmatch(r"(19|20)\d\d", text))


def _stated_order(pattern: str) -> Order | None:
    if not pattern:
        return None
    is_german_year = pattern[0] == "j" and pattern[-1] == "t"  # JJ is a German year, and a French day
    if pattern[0] in "ya" or is_german_year:
        return Order.YEAR_FIRST
    if pattern[0] == "m":
        return Order.MONTH_FIRST
    return Order.DAY_FIRST


def _readings(text: str, today: date) -> Readings:
    text = re.sub(_TIME_OF_DAY, "", plain(text))
    serial = re.fullmatch(r"(\d{5})([.,]\d+)?", text)
    if serial:  # a date cell that lost its format
        return dict.fromkeys(Order, DAY_ZERO + timedelta(int(serial[1])))
    parts = _parts(text)
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4:
        orders = dict.fromkeys(Order, (first, second, third))
    else:
        orders = {
            Order.DAY_FIRST: (third, second, first),
            Order.MONTH_FIRST: (third, first, second),
            Order.YEAR_FIRST: (first, second, third),
        }
        if re.search("[a-z]", text):  # the month is named
            orders[Order.MONTH_FIRST] = orders[Order.DAY_FIRST]
    days = {order: _date(*each, today) for order, each in orders.items()}
    return {order: day for order, day in days.items() if day}


def _parts(text: str) -> list[str]:
    """A date's numbers as they are written. A month that is named comes second."""
    if re.fullmatch(r"\d{6}", text):
        return [text[:2], text[2:4], text[4:]]
    if re.fullmatch(r"\d{8}", text):
        if is_a_year(text[:4]) and int(text[4:6]) <= len(_MONTHS):
            return [text[:4], text[4:6], text[6:]]
        return [text[:2], text[2:4], text[4:]]
    numbers = re.findall(r"\d+", text)
    if not re.search("[a-z]", text):
        return numbers
    months = [at for at, start in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z])({start})", text)]
    if len(months) == 1 and len(numbers) == 2:
        return [numbers[0], str(months[0]), numbers[1]]
    return []


def _possible_orders(dates: Collection[Readings], stated: Order | None, were_turned: bool) -> list[Order]:
    """One order, if the heading and every date that can be read in one way only agree on it."""
    if stated == Order.YEAR_FIRST:
        return [stated]
    shown = _orders_shown(dates)
    if stated:
        shown.add(stated)
    is_settled = len(shown) == 1 and not were_turned
    possible = list(shown if is_settled else _USUAL_ORDERS)
    if not stated and _may_be_year_first(dates):
        possible.append(Order.YEAR_FIRST)
    return possible


def _orders_shown(dates: Collection[Readings]) -> set[Order]:
    """By those dates that are one in only one of the usual orders, as 25/04/2015 is."""
    shown: set[Order] = set()
    for readings in dates:
        orders = readings.keys() & _USUAL_ORDERS
        if len(orders) == 1:
            shown |= orders
    return shown


def _may_be_year_first(dates: Collection[Readings]) -> bool:
    """As with 15-04-23 and 15-11-02: classmates are born in the same few years, but on any day of the month."""
    dates = [each for each in dates if each]
    if len(dates) < _FEWEST_TO_COMPARE or not all(Order.YEAR_FIRST in each for each in dates):
        return False
    year_first = [each[Order.YEAR_FIRST] for each in dates]
    usual = [next(iter(each.values())) for each in dates]
    return _MUCH_NARROWER * (max(year_first) - min(year_first)) < max(usual) - min(usual)


def _as_typed_before_a_spreadsheet(texts: Collection[str], today: date) -> dict[str, str]:
    """The dates that a spreadsheet may have turned round, each with the text that it would have come from.

    Set to the other order, it makes dates of 03/04/2015 and its like, wrongly, and leaves 25/04/2015 as text.
    """
    converted = {each for each in texts if re.fullmatch(r"\d{4}-\d\d-\d\d", each)}
    if not converted or any(int(each[8:]) > len(_MONTHS) for each in converted):
        return {}
    left = [_readings(each, today) for each in set(texts) - converted]
    shown = _orders_shown(left)
    if len(shown) != 1 or any(map(_has_two_meanings, left)):
        return {}
    typed = {}
    for each in converted:
        year, month, day = each.split("-")
        if Order.DAY_FIRST in shown:  # so the spreadsheet took the first number for the month
            typed[each] = f"{month}/{day}/{year}"
        else:
            typed[each] = f"{day}/{month}/{year}"
    return typed


def _has_two_meanings(readings: Readings) -> bool:
    return len({readings[order] for order in _USUAL_ORDERS if order in readings}) > 1


def _with_their_leading_zero(texts: Collection[str], pattern: str) -> dict[str, str]:
    """A spreadsheet turns 030415 into 30415, which would otherwise be taken for its own count of days."""
    has_six_digits = any(re.fullmatch(r"\d{6}", each) for each in texts)
    is_run_together = has_six_digits or pattern in ("ddmmyy", "mmddyy", "yymmdd")
    short = r"\d{5}|\d{7}" if is_run_together else r"\d{7}"
    return {each: f"0{each}" for each in texts if re.fullmatch(short, each)}


def _date(year: str, month: str, day: str, today: date) -> date | None:
    with suppress(ValueError, OverflowError):
        if len(year) == 2:
            return date(_full_year(int(year), today), int(month), int(day))
        if len(year) == 4:
            return date(int(year), int(month), int(day))
    return None


def _full_year(last_digits: int, today: date) -> int:
    """The latest such year that is not still to come."""
    return today.year - (today.year - last_digits) % 100
