"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from ..analysis.result import DISCLAIMER, EXCLUDE, MEASURE, MURMUR_EDGES, SITES, SWAP, Analysis
from ..language import titled, tr
from .bridge import exports
from .bridge.fhir import fhir_bundle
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

        menu = bar.addMenu(tr("&File"))
        self.open = self._add(menu, tr("&Open…"), files.choose_files, Key.Open)
        self.open.setIcon(icon("open"))
        self._add(menu, tr("Open &folder…"), files.choose_folder, "Ctrl+Shift+O")
        self.example = self._add(menu, tr("Try a simulated &murmur"), lambda: files.open_example(murmur=True))
        self._add(menu, tr("Try a simulated &normal heart"), lambda: files.open_example(murmur=False))
        menu.addSeparator()
        self._add_for_recording(menu, tr("&Save a copy…"), files.save_copy, Key.Save)
        self._add_exports(menu)
        self._add(menu, tr("&Close recording or exam"), files.close_current, "Ctrl+W")
        menu.addSeparator()
        self._add(menu, tr("&Quit"), window.close, "Ctrl+Q")

        self._add_records(bar.addMenu(tr("&Records")))
        self._add_corrections(bar.addMenu(tr("&Correct")))

        menu = bar.addMenu(tr("&Sound"))
        menu.addActions([window.recorder.action, player.action, player.loop, player.half_speed, player.raised_pitch])
        menu.addAction(window.monitor.listen)
        self._add_for_recording(menu, tr("Back to the start"), lambda: player.seek(0), "Home")
        menu.addSeparator()
        self.cancel = self._add(menu, tr("Cancel analysis"), window.session.cancel, "Esc")

        menu = bar.addMenu(tr("&View"))
        self._add_for_recording(menu, tr("Zoom &in"), lambda: plots.zoom(0.5), Key.ZoomIn)
        self._add_for_recording(menu, tr("Zoom &out"), lambda: plots.zoom(2), Key.ZoomOut)
        self._add_for_recording(menu, tr("&Whole recording"), plots.show_all, "Ctrl+0")
        self._add_for_recording(menu, tr("&Earlier"), lambda: plots.pan(-0.5), "Ctrl+Left")
        self._add_for_recording(menu, tr("&Later"), lambda: plots.pan(0.5), "Ctrl+Right")
        self._add_for_recording(menu, tr("Go to the clearest &murmur"), window.view.go_to_example, "M")
        self._add_for_recording(menu, tr("&Select the beats in view"), lambda: plots.select(plots.visible_range), "S")
        for name, key, step_s in (
            (tr("Cursor &back 10 ms"), "Shift+Left", -0.01),
            (tr("Cursor o&n 10 ms"), "Shift+Right", 0.01),
        ):
            self._add_for_recording(menu, name, partial(player.nudge, step_s), key)
        self._add_for_recording(
            menu, tr("Select &from the cursor"), lambda: plots.select_edge(player.position_s, True), "["
        )
        self._add_for_recording(
            menu, tr("Select &to the cursor"), lambda: plots.select_edge(player.position_s, False), "]"
        )
        self._add_for_recording(menu, tr("&Clear the selection"), lambda: plots.select(None), "Shift+S")

        self._add_methods(bar.addMenu(tr("&Methods")))

        menu = bar.addMenu(tr("&Help"))
        self._add(menu, tr("&Guide"), lambda: HelpWindow("guide.md", tr("Guide"), window).show(), "F1")
        self._add(
            menu, tr("&Accuracy and limits"), lambda: HelpWindow("model-card.md", tr("Model card"), window).show()
        )
        self._add(menu, tr("The published &methods"), lambda: HelpWindow("methods.md", tr("Methods"), window).show())
        self._add(menu, tr("A&bout"), self._about)

    def enable(self, shown: Analysis | None, recording: bool) -> None:
        for action in self._need_recording:
            action.setEnabled(shown is not None)
        self._undo.setEnabled(bool(shown and shown.corrections))
        for action in (self.search, self._new_exam):
            action.setEnabled(not recording)

    def _add_exports(self, file_menu: QMenu) -> None:
        export, settings = self._window.exports, self._window.settings
        self.report = self._add_for_recording(file_menu, tr("&Report…"), export.report, "Ctrl+P")
        self.report.setIcon(icon("report"))
        menu = file_menu.addMenu(tr("&Export"))
        formats: dict[str, Callable[[], None]] = {
            tr("&JSON…"): partial(export.visit_as, ".json", exports.visit_json),
            tr("&CSV…"): partial(export.visit_as, ".csv", exports.visit_csv),
            tr("&HL7 FHIR bundle…"): partial(export.visit_as, ".json", fhir_bundle),
            tr("&Picture…"): export.picture,
            tr("&Audacity labels…"): partial(export.segments_as, ".txt", exports.audacity_labels),
            tr("CirCor-style &TSV…"): partial(export.segments_as, ".tsv", exports.circor_tsv),
        }
        for name, run in formats.items():
            self._add_for_recording(menu, name, run)
        self._add_for_recording(menu, tr("&Filtered audio…"), self._window.files.export_filtered, "Ctrl+E")
        self.anonymous = QAction(tr("&Leave out the patient’s identity"), self._window, checkable=True)
        self.anonymous.setChecked(bool(settings.value("export/anonymous", False, bool)))
        self.anonymous.toggled.connect(partial(settings.setValue, "export/anonymous"))
        file_menu.addAction(self.anonymous)

    def _add_records(self, menu: QMenu) -> None:
        records = self._window.records
        self._new_exam = self._add(menu, tr("&New exam…"), records.new_exam, "Ctrl+N")
        self.search = self._add(menu, tr("&Search…"), records.search, "Ctrl+F")
        self.search.setIconText(tr("Records"))
        self.search.setIcon(icon("search"))
        menu.addSeparator()
        self._add_for_recording(menu, tr("&Keep this file in the records"), records.keep, "Ctrl+K")
        self._add_for_recording(menu, tr("&Patient…"), records.choose_patient)
        sites = menu.addMenu(tr("Assign to s&ite"))
        for number, site in enumerate((*SITES, None), 1):
            name = titled(site) or tr("No site")
            self._add_for_recording(sites, name, partial(records.assign_site, site), f"Ctrl+{number}")
        self._add_for_recording(menu, tr("Notes and &conclusion…"), records.edit_notes, "N")
        self._add_for_recording(menu, tr("&Analyse again with the current model"), records.revise)
        menu.addSeparator()
        self._add(menu, tr("&Back up…"), records.back_up)
        self._add(menu, tr("&Restore…"), records.restore)

    def _add_methods(self, menu: QMenu) -> None:
        methods = self._window.methods
        self._add_for_recording(menu, tr("&Second opinions…"), methods.second_opinions, "O")
        self._add_for_recording(menu, tr("Representative &beats…"), methods.representative_beats, "B")
        menu.addSection(tr("Spectrogram"))
        menu.addActions(methods.pictures.actions())
        menu.addSection(tr("On the waveform"))
        menu.addActions(methods.envelopes)
        menu.addSeparator()
        self._add(menu, tr("&Improve with my cases…"), methods.improve)

    def _add_corrections(self, menu: QMenu) -> None:
        records = self._window.records
        self._undo = self._add(menu, tr("&Undo the last correction"), partial(records.revise, undo=True), Key.Undo)
        menu.addSeparator()
        names = {
            SWAP: tr("&Swap S1 and S2"),
            EXCLUDE: tr("&Exclude the selection"),
            MURMUR_EDGES: tr("Set the &murmur’s edges to the selection"),
            MEASURE: tr("Measure the selected &interval"),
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
        text = tr(
            "PCG Desktop {version}\n\n{disclaimer}\nNothing leaves this computer.",
            version=version("pcg-desktop"),
            disclaimer=tr(DISCLAIMER),
        )
        QMessageBox(QMessageBox.Icon.NoIcon, tr("About"), text, parent=self._window).open()
