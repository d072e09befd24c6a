"""Times the reading and matching of awkward lists of people: python benchmarks/lists.py.

It prints processor time, and fails if a case takes 5 s, or if ten times the rows take over 15 times as long.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from pcg_desktop.clinic.day_list import read_day_list
from pcg_desktop.clinic.list_matching import match_people

MOST_SECONDS = 5
MOST_GROWTH = 15
PEOPLE = 300
FEW, MANY = 500, 5000
EMPTY_ROWS = 1_000_000
LAST_COLUMN = 16_384
REPEATS = 3
HEADINGS = ["Name", "Date of birth", "Sex", "Class", "Phone"]
SHEET = "xl/worksheets/sheet1.xml"


def made_up_rows(count: int, seed: int = 0) -> list[list[str]]:
    """All are born on 1 January, as where the day is unknown."""
    chance = random.Random(seed)

    def word() -> str:
        return "".join(chance.choice("bdfgklmnprstvz") + chance.choice("aeiou") for _ in range(3)).title()

    return [[f"{word()} {word()}", "2015-01-01", "F", "3B", f"555 {seed}{number:05}"] for number in range(count)]


def write_text(path: Path, rows: list[list[str]], line_end: str = "", tail: str = "") -> Path:
    path.write_text("".join(f"{','.join(row)}{line_end}\n" for row in [HEADINGS, *rows]) + tail)
    return path


def write_workbook(path: Path, stray_cell: str = "") -> Path:
    book = openpyxl.Workbook()
    for row in [HEADINGS, *made_up_rows(PEOPLE)]:
        book.active.append(row)
    if stray_cell:
        book.active[stray_cell] = "checked"
    book.save(path)
    return path


def with_empty_rows(source: Path, path: Path) -> Path:
    """As Excel saves rows whose cells have a format but no value."""
    empty_row = '<row r="{0}" spans="1:5">' + "".join(f'<c r="{letter}{{0}}" s="0"/>' for letter in "ABCDE") + "</row>"
    rows = "".join(empty_row.format(number) for number in range(PEOPLE + 2, PEOPLE + 2 + EMPTY_ROWS))
    with ZipFile(source) as whole, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as padded:
        for name in whole.namelist():
            content = whole.read(name)
            if name == SHEET:
                content = content.replace(b"</sheetData>", rows.encode() + b"</sheetData>")
            padded.writestr(name, content)
    return path


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def time_reading(path: Path) -> float:
    def read() -> None:
        assert len(read_day_list(path).people) == PEOPLE

    return seconds(read)


def time_matching(folder: Path, count: int) -> float:
    """A list of `count` people, half of whom are among as many known patients."""
    earlier = made_up_rows(count)
    people = read_day_list(write_text(folder / "earlier.csv", earlier)).people
    known = [each.patient for each in match_people(people, [])]
    path = write_text(folder / "later.csv", earlier[::2] + made_up_rows(count // 2, seed=1))

    def read_and_match() -> None:
        matches = match_people(read_day_list(path).people, known)
        assert sum(each.known is not None for each in matches) == count // 2

    return seconds(read_and_match, REPEATS)


def main(folder: Path) -> bool:
    rows = made_up_rows(PEOPLE)
    plain = write_workbook(folder / "plain.xlsx")
    files = {
        f"A workbook of {PEOPLE} people": plain,
        "The same, with a cell in the last row": write_workbook(folder / "down.xlsx", "H1048576"),
        "The same, with a cell in the last column": write_workbook(folder / "right.xlsx", "XFD2"),
        "The same, with a cell in the far corner": write_workbook(folder / "corner.xlsx", "XFD1048576"),
        "The same, with a million empty rows": with_empty_rows(plain, folder / "empty.xlsx"),
        "As CSV, with a million empty rows": write_text(folder / "empty.csv", rows, tail=",,,,\n" * EMPTY_ROWS),
        "As CSV, with 16,384 columns": write_text(folder / "wide.csv", rows, "," * (LAST_COLUMN - len(HEADINGS))),
    }
    times = {case: time_reading(path) for case, path in files.items()}
    few, many = time_matching(folder, FEW), time_matching(folder, MANY)
    times[f"Read and match {FEW:,} people with one birth date"] = few
    times[f"Read and match {MANY:,} people with one birth date"] = many
    for case, taken in times.items():
        print(f"| {case} | {taken:.2f} s |")
    print(f"Ten times the rows take {many / few:.1f} times as long.")
    return max(times.values()) < MOST_SECONDS and many <= MOST_GROWTH * few


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if main(Path(temporary)) else "That is too slow.")
