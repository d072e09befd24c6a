"""Tries the packaged app out as a user would. Any failure stops the build."""

import ctypes
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import soundfile
from scipy.io import savemat

from pcg_desktop.audio.files.read_write import write_wav
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.methods import METHODS
from pcg_desktop.synthesis.library import EXAMPLES
from pcg_desktop.synthesis.library_audio import compose

TONE_HZ = 100
_BPM = 72
_MEMO = Path(__file__).with_name("composed-heart.m4a")  # the heart that `_analyse` composes, encoded as AAC
_WM_CLOSE = 0x0010
_PATIENCE_S = 180
_DRAWING_S = 10  # to analyse and draw a recording
_TOLERANCE_BPM = 3
_RECORDED_S = 2


def smoke_test(program: Path) -> None:
    """Analyses, writes a report and, where the system allows, records and opens the window."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "QT_"))}
        environment |= {"PCG_DESKTOP_DATA": name, "PULSE_SERVER": f"unix:{folder}/sound"}
        _analyse(program, folder, environment)
        if sys.platform == "win32":
            _open_window_on_windows(program.with_name("PCG Desktop.exe"), environment)
        elif sys.platform == "linux":  # only here is there a private microphone
            with _sound_server(folder, environment), screen(environment) as shown:
                record_tone([program], folder / "recorded.wav", environment, "--device", "Sine")
                _open_window_on_x11(program, shown | {"QT_QPA_PLATFORM": "xcb"})
    print("The packaged app passed its smoke test.")


def _analyse(program: Path, folder: Path, environment: dict[str, str]) -> None:
    """Analyses with every method, and in each format that has its own library."""
    heart = compose(EXAMPLES["systole mid"], _BPM).samples
    wav, old, new = (folder / name for name in ("a.wav", "old.mat", "new.mat"))
    write_wav(wav, heart, RATE)
    savemat(old, {"x": heart, "fs": RATE})
    with h5py.File(new, "w", userblock_size=512) as content:
        content.update(x=heart, fs=RATE)
    with new.open("r+b") as file:
        file.write(b"MATLAB 7.3")
    trials = [(wav, method) for method in METHODS]
    trials += [(path, "default") for path in (_MEMO, old, new)]
    for path, method in trials:
        words = [str(program), "analyze", str(path), "--json", "--method", method]
        bpm = json.loads(subprocess.check_output(words, env=environment))["heart_rate_bpm"]
        if bpm is None or abs(bpm - _BPM) > _TOLERANCE_BPM:
            sys.exit(f"The packaged app missed the heartbeat in {path.name} with the method {method}.")
    subprocess.run([program, "report", wav, "--output", wav.with_suffix(".pdf")], env=environment, check=True)


def record_tone(program: list, path: Path, environment: dict[str, str], *options: str) -> None:
    """Records from a microphone that hears TONE_HZ, and checks the file."""
    words = [*program, "record", path, "--seconds", str(_RECORDED_S), *options]
    done = subprocess.run(words, env=environment, capture_output=True)  # under Wine, Python cannot write to a file
    if done.returncode:
        sys.exit(f"The packaged app could not record:\n{done.stderr.decode(errors='replace')}")
    frames, rate = soundfile.read(path, always_2d=True)
    loudest_hz = np.abs(np.fft.rfft(frames[:, 0])).argmax() / _RECORDED_S
    if len(frames) != _RECORDED_S * rate or loudest_hz != TONE_HZ:
        sys.exit("The packaged app did not record the tone that its microphone heard.")


def has_x11_window(environment: dict[str, str]) -> bool:
    """Whether the app shows a window on the environment's screen."""
    return "PCG Desktop" in _output(["xwininfo", "-root", "-tree"], environment)


def _open_window_on_x11(program: Path, environment: dict[str, str]) -> None:
    with _running([program, _MEMO], environment) as app:
        _check_window(app, lambda: has_x11_window(environment), app.terminate)


def _open_window_on_windows(program: Path, environment: dict[str, str]) -> None:
    user32 = ctypes.windll.user32

    def windows_of_app() -> list[int]:
        owner = ctypes.c_ulong()
        kind = ctypes.create_unicode_buffer(100)
        found = []
        window = None
        while window := user32.FindWindowExW(None, window, None, None):
            user32.GetWindowThreadProcessId(window, ctypes.byref(owner))
            user32.GetClassNameW(window, kind, len(kind))
            if owner.value == app.pid and user32.IsWindowVisible(window) and kind.value.startswith("Qt"):
                found.append(window)
        return found

    def close() -> None:
        for window in windows_of_app():
            user32.PostMessageW(window, _WM_CLOSE, 0, 0)

    with _running([program, _MEMO], environment) as app:
        _check_window(app, windows_of_app, close)


def _check_window(app: subprocess.Popen, is_open: Callable[[], object], close: Callable[[], object]) -> None:
    wait_for("open its window", is_open)
    time.sleep(_DRAWING_S)
    was_open = app.poll() is None
    close()
    said = app.communicate(timeout=_PATIENCE_S)[0]
    if not was_open or app.returncode or "Traceback" in said:
        sys.exit(f"The packaged app's window failed with status {app.returncode}:\n{said}")


@contextmanager
def screen(environment: dict[str, str]) -> Iterator[dict[str, str]]:
    """A private screen. Gives the environment that leads to it."""
    with _running(["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1366x768x24"], environment) as server:
        yield environment | {"DISPLAY": f":{server.stdout.readline().strip()}"}


@contextmanager
def _sound_server(folder: Path, environment: dict[str, str]) -> Iterator[None]:
    """A private server on the socket `folder`/sound, whose microphone hears a tone."""
    modules = (
        f"module-native-protocol-unix socket={folder}/sound auth-anonymous=1",
        f"module-sine-source frequency={TONE_HZ}",
        "module-null-sink",
    )
    words = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", *(f"--load={each}" for each in modules)]
    with _running(words, environment | {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}):
        wait_for("get a sound server", lambda: "sine" in _output(["pactl", "list", "short", "sources"], environment))
        yield


@contextmanager
def _running(words: list, environment: dict[str, str]) -> Iterator[subprocess.Popen]:
    errors = subprocess.DEVNULL if words[0] in ("Xvfb", "pulseaudio") else subprocess.STDOUT
    with subprocess.Popen(words, env=environment, stdout=subprocess.PIPE, stderr=errors, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def _output(words: list[str], environment: dict[str, str]) -> str:
    return subprocess.run(words, env=environment, capture_output=True, text=True).stdout


def wait_for(what: str, done: Callable[[], object]) -> None:
    """Stops the build unless `done` comes true in time. `what` ends "The packaged app did not"."""
    deadline = time.monotonic() + _PATIENCE_S
    while not done():
        if time.monotonic() > deadline:
            sys.exit(f"The packaged app did not {what}.")
        time.sleep(0.2)
