"""The preview of a list of people: how the file was read, who is known already, and what is left out."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, QSize
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QTreeWidgetItem, QWidget

from pcg_desktop.clinic.day_list import DayList, UnclearDate, read_day_list
from pcg_desktop.clinic.list_import import NEW, Match, import_people, match_people
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.screening_list import first_day
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.dialogs import Dialog, ask, push
from pcg_desktop.ui.common.identity import CLINICIAN, age_text, birth_text, in_full
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, choice, column, label, muted, named, row, styled, table, tell, tip

_MOST_SHOWN, _ROW_PADDING = 300, 10
_WIDTHS = 24, 13, 10, 8, 10, 15  # in digits; the last column takes the rest


@dataclass(frozen=True)
class _Preview:
    people: DayList
    matches: list[Match]
    open_since: date | None


class ImportDialog(Dialog):
    def __init__(self, session: Session, settings: QSettings, parent: QWidget, path: Path) -> None:
        super().__init__(parent, tr("Import {name}", name=path.name), 1100, 620)
        self._session, self._settings, self._path = session, settings, path
        self._preview: _Preview | None = None
        self._reading: dict[str, Any] = {}  # the user's answers on how the file is to be read
        self.questions: dict[int, QComboBox] = {}  # by the index of each person who may be a known patient
        self.summary, self._columns, self.warning = label(tr("Reading…"), 1.15, bold=True), muted(), caution()
        headers = [tr("Name"), tr("Born"), tr("Number"), tr("Sex"), tr("Group"), tr("Contact"), tr("In the records")]
        self.table = table(tr("People in the file"), headers)
        for index, digits in enumerate(_WIDTHS):
            self.table.setColumnWidth(index, digits * self.fontMetrics().horizontalAdvance("0"))
        self.problems = styled(named(QPlainTextEdit(readOnly=True), tr("Problems in the file")), "warning")
        self.problems.setTabChangesFocus(True)
        self.problems.hide()
        self.spelling, self.close_earlier = choice(tr("Names read as"), []), QCheckBox()
        self.spelling.activated.connect(lambda: self._read(encoding=self.spelling.currentData()))
        self.clinician = QLineEdit(str(settings.value(CLINICIAN, "")), placeholderText=tr("Who signs today’s exams"))
        self._form = QFormLayout()
        self._form.addRow(tr("Names &read as"), self.spelling)
        self._form.addRow(tr("&Clinician"), self.clinician)
        self._form.setRowVisible(0, False)
        self._go = push(tr("&Import"), self._import, default=True)
        buttons = row(self.close_earlier, None, self._go, push(tr("Cancel"), self.reject))
        column(self.summary, self._columns, self.table, self.problems, self._form, self.warning, buttons, on=self)
        self.close_earlier.hide()
        self.finished.connect(session.changed)
        self._read()

    def _read(self, **answers: Any) -> None:
        def read(workspace: Workspace) -> _Preview:
            people = read_day_list(self._path, **reading)
            return _Preview(people, match_people(people.people, workspace.store.patients()), first_day(workspace.store))

        def failed(problem: str) -> None:
            self.reject()
            self._session.warn(problem)

        reading = self._reading = self._reading | answers
        self._go.setEnabled(False)
        self._session.do(read, self._show, failed, self)

    def _show(self, preview: _Preview) -> None:
        people, matches = preview.people, preview.matches
        if people.unclear_date:
            self._ask_about(people.unclear_date)
            return
        self._preview, wanted = preview, [each for each in matches if not each.refusal]
        counts = Counter(map(_fate, wanted)) + Counter({tr("Left out"): people.left_out + len(matches) - len(wanted)})
        self.summary.setText(" · ".join(f"{fate}: {count}" for fate, count in counts.items()))
        unused = people.unused and tr("Not used: {headings}.", headings=", ".join(people.unused))
        used = tr("Columns read: {headings}.", headings=", ".join(people.columns.values()))
        cut = len(wanted) > _MOST_SHOWN and tr("The table shows the first {count}.", count=_MOST_SHOWN)
        self._columns.setText(" ".join(each for each in (used, unused, cut) if each))
        self._list(matches)
        text = tr("Row {row} ({name}) is left out. {why}")
        refusals = [
            text.format(row=each.row, name=each.patient.name, why=each.refusal) for each in matches if each.refusal
        ]
        self.problems.setPlainText("\n".join(problems := [*people.problems, *refusals]))
        self.problems.setFixedHeight(min(len(problems), 4) * self.fontMetrics().lineSpacing() + 24)
        self.problems.setVisible(bool(problems))
        if people.spellings and not self.spelling.count():
            for encoding, word in people.spellings.items():
                self.spelling.addItem(word, encoding)
            self._form.setRowVisible(0, True)
        if preview.open_since:
            is_another = 2 * sum(bool(each.known and each.known.listing) for each in wanted) < len(wanted)
            self.close_earlier.setText(tr("First close the open list, of {day}", day=day_text(preview.open_since)))
            self.close_earlier.setChecked(is_another and preview.open_since < date.today())
            self.close_earlier.show()
        self._go.setEnabled(bool(wanted))
        self._go.setFocus()

    def _list(self, matches: list[Match]) -> None:
        """Those who need an answer come first, however many they are."""
        self.table.clear()
        self.questions = {}
        wanted = [(index, each) for index, each in enumerate(matches) if not each.refusal]
        doubtful = [each for each in wanted if each[1].candidates]
        for index, match in doubtful + [each for each in wanted if not each[1].candidates][:_MOST_SHOWN]:
            who = match.patient
            fate = (
                f"{_fate(match)}: {in_full(match.known)}" if match.known else "" if match.candidates else _fate(match)
            )
            born = birth_text(who) or age_text(who, date.today())
            cells = [who.name, born, who.identifier, titled(who.sex), who.group, who.contact, fate]
            item = QTreeWidgetItem(self.table, cells)
            for number, cell in enumerate(cells):
                item.setToolTip(number, tip(cell))
            if match.candidates:
                options = [(in_full(each), each.id) for each in match.candidates]
                options = [(tr("Is this a known patient? Choose…"), ""), *options, (tr("No: a new patient"), NEW)]
                self.questions[index] = choice(tr("Who is {name}?", name=who.name), options)
                self.table.setItemWidget(item, len(cells) - 1, self.questions[index])
                item.setSizeHint(len(cells) - 1, self.questions[index].sizeHint() + QSize(0, _ROW_PADDING))

    def _ask_about(self, unclear: UnclearDate) -> None:
        question = tr("When was {name} born? The file says “{text}”.", name=unclear.name, text=unclear.text)
        answers = {
            day_text(unclear.day_first): partial(self._read, day_first=True),
            day_text(unclear.month_first): partial(self._read, day_first=False),
        }
        detail = tr("Every date in the file will be read the same way.")
        ask(self, question, detail, answers, is_grave=True, cancelled=self.reject)

    def _import(self) -> None:
        def imported(count: int) -> None:
            self._settings.setValue(CLINICIAN, self.clinician.text().strip())
            self.accept()
            text = tr("Added to the list: {count}.", count=count) if count else tr("Everyone is on the list already.")
            self._session.do(Workspace.clear, lambda _: self._session.inform(text))

        def failed(problem: str) -> None:
            self._go.setEnabled(True)
            self._go.setFocus()
            tell(self.warning, problem)

        if self._preview:
            people, close_earlier = self._preview.people.people, self.close_earlier.isChecked()
            answers = {index: box.currentData() for index, box in self.questions.items()}
            self._go.setEnabled(False)
            self._session.do(
                lambda workspace: import_people(workspace.store, people, answers, close_earlier), imported, failed, self
            )


def _fate(match: Match) -> str:
    if match.candidates:
        return tr("To be checked")
    return tr("New") if not match.known else tr("On the list already") if match.known.listing else tr("Known")
