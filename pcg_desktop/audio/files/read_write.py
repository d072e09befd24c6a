"""Reading and writing audio files."""

import errno
import io
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import resample

from .channels import choose_channel, judged_stretch, living_channels
from .formats import open_source
from .sample_repair import SampleRepair
from .signal_names import heart_candidates, names_a_heart_sound, names_another_signal
from .source import (
    DAMAGED,
    MANY_MISSING,
    MOST_CHANNELS,
    MOST_MISSING,
    AudioError,
    MissingRateError,
    Source,
    array_source,
    check_limits,
)

__all__ = ["Audio", "AudioError", "MissingRateError", "as_audio", "read_audio", "read_samples", "write_wav"]

HIGHEST_KEPT_RATE = 8000
# Single precision squares a peak between these safely.
_LOWEST_PEAK = 1e-9
_HIGHEST_PEAK = 1e12


@dataclass(frozen=True)
class Audio:
    """One channel, centred on zero and scaled to a peak of one."""

    samples: np.ndarray
    rate: float
    warnings: tuple[str, ...] = ()  # of damage that was worked around
    channel: int | None = None  # which of several, from 0
    channel_names: tuple[str, ...] = ()  # for the channel menu; empty if there is only one
    rounding_step: float = 0.0  # on the scale of `samples`, as if they had been rounded at RATE
    stands_alone: bool = True  # if not, a copy of the file would lack its rate, its header or the chosen channel
    coded_as_speech: bool = False  # by AMR, which rebuilds any sound from a model of the voice
    is_spliced: bool = False  # sound is missing from within it, so the time between two beats may be wrong


def read_audio(path: str | os.PathLike[str], channel: int | None = None, rate: float | None = None) -> Audio:
    """Reads one channel at the file's rate, or at HIGHEST_KEPT_RATE if that is lower.

    `rate` is used only if the file states none.
    """
    name = Path(path).name
    try:
        source = open_source(Path(path), rate)
        return _audio(source, min(source.rate, HIGHEST_KEPT_RATE), channel)
    except AudioError as error:
        raise type(error)(tr("Cannot read {name}: {error}", name=name, error=error)) from None
    except MemoryError:
        raise AudioError(tr("Cannot read {name}: there is not enough free memory.", name=name)) from None
    except OSError as error:
        # Windows calls a name with * or ? an invalid argument.
        if error.errno == errno.EINVAL and not os.path.lexists(path):
            cause = os.strerror(errno.ENOENT)
        else:
            cause = error.strerror or str(error)
        raise AudioError(tr("Cannot read {name}: {strerror}.", name=name, strerror=cause.lower())) from error


def read_samples(path: Path) -> np.ndarray:
    """A file's samples, resampled to the analysis rate, RATE."""
    audio = read_audio(path)
    return resample(audio.samples, audio.rate)


def as_audio(samples: np.ndarray, rate: float, channel: int | None = None) -> Audio:
    """One channel of an array, repaired as a file's would be, at its own `rate` in hertz. Raises AudioError."""
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "iuf":
        raise AudioError(tr("the samples must be numbers in one row, or frames by channels."))
    if samples.ndim == 2 and samples.shape[0] <= MOST_CHANNELS < samples.shape[1]:
        samples = samples.T
    if samples.ndim == 1 or not samples.size:
        samples = samples.reshape(-1, 1)
    peak = _peak(samples)
    if 0 < peak < _LOWEST_PEAK or _HIGHEST_PEAK < peak < np.inf:
        samples = samples / peak
    return _audio(array_source(samples, rate), rate, channel)


def write_wav(path: Path, samples: np.ndarray, rate: int, subtype: str = "PCM_16") -> None:
    """Writes a WAV file atomically. A failure raises OSError with the system's message."""
    encoded = io.BytesIO()
    soundfile.write(encoded, samples, rate, format="WAV", subtype=subtype)
    write_whole(path, encoded.getvalue(), private=False)


def _peak(samples: np.ndarray) -> float:
    return max(float(samples.max(initial=0)), -float(samples.min(initial=0)))


