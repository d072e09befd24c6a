"""A sound that is playing, and the cursor that follows it across the plots."""

from PySide6.QtCore import QObject, QTimer, Signal

from pcg_desktop.audio.playback.player import Playback
from pcg_desktop.ui.plots.time_plots import TimePlots


class Playhead(QObject):
    """A click on the plots moves it. The view follows it, but in a loop only with `scrolls_in_a_loop`."""

    ended = Signal(str)  # by itself: with the error, or with nothing at the end of the sound

    def __init__(self, plots: TimePlots, parent: QObject, scrolls_in_a_loop: bool = False) -> None:
        super().__init__(parent)
        self.playback: Playback | None = None
        self.position_s = 0.0
        self._plots = plots
        self._scrolls_in_a_loop = scrolls_in_a_loop
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._follow)
        plots.sought.connect(self.seek)

    def play(self, playback: Playback) -> None:
        """Starts the sound, and follows it with the cursor."""
        self.playback = playback
        playback.start()
        self._timer.start()

    def stop(self) -> None:
        """It does not emit `ended`."""
        if self.playback:
            self.playback.stop()
        self.playback = None
        self._timer.stop()

    def seek(self, time_s: float) -> None:
        """Moves the cursor, and any sound that is playing."""
        self.position_s = max(0.0, time_s)
        self._plots.set_cursor(self.position_s)
        if self.playback:
            self.playback.seek(self.position_s)

    def _follow(self) -> None:
        playback = self.playback
        if not playback:
            return
        if playback.is_alive():
            self.position_s = playback.position_s
            self._plots.set_cursor(self.position_s, follow=self._scrolls_in_a_loop or not playback.loop)
        else:
            self.stop()
            self.ended.emit(playback.error or "")
