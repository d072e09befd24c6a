"""WAV, FLAC, Ogg, AIFF and the other formats that libsndfile decodes."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import soundfile

from pcg_desktop.audio.files.source import CUT_OFF, UNFINISHED, AudioError, Source, check_limits
from pcg_desktop.common.translation import tr

from .container_damage import damage_in
from .wav_repair import Repaired, needed_repair

UNDECODABLE = tr("it is damaged, or compressed in a way that this app cannot decode. Export it again as PCM WAV.")
_UNKNOWN_LENGTH = 2**62
_FITS_FLOAT32 = ("PCM_16", "PCM_24")
_SLOW_RATE = 8000  # up to it, half a second is too little to be worth a call
_UNSTATED_RATE = ("MAT4", "MAT5", "RAW")  # libsndfile would guess one
_SHORTFALL = r"(?im)^\s*(?:SSND|data|riff|Data Size)\s*: (\d+) \(should be (\d+)\)"  # in its log


class _Stream(soundfile.SoundFile):
    def seekable(self) -> bool:
        return False  # or soundfile seeks after every block, and each seek in an MP3 leaves a click


def read(path: Path, view: Callable[[IO[bytes]], Any] | None = None) -> Source | None:
    """None if libsndfile does not know the format. `view` wraps the open file, to give the decoder altered bytes."""
    with path.open("rb") as file:
        repair, damage = needed_repair(file), damage_in(file)

    @contextmanager
    def opened() -> Iterator[soundfile.SoundFile]:
        with path.open("rb", buffering=0) as file:
            # Never by name, so that the content decides the format.
            content = view(file) if view else Repaired(file, repair) if repair else os.dup(file.fileno())
            with _Stream(content) as sound:
                yield sound

    def blocks() -> Iterator[np.ndarray]:
        frames = 0
        try:
            with opened() as sound:
                # A decoder's error loses the whole block, but plain samples have no decoder.
                is_plain = sound.format == "WAV" and sound.subtype in _FITS_FLOAT32
                size = 5 * sound.samplerate if is_plain and sound.samplerate <= _SLOW_RATE else sound.samplerate // 2
                while len(block := sound.read(size, "float32" if is_plain else "float64", always_2d=True)):
                    frames += len(block)
                    yield block
        except soundfile.SoundFileError:
            if not frames:
                raise AudioError(UNDECODABLE) from None
            cut_short()
        if frames < stated - 0.2 * source.rate:
            cut_short()

    def cut_short() -> None:
        if not source.warnings:
            source.warn(CUT_OFF)

    try:
        with opened() as sound:
            stated, kind, log = sound.frames * (sound.frames < _UNKNOWN_LENGTH), sound.format, sound.extra_info
            source = Source(sound.samplerate, sound.channels, blocks)
    except soundfile.SoundFileError:
        return None
    if kind in _UNSTATED_RATE:
        return None
    check_limits(stated, source.rate, source.channels)
    if kind in ("AIFF", "AU", "W64"):
        is_cut = any(int(held) + 64 < int(said) < 2**31 - 1 for said, held in re.findall(_SHORTFALL, log))
        damage = CUT_OFF if is_cut else None
    if repair:
        damage = CUT_OFF if repair.cut_off else UNFINISHED
    if damage:
        source.warn(damage)
    return source
