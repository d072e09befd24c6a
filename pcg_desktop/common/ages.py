"""Ages as people write them: 7, 0,5, 6m, "3 weeks" or "2 years 6 months"."""

import math
import re

from .translation import tr
from .words import plain

OLDEST = 150
DAYS_A_YEAR = 365.25
_UNITS = {  # a unit's length in years, and its names in English, Spanish, Portuguese, French and German
    1.0: r"y|yo|yrs?|years?|a|ans?|anos?|jahren?|jahr",  # not j, which is a German year and a French day
    1 / 12: r"m|mos?|mths?|months?|mes|meses|mois|monaten?|monat",
    7 / DAYS_A_YEAR: r"w|wks?|weeks?|sem|semanas?|semaines?|wochen?",
    1 / DAYS_A_YEAR: r"d|days?|dias?|jours?|tagen?|tag",
}
_PART = r"(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|[.,]\d+)[ -]*([a-z]*)\.?"


def unit_in_years(word: str) -> float | None:
    """The length of a unit such as "months", or None if the word is none."""
    return next((years for years, names in _UNITS.items() if re.fullmatch(names, word)), None)


def read_age(text: str, unit_years: float = 1.0) -> float:
    """In years. A bare number counts in `unit_years`. Raises ValueError with a sentence for the user."""
    written = re.sub(r"^\+|[ -]old$", "", plain(text).strip()).replace("y/o", "y")
    written = re.sub(r"(?<=[a-z])(,? (and|y|e|et|und) |, )", " ", written)
    years = _sum_of_parts(written, unit_years)
    if years is None or years > OLDEST:
        advice = tr("Write years, such as 7 or 0.5, or add a unit: 6 months, 3w or 10d.")
        raise ValueError(tr("“{text}” is not an age. {advice}", text=text, advice=advice))
    return round(years, 10)  # twelve months are one year exactly


def _sum_of_parts(written: str, unit_years: float) -> float | None:
    """None unless it is one number, or numbers with ever smaller units, and nothing else."""
    parts = re.findall(_PART, written)
    if not parts or re.sub(_PART, "", written).strip():
        return None
    years = 0.0
    last_unit = math.inf
    for number, word in parts:
        is_bare = not word and len(parts) == 1
        unit = unit_years if is_bare else unit_in_years(word)
        if unit is None or unit >= last_unit:
            return None
        years += float(number.replace(",", ".")) * unit
        last_unit = unit
    return years
