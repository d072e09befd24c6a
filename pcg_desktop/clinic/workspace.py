"""What is open, what may be changed, and where the next recording goes.

The workspace is the only holder of that state. One thread calls its methods; all others read `Workspace.state`.
The actions that change the records are in `take_filing`, `recording_edits`, `conclusions` and `patients`.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.common.translation import tr
from pcg_desktop.records.background import Background, background_of
from pcg_desktop.records.entities import ExamRecord, Patient, Recording, RecordsError, new_id, now
from pcg_desktop.records.file_names import told_apart
from pcg_desktop.records.patient_records import Edit, Store

from . import false_starts, patients, recording_analysis, site_order
from .site_order import Place
from .working_records import WorkingRecords
from .workspace_state import ClinicError, WorkspaceState

IDLE_S = 15 * 60  # after this long, the patient in the room may be someone else


class Workspace:
    def __init__(
        self,
        store: Store,
        incoming: Path,
        judge: recording_analysis.Judge = recording_analysis.judge,
        clock: Callable[[], float] = time.time,
    ) -> None:
        self.store = store
        self.incoming = incoming
        self.judge = judge
        self.working_records = WorkingRecords(store)
        self.state = WorkspaceState()
        self._clock = clock
        self._active_at = clock()
        self.may_have_moved_on = False
        self._aim: Place | None = None  # overrides the standard order of sites
        self._posture: str | None = None  # the patient's, until it is changed
        self._undos: list[tuple[str, Callable[[], object]]] = []
        self._start: false_starts.Start | None = None  # of the open exam, if it was started here
        self.takes_under_way: dict[str, str] = {}  # the id of each one's exam, by its own

    def start_exam(self, patient: Patient | None) -> None:
        """The patient's lasting history is carried into it. Symptoms are asked afresh."""
        exam = ExamRecord(new_id(), now(), patient)
        if patient:
            exam = replace(exam, history=background_of(self.store, patient.id).lasting_history)
        admission = patients.admission(self.store, patient)
        self.store.apply(*admission, Edit(None, exam))
        new_patient_id = ""
        if patient and (admission or (self._start and self._start.new_patient_id == patient.id)):
            new_patient_id = patient.id
        self.open_exam(exam.id)
        self.unlock(exam.id)
        self._start = false_starts.Start(self.find_exam(exam.id), new_patient_id)

    def open_exam(self, exam_id: str, shown_id: str | None = None) -> None:
        """Opens an exam read-only, at its summary. One that is open already stays as it is."""
        exam = self.working_records.exam(exam_id)
        if not exam:
            raise ClinicError(tr("That exam is no longer in the records."))
        if self.state.open_exam_id != exam_id:
            self.clear()
        if not exam.patient and len(exam.recordings) == 1:  # a quick recording has no more to sum up
            shown_id = exam.recordings[0].id
        self._set(open_exam=exam, shown_id=shown_id or self.state.shown_id, background=self._background(exam))

    def unlock(self, exam_id: str) -> None:
        """Continues an unfinished exam, or opens a finished one for amending."""
        self.confirm_presence()
        self._set(unlocked_id=self.find_exam(exam_id).id)

    def lock(self) -> None:
        """Makes the open exam read-only, and ends its undo steps."""
        self._aim = None
        self._undos = []
        self._set(unlocked_id=None)

    def clear(self) -> None:
        """Closes everything. An unfinished exam can be continued from its patient's page."""
        for exam in self.state.loose:
            self.working_records.forget_file(exam.id)
        self._take_back_start()
        self._aim = None
        self._posture = None
        self._undos = []
        self.state = WorkspaceState()
        self._set()

    def open_files(self, paths: Sequence[Path]) -> None:
        """Opens files without a patient, and closes the open exam. A file that is listed already is read again."""
        wanted = dict.fromkeys(paths)
        self.close_loose([recording.id for _, recording in self.state.listed if recording.path in wanted])
        self.add_loose(list(map(self.working_records.open_file, wanted, told_apart(list(wanted)))))

    def add_loose(self, exams: Sequence[ExamRecord]) -> None:
        """Lists these recordings without a patient and shows the first. An open exam is closed."""
        if self.state.open_exam:
            self.clear()
        self._set(loose=(*self.state.loose, *exams), shown_id=exams[0].recordings[0].id)

    def close_loose(self, recording_ids: Iterable[str]) -> None:
        """Takes these recordings off the list. Their files and the records stay as they are."""
        ids = set(recording_ids)
        closing = {exam.id for exam in self.state.loose if exam.recordings[0].id in ids}
        for exam_id in closing:
            self.working_records.forget_file(exam_id)
        if closing:
            self._undos = []
        self._set(loose=tuple(exam for exam in self.state.loose if exam.id not in closing))

    def show(self, recording_id: str) -> None:
        """Shows a recording. This never changes where the next recording goes."""
        _, recording = self.find(recording_id)
        self._set(shown_id=recording.id)

    def show_summary(self) -> None:
        """Shows the open exam's summary in place of a recording."""
        if self.state.open_exam:
            self._set(shown_id=None)

    def show_new(self, recording_id: str) -> None:
        """Shows a recording that was just added, or the summary if it is usable and at most a repeat is left."""
        exam, recording = self.find(recording_id)
        self.show(recording_id)
        is_complete = self.state.is_repeat or not self.state.next_place
        if self.state.can_change(exam) and is_complete and exam.is_usable(recording):
            self.show_summary()

    def aim(self, place: Place | None) -> None:
        """Sets where the next recording goes. With None, it follows the standard order of sites."""
        if place:
            self.changeable(self.state.open_exam_id)
        self._aim = place
        self._set()

    def set_posture(self, posture: str | None) -> None:
        """For the next recording and those after it."""
        self._posture = posture
        if self._aim:
            self._aim = replace(self._aim, posture=posture)
        self._set()

    def place_at(self, site: str | None) -> Place:
        """That site, in the posture that the patient is in."""
        return Place(site, self._posture)

    def skip(self) -> None:
        """Passes over the next place. A standard site, or a repeat, is then not asked for again."""
        place = self.state.next_place
        self._aim = None
        if place and place.site and (self.state.is_repeat or place not in site_order.MANOEUVRES):
            self._set(skipped=self.state.skipped | {place.site})
        self._set()

    @property
    def is_idle(self) -> bool:
        """Whether so long has passed since the last activity that the patient may have left."""
        return self._clock() - self._active_at > IDLE_S

    def confirm_presence(self) -> None:
        """The clinician has said that the open exam's patient is the one in the room."""
        self.may_have_moved_on = False
        self.note_activity()

    def note_activity(self) -> None:
        """Starts the time for `is_idle` again."""
        self._active_at = self._clock()

    def doubt_presence(self) -> None:
        """The clinician began to sign the exam or to choose another patient, and may believe that they did."""
        self.may_have_moved_on = True

    def judged(self, recording_id: str, analysis: Analysis) -> None:
        """Stores an analysis from another thread, unless the recording was closed or analysed meanwhile."""
        for exam, recording in self.state.listed:
            if recording.id == recording_id and exam.result(recording) is None:
                self.working_records.note_analysis(recording, analysis)
                self.clear_failure(recording_id)
                self.refresh(exam.id)

    def note_failure(self, recording_ids: Iterable[str], reason: str) -> None:
        """Notes why these recordings have no analysis."""
        self._set(failures={**self.state.failures, **dict.fromkeys(recording_ids, reason)})

    def clear_failure(self, recording_id: str) -> None:
        """Lets this recording be analysed again."""
        self._set(failures={key: reason for key, reason in self.state.failures.items() if key != recording_id})

    def add_undo(self, action_name: str, undo: Callable[[], object]) -> None:
        """Undo steps end when their exam closes, so that Undo never changes an exam that is not on screen."""
        self._undos.append((action_name, undo))
        self._set()

    def forget_undos(self) -> None:
        """For after a change, such as a restore, that the undo steps know nothing of."""
        self._undos = []
        self._set()

    def undo(self) -> None:
        """Takes back the last change that `add_undo` was told of, if there is one."""
        if self._undos:
            _, take_back = self._undos.pop()
            try:
                take_back()
            finally:
                self.refresh()

    def refresh(self, *exam_ids: str) -> None:
        """Reads these exams again, or all that are open. Loose recordings that got a patient leave the list."""

        def fresh(exam: ExamRecord) -> ExamRecord | None:
            if exam_ids and exam.id not in exam_ids:
                return exam
            return self.working_records.exam(exam.id)

        open_exam = self.state.open_exam and fresh(self.state.open_exam)
        if self.state.open_exam and not open_exam:
            self.clear()
        loose = (each for each in map(fresh, self.state.loose) if each and each.recordings and not each.patient)
        self._set(open_exam=open_exam, loose=tuple(loose), background=self._background(open_exam))

    def find_exam(self, exam_id: str) -> ExamRecord:
        """One of the open exams, as last read. Raises ClinicError if it has been closed."""
        for exam in self.state.exams:
            if exam.id == exam_id:
                return exam
        raise ClinicError(tr("That exam is no longer open, so nothing was changed."))

    def find(self, recording_id: str) -> tuple[ExamRecord, Recording]:
        """An open recording and its exam. Raises ClinicError if it has been closed."""
        for exam, recording in self.state.listed:
            if recording.id == recording_id:
                return exam, recording
        raise ClinicError(tr("That recording is no longer open, so nothing was changed."))

    def changeable(self, exam_id: str) -> ExamRecord:
        """The same as `find_exam`, but it also raises if the exam is read-only."""
        exam = self.find_exam(exam_id)
        if self.state.can_change(exam):
            return exam
        if exam.finished:
            raise ClinicError(tr("This exam is read-only. Click Amend to change it."))
        raise ClinicError(tr("This exam is read-only. Click Continue to change it."))

    def stored_for_change(self, exam_id: str) -> ExamRecord:
        """Stores whatever of the exam is not in the records yet, and returns it. Raises if it is read-only."""
        self.changeable(exam_id)
        self.refresh(exam_id)
        try:
            return self.working_records.store_unsaved(self.changeable(exam_id))
        finally:
            self.refresh(exam_id)

    def commit(self, exam_ids: Iterable[str], *edits: Edit) -> None:
        """Applies edits to these exams. One that was finished is marked as amended."""
        ids = list(dict.fromkeys(exam_ids))
        finished = [exam for exam in map(self.store.exam, ids) if exam and exam.finished]
        amendments = [Edit(exam, replace(exam, amended=now())) for exam in finished]
        try:
            self.store.apply(*edits, *amendments)
        finally:
            self.refresh(*ids)

    def _background(self, exam: ExamRecord | None) -> Background:
        if not (exam and exam.patient):
            return Background()
        return background_of(self.store, exam.patient.id, exam.id)

    def _take_back_start(self) -> None:
        start = self._start
        self._start = None
        if start and start.exam.id not in self.takes_under_way.values():
            with suppress(RecordsError, OSError):  # an empty entry must not hold up the next patient
                false_starts.take_back(self.store, start)

    def _set(self, **changes: object) -> None:
        """Publishes a new state: these changes, and all that follows from them."""
        state = replace(self.state, **changes)  # type: ignore[arg-type]
        state = replace(state, shown_id=_recording_to_show(self.state, state))
        place, is_repeat = self._next_place(state)
        undo = ""
        if self._undos:
            undo, _ = self._undos[-1]
        unfiled = tuple(self.working_records.unfiled)
        self.state = replace(state, next_place=place, is_repeat=is_repeat, undo=undo, unfiled=unfiled)

    def _next_place(self, state: WorkspaceState) -> tuple[Place | None, bool]:
        """Also whether it is a repeat. A finished exam has no next place, unless the clinician has chosen one."""
        exam = state.open_exam
        if not (exam and state.can_change(exam)):
            return None, False
        if self._aim or exam.finished:
            return self._aim, False
        site = site_order.next_site(exam, state.skipped)
        if site:
            return self.place_at(site), False
        asked_for = [each for each in exam.summary().assessment.record_again_at if each not in state.skipped]
        if asked_for:
            return site_order.place_of_repeat(exam, asked_for[0], self._posture), True
        return None, False


def _recording_to_show(before: WorkspaceState, after: WorkspaceState) -> str | None:
    """When the shown recording leaves the list, its neighbour takes its place."""
    ids = [recording.id for _, recording in after.listed]
    wants_summary = after.open_exam and not after.shown_id
    if after.shown_id in ids or wants_summary:
        return after.shown_id
    if not ids:
        return None
    earlier = [recording.id for _, recording in before.listed]
    if before.shown_id not in earlier:
        return ids[0]
    row = earlier.index(before.shown_id)
    return ids[min(row, len(ids) - 1)]
