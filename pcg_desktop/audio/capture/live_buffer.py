"""A buffer of the last 30 s from an open input. The capture thread writes it, and any thread may read it."""

import threading
from collections.abc import Callable

import numpy as np

from pcg_desktop.audio.devices.device_link import DeviceError, InputDevice, find_input
from pcg_desktop.audio.files.channels import choose_channel, living_channels
from pcg_desktop.audio.files.sample_repair import SampleRepair
from pcg_desktop.dsp.sampling import RATE, resample

from .to_wav import CLIPPING_LEVEL, monitor_input

KEPT_S = 30
_CLIPPING_HOLD_S = 1.5
_PEAK_DECAY = 0.85  # a block
_LEAST_TO_CHOOSE_S = 2
_STEP = RATE // 25


class LiveSound:
    def __init__(self) -> None:
        self.listener: Callable[[np.ndarray], None] | None = None
        self.seconds = 0.0  # received in all
        # Frames at RATE, and how many came before them. They are one value, so that no reader sees half a change.
        self._kept = np.zeros((0, 1), np.float32), 0
        self._waiting: np.ndarray | None = None
        self._chosen: int | None = None
        self._survey: SampleRepair | None = None
        self._energy = np.zeros(1)  # these three are by channel
        self._peaks = np.zeros(1)
        self._clipped_at_s = np.full(1, -np.inf)

    @property
    def channel(self) -> int:
        """The channel that `choose_channel` chose, or the loudest until then."""
        if self._chosen is None:
            return int(self._energy.argmax())
        return self._chosen

    @property
    def peak(self) -> float:
        """The recent peak level, which decays slowly for the level meter."""
        channel = self.channel
        return float(self._peaks[channel])

    @property
    def is_clipping(self) -> bool:
        """Whether it reached full scale a moment ago."""
        channel = self.channel
        return bool(self.seconds - self._clipped_at_s[channel] < _CLIPPING_HOLD_S)

    @property
    def rounding_step(self) -> float:
        """As `Audio.rounding_step`, but on the input's own scale."""
        if self._survey is None:
            return 0.0
        return self._survey.rounding_step(self.channel, self.seconds)

    def recent(self, seconds: float = KEPT_S) -> tuple[np.ndarray, float]:
        """The newest samples at RATE, and the time of their end."""
        frames, dropped = self._kept
        channel = min(self.channel, frames.shape[1] - 1)
        return frames[-round(seconds * RATE) :, channel], (dropped + len(frames)) / RATE

    def choose_channel(self) -> None:
        """Chooses the channel by the rule for files. This is too slow for the capture thread, so a reader calls it."""
        frames = self._kept[0]
        whole_seconds = len(frames) // RATE
        if whole_seconds < _LEAST_TO_CHOOSE_S:
            return
        alive = living_channels(frames)
        if alive:
            best, _ = choose_channel(frames[-whole_seconds * RATE :, alive], RATE)
            self._chosen = alive[best]

    def add(self, frames: np.ndarray, rate: int) -> None:
        """Takes the next block of frames by channels, at the device's `rate`, on the capture thread."""
        self.seconds += len(frames) / rate
        self._survey = self._survey or SampleRepair(frames.shape[1])
        self._survey.repaired(frames)
        by_channel = np.ascontiguousarray(frames.T)
        peaks = np.abs(by_channel).max(axis=1)
        self._peaks = np.maximum(peaks, _PEAK_DECAY * self._peaks)
        self._clipped_at_s = np.where(peaks >= CLIPPING_LEVEL, self.seconds, self._clipped_at_s)
        self._energy = self._energy + by_channel.var(axis=1)  # last, so that `channel` always has a peak
        fresh = self._resampled(frames, rate)
        self._keep(fresh)
        listener = self.listener  # another thread may take it away
        if listener and len(fresh):
            listener(np.ascontiguousarray(fresh[:, self.channel]))

    def _keep(self, fresh: np.ndarray) -> None:
        kept, dropped = self._kept
        kept = np.concatenate([kept, fresh]) if len(kept) else fresh
        too_old = max(0, len(kept) - KEPT_S * RATE)
        self._kept = kept[too_old:], dropped + too_old

    def _resampled(self, frames: np.ndarray, rate: int) -> np.ndarray:
        """Resamples in overlapping pieces, one step behind. A streaming resampler would hold back up to 0.6 s."""
        step = round(rate * _STEP / RATE)
        if self._waiting is None:
            self._waiting = np.repeat(frames[:1], step, axis=0)
        piece = np.concatenate([self._waiting, frames])
        steps = max(0, len(piece) // step - 2)  # the step at each end only lets the filter settle
        self._waiting = piece[steps * step :]
        offset = piece[0]  # the resampler would turn it into a click at each end
        resampled = resample(piece[: (steps + 2) * step] - offset, step, _STEP)
        return resampled[_STEP : (steps + 1) * _STEP] + offset


class InputMonitor(threading.Thread):
    """Buffers an input between recordings without saving it. If it ends early, `error` says why."""

    def __init__(self, device: InputDevice | None) -> None:
        super().__init__(daemon=True)
        self.sound = LiveSound()
        self.error: str | None = None
        self.dropped_sound = False  # as the driver reported; known once it has ended
        self._device = device
        self._stopping = threading.Event()

    def stop(self) -> None:
        """Asks it to end, and does not wait."""
        self._stopping.set()

    def run(self) -> None:
        try:
            self.dropped_sound = monitor_input(self._device or find_input(None), self._stopping, self.sound.add)
        except DeviceError as error:
            self.error = str(error)
