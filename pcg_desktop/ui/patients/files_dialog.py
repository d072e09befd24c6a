"""Confirming which files are a patient's, and where each was heard."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.file_names import guess_posture, guess_site, subject_of, was_recorded_here
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.place_dialog import posture_choice, site_choice
from pcg_desktop.ui.common.widgets import caution, column, label, row, stretch_column, table, tell

MOST_FILES = 60  # more than any one exam holds
_CELL_PADDING = QSize(8, 10)


def guessed_place(name: str) -> Place:
    return Place(guess_site(name), guess_posture(name))


class FilesDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        exam: ExamRecord,
        files: Sequence[tuple[str, Place]],
        confirmed: Callable[[dict[int, Place]], object],
        apart: Callable[[], object] | None = None,
    ) -> None:
        """`confirmed` gets the place of each ticked file, by its index. `apart` opens them all without the patient."""
        super().__init__(parent, tr("Are these this patient’s?"), 680, 400)
        self.table = table(tr("Files"), [tr("File"), tr("Site"), tr("Posture")])
        stretch_column(self.table, 0)
        subjects = {subject_of(name) for name, _ in files if not was_recorded_here(name)}
        present = {
            subject_of(each.name) for each in exam.recordings if not (each.discarded or was_recorded_here(each.name))
        }
        is_mixed = len(subjects) > 1 or bool(subjects and present and not subjects <= present)
        self.rows = []
        for name, place in files[:MOST_FILES]:
            line, site, posture = (
                QTreeWidgetItem(self.table, [name]),
                site_choice(place.site),
                posture_choice(place.posture),
            )
            line.setCheckState(0, Qt.CheckState.Unchecked if is_mixed else Qt.CheckState.Checked)
            for index, box in enumerate((site, posture), 1):
                self.table.setItemWidget(line, index, box)
                box.ensurePolished()
                line.setSizeHint(index, box.sizeHint() + _CELL_PADDING)
            self.rows.append((line, site, posture))
        self.warning = caution()
        mixed = tr("The names suggest more than one patient. Tick only this patient’s files.") if is_mixed else ""
        cut = tr("Only the first {count} are listed.", count=MOST_FILES) if len(files) > MOST_FILES else ""
        tell(self.warning, f"{mixed} {cut}".strip())
        self.add = push(tr("&Add to this patient"), self.accept, default=True)
        buttons = row(None, self.add, push(tr("Cancel"), self.reject))
        if apart:
            buttons.insertWidget(0, push(tr("&Open without a patient"), lambda: self._open_apart(apart)))
        about = label(tr("Sites and postures are guessed from the names. Check them."))
        column(IdentityStrip(exam), self.warning, self.table, about, buttons, on=self)
        self.table.itemChanged.connect(self._enable)
        self.accepted.connect(lambda: confirmed(self._ticked()))
        self._enable()

    def _ticked(self) -> dict[int, Place]:
        return {
            index: Place(site.currentData(), posture.currentData())
            for index, (line, site, posture) in enumerate(self.rows)
            if line.checkState(0) == Qt.CheckState.Checked
        }

    def _enable(self) -> None:
        self.add.setEnabled(bool(self._ticked()))

    def _open_apart(self, apart: Callable[[], object]) -> None:
        self.reject()
        apart()
