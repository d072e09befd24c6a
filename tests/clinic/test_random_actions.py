"""Careless actions in any order, on real records. Whatever is refused or fails, the exam's promises hold."""

import errno
import shutil
import tempfile
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from unittest import mock

import made_up
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from pcg_desktop.analysis.result import Correction
from pcg_desktop.audio.files.read_write import AudioError
from pcg_desktop.clinic import patients, recording_edits, signing, take_filing
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import IDLE_S, Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.entities import Conclusion, Patient, RecordsError, new_id, without_identity
from pcg_desktop.records.patient_records import Store

sounds = st.sampled_from(["normal", "normal", "murmur", "noise", "gallop", "unreadable"])
places = st.builds(Place, st.sampled_from(["aortic", "mitral", "axilla"]), st.sampled_from([None, "left lateral"]))
births = st.sampled_from(["", "2015-03-28", "1950-01-02"])
picks = st.integers(0, 11)
rarely = st.sampled_from([False, False, False, True])


def pick(things, index):
    things = list(things)
    return things[index % len(things)] if things else None


class Clinic(RuleBasedStateMachine):
    """`asked` is an independent account: for each sound, the patient and place that the clinician last asked for."""

    def __init__(self):
        super().__init__()
        memory = Path("/dev/shm")  # where a sync costs nothing
        self.folder = Path(tempfile.mkdtemp(dir=memory if memory.is_dir() else None))
        self.incoming = self.folder / "incoming"
        self.incoming.mkdir()
        self.store, self.time, self.take = Store(self.folder), 0, None
        self.asked, self.discarded, self.undos, self.read_only = {}, set(), [], {}
        self.launch()

    def launch(self):
        self.workspace = Workspace(self.store, self.incoming, made_up.judge, lambda: self.time)

    def teardown(self):
        shutil.rmtree(self.folder)

    @contextmanager
    def attempt(self, disk_full=False):
        """What follows the action within the block is skipped if the action is refused."""
        full = OSError(errno.ENOSPC, "No space left on device")
        with suppress(ClinicError, RecordsError, AudioError, OSError):
            if disk_full:
                with mock.patch.multiple(self.store, apply=mock.Mock(side_effect=full)):
                    yield
            else:
                yield

    def sound(self, path, kind):
        path.write_text(f"{kind} {new_id()} {'.' * 44}")
        return path.read_text()

    def someone(self, index, born):
        known = self.store.patients()
        return pick(known, index) if known and index % 3 else Patient(new_id(), f"Patient {index}", born)

    def listed(self, index):
        return pick(self.workspace.state.listed, index)

    def undoable(self, before):
        """Notes what Undo must bring back: the entries that the action has just changed."""
        asked, discarded = before
        changed = {sound: asked.get(sound) for sound in self.asked if asked.get(sound) != self.asked[sound]}
        self.undos.append((changed, discarded ^ self.discarded))

    def snapshot(self):
        return dict(self.asked), set(self.discarded)

    def owner(self, exam):
        return exam.patient.id if exam and exam.patient else None

    @initialize(kinds=st.lists(sounds, max_size=3), finish=st.booleans())
    def first_patient(self, kinds, finish):
        """A child with a gallop, whose verdict hangs on whose it is."""
        self.start_exam(0, "2015-03-28")
        self.record_in_a_row(["gallop", *kinds], unplugged=False, disk_full=False)
        self.conclude("normal", finish, disk_full=False)

    @rule(index=picks, born=births)
    def start_exam(self, index, born):
        with self.attempt():
            self.workspace.start_exam(self.someone(index, born))

    @rule(index=picks, born=births)
    def type_over_a_known_patient(self, index, born):
        if known := pick(self.store.patients(), index):
            self.workspace.start_exam(replace(known, name="Somebody else", born=born))
            assert self.store.patient(known.id) == known == self.workspace.state.open_exam.patient

    @rule(index=picks, unlock=st.booleans())
    def reopen(self, index, unlock):
        if exam_id := pick(self.store.exam_ids(), index):
            was_open = self.workspace.state.open_exam and self.workspace.state.open_exam.id == exam_id
            self.workspace.open_exam(exam_id)
            assert was_open or take_filing.doubt(self.workspace) == take_filing.Doubt.READ_ONLY
            if unlock:
                self.workspace.unlock(exam_id)

    @rule()
    def close(self):
        self.workspace.clear()

    @rule()
    def walk_away(self):
        self.time += IDLE_S + 1
        assert not self.workspace.state.open_exam or take_filing.doubt(self.workspace)

    @rule(place=places, skip=st.booleans())
    def steer(self, place, skip):
        with self.attempt():
            self.workspace.skip() if skip else self.workspace.aim(place)

    @precondition(lambda self: self.workspace.state.listed)
    @rule(index=picks)
    def listen(self, index):
        place = self.workspace.state.next_place
        self.workspace.show(self.listed(index)[1].id)
        assert self.workspace.state.next_place == place

    @precondition(lambda self: not self.take)
    @rule(kind=sounds)
    def press_record(self, kind):
        seen = self.workspace.state
        with self.attempt():
            self.take = take_filing.begin(self.workspace)
            assert not seen.open_exam or (seen.next_place and seen.can_change(seen.open_exam))
            self.asked[self.sound(self.take.path, kind)] = self.owner(seen.open_exam), seen.next_place or Place(None)

    @precondition(lambda self: self.take)
    @rule(unplugged=rarely, disk_full=rarely)
    def stop(self, unplugged, disk_full):
        take, self.take, kind = self.take, None, self.take.path.read_text().split()[0]
        with self.attempt(disk_full):
            take_filing.file(self.workspace, take, whole=not unplugged)
        state = self.workspace.state
        self.read_only.pop(take.exam_id, None)
        if state.open_exam and state.open_exam.id == take.exam_id:
            assert state.shown_id == take.id or (state.shows_summary and (state.is_repeat or not state.next_place))
            if state.can_change(state.open_exam) and (unplugged or kind in ("noise", "unreadable")):
                place, exam = Place(take.site, take.posture), state.open_exam
                earlier = [each for each in exam.recordings if each.id != take.id and not each.discarded]
                assert (state.next_place == place and not state.is_repeat) != (
                    place in [Place(each.site, each.posture) for each in earlier]
                )

    @rule(kinds=st.lists(sounds, min_size=1, max_size=5), unplugged=rarely, disk_full=rarely)
    def record_in_a_row(self, kinds, unplugged, disk_full):
        for kind in kinds:
            if not self.take:
                self.press_record(kind)
            if self.take:
                self.stop(unplugged, disk_full)

    @rule()
    def crash(self):
        self.take = None
        self.launch()
        for take in incoming_takes.waiting(self.incoming):
            take_filing.recover(self.workspace, take)
            self.read_only.pop(take.exam_id, None)

    @rule()
    def free_the_disk(self):
        for take in self.workspace.working_records.unfiled.values():
            self.read_only.pop(take.exam_id, None)
        take_filing.retry(self.workspace)
        assert not self.workspace.state.unfiled

    @rule(kind=sounds, place=places, into_exam=st.booleans(), disk_full=rarely)
    def drop_a_file(self, kind, place, into_exam, disk_full):
        path, exam = self.folder / f"{new_id()}.wav", self.workspace.state.open_exam
        sound = self.sound(path, kind)
        if not (exam and into_exam):
            self.workspace.open_files([path])
            return
        with self.attempt(disk_full):
            if not recording_edits.add_files(self.workspace, exam.id, [(path, place)]):
                self.asked[sound] = self.owner(exam), place
                self.undos.append(({}, {sound}))

    @rule(index=picks, fails=rarely)
    def analysis_arrives(self, index, fails):
        waiting = [(exam, each) for exam in self.workspace.state.exams for each in exam.unjudged()]
        if found := pick(waiting, index):
            exam, recording = found
            if fails:
                self.workspace.note_failure([recording.id], "Cancelled")
            else:
                with self.attempt():
                    self.workspace.judged(recording.id, made_up.judge(recording, exam.age_years, ()))

    @precondition(lambda self: self.workspace.state.listed)
    @rule(index=picks, place=places, action=st.sampled_from(["place", "discard", "move", "correct"]), born=births)
    def put_right(self, index, place, action, born):
        exam, recording = self.listed(index)
        sound, was_read_only = recording.path.read_text(), not self.workspace.state.can_change(exam)
        with self.attempt():
            patient = self.someone(index + 1, born)
            if action == "place":
                recording_edits.set_place(self.workspace, recording.id, place)
            elif action == "discard":
                recording_edits.set_discarded(self.workspace, [recording.id], not recording.discarded)
            elif action == "move":
                recording_edits.move(self.workspace, [recording.id], patient)
            else:
                recording_edits.revise(self.workspace, recording.id, Correction(kind="measure", start_s=1, end_s=2))
            assert not was_read_only
            owner, was_at = self.asked.setdefault(sound, (None, Place(None)))
            before = self.snapshot()
            self.asked[sound] = patient.id if action == "move" else owner, place if action == "place" else was_at
            self.discarded ^= {sound} if action == "discard" else set()
            if action != "correct" or recording.analysis:
                self.undoable(before)

    @precondition(lambda self: self.workspace.state.open_exam and not self.take)
    @rule(index=picks, born=births)
    def wrong_patient(self, index, born):
        exam, patient, before = self.workspace.state.open_exam, self.someone(index, born), self.snapshot()
        sounds_in_it = [each.path.read_text() for each in exam.recordings]
        with self.attempt():
            recording_edits.reassign(self.workspace, exam.id, patient)
            self.asked |= {sound: (patient.id, self.asked[sound][1]) for sound in sounds_in_it}
            self.undoable(before)
            self.workspace.forget_undos() if index % 2 else self.undo()

    @precondition(lambda self: self.workspace.state.undo)
    @rule()
    def undo(self):
        if self.workspace.state.undo:
            self.workspace.undo()
            changed, toggled = self.undos.pop()
            self.asked |= changed
            self.discarded ^= toggled

    @precondition(lambda self: self.workspace.state.open_exam)
    @rule(finding=st.sampled_from(["", "normal", "abnormal"]), finish=st.booleans(), disk_full=rarely)
    def conclude(self, finding, finish, disk_full):
        exam = self.workspace.state.open_exam
        with self.attempt(disk_full):
            signing.conclude(self.workspace, exam, Conclusion(finding), finish)
            assert not finish or (finding and not self.workspace.state.can_change(self.workspace.state.open_exam))

    @rule(index=picks, born=births)
    def correct_a_birth_date(self, index, born):
        if patient := pick(self.store.patients(), index):
            with self.attempt():
                patients.edit(self.store, patient, replace(patient, born=born))
            self.workspace.refresh()

    @rule(first=picks, second=picks)
    def merge(self, first, second):
        keeper, duplicate = (pick(self.store.patients(), index) for index in (first, second))
        with self.attempt():
            recording_edits.merge(self.workspace, keeper, duplicate)
            self.asked |= {key: (keeper.id, at) for key, (who, at) in self.asked.items() if who == duplicate.id}

    @invariant()
    def every_sound_is_there_once_where_it_was_asked_to_be(self):
        found = []
        for exam in map(self.store.exam, self.store.exam_ids()):
            for each in exam.recordings:
                found.append((each.path.read_text(), self.owner(exam), Place(each.site, each.posture), each.discarded))
        for take in incoming_takes.waiting(self.incoming):
            owner = self.owner(incoming_takes.exam_of(self.store, take))
            found.append((take.path.read_text(), owner, Place(take.site, take.posture), False))
        # A file that was only opened may have been kept by an action that then failed.
        found = [each for each in found if each[0] in self.asked or each[1:] != (None, Place(None), False)]
        expected = [(sound, *where, sound in self.discarded) for sound, where in self.asked.items()]
        assert sorted(found, key=str) == sorted(expected, key=str)

    @invariant()
    def no_exam_is_normal_over_a_murmur_or_an_unjudged_recording(self):
        for exam in (*self.workspace.state.exams, *map(self.store.exam, self.store.exam_ids())):
            kinds = {each.path.read_text().split()[0] for each in exam.recordings if not each.discarded}
            young = exam.age_years is not None and exam.age_years < 40
            worrying = kinds & ({"murmur", "unreadable"} if young else {"murmur", "unreadable", "gallop"})
            unjudged = any(each.analysis is None and not each.discarded for each in exam.recordings)
            for presented in (exam, without_identity(exam)):
                assert presented.summary().verdict != "normal" or not (worrying or unjudged)
            judged = [each for each in exam.recordings if each.analysis and not each.discarded]
            assert exam.summary().verdict == "abnormal" or not any(each.analysis.murmur.findings for each in judged)
            assert all(each.age_years == exam.age_years for each in exam.summary().recordings if each.extra_sounds)
            assert exam.summary().verdict == without_identity(exam).summary().verdict

    @invariant()
    def a_read_only_exam_does_not_change(self):
        state, read_only = self.workspace.state, self.read_only
        exam, self.read_only = state.open_exam, {}
        if exam and not state.can_change(exam):
            self.read_only[exam.id] = (
                exam.conclusion,
                [(each.id, each.site, each.discarded) for each in exam.recordings],
            )
            assert read_only.get(exam.id, self.read_only[exam.id]) == self.read_only[exam.id]

    @invariant()
    def the_sound_shown_belongs_to_the_patient_named(self):
        state = self.workspace.state
        if state.shown:
            assert self.asked.get(state.shown.path.read_text(), (None,))[0] == self.owner(state.shown_exam)


TestClinic = Clinic.TestCase
TestClinic.settings = settings(max_examples=20, stateful_step_count=40)
