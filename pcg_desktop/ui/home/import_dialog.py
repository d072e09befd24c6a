"""The preview of a list of people: how the file was read, who is known already, and what is left out."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QWidget

from pcg_desktop.clinic.day_list import ColumnKey, DayList, Field, NobodyError, Order, UnclearDate, read_day_list
from pcg_desktop.clinic.list_import import LEAVE_OUT, NEW, Imported, import_people, undo_import
from pcg_desktop.clinic.list_matching import Match, dropped_from_the_file, match_people
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Patient
from pcg_desktop.records.screening_list import first_day
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.dialogs import Dialog, ask, push
from pcg_desktop.ui.common.identity import CLINICIAN
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, choice, choose, column, label, named, row, styled, tell

from .import_columns import ColumnChooser
from .import_rows import Choice, RowTable

_PROBLEM_LINES = 4  # that show without scrolling
_PROBLEM_PADDING = 24
_CLINICIAN_WIDTH = 220
_MOST_NAMED = 10


@dataclass(frozen=True)
class _Preview:
    found: DayList
    matches: list[Match]
    dropped: list[Patient]
    open_since: date | None
    obstacle: str  # why nobody was found


class ImportDialog(Dialog):
    def __init__(self, session: Session, settings: QSettings, parent: QWidget, path: Path) -> None:
        super().__init__(parent, tr("Import {name}", name=path.name), 1300, 680)
        self._session = session
        self._settings = settings
        self._path = path
        self._preview: _Preview | None = None
        self._reading: dict[str, Any] = {"columns": {}}  # the user's answers on how the file is to be read

        self.summary = label(tr("Reading…"), 1.15, bold=True)
        self.columns = ColumnChooser()
        self.columns.chosen.connect(self._choose_columns)
        self.rows = RowTable()
        self.rows.answered.connect(self._count)
        self.problems = styled(named(QPlainTextEdit(readOnly=True), tr("Problems in the file")), "warning")
        self.problems.setTabChangesFocus(True)
        self.warning = caution()
        self.close_earlier = QCheckBox()
        self.clinician = QLineEdit(str(settings.value(CLINICIAN, "")), placeholderText=tr("Who signs today’s exams"))
        self.clinician.setMinimumWidth(_CLINICIAN_WIDTH)
        clinician_label = label(tr("&Clinician"), wrap=False)
        clinician_label.setBuddy(self.clinician)
        self._go = push(tr("&Import"), self._import, default=True)

        cancel = push(tr("Cancel"), self.reject)
        buttons = row(clinician_label, self.clinician, self.close_earlier, None, self._go, cancel)
        top = row(self.summary, *self._reading_options())
        top.setStretch(0, 1)
        lines = column(top, self.columns, self._corrections(), self.rows, self.problems, self.warning, buttons, on=self)
        lines.setStretchFactor(self.rows, 1)
        self.problems.hide()
        self.close_earlier.hide()
        self.finished.connect(session.changed)
        self._read()

    def _reading_options(self) -> list[QWidget]:
        """Each shows only for a file to which it matters."""
        self.with_hidden = QCheckBox()
        self.with_hidden.clicked.connect(lambda: self._read(with_hidden=self.with_hidden.isChecked()))
        self.spelling = choice(tr("Names read as"), [])
        self.spelling.activated.connect(lambda: self._read(encoding=self.spelling.currentData()))
        orders = [
            (tr("Dates: day, month, year"), Order.DAY_FIRST.value),
            (tr("Dates: month, day, year"), Order.MONTH_FIRST.value),
            (tr("Dates: year, month, day"), Order.YEAR_FIRST.value),
        ]
        self.order = choice(tr("The order within dates"), orders)
        self.order.activated.connect(lambda: self._read(order=Order(self.order.currentData())))
        options: list[QWidget] = [self.with_hidden, self.spelling, self.order]
        for each in options:
            each.hide()
        return options

    def _corrections(self) -> QWidget:
        """One question for all the rows that are likely known patients with a changed detail."""
        self.corrections = label()
        take = push(tr("Yes: &take the file’s details"), lambda: self.rows.answer_corrections(keeps_details=False))
        keep = push(tr("Yes: &keep the records’ details"), lambda: self.rows.answer_corrections(keeps_details=True))
        self._corrections_bar = QWidget()
        row(self.corrections, take, keep, on=self._corrections_bar).setStretch(0, 1)
        self._corrections_bar.hide()
        return self._corrections_bar

    def _choose_columns(self, fields: dict[ColumnKey, Field]) -> None:
        self._read(columns=self._reading["columns"] | fields)

    def _read(self, **answers: Any) -> None:
        def failed(problem: str) -> None:
            self.reject()
            self._session.warn(problem)

        self._reading = self._reading | answers
        self._go.setEnabled(False)
        self._session.do(partial(_preview, self._path, self._reading), self._show, failed, self)

    def _show(self, preview: _Preview) -> None:
        found = preview.found
        if found.unclear_date:
            self._ask_about(found.unclear_date)
            return
        is_first = self._preview is None
        self._preview = preview
        self.columns.show_layouts(found.layouts)
        self.rows.show_matches(preview.matches)
        self._show_reading_options(found)
        self._show_problems(_problems(preview))
        corrections = sum(each.is_correction for each in preview.matches)
        question = tr("Are the rows marked “Corrected?” ({count}) the same people as in the records?")
        self.corrections.setText(question.format(count=corrections))
        self._corrections_bar.setVisible(corrections > 0)
        if preview.open_since and is_first:
            self._offer_to_close(preview.open_since, preview.matches)
        self._count()
        tell(self.warning, preview.obstacle)
        self._go.setEnabled(bool(self.rows.choices))
        if is_first:
            self._go.setFocus()

    def _show_reading_options(self, found: DayList) -> None:
        self.with_hidden.setText(tr("Read the hidden rows too ({count})", count=found.hidden_rows))
        self.with_hidden.setVisible(found.hidden_rows > 0)
        if found.spellings and not self.spelling.count():
            for encoding, word in found.spellings.items():
                self.spelling.addItem(tr("Names read as “{word}”", word=word), encoding)
            self.spelling.show()
        choose(self.order, found.order)
        self.order.setVisible(found.order is not None)

    def _show_problems(self, problems: list[str]) -> None:
        self.problems.setPlainText("\n".join(problems))
        lines = min(len(problems), _PROBLEM_LINES)
        self.problems.setFixedHeight(lines * self.fontMetrics().lineSpacing() + _PROBLEM_PADDING)
        self.problems.setVisible(bool(problems))

    def _offer_to_close(self, open_since: date, matches: list[Match]) -> None:
        is_another_list = 2 * sum(map(_seems_listed, matches)) < len(matches)
        self.close_earlier.setText(tr("First close the open list, of {day}", day=day_text(open_since)))
        self.close_earlier.setChecked(is_another_list and open_since < date.today())
        self.close_earlier.show()

    def _count(self) -> None:
        if not self._preview:
            return
        matches = self._preview.matches
        counts = Counter(_fate(matches[index], chosen) for index, chosen in self.rows.choices.items())
        counts[tr("Left out")] += self._preview.found.left_out + len(matches) - len(self.rows.choices)
        summary = " · ".join(f"{fate}: {count}" for fate, count in counts.items() if count)
        self.summary.setText(summary or tr("Nobody was found"))
        tell(self.warning, "")

    def _ask_about(self, unclear: UnclearDate) -> None:
        question = tr("When was {name} born? The file says “{text}”.", name=unclear.name, text=unclear.text)
        answers = {day_text(day): partial(self._read, order=order) for order, day in unclear.readings.items()}
        detail = tr("Every date in the file will be read the same way.")
        ask(self, question, detail, answers, is_grave=True, cancelled=self.reject)

    def _import(self) -> None:
        def imported(result: Imported) -> None:
            self._settings.setValue(CLINICIAN, self.clinician.text().strip())
            self.accept()
            session = self._session
            session.do(Workspace.clear, lambda _: _announce(session, result))

        def failed(problem: str) -> None:
            self._go.setEnabled(True)
            self._go.setFocus()
            self.rows.show_first_question()
            tell(self.warning, problem)

        if not self._preview:
            return
        people = self._preview.found.people
        close_earlier = self.close_earlier.isChecked()
        answers = {index: chosen.answer for index, chosen in self.rows.choices.items()}
        kept = {index for index, chosen in self.rows.choices.items() if chosen.keeps_details}
        self._go.setEnabled(False)
        self._session.do(
            lambda workspace: import_people(workspace.store, people, answers, close_earlier, kept),
            imported,
            failed,
            self,
        )


def _preview(path: Path, reading: dict[str, Any], workspace: Workspace) -> _Preview:
    obstacle = ""
    try:
        found = read_day_list(path, **reading)
    except NobodyError as error:
        if not error.found.layouts:
            raise
        found = error.found
        obstacle = tr("{cause} Choose above which column holds the names.", cause=error)
    known = workspace.store.patients()
    matches = match_people(found.people, known)
    return _Preview(found, matches, dropped_from_the_file(matches, known), first_day(workspace.store), obstacle)


def _problems(preview: _Preview) -> list[str]:
    problems = list(preview.found.problems)
    for match in preview.matches:
        if match.repeats:
            text = tr("{row} ({name}) is left out: it repeats {other}.")
            problems.append(text.format(row=match.place, name=match.patient.name, other=match.repeats))
    if preview.dropped:
        names = ", ".join(each.name for each in preview.dropped[:_MOST_NAMED])
        text = tr("Not in this file, but staying on the open list ({count}): {names}")
        problems.append(text.format(count=len(preview.dropped), names=names))
    return problems


def _seems_listed(match: Match) -> bool:
    known = match.candidates[0].patient if match.is_correction else match.known
    return bool(known and known.listing)


def _fate(match: Match, chosen: Choice) -> str:
    if not chosen.answer:
        return tr("To be checked")
    if chosen.answer == LEAVE_OUT:
        return tr("Left out")
    if chosen.answer == NEW:
        return tr("New")
    if match.known and match.known.listing:
        return tr("On the list already")
    return tr("Known")


def _announce(session: Session, imported: Imported) -> None:
    def undo() -> None:
        session.do(
            lambda workspace: undo_import(workspace.store, imported),
            lambda _: session.inform(tr("The import was undone.")),
        )

    text = tr("Everyone is on the list already.")
    if imported.joined:
        text = tr("Added to the list: {count}.", count=imported.joined)
    if imported.corrected:
        text += " " + tr("Corrected: {count}.", count=imported.corrected)
    offer = tr("Undo") if imported.changes else ""
    session.noticed.emit(Notice(text, offer, undo, is_news=True))
