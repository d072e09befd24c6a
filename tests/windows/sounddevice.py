"""Stands in for sounddevice on Windows, with the microphones that MICROPHONES lists as JSON, the default first.

It behaves as PortAudio does there:
- Each microphone is listed under four host APIs, each API in its own order. MME cuts names to 31 characters.
- MME and DirectSound add an entry for the default.
- WASAPI opens only the device's own format. The host APIs named in REFUSING_APIS open nothing.
- WDM-KS refuses a blocking stream. DirectSound opens one, but its read returns at once and fills in nothing.

Microphone n sends the constant n / 100. With MICROPHONE_FOLDER it loops that folder's file `sound` (float32 at 48 kHz)
in real time, until a file `unplugged` or `hung` appears beside it. A file `stalls` loses it 0.3 s, without a word.
"""

import json
import os
import struct
import time
from contextlib import AbstractContextManager
from pathlib import Path
from types import SimpleNamespace

_APIS = ("MME", "Windows DirectSound", "Windows WASAPI", "Windows WDM-KS")
_MME, _DIRECTSOUND, _WASAPI, _WDM_KS = range(4)
_FOLDER = os.environ.get("MICROPHONE_FOLDER")
_MICROPHONES = list(enumerate(json.loads(os.environ["MICROPHONES"]), 1))
_KERNEL_PINS = [*_MICROPHONES, (99, "Stereo Mix (Realtek HD Audio)")]
_LISTED = [
    *((_MME, number, name[:31]) for number, name in [(1, "Microsoft Sound Mapper - Input"), *_MICROPHONES]),
    *((_DIRECTSOUND, number, name) for number, name in [(1, "Primärer Soundaufnahmetreiber"), *_MICROPHONES]),
    *((_WASAPI, number, name) for number, name in reversed(_MICROPHONES)),
    *((_WDM_KS, number, name.replace("2- ", "")) for number, name in _KERNEL_PINS),
]
default = SimpleNamespace(device=(1, -1))


class PortAudioError(Exception): ...


def query_hostapis(api):
    first = max(index for index, each in enumerate(_LISTED) if each[:2] == (api, 1))
    return {"name": _APIS[api], "default_input_device": first}


def query_devices(kind=None):
    if kind == "output":
        return {"default_samplerate": 44_100.0}
    return [
        {
            "name": name,
            "index": index,
            "hostapi": api,
            "max_input_channels": 4 if "Array" in name else 1,
            "default_samplerate": 48_000.0 if api == _WASAPI else 44_100.0,
        }
        for index, (api, _, name) in enumerate(_LISTED)
        if not _is("unplugged")
    ]


def _is(state):
    return bool(_FOLDER) and Path(_FOLDER, state).exists()


class _Clock:
    def __init__(self, rate):
        self._rate, self._due = rate, time.monotonic()

    def wait_for(self, frames):
        self._due += frames / self._rate
        time.sleep(max(self._due - time.monotonic(), 0))


class RawInputStream:
    def __init__(self, rate, block, device, channels, dtype, latency):
        self._api, number, _ = _LISTED[device]
        if _APIS[self._api] in os.environ.get("REFUSING_APIS", ""):
            raise PortAudioError("Invalid device")
        if self._api == _WDM_KS:
            raise PortAudioError("Unanticipated host error: 'Blocking API not supported yet'")
        if self._api == _WASAPI and channels != query_devices()[device]["max_input_channels"]:
            raise PortAudioError("Invalid number of channels")
        self._frame, self._clock = struct.pack("f", number / 100) * channels, _Clock(rate)
        self._sound = Path(_FOLDER, "sound").read_bytes() if _FOLDER else None

    def start(self):
        os.write(1, b"A driver says hello.\n")

    def read(self, frames):
        size = frames * len(self._frame)
        if self._api == _DIRECTSOUND:
            return bytes(size), False
        if self._sound is None:
            return self._frame * frames, False
        if _is("stalls"):
            Path(_FOLDER, "stalls").unlink()
            self._clock.wait_for(14_400)
        self._clock.wait_for(frames)
        while _is("hung"):
            time.sleep(1)
        if _is("unplugged"):
            raise PortAudioError("Unanticipated host error")
        self._sound = self._sound[size:] + self._sound[:size]
        return self._sound[-size:], False


class RawOutputStream(AbstractContextManager):
    def __init__(self, rate, block, channels, dtype, latency):
        self.latency, self._clock = latency, _Clock(rate)

    def __exit__(self, *_): ...

    def write(self, samples):
        self._clock.wait_for(len(samples) // 4)
