"""How the app's advice has compared with the echocardiograms in this clinic."""

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ECHO_RESULTS
from pcg_desktop.ui.common.advice import ADVICE_NAMES
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.widgets import column, muted, row, stretch_column, table


class EchoTallyDialog(Dialog):
    def __init__(self, parent: QWidget, tally: dict[str, dict[str, int]]) -> None:
        """`tally` counts the exams by their advice, and then by their echocardiogram's result."""
        super().__init__(parent, tr("Advice against echocardiograms"), 520, 300)
        results = [tr("Echo: {result}", result=tr(each)) for each in ECHO_RESULTS]
        self.table = table(self.windowTitle(), [tr("The app’s advice"), *results])
        stretch_column(self.table, 0)
        for advice, name in ADVICE_NAMES.items():
            if advice in tally:
                QTreeWidgetItem(self.table, [name, *(str(tally[advice][each]) for each in ECHO_RESULTS)])
        about = tr("Exams in this clinic. Those who were sent for an echocardiogram are not typical of all.")
        if not tally:
            about = tr("Enter an echocardiogram’s result in its exam, and the app’s advice is compared with it here.")
        column(self.table, muted(about), row(None, push(tr("Close"), self.accept, default=True)), on=self)
