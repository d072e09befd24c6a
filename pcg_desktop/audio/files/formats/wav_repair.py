"""WAV files whose header does not match their sound: the recorder died, or the end is cut off.

The file is never changed. The decoder is given a view of it with the lengths put right.
"""

import io
import re
from dataclasses import dataclass
from typing import IO, Literal

_UNSET = (0, 0x7FFFFFFF, 0x7FFFF000, 0x80000000, 0xFFFFFFFF)
_MOST_CHUNKS = 1000
_NAME_BYTES = 4
_CHUNK_HEAD_BYTES = 8  # a name and a length
_FORM_AT = 8  # where "WAVE" stands
_FIRST_CHUNK_AT = 12
# RF64 keeps its two lengths in a first chunk of their own, in eight bytes each.
_RF64_WHOLE_AT = 20
_RF64_DATA_AT = 28
_PADDING = 4096  # bytes that some recorders leave after the sound


@dataclass(frozen=True)
class Repair:
    cut_off: bool  # or else its lengths were never written
    patches: dict[int, bytes]  # by offset


def needed_repair(file: IO[bytes]) -> Repair | None:
    """None if it is no WAV file, or its lengths are right."""
    riff = _Riff(file)
    if riff.kind not in (b"RIFF", b"RIFX", b"RF64") or riff.name(_FORM_AT) != b"WAVE":
        return None
    chunk_at = riff.data_chunk()
    if chunk_at is None:
        return None
    if riff.kind == b"RF64" and riff.name(_FIRST_CHUNK_AT) == b"ds64":
        whole_at = _RF64_WHOLE_AT
        data_at = _RF64_DATA_AT
        width = 8
    else:
        whole_at = _NAME_BYTES
        data_at = chunk_at + _NAME_BYTES
        width = 4

    sound_at = chunk_at + _CHUNK_HEAD_BYTES
    declared = riff.number(data_at, width)
    present = riff.size - sound_at
    if declared <= present:
        is_only_padded = declared > 0 and present - declared <= _PADDING
        if is_only_padded or riff.goes_on_after(sound_at, declared):
            return None
    largest = 256**width - 1
    lengths = {whole_at: riff.size - _CHUNK_HEAD_BYTES, data_at: present}
    patches = {offset: min(length, largest).to_bytes(width, riff.order) for offset, length in lengths.items()}
    was_written = declared not in (*_UNSET, largest)
    return Repair(cut_off=was_written and declared > present, patches=patches)


class _Riff:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.size = file.seek(0, io.SEEK_END)
        self.kind = self.name(0)
        self.order: Literal["big", "little"] = "big" if self.kind == b"RIFX" else "little"

    def name(self, offset: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(_NAME_BYTES)

    def number(self, offset: int, width: int = 4) -> int:
        self._file.seek(offset)
        return int.from_bytes(self._file.read(width), self.order)

    def data_chunk(self) -> int | None:
        """Where the chunk of sound starts, if anything follows its head."""
        at = _FIRST_CHUNK_AT
        for _ in range(_MOST_CHUNKS):
            if at + _CHUNK_HEAD_BYTES >= self.size:
                break
            if self.name(at) == b"data":
                return at
            length = self.number(at + _NAME_BYTES)
            at += _CHUNK_HEAD_BYTES + length + length % 2
        return None

    def goes_on_after(self, start: int, length: int) -> bool:
        """Whether a chunk or a tag follows these bytes. Not every writer pads an odd length."""
        end = start + length
        padded_end = end + length % 2
        return self._is_chunk(end) or self._is_chunk(padded_end) or self.name(padded_end).startswith((b"ID3", b"TAG"))

    def _is_chunk(self, offset: int) -> bool:
        if not re.fullmatch(rb"[A-Za-z_][\w ]{3}", self.name(offset)):
            return False
        return offset + _CHUNK_HEAD_BYTES + self.number(offset + _NAME_BYTES) <= self.size


class Repaired(io.RawIOBase):
    """The file as it would be with the repair's patches."""

    def __init__(self, file: IO[bytes], repair: Repair) -> None:
        self._file = file
        self._patches = repair.patches
        self._size = file.seek(0, io.SEEK_END)
        self._at = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = {io.SEEK_SET: 0, io.SEEK_CUR: self._at, io.SEEK_END: self._size}[whence]
        self._at = min(max(0, origin + offset), self._size)
        return self._at

    def readinto(self, buffer: bytearray) -> int:  # type: ignore[override]
        self._file.seek(self._at)
        data = bytearray(self._file.read(len(buffer)))
        for offset, patch in self._patches.items():
            for index, byte in enumerate(patch, offset - self._at):
                if 0 <= index < len(data):
                    data[index] = byte
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)
