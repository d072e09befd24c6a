"""Tables of words, as people and spreadsheets save them: text with any delimiter, in any encoding."""

import csv
import io
import locale
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

DELIMITERS = ",;\t|"
WESTERN = "cp1252"
CODE_PAGES = (WESTERN, *(f"cp{each}" for each in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)))
_OLDER_PAGES = ("mac-roman", "cp850")  # Excel's "CSV (Macintosh)" and "CSV (MS-DOS)"
_MOST_LINES_IN_A_ROW = 20
_NEARLY_AS_GOOD = 0.02  # in the share of words
_JUDGED_CHARACTERS = 50_000
_JUDGED_RUNS = 300
Rows = list[tuple[int, list[str]]]  # with their line numbers


def is_workbook(raw: bytes) -> bool:
    """Whether a file starts as a zip archive (.xlsx, .ods) or an older Office file (.xls) does."""
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def tidy(cell: str) -> str:
    """A cell's text without invisible characters or spaces at its ends, and with its accents composed."""
    cell = re.sub(r"\x00|\x1b\[[\d;]*m|[\u200b\ufeff\x1a]", "", cell)  # padding, and a terminal's colours
    return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip()


def text_rows(text: str, delimiter: str) -> Rows:
    """The tidied cells of each line that holds anything."""
    return [(number, list(map(tidy, cells))) for number, cells in split_lines(text, delimiter)]


def split_lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each filled line's number and cells. A quotation mark that is never closed spoils its own line only."""
    lines = io.StringIO(text, newline=None).readlines()
    blank = f"{delimiter} \n"
    at = 0
    while at < len(lines):
        length = 1
        if lines[at].replace('""', "").strip(blank):
            cells, length = _split(lines[at : at + _MOST_LINES_IN_A_ROW], delimiter)
            yield at + 1, cells
        at += length


def _split(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts with the first line, and how many lines it takes."""
    if '"' not in lines[0]:
        return lines[0].split(delimiter), 1
    closed = (re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) for line in lines)
    reader = csv.reader(closed, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return [cell.strip().strip('"') for cell in lines[0].split(delimiter)], 1


def likely_code_pages(raw: bytes) -> dict[str, str]:
    """The text in each code page that makes the most of it read as words. This computer's comes first."""
    damaged = raw.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", damaged)) > 2 * damaged.count("\ufffd"):  # UTF-8 with a stray byte
        return {"utf-8": damaged}
    texts: dict[str, str] = {}
    for page in (locale.getencoding(), *CODE_PAGES, *_OLDER_PAGES):
        with suppress(UnicodeDecodeError):
            text = raw.decode(page)
            if text not in texts.values():
                texts[page] = text
    shares = {page: _share_of_words(text) for page, text in texts.items()}
    enough = max(shares.values()) - _NEARLY_AS_GOOD
    return {page: text for page, text in texts.items() if shares[page] >= enough}


def _share_of_words(text: str) -> float:
    """Of the runs with a character beyond ASCII, the share that are letters of one script, in a word's cases."""
    runs = re.split(r"[\x00-@\[-`{-\x7f\s’‘“”–—°º・]+", text[:_JUDGED_CHARACTERS])
    judged = [run for run in runs if not run.isascii()][:_JUDGED_RUNS]
    if not judged:
        return 1.0
    return sum(map(_is_a_word, judged)) / len(judged)


def _is_a_word(run: str) -> bool:
    if not all(unicodedata.category(each)[0] in "LM" for each in run):
        return False
    scripts = {unicodedata.name(each, "?").split()[0] for each in run}
    if scripts == {"LATIN"} and re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{3}$", run):
        return False  # no language has so many accents in a row
    is_one_script = scripts <= {"CJK", "HIRAGANA", "KATAKANA"} or (len(scripts) == 1 and "HALFWIDTH" not in scripts)
    return is_one_script and (run.isupper() or run[1:] == run[1:].lower())