def _audio(source: Source, rate: float, asked: int | None) -> Audio:
    check_limits(0, source.rate, source.channels)
    if asked is not None and asked >= source.channels:
        raise AudioError(
            tr("it has no channel {asked}. They count from 0, and it has {count}.", asked=asked, count=source.channels)
        )
    survey = SampleRepair(source.channels)
    frames = _frames(source, rate, survey)
    wrapped = np.zeros(source.channels, bool)
    if survey.wrap_periods().any():
        second = SampleRepair(source.channels, unwrap=survey)
        unwrapped = _frames(source, rate, second)
        wrapped = second.unwrapped(survey)
        frames = np.where(wrapped, unwrapped, frames)
    names = _channel_names(source)
    channel = _heart_channel(source, frames, rate, names) if asked is None else asked
    _warn_of_faults(source, survey, channel, wrapped[channel])

    mono = np.ascontiguousarray(frames[:, channel])
    if len(mono):
        mono -= mono.mean()
    peak = _peak(mono)
    rounding_step = 0.0
    if peak:
        mono /= peak
        rounding_step = survey.rounding_step(channel, survey.frames / source.rate) / peak
    seconds = f"{len(mono) / rate:.1f}"
    is_chosen_by_the_user = bool(names) and asked is not None
    return Audio(
        samples=mono,
        rate=rate,
        warnings=tuple(each.replace("{seconds:.1f}", seconds) for each in source.warnings),
        channel=int(channel) if names else None,
        channel_names=names,
        rounding_step=rounding_step,
        stands_alone=source.stands_alone and not is_chosen_by_the_user,
        coded_as_speech=source.coded_as_speech,
        is_spliced=DAMAGED in source.warnings,
    )


def _warn_of_faults(source: Source, survey: SampleRepair, channel: int, was_wrapped: bool) -> None:
    """Of the channel that is used. Raises AudioError if too much of it is missing."""
    if source.names:
        name = source.names[channel]
        if names_another_signal(name) and not names_a_heart_sound(name):
            source.warn(tr("The signal that was analysed is not named as a heart sound ({name}).", name=name))
    if was_wrapped:
        source.warn(tr("The samples were stored with the wrong sign convention, and were decoded accordingly."))
    missing = int(survey.missing[channel])
    if missing > MOST_MISSING * survey.frames:
        raise AudioError(MANY_MISSING)
    if missing:
        source.warn(tr("Samples that were missing or NaN were filled in: {count}.", count=missing))


def _frames(source: Source, rate: float, survey: SampleRepair) -> np.ndarray:
    """All frames, repaired and resampled to `rate`. Only one block at a time is held at the source's rate."""
    resampler = None
    if rate != source.rate:
        resampler = soxr.ResampleStream(source.rate, rate, source.channels)
    kept = bytearray()  # it grows in place, where joining a list of blocks would need twice the memory
    offset = None
    for block in source.blocks():
        repaired = survey.repaired(block)
        check_limits(survey.frames, source.rate, source.channels)
        if offset is None:
            offset = repaired.mean(axis=0)
        repaired -= offset  # the resampler would turn it into a click at each end
        frames = np.ascontiguousarray(repaired, np.float32)
        if resampler:
            frames = resampler.resample_chunk(frames)
        kept += frames.tobytes()
    if resampler:
        nothing = np.zeros((0, source.channels), np.float32)
        kept += resampler.resample_chunk(nothing, last=True).tobytes()
    return np.frombuffer(kept, np.float32).reshape(-1, source.channels)


def _channel_names(source: Source) -> tuple[str, ...]:
    if source.channels == 1:
        return ()
    if source.channels == 2 and not source.names:
        return tr("left"), tr("right")
    names = source.names or ["" for _ in range(source.channels)]
    return tuple(name or tr("channel {number}", number=number) for number, name in enumerate(names))


def _heart_channel(source: Source, frames: np.ndarray, rate: float, names: tuple[str, ...]) -> int:
    if not names or not len(frames):
        return 0
    living = living_channels(frames)
    named = heart_candidates(names)
    # A dead heart-sound channel gives way to an unnamed one, but never to an ECG.
    among = [each for each in living if each in named]
    if not among:
        among = [each for each in living if not names_another_signal(names[each])]
    if not among:
        return named[0]
    if len(among) == 1:
        return among[0]
    best, rivals = choose_channel(judged_stretch(frames, rate)[:, among], rate)
    if rivals:
        source.warn(
            tr(
                "Only one channel was analysed ({used}). Another may hold a different heart sound ({others}).",
                used=names[among[best]],
                others=", ".join(names[among[each]] for each in rivals),
            )
        )
    return among[best]
