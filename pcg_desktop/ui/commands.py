"""What the groups of menu commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from ..language import tr
from .bridge.model import safe_file_name

if TYPE_CHECKING:
    from .main_window import MainWindow


class Commands:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._session, self._store = window, window.session, window.store

    def _run(self, work: Callable[[], object], done: Callable[..., object] = lambda _: None) -> None:
        self._window.worker.submit(work, done, self._window.notice.say)

    def _save_as(self, title: str, name: str, suffix: str, write: Callable[[Path], object]) -> None:
        """Asks where, and then calls `write` on the worker."""
        suggested = str(Path(self._folder(), safe_file_name(name) + suffix))
        chosen, _ = QFileDialog.getSaveFileName(self._window, title, suggested, f"*{suffix}")
        if chosen:
            path = Path(chosen)
            self._remember(path.parent)
            self._run(lambda: write(path), lambda _: self._window.readout.setText(tr("Saved {name}", name=path.name)))

    def _folder(self) -> str:
        return str(self._window.settings.value("files/folder", str(Path.home())))

    def _remember(self, folder: Path) -> None:
        self._window.settings.setValue("files/folder", str(folder))
