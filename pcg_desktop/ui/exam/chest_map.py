"""The chest map, with a button at each site."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QTransform
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from pcg_desktop.analysis.result import SITES
from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ALL_SITES
from pcg_desktop.ui.common.chest import HEIGHT, WIDTH, paint_chest, paint_site, site_box
from pcg_desktop.ui.common.theme import base_colour, colours, text_colour
from pcg_desktop.ui.common.widgets import named


class _SiteButton(QAbstractButton):
    """The map draws it."""

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.hasFocus():
            painter = QPainter(self)
            painter.setPen(QPen(text_colour(), 1, Qt.PenStyle.DotLine))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


class ChestMap(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(round(0.5 * HEIGHT))
        self.setMaximumHeight(round(1.1 * HEIGHT))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.outcomes: Mapping[str, str] = {}
        self.next_site: str | None = None
        self._loudest: str | None = None
        self.buttons = {site: _SiteButton(self) for site in ALL_SITES}
        for site, button in self.buttons.items():
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setCursor(Qt.CursorShape.PointingHandCursor)
            button.clicked.connect(lambda _=False, site=site: self.chosen.emit(site))

    def show_sites(self, outcomes: Mapping[str, str], loudest: str | None) -> None:
        """`outcomes` has each recorded site's mark. The `loudest` site is drawn larger."""
        self.outcomes = outcomes
        self._loudest = None
        if len(outcomes) > 1:
            self._loudest = loudest
        self.ring(self.next_site)

    def ring(self, next_site: str | None) -> None:
        """Marks where the next recording goes."""
        self.next_site = next_site
        for site, button in self.buttons.items():
            button.setVisible(site in (*SITES, *self.outcomes, next_site))
            named(button, f"{Place(site)}: {tr(self.outcomes.get(site)) or tr('not recorded')}")
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(WIDTH, self.minimumHeight())

    def resizeEvent(self, event: QResizeEvent) -> None:
        for site, button in self.buttons.items():
            button.setGeometry(self._transform().mapRect(site_box(site)).toRect())

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setTransform(self._transform())
        paint_chest(painter, text_colour())
        for site, button in self.buttons.items():
            if not button.isHidden():
                paint_site(
                    painter,
                    site,
                    self.outcomes.get(site),
                    ink=text_colour(),
                    paper=base_colour(),
                    ringed=site == self.next_site,
                    palette=colours(),
                    is_loudest=site == self._loudest,
                )
        painter.end()

    def _transform(self) -> QTransform:
        scale = min(self.width() / WIDTH, self.height() / HEIGHT)
        return QTransform(scale, 0, 0, scale, (self.width() - scale * WIDTH) / 2, (self.height() - scale * HEIGHT) / 2)
