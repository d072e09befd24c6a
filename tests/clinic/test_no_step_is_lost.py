"""Random exams, merges, restores and clock changes on three computers never lose an open step."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from random import Random

import made_up
import pytest
from damaged_records import add_recording, clock_set_back, copy_of
from visits import close, saved, sign, visit, workspace_of

from pcg_desktop.clinic import exam_entries, patients
from pcg_desktop.clinic.step_closing import can_reopen, reopen_step
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.care import ClosingReason, Urgency
from pcg_desktop.records.entities import NEXT_STEPS, Conclusion, Echo, Patient
from pcg_desktop.records.open_steps import open_steps, step_of
from pcg_desktop.records.patient_records import Store

PEOPLE = [("Ana Lima", "2016-01-20"), ("Omar Said", "2015-02-20"), ("Mia Roth", "2014-03-20")]


class Clinics:
    """It keeps its own account of what is owed, without asking the code under test.

    Each request for a step gets a number. A person who signs, closes or settles an exam answers the requests that their
    computer knows of, and no others. Backups carry both requests and answers.
    """

    def __init__(self, folder, seed):
        self.random = Random(seed)
        first = Store(folder / "0")
        self.requests = []  # by number: the exam, and what was asked
        self.order = []  # the exams' ids, which are random, as they were made
        self.known, self.answered, self.backups = {first: set()}, {first: set()}, []
        self.examine(first)
        self.stores = [first, copy_of(first, folder / "1"), copy_of(first, folder / "2")]
        for store in self.stores[1:]:
            self.known[store], self.answered[store] = set(self.known[first]), set()

    def request(self, store, exam_id, what):
        self.known[store].add(len(self.requests))
        self.requests.append((exam_id, what))

    def answer(self, store, exam_id):
        self.answered[store] |= {each for each in self.known[store] if self.requests[each][0] == exam_id}

    def owed(self, store):
        """A request that is the same as one that was answered, such as two signatures under one plan, is answered."""
        answered = {self.requests[each] for each in self.answered[store]}
        return {self.requests[each][0] for each in self.known[store] if self.requests[each] not in answered}

    def some_exam(self, store):
        ids = sorted(store.exam_ids(), key=self.order.index)
        return self.random.choice(ids[:2] if self.random.random() < 0.7 else ids)

    def someone(self, store):
        return self.random.choice(sorted(store.patients(), key=lambda each: each.id))

    def examine(self, store):
        """Each computer enters the same three people under ids of its own."""
        name, born = self.random.choice(PEOPLE)
        known = sorted((each for each in store.patients() if each.name == name), key=lambda each: each.id)
        patient = known[0] if known else Patient(f"{self.random.getrandbits(32):08x}", name, born)
        exam_id = visit(store, patient)
        self.order.append(exam_id)
        self.random.choice([self.hear_a_murmur, self.sign, self.sign])(store, exam_id)

    def hear_a_murmur(self, store, exam_id=None):
        exam_id = exam_id or self.some_exam(store)
        add_recording(store, exam_id, "mitral", sound=b"sound", analysis=made_up.murmur())
        self.request(store, exam_id, "a murmur")

    def sign(self, store, exam_id=None):
        exam_id, choice = exam_id or self.some_exam(store), self.random.choice
        own = Conclusion("abnormal", next_step=choice(NEXT_STEPS), within=choice(list(Urgency)))
        own = replace(own, follow_up=choice(["", "", "2999-01-01", "2998-01-01"]))
        own = choice([own, own, Conclusion("normal", next_step="no follow-up"), Conclusion("uncertain")])
        earlier = store.exam(exam_id).conclusion
        sign(store, exam_id, own)
        own = store.exam(exam_id).conclusion
        self.answer(store, exam_id)
        if (own.has_step or own.finding == "uncertain") and own.plan != earlier.plan:
            self.request(store, exam_id, own.plan)

    def disagree(self, store):
        """Another computer signs the same exam, and one of the two steps is closed before they hear of each other."""
        exam_id, other = self.order[0], self.random.choice(self.stores)
        for each in (store, other):
            self.sign(each, exam_id)
        if step_of(store.exam(exam_id)):
            close(store, exam_id)
            self.answer(store, exam_id)
        self.fetch(store, other)

    def close(self, store):
        steps = sorted(open_steps(store), key=lambda each: self.order.index(each.exam.id))
        if steps:
            exam_id = self.random.choice(steps).exam.id
            close(store, exam_id, self.random.choice(list(ClosingReason)), note="Seen to")
            self.answer(store, exam_id)

    def reopen(self, store):
        exam = store.exam(self.some_exam(store))
        if can_reopen(exam):
            reopen_step(workspace_of(store), exam.id)
            assert exam.id in [each.exam.id for each in open_steps(store)]

    def enter_an_old_echo(self, store):
        exam_entries.set_echo(workspace_of(store), self.some_exam(store), Echo("normal", "2001-01-01"))

    def merge(self, store):
        patients.merge(store, self.someone(store), self.someone(store))

    def undo_merge(self, store):
        patients.undo_merge(store, self.someone(store))

    def back_up(self, store):
        path = saved(store).rename(store.folder.with_name(f"backup-{len(self.backups)}.zip"))
        self.backups.append((path, set(self.known[store]), set(self.answered[store])))
        return self.backups[-1]

    def fetch(self, store, source=None):
        """Now and then it is an old backup."""
        if self.backups and not source and self.random.random() < 0.3:
            path, known, answered = self.random.choice(self.backups)
        else:
            path, known, answered = self.back_up(source or self.random.choice(self.stores))
        restore(store, path)
        self.known[store] |= known
        self.answered[store] |= answered

    def check(self, store):
        assert self.owed(store) <= {each.exam.id for each in open_steps(store)}

    def run(self, steps):
        actions = [self.examine, self.sign, self.close, self.disagree, self.fetch] * 3
        actions += [self.hear_a_murmur, self.reopen, self.enter_an_old_echo, self.merge, self.merge, self.undo_merge]
        for _ in range(steps):
            store = self.random.choice(self.stores)
            with suppress(ClinicError), clock_set_back(self.random.choice([0, 0, 30, 4000, -400])):
                self.random.choice(actions)(store)
            self.check(store)
        for source, target in [(0, 1), (1, 2), (2, 0), (0, 1), (1, 2), (2, 0)]:
            self.fetch(self.stores[target], self.stores[source])
            self.check(self.stores[target])


@pytest.mark.parametrize("seed", range(3))
def test_only_a_person_closes_a_step_and_all_computers_end_with_the_same(seed):
    memory = Path("/dev/shm")  # where a sync costs nothing
    with tempfile.TemporaryDirectory(dir=memory if memory.is_dir() else None) as folder:
        clinics = Clinics(Path(folder), seed)
        clinics.run(steps=30)
        first, *others = [[(each.exam.id, each.words, each.due) for each in open_steps(it)] for it in clinics.stores]
        assert others == [first, first]
