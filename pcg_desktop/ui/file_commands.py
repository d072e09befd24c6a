"""Opening and saving files."""

import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from ..audio.files import SUFFIXES, expand_folders
from . import jobs
from .session import Entry

if TYPE_CHECKING:
    from .main_window import MainWindow

_AUDIO_FILTER = f"Audio ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"


class FileCommands:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window

    def open_paths(self, paths: Sequence[Path]) -> None:
        if paths:
            self._run(partial(expand_folders, [path.absolute() for path in paths]), self._list)

    def open_example(self, murmur: bool) -> None:
        self._run(partial(jobs.write_example, murmur), lambda path: self._list([path]))

    def choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Open recordings", self._folder(), _AUDIO_FILTER)
        if names:
            self._remember(Path(names[0]).parent)
            self.open_paths([Path(name) for name in names])

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Open a folder", self._folder()):
            self._remember(Path(name))
            self.open_paths([Path(name)])

    def save_copy(self) -> None:
        if entry := self._window.session.current:
            self.save_as("Save a copy", entry.path.name, partial(shutil.copyfile, entry.path))

    def export_filtered(self) -> None:
        entry, opened = self._window.session.current, self._window.session.opened
        if entry and opened:
            write = partial(jobs.export_audio, opened.audio, self._window.player.listening)
            self.save_as("Export filtered audio", f"{entry.path.stem} filtered.wav", write)

    def save_as(self, title: str, name: str, write: Callable[[Path], object]) -> None:
        """Asks where, and then calls `write` on the worker."""
        suffix = Path(name).suffix
        chosen, _ = QFileDialog.getSaveFileName(self._window, title, str(Path(self._folder(), name)), f"*{suffix}")
        if chosen:
            path = Path(chosen)
            self._remember(path.parent)
            self._run(partial(write, path), lambda _: self._window.readout.setText(f"Saved {path.name}"))

    def _run(self, work: Callable[[], object], done: Callable[..., object]) -> None:
        self._window.worker.submit(work, done, self._window.notice.say)

    def _list(self, paths: Sequence[Path]) -> None:
        if not paths:
            self._window.notice.say("There are no audio files in that folder.")
        self._window.session.add(Entry(path) for path in paths)

    def _folder(self) -> str:
        return str(self._window.settings.value("files/folder", str(Path.home())))

    def _remember(self, folder: Path) -> None:
        self._window.settings.setValue("files/folder", str(folder))
