"""Sound devices, reached through a child process that can be killed."""

import contextlib
import json
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from typing import Any

from ..language import tr
from . import device_process

_START_S = 10.0
_STALL_S = 1.2
MESSAGES = {
    "no PortAudio": tr("The PortAudio library is missing. On Debian or Ubuntu: sudo apt-get install libportaudio2"),
    "no device": tr("No sound input was found. Plug in the stethoscope and try again."),
    "gone": tr("The chosen input is not connected. Plug it in, or choose another."),
    "busy": tr("The sound device is in use by another program. Close that program and try again."),
    "failed": tr("The sound device could not be opened. Unplug it, plug it in again and retry."),
}


class DeviceError(Exception):
    """The message names the cause and the remedy."""


@dataclass(frozen=True)
class InputDevice:
    """Known by name and host API, because PortAudio's indices shift after a replug."""

    name: str
    host_api: str


class DeviceLink:
    """A running `device_process`. No call blocks for long: a child that stalls is killed."""

    def __init__(self, *arguments: str) -> None:
        child = [device_process.FROZEN_FLAG] if getattr(sys, "frozen", False) else ["-P", device_process.__file__]
        self._process = subprocess.Popen(
            [sys.executable, *child, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl+C is the parent's to handle
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._to_child, self._from_child = self._process.stdin, self._process.stdout
        self._deadline: float | None = time.monotonic() + _START_S
        self._patience = _START_S / 2  # a sound server may be slow with the first block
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
        line = self._from_child.readline()
        self._deadline = None
        fields = json.loads(line) if line.endswith(b"\n") else {"error": "failed"}
        if "error" in fields:
            raise DeviceError(MESSAGES[fields["error"]])
        return fields

    def exchange(self, size: int, send: bytes = b"") -> bytes | None:
        """The child's next `size` bytes, or None if the device has gone."""
        self._deadline = time.monotonic() + self._patience
        try:
            self._to_child.write(send)
            self._to_child.flush()
            data = self._from_child.read(size)
        except OSError:
            data = b""
        self._deadline, self._patience = None, _STALL_S
        return data if len(data) == size else None

    def _watch(self) -> None:
        while not self._closed.wait(0.1):
            deadline = self._deadline
            if deadline is not None and time.monotonic() > deadline:
                self._process.kill()


def list_inputs() -> list[InputDevice]:
    """The inputs that are connected now, the system's default first."""
    with DeviceLink("list") as link:
        devices = sorted(link.answer()["devices"], key=lambda device: not device["is_default"])
    if not devices:
        raise DeviceError(MESSAGES["no device"])
    return [InputDevice(device["name"], device["host_api"]) for device in devices]


def find_input(name: str | None) -> InputDevice:
    """By its name or a part of it; the system's default if `name` is None. Never a substitute."""
    devices = list_inputs()
    if name is None:
        return devices[0]
    matches = [each for each in devices if each.name == name]
    matches = matches or [each for each in devices if name.casefold() in each.name.casefold()]
    if len({each.name for each in matches}) != 1:
        problem = tr("Several inputs match") if matches else tr("No input matches")
        raise DeviceError(
            tr(
                "{problem} {name!r}. The inputs are: {inputs}.",
                problem=problem,
                name=name,
                inputs=", ".join(each.name for each in devices),
            )
        )
    return matches[0]
