"""A patient's exams down a line of time, the newest first."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from pcg_desktop.assessment import advice_wording
from pcg_desktop.clinic.best_known import best_known
from pcg_desktop.clinic.conclusions import conclusion_line, echo_line
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.record_wording import progress
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.open_steps import step_of
from pcg_desktop.ui.common.dates import day_text, time_text
from pcg_desktop.ui.common.steps import mark_of_step
from pcg_desktop.ui.common.theme import colours, outcome_colour, paint_icon, text_colour
from pcg_desktop.ui.common.widgets import tip

_GUTTER, _DOT = 46, 13
_LONGEST_NOTE = 200


@dataclass(frozen=True)
class Entry:
    exam: ExamRecord
    lines: tuple[str, str, str]
    outcome: str  # of what is known best


def entry_of(exam: ExamRecord) -> Entry:
    own, summary, step = exam.conclusion, exam.summary(), step_of(exam)
    extent = progress(exam) if exam.patient else ", ".join(each.name for each in exam.recordings)
    when = time_text(exam.started), extent, _stage(exam)
    finding = conclusion_line(own) or tr("No conclusion")
    plan = tr("Open: {step}", step=step.words) if step else tr(own.next_step)
    concluded = echo_line(exam.echo, day_text), finding, plan, own.clinician, own.notes[:_LONGEST_NOTE]
    heard = tr("App: {words}", words=advice_wording.headline(summary)), advice_wording.heard(summary)
    lines = _joined(when), _joined(concluded), _joined(heard)
    if step:
        return Entry(exam, lines, mark_of_step(step))
    known = best_known(exam, summary.assessment.advice)
    return Entry(exam, lines, known.outcome if known else "waiting")


def _stage(exam: ExamRecord) -> str:
    if exam.amended:
        return tr("amended")
    if exam.patient and not exam.finished:
        return tr("unfinished")
    return ""


def _joined(parts: Sequence[str]) -> str:
    return " ".join(" · ".join(filter(None, parts)).split())


class Timeline(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.setAccessibleName(tr("Exams"))
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_Painter(self))

    def show_entries(self, entries: Sequence[Entry]) -> None:
        self.clear()
        self.entries = entries
        for entry in entries:
            QListWidgetItem("\n".join(entry.lines), self).setToolTip(tip(" · ".join(entry.lines)))
        self.setCurrentRow(0)

    def selected(self) -> list[ExamRecord]:
        return [entry.exam for index, entry in enumerate(self.entries) if self.item(index).isSelected()]


class _Painter(QStyledItemDelegate):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._timeline = timeline

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(200, 3 * self._timeline.fontMetrics().height() + 16)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        entries, box = self._timeline.entries, QRectF(option.rect)
        entry, height = entries[index.row()], self._timeline.fontMetrics().height()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, QColor(colours().accent_tint))
        dot = QPointF(box.left() + _GUTTER / 2, box.top() + 8 + _DOT)
        top = box.top() if index.row() else dot.y()
        bottom = box.bottom() if index.row() < len(entries) - 1 else dot.y()
        painter.setPen(QPen(text_colour(70), 2))
        painter.drawLine(QPointF(dot.x(), top), QPointF(dot.x(), bottom))
        shape, colour = entry.outcome, outcome_colour(entry.outcome)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(dot, _DOT, _DOT)
        paint_icon(painter, QRectF(dot.x() - 9, dot.y() - 9, 18, 18), shape, colours().on_colour)
        for number, line in enumerate(entry.lines):
            font = QFont(self._timeline.font())
            font.setBold(number == 0)
            painter.setFont(font)
            painter.setPen(text_colour(190 if number == 2 else 255))
            room = QRectF(box.left() + _GUTTER, box.top() + 8 + number * height, box.width() - _GUTTER - 6, height)
            painter.drawText(
                room, painter.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, int(room.width()))
            )
        painter.restore()
