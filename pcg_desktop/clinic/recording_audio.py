"""Reading a recording's sound the way it was judged: the same channel, at the rate that was given."""

import filecmp
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from pcg_desktop.audio.files.formats import SOUND_SUFFIXES
from pcg_desktop.audio.files.read_write import Audio, AudioError, MissingRateError, read_audio, write_wav
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Recording

NEEDS_RATE = tr("Open it outside an exam, and use Recording ▸ Give the sample rate.")
_HEADROOM = 0.9
_ROUNDING = 1e-5  # of the peak: two formats' readers may round differently


def stamp_of(path: Path) -> tuple[int, int] | None:
    """The file's size in bytes and its time of change in nanoseconds, or None if it cannot be reached."""
    try:
        status = path.stat()
    except OSError:  # reading it names the cause
        return None
    return status.st_size, status.st_mtime_ns


def sound_of(recording: Recording) -> Audio:
    """The channel that was judged. Raises `AudioError` if the file is unreadable, or changed since it was opened."""
    _refuse_if_changed(recording)
    channel = recording.analysis.channel if recording.analysis else None
    try:
        return read_audio(recording.path, channel, recording.rate)
    except MissingRateError as error:
        raise AudioError(f"{error} {NEEDS_RATE}") from None


def is_same_sound(first: Recording, second: Recording) -> bool:
    """Whether one is a copy of the other, also under another name or in another lossless format."""
    with suppress(OSError, AudioError):
        if filecmp.cmp(first.path, second.path, shallow=False):
            return True
        if first.analysis and second.analysis and first.analysis.duration_s == second.analysis.duration_s:
            one, other = sound_of(first).samples, sound_of(second).samples
            return len(one) == len(other) and bool(np.abs(one - other).max() <= _ROUNDING * np.abs(one).max())
    return False


@contextmanager
def standing_alone(recording: Recording) -> Iterator[Recording]:
    """The recording as one self-contained file. One that needs a header file or a given rate is converted to WAV."""
    _refuse_if_changed(recording)
    if recording.path.suffix.lower() in SOUND_SUFFIXES:
        yield recording
        return
    audio = sound_of(recording)
    if audio.stands_alone:
        yield recording
        return
    analysis = recording.analysis
    if analysis:
        analysis = replace(analysis, channel=None)  # the copy has only that one
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sound.wav")
        write_wav(path, audio.samples, round(audio.rate), "FLOAT")
        yield replace(recording, path=path, analysis=analysis)


def write_sound_alone(recording: Recording, path: Path) -> None:
    """The analysed channel as a new WAV file, without the original's tags, position, pictures or other channels."""
    audio = sound_of(recording)
    write_wav(path, _HEADROOM * audio.samples, round(audio.rate), "PCM_24")


def _refuse_if_changed(recording: Recording) -> None:
    """Raises if the file was overwritten: some recorders save every patient under the same name."""
    if recording.stamp and stamp_of(recording.path) not in (None, recording.stamp):
        text = tr("{name} has changed since it was opened, and may now hold another sound. Open it again.")
        raise AudioError(text.format(name=recording.path.name))
