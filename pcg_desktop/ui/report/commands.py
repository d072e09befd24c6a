"""The report and the exports. All take their names, and whether to leave out the identity, from one `Saver`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QSettings
from PySide6.QtGui import QImage, QKeySequence, QPainter
from PySide6.QtWidgets import QMenu, QWidget

from ...analysis.result import Analysis
from ...audio.files import write_wav
from ...audio.listening import LISTEN_RATE, render
from ...durable import copy_whole, write_whole
from ...language import tr
from ...records import exports
from ...records.fhir import fhir_bundle
from ...records.model import Visit
from ..common.identity import IdentityStrip, recording_text
from ..common.saving import Saver
from ..common.session import Session
from ..common.theme import icon
from ..playback.controls import PlayControls
from .preview import ReportPreview
from .share_dialog import ShareDialog


class ExportCommands:
    def __init__(
        self, session: Session, saver: Saver, settings: QSettings, player: PlayControls, view: QWidget, parent: QWidget
    ) -> None:
        self._session, self._saver, self._settings = session, saver, settings
        self._player, self._view, self._parent = player, view, parent
        self.report = session.command(tr("&Report…"), self._preview, "Ctrl+P", lambda: session.state.visit)
        self.report.setIcon(icon("report"))
        self.share = session.command(tr("S&hare…"), self._share, "Ctrl+Shift+S", lambda: session.state.visit)
        self.share.setIcon(icon("share"))

    def fill(self, file_menu: QMenu) -> None:
        session, command = self._session, self._session.command
        file_menu.addActions([self.report, self.share])
        save = QKeySequence.StandardKey.Save
        file_menu.addAction(command(tr("&Save a copy of the sound…"), self._copy, save, lambda: session.state.shown))
        menu = file_menu.addMenu(tr("&Export"))
        for name, suffix, text_of in (
            (tr("&JSON…"), ".json", exports.visit_json),
            (tr("&CSV…"), ".csv", exports.visit_csv),
            (tr("&HL7 FHIR bundle…"), ".json", fhir_bundle),
        ):
            menu.addAction(command(name, partial(self._exam_as, suffix, text_of), when=lambda: session.state.visit))
        menu.addSeparator()
        of_recording: list[tuple[str, Callable[[], None], str]] = [
            (tr("&Picture…"), self._picture, ""),
            (tr("&Audacity labels…"), partial(self._segments_as, ".txt", exports.audacity_labels), ""),
            (tr("CirCor-style &TSV…"), partial(self._segments_as, ".tsv", exports.circor_tsv), ""),
            (tr("&Filtered audio…"), self._filtered, "Ctrl+E"),
        ]
        menu.addActions([command(*each, when=lambda: session.opened) for each in of_recording])
        file_menu.addAction(self._saver.anonymous)

    def _preview(self) -> None:
        if visit := self._session.state.visit:
            ReportPreview(self._session, self._saver, self._settings, self._parent, visit).open()

    def _share(self) -> None:
        if visit := self._session.state.visit:
            ShareDialog(self._session, self._saver, self._parent, visit).open()

    def _exam_as(self, suffix: str, text_of: Callable[[Visit], str]) -> None:
        if visit := self._session.state.visit:
            text = partial(text_of, self._saver.presented(visit))
            self._saver.save_as(tr("Export the exam"), self._saver.exam_name(), suffix, partial(_write_text, text))

    def _segments_as(self, suffix: str, text_of: Callable[[Analysis], str]) -> None:
        if result := self._session.result:
            self._save(tr("Export the segments"), suffix, partial(_write_text, partial(text_of, result)))

    def _copy(self) -> None:
        if shown := self._session.state.shown:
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
        """The plots and the verdict, under the patient's banner."""
        state = self._session.state
        if not (state.visit and state.shown):
            return
        visit = self._saver.presented(state.visit)
        strip = IdentityStrip(visit)
        strip.status.setText(
            recording_text(visit, next(each for each in visit.recordings if each.id == state.shown_id))
        )
        strip.status.show()
        strip.resize(self._view.width(), strip.sizeHint().height())
        image = _stacked(strip.grab().toImage(), self._view.grab().toImage())
        strip.deleteLater()

        def write(path: Path) -> None:
            buffer = QBuffer()
            image.save(buffer, "PNG")  # type: ignore[call-overload]
            write_whole(path, bytes(buffer.data().data()))

        self._save(tr("Export a picture"), ".png", write)

    def _save(self, title: str, suffix: str, write: Callable[[Path], object], kind: str = "") -> None:
        self._saver.save_as(title, self._saver.recording_name(kind), suffix, write)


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
