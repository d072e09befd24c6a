"""Child processes, for the libraries that can hang or crash. A child's module has a `main` and loads no numpy."""

import errno
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import IO

FROZEN_FLAG = "--child-process"  # the packaged app has no interpreter, and starts itself with this
DEVICES = "devices.device_process"
DECODER = "files.formats.decoder_process"
MODULES = (DEVICES, DECODER)
# Imports the parent's copy of the package, then takes its folder off the path so that it shadows no other module.
_START = "import sys; sys.path.insert(0, sys.argv.pop(1)); import {0} as c; del sys.path[0]; c.run(*sys.argv[1:])"


def start(module: str, *arguments: str) -> "subprocess.Popen[bytes]":
    """Starts one of MODULES in a child process, with pipes to its input and output."""
    if getattr(sys, "frozen", False):
        words = [FROZEN_FLAG]
    else:
        root = str(Path(__file__).parents[2])
        words = ["-P", "-c", _START.format(__name__), root]
    return subprocess.Popen(
        [sys.executable, *words, module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # Ctrl+C is the parent's to handle
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def run(module: str, *arguments: str) -> None:
    """The child's entry point. It opens the pipes itself: a windowed build has no `sys.stdin` or `sys.stdout`."""
    if module not in MODULES:
        sys.exit(f"There is no child process named {module}.")
    from_parent = _pipe(0, "rb")
    to_parent = _pipe(1, "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # text that a driver prints would be read as samples
    try:
        import_module(f"{__package__}.{module}").main(from_parent, to_parent, *arguments)
        to_parent.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the parent has exited; Windows says so with EINVAL
            raise


def _pipe(number: int, mode: str) -> IO[bytes]:
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        handle = _winapi.GetStdHandle((_winapi.STD_INPUT_HANDLE, _winapi.STD_OUTPUT_HANDLE)[number])
        number = msvcrt.open_osfhandle(handle, os.O_BINARY)
    return os.fdopen(os.dup(number), mode)
