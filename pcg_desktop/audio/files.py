"""Reading and writing audio files."""

import io
import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
import soxr

from ..dsp.sampling import resample
from ..language import tr
from .file_kinds import HEAD_BYTES, why_undecodable
from .wav_repair import Repaired, needed_repair

LOWEST_RATE, HIGHEST_RATE, MOST_CHANNELS, LONGEST_MINUTES = 1000, 384_000, 8, 30
HIGHEST_KEPT_RATE = 8000
_UNKNOWN_LENGTH = 2**62
_NOT_FINITE = tr("some samples are NaN or infinite. Export the recording again.")


class AudioError(Exception):
    """Audio that cannot be read. The message names the cause."""


@dataclass(frozen=True)
class Audio:
    """One channel, centred on zero and scaled to a peak of one."""

    samples: np.ndarray
    rate: float
    warnings: tuple[str, ...] = ()  # of damage that was worked around


class _Stream(soundfile.SoundFile):
    def seekable(self) -> bool:
        return False  # or soundfile seeks after every block, and each seek in an MP3 leaves a click


def read_audio(path: str | os.PathLike[str]) -> Audio:
    """At the file's own rate, or at HIGHEST_KEPT_RATE if that is lower."""
    name = Path(path).name
    try:
        with Path(path).open("rb", buffering=0) as file:
            if not (head := file.read(HEAD_BYTES)):
                raise AudioError(tr("the file is empty. Record or copy it again."))
            repair = needed_repair(file)
            file.seek(0)
            # Never by name, so that the content decides the format.
            with _Stream(Repaired(file, repair) if repair else os.dup(file.fileno())) as sound:
                audio, whole = _decoded(sound)
    except AudioError as error:
        raise AudioError(tr("Cannot read {name}: {error}", name=name, error=error)) from None
    except OSError as error:
        raise AudioError(
            tr("Cannot read {name}: {strerror}.", name=name, strerror=(error.strerror or str(error)).lower())
        ) from error
    except soundfile.SoundFileError as error:
        raise AudioError(tr("Cannot read {name}: {cause}", name=name, cause=why_undecodable(name, head))) from error
    if whole and not repair:
        return audio
    seconds = len(audio.samples) / audio.rate
    if repair and not repair.cut_off:
        return replace(
            audio,
            warnings=(tr("The recorder did not finish this file; {seconds:.1f} s were recovered.", seconds=seconds),),
        )
    return replace(
        audio, warnings=(tr("The end of this file is cut off; {seconds:.1f} s were recovered.", seconds=seconds),)
    )


def _decoded(sound: soundfile.SoundFile) -> tuple[Audio, bool]:
    """The audio, and whether the decoder got to its end. Only a block at a time is held at the file's own rate."""
    stated = sound.frames if sound.frames < _UNKNOWN_LENGTH else 0
    _check_limits(stated, sound.samplerate, sound.channels)
    rate = min(sound.samplerate, HIGHEST_KEPT_RATE)
    resampler = soxr.ResampleStream(sound.samplerate, rate, sound.channels)
    pieces, frames, offset, whole = [], 0, None, True
    while True:
        try:
            block = sound.read(sound.samplerate // 2, always_2d=True)
        except soundfile.SoundFileError:
            if not frames:
                raise
            block, whole = np.zeros((0, sound.channels)), False
        frames += len(block)
        _check_limits(frames, sound.samplerate, sound.channels)
        if not np.abs(block).max(initial=0) < 1e30:
            raise AudioError(_NOT_FINITE)
        # The resampler would turn an offset into a click at each end.
        offset = block.mean(axis=0) if offset is None and len(block) else offset
        centred = (block if offset is None else block - offset).astype(np.float32)
        pieces.append(centred if rate == sound.samplerate else resampler.resample_chunk(centred, last=not len(block)))
        if not len(block):
            return as_audio(np.concatenate(pieces), rate), whole


def read_samples(path: Path) -> np.ndarray:
    """At the working rate."""
    audio = read_audio(path)
    return resample(audio.samples, audio.rate)


def as_audio(samples: np.ndarray, rate: float) -> Audio:
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "iuf":
        raise AudioError(tr("the samples must be numbers in one row, or frames by channels."))
    if samples.ndim == 2 and samples.shape[0] <= MOST_CHANNELS < samples.shape[1]:
        samples = samples.T
    _check_limits(len(samples), rate, samples.shape[1] if samples.ndim == 2 else 1)
    if not samples.size:
        return Audio(np.zeros(0, np.float32), rate)
    if not np.isfinite(samples).all():
        raise AudioError(_NOT_FINITE)
    mono = _liveliest_channel(samples)
    peak = max(float(mono.max()), -float(mono.min()))
    mono = (mono / (peak or 1)).astype(np.float32, copy=False)
    mono -= mono.mean()
    mono /= np.abs(mono).max() or 1
    return Audio(mono, rate)


def _liveliest_channel(samples: np.ndarray) -> np.ndarray:
    """One channel rather than a mix, since the other may be dead or of opposite polarity."""
    if samples.ndim == 1:
        return samples
    return samples[:, np.argmax(samples[:: len(samples) // 100_000 + 1].std(axis=0, dtype=np.float64))]


def write_wav(path: Path, samples: np.ndarray, rate: int) -> None:
    """Raises OSError, with the system's own word for the cause."""
    encoded = io.BytesIO()
    soundfile.write(encoded, samples, rate, format="WAV", subtype="PCM_16")
    path.write_bytes(encoded.getvalue())


def _check_limits(frames: int, rate: float, channels: int) -> None:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise AudioError(
            tr(
                "the sample rate, {rate:g} Hz, is outside {lowest_rate} to {highest_rate} Hz.",
                rate=rate,
                lowest_rate=LOWEST_RATE,
                highest_rate=HIGHEST_RATE,
            )
        )
    if channels > MOST_CHANNELS:
        raise AudioError(
            tr(
                "it has {channels} channels, and the limit is {most_channels}.",
                channels=channels,
                most_channels=MOST_CHANNELS,
            )
        )
    if frames > LONGEST_MINUTES * 60 * rate:
        raise AudioError(
            tr(
                "it is longer than the limit of {longest_minutes} minutes. Cut out the part you need.",
                longest_minutes=LONGEST_MINUTES,
            )
        )
