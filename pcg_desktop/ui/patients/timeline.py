"""A patient's exams down a line of time, the newest first."""

from collections.abc import Mapping, Sequence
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
from pcg_desktop.records.open_steps import OpenStep, step_of
from pcg_desktop.ui.common.dates import day_text, time_text
from pcg_desktop.ui.common.steps import first_of_each_patient, mark_for_patient, mark_of_step
from pcg_desktop.ui.common.theme import colours, outcome_colour, paint_icon, text_colour
from pcg_desktop.ui.common.widgets import tip

_GUTTER = 46
_DOT = 13
_LONGEST_NOTE = 200
_LINE_OPACITIES = 255, 255, 190  # the app's own words are paler


@dataclass(frozen=True)
class Entry:
    exam: ExamRecord
    lines: tuple[str, str, str]
    outcome: str  # of what is known best


def entries_of(exams: Sequence[ExamRecord]) -> list[Entry]:
    """Puts one patient's exams into words. None is green while another has an open step."""
    steps = [step_of(exam) for exam in exams]
    owed = first_of_each_patient([step for step in steps if step])
    return [_entry(exam, step, owed) for exam, step in zip(exams, steps, strict=True)]


def _entry(exam: ExamRecord, step: OpenStep | None, owed: Mapping[str, OpenStep]) -> Entry:
    summary = exam.summary()
    heard = tr("App: {words}", words=advice_wording.headline(summary)), advice_wording.heard(summary)
    lines = _heading(exam), _concluded(exam, step), _joined(heard)
    if step:
        return Entry(exam, lines, mark_of_step(step))
    known = best_known(exam, summary.assessment.advice)
    if known:
        return Entry(exam, lines, mark_for_patient(known.outcome, exam, owed))
    return Entry(exam, lines, "waiting")


def _heading(exam: ExamRecord) -> str:
    extent = progress(exam)
    if not exam.patient:
        extent = ", ".join(each.name for each in exam.recordings)
    return _joined([time_text(exam.started), extent, _stage(exam)])


def _concluded(exam: ExamRecord, step: OpenStep | None) -> str:
    own = exam.conclusion
    finding = conclusion_line(own) or tr("No conclusion")
    plan = tr(own.next_step)
    if step:
        plan = tr("Open: {step}", step=step.words)
    return _joined([echo_line(exam.echo, day_text), finding, plan, own.clinician, own.notes[:_LONGEST_NOTE]])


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
        """The selected exams, the newest first."""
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
        entries = self._timeline.entries
        box = QRectF(option.rect)
        entry = entries[index.row()]
        height = self._timeline.fontMetrics().height()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, QColor(colours().accent_tint))
        dot = QPointF(box.left() + _GUTTER / 2, box.top() + 8 + _DOT)
        top = box.top()
        bottom = box.bottom()
        if entry is entries[0]:
            top = dot.y()
        if entry is entries[-1]:
            bottom = dot.y()
        painter.setPen(QPen(text_colour(70), 2))
        painter.drawLine(QPointF(dot.x(), top), QPointF(dot.x(), bottom))
        shape = entry.outcome
        colour = outcome_colour(entry.outcome)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(dot, _DOT, _DOT)
        paint_icon(painter, QRectF(dot.x() - 9, dot.y() - 9, 18, 18), shape, colours().on_colour)
        for number, (line, opacity) in enumerate(zip(entry.lines, _LINE_OPACITIES, strict=True)):
            font = QFont(self._timeline.font())
            font.setBold(number == 0)
            painter.setFont(font)
            painter.setPen(text_colour(opacity))
            room = QRectF(box.left() + _GUTTER, box.top() + 8 + number * height, box.width() - _GUTTER - 6, height)
            painter.drawText(
                room, painter.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, int(room.width()))
            )
        painter.restore()
