"""The only code that touches PortAudio, run as a child process.

PortAudio lists devices once, and can hang forever when one vanishes. A child can be killed, and the next
one sees the devices afresh. Its first line of output is JSON: the answer, or an "error".
After that `record` writes blocks of a status byte and float32 frames, and `play` reads blocks of float32
samples and answers each with a byte.
"""

import json
import time
from dataclasses import asdict
from enum import StrEnum
from typing import IO, Any

from .inputs import WASAPI, Entry, Input, InputDevice, group_by_device, resolve
from .lost_sound import LostSound
from .sound_server import SoundServer

BLOCKS_PER_SECOND = 25
FLOAT_BYTES = 4
# A block's status.
WHOLE = 0
OVERFLOWED = 1
SWITCHED = 2  # it holds no sound, and is the last

_MOST_CHANNELS = 2
_INPUT_LATENCY_S = 0.25
_OUTPUT_LATENCY_S = 0.15


class DeviceFault(StrEnum):
    NO_PORTAUDIO = "no PortAudio"
    NO_DEVICE = "no device"
    GONE = "gone"
    SEVERAL = "several"
    BUSY = "busy"
    FAILED = "failed"


def main(commands: IO[bytes], out: IO[bytes], command: str, *arguments: str) -> None:
    """`command` is "list", "play", or "record" with the device's name and key."""
    server = None if command == "play" else SoundServer()
    if server and command == "record":  # PortAudio connects to the sound server, and names its source, on import
        name, key = arguments
        for source in server.sources():
            if source.name == key:
                server.bind(source)
    try:
        import sounddevice
    except OSError as error:
        is_missing = "not found" in str(error)
        _answer(out, error=DeviceFault.NO_PORTAUDIO if is_missing else DeviceFault.NO_DEVICE)
        return
    try:
        if server is None:
            _play(sounddevice, commands, out)
        elif command == "list":
            inputs = _inputs(sounddevice, server)
            _answer(out, devices=[asdict(each.device) | {"offered": each.offered} for each in inputs])
        else:
            _record(sounddevice, server, out, InputDevice(name, "", key))
    except sounddevice.PortAudioError as error:
        is_busy = "unavailable" in str(error).lower()
        _answer(out, error=DeviceFault.BUSY if is_busy else DeviceFault.FAILED, detail=str(error))


def _answer(out: IO[bytes], **fields: Any) -> None:
    _send(out, json.dumps(fields).encode() + b"\n")


def _send(out: IO[bytes], data: bytes) -> None:
    out.write(data)
    out.flush()


def _inputs(sounddevice: Any, server: SoundServer) -> list[Input]:
    entries = []
    for device in sounddevice.query_devices():
        api = sounddevice.query_hostapis(device["hostapi"])
        default = sounddevice.default.device[0]
        if "Windows" in api["name"]:  # there each host API has its own
            default = api.get("default_input_device")
        if device["max_input_channels"]:
            entries.append({**device, "host_api": api["name"], "is_default": device["index"] == default})
    return group_by_device(entries, server.sources())


def _record(sounddevice: Any, server: SoundServer, out: IO[bytes], wanted: InputDevice) -> None:
    inputs = _inputs(sounddevice, server)
    matches = resolve(wanted, [each.device for each in inputs])
    if len(matches) != 1:
        _answer(out, error=DeviceFault.SEVERAL if matches else DeviceFault.GONE)
        return
    chosen = next(each for each in inputs if each.device.key == matches[0].key)
    if chosen.source:  # again, for a choice that was stored without its key
        server.bind(chosen.source)
    stream, host_api, rate, channels = _open_stream(sounddevice, chosen.routes)
    block = rate // BLOCKS_PER_SECOND
    lost_sound = LostSound(BLOCKS_PER_SECOND)
    _answer(out, rate=rate, channels=channels, block=block)
    try:
        while True:
            frames, overflowed = stream.read(block)
            if host_api == WASAPI and lost_sound.is_shown_by(block / rate, time.perf_counter()):
                overflowed = True
            if not server.is_source_unchanged():
                _send(out, bytes([SWITCHED]) + bytes(FLOAT_BYTES * channels * block))
                return
            status = OVERFLOWED if overflowed else WHOLE
            _send(out, bytes([status]) + bytes(frames))
    except sounddevice.PortAudioError:
        return  # the parent reads the closed pipe as an unplugged device


def _open_stream(sounddevice: Any, routes: list[Entry]) -> tuple[Any, str, int, int]:
    """Opens one device by the first of its PortAudio entries that works. Returns the stream, API, rate and channels."""
    errors = []
    for route in routes:
        rate = int(route["default_samplerate"])
        channels = min(_MOST_CHANNELS, route["max_input_channels"])
        block = rate // BLOCKS_PER_SECOND
        try:
            stream = sounddevice.RawInputStream(
                rate, block, route["index"], channels, "float32", latency=_INPUT_LATENCY_S
            )
            stream.start()
        except sounddevice.PortAudioError as error:
            errors.append(error)
        else:
            return stream, route["host_api"], rate, channels
    if errors:
        raise errors[0]
    raise sounddevice.PortAudioError("No host API can read this device.")


def _play(sounddevice: Any, commands: IO[bytes], out: IO[bytes]) -> None:
    rate = int(sounddevice.query_devices(kind="output")["default_samplerate"])
    block = rate // BLOCKS_PER_SECOND
    with sounddevice.RawOutputStream(rate, block, channels=1, dtype="float32", latency=_OUTPUT_LATENCY_S) as stream:
        _answer(out, rate=rate, block=block, latency=stream.latency)
        while samples := commands.read(FLOAT_BYTES * block):
            stream.write(samples)
            _send(out, b".")
