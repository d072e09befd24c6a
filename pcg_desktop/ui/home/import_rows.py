"""The table of a list's preview: each person, what the records have, and what is to become of the row."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QComboBox, QTreeWidgetItem, QWidget

from pcg_desktop.clinic.list_import import LEAVE_OUT, NEW
from pcg_desktop.clinic.list_matching import Match
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.entities import Patient
from pcg_desktop.records.same_person import Detail, detail_name, same_person
from pcg_desktop.ui.common.identity import age_text, birth_text, in_full, number_text
from pcg_desktop.ui.common.widgets import choice, column, table, tip

from .import_columns import ignore_the_wheel

_WIDTHS = 23, 12, 9, 8, 8, 19, 0, 31  # in digits
_RECORDS_COLUMN, _CHOICE_COLUMN = 6, 7  # the first of these takes the room that is left
_ROW_PADDING = QSize(0, 8)
_MOST_OPEN_QUESTIONS = 100  # the others open when their row is selected


class Choice(NamedTuple):
    words: str
    answer: str  # a patient's id, NEW or LEAVE_OUT. Empty while the question is open
    keeps_details: bool = False


class RowTable(QWidget):
    """A row's choices open when it is selected. Those of a question are open from the start."""

    answered = Signal()

    def __init__(self) -> None:
        super().__init__()
        headers = [tr("Name"), tr("Born"), tr("Number"), tr("Sex"), tr("Group"), tr("Contact")]
        self.table = table(tr("People in the file"), [*headers, tr("To compare"), tr("What to do (click to change)")])
        self.table.setWordWrap(True)
        header = self.table.header()
        header.setStretchLastSection(False)
        for index, digits in enumerate(_WIDTHS):
            self.table.setColumnWidth(index, digits * self.fontMetrics().horizontalAdvance("0"))
        header.setSectionResizeMode(_RECORDS_COLUMN, header.ResizeMode.Stretch)
        self.table.currentItemChanged.connect(self._selected)
        column(self.table, on=self)
        self.boxes: dict[int, QComboBox] = {}  # these three are by the person's index
        self.choices: dict[int, Choice] = {}
        self._items: dict[int, QTreeWidgetItem] = {}
        self._matches: Sequence[Match] = ()

    def show_matches(self, matches: Sequence[Match]) -> None:
        """The questions come first, then the corrections, and then the rows that resemble another."""
        self.boxes, self.choices, self._items = {}, {}, {}
        self.table.clear()
        self._matches = matches
        wanted = [index for index, match in enumerate(matches) if not match.repeats]
        wanted.sort(key=lambda index: _rank(matches[index]))
        for index in wanted:
            self.choices[index] = _choices(matches[index])[0]
            self._items[index] = self._item(index)
        questions = [index for index in wanted if matches[index].candidates]
        for index in questions[:_MOST_OPEN_QUESTIONS]:
            self._open_choices(index)

    def answer_corrections(self, keeps_details: bool) -> None:
        """Takes each likely correction for its candidate, unless the user has said that it is someone else."""
        for index, current in self.choices.items():
            match = self._matches[index]
            if match.is_correction and current.answer not in (NEW, LEAVE_OUT):
                same = [each for each in _choices(match) if each.answer == match.candidates[0].patient.id]
                self._set(index, same[-1] if keeps_details else same[0])
        self.answered.emit()

    def show_first_question(self) -> None:
        for index, current in self.choices.items():
            if not current.answer:
                self.table.setCurrentItem(self._items[index])
                self.boxes[index].setFocus()
                return

    def _item(self, index: int) -> QTreeWidgetItem:
        match = self._matches[index]
        who = match.patient
        born = birth_text(who) or age_text(who, date.today())
        cells = [who.name, born, who.identifier, titled(who.sex), who.group, who.contact, _to_compare(match)]
        item = QTreeWidgetItem(self.table, [*cells, self.choices[index].words])
        item.setData(0, Qt.ItemDataRole.UserRole, index)
        for number, cell in enumerate(cells):
            item.setToolTip(number, tip(cell))
        item.setToolTip(0, tip(f"{match.place}: {who.name}"))
        return item

    def _selected(self, item: QTreeWidgetItem | None) -> None:
        if item and self.choices:
            self._open_choices(item.data(0, Qt.ItemDataRole.UserRole))

    def _open_choices(self, index: int) -> None:
        if index in self.boxes:
            return
        match = self._matches[index]
        options = _choices(match)
        box = choice(tr("Who is {name}?", name=match.patient.name), [(each.words, None) for each in options])
        ignore_the_wheel(box)
        box.setCurrentIndex(options.index(self.choices[index]))
        box.view().setMinimumWidth(box.sizeHint().width())
        box.activated.connect(partial(self._activated, index))
        self.boxes[index] = box
        self._items[index].setText(_CHOICE_COLUMN, "")
        self.table.setItemWidget(self._items[index], _CHOICE_COLUMN, box)
        self._items[index].setSizeHint(_CHOICE_COLUMN, box.sizeHint() + _ROW_PADDING)

    def _activated(self, index: int, position: int) -> None:
        self._set(index, _choices(self._matches[index])[position])
        self.answered.emit()

    def _set(self, index: int, chosen: Choice) -> None:
        self.choices[index] = chosen
        if index in self.boxes:
            self.boxes[index].setCurrentIndex(_choices(self._matches[index]).index(chosen))
        else:
            self._items[index].setText(_CHOICE_COLUMN, chosen.words)


def _rank(match: Match) -> tuple[bool, ...]:
    return not match.candidates, match.is_correction, bool(match.known) or not match.remark


def _choices(match: Match) -> list[Choice]:
    """The first is what happens unless the user chooses another."""
    leave_out = Choice(tr("Leave this row out"), LEAVE_OUT)
    another = Choice(tr("Another person: add as new"), NEW)
    if match.known:
        words = tr("On the list already") if match.known.listing else tr("Known: put on the list")
        return [Choice(words, match.known.id), another, leave_out]
    if not match.candidates:
        return [Choice(tr("Add as new"), NEW), leave_out]
    question = tr("Corrected? Choose…") if match.is_correction else tr("The same person? Choose…")
    choices = [Choice(question, "")]
    for known, comparison in match.candidates:
        same = tr("The same")
        if len(match.candidates) > 1:
            same = f"{known.name}, {number_text(known)}"
        if comparison.differing:
            choices.append(Choice(tr("{same}: take the file’s details", same=same), known.id))
            choices.append(Choice(tr("{same}: keep the records’ details", same=same), known.id, keeps_details=True))
        else:
            choices.append(Choice(same, known.id))
    return [*choices, another, leave_out]


def _to_compare(match: Match) -> str:
    lines = []
    if match.known:
        lines.append(in_full(match.known))
    for known, comparison in match.candidates:
        lines.append(in_full(known))
        lines += _differences(known, match.patient) or [comparison.reason]
    if match.remark and not match.known:
        lines.append(match.remark)
    return "\n".join(lines)


def _differences(known: Patient, row: Patient) -> list[str]:
    lines = []
    for detail in same_person(replace(known, former=()), row).differing:
        name = detail_name(detail)
        line = tr("{detail}: {theirs} in the records, {ours} in the file")
        lines.append(
            line.format(detail=name[:1].upper() + name[1:], theirs=_text(known, detail), ours=_text(row, detail))
        )
    return lines


def _text(patient: Patient, detail: Detail) -> str:
    if detail == Detail.BORN:
        return birth_text(patient)
    if detail == Detail.AGE:
        return age_text(patient, date.today())
    if detail == Detail.SEX:
        return tr(patient.sex)
    return str(getattr(patient, detail))
