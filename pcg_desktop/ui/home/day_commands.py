"""The beginning and the end of a screening day."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from pcg_desktop.clinic.day_list import LIST_SUFFIXES
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.day_table import DayEntry
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.screening_list import ABSENT, read_list
from pcg_desktop.ui.common.session import Session

from .import_dialog import ImportDialog


class DayCommands:
    def __init__(
        self,
        session: Session,
        store: Store,
        settings: QSettings,
        report: Callable[[date, Sequence[DayEntry]], object],
        parent: QWidget,
    ) -> None:
        self._session, self._store, self._settings, self._report, self._parent = (
            session,
            store,
            settings,
            report,
            parent,
        )
        self._folder = str(Path.home())
        self.import_list = session.command(tr("Import a list of peop&le…"), self._choose_file)
        self.days_end = session.command(tr("The &day’s end…"), self._end_day)

    def _choose_file(self) -> None:
        kinds = tr("Lists ({patterns});;All files (*)", patterns=" ".join(f"*{each}" for each in LIST_SUFFIXES))
        if name := QFileDialog.getOpenFileName(self._parent, tr("Import a list of people"), self._folder, kinds)[0]:
            self._folder = str(Path(name).parent)
            ImportDialog(self._session, self._settings, self._parent, Path(name)).open()

    def _end_day(self) -> None:
        def read(found: tuple[date, list[DayEntry]]) -> None:
            self._report(*found) if found[1] else self._session.inform(tr("No patient has been examined today."))

        self._session.analysis_worker.submit(partial(_entries, self._store), read, self._session.warn)


def _entries(store: Store) -> tuple[date, list[DayEntry]]:
    queue = read_list(store)
    exams = (store.exam(each.exam.id) if each.exam else None for each in queue.turns)
    return queue.day, [
        DayEntry(each.patient, exam, each.status == ABSENT) for each, exam in zip(queue.turns, exams, strict=True)
    ]
