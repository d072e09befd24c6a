"""The row of playback controls above the plots."""

from PySide6.QtWidgets import QMenu, QWidget, QWidgetAction

from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.cards import Flow
from pcg_desktop.ui.common.theme import colours, follow_theme, icon
from pcg_desktop.ui.common.widgets import button, label, leave_letters_to_menus, menu_button, named, row, styled

from .controls import PlayControls


class Transport(QWidget):
    def __init__(self, player: PlayControls) -> None:
        super().__init__()
        self._player = player
        menu = QMenu(self)
        volume = QWidget()
        menu.addActions([player.half_speed, player.loop, player.raised_pitch])
        row(label(tr("Volume"), wrap=False), player.volume, on=volume).setContentsMargins(12, 6, 10, 4)
        slider = QWidgetAction(menu)
        slider.setDefaultWidget(volume)
        menu.addAction(slider)
        self.play = styled(button(player.action), "primary")
        self.options = named(styled(menu_button("", menu), "menu"), tr("Speed, loop, pitch and volume"))
        edges = map(leave_letters_to_menus, (player.low, player.high))
        Flow([self.play, player.filter, *edges, player.part, self.options], on=self)
        for signal in (
            player.action.changed,
            player.filter.currentIndexChanged,
            *(each.toggled for each in menu.actions()),
        ):
            signal.connect(self._follow)
        follow_theme(self, self._follow)

    def _follow(self) -> None:
        player = self._player
        self.play.setIcon(icon("pause" if player.is_playing else "play", colours().on_colour))
        for edge in (player.low, player.high):
            edge.setVisible(player.filter.currentData() == "custom")
        switched_on = [each.text() for each in (player.loop, player.raised_pitch) if each.isChecked()]
        speed = "½×" if player.half_speed.isChecked() else "1×"
        self.options.setText(" · ".join([speed, *switched_on]))
