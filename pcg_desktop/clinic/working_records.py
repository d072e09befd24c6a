"""The records, together with what is open but not in them: opened files, and sound that a full disk kept out."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.entities import ExamRecord, Recording, RecordsError, new_id, now
from pcg_desktop.records.incoming_takes import Take
from pcg_desktop.records.patient_records import Edit, Store

from .recording_audio import stamp_of, standing_alone


class WorkingRecords:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.unfiled: dict[str, Take] = {}
        self._files: dict[str, ExamRecord] = {}
        self._unsaved: dict[str, Analysis] = {}

    def open_file(self, path: Path, name: str) -> ExamRecord:
        """Wraps the file in an exam of its own, which enters the records only if it is changed."""
        exam_id = new_id()
        recording = Recording(new_id(), path, name, exam_id, stamp=stamp_of(path))
        self._files[exam_id] = ExamRecord(exam_id, now(), recordings=(recording,))
        return self._with_unsaved(self._files[exam_id])

    def give_rate(self, exam_id: str, rate: float) -> None:
        """Gives the sample rate, in Hz, of the opened file that this exam wraps."""
        exam = self._files[exam_id]
        self._files[exam_id] = replace(exam, recordings=(replace(exam.recordings[0], rate=rate),))

    def forget_file(self, exam_id: str) -> None:
        """Closes the opened file that this exam wraps, if it does."""
        exam = self._files.pop(exam_id, None)
        if exam:
            self._unsaved.pop(exam.recordings[0].id, None)

    def exam(self, exam_id: str) -> ExamRecord | None:
        """As it is stored, with its unfiled takes and unsaved analyses. None if there is no such exam."""
        if exam_id in self._files:
            return self._with_unsaved(self._files[exam_id])
        takes = [each for each in self.unfiled.values() if each.exam_id == exam_id]
        exam = incoming_takes.exam_of(self.store, takes[0]) if takes else self.store.exam(exam_id)
        if exam is None:
            return None
        filed = {each.id for each in exam.recordings}
        waiting = [take.as_recording() for take in takes if take.id not in filed]
        return self._with_unsaved(replace(exam, recordings=(*exam.recordings, *waiting)))

    def store_unsaved(self, exam: ExamRecord) -> ExamRecord:
        """Stores all that is unsaved of the exam, or raises why it cannot."""
        for recording in exam.recordings:
            take = self.unfiled.get(recording.id)
            if take:
                incoming_takes.file_away(self.store, take, replace(recording, kept=take.started))
                del self.unfiled[take.id]
            elif not recording.kept:
                with standing_alone(replace(recording, kept=now())) as whole:
                    self.store.apply(Edit(None, exam), Edit(None, whole))
                self._files.pop(exam.id, None)
            elif recording.id in self._unsaved:
                self.store.add_analysis(recording.id, self._unsaved[recording.id])
            self._unsaved.pop(recording.id, None)
        return self.exam(exam.id) or exam

    def note_analysis(self, recording: Recording, analysis: Analysis) -> None:
        """Stores the analysis. If that fails, it is kept in memory and still counts."""
        self._unsaved[recording.id] = analysis
        if recording.kept:
            with suppress(RecordsError, OSError):
                self.store.add_analysis(recording.id, analysis)
                del self._unsaved[recording.id]

    def drop_takes(self, recordings: Sequence[Recording]) -> None:
        """Deletes the sound of any of these recordings that is not filed yet."""
        for recording in recordings:
            take = self.unfiled.pop(recording.id, None)
            if take:
                incoming_takes.discard(take)

    def _with_unsaved(self, exam: ExamRecord) -> ExamRecord:
        recordings = (replace(each, analysis=self._unsaved.get(each.id, each.analysis)) for each in exam.recordings)
        return replace(exam, recordings=tuple(recordings))
