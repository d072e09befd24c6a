"""Home: the screening list or the ways to start, what is due, and today's exams."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QWidget

from pcg_desktop.clinic.conclusions import conclusion_words, echo_line, record_notes, unsettled_line
from pcg_desktop.clinic.exam_entries import close_follow_up, settle
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Patient
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.common.cards import GAP
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.identity import exam_text, in_full, name_of
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import (
    button,
    column,
    row,
    scrolling,
    styled,
)
from pcg_desktop.ui.patients.echo_dialog import EchoDialog

from .days_work import DaysWork, Line, read_days_work
from .list_card import Links, ListCard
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
    ) -> None:
        def opened(line: Line) -> None:
            open_exam(line.exam.id)

        super().__init__()
        self._session, self._store, self._start_exam, self._open_exam = session, store, start_exam, open_exam
        self._work: DaysWork | None = None
        self._is_reading = self._is_stale = False
        self.buttons, self._tiles = tiles, QWidget()
        start = row(*tiles, on=self._tiles)
        self.queue = QueueView(session, open_exam, new_exam, days_end)
        headers = [tr("When"), tr("Patient")]
        results = [tr("Conclusion or echo"), tr("The app’s advice")]
        self.today = ListCard(tr("Today"), [*headers, *results], 8, opened, _WELCOME)
        self._days_end = styled(button(days_end), "link")
        self.today.top.addWidget(self._days_end)
        self.unfinished = ListCard(tr("Unfinished"), [*headers, tr("Result so far")], 5, opened)
        self.follow_ups = ListCard(tr("Follow-ups due"), [*headers, tr("Next step"), ""], 4, opened)
        self.unsettled = ListCard(tr("To be settled"), [*headers, tr("Two computers differ on"), ""], 3, opened)
        page = styled(QWidget(), "page")
        cards = self.queue, self._tiles, self.unsettled, self.follow_ups, self.today, self.unfinished
        for layout in (column(*cards, None, on=page), start):
            layout.setSpacing(GAP)
        column(scrolling(page), on=self)
        self._show(DaysWork())
        timer = QTimer(self, interval=_RELOAD_MS)
        timer.timeout.connect(lambda: session.changed.emit() if self.isVisible() else None)
        timer.start()
        session.changed.connect(self._read)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowActivate:
            self._read()
        return super().event(event)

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
        self.queue.show_queue(work.queue)
        self.today.show_lines(work.today)
        self.unfinished.show_lines(work.unfinished)
        self.follow_ups.show_lines(work.follow_ups, self._follow_up_links)
        self.unsettled.show_lines(work.unsettled, lambda line: {tr("Settle…"): partial(self._settle, line.exam)})
        self._tiles.setVisible(not work.queue)
        self.today.setVisible(bool(work.today or not work.queue))
        self._days_end.setVisible(any(each.exam.patient for each in work.today))

    def _follow_up_links(self, line: Line) -> Links:
        return {
            tr("New exam"): partial(self._start_exam, line.exam.patient),
            tr("Enter echo"): lambda: EchoDialog(self._session, self, line.exam).open(),
            tr("Done"): partial(self._close_follow_up, line.exam),
        }

    def _settle(self, exam: ExamRecord) -> None:
        shown = conclusion_words(exam.conclusion), echo_line(exam.echo), exam.echo.notes
        parts = (
            f"{in_full(exam.patient)}\n{exam_text(exam)}",
            any(shown) and tr("The exam shows: {words}.", words=". ".join(filter(None, shown))),
            *record_notes(exam)[1:],
        )
        answers: Links = {
            tr("&Open the exam to change it"): partial(self._open_exam, exam.id),
            tr("&Keep what it shows"): partial(self._session.do, partial(settle, seen=exam)),
        }
        ask(self, unsettled_line(exam), "\n\n".join(each for each in parts if each), answers, tr("Later"))

    def _close_follow_up(self, exam: ExamRecord) -> None:
        reopen = partial(self._session.do, partial(close_follow_up, exam_id=exam.id, closed=False))
        news = Notice(
            tr("The follow-up of {name} is done.", name=name_of(exam.patient)), tr("Undo"), reopen, is_news=True
        )
        self._session.do(partial(close_follow_up, exam_id=exam.id), lambda _: self._session.noticed.emit(news))
