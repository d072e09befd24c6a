"""Opening a list's file, which is text in any encoding or a workbook, as grids of cells."""

import io
import re
import zlib
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile, is_zipfile

from pcg_desktop.common.tables import DELIMITERS, is_workbook, likely_code_pages
from pcg_desktop.common.translation import tr
from pcg_desktop.common.unicode_text import unicode_text

from .grid import Grid, Merge, Row, filled_cells, note_merges, text_grid
from .headings import fields_in
from .xlsx import WORKBOOK_PART, xlsx_grids

LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_BYTES = 40_000_000
_MOST_UNPACKED_BYTES = 500_000_000
_TRIAL_LINES = 60
_DAMAGE = (BadZipFile, ParseError, zlib.error, EOFError, LookupError, ValueError, RuntimeError, OSError)


class ListError(Exception):
    """The whole file is of no use. The message names it, and the cause."""


@dataclass
class ListFile:
    grids: list[Grid]
    spellings: dict[str, str] = field(default_factory=dict)  # a word in each likely code page, the one used first
    caution: str = ""  # what cannot be seen in this kind of file


def open_list(path: Path, encoding: str | None) -> ListFile:
    """`encoding` is used for text that is not Unicode. Raises ListError."""
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise _too_large(path)
        raw = path.read_bytes()
    except OSError as error:
        raise ListError(tr("{file} cannot be opened: {cause}.", file=path.name, cause=error.strerror)) from error
    if not is_workbook(raw):
        return _text_file(raw, encoding)
    try:
        return _workbook(raw, path)
    except _DAMAGE as error:
        message = tr("{file} is damaged, has a password, or is no workbook. Save it again as .xlsx or CSV.")
        raise ListError(message.format(file=path.name)) from error


def _too_large(path: Path) -> ListError:
    return ListError(tr("{file} is too large to be a list of people.", file=path.name))


def _workbook(raw: bytes, path: Path) -> ListFile:
    is_ods = False
    if is_zipfile(io.BytesIO(raw)):
        with ZipFile(io.BytesIO(raw)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise _too_large(path)
            if WORKBOOK_PART in archive.namelist():
                return ListFile(xlsx_grids(archive))
            is_ods = "content.xml" in archive.namelist()
    caution = tr(
        "In this kind of workbook, hidden rows are read too, and a leading zero that is only in a cell’s format is "
        "lost. If it has either, save it as .xlsx."
    )
    return ListFile(_other_grids(raw, tells_merges=not is_ods), caution=caution)


def _other_grids(raw: bytes, tells_merges: bool) -> list[Grid]:
    """Of an .xls or .ods workbook. python-calamine tells the merged cells only of the first."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name, load_merged_cells=tells_merges)
            rows = []
            for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
                if values.count("") < len(values):
                    rows.append(Row(number, filled_cells(enumerate(map(_as_text, values)))))
            ranges = sheet.merged_cell_ranges if tells_merges else ()
            note_merges(rows, [Merge(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in ranges])
            grids.append(Grid(about.name, rows, is_hidden=about.visible != SheetVisibleEnum.Visible))
    except CalamineError as error:
        raise ValueError(str(error)) from error
    return grids


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime):
        return value.date().isoformat()
    return str(value)


def _text_file(raw: bytes, encoding: str | None) -> ListFile:
    text = unicode_text(raw)
    spellings = {}
    if text is None:
        texts = likely_code_pages(raw)
        encoding = encoding or next(iter(texts))
        text = raw.decode(encoding, "replace")
        spellings = _spellings({encoding: text} | texts)
    start = "\n".join(text.lstrip(f"{DELIMITERS} \r\n").splitlines()[:_TRIAL_LINES])
    delimiter = max(DELIMITERS, key=lambda each: _fit(text_grid(start, each).rows))
    return ListFile([text_grid(text, delimiter)], spellings)


def _fit(rows: list[Row]) -> tuple[int, int, int]:
    """The best delimiter finds the most fields, then leaves the fewest rows too long, then splits the most rows."""
    split_rows = sum(row.width > 1 for row in rows)
    heading = max(rows, key=lambda row: len(fields_in(row)), default=None)
    if not heading or not fields_in(heading):
        return 0, 0, split_rows
    too_long = sum(max(row.cells) >= heading.width for row in rows if row.number > heading.number)
    return len(fields_in(heading)), -too_long, split_rows


def _spellings(texts: dict[str, str]) -> dict[str, str]:
    """For each code page, the first cell that tells it from the one in use, which is the first."""
    cells = {page: re.split(r'[,;\t"\r\n]+', text) for page, text in texts.items()}
    used, *others = cells
    spellings: dict[str, str] = {}
    for page in others:
        pairs = zip(cells[used], cells[page], strict=False)
        as_used, otherwise = next((pair for pair in pairs if pair[0] != pair[1]), ("", ""))
        spellings.setdefault(used, as_used)
        spellings[page] = otherwise
    return spellings
