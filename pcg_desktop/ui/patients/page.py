"""One patient: who they are, and their exams."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from pcg_desktop.clinic import patients, recording_edits
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Patient
from pcg_desktop.records.open_steps import OpenStep, open_steps, step_of
from pcg_desktop.records.patient_records import FoundPatient
from pcg_desktop.ui.common.dialogs import BACKUPS_KEEP, ask, push
from pcg_desktop.ui.common.identity import IdentityStrip, exam_text, in_full
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.steps import step_text
from pcg_desktop.ui.common.widgets import caution, column, link, row, styled, tell

from .echo_dialog import EchoDialog
from .editing import EditDialog, history_text
from .timeline import Entry, Timeline, entries_of

_MOST_EXAMS = 100
_MOST_SIMILAR = 2


class PatientPage(QWidget):
    changed = Signal()
    exam_wanted = Signal(Patient)
    opened = Signal(str)

    def __init__(self, session: Session, compare: Callable[[ExamRecord, ExamRecord], object]) -> None:
        super().__init__()
        self._session = session
        self._compare = compare
        self._listed: FoundPatient | None = None
        self.identity = IdentityStrip()
        self.warning = caution()
        self.timeline = Timeline()
        self._new = push(tr("&New exam"), lambda: self.exam_wanted.emit(self._patient))
        styled(self._new, "primary")
        self.identity.line.setStretch(1, 0)  # it shows no exam, so the name gets the room
        self.identity.line.addWidget(self._new)
        self._edit = push(tr("&Edit details…"), self._edit_details)
        self._erase = push(tr("Delete patient…"), self._delete)
        self._open = push(tr("&Open exam"), self._open_exam)
        self._two = push(tr("&Compare"), self._compare_two)
        self._two.setToolTip(tr("Compares the two selected exams, or the selected one with the one before it"))
        self._erase_exam = push(tr("Delete exam…"), self._delete_exam)
        self._echo = push(tr("Ec&ho result…"), self._enter_echo)
        self._unmerge = link(tr("Undo the merge…"), self._undo_merge)
        of_patient = row(styled(self._edit, "link"), self._unmerge, None, styled(self._erase, "link"))
        of_patient.setSpacing(14)
        buttons = row(self._open, self._two, self._echo, None, self._erase_exam)
        column(self.identity, of_patient, self.warning, self.timeline, buttons, on=self)
        self.timeline.itemSelectionChanged.connect(self._enable)
        self.timeline.itemActivated.connect(self._open_exam)
        self.show_patient(None)

    @property
    def _patient(self) -> Patient | None:
        if self._listed:
            return self._listed.patient
        return None

    def show_patient(self, listed: FoundPatient | None, query: str = "") -> None:
        """Clears the list of exams at once, so that they never show under another patient's name."""
        self._listed = listed
        patient = self._patient
        self.identity.show_patient(patient)
        if not listed:
            self.identity.name.setText(tr("Choose a patient"))
            self.identity.details.setText(tr("To merge two, select both with Ctrl"))
        self.timeline.show_entries(())
        tell(self.warning, "")
        self._enable()

        def read(workspace: Workspace) -> tuple[list[Entry], list[Patient]]:
            store = workspace.store
            if not patient:
                return entries_of(store.exams(None, query, _MOST_EXAMS)), []
            return entries_of(store.exams(patient.id)), patients.similar(patient, store.patients())

        def show(found: tuple[list[Entry], list[Patient]]) -> None:
            if self._listed is listed:
                entries, similar = found
                self.timeline.show_entries(entries)
                alike = "; ".join(map(in_full, similar[:_MOST_SIMILAR]))
                tell(self.warning, alike and tr("Not to be confused with: {patients}", patients=alike))
                self._enable()

        if listed:
            self._session.do(read, show, partial(tell, self.warning), self)

    def _enable(self) -> None:
        for widget in (self._new, self._edit, self._erase):
            widget.setEnabled(self._patient is not None)
        for widget in (self._open, self._echo, self._erase_exam):
            widget.setEnabled(len(self.timeline.selected()) == 1)
        self._unmerge.setVisible(bool(self._patient and self._patient.merges))
        self._two.setEnabled(len(self._pair()) == 2)

    def _pair(self) -> list[ExamRecord]:
        selected = self.timeline.selected()
        exams = [entry.exam for entry in self.timeline.entries]
        if len(selected) != 1 or not self._patient:
            return selected
        first = max(0, min(exams.index(selected[0]), len(exams) - 2))
        return exams[first : first + 2]

    def _open_exam(self) -> None:
        for exam in self.timeline.selected()[:1]:
            self.opened.emit(exam.id)

    def _compare_two(self) -> None:
        later, earlier = self._pair()
        self._compare(earlier, later)

    def _edit_details(self) -> None:
        if self._patient:
            EditDialog(self._session, self, self._patient, self.changed.emit).open()

    def _enter_echo(self) -> None:
        for exam in self.timeline.selected()[:1]:
            dialog = EchoDialog(self._session, self, exam)
            dialog.accepted.connect(self.changed)
            dialog.open()

    def _undo_merge(self) -> None:
        keeper = self._patient
        if not (keeper and keeper.merges):
            return
        separate = partial(recording_edits.undo_merge, keeper=keeper)
        undo = partial(self._session.do, separate, lambda _: self.changed.emit(), partial(tell, self.warning), self)
        detail = tr(
            "{former} is listed again, with the exams that were theirs. Exams made since then stay with {keeper}.",
            former=in_full(keeper.merges[-1].patient),
            keeper=keeper.name,
        )
        ask(self, tr("Undo the merge?"), detail, {tr("&Undo the merge"): undo})

    def _delete(self) -> None:
        if self._listed and self._patient:
            question = tr("Delete this patient and all their exams, audio included? This cannot be undone.")
            self._ask_to_erase(self._patient, question, history_text(self._listed))

    def _delete_exam(self) -> None:
        for exam in self.timeline.selected()[:1]:
            question = tr("Delete this exam, audio included? This cannot be undone.")
            self._ask_to_erase(exam, question, exam_text(exam))

    def _ask_to_erase(self, thing: Patient | ExamRecord, question: str, extent: str) -> None:
        def failed(problem: str) -> None:
            self.changed.emit()  # it may be deleted even so
            ask(self, problem, "", {}, tr("Close"), is_grave=True)

        def put_question(steps: list[OpenStep]) -> None:
            parts = [f"{whose}\n{extent}", BACKUPS_KEEP]
            if steps:
                heading = tr("These open steps would be deleted too, and nobody would be reminded of them:")
                parts.insert(1, "\n".join([heading, *map(step_text, steps)]))
            ask(self, question, "\n\n".join(parts), {tr("Delete"): delete}, is_grave=True)

        whose = in_full(self._patient)
        erase = partial(recording_edits.erase, thing=thing)
        delete = partial(self._session.do, erase, lambda _: self.changed.emit(), failed, self)
        self._session.do(partial(_steps_in, thing), put_question, partial(tell, self.warning), self)


def _steps_in(thing: Patient | ExamRecord, workspace: Workspace) -> list[OpenStep]:
    if isinstance(thing, Patient):
        return open_steps(workspace.store, [thing.id])
    exam = workspace.store.exam(thing.id)
    step = exam and step_of(exam)
    if step:
        return [step]
    return []
