"""Opening files, and saving the sound."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from ..audio.file_kinds import SUFFIXES, expand_folders
from ..language import tr
from . import jobs
from .bridge.model import Take
from .commands import Commands
from .session import Entry

_AUDIO_FILTER = tr("Audio ({patterns});;All files (*)", patterns=" ".join(f"*{suffix}" for suffix in SUFFIXES))


class FileCommands(Commands):
    def open_paths(self, paths: Sequence[Path]) -> None:
        """During an exam the files join it."""
        if paths:
            self._run(partial(expand_folders, [path.absolute() for path in paths]), self._list)

    def open_example(self, murmur: bool) -> None:
        """Never as part of an exam, which it closes."""
        self._run(partial(jobs.write_example, murmur), lambda path: self._session.add([Entry(Take(path, path.stem))]))

    def choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, tr("Open recordings"), self._folder(), _AUDIO_FILTER)
        if names:
            self._remember(Path(names[0]).parent)
            self.open_paths([Path(name) for name in names])

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, tr("Open a folder"), self._folder()):
            self._remember(Path(name))
            self.open_paths([Path(name)])

    def close_current(self) -> None:
        if self._session.visit:
            self._session.close_visit()
        else:
            self._session.remove([self._session.current])

    def save_copy(self) -> None:
        if entry := self._session.current:
            take = entry.take
            self._save_as(tr("Save a copy"), take.name, take.path.suffix, partial(shutil.copyfile, take.path))

    def export_filtered(self) -> None:
        entry, opened = self._session.current, self._session.opened
        if entry and opened:
            write = partial(jobs.export_audio, opened.audio, self._window.player.listening)
            self._save_as(tr("Export filtered audio"), tr("{name} filtered", name=entry.take.name), ".wav", write)

    def _list(self, paths: Sequence[Path]) -> None:
        if not paths:
            self._window.notice.say(tr("There are no audio files in that folder."))
        elif self._session.visit:
            self._window.records.add_files(paths)
        else:
            self._session.add(Entry(Take(path, path.stem)) for path in paths)
