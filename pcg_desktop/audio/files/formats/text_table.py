"""Samples as text: a column a channel, perhaps with times, as loggers and spreadsheets write them."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np

from pcg_desktop.audio.files.signal_names import heart_candidates, names_a_heart_sound, names_another_signal
from pcg_desktop.audio.files.source import AudioError, Source
from pcg_desktop.common.translation import tr

from .columns import FEWEST_SAMPLES, RATE_NAME, Columns, columns_source, heads_a_rate
from .text_lines import TextLines

_MOST_BYTES = 100_000_000
_FOOTER_LINES = 100  # allowed for when the rows are counted
_FEWEST_NUMERIC_LINES = 20
_NUMERIC_SHARE = 0.8  # of a table's lines
_MOST_LETTERS_A_DIGIT = 0.3
_LINES_IN_A_RUN = 3  # of numbers, with which the table's body starts
_HEADING_LINES = 2
_SAMPLED_LINES = 200
_LINES_SEARCHED_FOR_ZEROS = 5000
_LEAST_FILLED = 0.5  # of a column's cells
_LEAST_HUNDREDS = 0.01  # likewise
_HOUR_S = 3600
_THOUSANDS = r"\d{1,3}[.,]\d{3}"  # as a rate, 4.000 is thousands: none is as low as 4 Hz
_CLOCK = re.compile(r"(?:.*[ T])?(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)(?: ?[AP]M|Z|[+-]\d\d:?\d\d)?")
_NUMERIC_LINE = re.compile(r"(?i)[\s\"',;|]*(?:[-+−]?[.,]?\d[-+−\d.,:/eTZ]*[µum]?[sV]?|nan|-?inf)(?:[\s\"',;|].*)?")
_STATED_RATE = (
    rf"(?i)(?<![a-z]){RATE_NAME}(?:[ _(]*(?:pcg|e[ck]g|audio)\)?)?"
    r"[\s\"(\[]*(k?hz)?[\s\")\]:=,;]*(\d+(?:[.,]\d+)?)\s*(k?hz|ks/s)?"
)


def is_table(path: Path) -> bool:
    """Whether the file starts with lines that are mostly numbers."""
    return _numeric_lines(TextLines(path).head()) >= _FEWEST_NUMERIC_LINES


def holds_samples(path: Path) -> bool:
    """Whether it is long enough for a recording. A long list of numbered patients or results is mostly words."""
    lines = TextLines(path).head()
    if _numeric_lines(lines) < FEWEST_SAMPLES:
        return False
    text = "".join(lines[-_SAMPLED_LINES:])
    letters = sum(map(str.isalpha, text))
    digits = sum(map(str.isdigit, text))
    return letters < _MOST_LETTERS_A_DIGIT * digits


def read(path: Path, rate: float | None) -> Source:
    """`rate` is used only if the table has no times and states no rate."""
    if path.stat().st_size > _MOST_BYTES:
        raise AudioError(tr("it is too large a table. Cut out the part you need, or save it as WAV."))
    table = _Table(TextLines(path))
    return columns_source(Columns(table.names, table.least_rows, table.blocks, table.stated_rate), rate)


class _Table:
    """The first batch of lines decides the layout: the headings, the delimiter, and which columns hold numbers."""

    def __init__(self, text: TextLines) -> None:
        self._text = text
        lines = next(text.batches())
        self._start = _start_of_numbers(lines)
        above = lines[: self._start]
        body = lines[self._start : _end_of_numbers(lines)]
        self._delimiter = _delimiter(body, above)
        widths = sorted(map(len, _split(body, self._delimiter)))
        self._width = widths[len(widths) * 99 // 100]  # a few garbled lines may be wider
        headings = [row for row in _split(above[-_HEADING_LINES:], self._delimiter) if len(row) == self._width]
        self.names: list[str] = []
        self._is_clock: dict[int, bool] = {}  # by the index of each column that is read
        self._has_thousands: dict[int, bool] = {}
        for at, cells in enumerate(self._cells(body)):
            words = [row[at] for row in headings if not re.search(_STATED_RATE, row[at])]
            self._consider_column(at, " ".join(words).strip("#;% "), cells)
        if not self.names:
            raise AudioError(tr("it has no column of samples."))
        self.least_rows = text.count() - self._start - _FOOTER_LINES
        self.stated_rate = _stated_rate(above)

    def blocks(self) -> Iterator[np.ndarray]:
        """Rows by columns, from the start. Lines of words count as missing rows only if numbers follow them."""
        batches = self._text.batches()
        first = next(batches)[self._start :]
        lines_of_words = 0
        latest_s = 0.0
        for lines in chain([first], batches):
            end = _end_of_numbers(lines)
            if not end:
                lines_of_words += len(lines)
                continue
            cells = self._cells(lines[:end])
            block = np.column_stack([self._values(at, cells[at], latest_s) for at in self._is_clock])
            clocks = block[:, list(self._is_clock.values())]
            times_s = clocks[np.isfinite(clocks)]
            if len(times_s):
                latest_s = times_s[-1]
            if lines_of_words:
                missing = np.full((lines_of_words, block.shape[1]), np.nan)
                block = np.vstack([missing, block])
            yield block
            lines_of_words = len(lines) - end

    def _consider_column(self, at: int, name: str, cells: Sequence[str]) -> None:
        """A column of words is not read. A heart sound with many gaps is, or an ECG beside it would be analysed."""
        is_clock = bool(_CLOCK.fullmatch(cells[len(cells) // 2].strip()))
        values = _seconds(cells) if is_clock else _numbers(cells)
        filled = np.isfinite(values).mean()
        if filled > _LEAST_FILLED or (filled and names_a_heart_sound(name)):
            self.names.append("time s" if is_clock else name)
            self._is_clock[at] = is_clock
            if heads_a_rate(name) and re.fullmatch(_THOUSANDS, cells[0].strip()):
                self._has_thousands[at] = True

    def _cells(self, lines: Sequence[str]) -> list[Sequence[str]]:
        """By column."""
        flat = self._even_cells(lines)
        if flat is not None:
            return [flat[at :: self._width] for at in range(self._width)]
        rows = _split(lines, self._delimiter)
        columns: list[Sequence[str]] = list(islice(zip_longest(*rows, fillvalue=""), self._width))
        while len(columns) < self._width:
            columns.append(["" for _ in lines])
        return columns

    def _even_cells(self, lines: Sequence[str]) -> list[str] | None:
        """All cells in one list, if each line has just its share. That is several times as fast as the csv module."""
        mark = self._delimiter
        joined = mark.join(lines)
        if mark != " ":
            is_even = {line.count(mark) for line in lines} == {self._width - 1}
            if is_even and '"' not in joined:
                return joined.split(mark)
        elif self._width == 1:
            cells = joined.replace('"', "").split()
            if len(cells) == len(lines):
                return cells
        return None

    def _values(self, at: int, cells: Sequence[str], latest_s: float) -> np.ndarray:
        if self._is_clock[at]:
            return _seconds(cells, latest_s)
        if at not in self._has_thousands and re.search(r"[.,]", "".join(cells)):
            self._has_thousands[at] = _has_thousands_marks(cells)
        if self._has_thousands.get(at):
            cells = [re.sub(r"[.,]", "", cell) for cell in cells]
        return _numbers(cells)


def _start_of_numbers(lines: Sequence[str]) -> int:
    """The index of the first run of numeric lines."""
    for at in range(len(lines)):
        if all(map(_NUMERIC_LINE.fullmatch, lines[at : at + _LINES_IN_A_RUN])):
            return at
    return 0


def _end_of_numbers(lines: Sequence[str]) -> int:
    """The index after the last numeric line."""
    return next((at + 1 for at in reversed(range(len(lines))) if _NUMERIC_LINE.fullmatch(lines[at])), 0)


def _numeric_lines(lines: Sequence[str]) -> int:
    """The number of numeric lines, or 0 unless they are most of all."""
    count = sum(bool(_NUMERIC_LINE.fullmatch(line)) for line in lines)
    if count > _NUMERIC_SHARE * len(lines):
        return count
    return 0


def _delimiter(body: Sequence[str], above: Sequence[str]) -> str:
    """The character between cells. A space stands for any run of blanks."""
    sample = body[:: len(body) // _SAMPLED_LINES + 1]

    def mostly(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in sample) > len(sample) / 2

    for delimiter in ";\t|":
        if mostly(re.escape(delimiter)):
            return delimiter
    if not mostly(",") or mostly(r"\d,\d+ +[-+]?\d"):
        return " "
    # One column with decimal commas, or two of whole numbers? Only a fraction has no sign, and may start with a zero.
    fractions = all(re.fullmatch(r"\s*[-+−]?\d+(,\d+([eE][-+]?\d+)?)?\s*", line) for line in sample)
    padded = any(re.search(r"^\s*[-−]0,|,0\d", line) for line in body[:_LINES_SEARCHED_FOR_ZEROS])
    has_two_headings = bool(above) and "," in above[-1]
    if fractions and padded and not has_two_headings:
        return " "
    return ","


def _split(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        return [line.replace('"', "").split() for line in lines]
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise AudioError(tr("it is not a table of samples: {error}.", error=error)) from None
    if len(rows) < len(lines) - 2:
        raise AudioError(tr("it is not a table of samples: a quotation mark is never closed."))
    return rows


def _numbers(cells: Sequence[str]) -> np.ndarray:
    """The cells as numbers, with NaN for a cell that holds none."""
    with suppress(ValueError):
        return np.array(cells, float)
    with suppress(ValueError):
        return np.array([cell.replace(",", ".") for cell in cells], float)
    return np.array([_number(cell) for cell in cells])


def _has_thousands_marks(cells: Sequence[str]) -> bool:
    """Whether 1.234 means 1234: true if all unmarked numbers are whole and some of them have three digits."""
    marked = [cell.strip() for cell in cells if re.search(r"[.,]", cell)]
    hundreds = sum(bool(re.fullmatch(r"\s*[-−]?\d{3}\s*", cell)) for cell in cells)
    grouped = all(re.fullmatch(r"[-+−]?[1-9]\d{0,2}([.,]\d{3})+", cell) for cell in marked)
    return bool(marked) and grouped and hundreds > _LEAST_HUNDREDS * len(cells)


def _number(cell: str) -> float:
    plain = re.sub(r"[\s'’]|[µum]?[sV]$", "", cell).replace("−", "-")
    if "," in plain and "." in plain:
        thousands_mark = min(",.", key=plain.rfind)  # the last is the decimal mark
        plain = plain.replace(thousands_mark, "")
    try:
        return float(plain.replace(",", "."))
    except ValueError:
        return np.nan


def _seconds(cells: Sequence[str], latest_s: float = 0) -> np.ndarray:
    """Clock times as seconds, going on from `latest_s`. No recording lasts long enough to need the hour."""
    seconds = np.array([_seconds_past_the_hour(cell) for cell in cells])
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap([latest_s, *seconds[known]], period=_HOUR_S)[1:]
    return seconds


def _seconds_past_the_hour(cell: str) -> float:
    clock = _CLOCK.fullmatch(cell.strip())
    if not clock:
        return np.nan
    _, minutes, seconds = clock.groups()
    return 60 * int(minutes) + _number(seconds)


def _stated_rate(lines: Sequence[str]) -> float | None:
    """The rate that the lines above the table give for the heart sound. None if they give none, or several."""
    statements = []
    for line in lines:
        statements += re.split(r"(?<=[\dzZ])[,;]\s*(?=[^\W\d])", line)  # as in "fs_ecg = 500, fs_pcg = 4000"
    labels = []
    rates = []
    for statement in statements:
        match = re.search(_STATED_RATE, statement)
        if match and (names_a_heart_sound(statement) or not names_another_signal(statement)):
            labels.append(statement)
            rates.append(_in_hertz(match))
    if not labels:
        return None
    fitting = {rates[at] for at in heart_candidates(labels)}
    if len(fitting) > 1:
        return None
    return fitting.pop()


def _in_hertz(stated: re.Match[str]) -> float:
    unit_before, number, unit_after = stated.groups(default="")
    is_in_kilohertz = "k" in (unit_before + unit_after).lower()
    if is_in_kilohertz or re.fullmatch(_THOUSANDS, number):
        return 1000 * _number(number)
    return _number(number)
