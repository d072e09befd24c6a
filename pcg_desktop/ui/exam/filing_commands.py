"""Moving, discarding and restoring recordings."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from pcg_desktop.analysis.result import SITES
from pcg_desktop.clinic import recording_edits
from pcg_desktop.clinic.example_files import is_among_the_examples
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import Conclusion, ExamRecord, Patient, Recording, now
from pcg_desktop.records.file_names import told_apart
from pcg_desktop.ui.common.dialogs import BACKUPS_KEEP, ask
from pcg_desktop.ui.common.identity import in_full, recording_text
from pcg_desktop.ui.common.place_dialog import PlaceDialog
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.patients.chooser import PatientChooser
from pcg_desktop.ui.patients.files_dialog import FilesDialog, guessed_place


class FilingCommands:
    def __init__(self, session: Session, selected: Callable[[], list[str]], parent: QWidget) -> None:
        self._session = session
        self._selected = selected
        self._parent = parent
        command = session.command
        self.undo = command(tr("&Undo"), session.undo, QKeySequence.StandardKey.Undo, lambda: session.state.undo)
        self.place = self._for_shown(tr("Change the &site or posture…"), self._choose_place)
        self.move = self._for_shown(
            tr("&Move to another patient…"), self._choose_patient, when=lambda it: not is_among_the_examples(it.path)
        )
        self.discard = self._for_shown(tr("&Discard"), self._discard, "Del", lambda it: it.kept and not it.discarded)
        self.restore = self._for_shown(tr("&Restore"), self._discard, when=lambda it: it.discarded)
        self.erase = self._for_shown(tr("Delete for g&ood…"), self._erase, when=lambda it: it.kept)
        self.keep = self._for_shown(tr("Kee&p this file in the records"), self._keep, "Ctrl+K", lambda it: not it.kept)
        session.changed.connect(self._name_undo)

    def fill(self, menu: QMenu) -> None:
        """Adds the commands to the Recording menu."""
        menu.addAction(self.place)
        sites = menu.addMenu(tr("Move to a standard s&ite"))
        for number, site in enumerate(SITES, 1):
            text = tr("Move to the {site} site", site=tr(site))
            sites.addAction(self._for_shown(text, partial(self._set_site, site), f"Ctrl+{number}"))
        menu.addActions([self.move, self.keep])
        menu.addSeparator()
        menu.addActions([self.discard, self.restore, self.erase])

    def _for_shown(
        self,
        text: str,
        run: Callable[[ExamRecord, Recording], object],
        key: str = "",
        when: Callable[[Recording], object] = lambda _: True,
    ) -> QAction:
        session = self._session

        def run_on_shown() -> None:
            if session.state.shown_exam and session.state.shown:
                run(session.state.shown_exam, session.state.shown)

        def applies() -> bool:
            return bool(session.state.shown and session.can_change() and when(session.state.shown))

        return session.command(text, run_on_shown, key, applies)

    def _name_undo(self) -> None:
        action_name = self._session.state.undo.replace("&", "&&")
        if action_name:
            self.undo.setText(tr("&Undo {action_name}", action_name=action_name))
        else:
            self.undo.setText(tr("&Undo"))

    def _set_site(self, site: str, _: ExamRecord, recording: Recording) -> None:
        self._set_place(recording, Place(site, recording.posture))

    def _set_place(self, recording: Recording, place: Place) -> None:
        news = tr("Filed under: {place}.", place=place)
        self._session.change(lambda workspace: recording_edits.set_place(workspace, recording.id, place), news)

    def _choose_place(self, exam: ExamRecord, recording: Recording) -> None:
        place = Place(recording.site, recording.posture)
        PlaceDialog(self._parent, exam, place, tr("Move"), partial(self._set_place, recording)).open()

    def _choose_patient(self, exam: ExamRecord, recording: Recording) -> None:
        def chosen(patient: Patient | None) -> None:
            if patient and self._session.state.open_exam:
                self._move([recording.id], patient)
            elif patient and exam.conclusion != Conclusion():  # its notes go with it
                news = tr("Filed under {patient}.", patient=in_full(patient))
                self._session.change(lambda workspace: recording_edits.reassign(workspace, exam.id, patient), news)
            elif patient:
                self._choose_loose(patient)

        PatientChooser(self._session, self._parent, tr("Whose recording is it?"), tr("Choose"), chosen).open()

    def _choose_loose(self, patient: Patient) -> None:
        """The clinician confirms which of the selected recordings are theirs, and where each was heard."""
        ids = self._selected()
        recordings = [recording for _, recording in self._session.state.listed if recording.id in ids]
        files = [each.path for each in recordings if not each.kept]  # they may have been opened one by one
        names = dict(zip(files, told_apart(files), strict=True))
        offered = [(names.get(each.path, each.name), _likely_place(each)) for each in recordings]

        def confirmed(places: dict[int, Place]) -> None:
            self._move([recordings[index].id for index in places], patient, list(places.values()))

        FilesDialog(self._parent, ExamRecord("", now(), patient), offered, confirmed).open()

    def _move(self, ids: Sequence[str], patient: Patient, places: Sequence[Place] = ()) -> None:
        news = tr("Filed under {patient}.", patient=in_full(patient))
        self._session.change(lambda workspace: recording_edits.move(workspace, ids, patient, places), news)

    def _discard(self, exam: ExamRecord, recording: Recording) -> None:
        news = tr("Discarded: {recording}.")
        if recording.discarded:
            news = tr("Restored: {recording}.")
        self._session.change(
            lambda workspace: recording_edits.set_discarded(workspace, [recording.id], not recording.discarded),
            news.format(recording=recording_text(exam, recording)),
        )

    def _erase(self, exam: ExamRecord, recording: Recording) -> None:
        def erase(workspace: Workspace) -> None:
            recording_edits.erase(workspace, recording)

        question = tr("Delete this recording and its audio? This cannot be undone.")
        detail = f"{in_full(exam.patient)}\n{recording_text(exam, recording)}\n\n{BACKUPS_KEEP}"
        delete = partial(self._session.do, erase, lambda _: self._session.inform(tr("The recording was deleted.")))
        ask(self._parent, question, detail, {tr("Delete"): delete}, is_grave=True)

    def _keep(self, _: ExamRecord, recording: Recording) -> None:
        self._session.do(lambda workspace: recording_edits.keep(workspace, recording.id))


def _likely_place(recording: Recording) -> Place:
    if recording.site:
        return Place(recording.site, recording.posture)
    return guessed_place(recording.name.rpartition("/")[2])
