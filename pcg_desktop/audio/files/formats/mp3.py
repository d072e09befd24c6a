"""Reads MP3 files, counting their frames first.

libsndfile trusts the length tag, and without one guesses the length from the first frame and may stop early.
"""

import io
import re
from pathlib import Path

from pcg_desktop.audio.files.source import CUT_OFF, DAMAGED, Source, check_limits

from . import sndfile

START = rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]"  # of a layer III frame
_MOST_BYTES = 80_000_000  # over 30 minutes at the highest bit rate
_KBITS = {
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),  # MPEG-1
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}


def tag_length(head: bytes) -> int:
    """The length of the ID3 tag that a file starts with, or 0."""
    if not re.match(rb"(?s)ID3[\x02-\x04].{6}", head):
        return 0
    return 10 + 10 * bool(head[5] & 0x10) + sum((byte & 0x7F) << 7 * (3 - at) for at, byte in enumerate(head[6:10]))


def read(path: Path) -> Source | None:
    """None if it is not a run of layer III frames."""
    with path.open("rb") as file:
        file.seek(tag_length(file.read(10)))
        if _next_run(start := file.read(16_384), 0) is None:
            return None
        file.seek(-len(start), io.SEEK_CUR)
        frames, damage = _frames(file.read(min(path.stat().st_size, _MOST_BYTES)))
    tag_at = _tag_offset(frames[0])
    tagged = frames[0][tag_at : tag_at + 4] in (b"Xing", b"Info") and frames[0][tag_at + 7 : tag_at + 8] >= b"\1"
    stated = int.from_bytes(frames[0][tag_at + 8 : tag_at + 12]) if tagged else 0
    if abs(len(frames) - 1 - stated) > 1:  # no tag, one that was never filled in, or a file that is cut or joined
        frames = [_length_tag(frames[0], len(frames) - tagged), *frames[tagged:]]
    content = b"".join(frames)
    source = sndfile.read(path, lambda _: io.BytesIO(content))
    if source and (damage or stated > len(frames)):
        source.warn(damage or CUT_OFF)
    return source


def _frames(data: bytes) -> tuple[list[bytes], str | None]:
    """The whole frames, and a warning if some are missing between them or the file ends within one."""
    frames: list[bytes] = []
    at, damage = _next_run(data, 0), None
    while at is not None and at < len(data):
        if not (length := _frame_length(data, at)):
            is_a_tag, at = data.startswith((b"ID3", b"TAG", b"APETAG"), at), _next_run(data, at + 1)
            damage = damage if is_a_tag or at is None else DAMAGED
        elif at + length > len(data):
            return frames, damage or CUT_OFF
        else:
            frames.append(data[at : at + length])
            at += length
            if len(frames) % 1000 == 0:  # a long file is refused before all of it is gone through
                check_limits(len(frames) * (1152 if frames[-1][1] & 8 else 576), _rate(frames[-1]), 1)
    return frames, damage


def _next_run(data: bytes, start: int) -> int | None:
    """The offset of the next three consecutive frames. A single frame header can occur by chance in other data."""
    for match in re.compile(START).finditer(data, start):
        at = match.start()
        for _ in range(3):
            if not (length := _frame_length(data, at)) or data[at + 1] != data[match.start() + 1]:
                break
            at += length
        else:
            return match.start()
    return None


def _frame_length(data: bytes, at: int) -> int:
    header = data[at : at + 4]
    if len(header) < 4 or not re.match(START, header) or header[2] >> 2 & 3 == 3:
        return 0
    version = header[1] >> 3 & 3
    kbits = _KBITS[version == 3][header[2] >> 4]
    return kbits and (144_000 if version == 3 else 72_000) * kbits // _rate(header) + (header[2] >> 1 & 1)


def _rate(header: bytes) -> int:
    return (44_100, 48_000, 32_000)[header[2] >> 2 & 3] // {3: 1, 2: 2, 0: 4}[header[1] >> 3 & 3]


def _tag_offset(frame: bytes) -> int:
    mono = frame[3] >> 6 == 3
    return 4 + ((17 if mono else 32) if frame[1] >> 3 & 3 == 3 else (9 if mono else 17))


def _length_tag(like: bytes, count: int) -> bytes:
    header = bytes([0xFF, like[1] | 1, 0x90 | like[2] & 0x0C, like[3]])  # no checksum, and a bit rate with room enough
    tag = header.ljust(_tag_offset(header), b"\0") + b"Xing\0\0\0\1" + count.to_bytes(4)
    return tag.ljust(_frame_length(header, 0), b"\0")
