"""The middle of the window: Home, an exam's summary, a recording, the live trace, or what to do next."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QStackedWidget, QWidget

from pcg_desktop.analysis import recording_wording
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.ui.common.recording_loader import Opened
from pcg_desktop.ui.common.session import CANCELLED, Session
from pcg_desktop.ui.playback.controls import PlayControls
from pcg_desktop.ui.recording.message_view import MessageView
from pcg_desktop.ui.recording.view import RecordingView


class CentrePane(QStackedWidget):
    def __init__(
        self,
        session: Session,
        player: PlayControls,
        *,
        home: QWidget,
        start: QWidget,
        summary: QWidget,
        live: QWidget,
        view: RecordingView,
        ways_out: Sequence[QAction],
    ) -> None:
        """`start` is for an exam without recordings. `ways_out` are offered for a recording that cannot be opened."""
        super().__init__()
        self._session = session
        self._player = player
        self._start = start
        self._ways_out = ways_out
        self._home = home
        self._summary = summary
        self._live = live
        self._view = view
        self.message = MessageView()
        self._playable: Opened | None = None
        self._drawn: object = None
        self._last_live_id: str | None = None
        for page in (home, start, self.message, summary, live, view):
            self.addWidget(page)
        session.changed.connect(self._follow)

    def _follow(self) -> None:
        session = self._session
        opened = None
        if session.result and not session.is_recording:
            opened = session.opened
        if opened:
            self._draw(opened)
        self._offer_to_player(opened)
        self._choose_page(opened)

    def _draw(self, opened: Opened) -> None:
        state = self._session.state
        result = self._session.result
        if not (result and state.summary):
            return
        is_alone = state.open_exam is None
        is_known_ill = bool(state.background.why_not_green)
        drawn = opened, result, state.summary, is_alone, is_known_ill
        if drawn != self._drawn:
            self._drawn = drawn
            self._view.set_recording(*drawn)

    def _offer_to_player(self, opened: Opened | None) -> None:
        if opened is self._playable:
            return
        self._playable = opened
        if opened:
            self._player.set_audio(opened.audio, opened.analysis)
        else:
            self._player.set_audio(None)
        self._player.seek(0)

    def _choose_page(self, opened: Opened | None) -> None:
        session = self._session
        state = session.state
        if session.is_recording:
            self._last_live_id = state.shown_id
        elif opened or session.problem or state.shown_id != self._last_live_id:
            self._last_live_id = None
        # The live view shows a new recording's verdict, so it stays until the plots are ready.
        if session.is_recording or self._last_live_id is not None:
            self._turn_to(self._live)
        elif opened:
            self._turn_to(self._view)
        elif not state.exams:
            self._turn_to(self._home)
        elif state.shows_summary:
            self._turn_to(self._summary)
        elif state.shown is None:
            self._turn_to(self._start)
        else:
            self._explain()
            self._turn_to(self.message)

    def _turn_to(self, page: QWidget) -> None:
        """Qt would hand the focus to the new page's first button, and a stray Enter would press it."""
        focused = self.window().focusWidget()
        is_in_a_list = isinstance(focused, QAbstractItemView) and focused.isVisible()
        is_browsing_recordings = is_in_a_list and not self.isAncestorOf(focused)
        if page is not self.currentWidget() and not is_browsing_recordings:
            self.setFocus()
        self.setCurrentWidget(page)

    def _explain(self) -> None:
        state = self._session.state
        problem = self._session.problem
        say = self.message.say
        result = None
        if state.shown_exam and state.shown:
            result = state.shown_exam.result(state.shown)
        if problem == CANCELLED:
            say(tr("Analysis cancelled"), tr("Click the recording in the list to analyse it."))
        elif problem and result:
            stored = f"{titled(result.outcome)}. {recording_wording.result_headline(result)}"
            text = tr("{problem}\nIts stored result: {stored}.", problem=problem, stored=stored)
            say(tr("The sound cannot be opened"), text, self._ways_out)
        elif problem:
            say(tr("This recording could not be analysed"), problem, self._ways_out)
        elif result:
            say(tr("Opening…"), "")
        else:
            say(tr("Analysing…"), "")
