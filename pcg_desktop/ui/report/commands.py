"""The menu commands for the report and the exports. One `Saver` gives their file names and the anonymity switch."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QSettings
from PySide6.QtGui import QImage, QKeySequence, QPainter
from PySide6.QtWidgets import QMenu, QWidget

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.audio.files.read_write import write_wav
from pcg_desktop.audio.playback.listening_filters import LISTEN_RATE, render
from pcg_desktop.clinic.recording_audio import write_sound_alone
from pcg_desktop.common.durable import copy_whole, write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.exports import text_formats
from pcg_desktop.exports.day_table import DayEntry, Standing, standings
from pcg_desktop.exports.fhir import fhir_bundle
from pcg_desktop.records.entities import REFERRALS, ExamRecord
from pcg_desktop.ui.common.dates import time_text
from pcg_desktop.ui.common.identity import IdentityStrip, is_only_a_file, recording_text
from pcg_desktop.ui.common.saving import Saver
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.recording.view import RecordingView

from .day_end import DayPreview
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
        self._session, self._saver, self._settings = session, saver, settings
        self._player, self._view, self._parent = player, view, parent
        self.report = session.command(tr("&Report…"), self._preview, "Ctrl+P", lambda: session.state.shown_exam)
        self.save_report = session.command(
            tr("Sa&ve the report…"), self._save_report, "Ctrl+Shift+P", lambda: session.state.shown_exam
        )
        self.share = session.command(tr("S&hare…"), self._share, "Ctrl+Shift+S", lambda: session.state.shown_exam)

    def fill(self, file_menu: QMenu) -> None:
        session, command = self._session, self._session.command
        file_menu.addActions([self.report, self.save_report, self.share])
        save = QKeySequence.StandardKey.Save
        file_menu.addAction(command(tr("&Save a copy of the sound…"), self._copy, save, lambda: session.state.shown))
        menu = file_menu.addMenu(tr("&Export"))
        for name, suffix, text_of in (
            (tr("&JSON…"), ".json", text_formats.exam_json),
            (tr("&CSV…"), ".csv", text_formats.exam_csv),
            (tr("&HL7 FHIR bundle…"), ".json", fhir_bundle),
        ):
            menu.addAction(
                command(name, partial(self._exam_as, suffix, text_of), when=lambda: session.state.shown_exam)
            )
        menu.addSeparator()
        of_recording: list[tuple[str, Callable[[], None], str]] = [
            (tr("&Picture…"), self._picture, ""),
            (tr("&Audacity labels…"), partial(self._segments_as, ".txt", text_formats.audacity_labels), ""),
            (tr("CirCor-style &TSV…"), partial(self._segments_as, ".tsv", text_formats.circor_tsv), ""),
            (tr("&Filtered audio…"), self._filtered, "Ctrl+E"),
        ]
        menu.addActions([command(*each, when=lambda: session.opened) for each in of_recording])
        file_menu.addAction(self._saver.anonymous)

    def save_report_of(self, exam: ExamRecord) -> None:
        """Without the preview. The stationery is that which was last chosen."""

        def save() -> None:
            write = partial(_write_report, presented, stationery(self._settings))
            self._saver.save_as(tr("Save the report"), name, ".pdf", write)

        presented, name = self._saver.presented(exam), self._saver.exam_name()
        if exam.conclusion.next_step in REFERRALS:
            ask_once(self._settings, self._parent, save)
        else:
            save()

    def day_report(self, day: date, entries: Sequence[DayEntry]) -> None:
        def show(people: list[Standing]) -> None:
            DayPreview(self._session, self._saver, self._settings, self._parent, people, day).open()

        self._session.analysis_worker.submit(partial(standings, entries), show, self._session.warn)

    def _save_report(self) -> None:
        if exam := self._session.state.shown_exam:
            self.save_report_of(exam)

    def _preview(self) -> None:
        if exam := self._session.state.shown_exam:
            ReportPreview(self._session, self._saver, self._settings, self._parent, exam).open()

    def _share(self) -> None:
        if exam := self._session.state.shown_exam:
            ShareDialog(self._session, self._saver, self._parent, exam).open()

    def _exam_as(self, suffix: str, text_of: Callable[[ExamRecord], str]) -> None:
        if exam := self._session.state.shown_exam:
            text = partial(text_of, self._saver.presented(exam))
            self._saver.save_as(tr("Export the exam"), self._saver.exam_name(), suffix, partial(_write_text, text))

    def _segments_as(self, suffix: str, text_of: Callable[[Analysis], str]) -> None:
        if result := self._session.result:
            self._save(tr("Export the segments"), suffix, partial(_write_text, partial(text_of, result)))

    def _copy(self) -> None:
        if not (shown := self._session.state.shown):
            return
        if self._saver.anonymous.isChecked():
            self._save(tr("Save a copy"), ".wav", partial(write_sound_alone, shown))
        else:
            source = shown.path
            self._save(
                tr("Save a copy"), source.suffix, lambda path: copy_whole(source.open("rb"), path, private=False)
            )

    def _filtered(self) -> None:
        def write(path: Path) -> None:
            write_wav(path, render(audio.samples, audio.rate, listening), LISTEN_RATE)

        if self._session.opened:
            audio, listening = self._session.opened.audio, self._player.as_heard
            self._save(tr("Export filtered audio"), ".wav", write, tr("filtered"))

    def _picture(self) -> None:
        """Exports a PNG of the plots and the verdict, under the patient's identity strip."""
        state = self._session.state
        if not (state.shown_exam and state.shown):
            return
        exam = self._saver.presented(state.shown_exam)
        strip = IdentityStrip(exam)
        if not is_only_a_file(state.shown_exam):  # the picture will be read on another day, so never "today"
            strip.when.setText(time_text(exam.started))
        recording = exam.recordings[state.shown_exam.recordings.index(state.shown)]
        strip.status.setText(recording_text(exam, recording))
        strip.status.show()
        strip.resize(self._view.width(), strip.sizeHint().height())
        image = _stacked(strip.grab().toImage(), self._view.picture())
        strip.deleteLater()

        def write(path: Path) -> None:
            buffer = QBuffer()
            image.save(buffer, "PNG")  # type: ignore[call-overload]
            write_whole(path, bytes(buffer.data().data()))

        self._save(tr("Export a picture"), ".png", write)

    def _save(self, title: str, suffix: str, write: Callable[[Path], object], kind: str = "") -> None:
        self._saver.save_as(title, self._saver.recording_name(kind), suffix, write)


def _write_report(exam: ExamRecord, chosen: Stationery, path: Path) -> None:
    from .document import write_report  # needs scipy, so not at start-up

    write_report(exam, path, *chosen)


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
