"""Patients, exams, recordings and their analyses. The original audio lies beside the database, a file each.

Only `Store.apply` and `Store.add_analysis` change them. The first use checks the records, unless `defer_check` leaves
that to another thread, and any use repairs them if needed.
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from pcg_desktop.analysis.result import ABNORMAL, Analysis
from pcg_desktop.common.durable import copy_whole
from pcg_desktop.common.folders import make_private
from pcg_desktop.common.progress import Progress
from pcg_desktop.common.translation import tr

from . import advice_cache, search
from .advice_cache import Advised
from .entities import ExamRecord, Patient, Recording, RecordsError
from .reader import HOLDS_SOMETHING, Reader, audio_path
from .recovery import integrity_check
from .store import erasure, row_copies, sound_files
from .store.conversion import as_analysis, as_patient, audio_name
from .store.database import DATABASE, SuspectError, transaction
from .store.edits import ConflictError, Edit, apply_edit, insert_analysis
from .store.lock import locked
from .store.rows import ExamRow, PatientRow

__all__ = ["ConflictError", "Edit", "FoundPatient", "LeftoverError", "Store"]
_Result = TypeVar("_Result")
_EXAMS_AT_ONCE = 10


class LeftoverError(RecordsError):
    """The deletion is stored, but one of its files is still there."""


@dataclass(frozen=True)
class FoundPatient:
    """A line of the patient list. The one without a patient stands for the quick recordings."""

    patient: Patient | None
    exams: int
    last_exam: str
    latest: ExamRecord | None = None  # only what the clinician has entered as its result
    advice: str = ""  # the app's, in the latest exam; empty until it is worked out
    outcome: str = ""


class Store:
    """The records in one data folder. Any thread may use it, beside other windows and commands."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = folder / DATABASE
        self.audio = folder / "audio"
        self._is_checked = False
        self._is_deferred = False
        with suppress(OSError):  # the first use names the cause
            self.make_folders()

    def make_folders(self) -> None:
        """Makes the data folder and its audio folder, which only this user can read."""
        for folder in (self.folder, self.audio):
            make_private(folder)

    def defer_check(self) -> None:
        """The caller will run `check_once`. Until that ends, a use does not wait, but verifies the rows it reads."""
        self._is_deferred = True

    def check_once(self, progress: Progress = lambda _: None) -> integrity_check.Checked:
        """Checks and repairs the records, unless that is done. `progress` gets a share from 0 to 1."""
        checked = integrity_check.Checked()
        if not self._is_checked:
            checked = integrity_check.check(self.folder, progress=progress)
            self._is_checked = True
        return checked

    def read(self, work: Callable[[Reader], _Result]) -> _Result:
        """Runs `work` in one transaction."""
        return self._repairing(partial(self._transact, work))

    def apply(self, *edits: Edit) -> None:
        """Applies all edits in order, or none. A new recording's audio is copied in, and its analysis stored.

        Only the columns that an edit changes are written, and only if they still hold what `before` says.
        """
        if any(each.after is None for each in edits):
            self.check_once()  # a deletion must also reach the rows that a damaged database lacks
        self._repairing(partial(self._apply, edits))

    def add_analysis(self, recording_id: str, analysis: Analysis) -> None:
        """Analyses are only ever added, so earlier results and corrections stay on record."""

        def add(reader: Reader) -> None:
            insert_analysis(reader.db, recording_id, analysis)

        self._repairing(partial(self._transact, add, write=True))

    def patient(self, patient_id: str) -> Patient | None:
        """None if they were deleted, or merged into another."""
        return self.read(lambda reader: reader.patient(patient_id))

    def patients(self) -> list[Patient]:
        """Everyone, by name."""
        order = "ORDER BY casefold(name), born, identifier, id"
        return self.read(lambda reader: [as_patient(row) for row in reader.rows(PatientRow, order)])

    def exam(self, exam_id: str) -> ExamRecord | None:
        """With its patient and its recordings, or None if it is not in the records."""
        return self.read(lambda reader: reader.exam(exam_id))

    def exam_ids(self) -> list[str]:
        """Of all exams that hold anything, oldest first."""
        query = f"SELECT id FROM exams e WHERE {HOLDS_SOMETHING} ORDER BY started"
        return self.read(lambda reader: [exam_id for (exam_id,) in reader.db.execute(query)])

    def exams(
        self, patient_id: str | None, query: str = "", most: int = -1, empty_too: bool = False
    ) -> list[ExamRecord]:
        """A patient's exams, or those without a patient, newest first."""
        matches, words = search.exam_condition(query)
        clauses = f"WHERE patient_id IS ? AND (? OR {HOLDS_SOMETHING}) AND {matches} ORDER BY started DESC LIMIT ?"
        return self.read(lambda reader: reader.exams(clauses, [patient_id, empty_too, *words, most]))

    def recording(self, recording_id: str) -> Recording | None:
        """With its latest analysis, or None if it is not in the records."""
        found = self.read(lambda reader: reader.recordings("id", recording_id))
        return found[0] if found else None

    def history(self, recording_id: str) -> list[tuple[str, Analysis]]:
        """Every analysis with its time, oldest first."""

        def analyses(reader: Reader) -> list[tuple[str, Analysis]]:
            return [(row.made, as_analysis(row.result)) for row in reversed(reader.analyses(recording_id))]

        return self.read(analyses)

    def search(
        self, query: str = "", advice: Collection[str] = (), finding: str = "", echo: str = ""
    ) -> list[FoundPatient]:
        """The patients in whose details, notes or recordings' names every word occurs, last seen first.

        With `advice`, a `finding` or an `echo` result, only those whose latest exam has it.
        """
        found = self.read(partial(search.find, query=query))
        if finding:
            found = [each for each in found if each.latest and each.latest.conclusion.finding == finding]
        if echo:
            found = [each for each in found if each.latest and each.latest.echo.result == echo]
        latest = [each.latest.id for each in found if each.latest]
        most_new = len(latest) if advice else _EXAMS_AT_ONCE  # only the filter has to wait for all
        advised = self.advice(latest, most_new)
        listed = []
        for each in found:
            known = Advised()
            if each.latest:
                known = advised.get(each.latest.id, known)
            if not advice or known.advice in advice:
                listed.append(FoundPatient(*each, known.advice, known.outcome))
        return listed

    def advice(
        self, exam_ids: Sequence[str], most_new: int | None = None, progress: Progress = lambda _: None
    ) -> dict[str, Advised]:
        """By exam. Of those that are not cached, it works out the first `most_new`, and leaves the others out."""
        known = self.read(lambda reader: advice_cache.cached(reader.db, exam_ids))
        missing = [key for key in exam_ids if key not in known][:most_new]
        for start in range(0, len(missing), _EXAMS_AT_ONCE):
            progress(start / len(missing))
            known |= self._work_out_advice(missing[start : start + _EXAMS_AT_ONCE])
        return {key: known[key] for key in exam_ids if key in known}

    def confirmed(self, by_echo: bool = False) -> list[tuple[Recording, str, bool]]:
        """Each recording whose exam is confirmed normal or abnormal, its patient, and whether it is the latter.

        An echocardiogram overrules the conclusion. A murmur that the clinician heard in a normal heart is left out,
        since learning it as normal would teach the verdict to miss murmurs. An exam without a patient counts as one.
        """

        def confirmed(reader: Reader) -> list[tuple[Recording, str, bool]]:
            clauses = """WHERE (echo != '' OR (NOT ? AND conclusion IN ('normal', 'abnormal')))
                AND NOT (echo = 'normal' AND (conclusion = 'innocent murmur' OR grade IS NOT NULL)) ORDER BY rowid"""
            cases = []
            for exam in reader.rows(ExamRow, clauses, [by_echo]):
                whose = exam.patient_id or exam.id
                is_abnormal = (exam.echo or exam.conclusion) == ABNORMAL
                for recording in reader.recordings("exam_id", exam.id):
                    if not recording.discarded:
                        cases.append((recording, whose, is_abnormal))
            return cases

        return self.read(confirmed)

    def audio_path(self, name: str) -> Path:
        """Where the audio file of that name lies. Raises if the name is not one that the records give."""
        return audio_path(self.folder, name)

    def _repairing(self, work: Callable[[], _Result]) -> _Result:
        """If `work` meets damage, repairs the records and calls it again."""
        if not self._is_deferred:
            self.check_once()
        try:
            return work()
        except SuspectError:
            integrity_check.repair(self.folder)
            return work()

    def _transact(self, work: Callable[[Reader], _Result], write: bool = False) -> _Result:
        with transaction(self.database, write) as db:
            return work(Reader(db, self.folder, verify=not self._is_checked))

    def _apply(self, edits: Sequence[Edit]) -> None:
        added = [each.after for each in edits if each.before is None and isinstance(each.after, Recording)]
        sources = {self.audio_path(audio_name(each)): each.path for each in added}
        deleted = [each.before for each in edits if each.before and not each.after]
        with locked(self.folder):
            missing = [target for target in sources if not target.exists()]
            with sound_files.adding(self.folder, missing):
                for target in missing:
                    copy_whole(sources[target].open("rb"), target)
                with transaction(self.database, write=True) as db:
                    # Always verified, since an edit would give a damaged row a new checksum and overwrite its copy.
                    reader = Reader(db, self.folder, verify=True)
                    for edit in edits:
                        apply_edit(db, edit, reader.stored_row(edit.thing), self.audio)
                    erasure.drop_damaged_copies(self.folder, deleted)
            if deleted:
                self._confirm_erasure()

    def _confirm_erasure(self) -> None:
        errors = []
        with suppress(RecordsError), transaction(self.database, write=True) as db:
            errors = [each for each in row_copies.write_pending(db, self.folder) if isinstance(each, PermissionError)]
        if errors:
            raise LeftoverError(
                tr(
                    "It is deleted from the records, but {file} could not be removed: {cause}. The app will try again.",
                    file=errors[0].filename,
                    cause=errors[0].strerror,
                )
            )

    def _work_out_advice(self, exam_ids: Sequence[str]) -> dict[str, Advised]:
        with locked(self.folder, only_reading=True):  # so that no exam changes before its advice is stored
            exams = self.read(lambda reader: [reader.exam(key) for key in exam_ids])
            entries = {exam.id: advice_cache.advised(exam) for exam in exams if exam}
            with suppress(RecordsError), transaction(self.database, write=True) as db:  # a full disk can be read
                advice_cache.save(db, entries)
        return entries
