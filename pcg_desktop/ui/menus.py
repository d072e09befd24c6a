"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from ..analysis.result import DISCLAIMER, EXCLUDE, MEASURE, MURMUR_EDGES, SITES, SWAP, Analysis
from ..records import exports
from ..records.fhir import fhir_bundle
from .dialogs.help_window import HelpWindow
from .theme import icon

if TYPE_CHECKING:
    from .main_window import MainWindow

Key = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._need_recording: list[QAction] = []  # enabled only while one is shown
        bar, files, plots, player = window.menuBar(), window.files, window.view.plots, window.player

        menu = bar.addMenu("&File")
        self.open = self._add(menu, "&Open…", files.choose_files, Key.Open)
        self.open.setIcon(icon("open"))
        self._add(menu, "Open &folder…", files.choose_folder, "Ctrl+Shift+O")
        self.example = self._add(menu, "Try a simulated &murmur", lambda: files.open_example(murmur=True))
        self._add(menu, "Try a simulated &normal heart", lambda: files.open_example(murmur=False))
        menu.addSeparator()
        self._add_for_recording(menu, "&Save a copy…", files.save_copy, Key.Save)
        self._add_exports(menu)
        self._add(menu, "&Close recording or exam", files.close_current, "Ctrl+W")
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

        self._add_records(bar.addMenu("&Records"))
        self._add_corrections(bar.addMenu("&Correct"))

        menu = bar.addMenu("&Sound")
        menu.addActions([window.recorder.action, player.action, player.loop, player.half_speed, player.raised_pitch])
        menu.addAction(window.monitor.listen)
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
        for name, key, step_s in (
            ("Cursor &back 10 ms", "Shift+Left", -0.01),
            ("Cursor &on 10 ms", "Shift+Right", 0.01),
        ):
            self._add_for_recording(menu, name, partial(player.nudge, step_s), key)
        self._add_for_recording(
            menu, "Select &from the cursor", lambda: plots.select_edge(player.position_s, True), "["
        )
        self._add_for_recording(menu, "Select &to the cursor", lambda: plots.select_edge(player.position_s, False), "]")
        self._add_for_recording(menu, "&Clear the selection", lambda: plots.select(None), "Shift+S")

        self._add_methods(bar.addMenu("&Methods"))

        menu = bar.addMenu("&Help")
        self._add(menu, "&Guide", lambda: HelpWindow("guide.md", "Guide", window).show(), "F1")
        self._add(menu, "&Accuracy and limits", lambda: HelpWindow("model-card.md", "Model card", window).show())
        self._add(menu, "The published &methods", lambda: HelpWindow("methods.md", "Methods", window).show())
        self._add(menu, "A&bout", self._about)

    def enable(self, shown: Analysis | None, recording: bool) -> None:
        for action in self._need_recording:
            action.setEnabled(shown is not None)
        self._undo.setEnabled(bool(shown and shown.corrections))
        for action in (self.search, self._new_exam):
            action.setEnabled(not recording)

    def _add_exports(self, file_menu: QMenu) -> None:
        export, settings = self._window.exports, self._window.settings
        self.report = self._add_for_recording(file_menu, "&Report…", export.report, "Ctrl+P")
        self.report.setIcon(icon("report"))
        menu = file_menu.addMenu("&Export")
        formats: dict[str, Callable[[], None]] = {
            "&JSON…": partial(export.visit_as, ".json", exports.visit_json),
            "&CSV…": partial(export.visit_as, ".csv", exports.visit_csv),
            "&HL7 FHIR bundle…": partial(export.visit_as, ".json", fhir_bundle),
            "&Picture…": export.picture,
            "&Audacity labels…": partial(export.segments_as, ".txt", exports.audacity_labels),
            "CirCor-style &TSV…": partial(export.segments_as, ".tsv", exports.circor_tsv),
        }
        for name, run in formats.items():
            self._add_for_recording(menu, name, run)
        self._add_for_recording(menu, "&Filtered audio…", self._window.files.export_filtered, "Ctrl+E")
        self.anonymous = QAction("&Leave out the patient’s identity", self._window, checkable=True)
        self.anonymous.setChecked(bool(settings.value("export/anonymous", False, bool)))
        self.anonymous.toggled.connect(partial(settings.setValue, "export/anonymous"))
        file_menu.addAction(self.anonymous)

    def _add_records(self, menu: QMenu) -> None:
        records = self._window.records
        self._new_exam = self._add(menu, "&New exam…", records.new_exam, "Ctrl+N")
        self.search = self._add(menu, "&Search…", records.search, "Ctrl+F")
        self.search.setIconText("Records")
        self.search.setIcon(icon("search"))
        menu.addSeparator()
        self._add_for_recording(menu, "&Keep this file in the records", records.keep, "Ctrl+K")
        self._add_for_recording(menu, "&Patient…", records.choose_patient)
        sites = menu.addMenu("Assign to s&ite")
        for number, site in enumerate((*SITES, None), 1):
            name = (site or "no site").capitalize()
            self._add_for_recording(sites, name, partial(records.assign_site, site), f"Ctrl+{number}")
        self._add_for_recording(menu, "Notes and &conclusion…", records.edit_notes, "N")
        self._add_for_recording(menu, "&Analyse again with the current model", records.revise)
        menu.addSeparator()
        self._add(menu, "&Back up…", records.back_up)
        self._add(menu, "&Restore…", records.restore)

    def _add_methods(self, menu: QMenu) -> None:
        methods = self._window.methods
        self._add_for_recording(menu, "&Second opinions…", methods.second_opinions, "O")
        self._add_for_recording(menu, "Representative &beats…", methods.representative_beats, "B")
        menu.addSection("Spectrogram")
        menu.addActions(methods.pictures.actions())
        menu.addSection("On the waveform")
        menu.addActions(methods.envelopes)
        menu.addSeparator()
        self._add(menu, "&Improve with my cases…", methods.improve)

    def _add_corrections(self, menu: QMenu) -> None:
        records = self._window.records
        self._undo = self._add(menu, "&Undo the last correction", partial(records.revise, undo=True), Key.Undo)
        menu.addSeparator()
        names = {
            SWAP: "&Swap S1 and S2",
            EXCLUDE: "&Exclude the selection",
            MURMUR_EDGES: "Set the &murmur’s edges to the selection",
            MEASURE: "Measure the selected &interval",
        }
        for kind, name in names.items():
            self._add_for_recording(menu, name, partial(records.correct, kind))

    def _add(self, menu: QMenu, name: str, run: Callable[[], object], key: str | Key = "") -> QAction:
        action = QAction(name, self._window)
        action.setShortcut(QKeySequence(key))
        action.triggered.connect(lambda: run())
        menu.addAction(action)
        return action

    def _add_for_recording(self, menu: QMenu, name: str, run: Callable[[], object], key: str | Key = "") -> QAction:
        self._need_recording.append(self._add(menu, name, run, key))
        return self._need_recording[-1]

    def _about(self) -> None:
        text = f"PCG Desktop {version('pcg-desktop')}\n\n{DISCLAIMER}\nNothing leaves this computer."
        QMessageBox(QMessageBox.Icon.NoIcon, "About", text, parent=self._window).open()
