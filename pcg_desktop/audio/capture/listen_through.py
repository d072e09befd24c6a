"""Hearing the stethoscope on headphones while it records."""

import contextlib
import queue

import numpy as np
import soxr

from pcg_desktop.audio.playback.listening_filters import LISTEN_RATE, band_filter
from pcg_desktop.audio.playback.player import Speaker, SpeakerThread
from pcg_desktop.dsp.sampling import RATE

_BACKLOG = 8  # blocks; beyond it sound is dropped, so that listening can never hold up the recording
_QUIETEST_PEAK = 0.02  # limits the gain
_PEAK_DECAY = 0.995  # a block
_LEVEL = 0.8
_WHOLE_BAND_HZ = 15, RATE // 2
_WAIT_S = 0.1  # for a block, before it looks again whether to stop


class ListenThrough(SpeakerThread):
    """Plays live sound, filtered and levelled. `band_hz` and `volume` may be set while it runs."""

    def __init__(self) -> None:
        super().__init__()
        self.band_hz: tuple[int, int] | None = None
        self.volume = 0.0
        self._blocks: queue.Queue[np.ndarray] = queue.Queue(_BACKLOG)

    def add(self, samples: np.ndarray) -> None:
        """Queues a block of mono samples at RATE."""
        with contextlib.suppress(queue.Full):
            self._blocks.put_nowait(samples)

    def _feed(self, speaker: Speaker) -> None:
        from scipy.signal import sosfilt

        resampler = soxr.ResampleStream(RATE, LISTEN_RATE, 1, quality="QQ")
        band = None
        peak = _QUIETEST_PEAK
        while not self._stopping.is_set():
            try:
                sound = resampler.resample_chunk(self._blocks.get(timeout=_WAIT_S))
            except queue.Empty:
                continue
            if not len(sound):
                continue
            wanted = self.band_hz or _WHOLE_BAND_HZ
            if wanted != band:
                band = wanted
                sections = band_filter(wanted)
                state = np.zeros((len(sections), 2))
            sound, state = sosfilt(sections, sound, zi=state)
            last_peak = peak
            peak = max(float(np.abs(sound).max()), _PEAK_DECAY * peak, _QUIETEST_PEAK)
            levelled = _LEVEL * sound / np.linspace(last_peak, peak, len(sound))
            speaker.write(np.clip(levelled, -1, 1) * self.volume)
