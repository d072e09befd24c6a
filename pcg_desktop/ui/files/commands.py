"""Opening files, folders and the examples."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QWidget

from pcg_desktop.audio.files.file_kinds import SUFFIXES, Found, find_recordings
from pcg_desktop.clinic import recording_edits
from pcg_desktop.clinic.example_files import write_example
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.file_names import told_apart
from pcg_desktop.records.name_clues import by_patient, guess_posture, site_of
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import first_few
from pcg_desktop.ui.patients.files_dialog import FilesDialog

_MOST_NAMED = 5
_AUDIO_FILTER = tr("Audio ({patterns});;All files (*)", patterns=" ".join(f"*{suffix}" for suffix in SUFFIXES))


class FileCommands:
    def __init__(
        self, session: Session, saver: Saver, leave: Callable[[Callable[[Workspace], object]], object], parent: QWidget
    ) -> None:
        """`leave` runs an action that closes the exam."""
        self._session = session
        self._saver = saver
        self._leave = leave
        self._parent = parent
        self.open = session.command(tr("&Open…"), self._choose_files, QKeySequence.StandardKey.Open)
        self.folder = session.command(tr("Open &folder…"), self._choose_folder, "Ctrl+Shift+O")
        self.murmur = session.command(tr("Try a simulated &murmur"), partial(self._open_example, "systole holo"))
        self.normal = session.command(tr("Try a simulated &normal heart"), partial(self._open_example, "normal"))

    def open_paths(self, paths: Sequence[Path]) -> None:
        """During an exam, the clinician says whether they are this patient's."""
        if paths:
            self._session.do(lambda _: find_recordings([path.absolute() for path in paths]), self._found)

    def _found(self, found: Found) -> None:
        paths = found.recordings
        skipped = [each.name for each in found.skipped]
        left_out = ""
        if skipped:
            names = first_few(skipped, _MOST_NAMED)
            left_out = tr("Files that hold no recording ({count}): {names}", count=len(skipped), names=names)
        self._session.noticed.emit(Notice(left_out, topic="skipped", is_news=True))
        self._session.noticed.emit(Notice(topic="patients"))
        exam = self._session.state.open_exam
        apart = partial(self._leave, lambda workspace: workspace.open_files(paths))
        if self._session.is_recording:
            self._session.warn(tr("Files cannot be opened during a recording."))
        elif not paths:
            self._session.warn(tr("There are no audio files in that folder."))
        elif exam and self._session.can_change():
            named = zip(paths, told_apart(paths), strict=True)
            files = [(name, Place(site_of(path), guess_posture(path.stem))) for path, name in named]
            FilesDialog(self._parent, exam, files, partial(self._add, exam, paths), apart).open()
        else:
            apart()
            self._tell_of_several_patients(paths)

    def _tell_of_several_patients(self, paths: Sequence[Path]) -> None:
        count = sum(len(files) > 1 for files in by_patient(paths).values())
        if count > 1:
            text = tr(
                "These files seem to be of {count} or more patients, and each file is judged alone. For a patient’s "
                "advice, start their exam and open this folder there."
            )
            self._session.noticed.emit(Notice(text.format(count=count), topic="patients", is_news=True))

    def _add(self, exam: ExamRecord, paths: Sequence[Path], places: dict[int, Place]) -> None:
        def added(problems: list[str]) -> None:
            if problems:
                self._session.warn(" ".join(problems))
            else:
                news = tr("Files added: {count}.", count=len(files))
                self._session.noticed.emit(Notice(news, tr("Undo"), self._session.undo, is_news=True))

        files = [(paths[index], place) for index, place in places.items()]
        text = tr("Adding the files…")
        if len(files) == 1:
            path, _ = files[0]
            text = tr("Adding {name}…", name=path.name)
        self._session.do_long(
            text, lambda workspace, progress: recording_edits.add_files(workspace, exam.id, files, progress), added
        )

    def _open_example(self, key: str) -> None:
        """Never as part of an exam."""
        self._leave(lambda workspace: workspace.open_files([write_example(key)]))

    def _choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._parent, tr("Open recordings"), self._saver.folder, _AUDIO_FILTER)
        if names:
            self._saver.remember(Path(names[0]).parent)
            self.open_paths([Path(name) for name in names])

    def _choose_folder(self) -> None:
        name = QFileDialog.getExistingDirectory(self._parent, tr("Open a folder"), self._saver.folder)
        if name:
            self._saver.remember(Path(name))
            self.open_paths([Path(name)])
