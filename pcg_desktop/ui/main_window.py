"""The main window, which lays the parts out and connects them."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QMainWindow,
    QProgressBar,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ..analysis.result import DISCLAIMER
from ..folders import data_folder
from ..language import tr
from . import jobs
from .bridge.model import Take
from .bridge.store import Store
from .exam_panel import ExamPanel
from .export_commands import ExportCommands
from .file_commands import FileCommands
from .intake import Intake
from .live_monitor import LiveMonitor
from .live_view import LiveView
from .menus import Menus
from .message_view import MessageView
from .method_commands import MethodCommands
from .notice_bar import NoticeBar
from .play_controls import PlayControls
from .record_commands import RecordCommands
from .record_controls import RecordControls
from .recording_list import RecordingList
from .recording_view import RecordingView
from .session import Session
from .theme import label
from .worker import Worker

_SETTINGS_VERSION = 1


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.settings = QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)
        self.settings.setValue("version", _SETTINGS_VERSION)
        self.worker = Worker(self)
        self.store = Store(data_folder())
        self.session = Session(self.store, self.worker, self)
        self.notice, self.view, self.live = NoticeBar(), RecordingView(), LiveView()
        self.exam, self.recordings = ExamPanel(self.session), RecordingList(self.session)
        self.recorder = RecordControls(self.settings, self._destination, self)
        self.player = PlayControls(self.view.plots, self.settings, self)
        self.monitor = LiveMonitor(self.live, self.player, self.worker)
        self.files, self.exports = FileCommands(self), ExportCommands(self)
        self.records, self.intake = RecordCommands(self), Intake(self)
        self.methods = MethodCommands(self)
        self.menus = Menus(self)
        self.message = MessageView([self.recorder.action, self.menus.open, self.menus.example])
        self._lay_out()
        self._add_bars()

        self.session.shown.connect(self._show_current)
        self.session.progressed.connect(self._show_progress)
        self.recorder.started.connect(self._show_current)
        self.recorder.ticked.connect(self.monitor.tick)
        self.recorder.finished.connect(self.monitor.stop)
        self.recorder.finished.connect(self.intake.finish)
        self.monitor.failed.connect(self.notice.say)
        self.exam.start.clicked.connect(self.records.new_exam)
        self.player.failed.connect(self.notice.say)
        self.view.plots.pointed.connect(self.readout.setText)
        self._show_current()
        self._show_progress(0, 0)
        self.intake.offer_recovery()
        self.worker.submit(jobs.warm_up, lambda _: None, self.notice.say)

    def open_paths(self, paths: Sequence[Path]) -> None:
        self.files.open_paths(paths)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_paths([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.settings.setValue("window/geometry", self.saveGeometry())
        self.settings.sync()
        self.hide()
        self.player.stop()
        self.recorder.close()
        self.session.cancel()
        self.worker.close()
        self.methods.close()
        self.intake.close()
        super().closeEvent(event)

    def _lay_out(self) -> None:
        self.pages = QStackedWidget()
        for page in (self.message, self.live, self.view):
            self.pages.addWidget(page)
        splitter = QSplitter(childrenCollapsible=False)
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.exam)
        column.addWidget(self.recordings, 1)
        splitter.addWidget(side)
        splitter.addWidget(self.pages)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([215, 1100])
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(6, 4, 6, 0)
        layout.addWidget(self.notice)
        layout.addWidget(splitter, 1)
        self.setCentralWidget(centre)
        self.setAcceptDrops(True)
        for child in self.findChildren(QWidget):
            child.setAcceptDrops(False)  # plots would swallow a drop meant for the window
        self.resize(QSize(1366, 768).boundedTo(self.screen().availableSize()))
        if isinstance(geometry := self.settings.value("window/geometry"), QByteArray):
            self.restoreGeometry(geometry)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(True)  # Enter presses it, since Space is taken by Play
        self.recordings.setFocus()

    def _add_bars(self) -> None:
        self.toolbar = bar = self.addToolBar(tr("Controls"))
        bar.setMovable(False)
        bar.setIconSize(QSize(20, 20))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.setStyleSheet("QToolBar { spacing: 5px; padding: 3px; }")
        bar.toggleViewAction().setVisible(False)
        self.recorder.add_to(bar)
        bar.addSeparator()
        bar.addAction(self.menus.open)
        bar.addSeparator()
        self.player.add_to(bar)
        bar.addSeparator()
        bar.addActions([self.menus.search, self.menus.report])

        self.readout = label(wrap=False)
        self.progress = QProgressBar(format=tr("Analysed %v of %m"))
        self.progress.setAccessibleName(tr("Analysis progress"))
        self.progress.setFixedWidth(200)
        self.cancel = QPushButton(tr("Cancel"))
        self.cancel.clicked.connect(self.session.cancel)
        self.statusBar().addWidget(label(tr(DISCLAIMER), wrap=False))
        for widget in (self.readout, self.progress, self.cancel):
            self.statusBar().addPermanentWidget(widget)

    def _show_current(self) -> None:
        entry, recording = self.session.current, self.recorder.is_recording
        opened = None if recording else self.session.opened
        self.player.set_audio(opened.audio if opened else None)
        self.menus.enable(opened.analysis if opened else None, recording)
        self.exam.lock(recording)
        self.setWindowTitle(f"{entry.take.name} – PCG Desktop" if entry and not recording else "PCG Desktop")
        warnings = opened.audio.warnings if opened else ()
        self.notice.say(" ".join(filter(None, (entry.notice, *warnings))) if entry and not recording else "")
        self.pages.setCurrentWidget(self.live if recording else self.view if opened else self.message)
        if opened:
            self.view.set_recording(opened, entry.take.id if entry else None)
            self.player.seek(self.view.plots.visible_range[0])
            self.methods.redraw()
        elif entry is None and self.session.visit:
            self.message.say(
                tr("Start the exam"),
                tr("Record at the site ringed on the chest map, or drop this patient’s files here."),
            )
        elif entry is None:
            self.message.welcome()
        elif self.session.is_opening:
            self.message.say(tr("Analysing…"), entry.take.name)
        elif entry.error:
            self.message.say(tr("This recording could not be opened"), entry.error, offer=True)
        else:
            self.message.say(tr("Analysis cancelled"), tr("Click the recording in the list to analyse it."))

    def _show_progress(self, done: int, asked: int) -> None:
        self.progress.setRange(0, asked if asked > 1 else 0)
        self.progress.setValue(done)
        self.menus.cancel.setEnabled(asked > 0)
        for widget in (self.progress, self.cancel):
            widget.setVisible(asked > 0)

    def _destination(self) -> Callable[[], Take]:
        return partial(self.intake.announce, self.session.visit_id, self.exam.next_site)
