"""Reads what phones and browsers record (M4A, AAC, 3GP, AMR, MOV, WebM and others) through FFmpeg."""

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pcg_desktop.audio import child_process
from pcg_desktop.audio.files.source import CUT_OFF, DAMAGED, LOWEST_RATE, AudioError, Source, check_limits
from pcg_desktop.common.translation import tr

from .container_damage import damage_in
from .decoder_process import BROKEN, LOST, NO_LIBRARY, NO_SOUND, PIECE, SECONDS, SHORT, SPEECH

# What Qt's build of FFmpeg needs of Debian and Ubuntu.
SYSTEM_PACKAGES = (
    *("libgl1", "libegl1", "libglib2.0-0", "libdbus-1-3", "libfontconfig1", "libxkbcommon0"),
    *("libx11-6", "libdrm2", "libva2", "libva-drm2", "libpulse0", "libgssapi-krb5-2"),
)
_SAMPLE_TYPES = {b"u8": "u1", b"s16": "i2", b"s32": "i4", b"s64": "i8", b"flt": "f4", b"dbl": "f8"}
_FAULTS = {
    BROKEN: tr("it is damaged, or its recorder never finished it. Copy it again from where it was recorded."),
    NO_SOUND: tr("it holds no sound that this app can decode. Save the sound as WAV."),
}
_PIECES_IN_A_BLOCK = 32
_MOST_PADDING_S = 1  # that a codec adds to the length that a file states


class _Piece(NamedTuple):
    frames: np.ndarray
    rate: int

    @property
    def channels(self) -> int:
        return self.frames.shape[1]


def read(path: Path) -> Source:
    """Starts to decode at once, to learn the rate and the channels. Raises AudioError."""
    notes: set[bytes] = set()
    pieces = _pieces(path, notes)
    first = next(filter(None, pieces), None)
    if first is None:
        raise AudioError(_FAULTS[BROKEN])
    begun = [itertools.chain([first], pieces)]  # the first reading goes on with this process

    def blocks() -> Iterator[np.ndarray]:
        if begun:
            return _blocks(path, begun.pop(), notes, source)
        return _blocks(path, _pieces(path, notes), notes, source)

    source = Source(first.rate, first.channels, blocks, coded_as_speech=SPEECH in notes)
    return source


def _blocks(path: Path, pieces: Iterator[_Piece | None], notes: set[bytes], source: Source) -> Iterator[np.ndarray]:
    """Joins the pieces, and warns `source` of what is missing between them or after them."""
    waiting: list[np.ndarray] = []
    follows_a_loss = False
    for piece in pieces:
        if piece is None:
            follows_a_loss = True
            continue
        if (piece.rate, piece.channels) != (source.rate, source.channels):
            raise AudioError(tr("its sample rate or its channels change midway. Save it as WAV."))
        if follows_a_loss:
            source.warn(DAMAGED)
        follows_a_loss = False
        waiting.append(piece.frames)
        if len(waiting) == _PIECES_IN_A_BLOCK:
            yield np.concatenate(waiting)
            waiting = []
    if waiting:
        yield np.concatenate(waiting)
    if DAMAGED in source.warnings:
        return
    with path.open("rb") as file:
        damage = damage_in(file)
    if damage:
        source.warn(damage)
    elif follows_a_loss:
        source.warn(CUT_OFF)
    elif SHORT in notes:
        source.warn(DAMAGED)


def _pieces(path: Path, notes: set[bytes]) -> Iterator[_Piece | None]:
    """The decoded sound, with None for each stretch that is lost. The decoder's other notes are added to `notes`."""
    with child_process.start(child_process.DECODER, str(path)) as process:
        assert process.stdout
        try:
            while True:
                head = process.stdout.read(PIECE.size)
                if len(head) < PIECE.size:
                    break
                rate, channels, kind, size = PIECE.unpack(head)
                kind = kind.rstrip(b"\0")
                data = process.stdout.read(size)
                if kind == NO_LIBRARY:
                    raise AudioError(_no_library(data.decode()))
                if kind in _FAULTS:
                    raise AudioError(_FAULTS[kind])
                if kind == LOST or len(data) < size:
                    yield None
                elif kind == SECONDS:
                    check_limits((float(data) - _MOST_PADDING_S) * LOWEST_RATE, LOWEST_RATE, 1)
                elif not rate:
                    notes.add(kind)
                elif size:
                    yield _Piece(_frames(data, kind, channels), rate)
            has_crashed = process.wait() != 0
            if has_crashed:
                yield None
        finally:
            process.kill()


def _frames(data: bytes, kind: bytes, channels: int) -> np.ndarray:
    values = np.frombuffer(data, _SAMPLE_TYPES[kind.removesuffix(b"p")])
    if kind.endswith(b"p"):  # planar: one channel after the other
        return values.reshape(channels, -1).T
    return values.reshape(-1, channels)


def _no_library(detail: str) -> str:
    advice = tr("Install the app again.")
    if sys.platform == "linux":
        advice = tr("On Debian or Ubuntu: sudo apt-get install {packages}", packages=" ".join(SYSTEM_PACKAGES))
    return tr("its decoder cannot be loaded ({detail}). {advice}", detail=detail, advice=advice)
