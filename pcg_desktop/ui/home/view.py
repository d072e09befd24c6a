"""Home: the screening list or the ways to start, the open steps, and today's exams."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QWidget

from pcg_desktop.clinic.conclusions import conclusion_words, echo_line, record_notes, unsettled_line
from pcg_desktop.clinic.exam_entries import settle
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Patient
from pcg_desktop.records.open_steps import OpenStep
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.common.cards import GAP
from pcg_desktop.ui.common.dates import day_text
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.identity import exam_text, in_full
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import button, column, muted, row, scrolling, styled

from .days_work import DaysWork, Line, StepLine, read_days_work
from .list_card import ListCard
from .queue_view import QueueView

_WELCOME = tr("No exams yet today. Use headphones to listen: laptop speakers barely reproduce heart sounds.")
_RELOAD_MS = 60_000  # for midnight, and for what another window has stored


class HomeView(QWidget):
    def __init__(
        self,
        session: Session,
        store: Store,
        open_exam: Callable[[str], object],
        start_exam: Callable[[Patient | None], object],
        tiles: Sequence[QWidget],
        new_exam: QAction,
        days_end: QAction,
        close_step: Callable[[OpenStep], object],
        print_steps: QAction,
    ) -> None:
        def opened(line: Line) -> None:
            open_exam(line.exam.id)

        super().__init__()
        self._session = session
        self._store = store
        self._open_exam = open_exam
        self._work: DaysWork | None = None
        self._is_reading = self._is_stale = False
        self.buttons = tiles
        self._tiles = QWidget()
        start = row(*tiles, on=self._tiles)
        self.queue = QueueView(session, open_exam, new_exam, days_end)
        headers = [tr("When"), tr("Patient")]
        results = [tr("Conclusion or echo"), tr("The app’s advice")]
        self.today = ListCard(tr("Today"), [*headers, *results], most_rows=8, choose=opened, if_empty=_WELCOME)
        self._days_end = styled(button(days_end), "link")
        self.today.top.addWidget(self._days_end)
        self.unfinished = ListCard(tr("Unfinished"), [*headers, tr("Result so far")], most_rows=5, choose=opened)
        self.steps = ListCard[StepLine](
            tr("Open steps"),
            [tr("Due"), tr("Patient"), tr("Step"), tr("Contact")],
            most_rows=5,
            choose=lambda line: open_exam(line.step.exam.id),
            links={
                tr("New exam"): lambda line: start_exam(line.step.patient),
                tr("Close…"): lambda line: close_step(line.step),
            },
        )
        self._unchecked = muted(wrap=False)
        self.steps.top.addWidget(self._unchecked)
        self.steps.top.addWidget(styled(button(print_steps, tr("Print…")), "link"))
        self.unsettled = ListCard(
            tr("To be settled"),
            [*headers, tr("Two computers differ on")],
            most_rows=3,
            choose=opened,
            links={tr("Settle…"): lambda line: self._settle(line.exam)},
        )
        page = styled(QWidget(), "page")
        cards = self.queue, self._tiles, self.unsettled, self.steps, self.today, self.unfinished
        for layout in (column(*cards, None, on=page), start):
            layout.setSpacing(GAP)
        column(scrolling(page), on=self)
        self._show(DaysWork())
        timer = QTimer(self, interval=_RELOAD_MS)
        timer.timeout.connect(self._reload)
        timer.start()
        session.changed.connect(self._read)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.WindowActivate, QEvent.Type.WindowUnblocked):
            self._read()
        return super().event(event)

    def _reload(self) -> None:
        if self.isVisible():
            self._session.changed.emit()

    def _read(self) -> None:
        """One read at a time, and none under a dialog, whose own reads would have to wait for it."""

        def done(work: DaysWork) -> None:
            self._is_reading = False
            self._show(work)
            if self._is_stale:
                self._read()
            elif not (self._session.state.exams or self._session.is_acting):
                self.queue.call()

        def failed(problem: str) -> None:
            done(DaysWork())
            self.today.empty.setText(problem)

        self._is_stale = self._is_reading
        if self._session.state.exams or self._session.is_recording:
            self.queue.forget_call()
        elif not (self._is_reading or QApplication.activeModalWidget()):
            self._is_reading = True
            self._session.analysis_worker.submit(partial(read_days_work, self._store), done, failed)

    def _show(self, work: DaysWork) -> None:
        self.today.empty.setText(_WELCOME)
        if work == self._work:
            return
        self._work = work
        self.queue.show_queue(work.queue, work.owed)
        self.today.show_lines(work.today)
        self.unfinished.show_lines(work.unfinished)
        self.steps.show_lines(work.open_steps)
        self._unchecked.setText(tr("Exams still being checked: {count}", count=work.unchecked))
        self._unchecked.setVisible(work.unchecked > 0)
        self.steps.setVisible(bool(work.open_steps or work.unchecked))
        self.unsettled.show_lines(work.unsettled)
        self._tiles.setVisible(not work.queue)
        self.today.setVisible(bool(work.today or not work.queue))
        self._days_end.setVisible(any(each.exam.patient for each in work.today))

    def _settle(self, exam: ExamRecord) -> None:
        shown = conclusion_words(exam.conclusion, day_text), echo_line(exam.echo, day_text), exam.echo.notes
        parts = [f"{in_full(exam.patient)}\n{exam_text(exam)}"]
        if any(shown):
            parts.append(tr("The exam shows: {words}.", words=". ".join(filter(None, shown))))
        parts += record_notes(exam, day_text)[1:]  # the first is the question itself
        answers: dict[str, Callable[[], object]] = {
            tr("&Open the exam to change it"): partial(self._open_exam, exam.id),
            tr("&Keep what it shows"): partial(self._session.do, partial(settle, seen=exam)),
        }
        ask(self, unsettled_line(exam), "\n\n".join(each for each in parts if each), answers, tr("Later"))
