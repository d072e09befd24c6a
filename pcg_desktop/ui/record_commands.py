"""Exams, patients, notes, corrections and backups. The store is only ever touched on the worker."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from ..analysis.result import SWAP, Analysis, Correction
from ..audio.files import AudioError
from ..language import tr
from ..records.backup import back_up, restore
from ..records.model import RecordsError
from ..records.store import Store
from . import jobs
from .bridge.model import Patient, Take, Visit, guess_site
from .bridge.store import Hit
from .commands import Commands
from .dialogs.notes_dialog import NotesDialog
from .dialogs.patient_dialog import PatientDialog
from .dialogs.records_dialog import RecordsDialog


class RecordCommands(Commands):
    def new_exam(self) -> None:
        def start(patient: Patient | None) -> Visit:
            return self._store.visit(self._store.start_visit(self._saved(patient)))

        self._ask_patient(None, lambda patient: self._run(partial(start, patient), self._session.show_visit))

    def choose_patient(self) -> None:
        """For the open exam, or else for the recording that is shown, which then opens as an exam."""

        def assign(patient: Patient | None, visit_id: str) -> Visit:
            self._store.set_patient(visit_id, self._saved(patient))
            return self._store.visit(visit_id)

        def ask(visit: Visit) -> None:
            show, visit_id = self._session.show_visit, visit.id or ""
            self._ask_patient(visit.patient, lambda patient: self._run(partial(assign, patient, visit_id), show))

        if self._session.visit:
            ask(self._session.visit)
        else:
            self._with_kept(lambda take: self._store.visit(take.visit_id or ""), ask)

    def add_files(self, paths: Sequence[Path]) -> None:
        visit_id = self._session.visit_id

        def keep_all() -> tuple[list[Take], list[str]]:
            kept, problems = [], []
            for path in paths:
                try:
                    take = Take(path, path.stem)
                    take = replace(take, analysis=jobs.analysed(self._store, take))  # before it gets a guessed site
                    kept.append(self._store.keep(replace(take, site=guess_site(path.stem), visit_id=visit_id)))
                except AudioError as error:
                    problems.append(str(error))
            return kept, problems

        def done(outcome: tuple[list[Take], list[str]]) -> None:
            kept, problems = outcome
            self.reload(kept[0].id if kept else None, "\n".join(problems))

        self._run(keep_all, done)

    def reload(self, take_id: str | None = None, notice: str = "") -> None:
        """Shows what the records now hold."""
        visit = self._session.visit

        def show(stored: Visit) -> None:
            if self._session.visit_id == stored.id:
                self._session.show_visit(stored, take_id, notice)
                if notice:
                    self._window.notice.say(notice)

        if visit and visit.id:
            self._run(partial(self._store.visit, visit.id), show)
        else:
            self._session.select(self._session.current)

    def keep(self) -> None:
        self._with_kept(lambda take: None, lambda _: self._window.readout.setText(tr("Kept in the records")))

    def assign_site(self, site: str | None) -> None:
        def assign(take: Take) -> None:
            self._store.set_site(take.id or "", site)

        self._with_kept(assign, lambda _: self.reload())

    def edit_notes(self) -> None:
        def edit(found: tuple[Visit, list[tuple[str, Analysis]]]) -> None:
            dialog, visit_id = NotesDialog(*found, self._window), found[0].id or ""

            def save() -> None:
                work = partial(
                    self._store.set_notes, visit_id, dialog.notes.toPlainText(), dialog.conclusion.currentData()
                )
                self._window.worker.submit(work, lambda _: self.reload(), keep_open)

            def keep_open(problem: str) -> None:
                self._window.notice.say(problem)
                dialog.open()  # with what was typed

            dialog.accepted.connect(save)
            dialog.open()

        self._with_kept(lambda take: (self._store.visit(take.visit_id or ""), self._store.history(take.id or "")), edit)

    def correct(self, kind: str) -> None:
        selection = self._window.view.plots.selection
        if kind == SWAP:
            self.revise(Correction(kind=kind, start_s=0, end_s=0))
        elif selection:
            self.revise(Correction(kind=kind, start_s=round(selection[0], 3), end_s=round(selection[1], 3)))
        else:
            self._window.notice.say(tr("First select a stretch: hold Shift and drag across a plot."))

    def revise(self, add: Correction | None = None, undo: bool = False) -> None:
        self._with_kept(lambda take: jobs.revise(self._store, take.id or "", add, undo), lambda _: self.reload())

    def search(self) -> None:
        def reopen(hit: Hit) -> None:
            self._run(
                partial(self._store.visit, hit.visit_id), lambda visit: self._session.show_visit(visit, hit.take_id)
            )

        dialog = RecordsDialog(self._store, self._window.worker, self._window)
        dialog.reopen.connect(reopen)
        dialog.deleted.connect(self._forget_deleted)
        dialog.open()

    def back_up(self) -> None:
        self._save_as(
            tr("Back up the records"),
            tr("PCG records {date}", date=date.today()),
            ".zip",
            partial(back_up, Store(self._store.audio.parent)),
        )

    def restore(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, tr("Restore a backup"), self._folder(), "*.zip")
        if name:
            say = self._window.notice.say
            self._run(
                partial(restore, Store(self._store.audio.parent), Path(name)),
                lambda added: say(tr("Recordings restored: {added}.", added=added)),
            )

    def _with_kept(self, work: Callable[[Take], object], done: Callable[..., object]) -> None:
        """Runs `work` on the shown recording, which is first put in the records if it is only a file."""
        if not (entry := self._session.current):
            return

        def run() -> object:
            # The entry is updated here, so that a second command in the queue does not keep it twice.
            entry.take = entry.take if entry.take.id else self._store.keep(entry.take)
            outcome = work(entry.take)
            entry.take = self._store.take(entry.take.id or "")
            return outcome

        self._run(run, done)

    def _ask_patient(self, patient: Patient | None, chosen: Callable[[Patient | None], None]) -> None:
        dialog = PatientDialog(self._store, self._window.worker, patient, self._window)
        dialog.chosen.connect(chosen)
        dialog.open()

    def _saved(self, patient: Patient | None) -> str | None:
        if patient:
            self._store.save_patient(patient)
        return patient.id if patient else None

    def _forget_deleted(self) -> None:
        entries, visit = list(self._session.entries), self._session.visit

        def is_gone(look_up: Callable[[str], object], key: str | None) -> bool:
            try:
                return bool(key) and not look_up(key or "")
            except RecordsError:
                return True

        if visit:
            close = self._session.close_visit
            self._run(partial(is_gone, self._store.visit, visit.id), lambda gone: close() if gone else self.reload())
        else:
            self._run(
                lambda: [each for each in entries if is_gone(self._store.take, each.take.id)], self._session.remove
            )
