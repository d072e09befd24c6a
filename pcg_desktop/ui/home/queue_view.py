"""The screening list on Home: who is called, and how far everyone else has come."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QWidget

from pcg_desktop.clinic import screening
from pcg_desktop.clinic.best_known import Known, best_known
from pcg_desktop.common.translation import tr
from pcg_desktop.common.words import plain
from pcg_desktop.records.entities import Patient
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.records.screening_list import ABSENT, CALL_BACK, DONE, STATUSES, WAITING, ScreeningList, Turn
from pcg_desktop.ui.common.cards import GAP
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.steps import mark_for_patient, mark_of_step
from pcg_desktop.ui.common.widgets import button, column, link, muted, named, styled

from .call_card import CallCard
from .days_work import who
from .list_card import ListCard

_MOST_LISTED = 300
_ROWS = 6
_QUERY_DIGITS = 24
_STATUS_WORDS = {WAITING: tr("Waiting"), CALL_BACK: tr("Call back"), ABSENT: tr("Absent"), DONE: tr("Done")}
_STATUS_ICONS = {WAITING: "waiting", CALL_BACK: "caution", ABSENT: "not confirmed", DONE: ""}
_LISTED_IN_ORDER = CALL_BACK, WAITING, ABSENT, DONE


@dataclass(frozen=True)
class QueueLine:
    turn: Turn
    cells: tuple[str, ...]
    outcomes: tuple[str, ...]


class QueueView(QWidget):
    """Only the person whose name is on the screen can be confirmed, and only their row is highlighted.

    While the list is read again, or a search is typed, nobody is called.
    """

    def __init__(
        self, session: Session, open_exam: Callable[[str], object], new_exam: QAction, days_end: QAction
    ) -> None:
        super().__init__()
        self._session = session
        self._open_exam = open_exam
        self.queue: ScreeningList | None = None
        self._owed: Mapping[str, OpenStep] = {}
        self._called: Turn | None = None
        self._chosen_id = ""  # of someone who was called out of turn
        self.confirm = session.command(
            tr("This is the person who is called\tEnter"), self._confirm, when=lambda: self._called
        )
        self.absent = session.command(
            tr("The person called is absent"), self._toggle_absent, "Ctrl+A", self._may_be_absent
        )
        self.absent.setAutoRepeat(False)
        self.calling = CallCard(self.confirm, self.absent, new_exam, days_end)

        headers = [tr("Turn"), tr("Name"), tr("Group"), tr("Status"), tr("Result")]
        self.card = ListCard[QueueLine](tr("The list"), headers, _ROWS, self._choose, tr("Nobody on the list matches."))
        self.card.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the arrows call someone, wherever the focus is
        self.card.table.setSelectionMode(self.card.table.SelectionMode.NoSelection)
        self.counts = muted(wrap=False)
        self.query = named(QLineEdit(placeholderText=tr("Type to find someone")), tr("Name, number or group"))
        self.query.setMinimumWidth(_QUERY_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.query.setClearButtonEnabled(True)
        self.query.textChanged.connect(self._search)
        self.card.top.insertWidget(1, self.counts)
        self.card.top.addWidget(self.query)
        self.card.top.addWidget(styled(button(days_end, tr("The day’s end…")), "link"))
        self.card.top.addWidget(link(tr("Close the list…"), self._ask_to_close))
        column(self.calling, self.card, on=self).setSpacing(GAP)
        self.forget_call()

    @property
    def called(self) -> Patient | None:
        """The person whose name is on the screen, and whom Enter would confirm."""
        if self._called:
            return self._called.patient
        return None

    def show_queue(self, queue: ScreeningList | None, owed: Mapping[str, OpenStep]) -> None:
        """`owed` has each patient's most urgent open step."""
        before = self.queue, self._owed
        self.queue = queue
        self._owed = owed
        self.setVisible(bool(queue))
        if (queue, owed) != before:
            self._list()

    def forget_call(self) -> None:
        """Nobody is called until `call`, so that a key cannot act on a name that is out of date."""
        self._chosen_id = ""
        self._set_called(None)

    def call(self) -> None:
        """Those to be called back are not called by themselves: they may need time to calm down."""
        chosen = next((each for each in self._turns if each.patient.id == self._chosen_id), None)
        waiting = next((each for each in self._turns if each.status == WAITING), None)
        if chosen:
            self._set_called(chosen, is_out_of_turn=chosen is not waiting)
        elif self.query.text():
            self._set_called(None)
            self.calling.show_nobody(tr("Searching…"), tr("Click a name, or press Enter when only one is left."))
        elif waiting:
            self._set_called(waiting)
        else:
            self._set_called(None)
            hint = ""
            if any(each.status != DONE for each in self._turns):
                hint = tr("To call back someone who was absent or is unfinished, click their name.")
            self.calling.show_nobody(tr("Nobody is waiting"), hint, is_day_over=True)

    def press_enter(self) -> None:
        """Confirms the person who is called. After a search it only calls the one match, whose name is then shown."""
        if self._called:
            self.confirm.trigger()
        elif self.query.text() and len(self.card.lines) == 1:
            self._choose(self.card.lines[0])

    def move_call(self, rows: int) -> None:
        """Calls the person who is listed this many rows further down."""
        ids = [line.turn.patient.id for line in self.card.lines if line.turn.status != DONE]
        if not ids:
            return
        row = 0
        if self.called and self.called.id in ids:
            row = ids.index(self.called.id) + rows
        self._chosen_id = ids[max(0, min(row, len(ids) - 1))]
        self._call_if_settled()

    @property
    def _turns(self) -> tuple[Turn, ...]:
        if self.queue:
            return self.queue.turns
        return ()

    def _call_if_settled(self) -> None:
        """An action that is under way may change the list. Home calls once it has read it again."""
        if not (self._session.is_acting or self._session.state.exams):
            self.call()
        else:
            self._set_called(None)

    def _set_called(self, turn: Turn | None, is_out_of_turn: bool = False) -> None:
        before = self.called
        self._called = turn
        if turn:
            name = plain(turn.patient.name)
            namesakes = sum(plain(each.patient.name) == name for each in self._turns)
            title = tr("Out of turn") if is_out_of_turn else tr("Next")
            self.calling.show_patient(turn.patient, title, turn.status == ABSENT, has_namesake=namesakes > 1)
        else:
            self.calling.show_nobody()
        self.confirm.setEnabled(bool(turn))
        self.absent.setEnabled(self._may_be_absent())
        self._highlight_called(scroll=self.called != before)

    def _highlight_called(self, scroll: bool) -> None:
        ids = [line.turn.patient.id for line in self.card.lines]
        if self.called and self.called.id in ids:
            self.card.highlight(ids.index(self.called.id), scroll)
        else:
            self.card.highlight(None)

    def _may_be_absent(self) -> bool:
        return self._called is not None and self._called.status in (WAITING, ABSENT)

    def _search(self) -> None:
        if self.query.text():
            self._chosen_id = ""
        elif self.query.hasFocus():
            self.setFocus()  # the field would keep Ctrl+A and Ctrl+Z for itself
        self._list()
        self._call_if_settled()

    def _list(self) -> None:
        counts = Counter(each.status for each in self._turns)
        self.counts.setText(" · ".join(f"{_STATUS_WORDS[each]} {counts[each]}" for each in STATUSES if counts[each]))
        words = plain(self.query.text()).split()
        numbered = [(number, turn) for number, turn in enumerate(self._turns, 1) if _holds(turn.patient, words)]
        numbered.sort(key=lambda each: _LISTED_IN_ORDER.index(each[1].status))
        self.card.show_lines([_line(number, turn, self._owed) for number, turn in numbered[:_MOST_LISTED]])
        self._highlight_called(scroll=False)
        title = tr("The list")
        if self.queue and self.queue.day != date.today():
            title = tr("The list of {day}", day=day_text(self.queue.day))
        if len(numbered) > _MOST_LISTED:
            title = tr("{title}: the first {count}", title=title, count=_MOST_LISTED)
        self.card.title.setText(title)

    def _choose(self, line: QueueLine) -> None:
        if line.turn.status == DONE and line.turn.exam:
            self._open_exam(line.turn.exam.id)
        else:
            self._chosen_id = line.turn.patient.id
            self._call_if_settled()
        self.query.clear()

    def _confirm(self) -> None:
        patient = self.called
        if patient:
            self.forget_call()
            self._session.do(partial(screening.call_in, seen=patient))
            self.query.clear()

    def _toggle_absent(self) -> None:
        turn = self._called
        if not turn:
            return
        is_absent = turn.status != ABSENT
        news = tr("No longer absent: {name}.")
        if is_absent:
            news = tr("Absent: {name}.")
        self.forget_call()
        mark = partial(screening.mark_absent, patient=turn.patient, is_absent=is_absent)
        self._session.change(mark, news.format(name=turn.patient.name))
        self.query.clear()

    def _ask_to_close(self) -> None:
        def close() -> None:
            self.forget_call()
            self._session.do_long(
                tr("Closing the list…"), lambda workspace, _: screening.close_list(workspace.store), lambda _: None
            )

        missed = sum(each.exam is None for each in self._turns)
        detail = tr("The patients, their exams and their open steps stay in the records.")
        if missed:
            detail += " " + tr("Who was missed ({count}) is forgotten, so save the day’s end first.", count=missed)
        ask(self, tr("Close the list?"), detail, {tr("&Close the list"): close}, is_grave=True)


def _holds(patient: Patient, words: list[str]) -> bool:
    if not words:
        return True
    text = plain(f"{patient.name} {patient.identifier} {patient.group}")
    return all(word in text for word in words)


def _result(turn: Turn, owed: Mapping[str, OpenStep]) -> Known:
    """An open step leads, whichever exam it comes from."""
    step = owed.get(turn.patient.id)
    if step:
        return Known(mark_of_step(step), step.words)
    exam = turn.exam
    if not exam:
        return Known("", "")
    advice = ""
    if exam.signed:
        advice = exam.signed.summary.assessment.advice
    known = best_known(exam, advice) or Known("", tr("Unfinished"))
    return Known(mark_for_patient(known.outcome, exam, owed), known.words)


def _line(number: int, turn: Turn, owed: Mapping[str, OpenStep]) -> QueueLine:
    result = _result(turn, owed)
    patient = turn.patient
    place = str(number)
    if not patient.listing:
        place = "+"  # they came without being on the list
    cells = place, who(patient), patient.group, _STATUS_WORDS[turn.status]
    return QueueLine(turn, (*cells, result.words), ("", _STATUS_ICONS[turn.status], result.outcome))
