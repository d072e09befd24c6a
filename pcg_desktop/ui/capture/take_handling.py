"""Starts and files a take: asks whose sound it is when in doubt, and offers to recover takes after a crash."""

import threading
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QLockFile, QTimer
from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.assessment.advice_wording import is_set_aside
from pcg_desktop.audio.capture.to_wav import Captured, disk_failure
from pcg_desktop.clinic import recording_edits, take_filing
from pcg_desktop.clinic.marks import site_mark
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.common.translation import tr
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.incoming_takes import Take
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.identity import exam_text, in_full
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.place_dialog import PlaceDialog
from pcg_desktop.ui.common.session import Session

from .controls import Recorder

_UNFILED, _STARTING, _UNCONFIRMED = "unfiled", "starting", "unconfirmed"
_SLOW_START_MS = 700


class TakeHandler:
    def __init__(
        self,
        session: Session,
        recorder: Recorder,
        next_patient: Callable[[], object],
        has_list: Callable[[], bool],
        announce: Callable[[Analysis | None], object],
        parent: QWidget,
    ) -> None:
        """`has_list` says whether a screening list is open."""
        self._announce, self._has_list = announce, has_list
        self._session, self._recorder, self._next_patient, self._parent = session, recorder, next_patient, parent
        self._locks: dict[str, QLockFile] = {}  # they tell another open app that a take is in use
        self._withdrawn: threading.Event | None = None  # of the start that is waiting
        self._slow_start = QTimer(parent, interval=_SLOW_START_MS, singleShot=True)
        self._slow_start.timeout.connect(self._announce_wait)
        self.again = session.command(tr("Record this site a&gain"), self._record_again, "Shift+R", self._can_repeat)
        recorder.wanted.connect(self.record)
        recorder.finished.connect(self._finish)

    def record(self, prepare: Callable[[Workspace], object] = lambda _: None, is_quick: bool = False) -> None:
        """Starts recording after all queued actions have run, so the sound cannot go to the previous patient.

        `is_quick` says that the user wants no patient, even though a list is open.
        """

        def begin(workspace: Workspace) -> Take | str:
            if withdrawn.is_set():
                raise ClinicError(tr("Nothing was recorded."))
            prepare(workspace)
            if doubt := take_filing.doubt(workspace) or (
                _UNCONFIRMED if needs_patient and not workspace.state.exams else ""
            ):
                return doubt
            try:
                take = take_filing.begin(workspace)
            except OSError as error:
                raise ClinicError(disk_failure(error)) from error
            self._claim(take)
            return take

        def begun(outcome: Take | str) -> None:
            end_wait("")
            if isinstance(outcome, Take):
                self._session.warn("")
                self._session.set_recording(True)
                self._recorder.start(outcome)
                if withdrawn.is_set():
                    self._recorder.cancel()
            elif outcome == _UNCONFIRMED:
                text = tr("Nothing was recorded. First confirm who this is.")
                self._session.noticed.emit(Notice(text, tr("Record without a patient"), self._record_quickly))
            elif exam := self._session.state.open_exam:
                self._ask_whose(exam, take_filing.Doubt(outcome))

        def end_wait(problem: str) -> None:
            self._withdrawn = None
            self._slow_start.stop()
            self._session.noticed.emit(Notice(topic=_STARTING))
            if problem:
                self._session.warn(problem)

        if self._session.has_long_action:
            self._session.warn(tr("Nothing was recorded, because the app is busy. Press Record again when it is done."))
        elif not (self.is_starting or self._session.is_recording):
            self._withdrawn = withdrawn = threading.Event()
            needs_patient = self._has_list() and not is_quick
            self._slow_start.start()
            self._session.do(begin, begun, end_wait)

    @property
    def is_starting(self) -> bool:
        return self._withdrawn is not None

    def withdraw(self) -> None:
        """Takes back a press of Record that is still waiting for its turn."""
        if self._withdrawn:
            self._withdrawn.set()

    def offer_recovery(self) -> None:
        def find(workspace: Workspace) -> list[tuple[Take, ExamRecord]]:
            takes = [take for take in incoming_takes.waiting(workspace.incoming) if self._claim(take)]
            return [(take, incoming_takes.exam_of(workspace.store, take)) for take in takes]

        self._session.do(find, self._offer)

    def close(self) -> None:
        for lock in self._locks.values():
            lock.unlock()

    def _announce_wait(self) -> None:
        text = tr("Recording has not begun yet. It starts as soon as the app is ready.")
        self._session.noticed.emit(Notice(text, tr("Cancel"), self.withdraw, _STARTING))
        self._session.changed.emit()

    def _record_quickly(self) -> None:
        self.record(Workspace.clear, is_quick=True)

    def _can_repeat(self) -> bool:
        state = self._session.state
        return bool(state.open_exam and state.can_change(state.open_exam) and (state.shown or self._asked_for()))

    def _asked_for(self) -> tuple[str, ...]:
        state = self._session.state
        return state.summary.assessment.record_again_at if state.shows_summary and state.summary else ()

    def _record_again(self) -> None:
        """On the summary, it is the first site that the advice asks for."""
        state = self._session.state
        if shown := state.shown:
            self.record(lambda workspace: workspace.aim(Place(shown.site, shown.posture)))
        elif state.open_exam and (sites := self._asked_for()):
            self.record(partial(take_filing.aim_at_repeat, exam=state.open_exam, site=sites[0]))

    def _ask_whose(self, exam: ExamRecord, doubt: take_filing.Doubt) -> None:
        def here(place: Place, workspace: Workspace) -> None:
            workspace.unlock(exam.id)
            workspace.aim(place)

        def choose_place() -> None:
            shown = self._session.state.shown
            place = Place(shown.site, shown.posture) if shown else Place(None)
            PlaceDialog(self._parent, exam, place, tr("Record"), lambda at: self.record(partial(here, at))).open()

        reason = {
            take_filing.COMPLETE: tr("No site is left to record in this exam:"),
            take_filing.READ_ONLY: tr("This exam is finished:") if exam.finished else tr("This exam is read-only:"),
            take_filing.IDLE: tr("Nothing has been recorded in this exam for a while:"),
            take_filing.MOVED_ON: tr("This exam was not signed or left, so it is still open:"),
        }[doubt]
        has_next_site = doubt in (take_filing.IDLE, take_filing.MOVED_ON)
        same = partial(self.record, Workspace.confirm_presence) if has_next_site else choose_place
        adding = tr("&Amend this exam…") if exam.finished else tr("&Add to this exam…")
        answers: dict[str, Callable[[], object]] = {
            tr("&Next patient…"): self._next_patient,
            tr("&Same patient") if has_next_site else adding: same,
            tr("&Quick recording"): self._record_quickly,
        }
        detail = "\n".join([reason, in_full(exam.patient), exam_text(exam)])
        ask(self._parent, tr("Whose recording is this?"), detail, answers)

    def _finish(self, take: Take, captured: Captured, cancelled: bool) -> None:
        kept = tr("The first {seconds:.0f} s were kept.", seconds=captured.seconds) if captured.seconds else ""
        told = " ".join(filter(None, (captured.failure, captured.failure and kept, *captured.warnings)))

        def over(notice: Notice) -> None:
            self._session.set_recording(False)
            self._session.noticed.emit(notice)

        def filed(_: object) -> None:
            over(Notice(told) if told else self._earlier_notice(take))
            self._retry() if self._session.state.unfiled else self._session.noticed.emit(Notice(topic=_UNFILED))

        def unfiled(problem: str) -> None:
            over(Notice(told))
            self._warn_unfiled(problem)

        if captured.seconds and not cancelled:
            self._session.do(partial(take_filing.judge, take=take), self._announce)
            self._session.do(partial(self._file, take, whole=not captured.failure), filed, unfiled)
        else:
            told = told or tr("The recording stopped before any sound had arrived, so nothing was kept.")
            notice = Notice(tr("Recording cancelled. Nothing was kept."), is_news=True) if cancelled else Notice(told)
            self._session.do(partial(self._discard, take), lambda _: over(notice), lambda text: over(Notice(text)))

    def _earlier_notice(self, take: Take) -> Notice:
        """Says that an earlier recording of the site still counts, in the words of its card."""
        exam, place = self._session.state.open_exam, Place(take.site, take.posture)
        if not (exam and take.site):
            return Notice()
        summary, marks = exam.summary(), {}
        for recording, result in exam.counted():
            is_here = Place(recording.site, recording.posture) == place
            if is_here and exam.is_usable(recording) and not is_set_aside(result, summary):
                marks[recording.id] = tr(site_mark(result, summary))
        marks.pop(take.id, None)
        if not marks:
            return Notice()
        outcomes = ", ".join(marks.values())
        if not any(each.id == take.id and exam.is_usable(each) for each in exam.recordings):
            text = tr("{place}: that recording could not be used. The earlier one ({outcomes}) still counts.")
            return Notice(text.format(place=place, outcomes=outcomes), is_news=True)
        text = tr("{place}: the earlier recording ({outcomes}) still counts.", place=place, outcomes=outcomes)
        discard = partial(recording_edits.set_discarded, recording_ids=list(marks), discarded=True)
        act = partial(self._session.change, discard, tr("The earlier recording was discarded."))
        return Notice(text, tr("Discard the earlier one"), act, is_news=True)

    def _warn_unfiled(self, problem: str) -> None:
        text = tr("A recording is not in the records yet. It is safe, and stays with its exam.")
        notice = Notice(f"{text} {problem}", tr("Try again"), self._retry, _UNFILED)
        self._session.noticed.emit(notice if self._session.state.unfiled else Notice(problem))

    def _retry(self) -> None:
        withdraw = Notice(topic=_UNFILED)
        self._session.do(take_filing.retry, lambda _: self._session.noticed.emit(withdraw), self._warn_unfiled)

    def _offer(self, found: Sequence[tuple[Take, ExamRecord]]) -> None:
        if not found:
            return
        (take, exam), go_on = found[0], partial(self._offer, found[1:])

        def recovered(_: object) -> None:
            self._session.inform(tr("Recovered for {patient}.", patient=in_full(exam.patient)))
            go_on()

        def unfiled(problem: str) -> None:
            self._warn_unfiled(problem)
            go_on()

        def discarded(_: object) -> None:
            self._session.inform(tr("Discarded. It can still be restored from its exam."))
            go_on()

        def kept(problem: str) -> None:
            self._session.warn(problem)
            go_on()

        def confirm() -> None:
            discard = partial(self._session.do, partial(self._file_as_discarded, take), discarded, kept)
            question, back = tr("Discard this recording? It will not count."), partial(self._offer, found)
            ask(self._parent, question, detail, {tr("&Discard"): discard}, tr("Back"), is_grave=True, cancelled=back)

        recover = partial(self._session.do, partial(self._file, take, recovering=True), recovered, unfiled)
        place = str(Place(take.site, take.posture)) if take.site else ""
        detail = "\n".join(filter(None, (in_full(exam.patient), place, time_text(take.started))))
        question = tr("The app closed before it had filed this recording.")
        answers: dict[str, Callable[[], object]] = {tr("&Recover"): recover, tr("&Discard…"): confirm}
        ask(self._parent, question, detail, answers, tr("Later"), cancelled=go_on)

    def _file(self, take: Take, workspace: Workspace, whole: bool = True, recovering: bool = False) -> None:
        take_filing.recover(workspace, take) if recovering else take_filing.file(workspace, take, whole)
        self._release(take)

    def _discard(self, take: Take, workspace: Workspace) -> None:
        take_filing.discard(workspace, take)
        self._release(take)

    def _file_as_discarded(self, take: Take, workspace: Workspace) -> None:
        incoming_takes.file_as_discarded(workspace.store, take)
        self._release(take)
        workspace.refresh()

    def _claim(self, take: Take) -> bool:
        lock = QLockFile(str(take.path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only once its owner has died
        if claimed := lock.tryLock(0):
            self._locks[take.id] = lock
        return claimed

    def _release(self, take: Take) -> None:
        if lock := self._locks.pop(take.id, None):
            lock.unlock()
