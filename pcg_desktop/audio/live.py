"""The last few seconds of a recording in progress: written by the capture thread, read by any other."""

from collections.abc import Callable

import numpy as np
import soxr

from ..dsp.sampling import RATE
from .capture import CLIPPING_LEVEL

SHOWN_S = 5
_CLIPPING_HOLD_S = 1.5


class LiveSound:
    def __init__(self) -> None:
        self.peak = 0.0  # falls back slowly, as a meter's needle does
        self.listener: Callable[[np.ndarray], None] | None = None
        self._recent = np.zeros(0, np.float32), 0.0
        self._clipped_at_s = -np.inf
        self._energy: np.ndarray | float = 0.0
        self._resampler: soxr.ResampleStream | None = None

    @property
    def is_clipping(self) -> bool:
        return self._recent[1] - self._clipped_at_s < _CLIPPING_HOLD_S

    def recent(self) -> tuple[np.ndarray, float]:
        """The newest samples at RATE, and the seconds recorded in all."""
        return self._recent

    def add(self, frames: np.ndarray, rate: int) -> None:
        self._energy = self._energy + frames.var(axis=0)
        mono = np.ascontiguousarray(frames[:, np.argmax(self._energy)])
        self._resampler = self._resampler or soxr.ResampleStream(rate, RATE, 1, quality="LQ")
        samples, seconds = self._recent
        seconds += len(mono) / rate
        peak = float(np.abs(mono).max())
        self.peak = max(peak, 0.85 * self.peak)
        if peak >= CLIPPING_LEVEL:
            self._clipped_at_s = seconds
        fresh = self._resampler.resample_chunk(mono)
        self._recent = np.append(samples, fresh)[-SHOWN_S * RATE :], seconds
        if listener := self.listener:
            listener(fresh)
