"""A table's column of outcomes, each painted with its icon in the theme's colour."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTreeWidget, QTreeWidgetItem

from pcg_desktop.common.palette import URGENT

from .theme import colours, outcome_colour, paint_fill, paint_icon

_OUTCOME = Qt.ItemDataRole.UserRole + 1
_ICON = 14
_MARGIN = 7
Index = QModelIndex | QPersistentModelIndex


def set_outcome(line: QTreeWidgetItem, column: int, outcome: str, words: str) -> None:
    """`outcome` may be any icon's name. With "", the words stand alone."""
    line.setText(column, words)
    line.setData(column, _OUTCOME, outcome)


class OutcomeColumn(QStyledItemDelegate):
    def __init__(self, table: QTreeWidget, *columns: int) -> None:
        super().__init__(table)
        self._table = table
        self.is_right_aligned = False
        for column in columns:
            table.setItemDelegateForColumn(column, self)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        width = self._table.fontMetrics().horizontalAdvance(index.data() or "")
        return QSize(width + _ICON + 3 * _MARGIN, super().sizeHint(option, index).height())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        outcome = index.data(_OUTCOME)
        if not outcome:
            super().paint(painter, option, index)
            return
        if option.state & (QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus):
            painter.fillRect(option.rect, QColor(colours().accent_tint))
        box = QRectF(option.rect).adjusted(_MARGIN, 0, -_MARGIN, 0)
        colour = outcome_colour(outcome)
        if self.is_right_aligned:
            box.setLeft(box.right() - self._table.fontMetrics().horizontalAdvance(index.data()) - _ICON - 6)
        painter.save()
        if outcome == URGENT:
            metrics = self._table.fontMetrics()
            width = _ICON + metrics.horizontalAdvance(index.data()) + 2 * _MARGIN + 2
            fill = QRectF(box.left() - _MARGIN + 2, 0, width, metrics.height() + _MARGIN)
            fill.moveTop(box.center().y() - fill.height() / 2)
            paint_fill(painter, fill, colour)
            colour = colours().on_colour
        paint_icon(painter, QRectF(box.left(), box.center().y() - _ICON / 2, _ICON, _ICON), outcome, colour)
        painter.setPen(QColor(colour))
        painter.drawText(box.adjusted(_ICON + 5, 0, _MARGIN, 0), Qt.AlignmentFlag.AlignVCenter, index.data())
        painter.restore()
