"""After a restore: the patients who may be on both computers. None is merged until someone ticks them."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from pcg_desktop.clinic import patients
from pcg_desktop.clinic.workspace import Workspace
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.records.backup.identities import PossibleDuplicate
from pcg_desktop.records.entities import Patient
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import details_of
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, label, muted, row, table, tell, tip


class SamePersonDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget, pairs: Sequence[PossibleDuplicate]) -> None:
        super().__init__(parent, tr("The same person?"), 980, 440)
        self._session = session
        self._pairs = pairs
        self.table = table(tr("Possible duplicates"), [tr("On this computer"), tr("In the backup"), tr("Compared")])
        self.table.header().setSectionResizeMode(self.table.header().ResizeMode.Stretch)
        self.table.setSelectionMode(self.table.SelectionMode.NoSelection)
        self._rows = []
        for pair in pairs:
            texts = [_described(pair.ours), _described(pair.theirs), pair.reason.replace(". ", ".\n")]
            line = QTreeWidgetItem(self.table, texts)
            line.setCheckState(0, Qt.CheckState.Unchecked)
            for index, text in enumerate(texts):
                line.setToolTip(index, tip(text))
            self._rows.append(line)
        self.warning = caution()
        self._merge = push(tr("&Merge those ticked"), self._merge_ticked)
        self.table.itemChanged.connect(self._check)
        about = label(tr("These were kept apart. Tick each pair that is one person."), bold=True)
        later = muted(tr("You can also merge two later, under Patients, and undo a merge there."))
        buttons = row(None, self._merge, push(tr("Keep all apart"), self.reject, default=True))
        column(about, self.table, later, self.warning, buttons, on=self)
        self._check()

    def _ticked(self) -> list[PossibleDuplicate]:
        both = zip(self._pairs, self._rows, strict=True)
        return [pair for pair, line in both if line.checkState(0) == Qt.CheckState.Checked]

    def _check(self) -> None:
        ids = [patient.id for pair in self._ticked() for patient in (pair.ours, pair.theirs)]
        is_ambiguous = len(ids) != len(set(ids))
        if is_ambiguous:
            tell(self.warning, tr("One patient is ticked twice. Choose one of those pairs."))
        else:
            tell(self.warning, "")
        self._merge.setEnabled(bool(ids) and not is_ambiguous)

    def _merge_ticked(self) -> None:
        self._merge.setEnabled(False)
        self._session.do(partial(_join, self._ticked()), lambda _: self.accept(), partial(tell, self.warning), self)


def _join(pairs: Sequence[PossibleDuplicate], workspace: Workspace) -> None:
    try:
        for pair in pairs:
            patients.join(workspace.store, pair)
    finally:
        workspace.forget_undos()
        workspace.refresh()


def _described(patient: Patient) -> str:
    more = " · ".join(filter(None, (titled(patient.sex), patient.group, patient.contact)))
    return "\n".join(filter(None, (patient.name, details_of(patient), more)))
