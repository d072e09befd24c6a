"""The menus and their shortcuts."""

from collections.abc import Callable
from importlib.metadata import version
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from ..analysis.result import DISCLAIMER
from .help_window import HelpWindow
from .theme import icon

if TYPE_CHECKING:
    from .main_window import MainWindow

Key = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.need_recording: list[QAction] = []  # enabled only while one is shown
        bar, files, plots, player = window.menuBar(), window.files, window.view.plots, window.player

        menu = bar.addMenu("&File")
        self.open = self._add(menu, "&Open…", files.choose_files, Key.Open)
        self.open.setIcon(icon("open"))
        self._add(menu, "Open &folder…", files.choose_folder, "Ctrl+Shift+O")
        self.example = self._add(menu, "Try a simulated &murmur", lambda: files.open_example(murmur=True))
        self._add(menu, "Try a simulated &normal heart", lambda: files.open_example(murmur=False))
        menu.addSeparator()
        self._add_for_recording(menu, "&Save a copy…", files.save_copy, Key.Save)
        self._add_for_recording(menu, "&Export filtered audio…", files.export_filtered, "Ctrl+E")
        self._add(menu, "&Close recording", window.session.remove_current, "Ctrl+W")
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

        menu = bar.addMenu("&Sound")
        menu.addActions([window.recorder.action, player.action, player.loop, player.half_speed, player.raised_pitch])
        self._add_for_recording(menu, "Back to the start", lambda: player.seek(0), "Home")
        menu.addSeparator()
        self.cancel = self._add(menu, "Cancel analysis", window.session.cancel, "Esc")

        menu = bar.addMenu("&View")
        self._add_for_recording(menu, "Zoom &in", lambda: plots.zoom(0.5), Key.ZoomIn)
        self._add_for_recording(menu, "Zoom &out", lambda: plots.zoom(2), Key.ZoomOut)
        self._add_for_recording(menu, "&Whole recording", plots.show_all, "Ctrl+0")
        self._add_for_recording(menu, "&Earlier", lambda: plots.pan(-0.5), "Ctrl+Left")
        self._add_for_recording(menu, "&Later", lambda: plots.pan(0.5), "Ctrl+Right")
        self._add_for_recording(menu, "Go to the clearest &murmur", window.view.go_to_example, "M")
        self._add_for_recording(menu, "&Select the beats in view", lambda: plots.select(plots.visible_range), "S")
        self._add_for_recording(menu, "&Clear the selection", lambda: plots.select(None), "Shift+S")

        menu = bar.addMenu("&Help")
        self._add(menu, "&Guide", lambda: HelpWindow("guide.md", "Guide", window).show(), "F1")
        self._add(menu, "&Accuracy and limits", lambda: HelpWindow("model-card.md", "Model card", window).show())
        self._add(menu, "A&bout", self._about)

    def _add(self, menu: QMenu, name: str, run: Callable[[], object], key: str | Key = "") -> QAction:
        action = QAction(name, self._window)
        action.setShortcut(QKeySequence(key))
        action.triggered.connect(lambda: run())
        menu.addAction(action)
        return action

    def _add_for_recording(self, menu: QMenu, name: str, run: Callable[[], object], key: str | Key = "") -> QAction:
        self.need_recording.append(self._add(menu, name, run, key))
        return self.need_recording[-1]

    def _about(self) -> None:
        text = f"PCG Desktop {version('pcg-desktop')}\n\n{DISCLAIMER}\nNothing leaves this computer."
        QMessageBox(QMessageBox.Icon.NoIcon, "About", text, parent=self._window).open()
