"""Lists the numeric variables of a MATLAB file without loading them, and reads one a block at a time.

SciPy can only load a variable whole, and cannot tell the sizes inside a structure, so versions 4 to 7 are parsed here,
after MathWorks' "MAT-File Format". Version 7.3 is HDF5.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from pcg_desktop.audio.files.source import BLOCK_FRAMES, AudioError
from pcg_desktop.common.translation import tr

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_VERSION_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_VERSION_4_HEAD_BYTES = 20
_VERSION_4_BIG_ENDIAN = 1000  # the codes from here on
_LONGEST_NAME = 256
_HEAD_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}  # by the head's last two bytes
_TAG_BYTES = 8  # every part is padded to a multiple of it
# Types of element.
_MATRIX = 14
_COMPRESSED = 15
# An array's flags, and the classes in their lowest byte.
_COMPLEX_OR_LOGICAL = 0xA00
_CLASS_BITS = 0xFF
_CELL = 1
_STRUCTURE = 2
_OBJECT = 3
_NUMERIC = range(6, 16)

_PACKED_BYTES = 1 << 16  # read at a time
_UNPACKED_BYTES = 1 << 20  # held at a time
_MOST_ENTRIES = 1000  # a longer cell or structure array holds annotations, and is passed over
_MOST_VARIABLES = 20_000
_LARGEST_CHUNK = 64 << 20  # HDF5 unpacks a chunk whole. MATLAB's are under 1 MB


@dataclass(frozen=True)
class Variable:
    name: str  # with the structures and cells that it lies in, such as "rec{2}.pcg"
    shape: tuple[int, ...]  # without dimensions of 1, the fastest-changing first
    blocks: Callable[[], Iterator[np.ndarray]]  # of a vector or matrix: rows along its longer side

    @property
    def length(self) -> int:
        """Of its longest side."""
        return max(self.shape, default=1)

    @property
    def size(self) -> int:
        """How many values it holds."""
        return math.prod(self.shape)


def variables_of(path: Path) -> list[Variable]:
    """The real numeric variables, including those inside structures and cells."""
    with _damage_named(), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if head.startswith(b"MATLAB 7.3"):
            listed = _version_7_3(path)
        elif head.startswith(b"MATLAB "):
            listed = _version_5(path, file, _BYTE_ORDERS[head[_HEAD_BYTES - 2 :]])
        else:
            listed = _version_4(path, file)
        variables = list(islice(listed, _MOST_VARIABLES))
    if len(variables) == _MOST_VARIABLES:
        raise AudioError(tr("it holds too many variables. Save one recording a file."))
    return variables


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, EOFError, OSError, RuntimeError, TypeError, struct.error, zlib.error) as error:
        raise AudioError(tr("it is a damaged MATLAB file. Save it again.")) from error


class _Place(NamedTuple):
    """Where a top-level element lies in the file."""

    start: int
    size: int
    is_compressed: bool


class _Element:
    """The bytes of one top-level element, unpacked as they are read. Skipping costs nothing until the next read."""

    def __init__(self, file: IO[bytes], place: _Place) -> None:
        self.place = place
        self.position = 0  # within the unpacked bytes. Set it to skip ahead
        self._file = file
        self._inflater = zlib.decompressobj()
        self._packed_read = 0
        self._inflated = 0

    def read(self, count: int) -> bytes:
        """Raises EOFError if there are fewer bytes."""
        if self.place.is_compressed:
            while self._inflated < self.position:
                self._inflate(min(self.position - self._inflated, _UNPACKED_BYTES))
            data = self._inflate(count)
        else:
            data = self._from_the_file(self.position, count)
        if len(data) < count:
            raise EOFError
        self.position += count
        return data

    def verify(self) -> None:
        """Unpacks the rest, since zlib checks its sum only at the end."""
        while self.place.is_compressed and not self._inflater.eof:
            self._inflater.decompress(self._packed(), _UNPACKED_BYTES)

    def _inflate(self, count: int) -> bytes:
        pieces = []
        wanted = count
        while wanted:
            piece = self._inflater.decompress(self._packed(), wanted)
            pieces.append(piece)
            wanted -= len(piece)
        self._inflated += count
        return b"".join(pieces)

    def _packed(self) -> bytes:
        if self._inflater.eof:
            raise EOFError
        if self._inflater.unconsumed_tail:
            return self._inflater.unconsumed_tail
        data = self._from_the_file(self._packed_read, _PACKED_BYTES)
        if not data:
            raise EOFError
        self._packed_read += len(data)
        return data

    def _from_the_file(self, offset: int, most: int) -> bytes:
        left = max(self.place.size - offset, 0)
        self._file.seek(self.place.start + offset)
        return self._file.read(min(most, left))


def _stored(path: Path, name: str, dimensions: tuple[int, ...], element: _Element, kind: np.dtype) -> Variable:
    """The variable whose values start at the element's position, in MATLAB's column-major order."""
    shape = tuple(each for each in dimensions if each != 1)
    if not shape:  # read now, or all that lies before it in a compressed structure would be unpacked again
        value = np.frombuffer(element.read(kind.itemsize), kind).reshape(1, 1)
        return Variable(name, shape, lambda: iter([value]))
    return Variable(name, shape, partial(_stored_blocks, path, element.place, element.position, shape, kind))


def _stored_blocks(
    path: Path, place: _Place, position: int, shape: tuple[int, ...], kind: np.dtype
) -> Iterator[np.ndarray]:
    """A tall matrix holds one channel after the other, so each gets a cursor. A wide one interleaves them."""
    length = max(shape)
    channels = min(shape) if len(shape) == 2 else 1
    is_interleaved = len(shape) == 2 and shape[0] < shape[1]
    runs = 1 if is_interleaved else channels
    row_bytes = channels // runs * kind.itemsize  # within one run
    with _damage_named(), path.open("rb") as file:
        cursors = [_Element(file, place) for _ in range(runs)]
        for run, cursor in enumerate(cursors):
            cursor.position = position + run * length * row_bytes
        for start in range(0, length, BLOCK_FRAMES):
            rows = min(BLOCK_FRAMES, length - start)
            columns = [np.frombuffer(each.read(rows * row_bytes), kind) for each in cursors]
            yield np.column_stack(columns).reshape(rows, channels)
        cursors[-1].verify()


def _version_4(path: Path, file: IO[bytes]) -> Iterator[Variable]:
    """The digits of a matrix's code give its byte order, its type and, last, whether it is text or sparse."""
    size = path.stat().st_size
    start = 0
    while start < size:
        element = _Element(file, _Place(start, size - start, is_compressed=False))
        head = element.read(_VERSION_4_HEAD_BYTES)
        order = "<" if int.from_bytes(head[:4], "little") < _VERSION_4_BIG_ENDIAN else ">"
        code, rows, columns, is_complex, name_length = struct.unpack(f"{order}5I", head)
        type_digit, form_digit = divmod(code % 100, 10)
        kind = np.dtype(order + _VERSION_4_TYPES[type_digit])
        name = element.read(min(name_length, _LONGEST_NAME)).rstrip(b"\0").decode("latin-1")
        values = rows * columns
        if is_complex:
            values *= 2
        start += _VERSION_4_HEAD_BYTES + name_length + values * kind.itemsize
        if start > size or not name:
            raise EOFError
        if form_digit == 0 and not is_complex:
            yield _stored(path, name, (rows, columns), element, kind)


