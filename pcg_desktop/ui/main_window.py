"""The main window makes the parts, hands each what it needs, and lays them out. No part knows of it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter, QWidget

from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.folders import data_root
from pcg_desktop.common.translation import tr
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.backup.commands import BackupCommands
from pcg_desktop.ui.capture.check_offer import StethoscopeCheck
from pcg_desktop.ui.capture.controls import Recorder
from pcg_desktop.ui.capture.hands_free import HandsFree
from pcg_desktop.ui.capture.live_monitor import LiveMonitor
from pcg_desktop.ui.capture.live_view import LiveView
from pcg_desktop.ui.capture.take_handling import TakeHandler
from pcg_desktop.ui.common.cards import GAP
from pcg_desktop.ui.common.dialogs import FRAME
from pcg_desktop.ui.common.notices import Notices
from pcg_desktop.ui.common.recording_loader import warm_up
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import column, mirror, scrolling, styled
from pcg_desktop.ui.exam.commands import ExamCommands
from pcg_desktop.ui.exam.filing_commands import FilingCommands
from pcg_desktop.ui.exam.header import Header
from pcg_desktop.ui.exam.recording_bar import RecordingBar
from pcg_desktop.ui.exam.side_bar import SideBar
from pcg_desktop.ui.exam.step_commands import StepCommands
from pcg_desktop.ui.files.commands import FileCommands
from pcg_desktop.ui.help import fill_help_menu
from pcg_desktop.ui.home.day_commands import DayCommands
from pcg_desktop.ui.home.keys import HomeKeys
from pcg_desktop.ui.home.start_tiles import start_tiles
from pcg_desktop.ui.home.view import HomeView
from pcg_desktop.ui.learn.commands import LearnCommands
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.playback.transport import Transport
from pcg_desktop.ui.recording.commands import Corrections, fill_view_menu, restore_theme
from pcg_desktop.ui.recording.source_commands import SourceCommands
from pcg_desktop.ui.recording.view import RecordingView
from pcg_desktop.ui.report.clinic_folder import ClinicFolder
from pcg_desktop.ui.report.commands import ExportCommands
from pcg_desktop.ui.research.commands import ResearchCommands
from pcg_desktop.ui.summary.start_view import StartView
from pcg_desktop.ui.summary.view import SummaryView

from .centre_pane import CentrePane
from .status_bar import StatusBar

_SETTINGS_VERSION = 1
_LAST_FOLDERS = "files/folder", "files/saving_folder", "files/list_folder"  # which releases up to 0.4.0 kept
_FIRST_SIZE = QSize(1440, 860)
_SIDE_DIGITS = 30  # the side bar's least width, in digits
_FOLDER_SHARE = 0.27  # its share of the window while it lists files


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("PCG Desktop")
        self.store = Store(data_root())
        self.settings = QSettings(str(data_root() / "settings.ini"), QSettings.Format.IniFormat)
        self.settings.setValue("version", _SETTINGS_VERSION)
        for key in _LAST_FOLDERS:
            self.settings.remove(key)  # a folder may be named after a patient
        self.session = Session(Workspace(self.store, data_root() / "incoming"), self)
        self._make_parts()
        self._make_screens()
        self._fill_menus()
        self.hands_free.pedal.claim_key()
        self._lay_out()
        restore_theme(self.settings)
        self._fit_screen()
        self.session.changed.connect(self._arrange_side)
        self.session.changed.emit()
        self.backups.start()
        self.clinic_folder.start()
        self.take_handler.recovery.offer()
        self.session.analysis_worker.submit(warm_up, self._finish_starting, self.session.warn)

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Opens files and folders, as if they had been dropped on the window."""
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
        self.hands_free.close()
        self.recorder.close()
        self.backups.close()
        self.clinic_folder.close()
        self.session.do(Workspace.clear)
        self.session.close()
        self.research.close()
        self.take_handler.close()
        super().closeEvent(event)

    def _finish_starting(self, _: object) -> None:
        self.view.plots.build()
        self.research.offer_relearning()

    def _make_parts(self) -> None:
        session = self.session
        settings = self.settings
        self.notices = Notices()
        self.view = RecordingView()
        self.live = LiveView()
        self.exam = SideBar(session)
        self.saver = Saver(session, self)
        self.recorder = Recorder(settings, self)
        self.player = PlayControls(self.view.plots, settings, self)
        self.monitor = LiveMonitor(self.live, self.recorder, self.player, session)
        self.exports = ExportCommands(session, self.saver, settings, self.player, self.view, self)
        self.exams = ExamCommands(session, settings, self.exports.save_report_of, self._has_list, self)
        self.steps = StepCommands(session, settings, self)
        self.day = DayCommands(session, settings, self.exports.days_end, self.exports.print_open_steps, self)
        self.filing = FilingCommands(session, self.exam.recordings.selected_ids, self)
        self.files = FileCommands(session, self.saver, self.exams.leave, self)
        self.take_handler = TakeHandler(
            session,
            self.recorder,
            self.exams.next_patient,
            self._has_list,
            lambda result: self.live.show_verdict(result, session.state),
            self,
        )
        self.hands_free = HandsFree(session, self.recorder, self.take_handler, self.player, settings, self)
        mirror(self.hands_free.action, self.live.hands_free)
        self.corrections = Corrections(session, self.view, self)
        self.sources = SourceCommands(session, self)
        self.backups = BackupCommands(session, self.store, self.saver, self)
        self.clinic_folder = ClinicFolder(session, self.store, settings, self)
        self.research = ResearchCommands(session, self.store, settings, self.saver, self.view.plots, self.player, self)
        self.learn = LearnCommands(session, self.player, self.view.typical, self)
        self.patients = session.command(tr("Find a &patient…"), self._browse_patients, "Ctrl+F")
        self.cancel = session.command(
            tr("&Cancel recording or analysis"), self._cancel, "Esc", when=self._is_busy, while_recording=True
        )
        session.noticed.connect(self.notices.post)
        self.check = StethoscopeCheck(session, self.recorder, settings, self)
        self.player.failed.connect(session.warn)

    def _make_screens(self) -> None:
        session = self.session
        files = self.files
        filing = self.filing
        exports = self.exports
        panel = self.view.panel
        self.header = Header(
            session,
            self.exams,
            file_under=filing.move,
            share=exports.share,
            report=exports.report,
            anonymous=self.saver.anonymous,
        )
        self.exam.add_place(self.patients, tr("Patients"), "patients")
        self.exam.add_place(self.day.import_list, tr("Import a list"), "list")
        self.exam.add_place(files.folder, tr("Open a folder"), "open")
        self.exam.add_place(self.learn.library, tr("Learn by ear"), "listen")
        self.exam.add_record(self.recorder.action, self.recorder.devices, self.recorder.seconds)
        self.exam.recordings.table.addActions([filing.place, filing.move, filing.discard, filing.restore])
        self.bar = RecordingBar(
            session, filing, self.take_handler.again, self.corrections.menu, panel.place, panel.status
        )
        self.transport = Transport(self.player)
        self.view.add_controls(self.transport, self.bar)
        steps = self.steps
        tiles = start_tiles(self.exams.new, self.recorder.action, files.open, files.murmur)
        self.home = HomeView(
            session,
            self.store,
            self.exams.open,
            self.exams.start,
            tiles,
            self.exams.new,
            self.day.days_end,
            steps.ask_to_close,
            self.day.print_steps,
        )
        HomeKeys(self, self.home, self.home.queue, self._browse_patients)
        self.start = StartView(session, steps.ask_to_close, [self.recorder.action, files.open])
        after_the_exam = steps.close, steps.reopen, steps.echo
        self.summary = SummaryView(session, self.player, self.take_handler.record, steps.ask_to_close, after_the_exam)
        self.centre = CentrePane(
            session,
            self.player,
            home=self.home,
            start=self.start,
            summary=self.summary,
            live=self.live,
            view=self.view,
            ways_out=[self.take_handler.again, filing.discard, filing.restore],
        )
        self.message = self.centre.message
        self.status = StatusBar(session, self.cancel, self.clinic_folder.status, self.backups.automatic.status)
        self.view.plots.pointed.connect(self.status.readout.setText)

    def _fill_menus(self) -> None:
        bar = self.menuBar()
        self._fill_file_menu(bar.addMenu(tr("&File")))
        self._fill_exam_menu(bar.addMenu(tr("&Exam")))
        self._fill_recording_menu(bar.addMenu(tr("&Recording")))
        fill_view_menu(bar.addMenu(tr("&View")), self.session, self.view, self.player, self.settings)
        self.research.fill(bar.addMenu(tr("Re&search")))
        help_menu = bar.addMenu(tr("&Help"))
        help_menu.addAction(self.learn.library)
        fill_help_menu(help_menu, self.session, self)

    def _fill_file_menu(self, menu: QMenu) -> None:
        files = self.files
        menu.addActions([files.open, files.folder, files.murmur, files.normal, self.exams.close_all])
        menu.addSeparator()
        self.exports.fill(menu)
        menu.addSeparator()
        records = menu.addMenu(tr("Records and &backups"))
        self.backups.fill(records)
        records.addAction(self.clinic_folder.action)
        menu.addAction(self.session.command(tr("&Quit"), self.close, "Ctrl+Q", while_recording=True))

    def _fill_exam_menu(self, menu: QMenu) -> None:
        exams = self.exams
        menu.addActions([exams.home, self.patients, exams.new])
        menu.addSeparator()
        menu.addActions([self.day.import_list, self.home.queue.confirm, self.home.queue.absent, self.day.days_end])
        menu.addSeparator()
        menu.addActions([self.exam.summary_action, self.exam.guide.skip_action, exams.finish, exams.sign])
        menu.addSeparator()
        menu.addActions([self.steps.echo, self.steps.close, self.steps.reopen, self.day.print_steps])
        menu.addSeparator()
        menu.addActions([self.hands_free.action, self.hands_free.pedal.action, self.hands_free.pedal.choose])
        menu.addSeparator()
        menu.addActions([exams.unlock, exams.reassign, exams.close])

    def _fill_recording_menu(self, menu: QMenu) -> None:
        session = self.session
        player = self.player
        menu.addActions([self.recorder.action, self.take_handler.again, self.cancel, self.filing.undo])
        menu.addAction(self.check.action)
        menu.addSeparator()
        listen = menu.addMenu(tr("&Listen"))
        listen.addActions([player.action, player.loop, player.half_speed, player.raised_pitch, self.monitor.listen])
        rewind = session.command(tr("Back to the start"), lambda: player.seek(0), "Home", when=lambda: session.opened)
        listen.addAction(rewind)
        menu.addMenu(self.corrections.menu)
        self.sources.fill(menu)
        menu.addSeparator()
        self.filing.fill(menu)

    def _lay_out(self) -> None:
        self.side = scrolling(self.exam)
        page = styled(QWidget(), "page")
        whole = QWidget()
        self.side.setMinimumWidth(_SIDE_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        stack = column(self.notices, self.centre, on=page)
        stack.setContentsMargins(GAP, GAP, GAP, GAP)
        stack.setSpacing(GAP - 4)
        stack.setStretch(1, 1)
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        self._splitter.addWidget(self.side)
        self._splitter.addWidget(page)
        self._splitter.setStretchFactor(1, 1)
        self._lists_a_folder: bool | None = None
        layout = column(self.header, self._splitter, on=whole)
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.setCentralWidget(whole)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        for child in self.findChildren(QWidget):
            child.setAcceptDrops(False)  # plots would swallow a drop meant for the window
        self.centre.setFocus()

    def _fit_screen(self) -> None:
        room = self.screen().availableSize() - FRAME
        self.resize(_FIRST_SIZE.boundedTo(room))
        geometry = self.settings.value("window/geometry")
        is_restored = isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)
        if not is_restored and room.width() < _FIRST_SIZE.width():
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _arrange_side(self) -> None:
        """It is wider for a list of files."""
        lists_a_folder = len(self.session.state.loose) > 1
        if lists_a_folder == self._lists_a_folder:
            return
        self._lists_a_folder = lists_a_folder
        width = self.side.minimumWidth()
        if lists_a_folder:
            width = round(_FOLDER_SHARE * self.width())
        self._splitter.setSizes([width, self.width() - width - 1])

    def _browse_patients(self, typed: str = "") -> None:
        from pcg_desktop.ui.patients.browser import PatientBrowser  # late, to start sooner

        self.session.do(Workspace.doubt_presence)
        browser = PatientBrowser(self.session, self.player, self, self.exams.start, self.exams.open)
        browser.open()
        browser.query.insert(typed)

    def _has_list(self) -> bool:
        return self.home.queue.queue is not None

    def _is_busy(self) -> bool:
        is_waiting = self.hands_free.is_waiting or self.take_handler.is_starting
        return self.session.is_recording or self.session.progress[1] > 0 or is_waiting

    def _cancel(self) -> None:
        if self.session.is_recording:
            self.recorder.cancel()
        elif self.take_handler.is_starting:
            self.take_handler.withdraw()
        elif not self.hands_free.is_waiting:
            self.session.cancel()
        self.hands_free.cancel()
