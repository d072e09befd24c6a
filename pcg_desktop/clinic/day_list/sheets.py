"""Finding the tables in a sheet: each row of headings starts one."""

import re
from dataclasses import dataclass
from itertools import pairwise

from pcg_desktop.common.words import plain

from .grid import Grid, Row
from .headings import NAME_PARTS, Field, Heading, fields_in, spans_headings

_TITLE_ROWS = 30  # how many filled rows may stand above the first headings
_NAME_HINT = re.compile(r"nam|nom|apell?ido|first|last|given")  # a quick test, since every row has to take it
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|\d|$)")  # not #N/A, #12 or a bare #
_NOTHING = re.compile(
    r"(?i)[-–—?.]*|n/?a|null|none|nan|nil|unknown|not known|\\N|#[A-Z/0]+[!?]?"
    r"|desconocido|desconhecido|inconnue?|unbekannt"
)
_NAMES_LIKE_NOTHING = ("Na", "Nan", "Nil")


@dataclass
class Table:
    sheet: str
    headings: dict[int, Heading]  # by position. Empty if none were found
    rows: list[Row]
    titles: list[Row]  # the rows above the headings
    heading_row: Row | None = None

    def values(self, position: int) -> list[str]:
        """Those of one column, without the empty ones."""
        return list(filter(None, (value_at(row, position) for row in self.rows)))

    def is_shifted(self, row: Row) -> bool:
        """Whether a line of text has cells beyond the last heading, as after a comma within a name."""
        return bool(self.heading_row and row.width and max(row.cells) >= self.heading_row.width)


def value_at(row: Row, position: int) -> str:
    """A cell's text, without what keeps a spreadsheet from taking it for a number: ="007" or '007."""
    cell = row.cells.get(position) or row.from_above.get(position, "")
    cell = re.sub(r"""^="(.*)"$|^'(?=[\d+])""", r"\1", cell)
    cell = " ".join(cell.split())
    if _NOTHING.fullmatch(cell) and cell not in _NAMES_LIKE_NOTHING:
        return ""
    return cell


def tables_in(grid: Grid) -> list[Table]:
    """A sheet without known headings is one table, whose columns the user can name."""
    rows = grid.rows
    if not rows:
        return []
    first = _first_headings(rows)
    if first is None:
        return [_without_known_headings(grid)]
    starts = [first]
    for at in range(first + 1, len(rows)):
        is_second_line = at == starts[-1] + 1 and _is_second_line(rows[at - 1], rows[at])
        if not is_second_line and _is_further_headings(rows[at], rows[first]):
            starts.append(at)

    tables = []
    titles = rows[:first]
    for start, end in pairwise([*starts, len(rows)]):
        table = _table(grid.title, titles, rows[start], rows[start + 1 : end])
        if end < len(rows):
            titles = _take_titles(table)
        tables.append(table)
    return tables


def _first_headings(rows: list[Row]) -> int | None:
    """Headings of several fields are surer than a lone "Name", or than a form's "Name:" above the list."""
    top = rows[:_TITLE_ROWS]
    with_names = [at for at, row in enumerate(top) if not fields_in(row).isdisjoint(NAME_PARTS)]
    for at in with_names:
        is_a_form = any(cell.endswith(":") for cell in top[at].cells.values())
        if len(fields_in(top[at])) > 1 and not is_a_form:
            return at
    if with_names:
        return max(with_names, key=lambda at: len(fields_in(top[at])))
    for at, row in enumerate(top):
        if fields_in(row) and any(Heading(cell).is_only_the_patient for cell in row.cells.values()):
            return at
    return next((at for at, row in enumerate(top) if len(fields_in(row)) > 1), None)


def _is_further_headings(row: Row, first: Row) -> bool:
    if row.cells == first.cells:
        return True
    if not _NAME_HINT.search(plain(" ".join(row.cells.values()))):
        return False
    fields = fields_in(row)
    return len(fields) > 1 and not fields.isdisjoint(NAME_PARTS) and not _has_digits(row)


def _is_second_line(upper: Row, lower: Row) -> bool:
    """Such as Day, Month and Year below "Date of birth"."""
    if lower.cells == upper.cells or _has_digits(lower) or len(lower.cells) < 2:
        return False
    known = [each for at, each in _two_lines(upper, lower).items() if at in lower.cells and each.field != Field.UNUSED]
    return len(known) > 1 and 2 * len(known) > len(lower.cells)


def _has_digits(row: Row) -> bool:
    return any(cell[0].isdigit() for cell in row.cells.values())


def _table(sheet: str, titles: list[Row], heading_row: Row, rows: list[Row]) -> Table:
    if rows and _is_second_line(heading_row, rows[0]):
        headings = _two_lines(heading_row, rows[0])
        rows = rows[1:]
    elif titles and _spans_headings(titles[-1], heading_row):
        headings = _two_lines(titles[-1], heading_row)
        titles = titles[:-1]
    else:
        headings = {position: Heading(cell) for position, cell in heading_row.cells.items()}
    rows = [row for row in rows if not (row.width and _COMMENT.match(row.cells.get(0, "")))]
    return Table(sheet, headings, rows, titles, heading_row)


def _spans_headings(upper: Row, lower: Row) -> bool:
    """A lone word at the left is the list's title, such as "Teachers"."""
    is_a_title = list(upper.cells) == [min(lower.cells)]
    return not is_a_title and all(map(spans_headings, upper.cells.values()))


def _two_lines(upper: Row, lower: Row) -> dict[int, Heading]:
    """An upper heading reaches as far as its merged cell, or else up to the next."""
    headings = {}
    above = ""
    reach = None
    for position in sorted({*upper.cells, *lower.cells}):
        if position in upper.cells:
            above = upper.cells[position]
            reach = upper.merged_until.get(position)
        elif reach is not None and position > reach:
            above = ""
        if position in lower.cells:
            headings[position] = Heading(lower.cells[position], above)
        else:
            headings[position] = Heading(above)
    return headings


def _take_titles(table: Table) -> list[Row]:
    """Takes the next table's title off this one's end: a row of one cell, where people have several."""
    if len(table.rows) > 1 and len(table.rows[-1].cells) == 1 and len(table.rows[0].cells) > 1:
        is_set_apart = table.rows[-1].number > table.rows[-2].number + 1
        if is_set_apart:
            return [table.rows.pop()]
    return []


def _without_known_headings(grid: Grid) -> Table:
    """The first full row is taken for headings in another language if it has no number, while those below have."""
    rows = grid.rows
    start = max(range(len(rows[:_TITLE_ROWS])), key=lambda at: len(rows[at].cells))
    below = rows[start + 1 :]
    if not _has_digits(rows[start]) and any(map(_has_digits, below)):
        return _table(grid.title, rows[:start], rows[start], below)
    return Table(grid.title, {}, rows, [])
