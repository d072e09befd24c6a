"""The recordings that are open, and the work under way on them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ..analysis.result import Analysis
from . import jobs
from .worker import Job, Worker


@dataclass(eq=False)
class Entry:
    path: Path
    site: str | None = None
    notice: str = ""  # what went wrong while it was recorded
    analysis: Analysis | None = None
    error: str | None = None
    job: Job | None = None


class Session(QObject):
    """Each job is bound to its entry, so a late result cannot land on another recording."""

    listed = Signal()  # entries came or went
    updated = Signal(Entry)
    shown = Signal()  # `current` or `opened` changed
    progressed = Signal(int, int)  # recordings analysed, and asked for

    def __init__(self, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self.entries: list[Entry] = []
        self.current: Entry | None = None
        self.opened: jobs.Opened | None = None  # only the current entry's sound is held in memory
        self._worker = worker
        self._opening: Job | None = None
        self._asked = 0

    @property
    def is_opening(self) -> bool:
        return self._opening is not None

    def add(self, entries: Iterable[Entry]) -> None:
        """Lists the entries and shows the first. A file that is already listed is analysed afresh."""
        known = {entry.path: entry for entry in self.entries}
        added = [known.setdefault(entry.path, entry) for entry in entries]
        if not added:
            return
        self.entries = list(known.values())
        for entry in added:
            self._analyse(entry)
        self.listed.emit()
        self.select(added[0])

    def select(self, entry: Entry | None) -> None:
        self._stop_opening()
        self.current, self.opened = entry, None
        if entry:
            work = partial(jobs.open_recording, entry.path, entry.site)
            self._opening = self._worker.submit(work, partial(self._show, entry), partial(self._show, entry, None))
        self.shown.emit()
        self._report_progress()

    def remove_current(self) -> None:
        if self.current:
            row = self.entries.index(self.current)
            self._drop_job(self.entries.pop(row))
            self.listed.emit()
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

    def _analyse(self, entry: Entry) -> None:
        self._drop_job(entry)
        entry.analysis = entry.error = None
        done, failed = partial(self._settle, entry), partial(self._settle, entry, None)
        entry.job = self._worker.submit(partial(jobs.analyse, entry.path, entry.site), done, failed, urgent=False)
        self._asked += 1

    def _show(self, entry: Entry, opened: jobs.Opened | None, error: str | None = None) -> None:
        self._opening, self.opened = None, opened
        self._settle(entry, opened.analysis if opened else None, error)
        self.shown.emit()

    def _settle(self, entry: Entry, analysis: Analysis | None, error: str | None = None) -> None:
        self._drop_job(entry)
        entry.analysis, entry.error = analysis, error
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
