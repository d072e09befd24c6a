"""From entries to people. A row that cannot be trusted is named and left out, and stops no other."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from pcg_desktop.common.ages import DAYS_A_YEAR, read_age
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import OLDEST_YEARS

from .birth_dates import BirthDates, Order, Readings, is_a_year, joined_date, stands_for_no_date
from .entries import Entry
from .headings import DATE_PARTS, Field
from .sexes import read_sexes

_LONGEST_NAME = 200
_LONGEST_SHOWN_NAME = 40
_MISFIT_YEARS = 2
_LARGEST_FAMILY = 12  # a number that more rows share is a word for "none"
_FEW = 0.2
_MONTH_YEARS = 1 / 12


@dataclass(frozen=True)
class ListedPerson:
    row: int
    name: str
    born: str = ""  # ISO date
    age_years: float | None = None  # only without a date of birth
    identifier: str = ""
    sex: str = ""  # "female", "male" or "other"
    group: str = ""
    contact: str = ""
    place: str = field(default="", compare=False)  # such as "Oak, Row 7"


@dataclass(frozen=True)
class UnclearDate:
    """One date to ask the user about. The answer holds for the whole list."""

    text: str
    name: str
    readings: Readings


class _LeftOut(Exception):
    """Why a row is left out."""


class People:
    """Reads the entries together, since one row's date or sex can show how the others are meant."""

    def __init__(self, entries: Sequence[Entry], order: Order | None, today: date) -> None:
        self.found: list[ListedPerson] = []
        self.problems: list[str] = []
        self.unclear_date: UnclearDate | None = None
        self.order: Order | None = None  # in which the dates were read, if that matters
        self._today = today
        self._dates = self._read_dates(entries, order)
        self._sexes = self._read_sexes(entries)
        self._no_numbers = self._words_for_no_number(entries)
        are_bare_names_few = sum(each.has_only_a_name for each in entries) <= _FEW * len(entries)
        for entry in entries:
            try:
                self.found.append(self._person(entry))
            except _LeftOut as cause:
                self.problems.append(tr("{row} is left out: {cause}", row=_named(entry), cause=cause))
                continue
            if entry.has_only_a_name and are_bare_names_few:
                self._note(entry, tr("it has only a name. Check that it is a person, and not a title."))

    def _read_dates(self, entries: Sequence[Entry], order: Order | None) -> dict[str, BirthDates]:
        """By the order that their heading states, as it is written there."""
        texts: dict[str, set[str]] = defaultdict(set)
        for entry in entries:
            written = (self._birth_text(entry), entry.cells.get(Field.AGE, ""))
            texts[_date_pattern(entry)].update(each for each in written if not stands_for_no_date(each))
        return {pattern: BirthDates(each, pattern, order, self._today) for pattern, each in texts.items()}

    def _read_sexes(self, entries: Sequence[Entry]) -> dict[str, str]:
        sexes = read_sexes({entry.cells.get(Field.SEX, "") for entry in entries})
        for text, sex in sorted(sexes.items()):
            if text and not sex:
                self.problems.append(tr("“{text}” is not known as a sex, so it is left blank.", text=text))
        return sexes

    def _words_for_no_number(self, entries: Sequence[Entry]) -> set[str]:
        counts = Counter(entry.cells[Field.NUMBER] for entry in entries if Field.NUMBER in entry.cells)
        shared = sorted(text for text, count in counts.items() if count > _LARGEST_FAMILY)
        for text in shared:
            message = tr("{count} rows have the record number “{text}”, so it is left blank.")
            self.problems.append(message.format(count=counts[text], text=text))
        return {"0", *shared}

    def _person(self, entry: Entry) -> ListedPerson:
        if entry.fault:
            raise _LeftOut(entry.fault)
        _check_name(entry)
        born, age = self._birth(entry)
        return ListedPerson(
            row=entry.row,
            name=entry.name,
            born=born.isoformat() if born else "",
            age_years=age,
            identifier=self._identifier(entry),
            sex=self._sexes[entry.cells.get(Field.SEX, "")],
            group=entry.cells.get(Field.GROUP, ""),
            contact=entry.cells.get(Field.CONTACT, ""),
            place=entry.place,
        )

    def _birth(self, entry: Entry) -> tuple[date | None, float | None]:
        """The date of birth, or else the age. Either column may hold the other, as one headed "DOB / age" does."""
        text = self._birth_text(entry)
        is_also_for_ages = Field.BORN in entry.headings and entry.headings[Field.BORN].mentions_age
        if stands_for_no_date(text) and not (is_also_for_ages and text == "0"):
            self._note(entry, tr("“{text}” is no date of birth, so that is left blank.", text=text))
            text = ""
        born = self._date(text, entry) or self._date(entry.cells.get(Field.AGE, ""), entry)
        try:
            age = _stated_age(entry)
        except ValueError as error:
            if not (born or text):
                raise _LeftOut(tr("“{text}” is not an age.", text=error.args[0])) from None
            age = None
        if text and not self._date(text, entry):
            instead = self._age_in_place_of_a_date(text, is_also_for_ages)
            if age is None:
                age = instead

        years = age or 0
        if born:
            years = (self._today - born).days / DAYS_A_YEAR
        if years < 0:
            raise _LeftOut(tr("the date of birth lies in the future."))
        if years >= OLDEST_YEARS + 1:
            raise _LeftOut(tr("the age would be over {years} years.", years=OLDEST_YEARS))
        if not born:
            return None, age
        if age is not None and abs(years - age) >= _MISFIT_YEARS:
            self._note(entry, tr("the age does not fit the date of birth, which is used."))
        return born, None

    def _birth_text(self, entry: Entry) -> str:
        year, month, day = (entry.cells.get(part, "") for part in DATE_PARTS)
        return entry.cells.get(Field.BORN) or joined_date(year, month, day, self._today)

    def _age_in_place_of_a_date(self, text: str, is_also_for_ages: bool) -> float:
        """A bare number there could as well be a day of the month."""
        if is_a_year(text):
            return float(self._today.year - int(text))
        try:
            if is_also_for_ages or re.search(r"[^\W\d]", text):
                return read_age(text)
        except ValueError:
            pass
        raise _LeftOut(tr("“{text}” is not a date.", text=text))

    def _date(self, text: str, entry: Entry) -> date | None:
        if not text or stands_for_no_date(text):
            return None
        dates = self._dates[_date_pattern(entry)]
        self.order = self.order or dates.order_of(text)
        if dates.doubts(text) and not self.unclear_date:
            self.unclear_date = UnclearDate(dates.as_typed(text), entry.name, dates.doubts(text))
        return dates.day(text)

    def _identifier(self, entry: Entry) -> str:
        text = entry.cells.get(Field.NUMBER, "")
        if text in self._no_numbers:
            return ""
        text = unicodedata.normalize("NFKC", text)
        scientific = re.fullmatch(r"(\d)[.,](\d+)[eE]\+(\d{1,3})", text)
        if not scientific:
            return re.sub(r"^(\d+)[.,]00?$", r"\1", text)
        first, decimals, exponent = scientific.groups()
        if len(decimals.rstrip("0")) <= int(exponent) <= len(decimals):  # no digit is lost, as in 1.017E+03
            return first + decimals[: int(exponent)]
        remark = tr("a spreadsheet has rounded the record number to {text}, so it is left blank.", text=text)
        self._note(entry, remark)
        return ""

    def _note(self, entry: Entry, remark: str) -> None:
        self.problems.append(f"{_named(entry)}: {remark}")


