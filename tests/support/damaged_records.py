"""Real records to damage, and ways to damage them."""

import shutil
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from random import Random
from unittest import mock

import made_up
from locations import RELEASED

from pcg_desktop.analysis.result import Segment
from pcg_desktop.records.entities import Conclusion, ExamRecord, Patient, Recording, basics, new_id, now
from pcg_desktop.records.patient_records import Edit, Store

PAGE = 4096
# The first release's data lies in RELEASED itself.
SECOND, THIRD, FOURTH = RELEASED / "second", RELEASED / "third", RELEASED / "fourth"
ELENI, IVAN = Patient("eleni", "Ελένη O'Neil", "2015-03-28", "A-17"), Patient("ivan", "Иван Test", "1950-01-02", "B-2")
SEGMENTS = tuple(Segment(start_s=at / 4, end_s=(at + 1) / 4, phase="S1") for at in range(150))  # to span pages


def add_recording(store, exam_id, site, sound=None, analysis=made_up.NORMAL):
    source = store.folder.parent / "source.wav"
    source.write_bytes(sound or Random(exam_id + site).randbytes(3000))
    new = Recording(new_id(), source, site, exam_id, site, kept=now(), analysis=analysis)
    store.apply(Edit(None, new))
    return store.recording(new.id)


def change(store, thing, **fields):
    store.apply(Edit(thing, replace(thing, **fields)))


@contextmanager
def clock_set_back(days=0):
    """By an hour and `days`."""

    class Earlier(datetime):
        @classmethod
        def now(cls, zone=None):
            return datetime.now(zone) - timedelta(days=days, hours=1)

    with mock.patch.object(basics, "datetime", Earlier):
        yield


def conclude(store, exam_id, *conclusion):
    exam = store.exam(exam_id)
    store.apply(Edit(exam, replace(exam, conclusion=Conclusion(*conclusion))))


def clinic(folder):
    store = Store(folder)
    for patient in (ELENI, IVAN):
        store.apply(Edit(None, patient), Edit(None, ExamRecord(f"{patient.id}-1", now(), patient)))
        add_recording(store, f"{patient.id}-1", "aortic")
    store.apply(Edit(None, Patient("unseen", "No Exam")), Edit(None, ExamRecord("quick", now())))
    add_recording(store, "quick", "erb")
    murmur = add_recording(store, "eleni-1", "mitral")
    store.add_analysis(murmur.id, replace(made_up.murmur(), segments=SEGMENTS))
    conclude(store, "eleni-1", "abnormal", 3, "echocardiogram", "Dr Test", "心雑音 " * 900)
    return store


def released(folder):
    return Store(shutil.copytree(RELEASED / "data", folder))


def copy_of(store, folder):
    shutil.rmtree(folder, ignore_errors=True)
    return Store(shutil.copytree(store.folder, folder))


def everything(store):
    """All that a clinician could see, through a fresh start."""
    store = Store(store.folder)
    exams = [store.exam(key) for key in store.exam_ids()]
    recordings = [each for exam in exams for each in exam.recordings]
    return (
        store.patients(),
        [replace(exam, recordings=()) for exam in exams],
        [(replace(each, path=each.path.name), store.history(each.id)) for each in recordings],
        [each.path.read_bytes() if each.path.exists() else None for each in recordings],
    )


def is_within(then, today):
    """Today's JSON may have more keys, at any depth."""
    if isinstance(then, dict):
        return all(key in today and is_within(value, today[key]) for key, value in then.items())
    if isinstance(then, list):
        return len(then) == len(today) and all(map(is_within, then, today))
    return then == today


def zero_page(path, page):
    with path.open("r+b") as file:
        file.seek(page * PAGE)
        file.write(bytes(PAGE))


def flipped(content, at, bit=0):
    return content[:at] + bytes([content[at] ^ 1 << bit]) + content[at + 1 :]


def holding(folder, content):
    return [path.name for path in folder.rglob("*") if path.is_file() and content in path.read_bytes()]


def sql(database, script):
    with closing(sqlite3.connect(database)) as db:
        db.executescript(script)
