"""Prints the table of speeds in docs/speed.md.

    python benchmarks/records.py [--recordings N] [--cpu] [--home-against DIR]

It builds data folders of the first release's format, with 10, 200 and N recordings, migrates them and then uses them.
Every recording has the analysis of one composed heart of 20 s, and an audio file of 800 bytes.
"""

import argparse
import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pcg_desktop as pcg
from pcg_desktop.analysis.result import SITES
from pcg_desktop.audio.files.read_write import write_wav
from pcg_desktop.clinic.day_list import read_day_list
from pcg_desktop.clinic.list_import import import_people, match_people
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.records import worklists
from pcg_desktop.records.background import background_of
from pcg_desktop.records.entities import new_id
from pcg_desktop.records.open_steps import steps_so_far
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.screening_list import read_list
from pcg_desktop.records.store.database import DATABASE, connect, migrate, transaction
from pcg_desktop.records.store.schema import MIGRATIONS
from pcg_desktop.synthesis.library import EXAMPLES
from pcg_desktop.synthesis.library_audio import compose

EXAMS_A_DAY, LISTED = 10, 5000
clock = time.process_time if "--cpu" in sys.argv else time.perf_counter
# Clicks Record as soon as there is a window, and prints how long after its start the capture was asked to begin.
READY = """
import os, sys, time
from PySide6.QtWidgets import QApplication
from pcg_desktop.ui.capture.controls import Recorder
from pcg_desktop.ui.main_window import MainWindow
clock = getattr(time, sys.argv[1])
def begin(*_):
    print(clock() - start, flush=True)
    os._exit(0)
Recorder.start, application, start = begin, QApplication(), clock()
window = MainWindow()
window.show()
window.take_handler.record(lambda workspace: workspace.start_exam(workspace.store.patient("p0")))
application.exec()
"""
# Prints how long reading all that Home lists takes. It uses only what release 0.4.0 has too, so it can time that.
# The first run signs all but the newest 30 exams and refers one in ten, of whom half have had their echocardiogram.
HOME = """
import statistics, sys, time
from dataclasses import replace
from pathlib import Path
from pcg_desktop.records.entities import Conclusion, Echo
from pcg_desktop.records.patient_records import Edit, Store
from pcg_desktop.ui.home.days_work import read_days_work
clock, store, edits = getattr(time, sys.argv[1]), Store(Path(sys.argv[2])), []
exam_ids = store.exam_ids()
for number, exam in enumerate(map(store.exam, [] if store.exam(exam_ids[0]).finished else exam_ids[:-30])):
    own, echo = Conclusion("normal", None, "no follow-up"), Echo("abnormal" if number % 20 == 0 else "")
    if number % 10 == 0:
        own = Conclusion("abnormal", 2, "echocardiogram", follow_up=exam.started[:10] if number % 250 == 10 else "")
    signed = replace(exam, conclusion=own, echo=echo, finished=exam.started, signed=exam.advice_to_sign())
    edits.append(Edit(exam, signed))
store.apply(*edits)
store.advice(exam_ids)
times = []
for _ in range(9):
    start = clock()
    read_days_work(store)
    times.append(clock() - start)
print(statistics.median(times))
"""


def row(work: str, result: str) -> None:
    print(f"| {work} | {result} |", flush=True)


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return statistics.median(times)


