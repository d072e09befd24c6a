"""From a file to people. A row that cannot be trusted is named and left out, and stops no other."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from pcg_desktop.common.ages import read_age
from pcg_desktop.common.tables import is_workbook, likely_code_pages, workbook_sheets
from pcg_desktop.common.translation import tr
from pcg_desktop.common.unicode_text import unicode_text
from pcg_desktop.common.words import plain
from pcg_desktop.records.entities import OLDEST_YEARS

from .birth_dates import as_typed_before_a_spreadsheet, is_day_first, readings
from .sheets import Entry, Sheet

LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_BYTES = 20_000_000
_LONGEST_NAME = 200
_SEXES = {
    "female": r"f|w|g|fem|female|girl|woman|femenino|feminino|feminin|mujer|mulher|nina|menina|femme|fille|weiblich"
    r"|madchen",
    "male": r"m|h|v|b|j|masc|male|boy|man|masculino|masculin|hombre|varon|homem|nino|menino|homme|garcon"
    r"|mannlich|junge",
    "other": r"x|d|o|other|divers|intersex|non-?binary|otro|outro|autre",
}


class ListError(Exception):
    """The whole file is of no use. The message names it, and the cause."""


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


@dataclass(frozen=True)
class UnclearDate:
    """One date to ask the user about. The answer holds for the whole list."""

    text: str
    name: str
    day_first: date
    month_first: date


@dataclass(frozen=True)
class DayList:
    people: tuple[ListedPerson, ...]
    problems: tuple[str, ...] = ()  # sentences for the user
    left_out: int = 0  # rows
    columns: dict[str, str] = field(default_factory=dict)  # the headings that each field was read from
    unused: tuple[str, ...] = ()  # the other headings
    unclear_date: UnclearDate | None = None  # while it is set, the dates in `people` are a guess
    spellings: dict[str, str] = field(default_factory=dict)  # a word in each likely code page, the one used first


def read_day_list(
    path: Path, *, day_first: bool | None = None, encoding: str | None = None, today: date | None = None
) -> DayList:
    """`day_first` and `encoding` answer an earlier reading's `unclear_date` and `spellings`. Raises ListError."""
    sheets, spellings = _sheets(path, encoding)
    entries = [each for title, sheet in sheets.items() for each in sheet.entries(title if len(sheets) > 1 else "")]
    if not entries:
        raise ListError(tr("{file} lists nobody below its headings.", file=path.name))
    reader = _People(entries, day_first, today or date.today())
    headings: dict[str, dict[str, None]] = {}
    for sheet in sheets.values():
        for name, found in sheet.headings().items():
            headings.setdefault(name, {}).update(dict.fromkeys(found))
    unused = tuple(headings.pop(""))
    columns = {name: ", ".join(found) for name, found in headings.items() if found}
    left_out = len(entries) - len(reader.people)
    return DayList(tuple(reader.people), tuple(reader.problems), left_out, columns, unused, reader.unclear, spellings)


def _sheets(path: Path, encoding: str | None) -> tuple[dict[str, Sheet], dict[str, str]]:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ListError(tr("{file} is too large to be a list of people.", file=path.name))
        raw = path.read_bytes()
    except OSError as error:
        raise ListError(tr("{file} cannot be opened: {cause}.", file=path.name, cause=error.strerror)) from error
    spellings: dict[str, str] = {}
    if is_workbook(raw):
        try:
            sheets = {title: Sheet(rows) for title, rows in workbook_sheets(raw).items()}
        except ValueError as error:
            message = tr("{file} is damaged, has a password, or is no workbook. Save it again as .xlsx or CSV.")
            raise ListError(message.format(file=path.name)) from error
    else:
        if (text := unicode_text(raw)) is None:
            texts = likely_code_pages(raw)
            encoding = encoding or next(iter(texts))
            text = raw.decode(encoding, "replace")
            spellings = _spellings({encoding: text} | texts)
        sheets = {"": Sheet.of_text(text)}
    if not (sheets := {title: sheet for title, sheet in sheets.items() if sheet.columns}):
        message = tr("{file} has no column headed “Name”. Put headings above the list, such as Name and Date of birth.")
        raise ListError(message.format(file=path.name))
    return sheets, spellings


def _spellings(texts: dict[str, str]) -> dict[str, str]:
    """For each code page, the first cell that tells it from the one in use."""
    cells = {page: re.split(r'[,;\t"\r\n]+', text) for page, text in texts.items()}
    used, *others = cells
    differing = {
        page: next((pair for pair in zip(cells[used], cells[page], strict=False) if pair[0] != pair[1]), ("", ""))
        for page in others
    }
    return {used: differing[others[0]][0], **{page: pair[1] for page, pair in differing.items()}} if others else {}


class _LeftOut(Exception):
    """Why a row is left out."""


