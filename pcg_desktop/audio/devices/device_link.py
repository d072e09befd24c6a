"""The app's side of the device process: listing inputs, finding one, and exchanging blocks of sound."""

import contextlib
import json
import threading
import time
from collections.abc import Sequence
from typing import Any

from pcg_desktop.audio import child_process
from pcg_desktop.common.translation import tr

from .device_process import DeviceFault
from .inputs import InputDevice, resolve

__all__ = ["DeviceError", "DeviceLink", "InputDevice", "find_input", "list_inputs", "recognise"]

_START_S = 10.0
_STALL_S = 1.2
_WATCH_S = 0.1  # between the watchdog's looks
_WATCH_FOR_STOP_S = 0.01
MESSAGES = {
    DeviceFault.NO_PORTAUDIO: tr(
        "The PortAudio library is missing. On Debian or Ubuntu: sudo apt-get install libportaudio2"
    ),
    DeviceFault.NO_DEVICE: tr("No sound input was found. Plug in the stethoscope and try again."),
    DeviceFault.GONE: tr("The chosen input is not connected. Plug it in, or choose another."),
    DeviceFault.SEVERAL: tr("Several inputs have the chosen name. Choose one of them again."),
    DeviceFault.BUSY: tr("The sound device is in use by another program. Close that program and try again."),
    DeviceFault.FAILED: tr("The sound device could not be opened. Unplug it, plug it in again and retry."),
}


class DeviceError(Exception):
    """A sound device failed. The message is for the user, and names the cause and the remedy."""


class DeviceLink:
    """A connection to a running `device_process`. A watchdog kills a child that stalls, so no call blocks for long.

    Setting `stop` kills a streaming child at once, since a sound server can delay the next block by 0.1 s.
    """

    def __init__(self, *arguments: str, stop: threading.Event | None = None) -> None:
        self._stop = stop
        self._is_streaming = False
        self._process = child_process.start(child_process.DEVICES, *arguments)
        assert self._process.stdin and self._process.stdout
        self._to_child = self._process.stdin
        self._from_child = self._process.stdout
        self._deadline: float | None = time.monotonic() + _START_S
        self._block_timeout_s = _START_S / 2  # a sound server may be slow with the first block
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def __enter__(self) -> "DeviceLink":
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._process.kill()
        self._process.wait()
        self._from_child.close()
        with contextlib.suppress(OSError):
            self._to_child.close()

    def answer(self) -> dict[str, Any]:
        """The child's first line of output, parsed. Raises DeviceError if it reports an error."""
        line = self._from_child.readline()
        self._deadline = None
        if not line.endswith(b"\n"):  # it died, or was killed for stalling
            raise DeviceError(MESSAGES[DeviceFault.FAILED])
        fields = json.loads(line)
        if "error" in fields:
            raise DeviceError(MESSAGES[fields["error"]])
        return fields

    def exchange(self, size: int, send: bytes = b"") -> bytes | None:
        """Sends `send` and returns the child's next `size` bytes, or None if the device has gone."""
        self._deadline = time.monotonic() + self._block_timeout_s
        self._is_streaming = True
        try:
            self._to_child.write(send)
            self._to_child.flush()
            data = self._from_child.read(size)
        except OSError:
            data = b""
        self._deadline = None
        self._block_timeout_s = _STALL_S
        if len(data) < size:
            return None
        return data

    def _watch(self) -> None:
        interval_s = _WATCH_FOR_STOP_S if self._stop else _WATCH_S
        while not self._closed.wait(interval_s):
            deadline = self._deadline  # the other thread may clear it
            is_late = deadline is not None and time.monotonic() > deadline
            is_unwanted = self._is_streaming and self._stop and self._stop.is_set()
            if is_late or is_unwanted:
                self._process.kill()


def list_inputs() -> list[InputDevice]:
    """The inputs that are connected now, each once, the system's default first."""
    return _query_inputs()[0]


def recognise(remembered: InputDevice, inputs: Sequence[InputDevice]) -> InputDevice | None:
    """The input that a stored choice refers to, or None unless exactly one matches. The choice may lack a key."""
    matches = resolve(remembered, inputs)
    if len(matches) != 1:
        return None
    return matches[0]


def find_input(name: str | None) -> InputDevice:
    """The one input whose name is or contains `name`, or the system's default for None. Raises DeviceError."""
    offered, every = _query_inputs()
    if name is None:
        return offered[0]
    part = name.casefold()
    matches = (
        resolve(InputDevice(name, ""), every)
        or [each for each in offered if part in each.name.casefold()]
        or [each for each in every if any(part in other.casefold() for other in each.other_names)]
    )
    if len(matches) != 1:
        problem = tr("Several inputs match") if matches else tr("No input matches")
        raise DeviceError(
            tr(
                "{problem} {name!r}. The inputs are: {inputs}.",
                problem=problem,
                name=name,
                inputs="; ".join(each.name for each in offered),
            )
        )
    return matches[0]


def _query_inputs() -> tuple[list[InputDevice], list[InputDevice]]:
    """The inputs to show in a list, and all inputs, including those that open only by name."""
    with DeviceLink("list") as link:
        found = link.answer()["devices"]
    offered = []
    every = []
    for each in found:
        device = InputDevice(each["name"], each["host_api"], each["key"], tuple(each["other_names"]))
        every.append(device)
        if each["offered"]:
            offered.append(device)
    if not offered:
        raise DeviceError(MESSAGES[DeviceFault.NO_DEVICE])
    return offered, every
