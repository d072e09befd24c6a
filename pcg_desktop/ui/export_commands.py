"""The report and the exports."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer

from ..analysis.result import Analysis
from ..durable import write_whole
from ..language import tr
from .bridge.model import Visit, local_time
from .bridge.store import now
from .commands import Commands


class ExportCommands(Commands):
    def report(self) -> None:
        self._export_visit(tr("Save the report"), ".pdf", _write_report)

    def visit_as(self, suffix: str, text_of: Callable[[Visit], str]) -> None:
        self._export_visit(tr("Export"), suffix, lambda visit, path: write_whole(path, _encoded(text_of(visit))))

    def segments_as(self, suffix: str, text_of: Callable[[Analysis], str]) -> None:
        if opened := self._session.opened:
            content = _encoded(text_of(opened.analysis))
            self._save_as(tr("Export the segments"), self._name(), suffix, lambda path: write_whole(path, content))

    def picture(self) -> None:
        image = self._window.view.grab().toImage()

        def write(path: Path) -> None:
            buffer = QBuffer()
            image.save(buffer, "PNG")  # type: ignore[call-overload]
            write_whole(path, bytes(buffer.data().data()))

        self._save_as(tr("Export a picture"), self._name(), ".png", write)

    def _export_visit(self, title: str, suffix: str, write: Callable[[Visit, Path], object]) -> None:
        """The exam that the shown recording belongs to, or that recording alone if it is only a file."""
        if not (entry := self._session.current):
            return
        take, anonymous = entry.take, self._window.menus.anonymous.isChecked()

        def export(path: Path) -> None:
            visit = self._store.visit(take.visit_id) if take.visit_id else Visit(None, now(), takes=(take,))
            write(visit.without_identity() if anonymous else visit, path)

        self._save_as(title, self._name(), suffix, export)

    def _name(self) -> str:
        visit, entry = self._session.visit, self._session.current
        if self._window.menus.anonymous.isChecked() or not entry:
            return tr("Heart sounds")
        return f"{visit.patient.name} {local_time(visit.started)[:10]}" if visit and visit.patient else entry.take.name


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")


def _write_report(visit: Visit, path: Path) -> None:
    from .report.document import write_report  # needs scipy, so not at start-up

    write_report(visit, path)
