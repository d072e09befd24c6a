"""What a file may leave open: which of its channels holds the heart, and its sample rate."""

from functools import partial

from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from pcg_desktop.audio.files.source import HIGHEST_RATE, LOWEST_RATE
from pcg_desktop.clinic import recording_edits
from pcg_desktop.clinic.recording_audio import NEEDS_RATE
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session

_USUAL_RATE = 4000
_TOPIC = "rate"


class SourceCommands:
    def __init__(self, session: Session, parent: QWidget) -> None:
        self._session = session
        self._parent = parent
        self._was_asked = False
        self._channels = QMenu(tr("C&hannel"), parent)
        self._channels.aboutToShow.connect(self._list_channels)
        self._rate = session.command(tr("Gi&ve the sample rate…"), self._ask_rate, when=self._lacks_rate)
        session.changed.connect(self._follow)

    def fill(self, menu: QMenu) -> None:
        """Adds the commands to the Recording menu."""
        menu.addMenu(self._channels)
        menu.addAction(self._rate)

    def _lacks_rate(self) -> bool:
        return self._session.problem.endswith(NEEDS_RATE)

    def _follow(self) -> None:
        session = self._session
        has_choice = bool(session.opened and session.opened.audio.channel_names)
        self._channels.menuAction().setEnabled(has_choice and session.can_change() and not session.is_recording)
        lacks_rate = self._lacks_rate()
        if lacks_rate and not self._was_asked:
            text = tr("This file does not say its sample rate.")
            notice = Notice(text, tr("Give the rate…"), self._ask_rate, _TOPIC)
        elif self._was_asked and not lacks_rate:
            notice = Notice(topic=_TOPIC)
        else:
            return
        self._was_asked = lacks_rate
        session.noticed.emit(notice)

    def _list_channels(self) -> None:
        self._channels.clear()
        opened = self._session.opened
        if not opened:
            return
        for channel, name in enumerate(opened.audio.channel_names):
            action = self._channels.addAction(name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(channel == opened.audio.channel)
            action.triggered.connect(partial(self._choose_channel, opened.recording_id, channel))

    def _choose_channel(self, recording_id: str, channel: int, *_: object) -> None:
        self._session.do(partial(recording_edits.choose_channel, recording_id=recording_id, channel=channel))

    def _ask_rate(self) -> None:
        recording_id = self._session.state.shown_id or ""
        box = QInputDialog(self._parent)
        box.setWindowTitle(tr("Sample rate"))
        box.setLabelText(tr("At how many samples a second (Hz) was it recorded?\nA wrong rate gives a wrong verdict."))
        box.setIntRange(LOWEST_RATE, HIGHEST_RATE)
        box.setIntValue(_USUAL_RATE)
        box.intValueSelected.connect(partial(self._give_rate, recording_id))
        box.finished.connect(box.deleteLater)
        box.open()

    def _give_rate(self, recording_id: str, rate: int) -> None:
        def give(workspace: Workspace) -> None:
            recording_edits.give_rate(workspace, recording_id, rate)

        self._session.do(give, lambda _: self._session.show(recording_id))
