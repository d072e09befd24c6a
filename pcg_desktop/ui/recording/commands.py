"""The View menu, and the corrections in the Recording menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from pcg_desktop.analysis.result import EXCLUDE, MEASURE, MURMUR_EDGES, SWAP, Analysis, Correction
from pcg_desktop.clinic import recording_edits
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.dialogs import ask
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import SYSTEM, set_mode
from pcg_desktop.ui.playback.controls import PlayControls

from .view import RecordingView

Key = QKeySequence.StandardKey
_PLOTS = {
    "waveform": tr("Waveform"),
    "spectrogram": tr("Spectrogram"),
    "entropy": tr("Rényi entropy"),
    "overview": tr("Overview strip"),
    "average_beat": tr("Typical beat"),
    "spectrum": tr("Spectrum"),
}
_THEME_KEY = "window/theme"
_THEMES = {"light": tr("&Light"), "dark": tr("&Dark"), SYSTEM: tr("As the &system")}


def restore_theme(settings: QSettings) -> None:
    set_mode(str(settings.value(_THEME_KEY, SYSTEM)))


def fill_view_menu(
    menu: QMenu, session: Session, view: RecordingView, player: PlayControls, settings: QSettings
) -> None:
    def show_plot(name: str, shown: bool) -> None:
        view.set_plot_shown(name, shown)
        settings.setValue(f"plots/{name}", shown)

    def choose_theme(action: QAction) -> None:
        settings.setValue(_THEME_KEY, action.data())
        set_mode(action.data())

    themes = QActionGroup(menu)
    for mode, text in _THEMES.items():
        switch = QAction(text, themes, checkable=True)
        switch.setData(mode)
        switch.setChecked(mode == settings.value(_THEME_KEY, SYSTEM))
    themes.triggered.connect(choose_theme)
    menu.addMenu(tr("&Appearance")).addActions(themes.actions())
    menu.addSeparator()
    for name, text in _PLOTS.items():
        switch = QAction(text, menu, checkable=True)
        switch.setChecked(True)
        switch.toggled.connect(partial(show_plot, name))
        switch.setChecked(bool(settings.value(f"plots/{name}", True, bool)))
        menu.addAction(switch)
    plots = view.plots
    moves: list[tuple[str, Callable[[], object], str | Key]] = [
        (tr("Zoom &in"), partial(plots.zoom, 0.5), Key.ZoomIn),
        (tr("Zoom &out"), partial(plots.zoom, 2), Key.ZoomOut),
        (tr("&Whole recording"), plots.show_all, "Ctrl+0"),
        (tr("&Earlier"), partial(plots.pan, -0.5), "Ctrl+Left"),
        (tr("&Later"), partial(plots.pan, 0.5), "Ctrl+Right"),
        (tr("&Go to the clearest beat"), view.go_to_example, "M"),
    ]
    selections: list[tuple[str, Callable[[], object], str | Key]] = [
        (tr("Cursor &back 10 ms"), partial(player.nudge, -0.01), "Shift+Left"),
        (tr("Cursor o&n 10 ms"), partial(player.nudge, 0.01), "Shift+Right"),
        (tr("&Select the beats in view"), lambda: plots.select(plots.visible_range), "S"),
        (tr("Select &from the cursor"), lambda: plots.select_edge(player.cursor_s, True), "["),
        (tr("Select &to the cursor"), lambda: plots.select_edge(player.cursor_s, False), "]"),
        (tr("&Clear the selection"), partial(plots.select, None), "Shift+S"),
    ]
    for group in (moves, selections):
        menu.addSeparator()
        menu.addActions([session.command(*each, when=lambda: session.opened) for each in group])


class Corrections:
    def __init__(self, session: Session, view: RecordingView, parent: QWidget) -> None:
        self._session, self._view, self._parent = session, view, parent
        self.menu = menu = QMenu(tr("Correct the &analysis"), parent)

        def possible() -> bool:
            return bool(session.opened) and session.can_change()

        def corrected() -> bool:
            return possible() and bool(session.opened and session.opened.analysis.corrections)

        names = {
            SWAP: tr("&Swap S1 and S2"),
            EXCLUDE: tr("&Exclude the selection"),
            MURMUR_EDGES: tr("Set the &murmur’s edges to the selection"),
            MEASURE: tr("Measure the selected &interval"),
        }
        for kind, name in names.items():
            menu.addAction(session.command(name, partial(self._correct, kind), when=possible))
        remove = partial(self._revise, drop_last=True)
        menu.addAction(session.command(tr("&Remove the last correction"), remove, when=corrected))
        menu.addSeparator()
        menu.addAction(session.command(tr("&Analyse again with the current model"), self._revise, when=possible))
        menu.addAction(session.command(tr("&History of analyses…"), self._history, when=self._is_kept))

    def _is_kept(self) -> bool:
        return bool(self._session.state.shown and self._session.state.shown.kept)

    def _correct(self, kind: str) -> None:
        if span := (0, 0) if kind == SWAP else self._view.plots.selection:
            self._revise(Correction(kind=kind, start_s=round(span[0], 3), end_s=round(span[1], 3)))
        else:
            self._session.warn(tr("First select a stretch: hold Shift and drag across a plot."))

    def _revise(self, add: Correction | None = None, drop_last: bool = False) -> None:
        if key := self._session.state.shown_id:
            self._session.change(lambda workspace: recording_edits.revise(workspace, key, add, drop_last))

    def _history(self) -> None:
        def line(made: str, analysis: Analysis) -> str:
            facts = {"made": time_text(made), "outcome": tr(analysis.outcome), "model": analysis.model}
            told = tr("{made}: {outcome}, by model {model}", **facts)
            return tr("{told}, with your corrections", told=told) if analysis.corrections else told

        def show(history: list[tuple[str, Analysis]]) -> None:
            lines = "\n".join(line(*each) for each in history[:-16:-1])
            ask(self._parent, tr("This recording’s latest analyses"), lines, {}, cancel=tr("Close"))

        if key := self._session.state.shown_id:
            self._session.do(lambda workspace: workspace.store.history(key), show)
