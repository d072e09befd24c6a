"""Tables of words, as people and spreadsheets save them: text in any encoding, or a workbook."""

import csv
import io
import locale
import re
import unicodedata
from contextlib import suppress
from datetime import datetime

DELIMITERS = ",;\t|"
WESTERN = "cp1252"
CODE_PAGES = (WESTERN, *(f"cp{each}" for each in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)))
_OLDER_PAGES = ("mac-roman", "cp850")  # Excel's "CSV (Macintosh)" and "CSV (MS-DOS)"
_MOST_LINES_IN_A_ROW = 20
Rows = list[tuple[int, list[str]]]  # with their line numbers


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def tidy(cell: str) -> str:
    cell = re.sub(r"\x00|\x1b\[[\d;]*m|[\u200b\ufeff\x1a]", "", cell)  # padding, and a terminal's colours
    return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip()


def text_rows(text: str, delimiter: str) -> Rows:
    """A quotation mark that is never closed spoils its own line only."""
    lines, rows, at = io.StringIO(text, newline=None).readlines(), [], 0
    while at < len(lines):
        cells, length = lines[at].split(delimiter), 1
        if '"' in lines[at]:
            following = lines[at : at + _MOST_LINES_IN_A_ROW]
            closed = (re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) for line in following)
            reader = csv.reader(closed, delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                cells, length = next(reader), reader.line_num
            except csv.Error:
                cells = [cell.strip().strip('"') for cell in cells]
        rows.append((at + 1, list(map(tidy, cells))))
        at += length
    return rows


def workbook_sheets(raw: bytes) -> dict[str, Rows]:
    """The visible sheets by name, with dates as ISO text. Raises ValueError if the workbook cannot be read."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for each in book.sheets_metadata:
            if each.typ == SheetTypeEnum.WorkSheet and each.visible == SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(each.name)
                rows = [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                    for row in rows[top + 1 : bottom + 1]:  # a cell merged downwards holds for each of its rows
                        row[left : left + 1] = rows[top][left : left + 1]
                sheets[each.name] = list(enumerate(rows, 1))
    except CalamineError as error:
        raise ValueError(str(error)) from error
    return sheets


def likely_code_pages(raw: bytes) -> dict[str, str]:
    """The text in each code page that makes the most of it read as words. This computer's comes first."""
    damaged = raw.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", damaged)) > 2 * damaged.count("\ufffd"):  # UTF-8 with a stray byte
        return {"utf-8": damaged}
    texts: dict[str, str] = {}
    for page in (locale.getencoding(), *CODE_PAGES, *_OLDER_PAGES):
        with suppress(UnicodeDecodeError):
            if (text := raw.decode(page)) not in texts.values():
                texts[page] = text
    shares = {page: _share_of_words(text) for page, text in texts.items()}
    return {page: text for page, text in texts.items() if shares[page] >= max(shares.values()) - 0.02}


def _share_of_words(text: str) -> float:
    """Of the runs with a character beyond ASCII, the share that are letters of one script, in a word's cases."""
    runs = [run for run in re.split(r"[\x00-@\[-`{-\x7f\s’‘“”–—°º・]+", text[:50_000]) if not run.isascii()]
    return sum(map(_is_a_word, runs[:300])) / len(runs[:300]) if runs else 1.0


def _is_a_word(run: str) -> bool:
    if not all(unicodedata.category(each)[0] in "LM" for each in run):
        return False
    scripts = {unicodedata.name(each, "?").split()[0] for each in run}
    if scripts == {"LATIN"} and re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{3}$", run):
        return False
    is_one_script = scripts <= {"CJK", "HIRAGANA", "KATAKANA"} or (len(scripts) == 1 and "HALFWIDTH" not in scripts)
    return is_one_script and (run.isupper() or run[1:] == run[1:].lower())


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value.date().isoformat() if isinstance(value, datetime) else tidy(str(value))
