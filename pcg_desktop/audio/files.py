"""Reading and writing audio files."""

import io
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from ..dsp.sampling import resample

SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".aif", ".aiff")
LOWEST_RATE, HIGHEST_RATE, MOST_CHANNELS, LONGEST_MINUTES = 1000, 384_000, 8, 30


class AudioError(Exception):
    """Audio that cannot be read. The message names the cause."""


@dataclass(frozen=True)
class Audio:
    """One channel, centred on zero and scaled to a peak of one."""

    samples: np.ndarray
    rate: float


def read_audio(path: str | os.PathLike[str]) -> Audio:
    name = Path(path).name
    try:
        with Path(path).open("rb", buffering=0) as file:
            if not file.read(1):
                raise AudioError("the file is empty.")
            file.seek(0)
            # By descriptor, so that the content decides the format and the name plays no part.
            with soundfile.SoundFile(os.dup(file.fileno())) as sound:
                _check_limits(sound.frames, sound.samplerate, sound.channels)
                return as_audio(sound.read(dtype="float32"), sound.samplerate)
    except AudioError as error:
        raise AudioError(f"Cannot read {name}: {error}") from None
    except OSError as error:
        raise AudioError(f"Cannot read {name}: {(error.strerror or str(error)).lower()}.") from error
    except soundfile.SoundFileError as error:
        cause = "it is damaged, or not audio in a known format. Save it as WAV, FLAC, MP3, OGG or AIFF."
        raise AudioError(f"Cannot read {name}: {cause}") from error


def read_samples(path: Path) -> np.ndarray:
    """At the working rate."""
    audio = read_audio(path)
    return resample(audio.samples, audio.rate)


def as_audio(samples: np.ndarray, rate: float) -> Audio:
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "iuf":
        raise AudioError("the samples must be numbers in one row, or frames by channels.")
    if samples.ndim == 2 and samples.shape[0] <= MOST_CHANNELS < samples.shape[1]:
        samples = samples.T
    _check_limits(len(samples), rate, samples.shape[1] if samples.ndim == 2 else 1)
    if not samples.size:
        return Audio(np.zeros(0, np.float32), rate)
    if not np.isfinite(samples).all():
        raise AudioError("some samples are NaN or infinite. Export the recording again.")
    mono = liveliest_channel(samples)
    peak = max(float(mono.max()), -float(mono.min()))
    mono = (mono / (peak or 1)).astype(np.float32, copy=False)
    mono -= mono.mean()
    mono /= np.abs(mono).max() or 1
    return Audio(mono, rate)


def liveliest_channel(samples: np.ndarray) -> np.ndarray:
    """One channel rather than a mix, since the other may be dead or of opposite polarity."""
    if samples.ndim == 1:
        return samples
    return samples[:, np.argmax(samples[:: len(samples) // 100_000 + 1].std(axis=0, dtype=np.float64))]


def write_wav(path: Path, samples: np.ndarray, rate: int) -> None:
    """Raises OSError, with the system's own word for the cause."""
    encoded = io.BytesIO()
    soundfile.write(encoded, samples, rate, format="WAV", subtype="PCM_16")
    path.write_bytes(encoded.getvalue())


def expand_folders(paths: Iterable[Path]) -> list[Path]:
    """Each folder replaced by the audio files below it, in name order."""
    found: list[Path] = []
    for path in paths:
        if path.is_dir():
            inside = (each for each in path.rglob("*") if each.suffix.lower() in SUFFIXES and each.is_file())
            found += sorted(each for each in inside if not each.name.startswith("._"))  # macOS side files
        else:
            found.append(path)
    return found


def _check_limits(frames: int, rate: float, channels: int) -> None:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise AudioError(f"the sample rate, {rate:g} Hz, is outside {LOWEST_RATE} to {HIGHEST_RATE} Hz.")
    if channels > MOST_CHANNELS:
        raise AudioError(f"it has {channels} channels, and the limit is {MOST_CHANNELS}.")
    if frames > LONGEST_MINUTES * 60 * rate:
        raise AudioError(f"it is longer than the limit of {LONGEST_MINUTES} minutes. Cut out the part you need.")
