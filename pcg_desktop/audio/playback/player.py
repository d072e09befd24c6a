"""Playback, on a thread of its own."""

import threading
from abc import ABC, abstractmethod
from collections import deque

import numpy as np
import soxr

from pcg_desktop.audio.devices.device_link import DeviceError, DeviceLink
from pcg_desktop.audio.files.read_write import Audio
from pcg_desktop.common.translation import tr

from .listening_filters import LISTEN_RATE, Listening, render

NO_OUTPUT = tr("The sound could not be played. Check that headphones or speakers are connected.")
_CHUNK = LISTEN_RATE // 25
_TAIL_S = 0.15  # of silence after the end, so that the output's buffer has played all the sound


class Speaker:
    """The default output, fed with samples at LISTEN_RATE. `write` blocks at the pace of the sound."""

    def __init__(self, link: DeviceLink) -> None:
        try:
            stream = link.answer()
        except DeviceError as error:
            if "PortAudio" in str(error):  # the other messages speak of inputs
                raise
            raise DeviceError(NO_OUTPUT) from error
        self.latency_s: float = stream["latency"]
        self._link = link
        self._block = stream["block"]
        self._resampler = soxr.ResampleStream(LISTEN_RATE, stream["rate"], 1, quality="MQ")
        self._waiting = np.zeros(0, np.float32)

    def write(self, samples: np.ndarray) -> None:
        """Raises DeviceError if the output has gone."""
        self._waiting = np.append(self._waiting, self._resampler.resample_chunk(samples.astype(np.float32)))
        while len(self._waiting) >= self._block:
            block, self._waiting = np.split(self._waiting, [self._block])
            if self._link.exchange(1, send=block.tobytes()) is None:
                raise DeviceError(NO_OUTPUT)


class SpeakerThread(threading.Thread, ABC):
    """Feeds the speaker until `stop`. If it ends early, `error` says why."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.error: str | None = None
        self._stopping = threading.Event()

    def stop(self) -> None:
        """Asks it to end, and does not wait."""
        self._stopping.set()

    def run(self) -> None:
        try:
            with DeviceLink("play") as link:
                self._feed(Speaker(link))
        except DeviceError as error:
            self.error = str(error)

    @abstractmethod
    def _feed(self, speaker: Speaker) -> None: ...


class Playback(SpeakerThread):
    """Plays until the end or `stop`. Its public attributes may be set and read while it runs."""

    def __init__(
        self, audio: Audio, listening: Listening, start_s: float, volume: float, loop: tuple[float, float] | None
    ) -> None:
        super().__init__()
        self.listening = listening
        self.volume = volume
        self.loop = loop  # its start and end, in seconds
        self.position_s = start_s  # of what is being heard, on the recording's time axis
        self._audio = audio
        self._seeks = deque([start_s], maxlen=1)

    def seek(self, time_s: float) -> None:
        """Goes on from this time of the recording."""
        self._seeks.append(time_s)

    def _feed(self, speaker: Speaker) -> None:
        # The start times of the chunks that are written but not yet heard.
        in_flight: deque[float] = deque(maxlen=1 + round(speaker.latency_s * LISTEN_RATE / _CHUNK))
        duration_s = len(self._audio.samples) / self._audio.rate
        rendered_for = None
        time_s = 0.0
        while not self._stopping.is_set():
            listening = self.listening  # another thread may change these two
            loop = self.loop
            if listening != rendered_for:
                sound = render(self._audio.samples, self._audio.rate, listening)
                rendered_for = listening
            per_second = listening.samples_a_second
            if self._seeks:
                time_s = self._seeks.pop()
                in_flight.clear()
            at = round(time_s * per_second) + np.arange(_CHUNK + 1)  # the last is the next chunk's first
            if loop:
                at = _within_loop(at, round(loop[0] * per_second), round(loop[1] * per_second))
            elif self.position_s > duration_s + _TAIL_S and in_flight:
                return
            speaker.write(_samples_at(sound, at[:-1]) * self.volume)
            in_flight.append(at[0] / per_second)
            self.position_s = in_flight[0]
            time_s = at[-1] / per_second


def _within_loop(at: np.ndarray, first: int, end: int) -> np.ndarray:
    """Wraps the indices round. If they start outside the loop, they start at its beginning."""
    if not first <= at[0] < end:
        at = at - at[0] + first
    return first + (at - first) % max(end - first, 1)


def _samples_at(sound: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Silence follows the end."""
    samples = np.zeros(len(at), np.float32)
    inside = at < len(sound)
    samples[inside] = sound[at[inside]]
    return samples
