"""A card that lists exams, steps or people. A click or Enter chooses one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QTreeWidgetItem

from pcg_desktop.ui.common.cards import Card
from pcg_desktop.ui.common.outcome_column import Index, OutcomeColumn, set_outcome
from pcg_desktop.ui.common.theme import colours
from pcg_desktop.ui.common.widgets import muted, row, shortened, stretch_column, styled, table, tip

_NAME_COLUMN = 1
_FIRST_OUTCOME_COLUMN = 2
_LONGEST_CELL = 36  # characters; a longer one would squeeze the name


class _Worded(Protocol):
    @property
    def cells(self) -> tuple[str, ...]: ...
    @property
    def outcomes(self) -> tuple[str, ...]: ...


_Line = TypeVar("_Line", bound=_Worded)


class ListCard(Card, Generic[_Line]):
    def __init__(
        self,
        title: str,
        headers: Sequence[str],
        most_rows: int,
        choose: Callable[[_Line], object],
        if_empty: str = "",
        links: Mapping[str, Callable[[_Line], object]] | None = None,
    ) -> None:
        """Beyond `most_rows` it scrolls, to leave room for the other cards. Without `if_empty` it hides.

        Every line ends with the `links`, each in a column without a heading.
        """
        super().__init__(title)
        self.lines: Sequence[_Line] = ()
        self._name = title
        self._most_rows = most_rows
        self._choose = choose
        self._links = dict(links or {})
        self._first_link_column = len(headers)
        self.table = styled(table(title, [*headers, *("" for _ in self._links)]), "plain")
        self.empty = muted(if_empty)
        self.table.setUniformRowHeights(True)
        self.table.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing still searches
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        stretch_column(self.table, _NAME_COLUMN)
        OutcomeColumn(self.table, *range(_FIRST_OUTCOME_COLUMN, len(headers)))
        for column in range(len(headers), self.table.columnCount()):
            self.table.setItemDelegateForColumn(column, _LinkColumn(self.table))
        self.body.removeWidget(self.title)
        self.top = row(self.title, None)
        self.top.setSpacing(16)
        self.body.addLayout(self.top)
        self.body.addWidget(self.table)
        self.body.addWidget(self.empty)
        self.table.itemClicked.connect(self._act)
        self.table.itemActivated.connect(lambda item: self._act(item, 0))

    def show_lines(self, lines: Sequence[_Line]) -> None:
        """Replaces the lines, and keeps the place to which the list was scrolled."""
        scrolled = self.table.verticalScrollBar().value()
        self.table.clear()
        self.lines = lines
        self.table.addTopLevelItems([self._item(line) for line in lines])
        rows = min(len(lines), self._most_rows) * max(0, self.table.sizeHintForRow(0))
        self.table.setFixedHeight(self.table.header().sizeHint().height() + rows + 2)
        self.table.doItemsLayout()
        self.table.verticalScrollBar().setValue(scrolled)
        title = self._name
        if len(lines) > self._most_rows:
            title = f"{title} · {len(lines)}"
        self.title.setText(title)
        self.table.setVisible(bool(lines))
        self.empty.setVisible(not lines)
        if not self.empty.text():
            self.setVisible(bool(lines))

    def highlight(self, index: int | None, scroll: bool = False) -> None:
        """Selects the line at this index, or none."""
        self.table.clearSelection()
        if index is None:
            return
        item = self.table.topLevelItem(index)
        if item is None:
            return
        selection = self.table.selectionModel()
        flags = selection.SelectionFlag.Select | selection.SelectionFlag.Rows
        selection.select(self.table.indexFromItem(item), flags)
        if scroll:
            self.table.scrollToItem(item)

    def _item(self, line: _Line) -> QTreeWidgetItem:
        item = QTreeWidgetItem([*line.cells, *self._links])
        item.setToolTip(_NAME_COLUMN, tip(line.cells[_NAME_COLUMN]))
        for column, outcome in enumerate(line.outcomes, _FIRST_OUTCOME_COLUMN):
            set_outcome(item, column, outcome, line.cells[column])
        for column in range(_FIRST_OUTCOME_COLUMN + len(line.outcomes), len(line.cells)):
            item.setText(column, shortened(line.cells[column], _LONGEST_CELL))
            item.setToolTip(column, tip(line.cells[column]))
        return item

    def _act(self, item: QTreeWidgetItem, column: int) -> None:
        line = self.lines[self.table.indexOfTopLevelItem(item)]
        if column >= self._first_link_column:
            self._links[item.text(column)](line)
        else:
            self._choose(line)


class _LinkColumn(QStyledItemDelegate):
    """Painted, since a button in each of hundreds of rows would make Home slow."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.palette.setColor(QPalette.ColorRole.Text, QColor(colours().accent))
