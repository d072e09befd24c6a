"""Named columns of numbers, from a table or a MATLAB file: which is time, which are channels, and at what rate."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pcg_desktop.audio.files.source import (
    HIGHEST_RATE,
    LOWEST_RATE,
    AudioError,
    Source,
    check_limits,
    given_rate,
    leading_frames,
)
from pcg_desktop.common.translation import tr

from .time_column import TimeColumn, is_clock

FEWEST_SAMPLES = 1000  # of anything that a folder lists as a recording
RATE_NAME = r"(?:fs|sr|sfreq|srate|f_s|(?:sampl(?:e|ing)|samp)[ _-]?(?:rate|freq(?:uency)?))"
_PREVIEW_ROWS = 1 << 17
_ESTIMATE_MARGIN = 0.99  # for a rate that only the first rows have given


@dataclass(frozen=True)
class Columns:
    """Columns of one length, which are read a block of rows at a time."""

    names: Sequence[str]
    least_rows: int  # known without reading them, so that a file over the limit is refused at once
    blocks: Callable[[], Iterator[np.ndarray]]  # rows by columns, from the start at each call
    stated_rate: float | None


def columns_source(columns: Columns, rate: float | None) -> Source:
    """The times decide the rate, or else the rate that the file states, or else the user's `rate`."""
    names = columns.names
    stated = columns.stated_rate
    if stated and LOWEST_RATE <= stated <= HIGHEST_RATE:
        check_limits(columns.least_rows, stated, 1)
    preview = leading_frames(columns.blocks(), _PREVIEW_ROWS, len(names))
    clocks = []
    channels = []
    for at, name in enumerate(names):
        if is_clock(name, preview[:, at]):
            clocks.append(at)
        elif not heads_a_rate(name):
            channels.append(at)
        elif not stated and not np.ptp(preview[:, at]):
            stated = preview[0, at]
    if not channels:
        raise AudioError(tr("it has no column of samples."))
    channel_names = [names[at] for at in channels]

    def rows() -> Iterator[np.ndarray]:
        if len(preview) < _PREVIEW_ROWS:  # it is the whole table
            return iter([preview])
        return columns.blocks()

    def samples(blocks: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
        return (each[:, channels] for each in blocks)

    time_columns = (TimeColumn(names[at], at, preview) for at in clocks)
    times = next((each for each in time_columns if each.unit_s), None)
    if times:
        check_limits(_ESTIMATE_MARGIN * columns.least_rows, times.rate, len(channels))
        times.fit(rows())
        return Source(times.rate, len(channels), lambda: samples(times.spaced(rows())), channel_names)
    rate = stated or given_rate(rate)
    check_limits(columns.least_rows, rate, len(channels))
    return Source(rate, len(channels), lambda: samples(rows()), channel_names, stands_alone=bool(stated))


def heads_a_rate(heading: str) -> bool:
    """A heading may have a second row joined to it, such as a unit."""
    return is_rate_name(heading) or bool(re.match(rf"(?i){RATE_NAME} (?!\d$)", heading))  # "sr 2" is a matrix's row


def is_rate_name(name: str) -> bool:
    """Such as "fs", "pcg_rate" or "Sample rate (Hz)"."""
    of_sound = r"(?:pcg|audio|hz)"
    return bool(re.fullmatch(rf"(?i)({of_sound}_?)?({RATE_NAME}|rate|freq|frequency)([ _(]*{of_sound}\)?)?", name))
