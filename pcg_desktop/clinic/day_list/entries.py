"""A table's rows as entries: the text of each field for each person, not yet judged."""

import re
from collections import defaultdict
from dataclasses import dataclass

from pcg_desktop.common.translation import tr

from .columns import Fields, column_name, side_by_side
from .grid import Row
from .headings import NAME_PARTS, Field, Heading
from .sections import Sections, read_title
from .sheets import Table, value_at

_TOTAL = re.compile(r"(?i)((sub|grand )?totale?s?|summe|gesamt)\b(\W*(girls|boys))?[\W\d]*")
_DEFAULT_SHEET = re.compile(r"(?i)(sheet|hoja|folha|planilha|feuil(le)?|tabelle)\s*\d*")
_LONGEST_TITLE = 30


@dataclass
class Entry:
    row: int
    place: str  # such as "Row 7"
    cells: dict[Field, str]  # without the empty ones. The whole name is under NAME
    headings: dict[Field, Heading]
    is_hidden: bool = False
    has_only_a_name: bool = False  # though the table has further columns
    fault: str = ""  # why it cannot be trusted

    @property
    def name(self) -> str:
        return self.cells.get(Field.NAME, "")


class Entries:
    """Gathers the entries of a file's tables, with a sentence for each guess that was made on the way."""

    def __init__(self, has_several_sheets: bool, has_several_tables: bool) -> None:
        self.found: list[Entry] = []
        self.notes: list[str] = []
        self._has_several_sheets = has_several_sheets
        self._has_several_tables = has_several_tables
        self._sections: dict[tuple[str, int], Sections] = defaultdict(Sections)  # by sheet and list

    def add(self, table: Table, fields: Fields) -> None:
        """Adds the people of a table, or of each of the lists that stand side by side in it."""
        lists = side_by_side(fields, table)
        start = 0
        for index, columns in enumerate(lists):
            names = min(position for position, field in columns.items() if field in NAME_PARTS)
            places = []
            if self._has_several_sheets:
                places.append(table.sheet)
            span = None  # the list's own columns, unless it has the whole row
            if len(lists) > 1:
                span = range(start, max(columns) + 1)
                places.append(tr("List {number}", number=index + 1))
            if index:
                self.notes.append(tr("Column {column} is read as a further list.", column=column_name(table, names)))
            sections = self._sections[table.sheet, index]
            self._read_titles(table, span, sections)
            self._add_list(table, columns, span, sections, places)
            start = max(columns) + 1

    def _read_titles(self, table: Table, span: range | None, sections: Sections) -> None:
        """Where a file has several lists, the sheet's name or the title above each is its group."""
        if self._has_several_sheets and not sections.current and not _DEFAULT_SHEET.fullmatch(table.sheet):
            sections.start(read_title(table.sheet) or {Field.GROUP: table.sheet})
        for row in table.titles:
            cells = _cells_within(row, span)
            if len(cells) != 1:
                continue
            said = read_title(cells[0])
            is_one_of_several = len(row.cells) > 1 or (self._has_several_tables and not self._has_several_sheets)
            if not said and is_one_of_several and row is table.titles[-1] and len(cells[0]) <= _LONGEST_TITLE:
                said = {Field.GROUP: cells[0]}
            sections.start(said)

    def _add_list(
        self, table: Table, columns: Fields, span: range | None, sections: Sections, places: list[str]
    ) -> None:
        headings = {field: table.headings.get(position, Heading("")) for position, field in columns.items()}
        previous = None
        for row in table.rows:
            filled = _cells_within(row, span)
            said = _title_in(row, filled, columns)
            if said:
                sections.start(said)
                continue
            cells = _cells_by_field(row, columns)
            if not filled or not cells or _TOTAL.fullmatch(cells.get(Field.NAME, "")):
                continue
            place = ", ".join([*places, tr("Row {number}", number=row.number)])
            entry = Entry(row.number, place, sections.current | cells, headings, row.is_hidden)
            entry.has_only_a_name = set(cells) == {Field.NAME} and not set(headings) <= set(NAME_PARTS)
            if table.is_shifted(row):
                entry.fault = tr("it has more cells than there are headings.")
            if previous and _shares_its_name(row, columns):
                if _continue(previous, cells):
                    continue
                entry.fault = tr("its name’s cell is merged with the row above, which has other details.")
            self.found.append(entry)
            previous = entry


def _cells_within(row: Row, span: range | None) -> list[str]:
    return [cell for position, cell in row.cells.items() if span is None or position in span]


def _title_in(row: Row, filled: list[str], columns: Fields) -> dict[Field, str]:
    """A class in the groups' own column, beside a name that is merged from above, is no title."""
    if len(filled) != 1 or _shares_its_name(row, columns):
        return {}
    return read_title(filled[0])


def _cells_by_field(row: Row, columns: Fields) -> dict[Field, str]:
    values = defaultdict(list)
    for position, field in columns.items():
        value = value_at(row, position)
        if value:
            values[field].append(value)
    name = " ".join(value for part in NAME_PARTS for value in values.pop(part, []))
    cells = {field: ", ".join(each) for field, each in values.items()}
    if name:
        cells[Field.NAME] = name
    return cells


def _shares_its_name(row: Row, columns: Fields) -> bool:
    """Whether the whole name is merged with the row above. Siblings may share only their family name's cell."""
    names = [position for position, field in columns.items() if field in NAME_PARTS]
    return any(each in row.from_above for each in names) and not any(each in row.cells for each in names)


def _continue(entry: Entry, cells: dict[Field, str]) -> bool:
    """Adds a person's second row to their first, as for a second phone. False if the two contradict each other."""
    differing = {field for field, text in cells.items() if entry.cells.get(field, text) != text}
    if differing - {Field.CONTACT, Field.NAME}:
        return False
    if Field.CONTACT in differing:
        entry.cells[Field.CONTACT] += f", {cells[Field.CONTACT]}"
    entry.cells = cells | entry.cells
    return True
