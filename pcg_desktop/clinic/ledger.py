"""The records, together with what is open but not in them: opened files, and sound that a full disk kept out."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..analysis.result import Analysis
from ..records import inbox
from ..records.inbox import Take
from ..records.model import Recording, RecordsError, Visit, new_id, now
from ..records.store import Edit, Store
from .reading import stamp_of, standing_alone


class Ledger:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.unfiled: dict[str, Take] = {}
        self._files: dict[str, Visit] = {}
        self._unsaved: dict[str, Analysis] = {}

    def open_file(self, path: Path, name: str) -> Visit:
        """An exam of its own, which enters the records only if it is changed."""
        visit_id = new_id()
        recording = Recording(new_id(), path, name, visit_id, stamp=stamp_of(path))
        self._files[visit_id] = Visit(visit_id, now(), recordings=(recording,))
        return self._with_unsaved(self._files[visit_id])

    def give_rate(self, visit_id: str, rate: float) -> None:
        visit = self._files[visit_id]
        self._files[visit_id] = replace(visit, recordings=(replace(visit.recordings[0], rate=rate),))

    def forget_file(self, visit_id: str) -> None:
        if visit := self._files.pop(visit_id, None):
            self._unsaved.pop(visit.recordings[0].id, None)

    def visit(self, visit_id: str) -> Visit | None:
        if visit_id in self._files:
            return self._with_unsaved(self._files[visit_id])
        takes = [each for each in self.unfiled.values() if each.visit_id == visit_id]
        visit = inbox.visit_of(self.store, takes[0]) if takes else self.store.visit(visit_id)
        if visit is None:
            return None
        filed = {each.id for each in visit.recordings}
        waiting = [take.as_recording() for take in takes if take.id not in filed]
        return self._with_unsaved(replace(visit, recordings=(*visit.recordings, *waiting)))

    def secure(self, visit: Visit) -> Visit:
        """Puts all of it in the records, or raises why it cannot."""
        for recording in visit.recordings:
            if take := self.unfiled.get(recording.id):
                inbox.file_away(self.store, take, replace(recording, kept=take.started))
                del self.unfiled[take.id]
            elif not recording.kept:
                with standing_alone(replace(recording, kept=now())) as whole:
                    self.store.apply(Edit(None, visit), Edit(None, whole))
                self._files.pop(visit.id, None)
            elif recording.id in self._unsaved:
                self.store.add_analysis(recording.id, self._unsaved[recording.id])
            self._unsaved.pop(recording.id, None)
        return self.visit(visit.id) or visit

    def note_analysis(self, recording: Recording, analysis: Analysis) -> None:
        """It counts even if it cannot be stored."""
        self._unsaved[recording.id] = analysis
        if recording.kept:
            with suppress(RecordsError, OSError):
                self.store.add_analysis(recording.id, analysis)
                del self._unsaved[recording.id]

    def drop_takes(self, recordings: Sequence[Recording]) -> None:
        for recording in recordings:
            if take := self.unfiled.pop(recording.id, None):
                inbox.discard(take)

    def _with_unsaved(self, visit: Visit) -> Visit:
        recordings = (replace(each, analysis=self._unsaved.get(each.id, each.analysis)) for each in visit.recordings)
        return replace(visit, recordings=tuple(recordings))