def _check_name(entry: Entry) -> None:
    name = entry.name
    if not name:
        raise _LeftOut(tr("it has no name."))
    has_details = not entry.cells.keys() <= {Field.NAME, Field.SEX, Field.GROUP, Field.CONTACT}
    is_a_title = re.search(r"[\d:]", name) and not has_details
    if is_a_title or len(name) > _LONGEST_NAME or not any(map(str.isalpha, name)):
        raise _LeftOut(tr("that does not look like a name."))


def _stated_age(entry: Entry) -> float | None:
    """In years, from a column of years, one of months, or both. Raises ValueError with the text that is no age."""
    ages = {}
    for column in (Field.AGE, Field.AGE_MONTHS):
        if column in entry.cells:
            try:
                ages[column] = read_age(entry.cells[column], _unit_years(entry, column))
            except ValueError:
                raise ValueError(entry.cells[column]) from None
    if not ages:
        return None
    if ages.get(Field.AGE_MONTHS, 0) >= 1:  # the months are the whole age, and no remainder
        return ages[Field.AGE_MONTHS]
    return sum(ages.values())


def _unit_years(entry: Entry, column: Field) -> float:
    """What a bare number in a column of ages counts. Its heading may say weeks or days."""
    if column == Field.AGE_MONTHS:
        return _MONTH_YEARS
    unit = entry.headings[Field.AGE].age_unit_years
    if unit == _MONTH_YEARS:  # months have a field of their own, so the user has overruled the heading
        return 1.0
    return unit


def _date_pattern(entry: Entry) -> str:
    if Field.BORN not in entry.headings:
        return ""
    return entry.headings[Field.BORN].date_pattern


def _named(entry: Entry) -> str:
    if entry.name:
        return f"{entry.place} ({entry.name[:_LONGEST_SHOWN_NAME]})"
    return entry.place
