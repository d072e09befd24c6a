"""A list's file as entries: the text of each field in each row, not yet judged."""

import re
from dataclasses import dataclass

from pcg_desktop.common.tables import DELIMITERS, Rows, text_rows
from pcg_desktop.common.translation import tr
from pcg_desktop.common.words import plain

from .headings import age_unit, columns_of

_TITLE_ROWS = 30  # how far down the headings may stand
_NOTHING = re.compile(
    r"(?i)[-–—?.]*|n/?a|null|none|nan|nil|unknown|not known|\\N|#[A-Z/0]+[!?]?"
    r"|desconocido|desconhecido|inconnue?|unbekannt"
)
_TOTAL = re.compile(r"(?i)((sub|grand )?totale?s?|summe|gesamt)\b[\W\d]*")
_NAME_PARTS = ("given", "name", "family")


@dataclass(frozen=True)
class Entry:
    row: int
    place: str  # such as "Row 7"
    cells: dict[str, str]  # by field
    age_unit_years: float
    is_shifted: bool  # it has cells beyond the last heading


class Sheet:
    """The rows below the headings. `columns` is empty if there are no headings with a name among them."""

    def __init__(self, rows: Rows, is_text: bool = False) -> None:
        found = [columns_of(cells) for _, cells in rows[:_TITLE_ROWS]]
        start = max(range(len(found)), key=lambda at: len(found[at]), default=0)
        self.columns, self._heading = (found[start], rows[start][1]) if found else ({}, [])
        self._is_text = is_text
        self._rows = [
            (number, [*map(_value, cells), *[""] * (len(self._heading) - len(cells))])
            for number, cells in rows[start + 1 :]
            if cells != self._heading and not (is_text and re.match(r"#(?![A-Z/0]+[!?]?$|\d)", cells[0]))
        ]
        for field in ("born", "age", "identifier", "sex"):
            if field in self.columns:
                self.columns[field] = self._first_of_use(field)
        self._drop_parts_of_a_full_name()

    @classmethod
    def of_text(cls, text: str) -> "Sheet":
        """Split at the delimiter that finds the most fields, and then leaves the fewest rows too long."""
        start = "\n".join(text.splitlines()[: 2 * _TITLE_ROWS])
        trials = {each: cls(text_rows(start, each), is_text=True) for each in DELIMITERS}
        best = max(trials, key=lambda each: (len(trials[each].columns), -trials[each]._shifted_rows()))
        return cls(text_rows(text, best), is_text=True)

    def headings(self) -> dict[str, list[str]]:
        """By field, and under "" those that are not used."""
        used = {field: [self._heading[at] for at in places] for field, places in self.columns.items()}
        used = {"name": [each for part in _NAME_PARTS for each in used.pop(part, [])], **used}
        taken = {at for places in self.columns.values() for at in places}
        return used | {"": [each for at, each in enumerate(self._heading) if each and at not in taken]}

    def entries(self, title: str = "") -> list[Entry]:
        """`title` is the sheet's, where there are several. It stands in for a missing group."""
        ages = self.columns.get("age")
        unit = age_unit(self._heading[ages[0]]) if ages else 1.0
        entries = []
        for number, row in self._rows:
            parts = {field: [row[at] for at in places if row[at]] for field, places in self.columns.items()}
            name = " ".join(each for part in _NAME_PARTS for each in parts.pop(part, []))
            cells = {"name": name, **{field: ", ".join(each) for field, each in parts.items()}}
            if any(cells.values()) and not _TOTAL.fullmatch(name):
                place = tr("Row {number}", number=number)
                cells["group"] = cells.get("group") or title
                entries.append(
                    Entry(number, f"{title}, {place}" if title else place, cells, unit, self._is_shifted(row))
                )
        return entries

    def _is_shifted(self, row: list[str]) -> bool:
        return self._is_text and any(row[len(self._heading) :])

    def _shifted_rows(self) -> int:
        return sum(self._is_shifted(row) for _, row in self._rows)

    def _first_of_use(self, field: str) -> list[int]:
        """An "ID" that counts 1, 2, 3 is passed over, since the next list's would name other people."""
        for at in self.columns[field]:
            values = [row[at] for _, row in self._rows if row[at]]
            counts_rows = values == [str(each + 1) for each in range(len(values))]
            if values and not (counts_rows and plain(self._heading[at]) == "id"):
                return [at]
        return []

    def _drop_parts_of_a_full_name(self) -> None:
        if whole := self.columns.get("name"):
            self.columns["name"] = whole[:1]
            named = [row for _, row in self._rows if row[whole[0]]]
            for part in ("given", "family"):
                places = self.columns.get(part, [])
                if named and places and all(row[at] in row[whole[0]] for row in named for at in places):
                    del self.columns[part]


def _value(cell: str) -> str:
    """Without what keeps a spreadsheet from taking it for a number: ="007" or '007."""
    cell = " ".join(re.sub(r"""^="(.*)"$|^'(?=[\d+])""", r"\1", cell).split())
    return "" if _NOTHING.fullmatch(cell) and cell not in ("Na", "Nan", "Nil") else cell  # those are names too
