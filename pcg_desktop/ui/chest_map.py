"""The front of the chest, with a button at each of the four listening sites."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QPushButton, QWidget

from ..language import titled, tr
from .theme import VERDICT_COLOURS, named, text_colour

LANDMARKS = {
    "aortic": tr("second right intercostal space, beside the sternum"),
    "pulmonic": tr("second left intercostal space, beside the sternum"),
    "tricuspid": tr("fourth left intercostal space, beside the sternum"),
    "mitral": tr("fifth left intercostal space, midclavicular line"),
}
_WIDTH, _HEIGHT, _BUTTON = 200, 160, 32
_CENTRES = {"aortic": (78, 56), "pulmonic": (122, 56), "tricuspid": (114, 102), "mitral": (146, 126)}
_MARKS = {"normal": "✓", "abnormal": "!", "inconclusive": "?"}


class ChestMap(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(_WIDTH, _HEIGHT)
        self.buttons = {site: QPushButton(self) for site in _CENTRES}
        for site, (x, y) in _CENTRES.items():
            self.buttons[site].setGeometry(x - _BUTTON // 2, y - _BUTTON // 2, _BUTTON, _BUTTON)
            self.buttons[site].clicked.connect(partial(self._choose, site))

    def show_sites(self, verdicts: Mapping[str, str], next_site: str | None) -> None:
        for site, button in self.buttons.items():
            verdict = verdicts.get(site, "")
            colours = f"{VERDICT_COLOURS[verdict]}; color: white" if verdict else "palette(base); color: palette(text)"
            ring = "4px solid #0072B2" if site == next_site else "1px solid gray"
            button.setText(titled(site)[0] + _MARKS.get(verdict, ""))
            button.setStyleSheet(f"border-radius: 16px; font-weight: bold; border: {ring}; background: {colours}")
            named(button, titled(site) + ": " + (tr(verdict) or tr("not recorded")))

    def _choose(self, site: str, *_: object) -> None:
        self.chosen.emit(site)

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(text_colour(160))
        for side, left in ((tr("R"), 6), (tr("L"), _WIDTH - 26)):  # the patient's
            painter.drawText(QRectF(left, 0, 20, 18), Qt.AlignmentFlag.AlignCenter, side)
        outline = QPainterPath(QPointF(18, 0))
        outline.cubicTo(18, 22, 60, 18, 80, 28)
        outline.cubicTo(94, 35, 96, 55, 97, 80)
        outline.moveTo(74, 62)
        outline.cubicTo(76, 100, 68, 130, 68, _HEIGHT)
        ribs = QPainterPath(QPointF(6, 30))
        ribs.lineTo(6, 112)
        for top in range(30, 115, 19):
            ribs.moveTo(6, top)
            ribs.quadTo(40, top + 16, 62, top + 6)
        painter.translate(_WIDTH / 2, 0)
        for _ in range(2):
            painter.strokePath(outline, QPen(text_colour(150), 1.6))
            painter.strokePath(ribs, QPen(text_colour(55), 2))
            painter.scale(-1, 1)
        painter.end()