def first_release_folder(folder: Path, recordings: int, result: str) -> Path:
    (folder / "audio").mkdir(parents=True)
    with closing(sqlite3.connect(folder / DATABASE)) as db:
        db.executescript(f"{MIGRATIONS[0]}; PRAGMA user_version = 1")
        for index in range(recordings):
            number, key = index // len(SITES), new_id()
            when = (datetime.now(UTC) - timedelta(days=number // EXAMS_A_DAY)).isoformat()
            db.execute("INSERT OR IGNORE INTO patients VALUES (?, ?, '', '')", (f"p{number}", f"Patient {number}"))
            db.execute("INSERT OR IGNORE INTO exams VALUES (?, ?, ?, '', '')", (f"e{number}", f"p{number}", when))
            values = key, f"e{number}", SITES[index % len(SITES)], when, f"{key}.wav"
            db.execute("INSERT INTO recordings VALUES (?, ?, '', ?, 0, ?, ?)", values)
            db.execute("INSERT INTO analyses VALUES (?, ?, ?, '', 'normal', ?)", (key, key, when, result))
            (folder / "audio" / f"{key}.wav").write_bytes(bytes(800))
        db.commit()
    return folder


def ready_ms(folders: list[Path], repeats: int) -> str:
    """The folders are run in turn."""

    def once(folder: Path) -> float:
        variables = os.environ | {"PCG_DESKTOP_DATA": str(folder), "QT_QPA_PLATFORM": "offscreen"}
        return float(subprocess.check_output([sys.executable, "-c", READY, clock.__name__], env=variables))

    times = zip(*([once(folder) for folder in folders] for _ in range(repeats)), strict=True)
    return ", ".join(f"{1000 * statistics.median(each):.0f}" for each in times) + " ms"


def home_ms(folders: dict[Path, Path], repeats: int = 3) -> str:
    """`folders` has a data folder for each tree of source code. The trees are run in turn."""

    def once(source: Path, folder: Path) -> float:
        command = [sys.executable, "-c", HOME, clock.__name__, str(folder)]
        return float(subprocess.check_output(command, cwd=source))

    rounds = [[once(source, folder) for source, folder in folders.items()] for _ in range(repeats)]
    return ", ".join(f"{1000 * statistics.median(each):.0f}" for each in zip(*rounds, strict=True)) + " ms"


def background_check(folder: Path) -> str:
    """Opens an exam again and again while the check runs on another thread, as it does in the window."""
    store, steps, waits = Store(folder), [clock()], []
    store.defer_check()
    with ThreadPoolExecutor() as thread:
        check = thread.submit(store.check_once, lambda _: steps.append(clock()))
        while not check.done():
            waits.append(seconds(lambda: store.exam("e0")))
            wait([check], timeout=1)
    assert not check.result().faults
    steps.append(clock())
    silence = max(later - earlier for earlier, later in pairwise(steps))
    return f"{steps[-1] - steps[0]:.1f} s; longest step {silence:.1f} s; longest wait for an exam {max(waits):.1f} s"


def from_version_4(folder: Path) -> float:
    with closing(connect(folder / DATABASE)) as db:
        db.executescript(f"{';'.join(MIGRATIONS[1:4])}; PRAGMA user_version = 4")
        return seconds(lambda: migrate(db))


def lists(store: Store) -> None:
    with transaction(store.database, write=True) as db:
        db.execute("UPDATE exams SET echo = 'abnormal' WHERE rowid % 10 = 0")
        db.execute("UPDATE exams SET follow_up = date(started) WHERE rowid % 250 = 1")
    row(
        "Working out every exam's advice, once after an update, in the background",
        f"{seconds(lambda: store.advice(store.exam_ids())):.0f} s",
    )
    today = date.today()
    groups: dict[str, list[Callable[[], object]]] = {
        "Home: today's 10 exams, 20 unfinished, 10 open steps; a patient's background": [
            lambda: worklists.exams_on(store, today),
            lambda: worklists.unfinished(store),
            lambda: steps_so_far(store),
            lambda: background_of(store, "p0"),
        ],
        "Patients: list, search, filter by result, open an exam": [
            store.search,
            lambda: store.search("nobody"),
            lambda: store.search(advice=["none"]),
            lambda: store.exam("e0"),
        ],
    }
    for name, works in groups.items():
        row(name, ", ".join(f"{1000 * seconds(work, 5):.0f}" for work in works) + " ms")


def screening_list(store: Store) -> None:
    """Every fifth person is one of the store's patients, if it has that many."""

    def load() -> None:
        people = read_day_list(path).people
        match_people(people, store.patients())  # for the preview
        import_people(store, people, {index: f"p{index}" for index in range(0, LISTED, 5)})

    lines = [
        f"{'Pupil' if number % 5 else 'Patient'} {number},{date(2012, 1, 1) + timedelta(number % 2000)},S{number},f,3B"
        for number in range(LISTED)
    ]
    path = store.folder.with_suffix(".csv")
    path.write_text("\n".join(["Name,Date of birth,Record number,Sex,Class", *lines]))
    times = seconds(load), seconds(load), seconds(lambda: read_list(store), 5)
    row(
        f"A list of {LISTED:,}: read, match and import it; again; show it",
        ", ".join(f"{each:.2f}" for each in times) + " s",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recordings", type=int, default=10_000)
    parser.add_argument("--cpu", action="store_true", help="the CPU time of all threads, for a machine that is busy")
    parser.add_argument("--home-against", type=Path, metavar="DIR", help="only time Home, here and in that source tree")
    options = parser.parse_args()
    many = options.recordings
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PCG_DESKTOP_DATA"] = scratch
        write_wav(sound := Path(scratch, "heart.wav"), compose(EXAMPLES["normal"], 72, 20).samples, RATE)
        analysis = replace(pcg.analyze_file(sound), file=None)
        result = json.dumps(analysis.to_dict(), separators=(",", ":"))
        if options.home_against:
            sources = Path(__file__).resolve().parents[1], options.home_against
            folders = [first_release_folder(Path(scratch, name), many, result) for name in ("here", "there")]
            times = home_ms(dict(zip(sources, folders, strict=True)))
            row(f"Reading all that Home lists, with {many:,} recordings: here; in {options.home_against.name}", times)
            return
        sizes = {"few": 10, "some": 200, "many": many, "third": many}
        few, some, large, third = (
            first_release_folder(Path(scratch, name), size, result) for name, size in sizes.items()
        )
        row("Migration from version 4", f"{1000 * from_version_4(third):.0f} ms")
        row(f"The first start after version 1 until Record begins, with 10 and {many:,}", ready_ms([few, large], 1))
        row("The rest of that migration, in the background", background_check(large))
        for folder in (few, some):  # with 200, the lists on Home are as long as with any more
            Store(folder).check_once()
        row(
            f"Any later start until Record begins in a new exam, with 10, 200 and {many:,}",
            ready_ms([few, some, large], 5),
        )
        row("The check after each start, in the background", background_check(large))
        lists(store := Store(large))
        screening_list(store)


if __name__ == "__main__":
    main()
