"""Offers back the takes that a crash left unfiled."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from pcg_desktop.clinic import take_filing
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records import incoming_takes
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.incoming_takes import Take
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.identity import in_full
from pcg_desktop.ui.common.session import Session

from .take_locks import TakeLocks


class TakeRecovery:
    def __init__(
        self, session: Session, locks: TakeLocks, warn_unfiled: Callable[[str], None], parent: QWidget
    ) -> None:
        self._session = session
        self._locks = locks
        self._warn_unfiled = warn_unfiled
        self._parent = parent

    def offer(self) -> None:
        """Asks about each take that a crash left unfiled."""

        def find(workspace: Workspace) -> list[tuple[Take, ExamRecord]]:
            found = []
            for take in incoming_takes.waiting(workspace.incoming):
                if self._locks.claim(take):
                    found.append((take, incoming_takes.exam_of(workspace.store, take)))
            return found

        self._session.do(find, self._ask)

    def _ask(self, found: Sequence[tuple[Take, ExamRecord]]) -> None:
        """Asks about the first, and then goes on to the others."""
        if not found:
            return
        take, exam = found[0]
        detail = _recovery_detail(take, exam)
        go_on = partial(self._ask, found[1:])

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
            question = tr("Discard this recording? It will not count.")
            back = partial(self._ask, found)
            ask(self._parent, question, detail, {tr("&Discard"): discard}, tr("Back"), is_grave=True, cancelled=back)

        recover = partial(self._session.do, partial(self._recover, take), recovered, unfiled)
        question = tr("The app closed before it had filed this recording.")
        answers: dict[str, Callable[[], object]] = {tr("&Recover"): recover, tr("&Discard…"): confirm}
        ask(self._parent, question, detail, answers, tr("Later"), cancelled=go_on)

    def _recover(self, take: Take, workspace: Workspace) -> None:
        take_filing.recover(workspace, take)
        self._locks.release(take)

    def _file_as_discarded(self, take: Take, workspace: Workspace) -> None:
        incoming_takes.file_as_discarded(workspace.store, take)
        self._locks.release(take)
        workspace.refresh()


def _recovery_detail(take: Take, exam: ExamRecord) -> str:
    lines = [in_full(exam.patient)]
    if take.site:
        lines.append(str(Place(take.site, take.posture)))
    lines.append(time_text(take.started))
    return "\n".join(filter(None, lines))
