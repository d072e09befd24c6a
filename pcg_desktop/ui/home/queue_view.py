"""The screening list on Home: who is called, in large type, and how far everyone else has come."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QWidget

from pcg_desktop.clinic import screening
from pcg_desktop.clinic.best_known import Known, best_known
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.common.words import plain
from pcg_desktop.records.entities import Patient
from pcg_desktop.records.screening_list import ABSENT, CALL_BACK, DONE, STATUSES, WAITING, ScreeningList, Turn
from pcg_desktop.ui.common.cards import GAP, Card
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.identity import age_text, birth_text, number_text
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import button, caution, column, label, link, muted, named, row, styled, tell

from .days_work import who
from .list_card import ListCard

_MOST_LISTED = 300
_STATUS_WORDS = {WAITING: tr("Waiting"), CALL_BACK: tr("Call back"), ABSENT: tr("Absent"), DONE: tr("Done")}
_STATUS_ICONS = {WAITING: "waiting", CALL_BACK: "caution", ABSENT: "not confirmed", DONE: ""}


@dataclass(frozen=True)
class QueueLine:
    turn: Turn
    cells: tuple[str, ...]
    outcomes: tuple[str, ...]


class QueueView(QWidget):
    """Only the person whose name is on the screen can be confirmed. While the list is read again, nobody is."""

    def __init__(
        self, session: Session, open_exam: Callable[[str], object], new_exam: QAction, days_end: QAction
    ) -> None:
        super().__init__()
        self._session, self._open_exam = session, open_exam
        self.queue: ScreeningList | None = None
        self.called: Patient | None = None
        self._chosen_id = ""  # of someone who was called out of turn
        self.confirm = session.command(tr("This is the person who is called"), self._confirm, "Y", lambda: self.called)
        self.absent = session.command(tr("The person called is absent"), self._mark_absent, "A", self._may_be_absent)
        for action in (self.confirm, self.absent):
            action.setAutoRepeat(False)
        self.name, self.born, self.more = label(scale=2.6, bold=True), label(scale=1.7), muted(scale=1.1)
        self.namesake = caution()
        self._answers = [
            styled(button(self.confirm, tr("Yes, this is them (Y)")), "primary"),
            button(self.absent, tr("Absent (A)")),
        ]
        self._finish = styled(button(days_end, tr("The day’s end…")), "primary")
        words = column(self.name, self.born, self.more, None)
        words.setSpacing(0)
        other = styled(button(new_exam, tr("Someone not on the list…")), "link")
        both = row(words, column(*self._answers, self._finish, other, None))
        both.setStretch(0, 1)
        self._calling = Card(tr("Next"), both, self.namesake)
        headers = [tr("Turn"), tr("Name"), tr("Group"), tr("Status"), tr("Result")]
        self.card = ListCard[QueueLine](tr("The list"), headers, 7, self._choose, tr("Nobody on the list matches."))
        self.counts = muted(wrap=False)
        self.query = named(QLineEdit(placeholderText=tr("Name, number or group")), tr("Find someone on the list"))
        self.query.setMinimumWidth(24 * self.fontMetrics().horizontalAdvance("0"))
        self.query.setClearButtonEnabled(True)
        self.query.textChanged.connect(self._list)
        self.query.returnPressed.connect(self._choose_only_match)
        self.card.top.insertWidget(1, self.counts)
        for widget in (self.query, styled(button(days_end, tr("The day’s end…")), "link")):
            self.card.top.addWidget(widget)
        self.card.top.addWidget(link(tr("Close the list…"), self._ask_to_close))
        column(self._calling, self.card, on=self).setSpacing(GAP)
        self.forget_call()

    def show_queue(self, queue: ScreeningList | None) -> None:
        before, self.queue = self.queue, queue
        self.setVisible(bool(queue))
        if queue != before:
            self._list()

    def forget_call(self) -> None:
        self._chosen_id = ""
        self._show_called(None, "")

    def call(self) -> None:
        """Those to be called back are not called by themselves: they may need time to calm down."""
        turns = self.queue.turns if self.queue else ()
        chosen = (each for each in turns if each.patient.id == self._chosen_id)
        turn = next(chosen, None) or next((each for each in turns if each.status == WAITING), None)
        self._show_called(turn.patient if turn else None, tr("Nobody is waiting"))
        if not turn and any(each.status != DONE for each in turns):
            self.more.setText(tr("To call back someone who was absent or is unfinished, click their name."))

    def _show_called(self, patient: Patient | None, otherwise: str) -> None:
        self.called, turns = patient, self.queue.turns if self.queue else ()
        self._calling.title.setText(tr("Out of turn") if patient and patient.id == self._chosen_id else tr("Next"))
        self.name.setText(patient.name if patient else otherwise or " ")
        self.born.setText(_birth_line(patient) if patient else " ")
        facts = (patient.group, titled(patient.sex), number_text(patient)) if patient else ()
        self.more.setText(" · ".join(filter(None, facts)) or " ")
        name = plain(patient.name) if patient else None
        has_namesake = patient and sum(plain(each.patient.name) == name for each in turns) > 1
        tell(self.namesake, tr("Someone else on the list has this name. Check the details.") if has_namesake else "")
        is_over = bool(otherwise and not patient)
        for widget in self._answers:
            widget.setVisible(not is_over)
        self._finish.setVisible(is_over)
        self.confirm.setEnabled(bool(patient))
        self.absent.setEnabled(self._may_be_absent())

    def _may_be_absent(self) -> bool:
        turns = self.queue.turns if self.queue and self.called else ()
        return any(each.patient is self.called and each.status == WAITING for each in turns)

    def _list(self) -> None:
        """Those who need a decision come first, and those who are done last."""
        turns, words = self.queue.turns if self.queue else (), plain(self.query.text()).split()
        counts = Counter(each.status for each in turns)
        self.counts.setText(" · ".join(f"{_STATUS_WORDS[each]} {counts[each]}" for each in STATUSES if counts[each]))
        numbered = [(number, turn) for number, turn in enumerate(turns, 1) if not words or _holds(turn.patient, words)]
        numbered.sort(key=lambda each: (CALL_BACK, WAITING, ABSENT, DONE).index(each[1].status))
        self.card.show_lines([_line(*each) for each in numbered[:_MOST_LISTED]])
        is_cut = len(numbered) > _MOST_LISTED
        title = (
            tr("The list")
            if not self.queue or self.queue.day == date.today()
            else tr("The list of {day}", day=day_text(self.queue.day))
        )
        self.card.title.setText(tr("{title}: the first {count}", title=title, count=_MOST_LISTED) if is_cut else title)

    def _choose(self, line: QueueLine) -> None:
        if line.turn.status == DONE and line.turn.exam:
            self._open_exam(line.turn.exam.id)
        elif not self._session.state.exams:
            self._chosen_id = line.turn.patient.id
            self.call()
            self.card.table.setFocus()  # in the search field, Y would only be typed

    def _choose_only_match(self) -> None:
        if len(self.card.lines) == 1:
            self._choose(self.card.lines[0])

    def _confirm(self) -> None:
        if patient := self.called:
            self.forget_call()
            self.query.clear()
            self._session.do(partial(screening.call_in, seen=patient))

    def _mark_absent(self) -> None:
        def mark(patient_id: str, is_absent: bool, done: Callable[[object], object] | None = None) -> None:
            self.forget_call()
            self._session.do(lambda workspace: screening.set_absent(workspace.store, patient_id, is_absent), done)

        if patient := self.called:
            text, undo = tr("Absent: {name}.", name=patient.name), partial(mark, patient.id, False)
            mark(patient.id, True, lambda _: self._session.noticed.emit(Notice(text, tr("Undo"), undo, is_news=True)))

    def _ask_to_close(self) -> None:
        def close() -> None:
            self.forget_call()
            self._session.do_long(
                tr("Closing the list…"), lambda workspace, _: screening.close_list(workspace.store), lambda _: None
            )

        missed = sum(each.exam is None for each in self.queue.turns) if self.queue else 0
        detail = tr("The patients and their exams stay in the records.")
        if missed:
            detail += " " + tr("Who was missed ({count}) is forgotten, so save the day’s end first.", count=missed)
        ask(self, tr("Close the list?"), detail, {tr("&Close the list"): close}, is_grave=True)


def _holds(patient: Patient, words: list[str]) -> bool:
    text = plain(f"{patient.name} {patient.identifier} {patient.group}")
    return all(word in text for word in words)


def _birth_line(patient: Patient) -> str:
    age = age_text(patient, date.today())
    if patient.born:
        return " · ".join(filter(None, (tr("Born {date}", date=birth_text(patient)), age)))
    return tr("About {age}; no date of birth", age=age) if age else tr("No date of birth")


def _line(number: int, turn: Turn) -> QueueLine:
    result, patient = Known("", ""), turn.patient
    if exam := turn.exam:
        advice = exam.signed.summary.assessment.advice if exam.signed else ""
        result = best_known(exam, advice) or Known("", tr("Unfinished"))
    cells = str(number) if patient.listing else "+", who(patient), patient.group, _STATUS_WORDS[turn.status]
    return QueueLine(turn, (*cells, result.words), ("", _STATUS_ICONS[turn.status], result.outcome))
