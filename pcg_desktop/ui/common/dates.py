"""Dates, read and written as the user's locale has them."""

import re
from datetime import date

from PySide6.QtCore import QDate, QLocale, QTime

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import local

_YEAR_DIGITS = 4


def typed_form() -> str:
    """Such as "DD.MM.YYYY"."""
    names = {"d": tr("DD"), "M": tr("MM"), "y": tr("YYYY")}
    return _separator().join(names[part] for part in _order())


def as_typed(iso_date: str) -> str:
    """A date as the user would type it, or nothing for none."""
    if not iso_date:
        return ""
    parts = dict(zip("yMd", iso_date.split("-"), strict=False))
    return _separator().join(parts[part] for part in _order())


def read_date(text: str) -> date | None:
    """In the locale's order, or with the year first. A year needs four digits: 25 is a baby or a centenarian."""
    words = re.findall(r"\d+|[^\W\d_]{3,}", _with_spaces(text.strip()))
    if len(words) != len("yMd"):
        return None
    order = _order()
    if len(words[0]) == _YEAR_DIGITS and words[0].isdigit():
        order = "yMd"
    parts = dict(zip(order, words, strict=True))
    if parts["M"].isdigit() and not parts["d"].isdigit():  # a month's name may stand on either side of the day
        parts["M"], parts["d"] = parts["d"], parts["M"]
    if len(parts["y"]) != _YEAR_DIGITS:
        return None
    try:
        return date(int(parts["y"]), _month(parts["M"]), int(parts["d"]))
    except (ValueError, OverflowError):
        return None


def day_text(day: date) -> str:
    """With the month as a word, so that no reader takes it for the day."""
    forms = {"d": "d MMM yyyy", "M": "MMM d, yyyy", "y": "yyyy-MM-dd"}
    return QLocale().toString(QDate(day.year, day.month, day.day), forms[_order()[0]])


def clock_text(iso_time: str) -> str:
    """The local hour and minute of a stored time."""
    time = local(iso_time)
    form = re.sub(r"[:.]ss", "", QLocale().timeFormat(QLocale.FormatType.ShortFormat))
    return QLocale().toString(QTime(time.hour, time.minute), form)


def time_text(iso_time: str, relative: bool = False) -> str:
    """The local day and time. With `relative`, today is called "today", which would not stay true on paper."""
    day = local(iso_time).date()
    if relative and day == date.today():
        return f"{tr('today')}, {clock_text(iso_time)}"
    return f"{day_text(day)}, {clock_text(iso_time)}"


def _with_spaces(text: str) -> str:
    """Parts a date that was typed as eight digits in a row."""
    if not re.fullmatch(r"\d{8}", text):
        return text
    if _order().startswith("y"):
        return f"{text[:4]} {text[4:6]} {text[6:]}"
    return f"{text[:2]} {text[2:4]} {text[4:]}"


def _order() -> str:
    form = re.sub(r"'[^']*'", "", QLocale().dateFormat(QLocale.FormatType.ShortFormat))
    return "".join(sorted("dMy", key=form.find))


def _separator() -> str:
    found = re.search(r"[./-]", QLocale().dateFormat(QLocale.FormatType.ShortFormat))
    if found:
        return found[0]
    return "/"


def _month(word: str) -> int:
    """From its number or the start of its name. Raises ValueError unless that fits exactly one month."""
    if word.isdigit():
        return int(word)
    months = [month for month in range(1, 13) if QLocale().monthName(month).casefold().startswith(word.casefold())]
    if len(months) != 1:
        raise ValueError(word)
    return months[0]
