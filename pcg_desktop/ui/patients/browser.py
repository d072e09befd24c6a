"""The patient list, beside the chosen patient's page."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QLineEdit, QTreeWidgetItem, QWidget

from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.clinic.best_known import Known, best_known
from pcg_desktop.clinic.marks import mark_of
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import CONCLUSIONS, ECHO_RESULTS, ExamRecord, Patient, local
from pcg_desktop.records.open_steps import OpenStep, steps_so_far
from pcg_desktop.records.patient_records import FoundPatient
from pcg_desktop.ui.common.advice import ADVICE_NAMES, short_words
from pcg_desktop.ui.common.dates import day_text, read_date
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import birth_text, name_of, number_text
from pcg_desktop.ui.common.outcome_column import OutcomeColumn, set_outcome
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.steps import first_of_each_patient, mark_for_patient, mark_of_step
from pcg_desktop.ui.common.widgets import choice, column, named, one_line, row, stretch_column, table, tip
from pcg_desktop.ui.compare.window import CompareWindow
from pcg_desktop.ui.playback.controls import PlayControls

from .editing import MergeDialog
from .page import PatientPage

_MOST_LISTED = 300
_RESULT_COLUMN = 4
_NARROW = 1100  # pixels
_NARROWEST_COLUMN = 96  # on a small screen the list scrolls sideways, so that a long result cannot crush the name
_FILTERS: dict[str, dict[str, Any]] = {
    tr("Any result"): {},
    **{tr("Echo: {result}", result=tr(each)): {"echo": each} for each in ECHO_RESULTS},
    **{tr("Concluded: {finding}", finding=tr(each)): {"finding": each} for each in CONCLUSIONS},
    **{tr("App: {words}", words=name): {"advice": [advice]} for advice, name in ADVICE_NAMES.items()},
}


class PatientBrowser(Dialog):
    def __init__(
        self,
        session: Session,
        player: PlayControls,
        parent: QWidget,
        start_exam: Callable[[Patient], object],
        open_exam: Callable[[str], object],
    ) -> None:
        super().__init__(parent, tr("Patients"), 1280, 620)
        self._session = session
        self._player = player
        self._found: list[FoundPatient] = []
        self._owed: dict[str, OpenStep] = {}
        self._is_searching = False
        self.query = named(QLineEdit(placeholderText=tr("Name, record number, date of birth or notes")), tr("Search"))
        self.query.setClearButtonEnabled(True)
        self.filter = choice(tr("Only patients whose last exam had this result"), [(each, each) for each in _FILTERS])
        self.filter.setMaxVisibleItems(len(_FILTERS))
        self.table = table(tr("Patients"), [tr("Name"), tr("Born"), tr("Number"), tr("Last exam"), tr("Result")])
        OutcomeColumn(self.table, _RESULT_COLUMN)
        self.table.setSelectionMode(self.table.SelectionMode.ExtendedSelection)
        stretch_column(self.table, 0)
        self.table.header().setMinimumSectionSize(_NARROWEST_COLUMN)
        self.table.setColumnHidden(3, self.width() < _NARROW)  # the name must not be cut short for its sake
        self.status = one_line()
        self.page = PatientPage(session, self._compare)
        self._merge = push(tr("&Merge two…"), self._merge_two)
        self._merge.setToolTip(tr("Select both patients first, with Ctrl"))
        foot = row(self.status, self._merge)
        foot.setStretch(0, 1)
        both = row(column(row(self.query, self.filter), self.table, foot), self.page, on=self)
        both.setSpacing(14)
        both.setStretch(0, 4)
        both.setStretch(1, 3)

        self.query.textChanged.connect(self._search)
        self.filter.currentIndexChanged.connect(self._search)
        self.finished.connect(session.changed)
        self.query.returnPressed.connect(self.page.timeline.setFocus)
        self.table.itemSelectionChanged.connect(self._choose)
        self.page.changed.connect(self._read_steps)
        self.page.exam_wanted.connect(partial(self._leave_for, start_exam))
        self.page.opened.connect(partial(self._leave_for, open_exam))
        self._read_steps()

    def _selected(self) -> list[FoundPatient]:
        return [self._found[self.table.indexOfTopLevelItem(item)] for item in self.table.selectedItems()]

    def _search(self) -> None:
        """One search at a time; the text that was typed meanwhile follows."""

        def found(listed: list[FoundPatient]) -> None:
            self._is_searching = False
            if text == self.query.text() and only == self.filter.currentData():
                self._list(listed)
            else:
                self._search()

        def failed(problem: str) -> None:
            self._is_searching = False
            self.status.setText(problem)

        text = self.query.text()
        only = self.filter.currentData()
        words = " ".join(_as_stored(word) for word in text.split())
        if not self._is_searching:
            self._is_searching = True
            self._session.do(lambda workspace: workspace.store.search(words, **_FILTERS[only]), found, failed, self)

    def _list(self, found: list[FoundPatient]) -> None:
        kept = {_patient_id(each) for each in self._selected()}
        named_ones = [each for each in found if each.patient]
        with QSignalBlocker(self.table):
            self.table.clear()
            self._found = [*named_ones[:_MOST_LISTED], *(each for each in found if not each.patient)]
            for index, listed in enumerate(self._found):
                line = QTreeWidgetItem(self.table, _cells(listed))
                set_outcome(line, _RESULT_COLUMN, *self._result(listed))
                line.setToolTip(0, tip(name_of(listed.patient)))
                if index == 0 or _patient_id(listed) in kept:
                    self.table.setCurrentItem(line)
        if len(named_ones) > _MOST_LISTED:
            self.status.setText(tr("The latest {count}; search for more", count=_MOST_LISTED))
        else:
            self.status.setText(tr("Patients: {count}", count=len(named_ones)))
        self._choose()

    def _result(self, listed: FoundPatient) -> Known:
        """An open step leads, whichever exam it comes from."""
        if listed.patient and listed.patient.id in self._owed:
            step = self._owed[listed.patient.id]
            return Known(mark_of_step(step), step.words)
        if listed.latest:
            known = best_known(listed.latest, listed.advice)
            if known:
                return Known(mark_for_patient(known.outcome, listed.latest, self._owed), known.words)
        if not listed.advice:
            return Known("", "")
        mark = mark_of(listed.advice, listed.outcome)
        words = tr("App: {words}", words=short_words(listed.advice, listed.outcome))
        if mark == NORMAL:  # it is green only once it is signed
            return Known("waiting", words)
        return Known(mark, words)

    def _read_steps(self) -> None:
        """Once for all searches, and again after a change."""

        def read(steps: list[OpenStep]) -> None:
            self._owed = first_of_each_patient(steps)

        self._session.do(lambda workspace: steps_so_far(workspace.store).steps, read, self.status.setText, self)
        self._search()

    def _choose(self) -> None:
        selected = self._selected()
        self._merge.setEnabled(len(selected) == 2 and all(each.patient for each in selected))
        if len(selected) == 1:
            self.page.show_patient(selected[0], self.query.text())
        else:
            self.page.show_patient(None)

    def _merge_two(self) -> None:
        MergeDialog(self._session, self, self._selected(), self._read_steps).open()

    def _compare(self, earlier: ExamRecord, later: ExamRecord) -> None:
        CompareWindow(self._session, self._player, self, earlier, later).open()

    def _leave_for(self, act: Callable[..., object], what: object) -> None:
        self.accept()
        act(what)


def _as_stored(word: str) -> str:
    """A typed date as the records write it. Digits alone may be a record number, so they stay."""
    day = read_date(word)
    if day and not word.isdigit():
        return day.isoformat()
    return word


def _patient_id(listed: FoundPatient) -> str:
    if listed.patient:
        return listed.patient.id
    return ""


def _cells(listed: FoundPatient) -> list[str]:
    last_exam = "–"
    if listed.last_exam:
        last_exam = day_text(local(listed.last_exam).date())
    patient = listed.patient
    if not patient:
        return [name_of(None), "", "", last_exam]
    return [patient.name, birth_text(patient), number_text(patient), last_exam]
