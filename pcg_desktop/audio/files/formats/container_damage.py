"""Detects Ogg, Matroska, CAF and MP4 files that are cut off or holed. Their decoders go on without an error."""

import io
import zlib
from typing import IO

from pcg_desktop.audio.files.source import CUT_OFF, DAMAGED

_LAST_OGG_PAGE = 4
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_SEGMENT, _CLUSTER = b"\x18\x53\x80\x67", b"\x1f\x43\xb6\x75"


def damage_in(file: IO[bytes]) -> str | None:
    """The warning that fits, CUT_OFF or DAMAGED."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    head = file.read(8)
    file.seek(0)
    if head.startswith(b"OggS"):
        return _ogg_damage(file)
    if head.startswith(b"\x1a\x45\xdf\xa3"):
        return _matroska_damage(file, size)
    is_cut = _caf_is_cut(file, size) if head.startswith(b"caff") else head[4:] == b"ftyp" and _mp4_is_cut(file, size)
    return CUT_OFF if is_cut else None


def _ogg_damage(file: IO[bytes]) -> str | None:
    """Each page has a number and a checksum."""
    numbers: dict[bytes, int] = {}  # the latest page of each stream
    has_ended = False
    while len(head := file.read(27)) == 27:
        if not head.startswith(b"OggS"):
            return None if has_ended else DAMAGED  # a tag may follow the last page
        body = file.read(sum(lengths := file.read(head[26])))
        if len(lengths) < head[26] or len(body) < sum(lengths):
            return CUT_OFF
        stream, number = head[14:18], int.from_bytes(head[18:22], "little")
        if number > numbers.get(stream, number) + 1 or _ogg_checksum(head, lengths + body) != head[22:26]:
            return DAMAGED
        numbers[stream], has_ended = number, bool(head[5] & _LAST_OGG_PAGE)
    return None if has_ended else CUT_OFF


def _ogg_checksum(head: bytes, rest: bytes) -> bytes:
    """It is zlib's CRC-32 with the bits in the other order, and without its inversions."""
    page = head[:22] + bytes(4) + head[26:] + rest
    return (zlib.crc32(page.translate(_REVERSED_BITS), 0xFFFFFFFF) ^ 0xFFFFFFFF).to_bytes(4).translate(_REVERSED_BITS)


def _matroska_damage(file: IO[bytes], size: int) -> str | None:
    """Each element has a name and a length, and the first byte of either says how wide it is."""
    at, end = 0, size
    while at < min(end, size):
        file.seek(at)
        head = file.read(12).ljust(12, b"\xff")
        name = head[: 9 - head[0].bit_length()]
        if len(name) > 4 or not head[len(name)]:
            return DAMAGED
        width = 9 - head[len(name)].bit_length()
        unknown = 2 ** (7 * width) - 1  # a browser writes as it records
        length = int.from_bytes(head[len(name) : len(name) + width]) & unknown
        at += len(name) + width
        if name == _SEGMENT and length != unknown:
            end = at + length
        elif name not in (_SEGMENT, _CLUSTER):  # those two are entered
            at += length
    return CUT_OFF if max(at, end) > size else None


def _caf_is_cut(file: IO[bytes], size: int) -> bool:
    at = 8
    while at + 12 <= size:
        file.seek(at + 4)
        if (length := int.from_bytes(file.read(8), signed=True)) <= 0:  # it runs to the end, wherever that is
            return False
        at += 12 + length
    return at > size


def _mp4_is_cut(file: IO[bytes], size: int) -> bool:
    at, is_in_fragments = 0, False
    while at + 16 <= size:
        file.seek(at)
        box = file.read(16)
        length = int.from_bytes(box[8:] if box[:4] == b"\0\0\0\1" else box[:4])
        if length < 8 or not box[4:8].isalnum():
            return is_in_fragments  # no later fragment is found. Otherwise, it is what a phone has appended
        at, is_in_fragments = at + length, is_in_fragments or box[4:8] == b"moof"
    return at > size
