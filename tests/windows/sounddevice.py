"""Stands in for sounddevice on Windows, with the microphones that MICROPHONES lists as JSON, the default first.

As there: each is listed under four host APIs, each API in its own order; MME cuts names to 31 characters; MME and
DirectSound add an entry for the default; WDM-KS has no blocking read; WASAPI opens only the device's own format.
Microphone n sends the constant n / 100.
"""

import json
import os
import struct
from types import SimpleNamespace

_APIS = ("MME", "Windows DirectSound", "Windows WASAPI", "Windows WDM-KS")
_MICROPHONES = list(enumerate(json.loads(os.environ["MICROPHONES"]), 1))
_LISTED = [
    *((0, number, name[:31]) for number, name in [(1, "Microsoft Sound Mapper - Input"), *_MICROPHONES]),
    *((1, number, name) for number, name in [(1, "Primärer Soundaufnahmetreiber"), *_MICROPHONES]),
    *((2, number, name) for number, name in reversed(_MICROPHONES)),
    *((3, number, name.replace("2- ", "")) for number, name in [*_MICROPHONES, (99, "Stereo Mix (Realtek HD Audio)")]),
]
default = SimpleNamespace(device=(1, -1))


class PortAudioError(Exception): ...


def query_hostapis(api):
    first = max(index for index, each in enumerate(_LISTED) if each[:2] == (api, 1))
    return {"name": _APIS[api], "default_input_device": first}


def query_devices():
    return [
        {
            "name": name,
            "index": index,
            "hostapi": api,
            "max_input_channels": 4 if "Array" in name else 1,
            "default_samplerate": 48_000.0 if api == 2 else 44_100.0,
        }
        for index, (api, number, name) in enumerate(_LISTED)
    ]


class RawInputStream:
    def __init__(self, rate, block, device, channels, dtype, latency):
        api, number, _ = _LISTED[device]
        if api == 3:
            raise PortAudioError("Unanticipated host error: 'Blocking API not supported yet'")
        if api == 2 and channels != query_devices()[device]["max_input_channels"]:
            raise PortAudioError("Invalid number of channels")
        self._frame = struct.pack("f", number / 100) * channels

    def start(self):
        os.write(1, b"A driver says hello.\n")

    def read(self, frames):
        return self._frame * frames, False
