"""Prints the table of docs/speed.md: python benchmarks/speed.py FOLDER, where FOLDER holds 20 s recordings.

Run it on an idle machine with a display (xvfb-run will do), after pip install -e '.[benchmark]'.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import gc
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

import pcg_desktop as pcg
from pcg_desktop.audio.file_kinds import expand_folders
from pcg_desktop.audio.live import LiveSound
from pcg_desktop.dsp.sampling import resample
from pcg_desktop.records.database import transaction
from pcg_desktop.records.model import Recording, Visit, new_id, now
from pcg_desktop.records.store import Edit, Store
from pcg_desktop.ui.common.theme import apply_theme
from pcg_desktop.ui.main_window import MainWindow

# The kernel's own high-water mark: a child's rusage starts from its parent's.
PEAK = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
LAUNCH = """
import os
from pcg_desktop.ui import main_window
from PySide6.QtCore import QTimer
main_window.MainWindow.paintEvent = lambda *_: QTimer.singleShot(0, lambda: os._exit(0))
from pcg_desktop.cli import main
main([])
"""


def row(work: str, result: str) -> None:
    print(f"| {work} | {result} |", flush=True)


def seconds(work: Callable[[], object], repeats: int = 9) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def python(script: str, *arguments: object) -> str:
    return subprocess.check_output([sys.executable, "-c", script, *map(str, arguments)], text=True)


def analysis(path: Path, long_file: Path) -> None:
    from biosppy.signals.pcg import pcg as biosppy_pcg

    samples, rate = soundfile.read(path)
    for file_rate in (2000, 4000, 8000):
        copy = long_file.with_stem("short")
        soundfile.write(copy, resample(samples, rate, file_rate), file_rate)
        ours = seconds(partial(pcg.analyze_file, copy), 31)
        theirs = seconds(partial(biosppy_pcg, soundfile.read(copy)[0], float(file_rate), show=False), 3)
        against = f"BioSPPy's `pcg()` takes {1000 * theirs:.0f} ms, {theirs / ours:.0f}× as long"
        row(f"Analysis of 20 s at {file_rate // 1000} kHz, warm, one core", f"{1000 * ours:.0f} ms; {against}")
    tenfold = np.tile(samples, 10)
    ratio = seconds(lambda: pcg.analyze(tenfold, rate)) / seconds(lambda: pcg.analyze(samples, rate), 31)
    row("Ten times the audio", f"{ratio:.1f}× the time")
    peak = int(python("import sys, pcg_desktop; pcg_desktop.analyze_file(sys.argv[1])" + PEAK, long_file))
    row(
        "10 minutes at 48 kHz, stereo", f"{seconds(lambda: pcg.analyze_file(long_file), 3):.1f} s, {peak / 1024:.0f} MB"
    )
    row("`multidomain` on 20 s", f"{1000 * seconds(lambda: pcg.analyze_file(path, method='multidomain')):.0f} ms")


def batch(folder: Path, scratch: Path) -> None:
    def run(copies: int, jobs: int) -> tuple[float, float]:
        script, start = "import sys; from pcg_desktop.cli import main; main(sys.argv[1:])" + PEAK, time.perf_counter()
        peak = python(script, "analyze", *[folder] * copies, "--csv", scratch / "out.csv", "--jobs", jobs)
        return time.perf_counter() - start, int(peak) / 1024

    files = len(expand_folders([folder]))
    (_, small), (one, large), (two, _) = run(1, 1), run(3, 1), run(3, 2)
    row(f"`analyze` on {3 * files} files", f"{one:.0f} s; {one / two:.2f}× as fast with `--jobs 2`")
    row(f"Its memory for {files} and for {3 * files} files", f"{small:.0f} and {large:.0f} MB")


def records(path: Path, scratch: Path) -> None:
    store = Store(scratch / "records")
    first = Recording(new_id(), path, "first", "visit", kept=now(), analysis=pcg.analyze_file(path))
    store.apply(Edit(None, Visit("visit", now())), Edit(None, first))
    with transaction(store.database, write=True) as db:
        (result,) = db.execute("SELECT result FROM analyses").fetchone()
        for index in range(2500):
            db.execute(
                "INSERT INTO patients (id, name, born, identifier) VALUES (?, ?, '', '')", (index, f"Patient {index}")
            )
            db.execute("INSERT INTO exams (id, patient_id, started) VALUES (?, ?, ?)", (index, index, now()))
            for key in (new_id() for _ in range(4)):
                db.execute(
                    "INSERT INTO recordings (id, exam_id, name, kept, audio) VALUES (?, ?, '', ?, ?)",
                    (key, index, now(), key),
                )
                db.execute("INSERT INTO analyses VALUES (?, ?, ?, '', 'normal', ?)", (key, key, now(), result))
    works = store.search, lambda: store.search("nobody"), lambda: store.visit("visit")
    times = ", ".join(f"{1000 * seconds(work):.0f}" for work in works)
    row("With 10,000 recordings: list, search them all, open an exam", f"{times} ms")


def window(paths: list[Path], long_file: Path) -> None:
    application = QApplication([])
    apply_theme(application)
    gc.disable()  # as in the app
    main = MainWindow()
    main.setGeometry(0, 0, 1366, 768)
    main.show()

    def drop(path: Path) -> float:
        """Returns the longest time that the UI thread did not answer."""
        loop, ticks, before = QEventLoop(), [time.perf_counter()], main.session.opened

        def tick() -> None:
            ticks.append(time.perf_counter())
            if main.session.opened not in (None, before):
                loop.quit()

        timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start()
        main.open_paths([path])
        loop.exec()
        timer.stop()
        main.repaint()
        return float(np.diff(ticks).max())

    def rate(change: Callable[[int], object]) -> str:
        def frames() -> None:
            for index in range(60):
                change(index)
                application.processEvents()
                application.processEvents()

        return f"{60 / seconds(frames, 1):.0f}"

    drop(paths.pop())
    row("Drop to plots and verdict, warm", f"{1000 * seconds(lambda: drop(paths.pop())):.0f} ms")
    row("Longest UI stall while 10 minutes are analysed and shown", f"{1000 * drop(long_file):.0f} ms")
    plots, live = main.view.plots, LiveSound()
    rates = [
        rate(lambda index: plots.show_range(100 + index / 10, 104 + index / 10)),
        rate(lambda index: plots.show_range(0, 600 / 1.1**index)),
        rate(lambda index: plots.set_cursor(index / 30)),
    ]
    row("Pan, zoom and playback cursor on 10 minutes", f"{', '.join(rates)} frames/s")
    sound = soundfile.read(long_file, 8 * 48_000, dtype="float32")[0]
    live.add(sound[: 6 * 48_000], 48_000)
    main.stage.setCurrentWidget(main.live)
    blocks = np.split(sound[6 * 48_000 :], 60)

    def trace(index: int) -> None:
        live.add(blocks[index], 48_000)
        main.live.draw(live, 15, None)

    row("Live trace", f"{rate(trace)} frames/s")
    main.close()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    files = expand_folders([folder])
    with tempfile.TemporaryDirectory() as name:
        os.environ["PCG_DESKTOP_DATA"], scratch = name, Path(name)
        sound, sample_rate = soundfile.read(files[0])
        ten_minutes = np.resize(resample(sound, sample_rate, 48_000), 600 * 48_000)
        soundfile.write(scratch / "long.wav", np.column_stack([ten_minutes, 0 * ten_minutes]), 48_000)
        print("| Work | Result |\n|---|---|")
        row("Launch to a drawn window", f"{seconds(lambda: python(LAUNCH), 5):.2f} s")
        window(files[:10], scratch / "long.wav")
        analysis(files[0], scratch / "long.wav")
        records(files[0], scratch)
        if "--no-batch" not in sys.argv:
            batch(folder, scratch)
