"""Reads MP3 files, counting their frames first.

libsndfile trusts the length tag, and without one guesses the length from the first frame and may stop early.
"""

import io
import re
from functools import lru_cache
from pathlib import Path
from typing import IO, NamedTuple

from pcg_desktop.audio.files.source import CUT_OFF, DAMAGED, Source, check_limits

from . import sndfile

START = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")  # of a layer III frame
_MOST_BYTES = 80_000_000  # over 30 minutes at the highest bit rate
_SEARCHED_BYTES = 16_384  # for the first frames
_FRAMES_IN_A_RUN = 3
_FRAMES_BETWEEN_CHECKS = 1000
_OTHER_TAGS = (b"ID3", b"TAG", b"APETAG")
_ID3_HEAD_BYTES = 10
_ID3_HAS_FOOTER = 0x10
_HEADER_BYTES = 4
_MPEG_1_RATES = (44_100, 48_000, 32_000)
_MONO = 3  # a channel mode
_NO_CHECKSUM = 0x01  # in the header's second byte
_RATE_BITS = 0x0C  # in its third
_ROOMY_BIT_RATE = 0x90  # likewise


class _Version(NamedTuple):
    kbits: tuple[int, ...]  # by their index in the header; 0 is not usable
    rate_divisor: int
    samples: int  # in a frame
    side_bytes: dict[bool, int]  # between the header and a length tag, by whether the sound is mono


_MPEG_1_KBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG_2_KBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_VERSIONS = {  # MPEG-1, 2 and 2.5, by their bits in the header
    0b11: _Version(_MPEG_1_KBITS, rate_divisor=1, samples=1152, side_bytes={True: 17, False: 32}),
    0b10: _Version(_MPEG_2_KBITS, rate_divisor=2, samples=576, side_bytes={True: 9, False: 17}),
    0b00: _Version(_MPEG_2_KBITS, rate_divisor=4, samples=576, side_bytes={True: 9, False: 17}),
}


class _Header(NamedTuple):
    frame_bytes: int
    samples: int
    rate: int
    tag_offset: int  # where in the frame a length tag would start


def skip_tag(file: IO[bytes]) -> None:
    """Moves from a file's start to just after its ID3 tag, if it has one."""
    head = file.read(_ID3_HEAD_BYTES)
    if not re.match(rb"(?s)ID3[\x02-\x04].{6}", head):
        file.seek(0)
        return
    length = 0
    for byte in head[6:]:  # each gives seven bits
        length = (length << 7) | (byte & 0x7F)
    if head[5] & _ID3_HAS_FOOTER:
        length += _ID3_HEAD_BYTES
    file.seek(_ID3_HEAD_BYTES + length)


def read(path: Path) -> Source | None:
    """None if it is not a run of layer III frames."""
    with path.open("rb") as file:
        skip_tag(file)
        start = file.read(_SEARCHED_BYTES)
        if _next_run(start, 0) is None:
            return None
        file.seek(-len(start), io.SEEK_CUR)
        frames, damage = _frames(file.read(min(path.stat().st_size, _MOST_BYTES)))
    stated = _stated_frames(frames[0])
    is_tag_right = abs(len(frames) - 1 - (stated or 0)) <= 1
    if not is_tag_right:  # there is none, it was never filled in, or the file is cut or joined
        sound = frames if stated is None else frames[1:]
        frames = [_length_tag(frames[0], len(sound)), *sound]
    if not damage and stated and stated > len(frames):
        damage = CUT_OFF
    content = b"".join(frames)
    source = sndfile.read(path, lambda _: io.BytesIO(content))
    if source and damage:
        source.warn(damage)
    return source


def _frames(data: bytes) -> tuple[list[bytes], str | None]:
    """The whole frames, and a warning if some are missing between them or the file ends within one."""
    frames: list[bytes] = []
    damage = None
    at = _next_run(data, 0)
    while at is not None and at < len(data):
        header = _header(data[at : at + _HEADER_BYTES])
        if header is None:
            is_a_tag = data.startswith(_OTHER_TAGS, at)
            at = _next_run(data, at + 1)
            if at is not None and not is_a_tag:
                damage = DAMAGED
            continue
        end = at + header.frame_bytes
        if end > len(data):
            return frames, damage or CUT_OFF
        frames.append(data[at:end])
        at = end
        if len(frames) % _FRAMES_BETWEEN_CHECKS == 0:  # a long file is refused before all of it is gone through
            check_limits(len(frames) * header.samples, header.rate, 1)
    return frames, damage


def _next_run(data: bytes, start: int) -> int | None:
    """The offset of the next three consecutive frames. A single frame header can occur by chance in other data."""
    for match in START.finditer(data, start):
        if _is_a_run(data, match.start()):
            return match.start()
    return None


def _is_a_run(data: bytes, start: int) -> bool:
    at = start
    for _ in range(_FRAMES_IN_A_RUN):
        header = _header(data[at : at + _HEADER_BYTES])
        if header is None or data[at + 1] != data[start + 1]:  # that byte holds the version
            return False
        at += header.frame_bytes
    return True


@lru_cache(maxsize=256)
def _header(raw: bytes) -> _Header | None:
    """What a frame's first four bytes say, or None if no frame starts so."""
    if len(raw) < _HEADER_BYTES or not START.match(raw):
        return None
    version = _VERSIONS[(raw[1] >> 3) & 0b11]
    kbits = version.kbits[raw[2] >> 4]
    rate_index = (raw[2] & _RATE_BITS) >> 2
    padding = (raw[2] >> 1) & 1
    is_mono = raw[3] >> 6 == _MONO
    if not kbits or rate_index >= len(_MPEG_1_RATES):
        return None
    rate = _MPEG_1_RATES[rate_index] // version.rate_divisor
    bytes_a_second = 1000 * kbits // 8
    frame_bytes = bytes_a_second * version.samples // rate + padding
    return _Header(frame_bytes, version.samples, rate, _HEADER_BYTES + version.side_bytes[is_mono])


def _stated_frames(first_frame: bytes) -> int | None:
    """The count in the length tag, which is a name, flags and that count. None if there is no such tag."""
    header = _header(first_frame[:_HEADER_BYTES])
    assert header
    tag = first_frame[header.tag_offset :]
    has_a_count = any(tag[7:8])
    if tag.startswith((b"Xing", b"Info")) and has_a_count:
        return int.from_bytes(tag[8:12])
    return None


def _length_tag(like: bytes, count: int) -> bytes:
    """A silent frame of the same rate and channels as `like`, which says that `count` frames follow."""
    raw = bytes([like[0], like[1] | _NO_CHECKSUM, _ROOMY_BIT_RATE | (like[2] & _RATE_BITS), like[3]])
    header = _header(raw)
    assert header
    tag = raw.ljust(header.tag_offset, b"\0") + b"Xing\0\0\0\1" + count.to_bytes(4)
    return tag.ljust(header.frame_bytes, b"\0")
