"""The ways into the library: the Help menu, and a link for each finding."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import colours, follow_theme
from pcg_desktop.ui.common.widgets import tell
from pcg_desktop.ui.playback.controls import PlayControls


class LearnCommands:
    """The library is imported late, since it needs scipy."""

    def __init__(self, session: Session, player: PlayControls, links: QLabel, parent: QWidget) -> None:
        self._session = session
        self._player = player
        self._links = links
        self._parent = parent
        self.library = session.command(tr("&Learn by ear…"), self._browse, "F2")
        links.setTextFormat(Qt.TextFormat.RichText)
        links.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        links.linkActivated.connect(lambda key: self._open(key, playing=True))
        session.changed.connect(self._offer)
        follow_theme(links, self._offer)

    def _typical(self) -> dict[str, str]:
        """The names of the examples for the shown recording, by their keys."""
        result = self._session.result
        if not result:
            return {}
        from pcg_desktop.synthesis.library import typical_of

        return {each.key: each.name for each in typical_of(result)}

    def _offer(self) -> None:
        style = f"white-space: nowrap; text-decoration: none; color: {colours().accent}"
        links = " · ".join(
            f'<a href="{key}" style="{style}">{escape(name)}</a>' for key, name in self._typical().items()
        )
        text = links and tr("Hear an example: {links}", links=links)
        if text != self._links.text() or not text:
            tell(self._links, text)

    def _browse(self) -> None:
        self._open(next(iter(self._typical()), "normal"), playing=False)

    def _open(self, key: str, playing: bool) -> None:
        from .window import LearnWindow

        result = self._session.result
        bpm = result.heart_rate_bpm if result else None
        window = LearnWindow(self._session, self._player, self._parent, key, bpm)
        window.open()
        if playing:
            window.toggle()
