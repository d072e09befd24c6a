"""Reads what phones and browsers record (M4A, AAC, 3GP, AMR, MOV, WebM and others) through FFmpeg."""

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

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
_Piece = tuple[np.ndarray, int] | None  # frames and their rate; None for a stretch that is lost


def read(path: Path) -> Source:
    def blocks() -> Iterator[np.ndarray]:
        waiting: list[np.ndarray] = []
        lost = False
        for piece in begun.pop() if begun else _pieces(path, notes):
            if piece is not None:
                if (piece[1], piece[0].shape[1]) != (source.rate, source.channels):
                    raise AudioError(tr("its sample rate or its channels change midway. Save it as WAV."))
                if lost:
                    source.warn(DAMAGED)
                waiting.append(piece[0])
            lost = piece is None
            if len(waiting) == 32:
                yield np.concatenate(waiting)
                waiting = []
        if waiting:
            yield np.concatenate(waiting)
        with path.open("rb") as file:
            damage = damage_in(file) or (CUT_OFF if lost else DAMAGED if SHORT in notes else None)
        if damage and DAMAGED not in source.warnings:
            source.warn(damage)

    notes: set[bytes] = set()
    pieces = _pieces(path, notes)
    if (first := next(filter(None, pieces), None)) is None:
        raise AudioError(_FAULTS[BROKEN])
    begun = [itertools.chain([first], pieces)]
    source = Source(first[1], first[0].shape[1], blocks, coded_as_speech=SPEECH in notes)
    return source


def _pieces(path: Path, notes: set[bytes]) -> Iterator[_Piece]:
    with child_process.start(child_process.DECODER, str(path)) as process:
        assert process.stdout
        try:
            while len(head := process.stdout.read(PIECE.size)) == PIECE.size:
                rate, channels, kind, size = PIECE.unpack(head)
                kind, data = kind.rstrip(b"\0"), process.stdout.read(size)
                if kind == NO_LIBRARY:
                    raise AudioError(_no_library(data.decode()))
                if kind in _FAULTS:
                    raise AudioError(_FAULTS[kind])
                if kind == LOST or len(data) < size:
                    yield None
                elif kind == SECONDS:
                    check_limits((float(data) - 1) * LOWEST_RATE, LOWEST_RATE, 1)  # less a codec's padding
                elif not rate:
                    notes.add(kind)
                elif size:
                    values = np.frombuffer(data, _SAMPLE_TYPES[kind.removesuffix(b"p")])
                    yield values.reshape(-1, channels, order="F" if kind.endswith(b"p") else "C"), rate
            if process.wait():
                yield None
        finally:
            process.kill()


def _no_library(detail: str) -> str:
    advice = tr("Install the app again.")
    if sys.platform == "linux":
        advice = tr("On Debian or Ubuntu: sudo apt-get install {packages}", packages=" ".join(SYSTEM_PACKAGES))
    return tr("its decoder cannot be loaded ({detail}). {advice}", detail=detail, advice=advice)
