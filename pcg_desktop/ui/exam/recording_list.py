"""The open recordings, each with its outcome. Opened files can be sorted by any column."""

import re
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QTreeWidgetItem, QWidget

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import UNCONFIRMED
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, CAUTION, INCONCLUSIVE, IRREGULAR, NORMAL, UNUSUAL_RATE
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
_ANY_HEIGHT, _PADDING = 100_000, 16


@dataclass(frozen=True)
class Status:
    shape: str
    words: str


def status_of(state: WorkspaceState, exam: ExamRecord, recording: Recording) -> Status:
    failure = state.failures.get(recording.id)
    if recording.discarded:
        return Status("discard", tr("discarded"))
    if exam.is_superseded(recording):
        return Status(INCONCLUSIVE, tr("not used"))
    if result := exam.result(recording):
        mark = state.in_context(site_mark(result, exam.summary()))
        return Status(mark, tr(mark))
    if failure:
        return Status("error", tr("not analysed") if failure == CANCELLED else tr("unreadable"))
    return Status("waiting", tr("analysing…"))


class _Row(QTreeWidgetItem):
    key = place = ""
    status = Status("waiting", "")
    ranks: tuple[Any, ...] = ("", 0, 0)
    described: tuple[object, ...] = (None, None)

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
        return chosen if shown in chosen else [shown] if shown else []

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
        state, view = self._session.state, self.table
        in_exam = state.open_exam is not None
        view.setEnabled(not self._session.is_recording)
        is_a_folder = len(state.loose) > 1
        self._outcomes.is_right_aligned = not is_a_folder
        view.setUniformRowHeights(not in_exam)
        view.setHeaderHidden(not is_a_folder)
        view.setColumnHidden(2, not is_a_folder)
        view.setSelectionMode(view.SelectionMode.SingleSelection if in_exam else view.SelectionMode.ExtendedSelection)
        with QSignalBlocker(view):
            listed = {recording.id: (exam, recording) for exam, recording in state.listed}
            if not listed.keys() & self._rows.keys():
                view.clear()
                view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
                self._rows = {}
            for key in self._rows.keys() - listed.keys():
                view.takeTopLevelItem(view.indexOfTopLevelItem(self._rows.pop(key)))
            added = {key: _Row() for key in listed if key not in self._rows}
            self._rows |= added
            changed = [self._describe(self._rows[key], *pair, in_exam) for key, pair in listed.items()]
            view.addTopLevelItems(list(added.values()))
            if any(changed):
                view.sortItems(view.sortColumn(), view.header().sortIndicatorOrder())
            row = self._rows.get(state.shown_id or "")
            if state.shown_id != self._followed and self._session.action_worker.is_idle:
                self._followed = state.shown_id
                view.clearSelection()
                view.setCurrentItem(row) if row else view.setCurrentIndex(QModelIndex())
        self._fit_rows()

    def _fit_rows(self) -> None:
        """In an exam, a posture that does not fit beside its site goes below it."""
        view, in_exam = self.table, self._session.state.open_exam is not None
        for row in (each for each in self._rows.values() if each.place):
            forms = row.place, row.place.replace(", ", ",\n"), row.place.replace(" ", "\n")
            fitting = (
                each for each in forms if view.fontMetrics().size(0, each).width() + _PADDING <= view.columnWidth(0)
            )
            row.setText(0, next(fitting, forms[-1]))
        self.updateGeometry()
        heights = [
            view.sizeHintForRow(index) for index in range(len(self._rows) if in_exam else min(len(self._rows), 4))
        ]
        view.setMinimumHeight(min(len(heights), 4) * min(heights, default=0))
        self.setMaximumHeight(sum(heights) if in_exam else _ANY_HEIGHT)

    def _describe(self, row: _Row, exam: ExamRecord, recording: Recording, in_exam: bool) -> bool:
        """Returns whether its place in the order may have changed."""
        state = self._session.state
        failure = state.failures.get(recording.id)
        if row.described[0] is exam and row.described[1:] == (failure, state.background):
            return False
        status, result = status_of(state, exam, recording), exam.result(recording)
        rate = result.heart_rate_bpm if result else None
        in_full = recording_text(exam, recording)
        name = str(Place(recording.site, recording.posture)) if in_exam and recording.site else in_full
        place = f"{(*ALL_SITES, recording.site).index(recording.site):02} {recording.kept or '~'}"
        natural = re.sub(r"\d+", lambda number: number[0].zfill(12), recording.name.casefold())  # 2 before 10
        row.place = name if in_exam and recording.site else ""
        rank = row.ranks[self.table.sortColumn()]
        row.key, row.status, row.described = recording.id, status, (exam, failure, state.background)
        row.ranks = place if in_exam else natural, _BY_URGENCY.index(status.shape), rate or 0
        detail = failure or (recording_wording.result_headline(result) if result else "")
        texts = name, status.words[:1].upper() + status.words[1:], f"{rate:.0f}" if rate else ""
        for index, text in enumerate(texts):
            row.setText(index, text)
            row.setToolTip(index, tip(f"{in_full}: {detail}"))
        set_outcome(row, 1, status.shape, texts[1])
        return row.ranks[self.table.sortColumn()] != rank
