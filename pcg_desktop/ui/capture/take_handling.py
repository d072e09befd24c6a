"""Starts and files a take, and asks whose sound it is when in doubt."""

import threading
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.assessment.advice_wording import is_set_aside
from pcg_desktop.audio.capture.to_wav import Captured, disk_failure
from pcg_desktop.clinic import recording_edits, take_filing
from pcg_desktop.clinic.marks import site_mark
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.take_filing import Doubt
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.clinic.workspace_state import ClinicError
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.incoming_takes import Take
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.identity import exam_text, in_full
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.place_dialog import PlaceDialog
from pcg_desktop.ui.common.session import Session

from .controls import Recorder
from .take_locks import TakeLocks
from .take_recovery import TakeRecovery

_UNFILED, _STARTING = "unfiled", "starting"  # the notices' topics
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
        self._session = session
        self._recorder = recorder
        self._next_patient = next_patient
        self._has_list = has_list
        self._announce = announce
        self._parent = parent
        self._locks = TakeLocks()
        self.recovery = TakeRecovery(session, self._locks, self._warn_unfiled, parent)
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
        if self._session.has_long_action:
            self._session.warn(tr("Nothing was recorded, because the app is busy. Press Record again when it is done."))
            return
        if self.is_starting or self._session.is_recording:
            return
        withdrawn = threading.Event()
        self._withdrawn = withdrawn
        needs_patient = self._has_list() and not is_quick
        self._slow_start.start()
        begin = partial(self._begin, prepare, needs_patient, withdrawn)
        self._session.do(begin, partial(self._begun, withdrawn), self._end_wait)

    @property
    def is_starting(self) -> bool:
        """Whether Record was pressed, and waits for its turn."""
        return self._withdrawn is not None

    def withdraw(self) -> None:
        """Takes back a press of Record that is still waiting for its turn."""
        if self._withdrawn:
            self._withdrawn.set()

    def close(self) -> None:
        """Leaves any unfiled takes for the next start to offer."""
        self._locks.release_all()

    def _begin(
        self,
        prepare: Callable[[Workspace], object],
        needs_patient: bool,
        withdrawn: threading.Event,
        workspace: Workspace,
    ) -> Take | Doubt | None:
        """Runs on the worker. Returns the new take, or the doubt about whose it would be, or None if it has nobody."""
        if withdrawn.is_set():
            raise ClinicError(tr("Nothing was recorded."))
        prepare(workspace)
        doubt = take_filing.doubt(workspace)
        if doubt:
            return doubt
        if needs_patient and not workspace.state.exams:
            return None
        try:
            take = take_filing.begin(workspace)
        except OSError as error:
            raise ClinicError(disk_failure(error)) from error
        self._locks.claim(take)
        return take

    def _begun(self, withdrawn: threading.Event, outcome: Take | Doubt | None) -> None:
        self._end_wait()
        if isinstance(outcome, Take):
            self._session.warn("")
            self._session.set_recording(True)
            self._recorder.start(outcome)
            if withdrawn.is_set():
                self._recorder.cancel()
        elif outcome is None:
            text = tr("Nothing was recorded. First confirm who this is.")
            self._session.noticed.emit(Notice(text, tr("Record without a patient"), self._record_quickly))
        elif self._session.state.open_exam:
            self._ask_whose(self._session.state.open_exam, outcome)

    def _end_wait(self, problem: str = "") -> None:
        self._withdrawn = None
        self._slow_start.stop()
        self._session.noticed.emit(Notice(topic=_STARTING))
        if problem:
            self._session.warn(problem)

    def _announce_wait(self) -> None:
        text = tr("Recording has not begun yet. It starts as soon as the app is ready.")
        self._session.noticed.emit(Notice(text, tr("Cancel"), self.withdraw, _STARTING))
        self._session.changed.emit()

    def _record_quickly(self) -> None:
        self.record(Workspace.clear, is_quick=True)

    def _can_repeat(self) -> bool:
        state = self._session.state
        if not (state.open_exam and state.can_change(state.open_exam)):
            return False
        return bool(state.shown or self._asked_for())

    def _asked_for(self) -> tuple[str, ...]:
        state = self._session.state
        if state.shows_summary and state.summary:
            return state.summary.assessment.record_again_at
        return ()

    def _record_again(self) -> None:
        """On the summary, it is the first site that the advice asks for."""
        state = self._session.state
        sites = self._asked_for()
        if state.shown:
            place = Place(state.shown.site, state.shown.posture)
            self.record(lambda workspace: workspace.aim(place))
        elif state.open_exam and sites:
            self.record(partial(take_filing.aim_at_repeat, exam=state.open_exam, site=sites[0]))

    def _ask_whose(self, exam: ExamRecord, doubt: Doubt) -> None:
        answers: dict[str, Callable[[], object]] = {tr("&Next patient…"): self._next_patient}
        if doubt in (Doubt.IDLE, Doubt.MOVED_ON):  # the exam has a next site
            answers[tr("&Same patient")] = partial(self.record, Workspace.confirm_presence)
        elif exam.finished:
            answers[tr("&Amend this exam…")] = partial(self._ask_place, exam)
        else:
            answers[tr("&Add to this exam…")] = partial(self._ask_place, exam)
        answers[tr("&Quick recording")] = self._record_quickly
        detail = "\n".join([_doubt_words(doubt, exam), in_full(exam.patient), exam_text(exam)])
        ask(self._parent, tr("Whose recording is this?"), detail, answers)

    def _ask_place(self, exam: ExamRecord) -> None:
        def aim(place: Place, workspace: Workspace) -> None:
            workspace.unlock(exam.id)
            workspace.aim(place)

        shown = self._session.state.shown
        suggested = Place(None)
        if shown:
            suggested = Place(shown.site, shown.posture)
        PlaceDialog(self._parent, exam, suggested, tr("Record"), lambda at: self.record(partial(aim, at))).open()

    def _finish(self, take: Take, captured: Captured, cancelled: bool) -> None:
        trouble = _trouble_words(captured)
        if cancelled:
            self._throw_away(take, Notice(tr("Recording cancelled. Nothing was kept."), is_news=True))
        elif not captured.seconds:
            empty = tr("The recording stopped before any sound had arrived, so nothing was kept.")
            self._throw_away(take, Notice(trouble or empty))
        else:
            self._keep(take, trouble, whole=not captured.failure)

    def _throw_away(self, take: Take, notice: Notice) -> None:
        def discarded(_: object) -> None:
            self._end_recording(notice)

        def failed(problem: str) -> None:
            self._end_recording(Notice(problem))

        self._session.do(partial(self._discard, take), discarded, failed)

    def _keep(self, take: Take, trouble: str, whole: bool) -> None:
        def filed(_: object) -> None:
            if trouble:
                self._end_recording(Notice(trouble))
            else:
                self._end_recording(self._earlier_notice(take))
            if self._session.state.unfiled:
                self._retry()
            else:
                self._session.noticed.emit(Notice(topic=_UNFILED))

        def unfiled(problem: str) -> None:
            self._end_recording(Notice(trouble))
            self._warn_unfiled(problem)

        self._session.do(partial(take_filing.judge, take=take), self._announce)
        self._session.do(partial(self._file, take, whole), filed, unfiled)

    def _end_recording(self, notice: Notice) -> None:
        self._session.set_recording(False)
        self._session.noticed.emit(notice)

    def _earlier_notice(self, take: Take) -> Notice:
        """Says that an earlier recording of the site still counts, in the words of its card."""
        exam = self._session.state.open_exam
        place = Place(take.site, take.posture)
        if not (exam and take.site):
            return Notice()
        summary = exam.summary()
        marks = {}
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
        if not self._session.state.unfiled:
            self._session.noticed.emit(Notice(problem))
            return
        text = tr("A recording is not in the records yet. It is safe, and stays with its exam.")
        self._session.noticed.emit(Notice(f"{text} {problem}", tr("Try again"), self._retry, _UNFILED))

    def _retry(self) -> None:
        withdraw = Notice(topic=_UNFILED)
        self._session.do(take_filing.retry, lambda _: self._session.noticed.emit(withdraw), self._warn_unfiled)

    def _file(self, take: Take, whole: bool, workspace: Workspace) -> None:
        take_filing.file(workspace, take, whole)
        self._locks.release(take)

    def _discard(self, take: Take, workspace: Workspace) -> None:
        take_filing.discard(workspace, take)
        self._locks.release(take)


def _doubt_words(doubt: Doubt, exam: ExamRecord) -> str:
    if doubt == Doubt.READ_ONLY and exam.finished:
        return tr("This exam is finished:")
    words = {
        Doubt.COMPLETE: tr("No site is left to record in this exam:"),
        Doubt.READ_ONLY: tr("This exam is read-only:"),
        Doubt.IDLE: tr("Nothing has been recorded in this exam for a while:"),
        Doubt.MOVED_ON: tr("This exam was not signed or left, so it is still open:"),
    }
    return words[doubt]


def _trouble_words(captured: Captured) -> str:
    """Empty if the capture went well."""
    sentences = []
    if captured.failure:
        sentences.append(captured.failure)
        if captured.seconds:
            sentences.append(tr("The first {seconds:.0f} s were kept.", seconds=captured.seconds))
    return " ".join([*sentences, *captured.warnings])
