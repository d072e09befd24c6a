"""The shown recording's name and state, and the buttons that repeat, move, correct or discard it."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QMenu, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.records.file_names import was_recorded_here
from pcg_desktop.ui.common.identity import recording_text
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.theme import follow_theme, icon
from pcg_desktop.ui.common.widgets import button, menu_button, named, row, tell

from .filing_commands import FilingCommands


class RecordingBar(QWidget):
    def __init__(
        self,
        session: Session,
        commands: FilingCommands,
        again: QAction,
        corrections: QMenu,
        title: QLabel,
        status: QLabel,
    ) -> None:
        """It writes into `title` and `status`, which stand above the finding."""
        super().__init__()
        self._session = session
        self.title = title
        self.status = status
        self._again = button(again, tr("Record again"))
        self._restore = button(commands.restore, tr("Restore"))
        menu = QMenu(self)
        menu.addActions([commands.place, commands.move, commands.keep, corrections.menuAction()])
        menu.addSeparator()
        menu.addActions([commands.discard, commands.erase])
        self.more = named(menu_button("", menu), tr("Move, correct or discard this recording"))
        follow_theme(self, lambda: self.more.setIcon(icon("more")))
        row(self._again, self._restore, self.more, on=self)
        session.changed.connect(self._follow)

    def _follow(self) -> None:
        state = self._session.state
        is_open = self._session.can_change()
        exam = state.shown_exam
        shown = state.shown
        if not (exam and shown):
            return
        parts = [recording_text(exam, shown)]
        opened = self._session.opened
        if opened and opened.audio.channel is not None and not was_recorded_here(shown.name):
            parts.append(tr("channel: {name}", name=opened.audio.channel_names[opened.audio.channel]))
        self.title.setText(" · ".join(parts))
        remarks = []
        if shown.discarded:
            remarks.append(tr("Discarded, so it does not count."))
        elif exam.is_superseded(shown):
            remarks.append(tr("Not used: this site has a usable recording."))
        if shown.id in state.unfiled:
            remarks.append(tr("Not in the records yet."))
        tell(self.status, " ".join(remarks))
        self._again.setVisible(is_open and state.open_exam is not None and not shown.discarded)
        self._restore.setVisible(is_open and shown.discarded)
        self.more.setVisible(is_open)
