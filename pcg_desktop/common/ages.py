"""Ages as people write them: 7, 0,5, 6m, "3 weeks" or "2 years 6 months"."""

import re

from .translation import tr
from .words import plain

OLDEST = 150
_UNITS = {  # a unit's length in years, and its names in English, Spanish, Portuguese, French and German
    1.0: r"y|yo|yrs?|years?|a|ans?|anos?|jahren?|jahr",  # not j, which is a German year and a French day
    1 / 12: r"m|mos?|mths?|months?|mes|meses|mois|monaten?|monat",
    7 / 365.25: r"w|wks?|weeks?|sem|semanas?|semaines?|wochen?",
    1 / 365.25: r"d|days?|dias?|jours?|tagen?|tag",
}
_PART = r"(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|[.,]\d+)[ -]*([a-z]*)\.?"


def unit_in_years(word: str) -> float | None:
    return next((years for years, names in _UNITS.items() if re.fullmatch(names, word)), None)


def read_age(text: str, unit_years: float = 1.0) -> float:
    """In years. A bare number counts in `unit_years`. Raises ValueError with a sentence for the user."""
    written = re.sub(r"^\+|[ -]old$", "", plain(text).strip()).replace("y/o", "y")
    written = re.sub(r"(?<=[a-z])(,? (and|y|e|et|und) |, )", " ", written)
    parts = re.findall(_PART, written)
    units = [unit_in_years(word) if word else unit_years if len(parts) == 1 else None for _, word in parts]
    known = [each for each in units if each]
    if parts and not re.sub(_PART, "", written).strip() and units == sorted(set(known), reverse=True):
        years = sum(float(number.replace(",", ".")) * unit for (number, _), unit in zip(parts, known, strict=True))
        if years <= OLDEST:
            return round(years, 10)  # twelve months are one year exactly
    raise ValueError(
        tr("“{text}” is not an age. Write years, such as 7 or 0.5, or add a unit: 6 months, 3w or 10d.", text=text)
    )