def _version_5(path: Path, file: IO[bytes], order: str) -> Iterator[Variable]:
    size = path.stat().st_size
    start = _HEAD_BYTES
    while start + _TAG_BYTES <= size:
        file.seek(start)
        kind, length = struct.unpack(f"{order}2I", file.read(_TAG_BYTES))
        end = start + _TAG_BYTES + length
        if end > size or kind not in (_MATRIX, _COMPRESSED):
            raise EOFError
        if kind == _COMPRESSED:  # it holds a matrix with its own tag
            place = _Place(start + _TAG_BYTES, length, is_compressed=True)
        else:
            place = _Place(start, end - start, is_compressed=False)
        yield from _ArrayReader(path, _Element(file, place), order).variables()
        start = end


class _Tag(NamedTuple):
    kind: int
    length: int  # in bytes
    end: int  # the position after the part and its padding


@dataclass
class _ArrayReader:
    """Walks through the arrays of one element of version 5, 6 or 7."""

    path: Path
    element: _Element
    order: str

    def variables(self, name: str = "") -> Iterator[Variable]:
        """Those in the array at the element's position, which is left just after it."""
        tag = self._tag()
        if tag.length:
            yield from self._contents(name)
        self.element.position = tag.end

    def _contents(self, name: str) -> Iterator[Variable]:
        (flags,) = struct.unpack_from(f"{self.order}I", self._part())
        array_class = flags & _CLASS_BITS
        if array_class not in (_CELL, _STRUCTURE, _OBJECT, *_NUMERIC):
            return
        dimensions = tuple(np.frombuffer(self._part(), f"{self.order}u4").tolist())
        count = math.prod(dimensions)
        own_name = self._part().decode("latin-1")
        name = name or own_name
        if not name:  # MATLAB's own workspace data
            return
        if array_class in _NUMERIC:
            if count and not flags & _COMPLEX_OR_LOGICAL:
                yield self._numbers(name, dimensions)
        elif count <= _MOST_ENTRIES:
            fields = self._fields(array_class)
            for entry in range(1, count + 1):
                entry_name = f"{name}{{{entry}}}" if count > 1 else name
                for field in fields:
                    yield from self.variables(entry_name + field)

    def _numbers(self, name: str, dimensions: tuple[int, ...]) -> Variable:
        tag = self._tag()
        kind = np.dtype(self.order + _TYPES[tag.kind])
        if tag.length != math.prod(dimensions) * kind.itemsize:
            raise ValueError(name)
        return _stored(self.path, name, dimensions, self.element, kind)

    def _fields(self, array_class: int) -> list[str]:
        """What each array within an entry adds to the entry's name, such as ".pcg"."""
        if array_class == _CELL:
            return [""]
        if array_class == _OBJECT:
            self._part()  # its class's name
        packed_width = self._part()
        names = self._part()
        if not names:
            return []
        (width,) = struct.unpack(f"{self.order}I", packed_width)
        return ["." + each.partition(b"\0")[0].decode("latin-1") for each in np.frombuffer(names, f"S{width}")]

    def _part(self) -> bytes:
        tag = self._tag()
        data = self.element.read(min(tag.length, _UNPACKED_BYTES))
        self.element.position = tag.end
        return data

    def _tag(self) -> _Tag:
        """A part of up to four bytes shares its tag's eight, and has its length in the upper half of its type."""
        short_length, kind = divmod(self._word(), 1 << 16)
        if short_length:
            return _Tag(kind, short_length, self.element.position + 4)
        length = self._word()
        padding = -length % _TAG_BYTES
        return _Tag(kind, length, self.element.position + length + padding)

    def _word(self) -> int:
        return struct.unpack(f"{self.order}I", self.element.read(4))[0]


