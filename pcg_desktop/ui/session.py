"""The recordings that are open, the exam they belong to, and the work under way on them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from ..analysis.result import Analysis
from . import jobs
from .bridge.model import Take, Visit
from .bridge.store import Store
from .worker import Job, Worker


@dataclass(eq=False)
class Entry:
    take: Take
    notice: str = ""  # what went wrong while it was recorded
    error: str | None = None
    job: Job | None = None


class Session(QObject):
    """Each job is bound to its entry, so a late result cannot land on another recording.

    While an exam is open, the entries are exactly its recordings.
    """

    listed = Signal()  # entries came or went
    updated = Signal(Entry)
    shown = Signal()  # `current` or `opened` changed
    progressed = Signal(int, int)  # recordings analysed, and asked for

    def __init__(self, store: Store, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self.entries: list[Entry] = []
        self.current: Entry | None = None
        self.opened: jobs.Opened | None = None  # only the current entry's sound is held in memory
        self.visit: Visit | None = None
        self._store, self._worker = store, worker
        self._opening: Job | None = None
        self._asked = 0

    @property
    def is_opening(self) -> bool:
        return self._opening is not None

    @property
    def visit_id(self) -> str | None:
        return self.visit.id if self.visit else None

    def whole_visit(self) -> Visit | None:
        return self.visit and replace(self.visit, takes=tuple(entry.take for entry in self.entries))

    def add(self, entries: Iterable[Entry]) -> None:
        """Lists entries outside any exam, and shows the first. A file listed before is analysed afresh."""
        added = list({entry.take.path: entry for entry in entries}.values())
        if added:
            paths = {entry.take.path for entry in added}
            others = [] if self.visit else [entry for entry in self.entries if entry.take.path not in paths]
            self._list(others + added, None)
            self.select(added[0])

    def show_visit(self, visit: Visit, take_id: str | None = None, notice: str = "") -> None:
        """Shows the exam as it is stored, with this recording or else the one that was shown."""
        take_id = take_id or (self.current.take.id if self.current else None)
        notices = {entry.take.id: entry.notice for entry in self.entries} | ({take_id: notice} if notice else {})
        entries = [Entry(take, notices.get(take.id, "")) for take in visit.takes]
        self._list(entries, visit)
        self.select(next((each for each in entries if each.take.id == take_id), entries[0] if entries else None))

    def close_visit(self) -> None:
        self._list([], None)
        self.select(None)

    def select(self, entry: Entry | None) -> None:
        self._stop_opening()
        self.current, self.opened = entry, None
        if entry:
            work = partial(jobs.open_take, self._store, entry.take)
            self._opening = self._worker.submit(work, partial(self._show, entry), partial(self._show, entry, None))
        self.shown.emit()
        self._report_progress()

    def remove(self, gone: Iterable[Entry | None]) -> None:
        gone = set(gone)
        row = self.entries.index(self.current) if self.current else 0
        self._list([entry for entry in self.entries if entry not in gone], self.visit)
        if self.current in gone:
            self.select(self.entries[min(row, len(self.entries) - 1)] if self.entries else None)

    def cancel(self) -> None:
        was_opening = self.is_opening
        self._stop_opening()
        for entry in self.entries:
            if entry.job:
                self._settle(entry, None)
        if was_opening:
            self.shown.emit()
        self._report_progress()

    def _list(self, entries: list[Entry], visit: Visit | None) -> None:
        before = set(self.entries)
        for entry in before.difference(entries):
            self._drop_job(entry)
        self.entries, self.visit = entries, visit
        for entry in entries:
            if entry not in before and entry.take.analysis is None:
                work = partial(jobs.analysed, self._store, entry.take)
                done, failed = partial(self._settle, entry), partial(self._settle, entry, None)
                entry.job = self._worker.submit(work, done, failed, urgent=False)
                self._asked += 1
        self.listed.emit()

    def _show(self, entry: Entry, opened: jobs.Opened | None, error: str | None = None) -> None:
        self._opening, self.opened = None, opened
        self._settle(entry, opened.analysis if opened else None, error)
        self.shown.emit()

    def _settle(self, entry: Entry, analysis: Analysis | None, error: str | None = None) -> None:
        self._drop_job(entry)
        entry.take, entry.error = replace(entry.take, analysis=analysis or entry.take.analysis), error
        self.updated.emit(entry)
        self._report_progress()

    def _drop_job(self, entry: Entry) -> None:
        if entry.job:
            entry.job.cancelled, entry.job = True, None

    def _stop_opening(self) -> None:
        if self._opening:
            self._opening.cancelled, self._opening = True, None

    def _report_progress(self) -> None:
        waiting = sum(bool(entry.job) or (entry is self.current and self.is_opening) for entry in self.entries)
        self._asked = max(self._asked, waiting) if waiting else 0
        self.progressed.emit(self._asked - waiting, self._asked)
