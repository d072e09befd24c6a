"""Reads an .xlsx workbook.

python-calamine, which reads the other kinds, tells neither hidden rows nor number formats. It also sets memory aside
for every cell up to the last filled one, which ends the process if that is the sheet's far corner.
"""

import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, XMLPullParser, fromstring
from zipfile import ZipFile

from .grid import Grid, Merge, Row, column_position, filled_cells, note_merges
from .number_formats import DAY_ZERO, MAC_DAY_ZERO, built_in_format, shown_number

WORKBOOK_PART = "xl/workbook.xml"
_TRUE = ("1", "true")
_CHUNK_BYTES = 1 << 20
# Formatting a whole column can leave a million of these, which are too slow to parse.
_EMPTY_ROW = re.compile(rb'<row r="\d+"[^>]*+(?:(?<=/)>|>(?:<c [^>]*+(?:(?<=/)>|></c>))*+</row>)')
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?(\d+)")


def xlsx_grids(archive: ZipFile) -> list[Grid]:
    """Every worksheet, in order. A damaged part raises what zipfile or ElementTree raise, ValueError or LookupError."""
    return _Workbook(archive).grids()


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._book = fromstring(archive.read(WORKBOOK_PART))
        self._links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        self._strings = [_text_of(each) for each in self._part("sharedStrings").iterfind("{*}si")]
        self._formats = _format_codes(self._part("styles"))
        is_from_1904 = any(each.get("date1904") in _TRUE for each in self._book.iterfind("{*}workbookPr"))
        self._day_zero = MAC_DAY_ZERO if is_from_1904 else DAY_ZERO

    def grids(self) -> list[Grid]:
        paths = self._paths("worksheet")
        grids = []
        for sheet in self._book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), "")
            if link in paths:  # or else it is a chart
                is_hidden = sheet.get("state", "visible") != "visible"
                grids.append(Grid(sheet.get("name", ""), self._rows(paths[link]), is_hidden))
        return grids

    def _paths(self, kind: str) -> dict[str, str]:
        """Where the parts of one kind lie in the archive, by their links' ids."""
        paths = {}
        for link in self._links:
            if link.get("Type", "").endswith(f"/{kind}"):
                path = posixpath.join("/xl", link.attrib["Target"])
                paths[link.attrib["Id"]] = posixpath.normpath(path).lstrip("/")
        return paths

    def _part(self, kind: str) -> Element:
        for path in self._paths(kind).values():
            if path in self._archive.namelist():
                return fromstring(self._archive.read(path))
        return Element(kind)

    def _rows(self, path: str) -> list[Row]:
        rows = []
        merges = []
        number = 0
        for element in self._elements(path):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                number = int(element.get("r", number + 1))
                cells = filled_cells(self._cells(element))
                if cells:
                    rows.append(Row(number, cells, is_hidden=element.get("hidden") in _TRUE))
                element.clear()
            elif tag == "mergeCell":
                first, _, last = element.attrib["ref"].partition(":")
                merges.append(Merge(*_place(first), *_place(last or first)))
        note_merges(rows, merges)
        return rows

    def _elements(self, path: str) -> Iterator[Element]:
        parser: XMLPullParser = XMLPullParser()
        with self._archive.open(path) as part:
            while chunk := part.read(_CHUNK_BYTES):
                parser.feed(_EMPTY_ROW.sub(b"", chunk))
                for event in parser.read_events():
                    if isinstance(event[-1], Element):
                        yield event[-1]
        parser.close()

    def _cells(self, row: Element) -> Iterator[tuple[int, str]]:
        position = -1
        for cell in row:
            if "r" in cell.attrib:
                _, position = _place(cell.attrib["r"])
            else:
                position += 1
            yield position, self._shown(cell)

    def _shown(self, cell: Element) -> str:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return "".join(map(_text_of, cell.iterfind("{*}is")))
        value = cell.findtext("{*}v", "")
        if value and kind == "s":
            return self._strings[int(value)]
        if value and kind == "n":
            code = self._formats.get(cell.get("s", "0"), "")
            return shown_number(float(value), code, self._day_zero)
        return value


def _place(reference: str) -> tuple[int, int]:
    """The row's number and the position of a cell such as B7."""
    found = _REFERENCE.fullmatch(reference.upper())
    if not found:
        raise ValueError(f"{reference} is no cell.")
    return int(found[2]), column_position(found[1])


def _text_of(string: Element) -> str:
    """Its runs of text, without the guides to pronunciation that Japanese names carry."""
    runs = string.findall("{*}t") + string.findall("{*}r/{*}t")
    text = "".join(run.text or "" for run in runs)
    return re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda escape: chr(int(escape[1], 16)), text)


def _format_codes(styles: Element) -> dict[str, str]:
    """The number format of each style, by the style's number as a cell gives it."""
    own = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        number = style.get("numFmtId", "0")
        codes[str(index)] = own.get(number, built_in_format(int(number)))
    return codes
