"""Colours, icons and labels. The phase colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QLabel, QWidget

W = TypeVar("W", bound=QWidget)

PHASE_COLOURS = {"S1": "#0072B2", "systole": "#E69F00", "S2": "#009E73", "diastole": "#8A8F98"}
MURMUR_COLOUR = "#D6336C"
VERDICT_COLOURS = {"normal": "#1B7A4B", "abnormal": "#B3261E", "inconclusive": "#8A5A00"}
NEUTRAL_COLOUR = "#5F6B7A"

_LINE = 'fill="none" stroke="{0}" stroke-width="2.2" stroke-linecap="round" stroke-linejoin="round"'
_RING = f'<circle cx="12" cy="12" r="10" {_LINE}/>'
_SHAPES = {
    "normal": _RING + f'<path d="M7 12.5l3.5 3.5L17 9" {_LINE}/>',
    "abnormal": f'<path d="M12 3L1.5 21h21zM12 10v5m0 3v.1" {_LINE}/>',
    "inconclusive": _RING + f'<path d="M9 9.5a3 3 0 1 1 3 3v1.5m0 3v.1" {_LINE}/>',
    "waiting": _RING + f'<path d="M12 7v5l3 2" {_LINE}/>',
    "error": _RING + f'<path d="M8.5 8.5l7 7m0-7l-7 7" {_LINE}/>',
    "record": '<circle cx="12" cy="12" r="8" fill="{0}"/>',
    "stop": '<rect x="5" y="5" width="14" height="14" rx="2" fill="{0}"/>',
    "play": '<path d="M7 4v16l13-8z" fill="{0}"/>',
    "pause": '<path d="M6 5h4v14H6zm8 0h4v14h-4z" fill="{0}"/>',
    "loop": f'<path d="M4 11V7h15l-3-3m4 9v4H5l3 3" {_LINE}/>',
    "open": f'<path d="M3 19V5h6l2 3h10v11z" {_LINE}/>',
    "report": f'<path d="M5 3h10l4 4v14H5zM9 12h6m-6 4h6" {_LINE}/>',
    "search": f'<circle cx="10" cy="10" r="6.5" {_LINE}/><path d="M15 15l6 6" {_LINE}/>',
    "volume": f'<path d="M3 9v6h4l5 4V5L7 9zm13 0q3 3 0 6m3-9q6 6 0 12" {_LINE}/>',
}


def apply_theme(application: QApplication) -> None:
    application.setStyle("Fusion")
    pg.setConfigOptions(background=base_colour(), foreground=text_colour(), imageAxisOrder="col-major")


def text_colour(alpha: int = 255) -> QColor:
    return tint(QApplication.palette().color(QPalette.ColorRole.Text), alpha)


def base_colour() -> QColor:
    return QApplication.palette().color(QPalette.ColorRole.Base)


def tint(colour: str | QColor, alpha: int) -> QColor:
    tinted = QColor(colour)
    tinted.setAlpha(alpha)
    return tinted


def icon(name: str, colour: str | None = None) -> QIcon:
    shape = _SHAPES[name].format(colour or text_colour().name())
    pixmap = QPixmap(QSize(96, 96))
    pixmap.fill(Qt.GlobalColor.transparent)
    painter = QPainter(pixmap)
    QSvgRenderer(QByteArray(f'<svg viewBox="0 0 24 24">{shape}</svg>'.encode())).render(painter)
    painter.end()
    drawn = QIcon(pixmap)
    drawn.addPixmap(pixmap, QIcon.Mode.Selected)
    return drawn


def named(widget: W, name: str) -> W:
    """Names a control that has no caption, for the pointer and for screen readers."""
    widget.setToolTip(name)
    widget.setAccessibleName(name)
    return widget


def label(text: str = "", scale: float = 1.0, bold: bool = False, wrap: bool = True) -> QLabel:
    """Plain text always: file names and notes must never be read as markup."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(bold)
    widget.setFont(font)
    return widget
