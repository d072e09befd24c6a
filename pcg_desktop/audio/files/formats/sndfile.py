"""WAV, FLAC, Ogg, AIFF and the other formats that libsndfile decodes."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
import soundfile

from pcg_desktop.audio.files.source import CUT_OFF, DAMAGED, UNFINISHED, AudioError, Source, check_limits
from pcg_desktop.common.translation import tr

from . import ffmpeg
from .container_damage import damage_in
from .wav_repair import Repaired, needed_repair

UNDECODABLE = tr("it is damaged, or compressed in a way that this app cannot decode. Export it again as PCM WAV.")
_UNKNOWN_LENGTH = 2**62
_FITS_FLOAT32 = ("PCM_16", "PCM_24")
_SLOW_RATE = 8000  # up to it, half a second is too little to be worth a call
_LONG_BLOCK_S = 5
_MOST_PADDING_S = 0.2
_MOST_PADDING_BYTES = 64
_LARGEST_SIZE = 2**31 - 1
_UNSTATED_RATE = ("MAT4", "MAT5", "RAW")  # libsndfile would guess one
_SHORTFALL = r"(?im)^\s*(?:SSND|data|riff|Data Size)\s*: (\d+) \(should be (\d+)\)"  # in its log


class _Stream(soundfile.SoundFile):
    def seekable(self) -> bool:
        return False  # or soundfile seeks after every block, and each seek in an MP3 leaves a click


def read(path: Path, view: Callable[[IO[bytes]], Any] | None = None) -> Source | None:
    """None if libsndfile does not know the format. `view` wraps the open file, to give the decoder altered bytes."""
    with path.open("rb") as file:
        repair = needed_repair(file)
        damage = damage_in(file)

    @contextmanager
    def opened() -> Iterator[soundfile.SoundFile]:
        with path.open("rb", buffering=0) as file:
            # Never by name, so that the content decides the format.
            if view:
                content = view(file)
            elif repair:
                content = Repaired(file, repair)
            else:
                content = os.dup(file.fileno())
            with _Stream(content) as sound:
                yield sound

    def blocks() -> Iterator[np.ndarray]:
        frames = 0
        has_failed = False
        try:
            with opened() as sound:
                for block in _decoded(sound):
                    frames += len(block)
                    yield block
        except soundfile.SoundFileError:
            has_failed = True
        if not has_failed and frames >= stated - _MOST_PADDING_S * source.rate:
            return
        if kind == "FLAC":
            for block in _past_the_damage(path, frames, source):
                frames += len(block)
                yield block
        if has_failed and not frames:
            raise AudioError(UNDECODABLE)
        if not source.warnings:
            source.warn(CUT_OFF)

    try:
        with opened() as sound:
            stated = sound.frames
            kind = sound.format
            log = sound.extra_info
            source = Source(sound.samplerate, sound.channels, blocks)
    except soundfile.SoundFileError:
        return None
    if kind in _UNSTATED_RATE:
        return None
    if stated >= _UNKNOWN_LENGTH:
        stated = 0
    check_limits(stated, source.rate, source.channels)
    if kind in ("AIFF", "AU", "W64") and _logs_a_shortfall(log):
        damage = CUT_OFF
    if repair:
        damage = CUT_OFF if repair.cut_off else UNFINISHED
    if damage:
        source.warn(damage)
    return source


def _decoded(sound: soundfile.SoundFile) -> Iterator[np.ndarray]:
    """A decoder's error loses the whole block, so blocks are short. But plain samples have no decoder."""
    is_plain = sound.format == "WAV" and sound.subtype in _FITS_FLOAT32
    size = sound.samplerate // 2
    if is_plain and sound.samplerate <= _SLOW_RATE:
        size = _LONG_BLOCK_S * sound.samplerate
    precision = "float32" if is_plain else "float64"
    while len(block := sound.read(size, precision, always_2d=True)):
        yield block


def _past_the_damage(path: Path, frames_read: int, source: Source) -> Iterator[np.ndarray]:
    """The rest of a FLAC file. libsndfile stops at the first bad frame, whereas FFmpeg finds the next good one."""
    with suppress(AudioError):  # what libsndfile gave still stands
        whole = ffmpeg.read(path)
        if (whole.rate, whole.channels) != (source.rate, source.channels):
            return
        frames = 0
        for block in whole.blocks():
            unread = block[max(frames_read - frames, 0) :]
            frames += len(block)
            if len(unread):
                full_scale = -float(np.iinfo(block.dtype).min)
                yield unread / full_scale
        if frames > frames_read and whole.warnings != [CUT_OFF]:
            source.warn(DAMAGED)


def _logs_a_shortfall(log: str) -> bool:
    """Whether libsndfile found less sound than the header promises. The largest size means that it is unknown."""
    sizes = re.findall(_SHORTFALL, log)
    return any(int(held) + _MOST_PADDING_BYTES < int(said) < _LARGEST_SIZE for said, held in sizes)