def _version_7_3(path: Path) -> Iterator[Variable]:
    import h5py

    def blocks(key: str) -> Iterator[np.ndarray]:
        with _damage_named(), path.open("rb") as file, h5py.File(file, "r", rdcc_nbytes=_LARGEST_CHUNK) as content:
            values = content[key]
            if math.prod(values.chunks or ()) * values.dtype.itemsize > _LARGEST_CHUNK:
                raise AudioError(tr("it is packed in pieces too large to read. Save it again from MATLAB, or as WAV."))
            if not values.shape:
                yield np.reshape(values[()], (1, 1))
                return
            axis = int(np.argmax(values.shape))
            window = [slice(None) for _ in values.shape]
            for start in range(0, values.shape[axis], BLOCK_FRAMES):
                window[axis] = slice(start, start + BLOCK_FRAMES)
                block = np.moveaxis(values[tuple(window)], axis, 0)
                yield block.reshape(len(block), -1)

    def collect(key: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or item.dtype.kind not in "iuf" or not item.size:
            return
        if item.external or item.is_virtual or "#subsystem#" in key:  # in another file, or MATLAB's own
            return
        if item.attrs.get("MATLAB_class") not in (b"char", b"logical"):
            shape = tuple(each for each in item.shape[::-1] if each != 1)
            found.append(Variable(key.replace("/", "."), shape, partial(blocks, key)))

    found: list[Variable] = []
    with path.open("rb") as file, h5py.File(file, "r") as content:
        content.visititems(collect)
    yield from found
