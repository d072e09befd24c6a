"""Fills in missing samples, undoes a wrong sign convention and measures rounding, one block at a time."""

import numpy as np

from pcg_desktop.dsp.sampling import RATE

_HUGE = 1e15  # beyond it a value is a marker or a fault
_WRAPPING_JUMP = 0.95  # of the period
_LONGEST_UNWRAPPED_JUMP = 0.9  # likewise
_MOST_ROUGHNESS_LEFT = 0.1  # of that before unwrapping


class SampleRepair:
    """Repairs each block, and gathers statistics over the whole recording. Its arrays have one entry per channel."""

    def __init__(self, channels: int, unwrap: "SampleRepair | None" = None) -> None:
        """`unwrap` is an earlier pass over the same blocks. The channels that it found wrapped are unwrapped."""
        self.frames = 0
        self.missing = np.zeros(channels)
        self.changes = np.zeros(channels)  # how many samples differ from the one before
        self.step = np.full(channels, np.inf)  # the least change from one sample to the next
        self._jump = np.zeros(channels)  # the greatest
        self._roughness = np.zeros(channels)  # the sum of their squares
        self._low = np.full(channels, np.inf)
        self._high = np.full(channels, -np.inf)
        self._last = np.full(channels, np.nan)
        self._periods = np.zeros(channels)
        self._middles = np.zeros(channels)
        if unwrap:
            self._periods = unwrap.wrap_periods()
            self._middles = (unwrap._low + unwrap._high) / 2

    def repaired(self, block: np.ndarray) -> np.ndarray:
        """A repaired copy of the next block of frames by channels, as floating-point numbers."""
        rows = np.array(block.T, np.result_type(block, np.float32), order="C")
        for channel, row in enumerate(rows):
            if self._periods[channel]:
                row[row > self._middles[channel]] -= self._periods[channel]
            low, high = row.min(), row.max()
            if -_HUGE < low <= high < _HUGE:
                changes = np.diff(row)
            else:
                changes = np.diff(self._fill_gaps(channel, row))
                low, high = row.min(), row.max()
            self._low[channel] = min(self._low[channel], low)
            self._high[channel] = max(self._high[channel], high)
            np.abs(changes, out=changes)
            self._jump[channel] = changes.max(initial=self._jump[channel])
            self._roughness[channel] += changes @ changes
            still = changes == 0
            self.changes[channel] += len(changes) - np.count_nonzero(still)
            changes[still] = np.inf
            self.step[channel] = changes.min(initial=self.step[channel])
            self._last[channel] = row[-1]
        self.frames += len(block)
        return rows.T

    def rounding_step(self, channel: int, seconds: float) -> float:
        """The step that rounding at RATE would need to be as noisy. `seconds` is the length of all blocks so far."""
        if not self.changes[channel]:
            return 0.0
        # Where the value changes faster than RATE, part of the rounding noise lies above what is analysed.
        share_analysed = min(1, RATE * seconds / self.changes[channel])
        return float(self.step[channel] * share_analysed**0.5)

    def wrap_periods(self) -> np.ndarray:
        """For each channel, the power of two that its samples jump across, or 0 if they do not wrap.

        Unsigned samples that are read as signed do that at every zero crossing, and so do negative 24-bit samples in a
        32-bit word whose top byte is left empty.
        """
        span = np.where(self._jump > 0, self._high - self._low, 1)
        periods = 2 ** np.ceil(np.log2(span))
        return np.where(self._jump > _WRAPPING_JUMP * periods, periods, 0)

    def unwrapped(self, earlier: "SampleRepair") -> np.ndarray:
        """Which channels were truly wrapped. A clipped sound leaps as far, but unwrapping only moves its leaps."""
        smoother = (self._roughness > 0) & (self._roughness < _MOST_ROUGHNESS_LEFT * earlier._roughness)
        return smoother & (self._jump < _LONGEST_UNWRAPPED_JUMP * self._periods)

    def _fill_gaps(self, channel: int, row: np.ndarray) -> np.ndarray:
        """Interpolates missing samples linearly, in place, and returns the samples that were present."""
        present = np.abs(row) < _HUGE
        known = row[present]
        self.missing[channel] += len(row) - len(known)
        if len(known):
            row[:] = np.interp(np.arange(len(row)), np.flatnonzero(present), known)
        else:
            row[:] = np.nan_to_num(self._last[channel])
        return known
