"""Recording from an input device straight to a WAV file."""

import errno
import logging
import os
import struct
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pcg_desktop.audio.devices.device_link import DeviceError, DeviceLink, InputDevice
from pcg_desktop.audio.devices.device_process import BLOCKS_PER_SECOND, FLOAT_BYTES, SWITCHED
from pcg_desktop.common.durable import sync_file, sync_folder
from pcg_desktop.common.translation import tr

DEFAULT_SECONDS = 15
CLIPPING_LEVEL = 0.98
UNPLUGGED = tr("The input stopped sending sound: it may have been unplugged. Plug it in and record again.")
SOURCE_LOST = tr(
    "The chosen input was unplugged, or the system switched to another. The recording stopped there, so that it holds "
    "the sound of no other microphone. Check the input and record again."
)
DISK_FULL = tr("The disk is full. Free some space and record again.")
DIGITAL_SILENCE = tr(
    "The input delivers only digital silence. Check that it is not muted, and that this app is "
    "allowed to use the microphone."
)
DROPPED = tr("The computer was too busy and dropped some of the sound. Close other programs and record again.")
_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_FORMAT_BYTES = 16
_PCM = 1
_SAMPLE_BYTES = 3
_SAMPLE_BITS = 8 * _SAMPLE_BYTES
_FULL_SCALE = 2 ** (_SAMPLE_BITS - 1)
_BLOCKS_BETWEEN_SYNCS = BLOCKS_PER_SECOND // 2


@dataclass(frozen=True)
class Captured:
    """The outcome of one recording."""

    path: Path
    seconds: float  # kept on disk; if zero, there is no file
    failure: str | None  # why it was cut short
    warnings: tuple[str, ...]


class GrowingWav:
    """A 24-bit WAV file that is whole and valid after every block, so that a crash loses nothing."""

    def __init__(self, path: Path, rate: int, channels: int) -> None:
        self._file = path.open("wb", buffering=0)
        sync_folder(path.parent)
        self._rate = rate
        self._channels = channels
        self._size = 0  # of the sound, in bytes
        self._blocks = 0

    @property
    def seconds(self) -> float:
        """How much sound has been written."""
        return self._size / (_SAMPLE_BYTES * self._channels * self._rate)

    def append(self, frames: np.ndarray) -> None:
        """Writes frames by channels, with full scale at 1. Raises OSError, as on a full disk."""
        whole = np.clip(np.round(frames * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1).astype("<i4")
        data = whole.reshape(-1, 1).view(np.uint8)[:, :_SAMPLE_BYTES].tobytes()
        self._file.seek(_HEADER.size + self._size)
        if self._file.write(data) != len(data):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        self._size += len(data)
        self._file.seek(0)
        self._file.write(self._header())
        self._blocks += 1
        if self._blocks % _BLOCKS_BETWEEN_SYNCS == 0:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        """Syncs the file to disk. If that fails, what was written is kept even so."""
        with self._file, suppress(OSError):
            sync_file(self._file)

    def _header(self) -> bytes:
        frame_bytes = _SAMPLE_BYTES * self._channels
        layout = (_PCM, self._channels, self._rate, self._rate * frame_bytes, frame_bytes, _SAMPLE_BITS)
        rest = _HEADER.size - 8 + self._size  # all that follows this number
        return _HEADER.pack(b"RIFF", rest, b"WAVE", b"fmt ", _FORMAT_BYTES, *layout, b"data", self._size)


def disk_failure(error: OSError) -> str:
    """Why a recording cannot be written, in a sentence for the user."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return DISK_FULL
    return tr("The recording cannot be written: {strerror}.", strerror=error.strerror)


def capture(
    device: InputDevice,
    path: Path,
    seconds: float,
    stop: threading.Event,
    on_block: Callable[[np.ndarray, int], None] = lambda frames, rate: None,
) -> Captured:
    """Record until `seconds` have passed or `stop` is set. Whatever goes wrong, the sound so far is kept."""
    wav = None
    failure = None
    dropped = False
    has_signal = False
    try:
        with DeviceLink("record", device.name, device.key, stop=stop) as link:
            stream = link.answer()
            rate = stream["rate"]
            remaining = round(seconds * rate)
            for frames, overflowed in _blocks(link, stream, stop):
                frames = frames[:remaining]
                wav = wav or GrowingWav(path, rate, stream["channels"])
                wav.append(frames)
                remaining -= len(frames)
                dropped = dropped or overflowed
                has_signal = has_signal or bool(frames.any())
                on_block(frames, rate)
                if remaining <= 0:
                    break
    except DeviceError as error:
        failure = str(error)
    except OSError as error:
        failure = disk_failure(error)
    except Exception as error:  # the caller must still learn of the sound that was kept
        logging.getLogger(__name__).exception("Recording failed")
        failure = tr("The recording stopped on an unexpected error: {error!r}. Record again.", error=error)
    finally:
        if wav:
            wav.close()
    kept = wav.seconds if wav else 0.0
    if wav and not kept and path.is_file():
        path.unlink()
    warnings = []
    if kept and not has_signal:
        warnings.append(DIGITAL_SILENCE)
    if dropped:
        warnings.append(DROPPED)
    return Captured(path, kept, failure, tuple(warnings))


def monitor_input(device: InputDevice, stop: threading.Event, on_block: Callable[[np.ndarray, int], None]) -> bool:
    """Listen until `stop` is set, and keep nothing. Returns whether any sound was dropped. Raises DeviceError."""
    dropped = False
    with DeviceLink("record", device.name, device.key, stop=stop) as link:
        stream = link.answer()
        for frames, overflowed in _blocks(link, stream, stop):
            dropped = dropped or overflowed
            on_block(frames, stream["rate"])
    return dropped


def _blocks(link: DeviceLink, stream: dict[str, int], stop: threading.Event) -> Iterator[tuple[np.ndarray, bool]]:
    """Yields each block as an array of frames by channels, and whether sound was dropped before it."""
    while not stop.is_set():
        block = link.exchange(1 + FLOAT_BYTES * stream["channels"] * stream["block"])
        if block is None:
            if stop.is_set():
                return
            raise DeviceError(UNPLUGGED)
        status = block[0]
        if status == SWITCHED:
            raise DeviceError(SOURCE_LOST)
        yield np.frombuffer(block[1:], np.float32).reshape(-1, stream["channels"]), bool(status)
