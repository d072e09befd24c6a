"""From a file to people, by way of its grids, tables, columns and entries."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pcg_desktop.common.translation import tr

from .birth_dates import Order
from .columns import Fields, guess_fields, without_unused
from .entries import Entries, Entry
from .files import ListError, ListFile, open_list
from .grid import column_letters
from .headings import NAME_PARTS, Field
from .people import ListedPerson, People, UnclearDate
from .sheets import Table, tables_in, value_at

_SAMPLED_ROWS = 50
_MOST_COLUMNS = 100
_MOST_NAMED = 5


class ColumnKey(NamedTuple):
    """Tables with the same headings share their keys, so one choice holds for every class's sheet."""

    headings: tuple[str, ...]
    position: int


@dataclass(frozen=True)
class Column:
    key: ColumnKey
    heading: str  # or its letter, if it has none
    example: str
    field: Field


@dataclass(frozen=True)
class Layout:
    """How the columns of one table were read, or of several that are alike."""

    sheets: tuple[str, ...]
    columns: tuple[Column, ...]


@dataclass(frozen=True)
class DayList:
    people: tuple[ListedPerson, ...]
    problems: tuple[str, ...] = ()  # sentences for the user
    left_out: int = 0  # rows
    layouts: tuple[Layout, ...] = ()
    hidden_rows: int = 0  # whether or not they were read
    order: Order | None = None  # in which the dates were read, if that matters
    unclear_date: UnclearDate | None = None  # while it is set, the dates in `people` are a guess
    spellings: dict[str, str] = field(default_factory=dict)  # a word in each likely code page, the one used first


class NobodyError(ListError):
    """Nobody was found, but the user may know better which column holds what."""

    def __init__(self, message: str, found: DayList) -> None:
        super().__init__(message)
        self.found = found


def read_day_list(
    path: Path,
    *,
    order: Order | None = None,
    encoding: str | None = None,
    columns: Mapping[ColumnKey, Field] | None = None,
    with_hidden: bool = False,
    today: date | None = None,
) -> DayList:
    """Reads a CSV file or a workbook. Raises ListError.

    `order`, `encoding` and `columns` are the user's answers to an earlier reading's `unclear_date`, `spellings` and
    `layouts`. Hidden rows are left out and named, unless `with_hidden`.
    """
    today = today or date.today()
    file = open_list(path, encoding)
    if not any(grid.rows for grid in file.grids):
        raise ListError(tr("{file} is empty.", file=path.name))
    problems = _unread_parts(file)
    tables = []
    for grid in file.grids:
        if grid.is_hidden:
            continue
        for table in tables_in(grid):
            fields, doubts = _fields(table, columns or {}, today)
            tables.append((table, fields))
            problems += doubts

    entries = _entries(tables)
    problems += entries.notes
    hidden = [each for each in entries.found if each.is_hidden]
    wanted = [each for each in entries.found if with_hidden or not each.is_hidden]
    if hidden and not with_hidden:
        problems.append(tr("Hidden rows are left out: {names}.", names=_some_names(hidden)))

    people = People(wanted, order, today)
    found = DayList(
        people=tuple(people.found),
        problems=tuple(dict.fromkeys(problems + people.problems)),
        left_out=len(entries.found) - len(people.found),
        layouts=_layouts(tables),
        hidden_rows=len(hidden),
        order=people.order,
        unclear_date=people.unclear_date,
        spellings=file.spellings,
    )
    if not any(_has_names(fields) for _, fields in tables):
        raise NobodyError(tr("{file} has no column headed “Name”.", file=path.name), found)
    if not entries.found:
        raise NobodyError(tr("{file} lists nobody below its headings.", file=path.name), found)
    return found


def _unread_parts(file: ListFile) -> list[str]:
    problems = []
    if file.caution:
        problems.append(file.caution)
    for grid in file.grids:
        if grid.is_hidden and grid.rows:
            problems.append(tr("The sheet “{sheet}” is hidden, and is not read.", sheet=grid.title))
    return problems


def _fields(table: Table, chosen: Mapping[ColumnKey, Field], today: date) -> tuple[Fields, list[str]]:
    """The guess with the user's changes, and what is still in doubt."""
    fields, doubts = guess_fields(table, today)
    headings = _key(table, 0).headings
    for key, choice in chosen.items():
        if key.headings == headings:
            fields[key.position] = choice
            doubts.pop(key.position, None)
    return without_unused(fields), list(doubts.values())


def _entries(tables: list[tuple[Table, Fields]]) -> Entries:
    readable = [(table, fields) for table, fields in tables if _has_names(fields)]
    sheets = {table.sheet for table, _ in readable if table.rows}
    entries = Entries(has_several_sheets=len(sheets) > 1, has_several_tables=len(readable) > 1)
    for table, fields in tables:
        if _has_names(fields):
            entries.add(table, fields)
        elif readable and table.rows:
            message = tr("{place} is not read from row {row} on, since no column is headed “Name”.")
            place = tr("The sheet “{sheet}”", sheet=table.sheet) if table.sheet else tr("The file")
            entries.notes.append(message.format(place=place, row=table.rows[0].number))
    return entries


def _has_names(fields: Fields) -> bool:
    return any(each in NAME_PARTS for each in fields.values())


def _key(table: Table, position: int) -> ColumnKey:
    headings = tuple(f"{at} {heading}" for at, heading in table.headings.items())
    return ColumnKey(headings or (table.sheet,), position)


def _layouts(tables: list[tuple[Table, Fields]]) -> tuple[Layout, ...]:
    alike: dict[object, list[tuple[Table, Fields]]] = {}
    for table, fields in tables:
        if table.rows:
            alike.setdefault((_key(table, 0), *fields.items()), []).append((table, fields))
    layouts = []
    for group in alike.values():
        sheets = dict.fromkeys(table.sheet for table, _ in group)
        layouts.append(Layout(tuple(sheets), _columns(*group[0])))
    return tuple(layouts)


def _columns(table: Table, fields: Fields) -> tuple[Column, ...]:
    """Each one's example comes from the fullest row that has one, and so not from a title."""
    sample = sorted(table.rows[:_SAMPLED_ROWS], key=lambda row: -len(row.cells))
    positions = {position for row in sample if not table.is_shifted(row) for position in row.cells}
    columns = []
    for position in sorted(positions.union(table.headings))[:_MOST_COLUMNS]:
        heading = str(table.headings.get(position) or tr("Column {letter}", letter=column_letters(position)))
        example = next(filter(None, (value_at(row, position) for row in sample)), "")
        columns.append(Column(_key(table, position), heading, example, fields.get(position, Field.UNUSED)))
    return tuple(columns)


def _some_names(entries: list[Entry]) -> str:
    names = ", ".join(each.name or each.place for each in entries[:_MOST_NAMED])
    if len(entries) > _MOST_NAMED:
        return tr("{names} and {count} more", names=names, count=len(entries) - _MOST_NAMED)
    return names
