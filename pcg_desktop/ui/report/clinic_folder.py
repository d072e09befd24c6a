"""Keeps the clinic's folder up to date in the background, and says so while it cannot."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QPushButton, QWidget
from shiboken6 import isValid

from pcg_desktop.common.translation import tr
from pcg_desktop.exports import clinic_folder
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.common.dialogs import Dialog, push
from pcg_desktop.ui.common.notices import Notice
from pcg_desktop.ui.common.session import Session
from pcg_desktop.ui.common.widgets import caution, column, label, muted, named, row, styled, tell, tip
from pcg_desktop.ui.common.worker import Worker

from .stationery import Stationery, stationery

_TOPIC = "clinic folder"
_AFTER_A_CHANGE_MS = 1000
_RETRY_MS = 60_000
_ABOUT = tr(
    "Each exam that is signed or amended is written into this folder as a PDF and a FHIR bundle, for your clinic’s "
    "own records. While the folder cannot be reached, the exams wait, and they follow once it is back."
)


@dataclass
class _Round:
    """One pass over the exams that are due."""

    folder: str
    due: dict[str, str] = field(default_factory=dict)  # each exam's state, by id
    failed: int = 0
    problem: str = ""

    @property
    def waiting(self) -> int:
        """How many exams are not in the folder yet."""
        return len(self.due) + self.failed


class ClinicFolder(QObject):
    """It has a thread of its own, since a network folder can be slow to answer."""

    def __init__(self, session: Session, store: Store, settings: QSettings, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self._store = store
        self._settings = settings
        self._parent = parent
        self.worker = Worker(self)
        self._folder = ""
        self._is_busy = False
        self._shown_warning = ""

        self.action = session.command(tr("The clinic’s &folder…"), self._ask)
        self.status = styled(QPushButton(autoDefault=True), "link")
        self.status.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.status.clicked.connect(self.action.trigger)
        self.status.hide()

        self._soon = QTimer(self, singleShot=True, interval=_AFTER_A_CHANGE_MS)
        self._soon.timeout.connect(self.catch_up)
        self._retry = QTimer(self, interval=_RETRY_MS)
        self._retry.timeout.connect(self.catch_up)

    def start(self) -> None:
        """Catches up with what was signed while the folder was away, and then follows the records."""
        self._session.changed.connect(self._catch_up_soon)
        self._retry.start()
        self.catch_up()

    def close(self) -> None:
        """An exam that has not been written yet follows at the next start."""
        self._soon.stop()
        self._retry.stop()
        self.worker.close()

    def catch_up(self) -> None:
        """Writes the exams that are due, one at a time."""
        if self._is_busy:
            self._catch_up_soon()
            return
        self._is_busy = True
        self.worker.submit(partial(_next_round, self._store), self._write_next, self._not_read, urgent=False)

    def _catch_up_soon(self) -> None:
        if self._folder and not self._soon.isActive():
            self._soon.start()

    def _not_read(self, problem: str) -> None:
        self._end(_Round(self._folder, problem=problem))

    def _write_next(self, this_round: _Round) -> None:
        # Drawing a report would take time from the live view. The end of the recording starts another round.
        if not this_round.due or self._session.is_recording:
            self._end(this_round)
            return

        def written(_: object) -> None:
            self._write_next(this_round)

        def not_written(problem: str) -> None:
            this_round.failed += 1
            this_round.problem = problem
            self._write_next(this_round)

        self._show_status(this_round)
        exam_id = next(iter(this_round.due))
        state = this_round.due.pop(exam_id)
        pdf_of = partial(_pdf_of, stationery(self._settings))
        work = partial(clinic_folder.deliver, self._store, exam_id, state, pdf_of)
        self.worker.submit(work, written, not_written, urgent=False)

    def _end(self, this_round: _Round) -> None:
        self._is_busy = False
        self._show_status(this_round)
        warning = _warning(this_round)
        if warning != self._shown_warning:
            self._shown_warning = warning
            self._session.noticed.emit(Notice(warning, tr("Try again"), self._try_again, _TOPIC))

    def _try_again(self) -> None:
        self._shown_warning = ""
        self.catch_up()

    def _show_status(self, this_round: _Round) -> None:
        self._folder = this_round.folder
        if this_round.waiting:
            text = tr("Clinic’s folder: {count} waiting", count=this_round.waiting)
        elif this_round.problem:
            text = tr("Clinic’s folder: away")
        else:
            text = tr("Clinic’s folder: up to date")
        if this_round.problem:
            text = f"⚠ {text}"
        self.status.setText(text)
        self.status.setToolTip(tip(this_round.problem or this_round.folder))
        self.status.setVisible(bool(this_round.folder or this_round.problem))

    def _ask(self) -> None:
        dialog = FolderDialog(self._parent, self._folder, can_switch_off=not self.status.isHidden())
        dialog.save.clicked.connect(partial(self._set_up, dialog))
        dialog.switch_off.clicked.connect(partial(self._switch_off, dialog))
        dialog.open()

    def _set_up(self, dialog: "FolderDialog") -> None:
        text = dialog.folder.text().strip()
        if not text:
            tell(dialog.warning, tr("Choose a folder."))
            return
        work = partial(clinic_folder.set_up, self._store, Path(text).expanduser(), dialog.earlier.isChecked())
        self.worker.submit(work, partial(self._changed, dialog), partial(self._refused, dialog))

    def _switch_off(self, dialog: "FolderDialog") -> None:
        work = partial(clinic_folder.switch_off, self._store)
        self.worker.submit(work, partial(self._changed, dialog), partial(self._refused, dialog))

    def _changed(self, dialog: "FolderDialog", _: object) -> None:
        if isValid(dialog):
            dialog.accept()
        self.catch_up()

    def _refused(self, dialog: "FolderDialog", problem: str) -> None:
        if isValid(dialog):
            tell(dialog.warning, problem)
        else:
            self._session.warn(problem)


class FolderDialog(Dialog):
    def __init__(self, parent: QWidget, folder: str, can_switch_off: bool) -> None:
        super().__init__(parent, tr("The clinic’s folder"), 560)
        self.folder = named(QLineEdit(folder), tr("The clinic’s folder"))
        self.earlier = QCheckBox(tr("Also write the exams that were signed &before"))
        self.warning = caution()
        self.save = styled(QPushButton(tr("&Save")), "primary")
        self.save.setDefault(True)
        self.switch_off = QPushButton(tr("Switch &off"), autoDefault=False)

        where = row(label(tr("Folder"), wrap=False), self.folder, push(tr("&Choose…"), self._browse))
        privacy = muted(tr("The files name the patient and are not encrypted."))
        buttons = row(self.switch_off, None, self.save, push(tr("Cancel"), self.reject))
        column(label(_ABOUT), where, self.earlier, privacy, self.warning, None, buttons, on=self)
        self.switch_off.setVisible(can_switch_off)

    def _browse(self) -> None:
        chosen = QFileDialog.getExistingDirectory(self, tr("The clinic’s folder"), self.folder.text())
        if chosen:
            self.folder.setText(chosen)


def _next_round(store: Store) -> _Round:
    delivery = clinic_folder.load(store)
    if not delivery.folder:
        return _Round("")
    due = clinic_folder.due(store, delivery)
    try:
        clinic_folder.check_present(delivery)
    except clinic_folder.FolderError as error:
        return _Round(delivery.folder, failed=len(due), problem=str(error))
    return _Round(delivery.folder, due)


def _warning(this_round: _Round) -> str:
    """A folder that is away while no exam waits is only marked in the status bar."""
    if this_round.problem and this_round.waiting:
        text = tr("The clinic’s folder: {problem} Signed exams that will follow once it can be written: {count}.")
        return text.format(problem=this_round.problem, count=this_round.waiting)
    if this_round.problem and not this_round.folder:
        return tr("The clinic’s folder: {problem}", problem=this_round.problem)
    return ""


def _pdf_of(chosen: Stationery, exam: ExamRecord, background: Background) -> bytes:
    from .document import clinical_pdf  # needs scipy, so not at start-up

    return clinical_pdf(exam, background, chosen)
