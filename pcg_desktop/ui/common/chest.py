"""The front of the chest and its listening sites, drawn alike in the window and the report."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPainterPath, QPen

from pcg_desktop.analysis.result import SITES
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.palette import LIGHT, Palette
from pcg_desktop.common.translation import tr

from .theme import paint_icon, tint

WIDTH, HEIGHT = 200, 160  # of the drawing, in its own units
_CENTRES = {
    "aortic": (79, 53),
    "pulmonic": (121, 53),
    "tricuspid": (112, 112),
    "mitral": (148, 132),
    "erb": (125, 83),
    "carotid": (84, 13),
    "axilla": (181, 112),
    "infraclavicular": (156, 43),
    "back": (16, 144),
}


class _Size(NamedTuple):
    radius: int  # with the ring
    ring: int
    letter: int


_STANDARD_SITE = _Size(radius=21, ring=6, letter=14)
_OTHER_SITE = _Size(radius=14, ring=4, letter=11)


def site_box(site: str) -> QRectF:
    """Where a site lies in the drawing, with room for the ring around it."""
    x, y = _CENTRES[site]
    radius = _size_of(site).radius
    return QRectF(x - radius, y - radius, 2 * radius, 2 * radius)


def paint_chest(painter: QPainter, ink: QColor) -> None:
    """Draws the outline and the ribs, in a space of WIDTH by HEIGHT."""
    painter.save()
    painter.setPen(tint(ink, 140))
    painter.setFont(_font(painter, 11))
    for side, left in ((tr("R"), 6), (tr("L"), WIDTH - 26)):  # the patient's
        painter.drawText(QRectF(left, 0, 20, 18), Qt.AlignmentFlag.AlignCenter, side)
    outline = QPainterPath(QPointF(18, 0))
    outline.cubicTo(18, 22, 60, 18, 80, 28)
    outline.cubicTo(94, 35, 96, 55, 97, 80)
    outline.moveTo(74, 62)
    outline.cubicTo(76, 100, 68, 130, 68, HEIGHT)
    ribs = QPainterPath(QPointF(6, 30))
    ribs.lineTo(6, 112)
    for top in range(30, 115, 19):
        ribs.moveTo(6, top)
        ribs.quadTo(40, top + 16, 62, top + 6)
    painter.translate(WIDTH / 2, 0)
    for _ in range(2):
        painter.strokePath(outline, QPen(tint(ink, 75), 1.5))
        painter.strokePath(ribs, QPen(tint(ink, 22), 2.5, c=Qt.PenCapStyle.RoundCap))
        painter.scale(-1, 1)
    painter.restore()


def paint_site(
    painter: QPainter,
    site: str,
    outcome: str | None,
    ink: QColor,
    paper: QColor,
    ringed: bool,
    palette: Palette = LIGHT,
    is_loudest: bool = False,
) -> None:
    """A disc with the site's letter, in its outcome's colour, and that outcome's icon as a badge."""
    box = site_box(site)
    size = _size_of(site)
    inset = size.ring
    if is_loudest and not ringed:
        inset = 1  # its disc grows into the ring's room
    disc = box.adjusted(inset, inset, -inset, -inset)
    painter.save()
    if ringed:
        painter.setPen(QPen(QColor(palette.accent), 2.5))
        painter.setBrush(paper)
        painter.drawEllipse(box.adjusted(2, 2, -2, -2))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(paper)
    if outcome:
        painter.setBrush(QColor(palette.outcomes[outcome]))
        letter_colour = QColor(palette.on_colour)
    elif ringed:
        letter_colour = QColor(palette.accent)
    else:
        painter.setPen(QPen(tint(ink, 90), 1.2))
        letter_colour = tint(ink, 170)
    painter.drawEllipse(disc)
    painter.setPen(letter_colour)
    painter.setFont(_font(painter, size.letter, bold=True))
    painter.drawText(disc, Qt.AlignmentFlag.AlignCenter, str(Place(site))[0])
    if outcome:
        badge = QRectF(disc.right() - 9, disc.top() - 6, 16, 16)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(paper)
        painter.drawEllipse(badge)
        paint_icon(painter, badge.adjusted(2.2, 1.8, -2.2, -2.6), outcome, palette.outcomes[outcome])
    painter.restore()


def _size_of(site: str) -> _Size:
    if site in SITES:
        return _STANDARD_SITE
    return _OTHER_SITE


def _font(painter: QPainter, pixels: int, bold: bool = False) -> QFont:
    font = QFont(painter.font())
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font
