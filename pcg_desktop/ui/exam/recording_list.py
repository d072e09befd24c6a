"""The open recordings, each with its outcome. Opened files can be sorted by any column."""

import re
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QTreeWidgetItem, QWidget

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import UNCONFIRMED
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, CAUTION, INCONCLUSIVE, IRREGULAR, NORMAL, UNUSUAL_RATE
from pcg_desktop.assessment.sentence_parts import capitalised
from pcg_desktop.clinic.marks import site_mark
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace_state import WorkspaceState
from pcg_desktop.common.palette import NO_MURMUR
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ALL_SITES, ExamRecord, Recording
from pcg_desktop.ui.common.identity import recording_text
from pcg_desktop.ui.common.outcome_column import OutcomeColumn, set_outcome
from pcg_desktop.ui.common.session import CANCELLED, Session
from pcg_desktop.ui.common.widgets import column, stretch_column, styled, table, tip

_BY_URGENCY = (
    ABNORMAL,
    BORDERLINE,
    IRREGULAR,
    UNUSUAL_RATE,
    CAUTION,
    INCONCLUSIVE,
    "error",
    UNCONFIRMED,
    NO_MURMUR,
    NORMAL,
    "waiting",
    "discard",
)
_ANY_HEIGHT = 100_000
_PADDING = 16
_ROWS_ALWAYS_SHOWN = 4


@dataclass(frozen=True)
class Status:
    shape: str
    words: str


def status_of(state: WorkspaceState, exam: ExamRecord, recording: Recording) -> Status:
    """The icon and the word that the list gives a recording."""
    failure = state.failures.get(recording.id)
    if recording.discarded:
        return Status("discard", tr("discarded"))
    if exam.is_superseded(recording):
        return Status(INCONCLUSIVE, tr("not used"))
    result = exam.result(recording)
    if result:
        mark = state.in_context(site_mark(result, exam.summary()))
        return Status(mark, tr(mark))
    if failure == CANCELLED:
        return Status("error", tr("not analysed"))
    if failure:
        return Status("error", tr("unreadable"))
    return Status("waiting", tr("analysing…"))


class _Row(QTreeWidgetItem):
    key = place = ""
    status = Status("waiting", "")
    ranks: tuple[Any, ...] = ("", 0, 0)  # what each column sorts by
    described: tuple[object, ...] = (None, None)  # what its texts were made from

    def __lt__(self, other: Any) -> bool:
        by = max(0, self.treeWidget().sortColumn())
        return (self.ranks[by], self.ranks[0]) < (other.ranks[by], other.ranks[0])


