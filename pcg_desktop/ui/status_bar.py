"""The disclaimer, the pointer's readout, the progress of the analyses, the clinic's folder and the last backup."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from pcg_desktop.analysis.result import DISCLAIMER
from pcg_desktop.common.translation import tr
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import button, muted, named, one_line, styled


class StatusBar(QStatusBar):
    def __init__(self, session: Session, cancel: QAction, clinic_folder: QWidget, backup: QWidget) -> None:
        super().__init__()
        self._session = session
        self._backup = backup
        self.setSizeGripEnabled(False)
        self.setContentsMargins(10, 0, 10, 0)
        self.readout = styled(one_line(), "muted")
        self.cancel = styled(button(cancel, tr("Cancel")), "link")
        self.progress = named(QProgressBar(textVisible=False), tr("Analysis progress"))
        self.progress.setFixedSize(140, 8)
        self._count = muted(wrap=False)
        self.addWidget(muted(tr(DISCLAIMER), wrap=False))
        for widget in (self.readout, self._count, self.progress, self.cancel, clinic_folder, backup):
            self.addPermanentWidget(widget)
        self.setFixedHeight(self.fontMetrics().height() + 8)  # or the plots would jump as the parts come and go
        session.changed.connect(self._follow)

    def _follow(self) -> None:
        done, asked = self._session.progress
        if asked > 1:
            self.progress.setRange(0, asked)
        else:
            self.progress.setRange(0, 0)  # Qt then shows that it is busy, without a share
        self.progress.setValue(done)
        self._backup.setVisible(not asked)
        self._count.setText(tr("Analysed {done} of {asked}", done=done, asked=asked))
        for widget in (self._count, self.progress, self.cancel):
            widget.setVisible(asked > 0 and not self._session.is_recording)
