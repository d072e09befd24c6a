"""The View menu, and the corrections in the Recording menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from pcg_desktop.analysis.result import EXCLUDE, MEASURE, MURMUR_EDGES, SWAP, Analysis, Correction
from pcg_desktop.analysis.terms import CorrectionKind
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
_NUDGE_S = 0.01
_CORRECTIONS = {
    SWAP: tr("&Swap S1 and S2"),
    EXCLUDE: tr("&Exclude the selection"),
    MURMUR_EDGES: tr("Set the &murmur’s edges to the selection"),
    MEASURE: tr("Measure the selected &interval"),
}
_MOST_ANALYSES_LISTED = 15


def restore_theme(settings: QSettings) -> None:
    """Goes light or dark as it was last chosen."""
    set_mode(str(settings.value(_THEME_KEY, SYSTEM)))


def fill_view_menu(
    menu: QMenu, session: Session, view: RecordingView, player: PlayControls, settings: QSettings
) -> None:
    """Adds the appearance, a switch for each plot, and the commands that move and select."""
    _add_themes(menu, settings)
    menu.addSeparator()
    _add_plot_switches(menu, view, settings)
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
        (tr("Cursor &back 10 ms"), partial(player.nudge, -_NUDGE_S), "Shift+Left"),
        (tr("Cursor o&n 10 ms"), partial(player.nudge, _NUDGE_S), "Shift+Right"),
        (tr("&Select the beats in view"), lambda: plots.select(plots.visible_range), "S"),
        (tr("Select &from the cursor"), lambda: plots.select_edge(player.cursor_s, is_start=True), "["),
        (tr("Select &to the cursor"), lambda: plots.select_edge(player.cursor_s, is_start=False), "]"),
        (tr("&Clear the selection"), partial(plots.select, None), "Shift+S"),
    ]
    for group in (moves, selections):
        menu.addSeparator()
        menu.addActions([session.command(*each, when=lambda: session.opened) for each in group])


def _add_themes(menu: QMenu, settings: QSettings) -> None:
    def choose(action: QAction) -> None:
        settings.setValue(_THEME_KEY, action.data())
        set_mode(action.data())

    themes = QActionGroup(menu)
    for mode, text in _THEMES.items():
        switch = QAction(text, themes, checkable=True)
        switch.setData(mode)
        switch.setChecked(mode == settings.value(_THEME_KEY, SYSTEM))
    themes.triggered.connect(choose)
    menu.addMenu(tr("&Appearance")).addActions(themes.actions())


def _add_plot_switches(menu: QMenu, view: RecordingView, settings: QSettings) -> None:
    def show(name: str, shown: bool) -> None:
        view.set_plot_shown(name, shown)
        settings.setValue(f"plots/{name}", shown)

    for name, text in _PLOTS.items():
        switch = QAction(text, menu, checkable=True)
        switch.setChecked(True)
        switch.toggled.connect(partial(show, name))
        switch.setChecked(bool(settings.value(f"plots/{name}", True, bool)))
        menu.addAction(switch)


class Corrections:
    def __init__(self, session: Session, view: RecordingView, parent: QWidget) -> None:
        self._session = session
        self._view = view
        self._parent = parent
        menu = QMenu(tr("Correct the &analysis"), parent)
        self.menu = menu
        for kind, name in _CORRECTIONS.items():
            menu.addAction(session.command(name, partial(self._correct, kind), when=self._can_revise))
        remove = partial(self._revise, drop_last=True)
        menu.addAction(session.command(tr("&Remove the last correction"), remove, when=self._can_remove))
        menu.addSeparator()
        again = tr("&Analyse again with the current model")
        menu.addAction(session.command(again, self._revise, when=self._can_revise))
        menu.addAction(session.command(tr("&History of analyses…"), self._history, when=self._is_kept))

    def _can_revise(self) -> bool:
        return bool(self._session.opened) and self._session.can_change()

    def _can_remove(self) -> bool:
        opened = self._session.opened
        return self._can_revise() and bool(opened and opened.analysis.corrections)

    def _is_kept(self) -> bool:
        shown = self._session.state.shown
        return bool(shown and shown.kept)

    def _correct(self, kind: CorrectionKind) -> None:
        selection = self._view.plots.selection
        if kind == SWAP:  # it holds for the whole recording
            self._revise(Correction(kind=kind, start_s=0, end_s=0))
        elif selection:
            start_s, end_s = selection
            self._revise(Correction(kind=kind, start_s=round(start_s, 3), end_s=round(end_s, 3)))
        else:
            self._session.warn(tr("First select a stretch: hold Shift and drag across a plot."))

    def _revise(self, add: Correction | None = None, drop_last: bool = False) -> None:
        recording_id = self._session.state.shown_id
        if recording_id:
            self._session.change(lambda workspace: recording_edits.revise(workspace, recording_id, add, drop_last))

    def _history(self) -> None:
        recording_id = self._session.state.shown_id
        if recording_id:
            self._session.do(lambda workspace: workspace.store.history(recording_id), self._show_history)

    def _show_history(self, history: list[tuple[str, Analysis]]) -> None:
        latest = history[-_MOST_ANALYSES_LISTED:]
        lines = [_history_line(made, analysis) for made, analysis in reversed(latest)]
        ask(self._parent, tr("This recording’s latest analyses"), "\n".join(lines), {}, cancel=tr("Close"))


def _history_line(made: str, analysis: Analysis) -> str:
    text = tr("{made}: {outcome}, by model {model}")
    told = text.format(made=time_text(made), outcome=tr(analysis.outcome), model=analysis.model)
    if analysis.corrections:
        return tr("{told}, with your corrections", told=told)
    return told
