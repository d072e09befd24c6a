"""Confirming which files are a patient's, and where each was heard."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QComboBox, QTreeWidgetItem, QWidget

from pcg_desktop.clinic.site_order import Place
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.file_names import was_recorded_here
from pcg_desktop.records.name_clues import by_patient, guess_posture, site_of, sites_in_doubt, subject_of
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.place_dialog import posture_choice, site_choice
from pcg_desktop.ui.common.widgets import caution, choice, column, first_few, label, row, stretch_column, table, tell

MOST_FILES = 60  # more than any one exam holds
_MOST_NAMED = 4
_CELL_PADDING = QSize(8, 10)


def guessed_place(name: str) -> Place:
    """`name` may start with folders, and has no suffix."""
    path = _as_path(name)
    return Place(site_of(path), guess_posture(path.stem))


def patients_among(names: Sequence[str]) -> dict[str, list[int]]:
    """The positions of each seeming patient's files."""
    positions: dict[Path, list[int]] = {}
    for index, name in enumerate(names):
        clue = "" if was_recorded_here(name) else name  # such a name is only a time
        positions.setdefault(_as_path(clue), []).append(index)
    patients = {}
    for patient, paths in by_patient(list(positions)).items():
        patients[patient] = sorted(index for path in paths for index in positions[path])
    return patients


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
        super().__init__(parent, tr("Are these this patient’s?"), 680, 440)
        self._files = files
        self.table = table(tr("Files"), [tr("File"), tr("Site"), tr("Posture")])
        stretch_column(self.table, 0)
        patients = patients_among([name for name, _ in files])
        subjects = {subject_of(name) for name, _ in files if not was_recorded_here(name)}
        present = {
            subject_of(each.name) for each in exam.recordings if not (each.discarded or was_recorded_here(each.name))
        }
        self._is_mixed = len(patients) > 1 or bool(subjects and present and not subjects <= present)
        self.whose = choice(
            tr("Whose files"),
            [
                (tr("Choose whose files these are…"), None),
                *((tr("The files of “{name}”", name=name), name) for name in patients),
            ],
        )
        self.rows: list[tuple[QTreeWidgetItem, QComboBox, QComboBox]] = []
        self.warning = caution()
        self.unknown_sites = caution()
        self.add = push(tr("&Add to this patient"), self.accept, default=True)
        buttons = row(None, self.add, push(tr("Cancel"), self.reject))
        if apart:
            buttons.insertWidget(0, push(tr("&Open without a patient"), lambda: self._open_apart(apart)))
        about = label(tr("Sites and postures are guessed from the names. Check them."))
        column(IdentityStrip(exam), self.warning, self.whose, self.table, self.unknown_sites, about, buttons, on=self)
        self.whose.setVisible(1 < len(patients) < len(files) or len(files) > MOST_FILES)
        self.whose.currentIndexChanged.connect(lambda: self._list(patients.get(self.whose.currentData())))
        self.table.itemChanged.connect(self._changed)
        self.accepted.connect(lambda: confirmed(self._ticked()))
        self._list(None)

    def _list(self, chosen: Sequence[int] | None) -> None:
        """Lists one patient's files, ticked, or else all."""
        listed = chosen or range(len(self._files))
        doubt = _repeated_sites([self._files[index][0] for index in listed])
        if self._is_mixed and not chosen:
            doubt = tr("The names suggest more than one patient. Tick only this patient’s files.")
        self.rows = []
        self._listed = listed[:MOST_FILES]
        self.table.clear()
        for index in self._listed:
            name, place = self._files[index]
            self._add_row(name, place, is_ticked=not doubt)
        warning = doubt
        if len(listed) > MOST_FILES:
            warning += " " + tr("Only the first {count} are listed.", count=MOST_FILES)
        tell(self.warning, warning.strip())
        self._changed()

    def _add_row(self, name: str, place: Place, is_ticked: bool) -> None:
        line = QTreeWidgetItem([name])
        line.setCheckState(0, Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        self.table.addTopLevelItem(line)
        site = site_choice(place.site)
        posture = posture_choice(place.posture)
        site.currentIndexChanged.connect(self._changed)
        for index, box in enumerate((site, posture), 1):
            self.table.setItemWidget(line, index, box)
            box.ensurePolished()
            line.setSizeHint(index, box.sizeHint() + _CELL_PADDING)
        self.rows.append((line, site, posture))

    def _ticked(self) -> dict[int, Place]:
        places = {}
        for index, (line, site, posture) in zip(self._listed, self.rows, strict=False):
            if line.checkState(0) == Qt.CheckState.Checked:
                places[index] = Place(site.currentData(), posture.currentData())
        return places

    def _changed(self) -> None:
        ticked = self._ticked()
        self.add.setEnabled(bool(ticked))
        unknown = [self._files[index][0] for index, place in ticked.items() if not place.site]
        names = first_few(unknown, _MOST_NAMED)
        text = tr("No site is known for {names}. Choose it above: the advice depends on it.", names=names)
        tell(self.unknown_sites, names and text)

    def _open_apart(self, apart: Callable[[], object]) -> None:
        self.reject()
        apart()


def _repeated_sites(names: Sequence[str]) -> str:
    """The question that a site raises which comes twice for no stated reason, if one does."""
    repeated = sites_in_doubt([_as_path(name) for name in names if not was_recorded_here(name)])
    if not repeated:
        return ""
    text = tr("A site comes more than once ({sites}), so these may be several patients. Tick only this patient’s.")
    return text.format(sites=", ".join(map(tr, repeated)))


def _as_path(name: str) -> Path:
    return Path("/", f"{name}.sound")  # any suffix will do, so that a dot in the name starts none
