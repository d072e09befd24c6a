"""The four large buttons at the top of Home."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy

from pcg_desktop.common.palette import URGENT
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.theme import colours, outcome_colour, paint_icon
from pcg_desktop.ui.common.widgets import column, label, muted, styled

_MARGIN = 16
_DISC = 38


class Tile(QPushButton):
    def __init__(self, action: QAction, shape: str, title: str, text: str) -> None:
        super().__init__(autoDefault=True)
        self._shape = shape
        styled(self, "tile").setAccessibleName(title)
        self.setAccessibleDescription(text)
        self.setToolTip(action.shortcut().toString())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        words = column(label(title, scale=1.25, bold=True), muted(text), None, on=self)
        words.setContentsMargins(_MARGIN, _MARGIN + _DISC + 8, _MARGIN - 4, _MARGIN)
        words.setSpacing(2)
        self.clicked.connect(action.trigger)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        palette = colours()
        disc = QRectF(_MARGIN, _MARGIN, _DISC, _DISC)
        ground = palette.accent_tint
        ink = palette.accent
        if self._shape == "add":
            ground = palette.accent
            ink = palette.on_colour
        elif self._shape == "record":
            ink = outcome_colour(URGENT)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(ground))
            painter.drawEllipse(disc)
            paint_icon(painter, disc.adjusted(9, 9, -9, -9), self._shape, ink)


def start_tiles(new_exam: QAction, record: QAction, open_files: QAction, example: QAction) -> list[Tile]:
    """A tile for each of these actions."""
    return [
        Tile(new_exam, "add", tr("New exam"), tr("Four sites, and one piece of advice for the patient")),
        Tile(record, "record", tr("Record"), tr("One recording, on bare skin. It needs no patient")),
        Tile(open_files, "open", tr("Open files"), tr("Or drop sound files or a folder on this window")),
        Tile(example, "play", tr("Try an example"), tr("A simulated murmur, with its plots and result")),
    ]
