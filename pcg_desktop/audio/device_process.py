"""The only code that touches PortAudio, run as a child process.

PortAudio lists devices once, and can hang for good when one vanishes. A child can be killed, and the next
one sees the devices afresh. Its first line of output is JSON: the answer, or an "error".
After that `record` writes blocks of a status byte and float32 frames, and `play` reads blocks of float32
samples and answers each with a byte.
"""

import json
import sys
from typing import Any

BLOCKS_PER_SECOND = 25
FROZEN_FLAG = "--sound-device-process"  # the packaged app has no interpreter, and starts itself with this


def main(command: str, *arguments: str) -> None:
    try:
        import sounddevice
    except OSError as error:
        _answer(error="no PortAudio" if "not found" in str(error) else "no device")
        return
    try:
        if command == "list":
            _answer(devices=_inputs(sounddevice))
        elif command == "record":
            _record(sounddevice, *arguments)
        else:
            _play(sounddevice)
    except sounddevice.PortAudioError as error:
        _answer(error="busy" if "unavailable" in str(error).lower() else "failed", detail=str(error))
    except BrokenPipeError:
        pass  # the app has gone


def _answer(**fields: Any) -> None:
    _send(json.dumps(fields).encode() + b"\n")


def _send(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def _inputs(sounddevice: Any) -> list[dict[str, Any]]:
    return [
        {
            **device,
            "host_api": sounddevice.query_hostapis(device["hostapi"])["name"],
            "is_default": device["index"] == sounddevice.default.device[0],
        }
        for device in sounddevice.query_devices()
        if device["max_input_channels"]
    ]


def _record(sounddevice: Any, name: str, host_api: str) -> None:
    device = next((d for d in _inputs(sounddevice) if (d["name"], d["host_api"]) == (name, host_api)), None)
    if device is None:
        _answer(error="gone")
        return
    rate, channels = int(device["default_samplerate"]), min(2, device["max_input_channels"])
    block = rate // BLOCKS_PER_SECOND
    stream = sounddevice.RawInputStream(rate, block, device["index"], channels, "float32", latency=0.25)
    stream.start()
    _answer(rate=rate, channels=channels, block=block)
    try:
        while True:
            frames, overflowed = stream.read(block)
            _send(bytes([overflowed]) + bytes(frames))
    except sounddevice.PortAudioError:
        return  # the end of the output tells the parent


def _play(sounddevice: Any) -> None:
    rate = int(sounddevice.query_devices(kind="output")["default_samplerate"])
    block = rate // BLOCKS_PER_SECOND
    with sounddevice.RawOutputStream(rate, block, channels=1, dtype="float32", latency=0.15) as stream:
        _answer(rate=rate, block=block, latency=stream.latency)
        while samples := sys.stdin.buffer.read(4 * block):
            stream.write(samples)
            _send(b".")


if __name__ == "__main__":
    main(*sys.argv[1:])
