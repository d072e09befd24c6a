"""A sheet's filled cells, whatever kind of file they came from. Empty cells and rows take no room."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import NamedTuple

from pcg_desktop.common.tables import split_lines, tidy


@dataclass
class Row:
    number: int  # from 1, as the spreadsheet shows it
    cells: dict[int, str]  # by position, from 0
    width: int = 0  # of a line of text, with its empty cells. A workbook's rows have none
    is_hidden: bool = False
    from_above: dict[int, str] = field(default_factory=dict)  # cells that are merged with one in an earlier row
    merged_until: dict[int, int] = field(default_factory=dict)  # the last position of each cell that spans several


@dataclass
class Grid:
    title: str
    rows: list[Row]
    is_hidden: bool = False


class Merge(NamedTuple):
    """A range of merged cells, by row numbers and positions. Both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int


def text_grid(text: str, delimiter: str) -> Grid:
    """A CSV file's text as a sheet without a title."""
    rows = []
    for number, cells in split_lines(text, delimiter):
        filled = filled_cells(enumerate(cells))
        if filled:
            rows.append(Row(number, filled, width=len(cells)))
    return Grid("", rows)


def filled_cells(cells: Iterable[tuple[int, str]]) -> dict[int, str]:
    """The tidied cells by position, without those that are empty."""
    tidied = {position: tidy(cell) for position, cell in cells if cell}
    return {position: cell for position, cell in tidied.items() if cell}


def note_merges(rows: list[Row], merges: Iterable[Merge]) -> None:
    """Tells each row, in place, which of its cells are merged with others."""
    numbers = [row.number for row in rows]
    for merge in merges:
        covered = rows[bisect_left(numbers, merge.top) : bisect_right(numbers, merge.bottom)]
        if not covered or covered[0].number != merge.top or merge.left not in covered[0].cells:
            continue
        first, *below = covered
        if merge.right > merge.left:
            first.merged_until[merge.left] = merge.right
        for row in below:
            row.from_above[merge.left] = first.cells[merge.left]


def column_letters(position: int) -> str:
    """As a spreadsheet names the column: A for 0, and AA for 26."""
    earlier, last = divmod(position, len(ascii_uppercase))
    if earlier:
        return column_letters(earlier - 1) + ascii_uppercase[last]
    return ascii_uppercase[last]


def column_position(letters: str) -> int:
    """The reverse of `column_letters`."""
    count = 0
    for letter in letters:
        count = count * len(ascii_uppercase) + ascii_uppercase.index(letter) + 1
    return count - 1
