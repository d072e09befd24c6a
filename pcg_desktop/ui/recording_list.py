"""The open recordings, each with its verdict."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from ..language import titled, tr
from .session import Entry, Session
from .theme import NEUTRAL_COLOUR, VERDICT_COLOURS, icon


class RecordingList(QListWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._icons = {name: icon(name, colour) for name, colour in VERDICT_COLOURS.items()}
        self._icons |= {name: icon(name, NEUTRAL_COLOUR) for name in ("waiting", "error")}
        self.setAccessibleName(tr("Recordings"))
        self.setIconSize(QSize(20, 20))
        self.setStyleSheet(
            "QListWidget::item { padding: 4px 2px; }"
            "QListWidget::item:selected { background: rgba(0, 114, 178, 50); color: palette(text); }"
        )
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        session.listed.connect(self._fill)
        session.updated.connect(lambda entry: self._describe(self.item(session.entries.index(entry)), entry))
        session.shown.connect(self._follow)
        self.currentRowChanged.connect(self._choose)
        self.itemClicked.connect(lambda item: self._choose(self.row(item)))

    def _choose(self, row: int) -> None:
        session = self._session
        if row >= 0 and (session.entries[row] is not session.current or not (session.opened or session.is_opening)):
            session.select(session.entries[row])

    def _fill(self) -> None:
        with QSignalBlocker(self):
            self.clear()
            for entry in self._session.entries:
                self._describe(QListWidgetItem(self), entry)

    def _follow(self) -> None:
        if self._session.current:
            with QSignalBlocker(self):
                self.setCurrentRow(self._session.entries.index(self._session.current))
            self.viewport().update()

    def _describe(self, item: QListWidgetItem, entry: Entry) -> None:
        take = entry.take
        if entry.error:
            shape, status = "error", tr("Cannot be read")
        elif take.retaken:
            shape, status = "error", tr("Replaced by a retake")
        elif take.analysis:
            shape, status = take.analysis.verdict, titled(take.analysis.verdict)
        else:
            shape, status = "waiting", tr("Analysing…") if entry.job else tr("Cancelled")
        item.setText(f"{take.name}\n{f'{titled(take.site)}: {status.lower()}' if take.site else status}")
        item.setIcon(self._icons[shape])