class RecordingList(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._rows: dict[str, _Row] = {}
        self._followed: str | None = None
        self.table = table(tr("Recordings"), [tr("Name"), tr("Result"), tr("bpm")])
        self._outcomes = OutcomeColumn(styled(self.table, "plain"), 1)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.table.setSortingEnabled(True)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        stretch_column(self.table, 0)
        column(self.table, on=self)
        self.table.itemSelectionChanged.connect(self._choose)
        self.table.itemClicked.connect(self._retry)
        self.table.header().sectionResized.connect(self._fit_rows, Qt.ConnectionType.QueuedConnection)
        session.changed.connect(self._follow)

    def sizeHint(self) -> QSize:
        return QSize(0, self.table.minimumHeight())

    def selected_ids(self) -> list[str]:
        """Always with the shown recording."""
        chosen = [row.key for row in self._rows.values() if row.isSelected()]
        shown = self._session.state.shown_id
        if not shown:
            return []
        if shown in chosen:
            return chosen
        return [shown]

    def statuses(self) -> list[str]:
        """The most urgent first."""
        statuses = sorted((row.status for row in self._rows.values()), key=lambda each: _BY_URGENCY.index(each.shape))
        return [each.words for each in statuses]

    def _choose(self) -> None:
        """By the selection, since the current row also moves when the list merely gets the focus."""
        row = self.table.currentItem()
        if isinstance(row, _Row) and row.isSelected() and row.key != self._followed:
            self._followed = row.key
            self._session.show(row.key)

    def _retry(self, row: _Row) -> None:
        state = self._session.state
        if state.shows_summary or (self._session.problem and row.key == state.shown_id):
            self._session.show(row.key)

    def _follow(self) -> None:
        state = self._session.state
        view = self.table
        in_exam = state.open_exam is not None
        view.setEnabled(not self._session.is_recording)
        is_a_folder = len(state.loose) > 1
        self._outcomes.is_right_aligned = not is_a_folder
        view.setUniformRowHeights(not in_exam)
        view.setHeaderHidden(not is_a_folder)
        view.setColumnHidden(2, not is_a_folder)
        if in_exam:
            view.setSelectionMode(view.SelectionMode.SingleSelection)
        else:
            view.setSelectionMode(view.SelectionMode.ExtendedSelection)
        with QSignalBlocker(view):
            self._update_rows(in_exam)
            self._select_shown()
        self._fit_rows()

    def _update_rows(self, in_exam: bool) -> None:
        """Rows are kept where they can be, since a folder may hold thousands."""
        view = self.table
        listed = {recording.id: (exam, recording) for exam, recording in self._session.state.listed}
        if not listed.keys() & self._rows.keys():
            view.clear()
            view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
            self._rows = {}
        for key in self._rows.keys() - listed.keys():
            view.takeTopLevelItem(view.indexOfTopLevelItem(self._rows.pop(key)))
        added = {key: _Row() for key in listed if key not in self._rows}
        self._rows |= added
        needs_sorting = False
        for key, (exam, recording) in listed.items():
            needs_sorting |= self._describe(self._rows[key], exam, recording, in_exam)
        view.addTopLevelItems(list(added.values()))
        if needs_sorting:
            view.sortItems(view.sortColumn(), view.header().sortIndicatorOrder())

    def _select_shown(self) -> None:
        shown_id = self._session.state.shown_id
        if shown_id == self._followed or not self._session.action_worker.is_idle:
            return
        self._followed = shown_id
        self.table.clearSelection()
        if shown_id in self._rows:
            self.table.setCurrentItem(self._rows[shown_id])
        else:
            self.table.setCurrentIndex(QModelIndex())

    def _fit_rows(self) -> None:
        in_exam = self._session.state.open_exam is not None
        for row in self._rows.values():
            if row.place:
                row.setText(0, self._wrapped(row.place))
        self.updateGeometry()
        always_shown = min(len(self._rows), _ROWS_ALWAYS_SHOWN)
        measured = len(self._rows) if in_exam else always_shown
        heights = [self.table.sizeHintForRow(index) for index in range(measured)]
        self.table.setMinimumHeight(always_shown * min(heights, default=0))
        self.setMaximumHeight(sum(heights) if in_exam else _ANY_HEIGHT)

    def _wrapped(self, place: str) -> str:
        """A posture that does not fit beside its site goes below it."""
        room = self.table.columnWidth(0) - _PADDING
        for form in (place, place.replace(", ", ",\n")):
            if self.table.fontMetrics().size(0, form).width() <= room:
                return form
        return place.replace(" ", "\n")

    def _describe(self, row: _Row, exam: ExamRecord, recording: Recording, in_exam: bool) -> bool:
        """Returns whether its place in the order may have changed."""
        state = self._session.state
        failure = state.failures.get(recording.id)
        if row.described[0] is exam and row.described[1:] == (failure, state.background):
            return False
        row.described = exam, failure, state.background
        row.key = recording.id
        row.status = status_of(state, exam, recording)
        row.place = ""
        if in_exam and recording.site:
            row.place = str(Place(recording.site, recording.posture))

        result = exam.result(recording)
        rate = 0.0
        detail = failure or ""
        if result:
            rate = result.heart_rate_bpm or 0.0
            detail = detail or recording_wording.result_headline(result)
        in_full = recording_text(exam, recording)
        row.setText(0, row.place or in_full)
        set_outcome(row, 1, row.status.shape, capitalised(row.status.words))
        row.setText(2, f"{rate:.0f}" if rate else "")
        for index in range(self.table.columnCount()):
            row.setToolTip(index, tip(f"{in_full}: {detail}"))

        rank_before = row.ranks[self.table.sortColumn()]
        row.ranks = _name_rank(recording, in_exam), _BY_URGENCY.index(row.status.shape), rate
        return row.ranks[self.table.sortColumn()] != rank_before


def _name_rank(recording: Recording, in_exam: bool) -> str:
    """In an exam by the site and then the time. Files sort by their names, with 2 before 10."""
    if in_exam:
        site_number = (*ALL_SITES, recording.site).index(recording.site)
        return f"{site_number:02} {recording.kept or '~'}"  # one that is not kept yet comes last
    return re.sub(r"\d+", lambda number: number[0].zfill(12), recording.name.casefold())
