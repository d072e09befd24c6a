"""Detects Ogg, Matroska, CAF and MP4 files that are cut off or holed. Their decoders go on without an error."""

import io
import struct
import zlib
from typing import IO

from pcg_desktop.audio.files.source import CUT_OFF, DAMAGED

_OGG = b"OggS"
_OGG_HEAD = struct.Struct("<5xB8xII4sB")  # the flags, stream, page number, checksum and count of segments
_OGG_CHECKSUM = slice(22, 26)
_LAST_OGG_PAGE = 4  # a flag
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_ALL_ONES = 0xFFFFFFFF

_MATROSKA = b"\x1a\x45\xdf\xa3"
_SEGMENT = b"\x18\x53\x80\x67"
_CLUSTER = b"\x1f\x43\xb6\x75"
_LONGEST_NAME = 4  # bytes
_LONGEST_ELEMENT_HEAD = 12

_CAF_START = 8  # of its first chunk
_CAF_HEAD = struct.Struct(">4xq")  # a chunk's length
_MP4_HEAD = struct.Struct(">I4sQ")  # a box's length and name, and its real length if the first is 1
_SHORTEST_BOX = 8


def damage_in(file: IO[bytes]) -> str | None:
    """The warning that fits, CUT_OFF or DAMAGED."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    head = file.read(8)
    file.seek(0)
    if head.startswith(_OGG):
        return _ogg_damage(file)
    if head.startswith(_MATROSKA):
        return _matroska_damage(file, size)
    if head.startswith(b"caff") and _caf_is_cut(file, size):
        return CUT_OFF
    if head[4:] == b"ftyp" and _mp4_is_cut(file, size):
        return CUT_OFF
    return None


def _ogg_damage(file: IO[bytes]) -> str | None:
    """Each page has a number and a checksum."""
    numbers: dict[int, int] = {}  # the latest page of each stream
    has_ended = False
    while True:
        head = file.read(_OGG_HEAD.size)
        if len(head) < _OGG_HEAD.size:
            return None if has_ended else CUT_OFF
        if not head.startswith(_OGG):
            return None if has_ended else DAMAGED  # a tag may follow the last page
        flags, stream, number, checksum, segments = _OGG_HEAD.unpack(head)
        lengths = file.read(segments)
        body = file.read(sum(lengths))
        if len(lengths) < segments or len(body) < sum(lengths):
            return CUT_OFF
        skips_a_page = number > numbers.get(stream, number) + 1
        if skips_a_page or _ogg_checksum(head + lengths + body) != checksum:
            return DAMAGED
        numbers[stream] = number
        has_ended = bool(flags & _LAST_OGG_PAGE)


def _ogg_checksum(page: bytes) -> bytes:
    """It is zlib's CRC-32 with the bits in the other order, and without its inversions."""
    blanked = bytearray(page)
    blanked[_OGG_CHECKSUM] = bytes(4)
    reversed_sum = zlib.crc32(blanked.translate(_REVERSED_BITS), _ALL_ONES) ^ _ALL_ONES
    return reversed_sum.to_bytes(4).translate(_REVERSED_BITS)


def _matroska_damage(file: IO[bytes], size: int) -> str | None:
    """Each element has a name and a length, and the first byte of either says how wide it is."""
    at = 0
    end = size
    while at < min(end, size):
        file.seek(at)
        head = file.read(_LONGEST_ELEMENT_HEAD).ljust(_LONGEST_ELEMENT_HEAD, b"\xff")
        name = head[: _width(head[0])]
        rest = head[len(name) :]
        if len(name) > _LONGEST_NAME or not rest[0]:
            return DAMAGED
        width = _width(rest[0])
        value_bits = 2 ** (7 * width) - 1
        length = int.from_bytes(rest[:width]) & value_bits
        is_unknown = length == value_bits  # a browser writes as it records
        at += len(name) + width
        if name == _SEGMENT and not is_unknown:
            end = at + length
        elif name not in (_SEGMENT, _CLUSTER):  # those two are entered
            at += length
    if max(at, end) > size:
        return CUT_OFF
    return None


def _width(first_byte: int) -> int:
    """In bytes: one more than the leading zero bits."""
    leading_zeros = 8 - first_byte.bit_length()
    return leading_zeros + 1


def _caf_is_cut(file: IO[bytes], size: int) -> bool:
    at = _CAF_START
    while at + _CAF_HEAD.size <= size:
        file.seek(at)
        (length,) = _CAF_HEAD.unpack(file.read(_CAF_HEAD.size))
        if length <= 0:  # it runs to the end, wherever that is
            return False
        at += _CAF_HEAD.size + length
    return at > size


def _mp4_is_cut(file: IO[bytes], size: int) -> bool:
    at = 0
    is_in_fragments = False
    while at + _MP4_HEAD.size <= size:
        file.seek(at)
        length, name, long_length = _MP4_HEAD.unpack(file.read(_MP4_HEAD.size))
        if length == 1:
            length = long_length
        if length < _SHORTEST_BOX or not name.isalnum():
            return is_in_fragments  # no later fragment is found. Otherwise, it is what a phone has appended
        at += length
        if name == b"moof":
            is_in_fragments = True
    return at > size
