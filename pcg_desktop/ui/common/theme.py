"""The window's look: the palette in use, the typeface, the style sheet and the icons."""

from collections.abc import Callable
from functools import cache
from string import Template

from PySide6.QtCore import QByteArray, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.palette import DARK, LIGHT, TYPEFACE, Palette, font_files, icon_svg

SYSTEM = "system"
MODES = {SYSTEM: Qt.ColorScheme.Unknown, "light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
_FILL_RADIUS = 6
_TEXT_PIXELS = 13.3  # unless the system's own text is larger


class _Theme(QObject):
    changed = Signal()
    mode = SYSTEM
    palette = LIGHT
    is_applied = False


class _Follower(QObject):
    """A child of the object that follows the theme, so that the connection ends with it."""

    def __init__(self, owner: QObject, restyle: Callable[[], object]) -> None:
        super().__init__(owner)
        self._restyle = restyle
        _theme.changed.connect(self._follow)

    def _follow(self) -> None:
        self._restyle()


_theme = _Theme()


def colours() -> Palette:
    """The palette in use. Read it when painting, or in a function given to `follow_theme`."""
    return _theme.palette


def follow_theme(owner: QObject, restyle: Callable[[], object]) -> None:
    """Calls `restyle` now, and after each change of theme while `owner` lives."""
    _Follower(owner, restyle)
    restyle()


@cache
def typeface() -> str:
    """Loads the bundled typeface, and returns its family."""
    for path in font_files():
        QFontDatabase.addApplicationFontFromData(QByteArray(path.read_bytes()))
    return TYPEFACE


def apply_theme(application: QApplication) -> None:
    """Call it before any widget is made, and `set_mode` after: widgets are slow to nest under a style sheet."""
    if _theme.is_applied:
        return
    application.setStyle("Fusion")
    application.setAttribute(Qt.ApplicationAttribute.AA_DontShowIconsInMenus)
    font = QFont(typeface())
    least = _TEXT_PIXELS * 72 / application.primaryScreen().logicalDotsPerInch()
    font.setPointSizeF(max(least, application.font().pointSizeF()))
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    application.setFont(font)
    application.styleHints().colorSchemeChanged.connect(_restyle)


def set_mode(mode: str) -> None:
    """One of MODES. The system is told too, so that the title bar and its own dialogs match."""
    if mode not in MODES:
        mode = SYSTEM
    _theme.mode = mode
    QGuiApplication.styleHints().setColorScheme(MODES[_theme.mode])
    _restyle()


def text_colour(alpha: int = 255) -> QColor:
    """The theme's, with an opacity from 0 to 255."""
    return tint(colours().text, alpha)


def base_colour() -> QColor:
    """That of a card, on which most things are drawn."""
    return QColor(colours().card)


def outcome_colour(outcome: str) -> str:
    """Grey for a state that is no outcome, such as "waiting"."""
    return colours().outcomes.get(outcome, colours().muted)


def tint(colour: str | QColor, alpha: int) -> QColor:
    """The colour with an opacity from 0 to 255."""
    tinted = QColor(colour)
    tinted.setAlpha(alpha)
    return tinted


def paint_icon(painter: QPainter, box: QRectF, name: str, colour: str) -> None:
    """Draws one of the palette's icons to fill the box."""
    QSvgRenderer(QByteArray(icon_svg(name, colour).encode())).render(painter, box)


def paint_fill(painter: QPainter, box: QRectF, colour: str) -> None:
    """The rounded ground of an urgent mark."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(box, _FILL_RADIUS, _FILL_RADIUS)


def icon(name: str, colour: str | None = None) -> QIcon:
    """One of the palette's icons, by default in the colour of text. It does not follow a change of theme."""
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        paint_icon(painter, QRectF(pixmap.rect()), name, colour or colours().text)
    drawn = QIcon(pixmap)
    drawn.addPixmap(pixmap, QIcon.Mode.Selected)
    return drawn


def outcome_icon(name: str) -> QIcon:
    """An outcome's icon in its own colour."""
    return icon(name, outcome_colour(name))


def _wanted_palette() -> Palette:
    scheme = MODES[_theme.mode]
    if _theme.mode == SYSTEM:
        scheme = QGuiApplication.styleHints().colorScheme()
    if scheme == Qt.ColorScheme.Dark:
        return DARK
    return LIGHT


def _restyle(*_: object) -> None:
    palette = _wanted_palette()
    application = QApplication.instance()
    if not isinstance(application, QApplication) or (_theme.is_applied and palette is _theme.palette):
        return
    _theme.palette = palette
    _theme.is_applied = True
    folder = bundled("resources")
    tick = "tick-dark" if palette.is_dark else "tick-light"
    pictures = {"controls": (folder / "controls").as_posix(), "tick": tick}
    points = application.font().pointSizeF()
    fonts = {"typeface": TYPEFACE, "usual_text": f"{points:.2f}pt", "small_text": f"{0.88 * points:.1f}pt"}
    values = vars(palette) | pictures | fonts
    application.setPalette(_qt_palette(palette))
    application.setStyleSheet(Template((folder / "window.qss").read_text("utf-8")).substitute(values))
    _theme.changed.emit()


def _qt_palette(palette: Palette) -> QPalette:
    made = QPalette(QColor(palette.card), QColor(palette.card))
    role = QPalette.ColorRole
    texts = role.WindowText, role.Text, role.ButtonText
    for colour, roles in (
        (palette.card, (role.Window, role.Base, role.Button)),
        (palette.page, (role.AlternateBase,)),
        (palette.text, texts),
        (palette.muted, (role.PlaceholderText,)),
        (palette.accent, (role.Highlight, role.Accent, role.Link, role.LinkVisited)),
        (palette.on_colour, (role.HighlightedText,)),
    ):
        for each in roles:
            made.setColor(each, QColor(colour))
    for each in texts:
        made.setColor(QPalette.ColorGroup.Disabled, each, QColor(palette.disabled))
    return made
