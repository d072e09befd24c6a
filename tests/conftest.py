import gc
import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path
from zlib import crc32

import numpy as np
import pytest
import soundfile
from hypothesis import settings
from locations import public_recordings
from stethoscopes import Stethoscope

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # beside another worker, its threads spin for minutes
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    gc.freeze()  # or each collection between two tests would go through all the libraries that were imported


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """A hook comes before every fixture, even those that a whole module shares."""
    from fixed_models import MARK, use_shipped_models

    use_shipped_models(item.get_closest_marker(MARK) is not None)


@pytest.fixture(scope="session")
def last_fixtures():
    return set()


@pytest.fixture(autouse=True)
def collect_closed_windows(request, last_fixtures):
    """Destroys the last test's Qt objects on this thread. Collected on another, they can deadlock the process."""
    if "qapp" in last_fixtures:
        gc.collect()
    last_fixtures.clear()
    last_fixtures.update(request.fixturenames)


@pytest.fixture(autouse=True)
def user_data(tmp_path, monkeypatch):
    monkeypatch.setenv("PCG_DESKTOP_DATA", str(tmp_path / "user data"))
    return tmp_path / "user data"


@pytest.fixture(scope="session")
def data():
    return public_recordings()


@pytest.fixture(scope="session")
def real_murmur(data):
    return data / "bmd-hs/train/AS_015_sit_Aor.flac"


@pytest.fixture(scope="session")
def real_normal(data):
    return data / "bmd-hs/train/N_089_sit_Mit.flac"


@pytest.fixture
def simulated_wav(tmp_path):
    from simulated import SIMULATED_RATE, simulate_heart

    names = []

    def write(name="heart.wav", **options):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        samples = simulate_heart(**{"seconds": 8, **options})[0].copy()
        samples[-2:] += np.array(divmod(crc32(name.encode()) % 4096, 64)) / 2**15  # an exam refuses a sound twice
        names.extend({name} - {*names})
        samples = np.pad(samples, (0, names.index(name) * SIMULATED_RATE // 1000))  # equal analyses count as one sound
        soundfile.write(path, samples, SIMULATED_RATE, format="WAV")
        return path

    return write


@pytest.fixture
def command():
    def run(*arguments, **options):
        words = [sys.executable, "-m", "pcg_desktop", *map(str, arguments)]
        return subprocess.run(words, capture_output=True, text=True, timeout=300, **options)

    return run


@pytest.fixture
def stethoscope(monkeypatch):
    device = Stethoscope(monkeypatch)
    yield device
    device.close()


@pytest.fixture
def make_window(qtbot, qapp):
    from PySide6.QtCore import Qt

    from pcg_desktop.ui.common.theme import apply_theme
    from pcg_desktop.ui.main_window import MainWindow

    gc.disable()  # as in the app: Qt objects must not be collected on the worker's thread
    apply_theme(qapp)
    windows = []

    def make():
        windows.append(MainWindow())
        windows[-1].setWindowState(Qt.WindowState.WindowNoState)
        windows[-1].resize(1366, 700)
        with qtbot.waitActive(windows[-1]):
            windows[-1].show()
        return windows[-1]

    yield make
    for window in windows:
        window.close()
        window.deleteLater()
    qtbot.wait(10)
    gc.enable()


@pytest.fixture
def window(make_window):
    return make_window()


@pytest.fixture
def shown(qtbot, window):
    """Waits until the window shows a recording and has no work left."""

    def wait(*paths):
        before = window.session.opened
        window.open_paths(paths)
        qtbot.waitUntil(lambda: window.session.opened not in (None, before), timeout=60_000)
        qtbot.waitUntil(lambda: window.session.progress == (0, 0), timeout=60_000)
        return window.session.opened.analysis

    return wait


@pytest.fixture
def save_to(monkeypatch):
    """Answers the next Save dialogs with a path."""
    from PySide6.QtWidgets import QFileDialog

    def answer(path):
        """Returns the list of the names that they suggest."""
        suggested = []

        def choose(_parent, _title, suggestion, _filter):
            suggested.append(Path(suggestion).name)
            return str(path), ""

        monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
        return suggested

    return answer


@pytest.fixture
def record(qtbot, window, simulated_wav, monkeypatch):
    """Presses Record, with an input that delivers its sound at once. `stethoscope` is the real thing."""
    from user_actions import click_record, wait_filed

    from pcg_desktop.audio.capture.to_wav import Captured
    from pcg_desktop.ui.capture import controls

    takes = count()

    def press(failure=None, how=click_record, **options):
        source = simulated_wav(f"input {next(takes)}.wav", **options)

        def capture(_device, path, *_):
            shutil.copyfile(source, path)
            return Captured(path, soundfile.info(path).duration, failure, ())

        monkeypatch.setattr(controls, "capture", capture)
        monkeypatch.setattr(controls, "find_input", lambda _: None)
        how(qtbot, window)
        wait_filed(qtbot, window)

    return press


@pytest.fixture
def stored(qtbot, window, simulated_wav):
    """Puts an exam in the records, and opens it. Each site is given a result, or a list of them."""
    from pcg_desktop.records.entities import Conclusion, ExamRecord, Patient, Recording, new_id, now
    from pcg_desktop.records.patient_records import Edit

    def put(patient=None, days_ago=0, conclusion="", **results):
        patient = patient or Patient("anna", "Anna Lind", "1975-01-02", "555")
        started, path = (datetime.now(UTC) - timedelta(days_ago)).isoformat(), simulated_wav()
        conclusion = Conclusion(conclusion) if isinstance(conclusion, str) else conclusion
        exam = ExamRecord(new_id(), started, patient, conclusion, conclusion.finding and started)
        recordings = [
            Recording(new_id(), path, site, exam.id, site, kept=now(), analysis=result)
            for site, given in results.items()
            for result in (given if isinstance(given, list) else [given])
        ]
        window.store.apply(*(Edit(None, each) for each in (patient, exam, *recordings)))
        window.exams.open(exam.id)
        qtbot.waitUntil(lambda: window.session.action_worker.is_idle, timeout=30_000)
        return exam

    return put
