"""The menu commands for the report and the exports. One `Saver` gives their file names and the anonymity switch."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QSettings
from PySide6.QtGui import QAction, QImage, QKeySequence, QPainter
from PySide6.QtWidgets import QMenu, QWidget

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.files.read_write import write_wav
from pcg_desktop.audio.playback.listening_filters import LISTEN_RATE, render
from pcg_desktop.clinic.recording_audio import write_sound_alone
from pcg_desktop.common.durable import copy_whole, write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.exports import segment_files, text_formats
from pcg_desktop.exports.day_handouts import Handouts, handouts_of
from pcg_desktop.exports.day_table import Day, read_day
from pcg_desktop.exports.earlier_visits import other_visits
from pcg_desktop.exports.fhir import fhir_bundle
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.open_steps import OpenStep, open_steps
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.common.identity import IdentityStrip, is_only_a_file, recording_text
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.recording.view import RecordingView

from .day_end import DayPreview, StepsPreview
from .heading import when_text
from .preview import ReportPreview
from .share_dialog import ShareDialog
from .stationery import Stationery, ask_once, stationery


class ExportCommands:
    def __init__(
        self,
        session: Session,
        saver: Saver,
        settings: QSettings,
        player: PlayControls,
        view: RecordingView,
        parent: QWidget,
    ) -> None:
        self._session = session
        self._saver = saver
        self._settings = settings
        self._player = player
        self._view = view
        self._parent = parent
        self.report = self._for_exam(tr("&Report…"), self._preview, "Ctrl+P")
        self.save_report = self._for_exam(tr("Sa&ve the report…"), self.save_report_of, "Ctrl+Shift+P")
        self.share = self._for_exam(tr("S&hare…"), self._share, "Ctrl+Shift+S")

    def fill(self, file_menu: QMenu) -> None:
        """Adds the commands to the File menu."""
        session = self._session
        save_key = QKeySequence.StandardKey.Save
        copy = session.command(tr("&Save a copy of the sound…"), self._copy, save_key, lambda: session.state.shown)
        file_menu.addActions([self.report, self.save_report, self.share, copy])

        menu = file_menu.addMenu(tr("&Export"))
        menu.addAction(self._for_exam(tr("&JSON…"), partial(self._exam_as, ".json", text_formats.exam_json)))
        menu.addAction(self._for_exam(tr("&CSV…"), partial(self._exam_as, ".csv", text_formats.exam_csv)))
        menu.addAction(self._for_exam(tr("&HL7 FHIR bundle…"), self._fhir))
        menu.addSeparator()
        labels = partial(self._segments_as, ".txt", segment_files.audacity_labels)
        states = partial(self._segments_as, ".tsv", segment_files.circor_tsv)
        menu.addAction(self._for_recording(tr("&Picture…"), self._picture))
        menu.addAction(self._for_recording(tr("&Audacity labels…"), labels))
        menu.addAction(self._for_recording(tr("CirCor-style &TSV…"), states))
        menu.addAction(self._for_recording(tr("&Filtered audio…"), self._filtered, "Ctrl+E"))
        file_menu.addAction(self._saver.anonymous)

    def save_report_of(self, exam: ExamRecord) -> None:
        """Without the preview. The stationery is that which was last chosen."""
        presented = self._saver.presented(exam)
        name = self._saver.exam_name()

        def save() -> None:
            write = partial(_write_report, self._session.store, exam, presented, stationery(self._settings))
            self._saver.save_as(tr("Save the report"), name, ".pdf", write)

        if exam.conclusion.is_referral:
            ask_once(self._settings, self._parent, save)
        else:
            save()

    def days_end(self) -> None:
        """Previews the day's page with everyone's letters, sheets and slips."""

        def show(found: tuple[Day, Handouts]) -> None:
            day, handouts = found
            if day.people:
                DayPreview(self._session, self._saver, self._settings, self._parent, day, handouts).open()
            else:
                self._session.inform(tr("No patient has been examined today."))

        self._session.analysis_worker.submit(partial(_read_day, self._session.store), show, self._session.warn)

    def print_open_steps(self) -> None:
        """Previews the whole list of open steps."""

        def show(steps: list[OpenStep]) -> None:
            StepsPreview(self._session, self._saver, self._settings, self._parent, steps).open()

        self._session.analysis_worker.submit(partial(open_steps, self._session.store), show, self._session.warn)

    def _for_exam(self, text: str, run: Callable[[ExamRecord], object], key: str = "") -> QAction:
        """A command on the exam that is shown."""
        session = self._session

        def run_on_shown() -> None:
            if session.state.shown_exam:
                run(session.state.shown_exam)

        return session.command(text, run_on_shown, key, lambda: session.state.shown_exam)

    def _for_recording(self, text: str, run: Callable[[], object], key: str = "") -> QAction:
        """A command on the recording that is drawn."""
        return self._session.command(text, run, key, lambda: self._session.opened)

    def _preview(self, exam: ExamRecord) -> None:
        ReportPreview(self._session, self._saver, self._settings, self._parent, exam).open()

    def _share(self, exam: ExamRecord) -> None:
        ShareDialog(self._session, self._saver, self._parent, exam).open()

    def _fhir(self, exam: ExamRecord) -> None:
        store = self._session.store
        self._exam_as(".json", lambda presented: fhir_bundle(presented, other_visits(store, exam)), exam)

    def _exam_as(self, suffix: str, text_of: Callable[[ExamRecord], str], exam: ExamRecord) -> None:
        text = partial(text_of, self._saver.presented(exam))
        self._saver.save_as(tr("Export the exam"), self._saver.exam_name(), suffix, partial(_write_text, text))

    def _segments_as(self, suffix: str, text_of: Callable[[Analysis], str]) -> None:
        result = self._session.result
        if result:
            self._save(tr("Export the segments"), suffix, partial(_write_text, partial(text_of, result)))

    def _copy(self) -> None:
        shown = self._session.state.shown
        if not shown:
            return
        if self._saver.anonymous.isChecked():
            self._save(tr("Save a copy"), ".wav", partial(write_sound_alone, shown))
        else:
            self._save(tr("Save a copy"), shown.path.suffix, partial(_copy_file, shown.path))

    def _filtered(self) -> None:
        if not self._session.opened:
            return
        audio = self._session.opened.audio
        listening = self._player.as_heard

        def write(path: Path) -> None:
            write_wav(path, render(audio.samples, audio.rate, listening), LISTEN_RATE)

        self._save(tr("Export filtered audio"), ".wav", write, tr("filtered"))

    def _picture(self) -> None:
        """Exports a PNG of the plots and the verdict, under the patient's identity strip."""
        state = self._session.state
        if not (state.shown_exam and state.shown):
            return
        exam = self._saver.presented(state.shown_exam)
        strip = IdentityStrip(exam)
        if is_only_a_file(state.shown_exam):
            strip.when.setText(tr("Opened file"))
        else:  # the picture will be read on another day, so never "today"
            strip.when.setText(when_text(exam, exam.started))
        recording = exam.recordings[state.shown_exam.recordings.index(state.shown)]
        strip.status.setText(recording_text(exam, recording))
        strip.status.show()
        strip.resize(self._view.width(), strip.sizeHint().height())
        image = _stacked(strip.grab().toImage(), self._view.picture())
        strip.deleteLater()
        self._save(tr("Export a picture"), ".png", partial(_write_png, image))

    def _save(self, title: str, suffix: str, write: Callable[[Path], object], kind: str = "") -> None:
        self._saver.save_as(title, self._saver.recording_name(kind), suffix, write)


def _read_day(store: Store) -> tuple[Day, Handouts]:
    day = read_day(store)
    return day, handouts_of(store, day)


def _write_report(store: Store, exam: ExamRecord, presented: ExamRecord, chosen: Stationery, path: Path) -> None:
    from .document import write_report  # needs scipy, so not at start-up

    write_report(presented, path, chosen, other_visits(store, exam))


def _copy_file(source: Path, path: Path) -> None:
    copy_whole(source.open("rb"), path, private=False)


def _write_png(image: QImage, path: Path) -> None:
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    write_whole(path, bytes(buffer.data().data()))


def _write_text(text: Callable[[], str], path: Path) -> None:
    write_whole(path, text().encode(errors="replace"))


def _stacked(top: QImage, bottom: QImage) -> QImage:
    image = QImage(bottom.width(), top.height() + bottom.height(), QImage.Format.Format_RGB32)
    image.fill("white")
    painter = QPainter(image)
    painter.drawImage(top.rect(), top)
    painter.drawImage(bottom.rect().translated(0, top.height()), bottom)
    painter.end()
    return image
