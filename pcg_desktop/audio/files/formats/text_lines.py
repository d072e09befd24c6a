"""A text table's lines, a batch at a time, so that a large file is never held whole."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import IO

from pcg_desktop.audio.files.source import AudioError
from pcg_desktop.common.translation import tr
from pcg_desktop.common.unicode_text import encoding_of

from .columns import FEWEST_SAMPLES

_BATCH = 256_000  # characters
_CHARACTERS_A_LINE = 8  # roughly, with one sample in each
_SNIFFED_BYTES = 1000  # a zero among them means that the file is not text
# Of a table that has a row for each channel.
_LONG_LINE = 2 * FEWEST_SAMPLES
_MOST_ROWS = 20
_BLANK = " \t,;\x1a\ufeff"
_DIGITS = b"0123456789"


class TextLines:
    """The non-blank lines of a file. A table with a row for each channel is transposed to a line for each sample."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            raw = file.read(_BATCH)
        self._encoding = encoding_of(raw)
        if not self._encoding and 0 not in raw[:_SNIFFED_BYTES]:
            self._encoding = "latin-1"
        self._head = []
        if self._encoding:
            text = raw.decode(self._encoding, "replace").replace("\ufeff", "")
            self._head = _non_blank(re.split(r"\r\n?|\n", text))
        self._rows = [line for line in self._head if len(line) > _LONG_LINE]
        self._between = None  # what parts the samples, if each row is a channel
        if 0 < len(self._head) < _MOST_ROWS and len(self._head[-1]) > _LONG_LINE:
            self._between = _separator(self._rows[0])

    def head(self) -> list[str]:
        """The lines at the start of the file, which is all that this reads."""
        if not self._between:
            return self._head
        return [*self._headings(), *_transposed(self._between.split(row.strip("[] ")) for row in self._rows)]

    def batches(self) -> Iterator[list[str]]:
        """All lines, from the start."""
        if self._between:
            return self._turned_batches()
        return self._plain_batches()

    def count(self) -> int:
        """How many lines hold a digit. It takes a fraction of the time that reading them does."""
        if not self._between:
            return self._numbers_before(b"\r\n")
        mark = next((each for each in ";\t," if each in self._rows[0]), " ")
        return self._numbers_before(mark.encode()) // len(self._long())

    def _numbers_before(self, marks: bytes) -> int:
        """For speed, each digit becomes 0, each mark a line break, and all else is dropped. Then "0\\n" is counted."""
        table = bytes.maketrans(_DIGITS + marks, b"0" * len(_DIGITS) + b"\n" * len(marks))
        dropped = bytes(set(range(256)) - set(_DIGITS + marks))
        with self._path.open("rb") as file:
            chunks = iter(lambda: file.read(_BATCH), b"")
            return sum(chunk.translate(table, dropped).count(b"0\n") for chunk in chunks)

    def _plain_batches(self) -> Iterator[list[str]]:
        with self._open() as file:
            while text := file.read(_BATCH):
                rest_of_line = file.readline(_BATCH)
                if len(rest_of_line) == _BATCH:
                    raise AudioError(tr("it is not a table of samples: one of its lines is far longer than the rest."))
                lines = _non_blank((text + rest_of_line).replace("\ufeff", "").split("\n"))
                if lines:
                    yield lines

    def _turned_batches(self) -> Iterator[list[str]]:
        channels = [chain.from_iterable(self._cells(line)) for line in self._long()]
        lines = chain(self._headings(), _transposed(channels))
        while batch := list(islice(lines, _BATCH // _CHARACTERS_A_LINE)):
            yield batch

    def _open(self) -> IO[str]:
        return self._path.open(encoding=self._encoding, errors="replace")

    def _headings(self) -> list[str]:
        return [line for line in self._head if len(line) <= _LONG_LINE]

    def _pieces(self) -> Iterator[tuple[int, str]]:
        """The text in pieces of bounded length, each with the number of its line."""
        number = 0
        with self._open() as file:
            while piece := file.readline(_BATCH):
                yield number, piece
                if piece.endswith("\n"):
                    number += 1

    def _long(self) -> list[int]:
        """The numbers of the lines that hold a channel."""
        numbers: set[int] = set()
        for number, piece in self._pieces():
            if len(piece) > _LONG_LINE:
                numbers.add(number)
            if len(numbers) > _MOST_ROWS:
                raise AudioError(tr("it holds many rows of samples. Save one recording a file."))
        return sorted(numbers)

    def _cells(self, line: int) -> Iterator[list[str]]:
        """The cells of one long line, a piece at a time."""
        assert self._between
        rest = None  # what the last piece ended with, which may be half a cell
        for number, piece in self._pieces():
            if number > line:
                break
            if number < line:
                continue
            text = piece.lstrip("\ufeff[ ") if rest is None else rest + piece
            whole = text.rstrip(" ,\n")  # a separator that a piece ends in may go on in the next
            *cells, last = self._between.split(whole)
            rest = (last + text[len(whole) :])[-_LONG_LINE:]
            yield cells
        last = (rest or "").strip("] ,\n")
        if last:
            yield [last]


def _non_blank(lines: Iterable[str]) -> list[str]:
    return [line for line in lines if line.strip(_BLANK)]


def _separator(row: str) -> re.Pattern[str]:
    for mark in ";\t":
        if mark in row:
            return re.compile(mark)
    return re.compile(r"\s*,\s*|\s+")


def _transposed(rows: Iterable[Iterable[str]]) -> Iterator[str]:
    return map(";".join, zip_longest(*rows, fillvalue=""))
