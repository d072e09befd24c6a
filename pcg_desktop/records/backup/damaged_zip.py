"""Reading a ZIP file that may be damaged or cut off.

ZIP describes each member twice: before its data, and in a directory at the end. `zipfile` gives up if either is
wrong. Here either will do, and the member's own checksum decides.
"""

import os
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import IO, NamedTuple

_SIGNATURE = b"PK\x03\x04"
_HEADER = struct.Struct("<8xH4xIIIHH")  # method, checksum, stored size, size, and the lengths of name and extra
_BLOCK = 2**20
_LARGEST = 2**32  # bytes of one member
_INFLATED_AT_ONCE = 512  # bytes: few, to keep what precedes an error


class _Member(NamedTuple):
    name: str
    start: int
    length: int
    deflated: bool
    crc: int


class Archive:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._size = file.seek(0, os.SEEK_END)
        self._listed: dict[str, _Member] = {}
        with (
            suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError, OverflowError, struct.error),
            zipfile.ZipFile(file) as directory,
        ):
            for each in directory.infolist():
                start = each.header_offset + _HEADER.size + len(each.filename.encode())
                member = _Member(each.filename, start, each.compress_size, bool(each.compress_type), each.CRC)
                self._listed[member.name] = member

    def names(self) -> set[str]:
        """Of every member that either description mentions."""
        return {*self._listed, *self._scanned}

    def read(self, name: str) -> bytes | None:
        """The member's content, or None if it is missing or damaged."""
        for member in self._descriptions(name):
            content = self._content(member)
            if zlib.crc32(content) == member.crc:
                return content
        return None

    def remains(self, name: str) -> bytes:
        """What can be read of a damaged member. Any of it may be wrong."""
        return max(map(self._content, self._descriptions(name)), key=len, default=b"")

    def _descriptions(self, name: str) -> Iterator[_Member]:
        member = self._listed.get(name)
        if member:
            yield member
            # Its data may follow an extra field, whose length is in the two bytes before its name.
            extra = int.from_bytes(self._bytes(member.start - len(name.encode()) - 2, 2), "little")
            yield member._replace(start=member.start + extra)
        yield from self._scanned.get(name, ())

    def _content(self, member: _Member) -> bytes:
        stored = self._bytes(member.start, member.length)
        if not member.deflated:
            return stored
        inflater, content = zlib.decompressobj(-zlib.MAX_WBITS), bytearray()
        with suppress(zlib.error):
            for start in range(0, len(stored), _INFLATED_AT_ONCE):
                content += inflater.decompress(stored[start : start + _INFLATED_AT_ONCE])
                if inflater.eof or len(content) > _LARGEST:
                    break
        return bytes(content)

    @cached_property
    def _scanned(self) -> dict[str, list[_Member]]:
        """The descriptions that precede the members' data, found by reading the whole file."""
        members: dict[str, list[_Member]] = {}
        for position in self._signatures():
            header = self._bytes(position, _HEADER.size)
            if len(header) < _HEADER.size:
                continue
            method, crc, length, _, name_length, extra = _HEADER.unpack(header)
            if not length:  # an empty description would pass its own checksum
                continue
            name_start = position + _HEADER.size
            name = self._bytes(name_start, name_length).decode(errors="replace")
            member = _Member(name, name_start + name_length + extra, length, bool(method), crc)
            members.setdefault(name, []).append(member)
        return members

    def _signatures(self) -> Iterator[int]:
        """Each position at which a description may begin."""
        for offset in range(0, self._size, _BLOCK):
            block = self._bytes(offset, _BLOCK + len(_SIGNATURE) - 1)  # one may span two blocks
            for found in re.finditer(_SIGNATURE, block):
                yield offset + found.start()

    def _bytes(self, start: int, length: int) -> bytes:
        if not 0 <= start < self._size:
            return b""
        try:
            self._file.seek(start)
            return self._file.read(min(length, self._size - start))
        except OSError:  # a bad sector
            return b""
