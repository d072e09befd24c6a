"""Searching the records, and reopening, comparing or deleting what is found."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...language import titled, tr
from .. import jobs
from ..bridge.model import local_time
from ..bridge.store import MOST_HITS, Hit, Store
from ..theme import label, named
from ..worker import Job, Worker
from .compare_window import CompareWindow
from .question import confirm

_COLUMNS = {
    tr("Date"): 140,
    tr("Patient"): 220,
    tr("Recording"): 180,
    tr("Site"): 90,
    tr("Model"): 110,
    tr("Your conclusion"): 110,
}


class RecordsDialog(QDialog):
    reopen = Signal(Hit)
    deleted = Signal()

    def __init__(self, store: Store, worker: Worker, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Records"))
        self.resize(920, 540)
        self._store, self._worker = store, worker
        self._hits: list[Hit] = []
        self._searching: Job | None = None
        self.query = named(
            QLineEdit(placeholderText=tr("Name, record number, date of birth, site or notes")), tr("Search")
        )
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAccessibleName(tr("Recordings found"))
        self.table.setHeaderLabels(list(_COLUMNS))
        self.table.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        for column, width in enumerate(_COLUMNS.values()):
            self.table.setColumnWidth(column, width)
        self.status = label()
        row = QHBoxLayout()
        row.addWidget(self.status, 1)
        self.open_exam = self._button(row, tr("Open exam"), self._reopen)
        self.compare = self._button(row, tr("Compare two"), self._compare)
        self.delete_takes = self._button(row, tr("Delete recording…"), self._delete_takes)
        self.delete_patient = self._button(row, tr("Delete patient…"), self._delete_patient)
        layout = QVBoxLayout(self)
        layout.addWidget(self.query)
        layout.addWidget(self.table)
        layout.addLayout(row)

        self.query.textChanged.connect(self._search)
        self.table.itemSelectionChanged.connect(self._enable)
        self.table.itemActivated.connect(self._reopen)
        self._enable()
        self._search()

    def _button(self, row: QHBoxLayout, name: str, act: Callable[[], None]) -> QPushButton:
        button = QPushButton(name, autoDefault=False)
        button.clicked.connect(act)
        row.addWidget(button)
        return button

    def _selected(self) -> list[Hit]:
        return [self._hits[self.table.indexOfTopLevelItem(item)] for item in self.table.selectedItems()]

    def _enable(self) -> None:
        selected = self._selected()
        self.open_exam.setEnabled(len({hit.visit_id for hit in selected}) == 1)
        self.compare.setEnabled(len(selected) == 2)
        self.delete_takes.setEnabled(bool(selected))
        self.delete_patient.setEnabled(len({hit.patient_id for hit in selected}) == 1 and bool(selected[0].patient_id))

    def _search(self, *_: object) -> None:
        if self._searching:
            self._searching.cancelled = True
        work = partial(self._store.search, self.query.text())
        self._searching = self._worker.submit(work, self._list, self.status.setText)

    def _list(self, hits: list[Hit]) -> None:
        self.table.clearSelection()
        self.table.clear()
        self._hits = hits
        for hit in hits:
            words = map(titled, (hit.site, hit.verdict, hit.conclusion))
            self.table.addTopLevelItem(QTreeWidgetItem([local_time(hit.kept), hit.patient or "–", hit.name, *words]))
        self.status.setText(
            tr("The newest {most_hits}; search for more", most_hits=MOST_HITS)
            if len(hits) == MOST_HITS
            else tr("{count} found", count=len(hits))
        )

    def _reopen(self, *_: object) -> None:
        if selected := self._selected():
            self.reopen.emit(selected[0])
            self.accept()

    def _compare(self) -> None:
        hits = sorted(self._selected(), key=lambda hit: hit.kept)
        titles = [
            " · ".join(filter(None, (hit.patient or hit.name, local_time(hit.kept), titled(hit.site)))) for hit in hits
        ]
        self._worker.submit(
            lambda: [jobs.open_take(self._store, self._store.take(hit.take_id)) for hit in hits],
            lambda pair: CompareWindow(titles, pair, self).show(),
            self.status.setText,
        )

    def _delete_takes(self) -> None:
        hits = self._selected()
        what = (
            tr("the recording “{name}”", name=hits[0].name)
            if len(hits) == 1
            else tr("these {count} recordings", count=len(hits))
        )
        self._delete(what, partial(self._store.delete_takes, [hit.take_id for hit in hits]))

    def _delete_patient(self) -> None:
        hit = self._selected()[0]
        self._delete(
            tr("{patient} and all their exams", patient=hit.patient),
            partial(self._store.delete_patient, hit.patient_id or ""),
        )

    def _delete(self, what: str, work: Callable[[], object]) -> None:
        def done(_: object) -> None:
            self.deleted.emit()
            self._search()

        question = tr("Delete {what}, audio included? This cannot be undone.", what=what)
        confirm(self, question, tr("Delete"), lambda: self._worker.submit(work, done, self.status.setText))