class _People:
    """Reads the rows together, since one row's date or sex can show how the others are meant."""

    def __init__(self, entries: Sequence[Entry], day_first: bool | None, today: date) -> None:
        self._today = today
        written = list({entry.cells.get(name, "") for entry in entries for name in ("born", "age")})
        self._retyped = as_typed_before_a_spreadsheet(written, today)
        self._dates = {each: readings(self._retyped.get(each, each), today) for each in written}
        if day_first is None and not self._retyped:
            day_first = is_day_first(self._dates.values())
        self._day_first = day_first
        self._sexes = _sexes({entry.cells.get("sex", "") for entry in entries})
        self._seen: dict[object, tuple[str, object]] = {}
        self.people: list[ListedPerson] = []
        self.problems = [
            tr("“{text}” is not known as a sex, so it is left blank.", text=text)
            for text, sex in sorted(self._sexes.items())
            if text and not sex
        ]
        self.unclear: UnclearDate | None = None
        for entry in entries:
            try:
                self.people.append(self._person(entry))
            except _LeftOut as cause:
                self.problems.append(tr("{row} is left out: {cause}", row=_named(entry), cause=cause))

    def _person(self, entry: Entry) -> ListedPerson:
        cells = entry.cells
        name = cells["name"]
        if entry.is_shifted:
            raise _LeftOut(tr("it has more cells than there are headings."))
        if not name:
            raise _LeftOut(tr("it has no name."))
        is_a_title = re.search(r"[\d:]", name) and not any(cells.get(each) for each in ("born", "age", "identifier"))
        if is_a_title or len(name) > _LONGEST_NAME or not any(map(str.isalpha, name)):
            raise _LeftOut(tr("that does not look like a name."))
        born, age = self._birth(entry)
        person = ListedPerson(
            entry.row,
            name,
            born.isoformat() if born else "",
            age,
            self._identifier(entry),
            self._sexes[cells.get("sex", "")],
            cells["group"],
            cells.get("contact", ""),
        )
        self._check_is_new(person, entry.place)
        return person

    def _birth(self, entry: Entry) -> tuple[date | None, float | None]:
        """Either column may hold a date or an age, as one headed "DOB / age" does."""
        born = age = None
        for column, unit in (("age", entry.age_unit_years), ("born", 1.0)):
            if not (text := entry.cells.get(column, "")):
                continue
            if day := self._date(text, entry):
                born = day
            elif column == "born" and re.fullmatch(r"(19|20)\d\d", text):
                age = float(self._today.year - int(text)) if age is None else age
            else:
                try:
                    age = read_age(text, unit)
                except ValueError:
                    if column == "born":
                        raise _LeftOut(tr("“{text}” is not a date.", text=text)) from None
                    if not entry.cells.get("born"):
                        raise _LeftOut(tr("“{text}” is not an age.", text=text)) from None
        years = (self._today - born).days / 365.25 if born else age or 0
        if years < 0:
            raise _LeftOut(tr("the date of birth lies in the future."))
        if years >= OLDEST_YEARS + 1:
            raise _LeftOut(tr("the age would be over {years} years.", years=OLDEST_YEARS))
        if born and age is not None and abs(years - age) >= 2:
            self.problems.append(tr("{row}: the age does not fit the date of birth, which is used.", row=_named(entry)))
        return born, None if born else age

    def _date(self, text: str, entry: Entry) -> date | None:
        day_first, month_first = found = self._dates[text]
        if day_first and month_first and found.is_unclear and self._day_first is None and not self.unclear:
            self.unclear = UnclearDate(self._retyped.get(text, text), entry.cells["name"], day_first, month_first)
        return found.taken(self._day_first is not False)

    def _identifier(self, entry: Entry) -> str:
        text = unicodedata.normalize("NFKC", entry.cells.get("identifier", ""))
        if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", text):
            message = tr("{row}: a spreadsheet has rounded the record number to {text}, so it is left blank.")
            self.problems.append(message.format(row=_named(entry), text=text))
            return ""
        return re.sub(r"^(\d+)[.,]00?$", r"\1", text)

    def _check_is_new(self, person: ListedPerson, place: str) -> None:
        who = (plain(person.name), person.born or (person.age_years, person.group))
        key = re.sub(r"[\W_]", "", plain(person.identifier)) or who
        if key in self._seen:
            earlier, theirs = self._seen[key]
            if theirs == who:
                raise _LeftOut(tr("it repeats {row}.", row=earlier))
            raise _LeftOut(tr("{row} has the same record number, {number}.", row=earlier, number=person.identifier))
        self._seen[key] = place, who


def _sexes(texts: set[str]) -> dict[str, str]:
    words = {text: plain(text).rstrip(".") for text in texts}
    sexes = {
        text: next((sex for sex, names in _SEXES.items() if re.fullmatch(names, word)), "")
        for text, word in words.items()
    }
    letters = set(words.values())
    if letters & {"h", "v", "j"} and not letters & {"f", "w"}:  # beside hombre, varón or Junge, M is mujer or Mädchen
        sexes |= {text: "female" for text, word in words.items() if word == "m"}
    if "g" in letters and "b" not in letters:  # a girl in English, but a garçon in French
        sexes |= {text: "male" if "f" in letters else "" for text, word in words.items() if word == "g"}
    return sexes


def _named(entry: Entry) -> str:
    name = entry.cells["name"]
    return f"{entry.place} ({name[:40]})" if name else entry.place
