"""`pcg-desktop record`."""

import argparse
import signal
import threading
from pathlib import Path

from .arguments import Commands, complain, positive


def add_commands(commands: Commands) -> None:
    """Adds `record` and its options."""
    parser = commands.add_parser("record", help="record a WAV file; Ctrl+C stops early and keeps the sound")
    parser.add_argument("output", type=Path, metavar="OUT.wav")
    parser.add_argument("--seconds", type=positive(float), metavar="S", help="15 by default")
    parser.add_argument("--device", metavar="NAME", help="an input's name, or a part of it")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from pcg_desktop.audio.capture.to_wav import DEFAULT_SECONDS, capture
    from pcg_desktop.audio.devices.device_link import DeviceError, find_input
    from pcg_desktop.common.durable import rename, set_aside

    try:
        device = find_input(options.device)
    except DeviceError as error:
        return complain(error)
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    output = options.output
    if output.is_symlink() and output.is_file():
        output = output.resolve()
    earlier = None
    if output.is_file() and output.stat().st_size:
        earlier = set_aside(output)
        print(f"The earlier {output.name} is now {earlier}", flush=True)
    captured = capture(device, output, options.seconds or DEFAULT_SECONDS, stop)
    if earlier and not captured.seconds:
        rename(earlier, output)
        print(f"Nothing was recorded, so it is {output} again")
    if captured.seconds:
        print(f"Kept {captured.seconds:.1f} s from {device.name} in {captured.path}")
    for warning in captured.warnings:
        complain(warning)
    if captured.failure:
        return complain(captured.failure)
    return int(stop.is_set())
