"""`Source`, which every format's reader returns, and the limits on rate, channels and length."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from pcg_desktop.common.translation import tr

LOWEST_RATE = 1000
HIGHEST_RATE = 384_000
MOST_CHANNELS = 8
LONGEST_MINUTES = 30
BLOCK_FRAMES = 1 << 17
MOST_MISSING = 0.05  # of the samples
MANY_MISSING = tr("many samples are missing, NaN or infinite. Export the recording again.")
# Warnings, to be filled in with the seconds that were read.
CUT_OFF = tr("The end of this file is cut off; {seconds:.1f} s were recovered.")
UNFINISHED = tr("The recorder did not finish this file; {seconds:.1f} s were recovered.")
DAMAGED = tr("Part of this file is damaged; {seconds:.1f} s were recovered.")


class AudioError(Exception):
    """Audio that cannot be read. The message names the cause."""


class MissingRateError(AudioError):
    """The file states no sample rate. The caller should ask for one, and read the file again with it."""


@dataclass
class Source:
    rate: float
    channels: int
    blocks: Callable[[], Iterator[np.ndarray]]  # frames by channels, from the start at each call
    names: Sequence[str] = ()  # of the channels, if the file gives any
    warnings: list[str] = field(default_factory=list)  # reading the blocks may add to them
    stands_alone: bool = True  # a copy of the file is enough to read it again
    coded_as_speech: bool = False

    def warn(self, warning: str) -> None:
        """Adds a warning once, however often the blocks are read."""
        if warning not in self.warnings:
            self.warnings.append(warning)


def array_source(frames: np.ndarray, rate: float) -> Source:
    """For frames by channels that are in memory already."""
    check_limits(len(frames), rate, frames.shape[1])
    starts = range(0, len(frames), BLOCK_FRAMES)
    return Source(rate, frames.shape[1], lambda: (frames[at : at + BLOCK_FRAMES] for at in starts))


def leading_frames(blocks: Iterable[np.ndarray], count: int, channels: int) -> np.ndarray:
    """As many of the first blocks as give `count` frames, or all if there are fewer, joined."""
    taken = [np.zeros((0, channels))]
    frames = 0
    for block in blocks:
        taken.append(block)
        frames += len(block)
        if frames >= count:
            break
    return np.concatenate(taken)


def given_rate(rate: float | None) -> float:
    """The user's rate, for a file that states none. Raises MissingRateError if there is none yet."""
    if rate is None:
        raise MissingRateError(tr("it does not say its sample rate. Give the rate at which it was recorded."))
    return rate


def check_limits(frames: float, rate: float, channels: int) -> None:
    """Raises AudioError if the rate in hertz, the channels or the length lie outside what the app reads."""
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise AudioError(
            tr(
                "the sample rate, {rate:g} Hz, is outside {lowest_rate} to {highest_rate} Hz.",
                rate=rate,
                lowest_rate=LOWEST_RATE,
                highest_rate=HIGHEST_RATE,
            )
        )
    if not 0 < channels <= MOST_CHANNELS:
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
