"""A card that lists exams or people. A click or Enter chooses one."""

from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from pcg_desktop.ui.common.cards import GAP, Card
from pcg_desktop.ui.common.outcome_column import OutcomeColumn, set_outcome
from pcg_desktop.ui.common.widgets import link, muted, row, stretch_column, styled, table, tip


class _Worded(Protocol):
    @property
    def cells(self) -> tuple[str, ...]: ...
    @property
    def outcomes(self) -> tuple[str, ...]: ...


_Line = TypeVar("_Line", bound=_Worded)
Links = dict[str, Callable[[], object]]


class ListCard(Card, Generic[_Line]):
    def __init__(
        self, title: str, headers: Sequence[str], most_rows: int, choose: Callable[[_Line], object], if_empty: str = ""
    ) -> None:
        """Beyond `most_rows` it scrolls, to leave room for the other cards. Without `if_empty` it hides."""
        super().__init__(title)
        self.lines: Sequence[_Line] = ()
        self._name, self._most_rows = title, most_rows
        self.table, self.empty = styled(table(title, headers), "plain"), muted(if_empty)
        self.table.setUniformRowHeights(True)
        self.table.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing still searches
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        stretch_column(self.table, 1)
        OutcomeColumn(self.table, *(index for index in range(2, len(headers)) if headers[index]))
        self.body.removeWidget(self.title)
        self.top = row(self.title, None)
        self.top.setSpacing(16)
        self.body.addLayout(self.top)
        self.body.addWidget(self.table)
        self.body.addWidget(self.empty)
        for signal in (self.table.itemClicked, self.table.itemActivated):
            signal.connect(lambda item: choose(self.lines[self.table.indexOfTopLevelItem(item)]))

    def show_lines(self, lines: Sequence[_Line], links_of: Callable[[_Line], Links] | None = None) -> None:
        """The links go in the last column, which has no heading."""
        scrolled = self.table.verticalScrollBar().value()
        self.table.clear()
        self.lines = lines
        for line in lines:
            item = QTreeWidgetItem(self.table, list(line.cells))
            item.setToolTip(1, tip(line.cells[1]))
            for column, outcome in enumerate(line.outcomes, 2):
                set_outcome(item, column, outcome, line.cells[column])
            if links_of:
                self._add_links(item, links_of(line))
        rows = min(len(lines), self._most_rows) * max(0, self.table.sizeHintForRow(0))
        self.table.setFixedHeight(self.table.header().sizeHint().height() + rows + 2)
        self.table.doItemsLayout()
        self.table.verticalScrollBar().setValue(scrolled)
        self.title.setText(f"{self._name} · {len(lines)}" if len(lines) > self._most_rows else self._name)
        self.table.setVisible(bool(lines))
        self.empty.setVisible(not lines)
        if not self.empty.text():
            self.setVisible(bool(lines))

    def highlight(self, row: int | None, scroll: bool = False) -> None:
        self.table.clearSelection()
        if row is None or not (item := self.table.topLevelItem(row)):
            return
        selection = self.table.selectionModel()
        flags = selection.SelectionFlag.Select | selection.SelectionFlag.Rows
        selection.select(self.table.indexFromItem(item), flags)
        if scroll:
            self.table.scrollToItem(item)

    def _add_links(self, item: QTreeWidgetItem, links: Links) -> None:
        holder, last = QWidget(), self.table.columnCount() - 1
        line = row(*(link(text, act) for text, act in links.items()), on=holder)
        line.setSpacing(12)
        line.setContentsMargins(12, 0, 4, 0)
        self.table.setItemWidget(item, last, holder)
        item.setSizeHint(last, holder.sizeHint() + QSize(GAP, 0))  # the row's padding comes off it
