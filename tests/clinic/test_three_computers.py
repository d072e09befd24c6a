"""Random edits, merges and restores among three computers, through real records and real backups."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from random import Random

import pytest
from damaged_records import add_recording, change, clock_set_back, copy_of

from pcg_desktop.clinic import conclusions, exam_entries, patients, recording_edits, signing
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.records.backup.restore import restore
from pcg_desktop.records.backup.writing import back_up
from pcg_desktop.records.entities import CONCLUSIONS, ECHO_RESULTS, NEXT_STEPS, Conclusion, Echo, Patient
from pcg_desktop.records.open_steps import open_steps
from pcg_desktop.records.patient_records import Store


def exams(store):
    return {each.id: each for each in store.read(lambda reader: reader.exams(""))}


def signature(exam):
    """The follow-up is a unit of its own."""
    return exam.id, replace(exam.conclusion, follow_up=""), exam.finished, exam.signed.summary


def pending(exam):
    return exam.conclusion.follow_up if exam.conclusion.follow_up != exam.follow_up_closed else ""


def written(exam):
    return " ".join([exam.conclusion.notes, exam.echo.notes, *conclusions.record_notes(exam)])


class Clinics:
    """Every note, date and name is used once. `dropped` holds those that someone saw and replaced on purpose."""

    def __init__(self, folder, seed):
        self.folder, self.random, self.numbers = folder, Random(seed), count()
        self.signed, self.echoes, self.dropped, self.backups = set(), {Echo()}, {""}, []
        first = Store(folder / "0")
        for _ in range(3):
            self.examine(first, Patient(f"p{next(self.numbers)}", self.word()))
        self.sign(first)
        self.stores = [first, copy_of(first, folder / "1"), copy_of(first, folder / "2")]

    def word(self):
        return f"w{next(self.numbers)}x"

    def opened(self, store):
        """Mostly one of two exams, so that the computers often change the same."""
        workspace, ids = Workspace(store, store.folder / "incoming"), list(exams(store))
        workspace.open_exam(exam_id := self.random.choice(ids[:2] if self.random.random() < 0.7 else ids))
        workspace.unlock(exam_id)
        return workspace, workspace.state.open_exam

    def someone(self, store):
        return self.random.choice(store.patients())

    def examine(self, store, patient=None):
        workspace = Workspace(store, store.folder / "incoming")
        workspace.start_exam(patient or self.someone(store))
        add_recording(store, workspace.state.open_exam.id, "mitral", sound=b"sound")

    def sign(self, store, finish=True):
        (workspace, exam), choice = self.opened(store), self.random.choice
        due = choice(["", exam.conclusion.follow_up, self.some_day()])
        own = Conclusion(choice(CONCLUSIONS), choice([None, 2, 4]), choice(NEXT_STEPS), self.word(), self.word(), due)
        signing.conclude(workspace, exam, own, finish)
        self.dropped |= {exam.conclusion.follow_up} - {due} | {"" if exam.finished else exam.conclusion.notes}
        if (exam := store.exam(exam.id)).finished:
            self.signed.add(signature(exam))

    def some_day(self):
        return str(date(self.random.randrange(2990, 2999), 1, 1) + timedelta(next(self.numbers)))

    def draft(self, store):
        self.sign(store, finish=False)

    def close_follow_up(self, store):
        """As release 0.4.0 did, whose backups may still arrive."""
        _, exam = self.opened(store)
        change(store, exam, follow_up_closed=exam.conclusion.follow_up)
        self.dropped.add(exam.conclusion.follow_up)

    def enter_echo(self, store):
        workspace, exam = self.opened(store)
        echo = Echo(self.random.choice(ECHO_RESULTS), f"2020-01-{self.random.randrange(10, 30)}", self.word())
        exam_entries.set_echo(workspace, exam.id, echo)
        self.echoes.add(echo)
        self.dropped.add(exam.echo.notes)

    def settle(self, store):
        exam_entries.settle(*self.opened(store))

    def rename(self, store):
        patients.edit(store, patient := self.someone(store), replace(patient, name=self.word()))

    def merge(self, store):
        patients.merge(store, self.someone(store), self.someone(store))

    def undo_merge(self, store):
        patients.undo_merge(store, self.someone(store))

    def reassign(self, store):
        workspace, exam = self.opened(store)
        recording_edits.reassign(workspace, exam.id, self.someone(store))

    def back_up(self, store):
        back_up(store, path := self.folder / f"{self.word()}.zip")
        self.backups.append((path, exams(store)))
        return self.backups[-1]

    def fetch(self, store):
        """Now and then it is an old backup."""
        is_old, source = self.backups and self.random.random() < 0.25, self.random.choice(self.stores)
        self.restore(store, *(self.random.choice(self.backups) if is_old else self.back_up(source)))

    def restore(self, store, path, theirs):
        ours, report = exams(store), restore(store, path)
        after = exams(store)
        assert after.keys() == ours.keys() | theirs.keys()
        for exam in after.values():
            assert (not exam.finished or signature(exam) in self.signed) and exam.echo in self.echoes
            copies = [each[exam.id] for each in (ours, theirs) if exam.id in each]
            for before in copies:
                self.check_nothing_is_lost(before, exam)
            if (then := copies[0].patient).id != exam.patient.id:
                assert then.id in [each.patient_id for each in exam.superseded] and (
                    report.conflicts or report.joined or then.details == exam.patient.details
                )
            elif then.name != exam.patient.name and len(copies) == 1:
                assert then.name in written(exam)
        return report

    def check_nothing_is_lost(self, before, exam):
        for note in {before.conclusion.notes, before.echo.notes} - self.dropped:
            assert note in written(exam)
        if (due := pending(before)) not in self.dropped and due != pending(exam):
            assert due in written(exam)  # it gave way to an earlier one, which is pending or was seen to
            assert "" < pending(exam) < due or any(
                each.conclusion.follow_up in self.dropped - {""} for each in (exam, *exam.earlier_conclusions)
            )

    def run(self, steps):
        edits = [self.sign] * 5 + [self.draft, self.close_follow_up, self.enter_echo, self.enter_echo, self.settle]
        actions = [*edits, self.examine, self.examine, self.rename, self.rename, self.merge, self.merge]
        actions += [self.undo_merge, self.reassign, *[self.fetch] * 7]
        for _ in range(steps):
            with suppress(ClinicError), clock_set_back(self.random.randrange(3)):
                self.random.choice(actions)(self.random.choice(self.stores))
        for source, target in [(0, 1), (1, 2), (2, 0), (0, 1), (1, 2), (2, 0)]:
            self.restore(self.stores[target], *self.back_up(self.stores[source]))

    def shown(self, store):
        due = [each.exam.id for each in open_steps(store)]
        return sorted(due), {
            key: (replace(exam, recordings=()), exam.basis, set(conclusions.record_notes(exam)))
            for key, exam in exams(store).items()
        }


@pytest.mark.parametrize("seed", range(3))
def test_they_converge_invent_no_conclusion_lose_nothing_and_move_no_exam_unnoted(seed):
    memory = Path("/dev/shm")  # where a sync costs nothing
    with tempfile.TemporaryDirectory(dir=memory if memory.is_dir() else None) as folder:
        clinics = Clinics(Path(folder), seed)
        clinics.run(steps=30)
        first, *others = clinics.stores
        assert all(clinics.shown(each) == clinics.shown(first) for each in others)
        assert clinics.restore(first, *clinics.back_up(others[0])).summary == "Nothing was changed."
