"""The only code that touches PortAudio, run as a child process.

PortAudio lists devices once, and can hang forever when one vanishes. A child can be killed, and the next
one sees the devices afresh. Its first line of output is JSON: the answer, or an "error".
After that `record` writes blocks of a status byte and float32 frames, and `play` reads blocks of float32
samples and answers each with a byte.
"""

import json
import time
from dataclasses import asdict
from typing import IO, Any

from .inputs import WASAPI, Entry, Input, InputDevice, group_by_device, resolve
from .lost_sound import LostSound
from .sound_server import SoundServer

BLOCKS_PER_SECOND = 25
OVERFLOWED, SWITCHED = 1, 2  # a block's status, if not zero; a switched block holds no sound, and is the last


def main(commands: IO[bytes], out: IO[bytes], command: str, *arguments: str) -> None:
    server = SoundServer() if command in ("list", "record") else None
    if server and command == "record":  # PortAudio connects to the sound server, and names its source, on import
        for source in server.sources():
            if source.name == arguments[1]:
                server.bind(source)
    try:
        import sounddevice
    except OSError as error:
        _answer(out, error="no PortAudio" if "not found" in str(error) else "no device")
        return
    try:
        if server and command == "list":
            inputs = _inputs(sounddevice, server)
            _answer(out, devices=[asdict(each.device) | {"offered": each.offered} for each in inputs])
        elif server:
            _record(sounddevice, server, out, InputDevice(arguments[0], "", arguments[1]))
        else:
            _play(sounddevice, commands, out)
    except sounddevice.PortAudioError as error:
        _answer(out, error="busy" if "unavailable" in str(error).lower() else "failed", detail=str(error))


def _answer(out: IO[bytes], **fields: Any) -> None:
    _send(out, json.dumps(fields).encode() + b"\n")


def _send(out: IO[bytes], data: bytes) -> None:
    out.write(data)
    out.flush()


def _inputs(sounddevice: Any, server: SoundServer) -> list[Input]:
    entries = []
    for device in sounddevice.query_devices():
        api = sounddevice.query_hostapis(device["hostapi"])
        default = api.get("default_input_device") if "Windows" in api["name"] else sounddevice.default.device[0]
        if device["max_input_channels"]:
            entries.append({**device, "host_api": api["name"], "is_default": device["index"] == default})
    return group_by_device(entries, server.sources())


def _record(sounddevice: Any, server: SoundServer, out: IO[bytes], wanted: InputDevice) -> None:
    inputs = _inputs(sounddevice, server)
    matches = resolve(wanted, [each.device for each in inputs])
    if len(matches) != 1:
        _answer(out, error="several" if matches else "gone")
        return
    chosen = next(each for each in inputs if each.device.key == matches[0].key)
    if chosen.source:  # again, for a choice that was stored without its key
        server.bind(chosen.source)
    stream, host_api, rate, channels = _open_stream(sounddevice, chosen.routes)
    block = rate // BLOCKS_PER_SECOND
    lost_sound = LostSound(BLOCKS_PER_SECOND) if host_api == WASAPI else None
    _answer(out, rate=rate, channels=channels, block=block)
    try:
        while True:
            frames, overflowed = stream.read(block)
            if lost_sound and lost_sound.is_shown_by(block / rate, time.perf_counter()):
                overflowed = True
            if not server.is_source_unchanged():
                _send(out, bytes([SWITCHED]) + bytes(4 * channels * block))
                return
            _send(out, bytes([OVERFLOWED * overflowed]) + bytes(frames))
    except sounddevice.PortAudioError:
        return  # the parent reads the closed pipe as an unplugged device


def _open_stream(sounddevice: Any, routes: list[Entry]) -> tuple[Any, str, int, int]:
    """Opens one device by the first of its PortAudio entries that works. Returns the stream, API, rate and channels."""
    errors = []
    for route in routes:
        rate, channels = int(route["default_samplerate"]), min(2, route["max_input_channels"])
        try:
            block = rate // BLOCKS_PER_SECOND
            stream = sounddevice.RawInputStream(rate, block, route["index"], channels, "float32", latency=0.25)
            stream.start()
        except sounddevice.PortAudioError as error:
            errors.append(error)
        else:
            return stream, route["host_api"], rate, channels
    raise errors[0] if errors else sounddevice.PortAudioError("No host API can read this device.")


def _play(sounddevice: Any, commands: IO[bytes], out: IO[bytes]) -> None:
    rate = int(sounddevice.query_devices(kind="output")["default_samplerate"])
    block = rate // BLOCKS_PER_SECOND
    with sounddevice.RawOutputStream(rate, block, channels=1, dtype="float32", latency=0.15) as stream:
        _answer(out, rate=rate, block=block, latency=stream.latency)
        while samples := commands.read(4 * block):
            stream.write(samples)
            _send(out, b".")
